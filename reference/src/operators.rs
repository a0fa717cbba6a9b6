//! The runtime's operators for the front end's. They are matched by name, which checks the VM's use of their order.

use llc_frontend::ir;
use llc_runtime::{Arith, Compare};

pub fn arith(operator: ir::Arith) -> Arith {
    match operator {
        ir::Arith::Add => Arith::Add,
        ir::Arith::Sub => Arith::Sub,
        ir::Arith::Mul => Arith::Mul,
        ir::Arith::Div => Arith::Div,
        ir::Arith::Rem => Arith::Rem,
    }
}

pub fn compare(operator: ir::Compare) -> Compare {
    match operator {
        ir::Compare::Eq => Compare::Eq,
        ir::Compare::Ne => Compare::Ne,
        ir::Compare::Lt => Compare::Lt,
        ir::Compare::Le => Compare::Le,
        ir::Compare::Gt => Compare::Gt,
        ir::Compare::Ge => Compare::Ge,
    }
}

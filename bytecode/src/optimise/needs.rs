//! `needs`: drops the test for nothing where a value is sure.

use super::Unit;
use super::tree::{Census, children_mut, take};
use llc_frontend::ir::{Const, Expr, FuncId, Op, Stmt};

pub fn run(unit: &mut Unit) {
    let quiet = quiet_functions(unit);
    for function in unit.functions() {
        Needs { quiet: &quiet, locals: Census::of(function).assigned }.expr(&mut function.body);
    }
}

/// The functions that can give nothing: by themselves, or through a call in tail position.
fn quiet_functions(unit: &mut Unit) -> Vec<bool> {
    let (count, main) = (unit.program.functions.len(), unit.program.main as usize);
    let (mut callers, mut work, unknown) = (vec![Vec::new(); count], Vec::new(), vec![true; count]);
    for (id, function) in unit.program.functions.iter_mut().enumerate().filter(|(id, _)| *id != main) {
        let mut pass = Needs { quiet: &unknown, locals: Census::of(function).assigned };
        pass.expr(&mut function.body);
        let mut called = |f: FuncId| {
            callers[f as usize].push(id);
            false
        };
        if pass.may_be_nothing(&function.body, &mut called) {
            work.push(id);
        }
    }
    let mut quiet = vec![false; count];
    while let Some(id) = work.pop() {
        if !std::mem::replace(&mut quiet[id], true) {
            work.append(&mut callers[id]);
        }
    }
    quiet
}

struct Needs<'a> {
    /// The functions that may give nothing.
    quiet: &'a [bool],
    /// The locals that may hold it.
    locals: Vec<bool>,
}

impl Needs<'_> {
    fn may_be_nothing(&self, expr: &Expr, call: &mut impl FnMut(FuncId) -> bool) -> bool {
        match expr {
            Expr::Const(value) => *value == Const::Nothing,
            Expr::Local(local) => self.locals[*local as usize],
            Expr::Block(_, value) => self.may_be_nothing(value, call),
            Expr::If(parts, _) => parts[1..].iter().any(|part| self.may_be_nothing(part, call)),
            Expr::Op(Op::Call(f), ..) => call(*f),
            Expr::Op(op, ..) => op.may_give_nothing(),
            Expr::Global(_) | Expr::Case(..) | Expr::Join(..) | Expr::Jump(..) | Expr::Delay(..) => false,
        }
    }

    fn doubtful(&self, expr: &Expr) -> bool {
        self.may_be_nothing(expr, &mut |f| self.quiet[f as usize])
    }

    fn expr(&mut self, expr: &mut Expr) {
        if let Expr::Block(statements, value) = expr {
            for statement in statements {
                match statement {
                    Stmt::Let(local, value) => {
                        self.expr(value);
                        self.locals[*local as usize] |= self.doubtful(value);
                    }
                    Stmt::Assign(_, value) | Stmt::Do(value) => self.expr(value),
                    Stmt::LetRec(..) => {}
                }
            }
            return self.expr(value);
        }
        children_mut(expr, |child| self.expr(child));
        if let Expr::Op(Op::Need, operands, _) = expr
            && !self.doubtful(&operands[0])
        {
            *expr = take(&mut operands[0]);
        }
    }
}

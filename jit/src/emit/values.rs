//! Finding a value, and widening it for its user.

use super::{Emitter, Home};
use crate::ir::{Constant, Op, Rep, Val};
use cranelift::codegen::ir::Value as Ssa;
use cranelift::prelude::types::{F64, I8, I64};
use cranelift::prelude::{InstBuilder, Type};
use cranelift_entity::EntityRef;
use llc_bytecode::Lang;
use llc_runtime::Value;
use llc_runtime::value::ADDRESS;

pub fn type_of(rep: Rep) -> Type {
    match rep {
        Rep::Bool => I8,
        Rep::Float => F64,
        _ => I64,
    }
}

impl Emitter<'_> {
    pub(super) fn define(&mut self, val: Val, ssa: Ssa) {
        match self.homes[val] {
            Home::Variable(variable) => self.code.builder.def_var(variable, ssa),
            _ if self.plan.is_redefined(val) || self.graph[val].op == Op::Follow => {
                self.homes[val] = Home::Variable(self.code.builder.declare_var(I64));
                self.define(val, ssa);
            }
            _ => self.homes[val] = Home::Ssa(ssa),
        }
    }

    /// In its own representation.
    pub(super) fn value(&mut self, val: Val) -> Ssa {
        self.widened(val, self.graph[val].rep)
    }

    pub(super) fn word(&mut self, val: Val) -> Ssa {
        self.widened(val, Rep::Word)
    }

    pub(super) fn int(&mut self, val: Val) -> Ssa {
        self.widened(val, Rep::Int)
    }

    pub(super) fn float(&mut self, val: Val) -> Ssa {
        self.widened(val, Rep::Float)
    }

    /// What an integer is made from in the graph's language.
    pub(super) fn number_or_word(&mut self, val: Val) -> Ssa {
        if self.graph.lang == Lang::L { self.float(val) } else { self.word(val) }
    }

    fn constant(&mut self, val: Val, value: Constant, to: Rep) -> Ssa {
        match to {
            Rep::Bool => self.code.ins().iconst(I8, i64::from(self.graph[val].op == Op::Flag(true))),
            Rep::Int => self.code.constant(self.graph.as_int(val).unwrap_or_default() as u64),
            Rep::Float => self.code.ins().f64const(f64::from_bits(value.bits())),
            Rep::Node(_) => self.code.constant(value.bits() & ADDRESS),
            _ => self.code.constant(value.bits()),
        }
    }

    pub(super) fn widened(&mut self, val: Val, to: Rep) -> Ssa {
        let ssa = match self.homes[val] {
            Home::Ssa(ssa) => ssa,
            Home::Variable(_) if self.unloaded.contains(val.index()) => self.load_root(val),
            Home::Variable(variable) => self.code.builder.use_var(variable),
            Home::None => return self.constant(val, self.graph.as_constant(val).expect("it is defined"), to),
        };
        self.widen(ssa, self.graph[val].rep, to)
    }

    pub(super) fn widen(&mut self, mut ssa: Ssa, mut rep: Rep, to: Rep) -> Ssa {
        let code = &mut self.code;
        while rep != to {
            (ssa, rep) = match (rep, self.graph.lang) {
                (Rep::Bool, Lang::L) => (code.ins().uextend(I64, ssa), Rep::Int),
                (Rep::Bool, Lang::Core) => {
                    let bit = code.ins().uextend(I64, ssa);
                    (code.add(bit, Value::FALSE.bits() as i64), Rep::Word)
                }
                (Rep::Int, Lang::L) => (code.ins().fcvt_from_sint(F64, ssa), Rep::Float),
                (Rep::Int, Lang::Core) => (ssa, Rep::Word),
                (Rep::Float, _) => (code.cast(I64, ssa), Rep::Word),
                (Rep::Node(tag), _) => (code.add(ssa, tag as i64), Rep::Word),
                _ => unreachable!("{rep:?} does not widen to {to:?}"),
            };
        }
        ssa
    }
}

//! What `simplify` knows of the variables of the new code, and how it learns that.

use super::Simplifier;
use crate::optimise::anf::{Atom, Head, PRODUCT, Term, Var};
use crate::optimise::lazy::cafs::Static;
use crate::optimise::module::Function;
use llc_frontend::ir::{Const, FuncId, Lang, Op, Primitive};
use std::rc::Rc;

/// A closure that holds more is not copied to where it is applied.
const MAX_HELD: usize = 64;

#[derive(Clone)]
pub enum Fact {
    /// It may be a thunk, or in L-Lang nothing.
    Lazy,
    /// A thunk that this function has made.
    Suspended,
    /// A value, or *unbound*.
    Unsure,
    Value,
    /// An L-Lang value that is known to be of a declared type, or known not to be.
    IsDeclared(bool),
    /// It has been evaluated or tested on the way here, and gave this.
    Equals(Atom),
    Data(u32, Rc<[Atom]>),
    Closure(FuncId, Rc<[Atom]>),
}

impl Fact {
    pub fn is_lazy(&self) -> bool {
        matches!(self, Fact::Lazy | Fact::Suspended)
    }

    pub fn is_value(&self) -> bool {
        !self.is_lazy() && !matches!(self, Fact::Unsure)
    }

    /// What holds where paths meet.
    pub fn or(&self, other: &Fact) -> Fact {
        match (self.is_lazy() || other.is_lazy(), self.is_value() && other.is_value()) {
            (true, _) => Fact::Lazy,
            (_, false) => Fact::Unsure,
            _ => Fact::Value,
        }
    }

    pub fn is_declared(&self) -> Option<bool> {
        match self {
            Fact::IsDeclared(is_declared) => Some(*is_declared),
            Fact::Data(tag, _) => Some(*tag != PRODUCT),
            Fact::Closure(..) => Some(false),
            _ => None,
        }
    }
}

pub fn of_parameters(function: &Function, lang: Lang) -> Vec<Fact> {
    let mut facts = vec![if lang == Lang::L { Fact::Unsure } else { Fact::Lazy }; function.arity as usize];
    function.evaluated.iter().for_each(|parameter| facts[*parameter as usize] = Fact::Value);
    facts
}

/// Whether an index that works shows its container to be of a declared type, or not to be.
fn picks_field(index: Atom) -> Option<bool> {
    index.constant().map(|constant| matches!(constant, Const::Field(_)))
}

impl Simplifier<'_> {
    pub(super) fn fresh(&mut self, fact: Fact) -> Var {
        self.facts.push(fact);
        self.facts.len() as Var - 1
    }

    pub(super) fn learn(&mut self, atom: Atom, fact: Fact) {
        if let Atom::Var(var) = atom {
            self.trail.push((var, std::mem::replace(&mut self.facts[var as usize], fact)));
        }
    }

    /// The best name for an atom of the new code.
    pub(super) fn current(&self, atom: Atom) -> Atom {
        match atom {
            Atom::Var(var) => match self.facts[var as usize] {
                Fact::Equals(other) => self.current(other),
                _ => atom,
            },
            Atom::Global(global) => match self.globals[global as usize].value {
                Static::Constant(constant) => constant,
                _ => atom,
            },
            _ => atom,
        }
    }

    pub(super) fn fact(&self, atom: Atom) -> Fact {
        match atom {
            Atom::Var(var) => self.facts[var as usize].clone(),
            Atom::Global(_) => Fact::Lazy,
            Atom::Int(_) => Fact::Value,
            Atom::Const(constant) => match constant.0 {
                Const::Nothing => Fact::Lazy,
                Const::Unbound => Fact::Unsure,
                _ => Fact::IsDeclared(false),
            },
            Atom::Tag(tag) => Fact::Data(tag, Rc::default()),
            Atom::Function(f) => Fact::Closure(f, Rc::default()),
        }
    }

    pub(super) fn head(&self, atom: Atom) -> Option<Head> {
        match self.fact(atom) {
            Fact::Data(tag, fields) => Some(Head::Data(tag, fields.len())),
            _ => Head::of(&Term::Atom(atom)),
        }
    }

    pub(super) fn fact_of_result(&self, term: &Term) -> Fact {
        match term {
            Term::Atom(atom) => self.fact(*atom),
            Term::Delay(..) => Fact::Suspended,
            _ if term.aborts() => Fact::Value,
            Term::Op(Op::Pack(tag), fields, _) => Fact::Data(*tag, fields[..].into()),
            Term::Op(Op::Closure(f), held, _) if held.len() <= MAX_HELD => Fact::Closure(*f, held[..].into()),
            Term::Op(op, operands, _) if self.lang == Lang::L => self.fact_of_operation(*op, operands),
            Term::Branch(_) if self.lang == Lang::L => {
                let mut all = Fact::Value;
                term.all_leaves(&mut |leaf| {
                    all = all.or(&self.fact_of_result(leaf));
                    !all.is_lazy()
                });
                all
            }
            _ => match term.evaluated() {
                Some(Atom::Global(global)) => match &self.globals[global as usize].value {
                    Static::Data { tag, fields, .. } => Fact::Data(*tag, fields.clone()),
                    _ => Fact::Value,
                },
                _ => Fact::Value,
            },
        }
    }

    fn fact_of_operation(&self, op: Op, operands: &[Atom]) -> Fact {
        // Without its `need`, the last call of the top-level code would take that out of call traces.
        let of_call = |f: FuncId| match self.is_main || self.functions[f as usize].may_give_nothing {
            true => Fact::Lazy,
            false => Fact::Value,
        };
        match op {
            Op::Call(f) => of_call(f),
            Op::Apply if let Fact::Closure(f, _) = self.fact(operands[0]) => of_call(f),
            _ if op.may_give_nothing() => Fact::Lazy,
            Op::Eval | Op::GetCell | Op::Try(_) | Op::Member => Fact::Unsure,
            Op::Replace => match self.fact(operands[0]).is_declared().or(picks_field(operands[1])) {
                Some(is_declared) => Fact::IsDeclared(is_declared),
                None => Fact::Value,
            },
            Op::List | Op::Room | Op::Join | Op::Primitive(Primitive::Tail) => Fact::IsDeclared(false),
            _ => Fact::Value,
        }
    }

    /// Notes what follows from a step's success.
    pub(super) fn learn_from(&mut self, term: &Term, result: Var) {
        let Term::Op(op, operands, _) = term else { return };
        let is_declared = match op {
            Op::Eval => return self.learn(operands[0], Fact::Equals(Atom::Var(result))),
            Op::IntArith(_) | Op::IntCompare(_) => {
                return self.computed.push((*op, [operands[0], operands[1]], result));
            }
            Op::Index | Op::Replace => picks_field(operands[1]),
            Op::Primitive(Primitive::Len) => Some(false),
            _ => None,
        };
        if let Some(is_declared) = is_declared
            && matches!(self.fact(operands[0]), Fact::Value | Fact::Unsure)
        {
            self.learn(operands[0], Fact::IsDeclared(is_declared));
        }
    }
}

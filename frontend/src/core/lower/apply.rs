//! Applications: direct calls, partial applications, and built-in functions in line.

use super::Lowerer;
use super::lift::Lifted;
use crate::Span;
use crate::core::checked::{Builtin, Expr as Source, Lambda};
use crate::ir::{Alt, Expr, FuncId, Local, Op, Stmt};

/// A function whose arity is known where it is applied.
pub enum Callee<'s> {
    Function(Lifted),
    Lambda(&'s Lambda),
    Builtin(Builtin, Span),
}

/// An argument is lowered only once its scheme is known: a branch of `if` is strict, for one.
#[derive(Clone, Copy)]
pub enum Argument<'s> {
    Written(&'s Source),
    Local(Local),
}

pub fn written(arguments: &[Source]) -> Vec<Argument<'_>> {
    arguments.iter().map(Argument::Written).collect()
}

impl Lowerer<'_> {
    pub(super) fn callee<'s>(&self, head: &'s Source) -> Option<Callee<'s>> {
        let function = |id: FuncId| {
            let known = self.definitions[id as usize].arity > 0;
            known.then(|| Callee::Function(Lifted { id, captures: Default::default() }))
        };
        match *head {
            Source::Variable(variable) => self.lifted.get(&variable).cloned().map(Callee::Function),
            Source::Global(id) if self.args == Some(id) => None,
            // Programs often give their own names to constructors, as in `cons = Pack{2,2}`.
            Source::Global(id) => function(id).or_else(|| match self.definitions[id as usize].body {
                Source::Builtin(pack @ Builtin::Pack { .. }, span) => Some(Callee::Builtin(pack, span)),
                Source::Global(other) => function(other),
                _ => None,
            }),
            Source::Builtin(builtin, span) => Some(Callee::Builtin(builtin, span)),
            Source::Lambda(ref lambda) => Some(Callee::Lambda(lambda)),
            _ => None,
        }
    }

    fn arity(&self, callee: &Callee) -> usize {
        match callee {
            Callee::Function(lifted) => {
                self.functions[lifted.id as usize].arity as usize - lifted.captures.len()
            }
            Callee::Lambda(lambda) => lambda.parameters.len(),
            Callee::Builtin(builtin, _) => builtin.arity() as usize,
        }
    }

    /// Whether applying it to so many arguments runs no code.
    pub(super) fn only_builds(&self, callee: &Callee, arguments: usize) -> bool {
        let arity = self.arity(callee);
        arguments < arity || arguments == arity && matches!(callee, Callee::Builtin(Builtin::Pack { .. }, _))
    }

    pub(super) fn apply_strict(&mut self, head: &Source, arguments: &[Argument], span: Span) -> Expr {
        match self.callee(head) {
            Some(callee) => self.call(callee, arguments, span),
            None => {
                let function = self.strict(head);
                self.apply_value(function, arguments, span)
            }
        }
    }

    pub(super) fn call(&mut self, callee: Callee, arguments: &[Argument], span: Span) -> Expr {
        let arity = self.arity(&callee);
        let (taken, rest) = arguments.split_at(arity.min(arguments.len()));
        let saturated = taken.len() == arity;
        let Lifted { id, captures } = match callee {
            Callee::Function(lifted) => lifted,
            Callee::Lambda(lambda) => self.lift(lambda),
            Callee::Builtin(builtin, mention) if saturated => {
                let value = self.builtin(builtin, taken, mention);
                return self.apply_value(value, rest, span);
            }
            Callee::Builtin(builtin, mention) => {
                Lifted { id: self.wrapper(builtin, mention), captures: Default::default() }
            }
        };
        let mut operands: Vec<Expr> = captures.iter().map(|&variable| self.frame.get(variable)).collect();
        operands.extend(taken.iter().map(|&argument| self.pass(argument)));
        let value = Expr::op(if saturated { Op::Call(id) } else { Op::Closure(id) }, operands, span);
        self.apply_value(value, rest, span)
    }

    fn apply_value(&mut self, function: Expr, arguments: &[Argument], span: Span) -> Expr {
        if arguments.is_empty() {
            return function;
        }
        let mut operands = vec![function];
        operands.extend(arguments.iter().map(|&argument| self.pass(argument)));
        Expr::op(Op::Apply, operands, span)
    }

    fn pass(&mut self, argument: Argument) -> Expr {
        match argument {
            Argument::Written(source) => self.lazy(source),
            Argument::Local(local) => Expr::Local(local),
        }
    }

    fn force(&mut self, argument: Argument) -> Expr {
        match argument {
            Argument::Written(source) => self.strict(source),
            Argument::Local(local) => self.eval(Expr::Local(local)),
        }
    }

    /// A built-in function with exactly its arguments.
    fn builtin(&mut self, builtin: Builtin, arguments: &[Argument], span: Span) -> Expr {
        match builtin {
            Builtin::Pack { tag, .. } => {
                Expr::op(Op::Pack(tag), Vec::from_iter(arguments.iter().map(|&field| self.pass(field))), span)
            }
            Builtin::Abort => Expr::op(Op::Abort, [], span),
            Builtin::Negate => Expr::op(Op::IntNegate, [self.force(arguments[0])], span),
            Builtin::Seq => Expr::block(vec![Stmt::Do(self.force(arguments[0]))], self.force(arguments[1])),
            Builtin::If => Expr::branch(
                self.force(arguments[0]),
                self.force(arguments[1]),
                self.force(arguments[2]),
                span,
            ),
            Builtin::CasePair => {
                let pair = Box::new(self.force(arguments[0]));
                Expr::Case(pair, vec![self.pass_fields(1, arguments[1], span)], None, span.into())
            }
            Builtin::CaseList => {
                let list = Box::new(self.force(arguments[0]));
                let empty = Alt { tag: 1, binders: Vec::new(), body: self.force(arguments[1]) };
                Expr::Case(list, vec![empty, self.pass_fields(2, arguments[2], span)], None, span.into())
            }
        }
    }

    /// The alternative `<tag> a b -> function a b`.
    fn pass_fields(&mut self, tag: u32, function: Argument, span: Span) -> Alt {
        let binders = [self.frame.fresh(), self.frame.fresh()];
        let fields = binders.map(Argument::Local);
        let body = match function {
            Argument::Written(head) => self.apply_strict(head, &fields, span),
            Argument::Local(_) => {
                let function = self.force(function);
                self.apply_value(function, &fields, span)
            }
        };
        Alt { tag, binders: binders.into(), body }
    }

    /// A function for a built-in that lacks arguments. One that can fail is made anew for each mention.
    fn wrapper(&mut self, builtin: Builtin, mention: Span) -> FuncId {
        if let Builtin::Pack { tag, arity } = builtin {
            return self.constructor(tag, arity, mention);
        }
        let id = self.declare(builtin.name(self.table), mention, builtin.arity());
        let parameters: Vec<_> = (0..builtin.arity()).map(Argument::Local).collect();
        self.define(id, 0..0, |lowerer| lowerer.builtin(builtin, &parameters, mention));
        id
    }
}

//! Known calls, and `inline`. Functions that call themselves are left to the JIT, which knows whether they are hot.

use super::facts::Fact;
use super::{Progress, Scope, Simplifier};
use crate::optimise::anf::{Atom, Block, PRODUCT, Steps, Term};
use crate::optimise::lazy::cafs::Static;
use crate::optimise::lazy::fusion::Consumption;
use crate::optimise::module::{Function, Stage};
use crate::optimise::traces;
use llc_frontend::ir::{Const, FuncId, Lang, Op, Site};

/// A function of this size is no larger than the call.
const TINY: usize = 4;
const SMALL: usize = 16;
/// The size that is worth inlining if an argument is known that the function applies or takes apart.
const PROMISING: usize = 48;
/// Inlining makes no function larger than this. Tiny functions may add three times its first size.
const MAX_CALLER: usize = 500;
/// L-Lang gains less, and must keep its frames small enough for the VM's analysis of ownership.
const MAX_STRICT_CALLER: usize = 300;
/// How much one run may inline, beside a multiple of the function's size. Most of that cancels out.
const FUEL: usize = 1500;
const MAX_NESTED_CALLS: u32 = 24;
/// Nothing is inlined this deep in a function, so that nesting stays bounded.
const MAX_DEPTH: u32 = 100;

/// For a function of this size.
pub fn fuel(size: usize) -> usize {
    FUEL + TINY * size
}

impl Simplifier<'_> {
    /// Core's application.
    pub(super) fn apply_curried(
        &mut self,
        mut function: Atom,
        mut arguments: &[Atom],
        site: Site,
        out: &mut Steps,
    ) -> Term {
        while let Fact::Closure(f, held) = self.fact(function) {
            let missing = self.functions[f as usize].arity as usize - held.len();
            let taken;
            (taken, arguments) = arguments.split_at(missing.min(arguments.len()));
            let all = held.iter().chain(taken).map(|atom| self.current(*atom)).collect();
            let result = if taken.len() < missing {
                Term::op(Op::Closure(f), all, site)
            } else {
                self.call(f, all, site, out)
            };
            self.note(Progress::Some);
            if arguments.is_empty() {
                return result;
            }
            function = self.bind(result, out);
        }
        let operands = [function].into_iter().chain(arguments.iter().map(|atom| self.current(*atom)));
        Term::Op(Op::Apply, operands.collect(), site)
    }

    /// L-Lang's application. It becomes a call if the argument is known to fit the function's pattern.
    pub(super) fn apply_to_product(&mut self, mut operands: Vec<Atom>, site: Site, out: &mut Steps) -> Term {
        let Fact::Closure(f, held) = self.fact(operands[0]) else {
            return match operands[..] {
                [nothing, value] if nothing.constant() == Some(Const::Nothing) => Term::Atom(value),
                _ => Term::Op(Op::Apply, operands, site),
            };
        };
        let Some((&size, mut parts)) = self.functions[f as usize].pattern.split_first() else {
            return Term::Op(Op::Apply, operands, site);
        };
        let mut all: Vec<Atom> = held.iter().map(|atom| self.current(*atom)).collect();
        match operands[1..] {
            [only] if size == 0 => all.push(only),
            _ if size == 0 => {
                all.push(self.bind(Term::Op(Op::Pack(PRODUCT), operands.split_off(1), site), out))
            }
            _ => {
                // Several arguments stand for a product, and make no node.
                if let [_, only] = operands[..]
                    && let Some(elements) = self.elements(only, size)
                {
                    operands.splice(1.., elements);
                }
                let fits = operands.len() - 1 == size as usize
                    && operands[1..].iter().all(|element| self.spread(&mut parts, *element, &mut all));
                if !fits {
                    return Term::Op(Op::Apply, operands, site);
                }
            }
        }
        self.call(f, all, site, out)
    }

    /// Those of a known product of this size.
    fn elements(&self, value: Atom, size: u32) -> Option<Vec<Atom>> {
        let Fact::Data(PRODUCT, elements) = self.fact(value) else { return None };
        (elements.len() == size as usize).then(|| elements.iter().map(|atom| self.current(*atom)).collect())
    }

    /// Uses up the start of a pattern, and adds its leaves if the value is known to fit it.
    fn spread(&self, pattern: &mut &[u32], value: Atom, leaves: &mut Vec<Atom>) -> bool {
        match pattern.split_off_first() {
            Some(&size @ 1..) => self
                .elements(value, size)
                .is_some_and(|elements| elements.into_iter().all(|part| self.spread(pattern, part, leaves))),
            _ => {
                leaves.push(value);
                true
            }
        }
    }

    pub(super) fn call(&mut self, f: FuncId, mut arguments: Vec<Atom>, site: Site, out: &mut Steps) -> Term {
        let callee = &self.functions[f as usize];
        if f == self.id || !self.is_worth_inlining(callee, &arguments, site) {
            return Term::Op(Op::Call(f), arguments, site);
        }
        self.fuel -= callee.size;
        self.size += callee.size - 1;
        *self.allowance = self.allowance.saturating_sub(callee.size);
        self.note(Progress::Some);
        arguments.resize(callee.body.vars as usize, Atom::Int(0));
        let mut scope = Scope::new(&callee.body, arguments, self.traces.enter(callee.origin, site));
        self.nested_calls += 1;
        let result = self.steps(&callee.body.block, &mut scope, out);
        self.nested_calls -= 1;
        result
    }

    /// Whether a loop over a list gets an empty one, or one cell before the end or before a producer to fuse with.
    fn ends_soon(&self, callee: &Function, arguments: &[Atom]) -> bool {
        self.stage == Stage::Fusion
            && arguments.iter().zip(&callee.summary.parameters).any(|(argument, usage)| {
                let is_short = |fields: &[Atom]| match fields {
                    [_, rest] => matches!(rest, Atom::Tag(_)) || matches!(self.fact(*rest), Fact::Suspended),
                    _ => fields.is_empty(),
                };
                usage.consumed == Some(Consumption::First)
                    && !usage.rebuilt
                    && matches!(self.fact(*argument), Fact::Data(_, fields) if is_short(&fields))
            })
    }

    fn is_worth_inlining(&self, callee: &Function, arguments: &[Atom], site: Site) -> bool {
        let has_room =
            self.nested_calls < MAX_NESTED_CALLS && self.depth < MAX_DEPTH && callee.size <= self.fuel;
        if callee.breaks_loop && !self.ends_soon(callee, arguments)
            || !has_room
            || callee.body.vars as usize > FUEL
        {
            return false;
        }
        let is_promising = || {
            arguments.iter().zip(&callee.summary.parameters).any(|(argument, usage)| {
                let is_known = match *argument {
                    Atom::Global(global) => !matches!(self.globals[global as usize].value, Static::Unknown),
                    _ => matches!(self.fact(*argument), Fact::Data(..) | Fact::Closure(..)),
                };
                // L-Lang's call of a closure is left to `specialise`.
                is_known && (usage.applied && self.lang == Lang::Core || usage.matched_here)
            })
        };
        let size = self.size + callee.size;
        if self.lang == Lang::L {
            let keeps_trace = self.traces.depth(site) + callee.trace_depth < traces::MAX_DEPTH;
            // As a constructor's function is.
            let Block { steps, tail } = &callee.body.block;
            let is_like_call =
                steps.is_empty() && !tail.has_blocks() && tail.atoms().len() <= arguments.len() + 1;
            let is_wanted = || callee.is_small || callee.size <= PROMISING && is_promising();
            return keeps_trace
                && (is_like_call || *self.allowance > 0 && size <= MAX_STRICT_CALLER && is_wanted());
        }
        if callee.size <= TINY {
            let is_paid_for = *self.allowance > 0 || self.nested_calls == 0;
            return is_paid_for && size <= MAX_CALLER + 3 * self.functions[self.id as usize].first_size;
        }
        *self.allowance > 0
            && size <= MAX_CALLER
            && (callee.size <= SMALL || callee.mentioned_once || callee.size <= PROMISING && is_promising())
    }
}

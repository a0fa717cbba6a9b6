//! `specialise`: calls a copy of a function that is made for an argument's shape, and passes only the variables
//! in it (Peyton Jones, *Call-pattern specialisation for Haskell programs*). It does so for known functions, for
//! dictionaries of them, and for data that a loop builds only to take it apart the next time round.
//!
//! In L-Lang it does so only for a closure that the function does nothing with but apply, as `map` does. Then no
//! closure is made, which would share what it captures.

use super::anf::{Atom, Block, Body, Step, Term};
use super::copies::{Pattern, Recipe, request};
use super::module::{Module, Stage};
use super::summary::{Shape, Usage, holds_function};
use llc_frontend::ir::{FuncId, Lang, Op};
use rustc_hash::FxHashMap;

const MAX_DEPTH: u32 = 5;
/// The most operands of one allocation in a pattern, and of all of them.
const MAX_PARTS: usize = 16;
const MAX_PATTERN: usize = 48;
/// The most arguments that a copy takes beyond its model's. Each of its thunks may have to hold them.
const MAX_ADDED: usize = 8;
/// L-Lang has no thunks, but more would not stay in registers.
const MAX_STRICT_ARITY: usize = 20;
/// Taking data in pieces gains less than knowing a function does, so it is for small functions, a few times.
const MAX_UNPACKED_SIZE: usize = 150;
const MAX_UNPACKED_COPIES: u32 = 4;
const MAX_UNPACKED_FIELDS: usize = 8;

pub fn run(module: &mut Module, id: FuncId, body: &mut Body) -> bool {
    let shapes = FxHashMap::default();
    let mut specialiser = Specialiser { module, id, shapes, globals: FxHashMap::default(), changed: false };
    specialiser.block(&mut body.block);
    specialiser.changed
}

struct Specialiser<'a> {
    module: &'a mut Module,
    id: FuncId,
    /// What each variable was built from.
    shapes: FxHashMap<Atom, (Shape, Vec<Atom>)>,
    /// The variables that hold the value of a global.
    globals: FxHashMap<Atom, Atom>,
    changed: bool,
}

/// The arguments of one call, on their way to patterns.
struct Matching {
    /// What stands for each `Any`.
    holes: Vec<Atom>,
    room: usize,
}

impl Specialiser<'_> {
    fn block(&mut self, block: &mut Block) {
        for step in &mut block.steps {
            step.terms_mut().for_each(|term| self.term(term));
            if let Step::Let(var, term) = step
                && (self.module.lang == Lang::Core || matches!(term, Term::Op(Op::Closure(_), ..)))
            {
                match term.evaluated() {
                    Some(global @ Atom::Global(_)) => self.globals.insert(Atom::Var(*var), global),
                    _ => self.globals.remove(&Atom::Var(*var)),
                };
                match Shape::of(term, self.module).filter(|(_, parts)| parts.len() <= MAX_PARTS) {
                    Some((shape, parts)) => self.shapes.insert(Atom::Var(*var), (shape, parts.to_vec())),
                    None => self.shapes.remove(&Atom::Var(*var)),
                };
            }
        }
        self.term(&mut block.tail);
    }

    fn term(&mut self, term: &mut Term) {
        // A cheap call is wanted whole, until it is clear that nothing applies its result.
        if self.module.stage == Stage::Calls && Shape::of(term, self.module).is_some() {
            return;
        }
        term.blocks_mut().for_each(|inner| self.block(inner));
        let Term::Op(op @ (Op::Call(_) | Op::Closure(_)), arguments, site) = term else { return };
        let (Op::Call(f) | Op::Closure(f)) = *op else { return };
        let is_call = *op == Op::Call(f);
        if is_call && self.module.stage == Stage::Calls && self.module[f].summary.cheap {
            return;
        }
        let unpacks = is_call && self.module.lang == Lang::Core && self.module[f].size <= MAX_UNPACKED_SIZE;
        for unpacks in [true, false].into_iter().filter(|wanted| unpacks || !wanted) {
            if let Some((copy, holes)) = self.copy(f, arguments, unpacks) {
                *term = Term::op(if is_call { Op::Call(copy) } else { Op::Closure(copy) }, holes, *site);
                self.changed = true;
                return;
            }
        }
    }

    fn copy(&mut self, f: FuncId, arguments: &[Atom], may_unpack: bool) -> Option<(FuncId, Vec<Atom>)> {
        let (parameters, is_loop) = (&self.module[f].summary.parameters, self.module[f].breaks_loop);
        if !parameters.iter().any(|usage| (usage.applied || usage.matched) && !usage.escapes) {
            return None;
        }
        let (mut matching, mut unpacks) = (Matching { holes: Vec::new(), room: MAX_PATTERN }, false);
        let mut patterns = Vec::with_capacity(arguments.len());
        // Whether a loop's added parameter is a continuation that grows shows only once its own ones are known.
        let early = is_loop && self.module.stage == Stage::Calls;
        let own = parameters.len().saturating_sub(if early { self.module[f].raised } else { 0 });
        for (argument, usage) in arguments.iter().zip(parameters) {
            patterns.push(match self.shape(*argument) {
                _ if patterns.len() >= own => {
                    matching.holes.push(*argument);
                    Pattern::Any
                }
                Some((shape @ Shape::Data(_), fields))
                    if may_unpack
                        && usage.rebuilt
                        && usage.matched_here
                        && fields.len() <= MAX_UNPACKED_FIELDS =>
                {
                    unpacks = true;
                    matching.holes.extend(fields);
                    Pattern::Built(*shape, vec![Pattern::Any; fields.len()])
                }
                // A constant that a loop never changes is not worth a copy, but is worth having in one.
                _ if matches!(argument, Atom::Int(_) | Atom::Tag(_)) && is_loop && !usage.varies => {
                    Pattern::Exactly(*argument)
                }
                _ => self.pattern(*argument, *usage, 0, &mut matching),
            });
        }
        while patterns.pop_if(|last| *last == Pattern::Any).is_some() {}
        if patterns
            .iter()
            .all(|pattern| matches!(pattern, Pattern::Any | Pattern::Exactly(Atom::Int(_) | Atom::Tag(_))))
        {
            return None;
        }
        let arities = match self.module.lang {
            Lang::L => 1..=MAX_STRICT_ARITY,
            Lang::Core => 0..=arguments.len() + MAX_ADDED,
        };
        if !arities.contains(&matching.holes.len()) {
            return None;
        }
        let recipe = Recipe::Specialised(f, patterns);
        if unpacks && !self.module.copies.contains_key(&recipe) {
            if self.module[f].unpacked_copies == MAX_UNPACKED_COPIES {
                return None;
            }
            self.module[f].unpacked_copies += 1;
        }
        Some((request(self.module, self.id, recipe)?, matching.holes))
    }

    fn shape(&self, atom: Atom) -> Option<&(Shape, Vec<Atom>)> {
        self.shapes.get(&atom)
    }

    /// The functions in an argument that is put to this use.
    fn pattern(&self, atom: Atom, usage: Usage, depth: u32, matching: &mut Matching) -> Pattern {
        let (holes, is_wanted) = (matching.holes.len(), !usage.grows && !usage.rebuilt && !usage.escapes);
        let constant = *self.globals.get(&atom).unwrap_or(&atom);
        match self.shape(atom) {
            _ if !is_wanted || !(usage.applied || usage.matched) => {}
            None if holds_function(constant, self.module) => return Pattern::Exactly(constant),
            // The copy might have to build it at every turn. If it need not, the next round finds that.
            Some(_) if depth > 0 && self.module.lang == Lang::L => {}
            Some((shape, parts)) if depth < MAX_DEPTH && parts.len() <= matching.room => {
                matching.room -= parts.len();
                let field = Usage { applied: true, matched: true, ..Usage::default() };
                let usage_of = |index: usize| match *shape {
                    Shape::Data(_) => field,
                    Shape::Closure(f) | Shape::Suspended(f, _) => self.module[f].summary.parameters[index],
                };
                let parts: Vec<Pattern> = (parts.iter().enumerate())
                    .map(|(index, part)| self.pattern(*part, usage_of(index), depth + 1, matching))
                    .collect();
                let is_useful = match shape {
                    Shape::Data(_) => usage.matched && parts.iter().any(|part| *part != Pattern::Any),
                    _ => {
                        // A closure around an unknown function is likely a continuation, and each copy would make a longer one.
                        let is_open = |(index, part): (usize, &Pattern)| {
                            *part == Pattern::Any && usage_of(index).applied
                        };
                        let may_grow =
                            self.module.stage > Stage::Calls && self.module[self.id].parent.is_some();
                        usage.applied && !(may_grow && parts.iter().enumerate().any(is_open))
                    }
                };
                if is_useful {
                    return Pattern::Built(*shape, parts);
                }
            }
            _ => {}
        }
        matching.holes.truncate(holes);
        matching.holes.push(atom);
        Pattern::Any
    }
}

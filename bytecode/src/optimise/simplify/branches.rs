//! Branches on known data, and join points.

use super::facts::Fact;
use super::{Progress, Scope, Simplifier};
use crate::optimise::anf::{Arm, Atom, Branch, Point, Steps, Term, Var};
use llc_frontend::ir::Lang;
use std::rc::Rc;

/// The code of a join point takes the place of its only jump, unless that lies this deep.
const MAX_DEPTH: u32 = 40;
/// Code that does not branch takes the place of every jump, if it is only this much more than the moves of arguments.
const TINY: usize = 3;

/// The jumps to a join point that the new code has so far.
pub struct Arrivals {
    count: u32,
    /// What holds of each argument in all of them.
    facts: Vec<Fact>,
}

fn is_tiny(point: &Point) -> bool {
    point.body.size_up_to(TINY + point.parameters.len()).is_some()
        && point.body.all(&mut |term| !matches!(term, Term::Branch(_) | Term::Jump(..)))
}

impl<'a> Simplifier<'a> {
    pub(super) fn branch(&mut self, branch: &'a Branch, scope: &mut Scope<'a>, out: &mut Steps) -> Term {
        if !branch.points.is_empty() && scope.uses.is_empty() {
            scope.uses = scope.body.uses();
        }
        let labels: Vec<Var> = branch.points.iter().map(|_| self.fresh(Fact::Lazy)).collect();
        for (point, label) in branch.points.iter().zip(&labels) {
            scope.atoms[point.label as usize] = Atom::Var(*label);
            scope.points.insert(point.label, point);
        }
        let mut tail = self.arms(branch, scope, out);
        for (point, label) in branch.points.iter().zip(labels) {
            let Some(Arrivals { count, facts }) = self.arrivals.remove(&label) else { continue };
            match &mut tail {
                Term::Branch(new) => {
                    let parameters: Vec<Var> = facts.into_iter().map(|fact| self.fresh(fact)).collect();
                    let atoms: Vec<Atom> = parameters.iter().copied().map(Atom::Var).collect();
                    let body = self
                        .enter(point, &atoms, scope, |this, scope| this.block(&point.body, scope, |_, _| {}));
                    let kept = Point { label, parameters, body };
                    if count == 1 && scope.uses[point.label as usize] > 1 || is_tiny(&kept) {
                        self.note(Progress::Unfinished);
                    }
                    new.points.push(kept);
                }
                // No branch is left on the way to the point.
                jump => {
                    tail = self
                        .enter(point, jump.atoms(), scope, |this, scope| this.steps(&point.body, scope, out))
                }
            }
        }
        tail
    }

    fn arms(&mut self, branch: &'a Branch, scope: &mut Scope<'a>, out: &mut Steps) -> Term {
        let subject = self.atom(branch.subject, scope);
        if let Some(index) = self.head(subject).and_then(|head| branch.arm_for(head, self.lang)) {
            let arm = &branch.arms[index];
            if let Fact::Data(_, fields) = self.fact(subject) {
                scope.bind(&arm.binders, &fields);
            }
            return self.steps(&arm.body, scope, out);
        }
        let mut arms = Vec::with_capacity(branch.arms.len());
        for Arm { tag, binders: old, body } in &branch.arms {
            let field = if self.lang == Lang::L { Fact::Value } else { Fact::Lazy };
            let binders: Vec<Var> = old.iter().map(|_| self.fresh(field.clone())).collect();
            let body = self.block(body, scope, |this, scope| {
                // L-Lang has many true values.
                let Some(tag) = tag.filter(|_| this.lang == Lang::Core || !branch.is_if) else { return };
                let fields: Rc<[Atom]> = binders.iter().copied().map(Atom::Var).collect();
                scope.bind(old, &fields);
                if old.is_empty() {
                    return this.learn(subject, Fact::Equals(Atom::Tag(tag)));
                }
                this.learn(subject, Fact::Data(tag, fields));
                this.matched.extend((this.lang == Lang::L).then_some(subject));
            });
            arms.push(Arm { tag: *tag, binders, body });
        }
        Branch { is_if: branch.is_if, ..Branch::case(subject, arms, self.site(branch.site, scope)) }.into()
    }

    pub(super) fn jump(
        &mut self,
        old: Var,
        arguments: Vec<Atom>,
        scope: &mut Scope<'a>,
        out: &mut Steps,
    ) -> Term {
        let point = scope.points[&old];
        if scope.uses[old as usize] == 1 && self.depth < MAX_DEPTH || is_tiny(point) {
            self.note(Progress::Some);
            self.depth += 1;
            let tail =
                self.enter(point, &arguments, scope, |this, scope| this.steps(&point.body, scope, out));
            self.depth -= 1;
            return tail;
        }
        let label = scope.atoms[old as usize].var().expect("a label becomes a label");
        let facts: Vec<Fact> = arguments.iter().map(|argument| self.fact(*argument)).collect();
        let first = || Arrivals { count: 0, facts: vec![Fact::Value; facts.len()] };
        let arrivals = self.arrivals.entry(label).or_insert_with(first);
        arrivals.count += 1;
        arrivals.facts.iter_mut().zip(&facts).for_each(|(all, own)| *all = all.or(own));
        Term::Jump(label, arguments)
    }

    /// Binds a point's parameters for a while: the code that jumps to it may have the same variables.
    fn enter<T>(
        &mut self,
        point: &Point,
        arguments: &[Atom],
        scope: &mut Scope<'a>,
        body: impl FnOnce(&mut Self, &mut Scope<'a>) -> T,
    ) -> T {
        let outer: Vec<Atom> = point.parameters.iter().map(|var| scope.atoms[*var as usize]).collect();
        scope.bind(&point.parameters, arguments);
        let result = body(self, scope);
        scope.bind(&point.parameters, &outer);
        result
    }
}

//! `case-of-case`: moves the code that follows a branch into its arms, where it meets what each arm knows. It does
//! so when only one arm goes on, or when that code is a branch on the result. An arm of that branch which several
//! paths need becomes a join point, unless it is small (Maurer, Downen, Ariola and Peyton Jones, *Compiling without
//! continuations*). `simplify` must follow, to pick the arms.

use super::anf::{Arm, Atom, Block, Body, Branch, Head, Point, Step, Term, Var, fresh};
use super::module::Module;
use llc_frontend::ir::{FuncId, Lang};

/// The most terms that one move may add to Core, where a copy may be strict in more than a join point is.
const MAX_COPIED: usize = 16;
/// The most arms that are looked at, counting those of the branches that arms end in.
const MAX_ARMS: usize = 64;
/// A branch with no more arms is repeated for each value that is not known.
const FEW_ARMS: usize = 2;
/// No move makes code nest deeper than this.
const MAX_DEPTH: usize = 120;

pub fn run(module: &mut Module, _: FuncId, body: &mut Body) -> bool {
    let mut mover = Mover { lang: module.lang, uses: body.uses(), vars: &mut body.vars, changed: false };
    mover.block(&mut body.block, 0);
    mover.changed
}

struct Mover<'a> {
    lang: Lang,
    /// Never too few.
    uses: Vec<u32>,
    vars: &'a mut u32,
    changed: bool,
}

/// The places where a branch gives its value.
#[derive(Default)]
struct Leaves {
    /// One for each that does not abort.
    heads: Vec<Option<Head>>,
    depth: usize,
    arms: usize,
}

impl Leaves {
    fn of(term: &Term) -> Option<Leaves> {
        let mut leaves = Leaves::default();
        (matches!(term, Term::Branch(_)) && leaves.gather(term, 0)).then_some(leaves)
    }

    fn gather(&mut self, term: &Term, depth: usize) -> bool {
        self.depth = self.depth.max(depth);
        let Term::Branch(branch) = term else {
            self.heads.extend(term.gives_value().then(|| Head::of(term)));
            return true;
        };
        self.arms += branch.arms.len() + branch.points.len();
        self.arms <= MAX_ARMS && term.blocks().all(|block| self.gather(&block.tail, depth + 1))
    }
}

/// How many leaves pick each arm of the branch that follows, and how many may pick any.
struct Picks {
    known: Vec<usize>,
    unknown: usize,
}

impl Picks {
    fn of(leaves: &Leaves, next: &Branch, lang: Lang) -> Option<Picks> {
        let mut picks = Picks { known: vec![0; next.arms.len()], unknown: 0 };
        for head in &leaves.heads {
            match head.and_then(|head| next.arm_for(head, lang)) {
                Some(arm) => picks.known[arm] += 1,
                None => picks.unknown += 1,
            }
        }
        (picks.unknown < leaves.heads.len()).then_some(picks)
    }

    fn copy_little(&self, next: &Branch) -> bool {
        let mut copied = self.unknown.saturating_sub(1);
        next.arms.iter().zip(&self.known).all(|(arm, known)| {
            if self.unknown + known > 1 {
                // An arm that is one term replaces the leaf, and so adds nothing.
                let size = arm.body.size_up_to(MAX_COPIED + 1).unwrap_or(MAX_COPIED + 2);
                copied += (self.unknown + known - 1) * (size - 1);
            }
            copied <= MAX_COPIED
        })
    }
}

fn mentions<'b>(blocks: impl IntoIterator<Item = &'b Block>, var: Var) -> u32 {
    let mut count = 0;
    for block in blocks {
        block.walk(&mut |_, term| count += term.atoms().iter().filter(|it| **it == Atom::Var(var)).count());
    }
    count as u32
}

impl Mover<'_> {
    /// Gives an upper bound for how deeply the block nests.
    fn block(&mut self, block: &mut Block, depth: usize) -> usize {
        let mut height = block.blocks_mut().map(|inner| self.block(inner, depth + 1) + 1).max().unwrap_or(0);
        if !block.steps.iter().any(|step| matches!(step, Step::Let(_, Term::Branch(_)))) {
            return height;
        }
        for step in std::mem::take(&mut block.steps).into_iter().rev() {
            let Step::Let(var, mut term) = step else {
                block.steps.push_front(step);
                continue;
            };
            match Leaves::of(&term).filter(|leaves| depth + height + leaves.depth <= MAX_DEPTH) {
                Some(leaves) if self.take_in(var, &mut term, &leaves, block) => {
                    height += leaves.depth;
                    self.changed = true;
                }
                _ => block.steps.push_front(Step::Let(var, term)),
            }
        }
        height
    }

    /// Puts `let var = term` in front of `rest` by moving code into the term, if that is of use.
    fn take_in(&mut self, var: Var, term: &mut Term, leaves: &Leaves, rest: &mut Block) -> bool {
        if leaves.heads.len() <= 1 {
            let mut moving = std::mem::take(rest);
            graft(term, var, &mut |_| std::mem::take(&mut moving));
            rest.tail = std::mem::take(term);
            return true;
        }
        let (place, is_last) = match rest.steps.front_mut() {
            None => (&mut rest.tail, true),
            Some(Step::Let(_, next)) => (next, false),
            Some(Step::LetRec(..)) => return false,
        };
        let Term::Branch(next) = place else { return false };
        let picks = (next.subject == Atom::Var(var)).then(|| Picks::of(leaves, next, self.lang));
        let Some(picks) = picks.flatten() else { return false };
        let other_uses = self.uses[var as usize] - 1;
        let is_needed_later = other_uses > 0
            && (mentions(next.points.iter().map(|point| &point.body), var) > 0
                || !is_last && mentions(next.arms.iter().map(|arm| &arm.body), var) < other_uses);
        let copies = self.lang == Lang::Core && picks.copy_little(next);
        if is_needed_later || !copies && next.is_if && other_uses == 0 && self.is_condition(term) {
            return false;
        }

        let mut points = std::mem::take(&mut next.points);
        let mut unknown = None;
        if !copies {
            let is_shared = picks.unknown > 1 && next.arms.len() > FEW_ARMS;
            let repeats = if is_shared { 1 } else { picks.unknown };
            let needed_twice = next.arms.iter_mut().zip(picks.known).filter(|(_, known)| known + repeats > 1);
            let arms: Vec<Point> = needed_twice.filter_map(|(arm, _)| self.outline(arm, var)).collect();
            let whole = is_shared.then(|| self.point(vec![var], Term::Branch(next.clone()).into()));
            let (whole, jump) = whole.unzip();
            unknown = jump;
            points.splice(..0, whole.into_iter().chain(arms));
        }
        let mut copied = Vec::new();
        graft(term, var, &mut |leaf| {
            let copy = narrowed(next, leaf, self.lang).or_else(|| unknown.clone());
            let copy = copy.unwrap_or_else(|| Term::Branch(next.clone()));
            copy.mentions(|var| copied.push(var));
            copy.into()
        });
        copied.into_iter().for_each(|var| self.uses[var as usize] += 1);
        if let Term::Branch(branch) = term {
            branch.points.append(&mut points);
        }
        *place = std::mem::take(term);
        true
    }

    /// A join point for this code, and a jump to it.
    fn point(&mut self, parameters: Vec<Var>, body: Block) -> (Point, Term) {
        let label = fresh(self.vars);
        let jump = Term::Jump(label, parameters.iter().copied().map(Atom::Var).collect());
        (Point { label, parameters, body }, jump)
    }

    /// Moves an arm's code to a join point, unless it is a jump already.
    fn outline(&mut self, arm: &mut Arm, subject: Var) -> Option<Point> {
        if arm.body.steps.is_empty() && matches!(arm.body.tail, Term::Jump(..)) {
            return None;
        }
        let mut parameters: Vec<Var> = arm.binders.clone();
        parameters.retain(|binder| self.uses[*binder as usize] > 0);
        parameters.extend(
            (self.uses[subject as usize] > 1 && mentions([&arm.body], subject) > 0).then_some(subject),
        );
        let (point, jump) = self.point(parameters, std::mem::take(&mut arm.body));
        arm.body.tail = jump;
        Some(point)
    }

    /// Whether it is made of `if`s, as `a && b` is. The generator turns those into jumps by itself.
    fn is_condition(&self, term: &Term) -> bool {
        let Term::Branch(branch) = term else { return true };
        let is_operand = |step: &Step| matches!(step, Step::Let(var, _) if self.uses[*var as usize] == 1);
        branch.is_if
            && branch.points.is_empty()
            && term.blocks().all(|block| block.steps.iter().all(is_operand) && self.is_condition(&block.tail))
    }
}

/// A copy of the branch `next` with only the arm that the leaf picks, if it picks one.
pub fn narrowed(next: &Branch, leaf: &Term, lang: Lang) -> Option<Term> {
    let mut arm = next.arms[next.arm_for(Head::of(leaf)?, lang)?].clone();
    arm.tag = arm.tag.filter(|_| lang == Lang::Core || !next.is_if);
    Some(Branch { points: next.points.clone(), ..Branch::case(next.subject, vec![arm], next.site) }.into())
}

/// Makes each leaf bind its value to `var`, and go on with what `rest` gives for it.
fn graft(term: &mut Term, var: Var, rest: &mut impl FnMut(&Term) -> Block) {
    for block in term.blocks_mut() {
        block.for_each_end(&mut |end| {
            let mut more = rest(&end.tail);
            more.steps.push_front(Step::Let(var, std::mem::take(&mut end.tail)));
            std::mem::take(&mut end.steps).into_iter().rev().for_each(|step| more.steps.push_front(step));
            *end = more;
        });
    }
}

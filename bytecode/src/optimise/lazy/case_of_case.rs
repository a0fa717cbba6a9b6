//! `case-of-case`: moves the code that follows a branch into its arms, where it meets what each arm knows. It does
//! so when only one arm goes on, or when that code is a branch on the result and little of it has to be copied.

use super::anf::{Atom, Block, Body, Branch, Step, Term, Var};
use super::module::Module;
use llc_frontend::ir::{FuncId, Op};

/// The most terms that one move may add.
const MAX_COPIED: usize = 16;
/// The most arms that are looked at, counting those of the branches that arms end in.
const MAX_ARMS: usize = 64;
/// No move makes code nest deeper than this.
const MAX_DEPTH: usize = 120;

pub fn run(_: &mut Module, _: FuncId, body: &mut Body) -> bool {
    let mut mover = Mover { uses: body.uses(), changed: false };
    mover.block(&mut body.block, 0);
    mover.changed
}

struct Mover {
    uses: Vec<u32>,
    changed: bool,
}

/// The places where a branch gives its value.
#[derive(Default)]
struct Leaves {
    /// For each that does not abort, the tag and the number of fields of its data, if those are known.
    values: Vec<Option<(u32, usize)>>,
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
            self.values.extend((!term.aborts()).then(|| data(term)));
            return true;
        };
        self.arms += branch.arms.len();
        self.arms <= MAX_ARMS && branch.arms.iter().all(|arm| self.gather(&arm.body.tail, depth + 1))
    }

    /// Whether some leaf picks its arm of `next`, and few terms are needed more than once.
    fn suit(&self, next: &Branch) -> bool {
        let picks: Vec<Option<usize>> = self.values.iter().map(|value| pick(*value, next)).collect();
        let unknown = picks.iter().filter(|pick| pick.is_none()).count();
        let mut copied = unknown.saturating_sub(1);
        unknown < picks.len()
            && next.arms.iter().enumerate().all(|(index, arm)| {
                let uses = unknown + picks.iter().filter(|pick| **pick == Some(index)).count();
                if uses > 1 {
                    // An arm that is one term replaces the leaf, and so adds nothing.
                    let size = arm.body.size_up_to(MAX_COPIED + 1).unwrap_or(MAX_COPIED + 2);
                    copied += (uses - 1) * (size - 1);
                }
                copied <= MAX_COPIED
            })
    }
}

/// The tag and the number of fields of the data that a term builds.
pub fn data(term: &Term) -> Option<(u32, usize)> {
    match term {
        Term::Atom(Atom::Tag(tag)) => Some((*tag, 0)),
        Term::Op(Op::Pack(tag), fields, _) => Some((*tag, fields.len())),
        _ => None,
    }
}

fn pick(value: Option<(u32, usize)>, next: &Branch) -> Option<usize> {
    value.and_then(|(tag, fields)| next.arm_for(tag, fields))
}

impl Mover {
    /// Gives an upper bound for how deeply the block nests.
    fn block(&mut self, block: &mut Block, depth: usize) -> usize {
        let mut height = block.blocks_mut().map(|inner| self.block(inner, depth + 1) + 1).max().unwrap_or(0);
        for step in std::mem::take(&mut block.steps).into_iter().rev() {
            let Step::Let(var, mut term) = step else {
                block.steps.push_front(step);
                continue;
            };
            let Some(leaves) = Leaves::of(&term).filter(|leaves| depth + height + leaves.depth <= MAX_DEPTH)
            else {
                block.steps.push_front(Step::Let(var, term));
                continue;
            };
            let suits = |next: &Term| matches!(next, Term::Branch(next) if next.subject == Atom::Var(var) && leaves.suit(next));
            if leaves.values.len() <= 1 {
                let mut rest = std::mem::take(block);
                graft(&mut term, var, &mut |_| std::mem::take(&mut rest));
                block.tail = term;
            } else if let Some(next) = match block.steps.front_mut() {
                None => Some(&mut block.tail),
                Some(Step::Let(_, next)) if self.uses[var as usize] == 1 => Some(next),
                Some(_) => None,
            }
            .filter(|next| suits(next))
            {
                graft(&mut term, var, &mut |leaf| narrowed(next, leaf).into());
                *next = term;
            } else {
                block.steps.push_front(Step::Let(var, term));
                continue;
            }
            height += leaves.depth;
            self.changed = true;
        }
        height
    }
}

/// A copy of the branch `next`, with only the arm that the leaf picks, if it picks one.
pub fn narrowed(next: &Term, leaf: &Term) -> Term {
    if let Term::Branch(branch) = next
        && let Some(index) = pick(data(leaf), branch)
    {
        let arms = vec![branch.arms[index].clone()];
        return Term::Branch(Box::new(Branch { arms, is_if: false, ..**branch }));
    }
    next.clone()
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

//! Walks the tree of dominators until the ranges of the loops' parameters have stopped growing. Guards and branches
//! narrow a range in the blocks that they dominate. All that it gives comes from the last walk, so it fits together.

use super::interval::Range;
use crate::ir::{Block, Cfg, Graph, IntOp, Op, Query, Rep, Val};
use crate::shape::{int_bound, seen_bound};
use cranelift_entity::SecondaryMap;
use llc_runtime::Compare;
use llc_runtime::node::MAX_COUNT;

/// How far back it looks for a comparison of two variables.
const MAX_RELATIONS: usize = 32;

#[derive(Clone, Copy)]
pub enum Change {
    /// A bound becomes a guard for a natural number.
    GuardNatural,
    /// A bound becomes a guard at each end that needs one.
    GuardEnds { low: Option<i64>, high: Option<i64> },
    /// A guard or a branch always has this outcome.
    Decide(bool),
    /// It gives its first operand.
    Operand,
    /// This gives the same, and needs no exit.
    Unchecked(IntOp),
}

#[derive(Default)]
pub struct Facts {
    /// Of each integer, where it is defined.
    pub ranges: SecondaryMap<Val, Option<Range>>,
    pub changes: SecondaryMap<Val, Option<Change>>,
}

struct Walk<'a> {
    graph: &'a Graph,
    cfg: &'a Cfg,
    facts: Facts,
    /// At the place that the walk has come to.
    ranges: SecondaryMap<Val, Option<Range>>,
    /// What the jumps to each parameter have passed.
    passed: SecondaryMap<Val, Option<Range>>,
    /// Ranges to restore on leaving the blocks of a depth.
    narrowed: Vec<(usize, Val, Option<Range>)>,
    /// That one value is less than another, in the blocks of a depth.
    relations: Vec<(usize, Val, Val)>,
    depth: usize,
    round: usize,
    has_grown: bool,
}

pub fn of(graph: &Graph) -> Facts {
    let (facts, ranges, passed, narrowed, relations) = Default::default();
    let cfg = &Cfg::of(graph);
    let mut walk =
        Walk { graph, cfg, facts, ranges, passed, narrowed, relations, depth: 0, round: 0, has_grown: true };
    while std::mem::take(&mut walk.has_grown) {
        cfg.preorder.iter().for_each(|block| walk.block(*block));
        walk.round += 1;
    }
    walk.facts
}

impl Walk<'_> {
    fn all(&self) -> Range {
        Range::around_zero(int_bound(self.graph.lang))
    }

    fn range(&self, val: Val) -> Range {
        match (self.graph.as_int(val), self.graph[val].rep) {
            (Some(n), _) => Range::point(n.into()),
            (_, Rep::Bool) => self.ranges[val].unwrap_or(Range::new(0, 1)),
            _ => self.ranges[val].unwrap_or(self.all()),
        }
    }

    fn define(&mut self, val: Val, range: Option<Range>) {
        let range = (self.graph[val].rep == Rep::Int).then(|| range.unwrap_or(self.all()));
        (self.ranges[val], self.facts.ranges[val]) = (range, range);
    }

    fn block(&mut self, block: Block) {
        let graph = self.graph;
        self.depth = self.cfg.depth(block);
        while let Some((_, val, range)) = self.narrowed.pop_if(|(depth, ..)| *depth >= self.depth) {
            self.ranges[val] = range;
        }
        while self.relations.pop_if(|(depth, ..)| *depth >= self.depth).is_some() {}
        graph.blocks[block].params.iter().for_each(|param| self.define(*param, self.passed[*param]));
        if let Some((condition, holds)) = self.cfg.condition(graph, block) {
            self.assume(condition, holds);
        }
        for &val in &graph.blocks[block].insts {
            self.define(val, self.result(val));
            self.facts.changes[val] = self.change(block, val);
        }
    }

    fn exact(&self, op: IntOp, args: &[Val]) -> Range {
        let (a, b) = (self.range(args[0]), self.range(args[1]));
        if op == IntOp::Mul && args[0] == args[1] { a.square() } else { a.apply(op, b) }
    }

    fn result(&self, val: Val) -> Option<Range> {
        let inst = &self.graph[val];
        Some(match inst.op {
            Op::Int(op) => self.exact(op, &inst.args).in_a_word(inst.exit.is_some()),
            Op::ToIndex => Range::ANY,
            Op::ToInt => Range::around_zero(seen_bound(self.graph.lang)),
            Op::CodePoint => Range::new(0, char::MAX as i128),
            Op::ToNatural | Op::Length | Op::StringLength | Op::Class | Op::Query(Query::Position) => {
                Range::NATURAL
            }
            Op::Count => Range::new(0, MAX_COUNT as i128),
            _ => return None,
        })
    }

    /// Also notes what holds after the instruction.
    fn change(&mut self, block: Block, val: Val) -> Option<Change> {
        let args = &self.graph[val].args;
        match self.graph[val].op {
            Op::Bound(bound, is_modest) => Some(self.bound(args[0], bound, is_modest.0)),
            Op::Jump(to) => {
                self.pass(to, args, self.cfg.goes_back(block, to));
                None
            }
            Op::Guard(holds) if self.decide(args[0]) == Some(holds) => Some(Change::Decide(holds)),
            Op::Guard(holds) => {
                self.assume(args[0], holds);
                None
            }
            Op::Branch { .. } => self.decide(args[0]).map(Change::Decide),
            Op::Int(op) => {
                let (a, b) = (self.range(args[0]), self.range(args[1]));
                match op {
                    IntOp::Mul if self.graph[val].exit.is_some() => {
                        self.exact(op, args).is_within(Range::ANY).then_some(Change::Unchecked(op))
                    }
                    IntOp::FloorDiv if a.low >= 0 => Some(Change::Unchecked(IntOp::UnsignedDiv)),
                    IntOp::FloorRem if a.is_below(b) => Some(Change::Operand),
                    IntOp::FloorRem if a.low >= 0 => Some(Change::Unchecked(IntOp::UnsignedRem)),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// Where a guard is needed anyway, it asks for a natural number if it can: one test does that, and saves later ones.
    fn bound(&mut self, n: Val, bound: i64, is_modest: bool) -> Change {
        let (range, allowed) = (self.range(n), Range::around_zero(bound));
        if is_modest && Range::NATURAL.is_within(allowed) && !range.is_within(allowed) {
            self.narrow(n, Range::NATURAL);
            return Change::GuardNatural;
        }
        self.narrow(n, allowed);
        let (low, high) = (range.low < allowed.low, range.high > allowed.high);
        Change::GuardEnds { low: low.then_some(-bound), high: high.then_some(bound) }
    }

    fn pass(&mut self, to: Block, args: &[Val], goes_back: bool) {
        let (graph, all) = (self.graph, self.all());
        let pairs = graph.blocks[to].params.iter().zip(args);
        for (&param, &arg) in pairs.filter(|(param, _)| graph[**param].rep == Rep::Int) {
            let range = self.range(arg).intersection(all);
            let old = self.passed[param].unwrap_or(range);
            let grows = goes_back && !range.is_within(old);
            self.has_grown |= grows;
            self.passed[param] =
                Some(if grows { old.widened(range, self.round, all) } else { old.union(range) });
        }
    }

    /// A comparison of two integers.
    fn comparison(&self, condition: Val) -> Option<(&Op, Val, Val)> {
        let inst = &self.graph[condition];
        let is_test = matches!(inst.op, Op::Compare(_) | Op::Below | Op::KeepsSign);
        (is_test && inst.args.iter().all(|arg| self.graph.is_int(*arg)))
            .then(|| (&inst.op, inst.args[0], inst.args[1]))
    }

    fn narrow(&mut self, val: Val, range: Range) {
        self.narrowed.push((self.depth, val, self.ranges[val]));
        self.ranges[val] = Some(self.range(val).intersection(range));
    }

    fn assume(&mut self, condition: Val, holds: bool) {
        let Some((op, a, b)) = self.comparison(condition) else { return };
        let compare = match *op {
            Op::Compare(compare) if holds => compare,
            Op::Compare(compare) => compare.negated(),
            Op::Below if holds => {
                self.narrow(a, Range::new(0, Range::ANY.high));
                Compare::Lt
            }
            _ => return,
        };
        if let Compare::Lt | Compare::Gt = compare {
            self.relations.push(if compare == Compare::Lt { (self.depth, a, b) } else { (self.depth, b, a) });
        }
        for (val, compare, other) in [(a, compare, b), (b, compare.mirrored(), a)] {
            self.narrow(val, self.range(val).given(compare, self.range(other)));
        }
    }

    fn decide(&self, condition: Val) -> Option<bool> {
        let (op, x, y) = self.comparison(condition)?;
        let (a, b) = (self.range(x), self.range(y));
        let is_less =
            self.relations.iter().rev().take(MAX_RELATIONS).any(|(_, less, more)| (*less, *more) == (x, y));
        let surely = |compare: Compare| {
            a.surely(compare, b) || is_less && matches!(compare, Compare::Lt | Compare::Ne)
        };
        match *op {
            Op::Compare(compare) if surely(compare) => Some(true),
            Op::Compare(compare) => surely(compare.negated()).then_some(false),
            Op::Below => (a.low >= 0 && surely(Compare::Lt)).then_some(true),
            _ => a.keeps_sign(b).then_some(true),
        }
    }
}

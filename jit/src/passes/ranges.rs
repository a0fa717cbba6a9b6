//! `ranges`: finds the least and the greatest value of each integer, and so removes checks for overflow, for signs
//! and for bounds. Guards and branches narrow a range in the blocks that they dominate.

use crate::ir::{Block, Cfg, Edit, Editor, Graph, IntOp, Op, Query, Rep, Val};
use crate::shape::{int_bound, seen_bound};
use cranelift_entity::SecondaryMap;
use llc_bytecode::Lang;
use llc_runtime::Compare;
use llc_runtime::node::MAX_COUNT;

/// After this many walks, a loop's parameter that still grows may be anything.
const WIDENINGS: usize = 3;
/// How far back it looks for a comparison of two variables.
const MAX_RELATIONS: usize = 32;
/// How far on it looks for the first use of an integer.
const LOOKAHEAD: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Range {
    low: i128,
    high: i128,
}

impl Range {
    const ANY: Range = Range { low: i64::MIN as i128, high: i64::MAX as i128 };
    const NATURAL: Range = Range { low: 0, high: u32::MAX as i128 };

    fn new(low: i128, high: i128) -> Range {
        Range { low, high }
    }

    fn around_zero(bound: i64) -> Range {
        Range::new((-bound).into(), bound.into())
    }

    fn union(self, other: Range) -> Range {
        Range::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// In code that cannot be reached the two may not meet, and any range will do.
    fn intersection(self, other: Range) -> Range {
        Some(Range::new(self.low.max(other.low), self.high.min(other.high)))
            .filter(|range| range.low <= range.high)
            .unwrap_or(self)
    }

    fn is_within(self, other: Range) -> bool {
        self.union(other) == other
    }

    fn product(self, other: Range) -> Range {
        let corners =
            [self.low * other.low, self.low * other.high, self.high * other.low, self.high * other.high];
        corners.into_iter().map(|corner| Range::new(corner, corner)).reduce(Range::union).unwrap_or(self)
    }
}

struct Walk<'a> {
    cfg: &'a Cfg,
    ranges: SecondaryMap<Val, Option<Range>>,
    /// What the jumps to each parameter have passed.
    passed: SecondaryMap<Val, Option<Range>>,
    /// Ranges to restore on leaving the blocks of a depth.
    narrowed: Vec<(usize, Val, Option<Range>)>,
    /// That one value is less than another, in the blocks of a depth.
    relations: Vec<(usize, Val, Val)>,
    depth: usize,
    has_grown: bool,
}

pub fn run(graph: &mut Graph) {
    drop_bounds_of_indexes(graph);
    widen_bounds_after_calls(graph);
    let cfg = Cfg::of(graph);
    let (narrowed, relations) = (Vec::new(), Vec::new());
    let mut walk = Walk {
        cfg: &cfg,
        ranges: SecondaryMap::new(),
        passed: SecondaryMap::new(),
        narrowed,
        relations,
        depth: 0,
        has_grown: !cfg.loops.is_empty(),
    };
    let mut round = 0;
    while std::mem::take(&mut walk.has_grown) {
        walk.graph(graph, round, false);
        round += 1;
    }
    walk.graph(graph, round, true);
    graph.settle();
}

/// A sum that outgrew its guard on the way back from a deep recursion would exit in every frame.
fn widen_bounds_after_calls(graph: &mut Graph) {
    let is_call = |val: &Val| matches!(graph[*val].op, Op::Call(_) | Op::Eval { .. });
    for val in graph.placed().map(|(_, val)| val).skip_while(|val| !is_call(val)).collect::<Vec<_>>() {
        if let Op::Bound(_, is_modest) = &mut graph[val].op {
            is_modest.0 = false;
        }
    }
}

/// An integer that is first of all checked as an index needs no other check.
fn drop_bounds_of_indexes(graph: &mut Graph) {
    for block in graph.order.clone() {
        let insts = graph.blocks[block].insts.clone();
        let is_implied = |at: usize| {
            let (bound, later) = (&graph[insts[at]], &insts[at + 1..insts.len().min(at + LOOKAHEAD)]);
            let Op::Bound(limit, _) = bound.op else { return None };
            let user = later.iter().position(|val| graph[*val].args.contains(&bound.args[0]))?;
            let (test, guard) = (&graph[later[user]], &graph[*later.get(user + 1)?]);
            let is_index = test.op == Op::Below && graph[test.args[1]].op == Op::Length;
            let is_guarded = guard.op == Op::Guard(true) && guard.args[0] == later[user];
            let has_one_exit = later[..=user + 1].iter().all(|val| {
                graph[*val]
                    .exit
                    .is_none_or(|exit| Some(exit.snapshot) == bound.exit.map(|exit| exit.snapshot))
            });
            (is_index && is_guarded && has_one_exit && limit >= u32::MAX.into()).then_some(())
        };
        graph.blocks[block].insts =
            (0..insts.len()).filter(|at| is_implied(*at).is_none()).map(|at| insts[at]).collect();
    }
}

impl Walk<'_> {
    fn range(&self, graph: &Graph, val: Val) -> Range {
        match (graph.as_int(val), graph[val].rep) {
            (Some(n), _) => Range::new(n.into(), n.into()),
            (_, Rep::Bool) => self.ranges[val].unwrap_or(Range::new(0, 1)),
            _ => self.ranges[val].unwrap_or(Range::around_zero(int_bound(graph.lang))),
        }
    }

    /// With `edits`, the ranges of parameters are final.
    fn graph(&mut self, graph: &mut Graph, round: usize, edits: bool) {
        for &block in &self.cfg.preorder {
            self.depth = self.cfg.depth(block);
            while let Some((_, val, range)) = self.narrowed.pop_if(|(depth, ..)| *depth >= self.depth) {
                self.ranges[val] = range;
            }
            while self.relations.pop_if(|(depth, ..)| *depth >= self.depth).is_some() {}
            graph.blocks[block].params.iter().for_each(|param| self.ranges[*param] = self.passed[*param]);
            if let Some((condition, holds)) = self.cfg.condition(graph, block) {
                self.assume(graph, condition, holds);
            }
            graph.rewrite_block(block, |editor, val| match editor.graph[val].op {
                Op::Bound(bound, is_modest) => self.bound(editor, val, bound, is_modest.0, edits),
                _ => self.inst(editor.graph, block, val, round, edits),
            });
        }
    }

    /// Where a guard is needed anyway, it asks for a natural number if it can: one test does that, and saves later ones.
    fn bound(&mut self, editor: &mut Editor, val: Val, bound: i64, is_modest: bool, edits: bool) -> Edit {
        let (n, allowed) = (editor.graph[val].args[0], Range::around_zero(bound));
        let range = self.range(editor.graph, n);
        let is_natural = is_modest && Range::NATURAL.is_within(allowed) && !range.is_within(allowed);
        self.narrow(editor.graph, n, if is_natural { Range::NATURAL } else { allowed });
        if !edits {
            return Edit::Keep;
        }
        let guards = [
            (is_natural, Op::Below, Range::NATURAL.high as i64 + 1),
            (!is_natural && range.high > allowed.high, Op::Compare(Compare::Le), bound),
            (!is_natural && range.low < allowed.low, Op::Compare(Compare::Ge), -bound),
        ];
        for (_, test, limit) in guards.into_iter().filter(|(is_needed, ..)| *is_needed) {
            let limit = editor.graph.int(limit);
            editor.guard(test, &[n, limit]);
        }
        Edit::Remove
    }

    fn inst(&mut self, graph: &mut Graph, block: Block, val: Val, round: usize, edits: bool) -> Edit {
        let args = graph[val].args.clone();
        match graph[val].op {
            Op::Jump(to) => self.pass(graph, to, &args, self.cfg.goes_back(block, to).then_some(round)),
            Op::Guard(holds) if edits && self.decide(graph, args[0]) == Some(holds) => {
                return Edit::Replace(graph.flag(holds));
            }
            Op::Guard(holds) => self.assume(graph, args[0], holds),
            Op::Branch { .. } if edits && let Some(holds) = self.decide(graph, args[0]) => {
                graph[val].args[0] = graph.flag(holds)
            }
            Op::Int(op) => {
                let (a, b) = (self.range(graph, args[0]), self.range(graph, args[1]));
                let exact = int_result(op, a, b, args[0] == args[1]);
                let fits = exact.is_within(Range::ANY);
                self.ranges[val] = Some(if fits || graph[val].exit.is_some() {
                    exact.intersection(Range::ANY)
                } else {
                    Range::ANY
                });
                match op {
                    IntOp::Mul if edits && fits => graph[val].exit = None,
                    IntOp::FloorDiv if edits && a.low >= 0 => graph[val].op = Op::Int(IntOp::UnsignedDiv),
                    IntOp::FloorRem | IntOp::UnsignedRem if edits && a.low >= 0 && a.high < b.low => {
                        return Edit::Replace(args[0]);
                    }
                    IntOp::FloorRem if edits && a.low >= 0 => graph[val].op = Op::Int(IntOp::UnsignedRem),
                    _ => {}
                }
            }
            Op::ToIndex => self.ranges[val] = Some(Range::ANY),
            Op::ToInt => self.ranges[val] = Some(Range::around_zero(seen_bound(graph.lang))),
            Op::CodePoint => self.ranges[val] = Some(Range::new(0, char::MAX as i128)),
            Op::ToNatural | Op::Length | Op::StringLength | Op::Class | Op::Query(Query::Position) => {
                self.ranges[val] = Some(Range::NATURAL)
            }
            Op::Count => self.ranges[val] = Some(Range::new(0, MAX_COUNT as i128)),
            _ => {}
        }
        Edit::Keep
    }

    fn pass(&mut self, graph: &Graph, to: Block, args: &[Val], round: Option<usize>) {
        let all = Range::around_zero(int_bound(graph.lang));
        for (&param, &arg) in
            graph.blocks[to].params.iter().zip(args).filter(|(param, _)| graph[**param].rep == Rep::Int)
        {
            let range = self.range(graph, arg).intersection(all);
            let old = self.passed[param].unwrap_or(range);
            let new = old.union(range);
            self.passed[param] = Some(match round.filter(|_| new != old) {
                None => new,
                Some(round) => {
                    self.has_grown = true;
                    let low = if new.low == old.low || round == 0 {
                        new.low
                    } else if new.low >= 0 {
                        0
                    } else {
                        all.low
                    };
                    if round >= WIDENINGS + 2 {
                        all
                    } else {
                        Range::new(
                            low,
                            if new.high == old.high || round < WIDENINGS - 1 { new.high } else { all.high },
                        )
                    }
                }
            });
        }
    }

    /// A comparison of two integers.
    fn comparison(graph: &Graph, condition: Val) -> Option<(&Op, Val, Val)> {
        let is_int =
            |val: &Val| graph[*val].rep == Rep::Int || graph[*val].rep == Rep::Bool && graph.lang == Lang::L;
        let inst = &graph[condition];
        (matches!(inst.op, Op::Compare(_) | Op::Below | Op::KeepsSign) && inst.args.iter().all(is_int))
            .then(|| (&inst.op, graph.resolve(inst.args[0]), graph.resolve(inst.args[1])))
    }

    fn narrow(&mut self, graph: &Graph, val: Val, range: Range) {
        self.narrowed.push((self.depth, val, self.ranges[val]));
        self.ranges[val] = Some(self.range(graph, val).intersection(range));
    }

    fn assume(&mut self, graph: &Graph, condition: Val, holds: bool) {
        let Some((op, a, b)) = Walk::comparison(graph, condition) else { return };
        let compare = match *op {
            Op::Compare(compare) if holds => compare,
            Op::Compare(compare) => compare.negated(),
            Op::Below if holds => {
                self.narrow(graph, a, Range::new(0, Range::ANY.high));
                Compare::Lt
            }
            _ => return,
        };
        if let Compare::Lt | Compare::Gt = compare {
            self.relations.push(if compare == Compare::Lt { (self.depth, a, b) } else { (self.depth, b, a) });
        }
        for (val, compare, other) in [(a, compare, b), (b, compare.mirrored(), a)] {
            let (own, Range { low, high }) = (self.range(graph, val), self.range(graph, other));
            let range = match compare {
                Compare::Lt => Range::new(own.low, high - 1),
                Compare::Le => Range::new(own.low, high),
                Compare::Gt => Range::new(low + 1, own.high),
                Compare::Ge => Range::new(low, own.high),
                Compare::Eq => Range::new(low, high),
                Compare::Ne if low == high => {
                    Range::new(own.low + i128::from(own.low == low), own.high - i128::from(own.high == high))
                }
                Compare::Ne => own,
            };
            self.narrow(graph, val, range);
        }
    }

    fn decide(&self, graph: &Graph, condition: Val) -> Option<bool> {
        let (op, x, y) = Walk::comparison(graph, condition)?;
        let (a, b) = (self.range(graph, x), self.range(graph, y));
        let is_less = a.high < b.low
            || self
                .relations
                .iter()
                .rev()
                .take(MAX_RELATIONS)
                .any(|(_, less, more)| (*less, *more) == (x, y));
        let surely = |compare: Compare| match compare {
            Compare::Lt => is_less,
            Compare::Le => a.high <= b.low,
            Compare::Gt => a.low > b.high,
            Compare::Ge => a.low >= b.high,
            Compare::Eq => a.low == a.high && a == b,
            Compare::Ne => is_less || a.low > b.high,
        };
        match *op {
            Op::Compare(compare) => [true, false]
                .into_iter()
                .find(|holds| surely(if *holds { compare } else { compare.negated() })),
            Op::Below => (a.low >= 0 && is_less).then_some(true),
            _ => (a.low >= 0 && b.low >= 0 || a.low > 0 || b.low > 0).then_some(true),
        }
    }
}

fn int_result(op: IntOp, a: Range, b: Range, is_square: bool) -> Range {
    let divisor = Range::new(b.low.max(1), b.high.max(1));
    match op {
        IntOp::Add => Range::new(a.low + b.low, a.high + b.high),
        IntOp::Sub => Range::new(a.low - b.high, a.high - b.low),
        IntOp::Mul if is_square => Range::new(0, a.product(b).high),
        IntOp::Mul => a.product(b),
        IntOp::FloorDiv | IntOp::UnsignedDiv => {
            let quotients = |n: i128| {
                Range::new(n.div_euclid(divisor.low), n.div_euclid(divisor.low))
                    .union(Range::new(n.div_euclid(divisor.high), n.div_euclid(divisor.high)))
            };
            quotients(a.low).union(quotients(a.high))
        }
        IntOp::FloorRem | IntOp::UnsignedRem => Range::new(0, divisor.high - 1),
        IntOp::SignedDiv => Range::new(-a.high.max(-a.low), a.high.max(-a.low)),
        IntOp::ShiftRight | IntOp::And | IntOp::Xor => Range::ANY,
    }
}

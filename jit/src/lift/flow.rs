//! Control flow: functions, paths that meet, loops and returns.

use super::{Frame, Lifter, MAX_SIZE};
use crate::ir::{Block, Exit, LoopParam, LoopProfile, Op, Reason, Rep, SiteId, SnapshotId, Val};
use crate::passes::simplify;
use crate::profile::Context;
use crate::shape::Shape;
use llc_runtime::Value;
use llc_vm::Position;
use llc_vm::op::{Body, Kind, Operand, Test};

/// A tail call gets an inner loop if it is made this many times for each of the others, and the code so far is small.
const MIN_INNER_TURNS: u32 = 6;
const MAX_PEELED: usize = 1200;

/// A path that waits to go on. Its block has no end yet.
#[derive(Clone)]
pub(super) struct Edge {
    pub block: Block,
    pub snapshot: Option<SnapshotId>,
    pub slots: Vec<Option<Val>>,
}

/// A function that a tail call may jump back to.
#[derive(Clone)]
pub(super) struct LoopHead {
    function: u32,
    block: Block,
    /// For each parameter that does not change, its value.
    invariants: Vec<Option<Val>>,
    /// Whether it is inside another loop of the same function, and serves only some of its calls.
    is_inner: bool,
    /// The unit's size when it was opened.
    size: usize,
    weight: f32,
}

/// A call, with the functions that it reaches by tail calls.
pub(super) struct Scope {
    pub context: Context,
    /// The frame that waits for the result, unless that is the unit's caller.
    pub caller: Option<(SnapshotId, SiteId)>,
    /// The paths that have returned from an inlined call, each with its result in slot 0.
    pub returns: Option<Vec<Edge>>,
    /// The thunk that gets the unit's result.
    pub updates: Option<Val>,
    pub loops: Vec<LoopHead>,
}

impl Scope {
    pub fn new(context: Context) -> Scope {
        Scope { context, caller: None, returns: None, updates: None, loops: Vec::new() }
    }
}

impl Lifter<'_> {
    /// Lifts a function in the current scope. Every path ends, or returns.
    pub(super) fn function(&mut self, function: u32, arguments: Vec<Val>, weight: f32) {
        self.copy_of(function, arguments, weight, None);
    }

    /// With `only_call`, its loop is for the tail call at that op, and for others that change no more.
    fn copy_of(&mut self, function: u32, arguments: Vec<Val>, weight: f32, only_call: Option<u32>) {
        let (body, at) = (self.body(function), Position { function, pc: 0 });
        let (history, whole_history) =
            (self.history(function, self.scope().context), self.history(function, None));
        let mut slots: Vec<Option<Val>> = arguments.into_iter().map(Some).collect();
        slots.resize(body.frame as usize, None);
        self.frames.push(Frame {
            at,
            body,
            history,
            whole_history,
            weight,
            slots,
            waiting: Default::default(),
            site: None,
        });
        let loops = self.may_loop(function);
        let outer = (self.wants_first_turn, self.is_after_first_turn);
        if loops {
            self.open_loop(only_call);
            (self.wants_first_turn, self.is_after_first_turn) = (false, only_call.is_some());
        }
        self.mark();
        self.lift_op();
        while let Some((pc, edges)) = self.frame_mut().waiting.pop_first() {
            if self.size > MAX_SIZE {
                break;
            }
            let frame = self.frame_mut();
            (frame.at.pc, frame.site) = (pc, None);
            self.merge(edges);
            self.lift_op();
        }
        if loops {
            self.scopes.last_mut().and_then(|scope| scope.loops.pop());
            (self.wants_first_turn, self.is_after_first_turn) = outer;
        }
        self.frames.pop();
    }

    /// Takes the current path aside.
    pub(super) fn leave(&mut self) -> Option<Edge> {
        let (block, snapshot) = (self.block.take()?, self.snapshot);
        Some(Edge { block, snapshot, slots: std::mem::take(&mut self.frame_mut().slots) })
    }

    pub(super) fn enter(&mut self, edge: Edge) {
        (self.block, self.snapshot) = (Some(edge.block), edge.snapshot);
        self.frame_mut().slots = edge.slots;
    }

    /// Ends the current path at an op. Branches that it decides by itself are passed, so that it meets no other
    /// path just to part from it again.
    pub(super) fn goto(&mut self, mut pc: u32) {
        if self.block.is_none() {
            return;
        }
        let body = self.frame().body.clone();
        while !self.job.options.count
            && let Some(next) = self.skip(&body, pc)
        {
            pc = next;
        }
        if let Some(edge) = self.leave() {
            self.frame_mut().waiting.entry(pc).or_default().push(edge);
        }
    }

    /// The op after this one, if this one needs no code on the current path.
    fn skip(&mut self, body: &Body, pc: u32) -> Option<u32> {
        let op = &body.ops[pc as usize];
        let outcome = |this: &mut Self, test: Op| {
            let args: Vec<Val> = body.operands(op).iter().map(|operand| this.operand(*operand)).collect();
            let holds = simplify(&mut this.graph, &test, &args)?;
            if let Op::Flag(holds) = this.graph[holds].op { Some(holds) } else { None }
        };
        match op.kind {
            Kind::Jump(to) => Some(to),
            Kind::Move => {
                self.frame_mut().slots[op.target as usize] = Some(self.operand(body.operands(op)[0]));
                Some(pc + 1)
            }
            Kind::Need => (!outcome(self, Op::is(Value::NOTHING))?).then_some(pc + 1),
            Kind::Unless(test, to) => {
                let holds = match test {
                    Test::IsBound => !outcome(self, Op::is(Value::UNBOUND))?,
                    Test::Compare(compare) => outcome(self, Op::Compare(compare))?,
                    Test::Truth => {
                        let condition = self.operand(body.operands(op)[0]);
                        self.constant_truth(condition)?
                    }
                };
                let next = if holds { pc + 1 } else { to };
                (!self.is_pruned(pc, next)).then_some(next)
            }
            Kind::Eval { .. } => {
                let val = self.operand(body.operands(op)[0]);
                self.graph[val].is_evaluated().then_some(pc + 2)
            }
            Kind::Case(table) => {
                let data = self.operand(body.operands(op)[0]);
                self.known_alternative(data, &body.cases[table as usize])
                    .filter(|to| !self.is_pruned(pc, *to))
            }
            _ => None,
        }
    }

    fn merge(&mut self, mut edges: Vec<Edge>) {
        if let [_] = edges[..] {
            return self.enter(edges.remove(0));
        }
        let is_rare = edges.iter().all(|edge| self.graph.blocks[edge.block].is_rare);
        let (block, mut slots) = (self.graph.add_block(is_rare), vec![None; edges[0].slots.len()]);
        // A builtin's site is in its slots.
        self.frame_mut().slots.clone_from(&edges[0].slots);
        let site = self.site();
        let mut columns: Vec<Vec<Val>> = Vec::new();
        for slot in self.frame().body.live_slots(self.at().pc, u32::MAX).map(|slot| slot as usize) {
            let Some(column) = edges.iter().map(|edge| edge.slots[slot]).collect::<Option<Vec<Val>>>() else {
                continue;
            };
            self.size += column.len() / 4;
            let origin = self.unrefined(column[0]);
            slots[slot] = Some(if column.iter().all(|val| *val == column[0]) {
                column[0]
            } else if column.iter().all(|val| self.unrefined(*val) == origin) && !self.are_evaluated(&column)
            {
                origin
            } else if let Some(index) = columns.iter().position(|other| *other == column) {
                self.graph.blocks[block].params[index]
            } else {
                let param = self.graph.add_param(block, Rep::Word, site);
                self.graph[param].evaluated = self.are_evaluated(&column);
                columns.push(column);
                param
            });
        }
        for (index, edge) in edges.iter().enumerate() {
            self.block = Some(edge.block);
            self.push(
                Op::Jump(block),
                &columns.iter().map(|column| column[index]).collect::<Vec<_>>(),
                Rep::None,
            );
        }
        let snapshot =
            edges[0].snapshot.filter(|_| edges.iter().all(|edge| edge.snapshot == edges[0].snapshot));
        self.enter(Edge { block, snapshot, slots });
    }

    fn are_evaluated(&self, vals: &[Val]) -> bool {
        self.lang == llc_bytecode::Lang::Core && vals.iter().all(|val| self.graph[*val].is_evaluated())
    }

    /// The value before any guard narrowed it.
    pub(super) fn unrefined(&self, mut val: Val) -> Val {
        while let Op::Number | Op::ToInt | Op::ToNatural | Op::ToNode(_) | Op::ToEvaluated =
            self.graph[val].op
        {
            val = self.graph[val].args[0];
        }
        val
    }

    /// Which parameters the function's own tail calls pass on as they are.
    fn invariants(&self, only_call: Option<u32>) -> Vec<Option<Val>> {
        let Frame { at, body, slots, .. } = self.frame();
        let arity = self.job.machine.code.functions[at.function as usize].arity;
        let calls: Vec<&[Operand]> = (0..)
            .zip(&body.ops)
            .filter(|(pc, op)| {
                op.kind == Kind::TailCall(at.function) && only_call.is_none_or(|only| only == *pc)
            })
            .map(|(_, op)| body.operands(op))
            .collect();
        let mut invariants = slots[..arity as usize].to_vec();
        for (slot, invariant) in (0..).zip(&mut invariants) {
            let is_passed_on = !calls.is_empty()
                && calls.iter().all(|operands| operands[slot as usize] == Operand::Slot(slot));
            *invariant = invariant.filter(|_| is_passed_on);
        }
        for op in &body.ops {
            let written = match op.kind {
                Kind::Update
                    if slots[op.target as usize].is_some_and(|val| self.graph[val].is_evaluated()) =>
                {
                    continue;
                }
                Kind::Move | Kind::Global(_) | Kind::Compute(_) | Kind::Update => op.target..op.target + 1,
                Kind::Call(_) | Kind::Apply { .. } | Kind::Split(_) | Kind::Unpack { .. } => {
                    op.target..u32::MAX
                }
                _ => continue,
            };
            written.take_while(|slot| *slot < arity).for_each(|slot| invariants[slot as usize] = None);
        }
        invariants
    }

    fn open_loop(&mut self, only_call: Option<u32>) {
        let (function, invariants, site) = (self.at().function, self.invariants(only_call), self.site());
        let is_rare = self.block.is_some_and(|block| self.graph.blocks[block].is_rare);
        let head = LoopHead {
            function,
            block: self.graph.add_block(is_rare),
            invariants,
            is_inner: only_call.is_some(),
            size: self.size,
            weight: self.frame().weight,
        };
        let arguments: Vec<Val> = self.frame().slots.iter().map_while(|slot| *slot).collect();
        self.jump_to_loop(&head, &arguments);
        (self.block, self.snapshot) = (Some(head.block), None);
        let (owned, doubted) =
            (self.job.machine.code.functions[function as usize].owned_leaves(0), self.doubt() >= 2);
        for slot in (0..arguments.len()).filter(|slot| head.invariants[*slot].is_none()) {
            let param = self.graph.add_param(head.block, Rep::Word, site);
            let history = if self.doubt() == 0 { &self.frame().history } else { &self.frame().whole_history };
            let seen = history.parameters.get(slot).filter(|_| !doubted).cloned().unwrap_or(Shape::Any);
            self.graph
                .loop_params
                .insert(param, LoopParam { seen, is_owned: owned.unbounded_shr(slot as u32) & 1 != 0 });
            self.frame_mut().slots[slot] = Some(param);
        }
        let start = self.capture(0, arguments.len() as u32);
        self.graph.loop_profiles.insert(head.block, LoopProfile { start, latches: Vec::new() });
        self.scopes.last_mut().expect("the unit has a scope").loops.push(head);
    }

    fn jump_to_loop(&mut self, head: &LoopHead, arguments: &[Val]) {
        let (at, body) = (Position { function: head.function, pc: 0 }, self.body(head.function));
        let live =
            body.live_slots(0, arguments.len() as u32).map(|slot| (slot, arguments[slot as usize])).collect();
        let snapshot = self.add_snapshot(at, live);
        let changing = arguments.iter().zip(&head.invariants).filter(|(_, invariant)| invariant.is_none());
        let jump =
            self.push(Op::Jump(head.block), &changing.map(|(val, _)| *val).collect::<Vec<_>>(), Rep::None);
        self.graph[jump].exit = Some(Exit { snapshot, reason: Reason::Guard });
        // A guard that is added here speaks of the loop's parameters.
        let site = self.graph.sites[self.graph[jump].site];
        self.graph[jump].site = self.graph.sites.push(crate::ir::Site { at, ..site });
    }

    /// Makes a tail call a jump, if it is to a function whose loop this is in.
    pub(super) fn close_loop(&mut self, function: u32, arguments: &[Val]) -> Option<()> {
        let keeps = |(invariant, argument): (&Option<Val>, &Val)| {
            invariant.is_none_or(|val| self.unrefined(val) == self.unrefined(*argument))
        };
        let mut heads = self.scope().loops.iter().rev().filter(|head| head.function == function);
        let fits = |head: &LoopHead| head.invariants.iter().zip(arguments).all(keeps);
        let is_nested = heads.clone().next()?.is_inner;
        let head = heads.find(|head| !head.is_inner || fits(head))?.clone();
        // Only these were looked at for the invariants. The function may also reach itself as a closure.
        let is_own_call = function == self.at().function && self.op().kind == Kind::TailCall(function);
        if !is_own_call && !fits(&head) {
            return None;
        }
        if is_own_call && !is_nested && self.deserves_inner_loop(&head) {
            self.tally(true);
            self.copy_of(function, arguments.to_vec(), self.frame().weight, Some(self.at().pc));
            return Some(());
        }
        self.push(Op::CheckInterrupt, &[], Rep::None);
        self.tally(true);
        let latch = self.block.map(|block| (block, self.weight() / head.weight));
        self.graph.loop_profiles.entry(head.block).and_modify(|profile| profile.latches.extend(latch));
        self.jump_to_loop(&head, arguments);
        Some(())
    }

    /// Whether the current op is in a loop, and runs on at least half of its turns.
    pub(super) fn runs_on_most_turns(&self) -> bool {
        let innermost = self.scopes.iter().rev().find_map(|scope| scope.loops.last());
        innermost.is_some_and(|head| 2.0 * self.weight() >= head.weight)
    }

    /// One function often does the work of nested loops. The turn that has just been lifted has made the checks that
    /// its inner loop would repeat, so value numbering removes them from a second copy. It has also copied the shared
    /// rows that the loop changes.
    fn deserves_inner_loop(&self, outer: &LoopHead) -> bool {
        let Frame { at, body, history, .. } = self.frame();
        let inner = self.invariants(Some(at.pc));
        let kept = |pc: u32| {
            let passed = (0..).zip(body.operands(&body.ops[pc as usize])).zip(&inner);
            passed
                .filter(|(_, invariant)| invariant.is_some())
                .all(|((slot, operand), _)| *operand == Operand::Slot(slot))
        };
        let calls =
            (0..).zip(&body.ops).filter(|(pc, op)| op.kind == Kind::TailCall(at.function) && kept(*pc));
        let turns = calls.fold(0u32, |sum, (pc, _)| sum.saturating_add(history.count(pc)));
        let keeps_more = inner.iter().flatten().count() > outer.invariants.iter().flatten().count();
        self.job.options.inline
            && (keeps_more || self.wants_first_turn)
            && history.count(at.pc) > turns / 2
            && turns / MIN_INNER_TURNS >= history.count(0).saturating_sub(turns).max(1)
            && self.size - outer.size <= MAX_PEELED
    }

    /// Ends the current scope's call, on this path, with its result.
    pub(super) fn finish(&mut self, result: Val) {
        if self.scope().returns.is_some() {
            let edge = self.leave().map(|edge| Edge { slots: vec![Some(result)], ..edge });
            return self
                .scopes
                .last_mut()
                .and_then(|scope| scope.returns.as_mut())
                .expect("it is inlined")
                .extend(edge);
        }
        if let Some(thunk) = self.scope().updates {
            self.push(Op::UpdateThunk, &[thunk, result], Rep::None);
        }
        let result = self.convert_result(result);
        self.push(Op::Return, &[result], Rep::None);
    }
}

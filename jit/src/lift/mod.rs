//! The VM's ops to IR, by running them on SSA values. This is where the profile becomes guards, and calls are inlined.

mod apply;
mod bits;
mod branches;
mod calls;
mod cases;
mod dicts;
mod fields;
mod flow;
mod inlining;
mod lazy;
mod numbers;
mod reads;
mod strings;
mod updates;

use crate::ir::Effect;
use crate::ir::{Block, Exit, Graph, New, Op, Reason, Rep, Shown, Site, SiteId, Snapshot, SnapshotId, Val};
use crate::native::WORDS;
use crate::passes::simplify;
use crate::profile::{Context, History, Kinds, Profile, Sample};
use crate::shape::Shape;
use crate::units::{Key, UnitId, Units};
use flow::{Edge, Scope};
use llc_bytecode::Lang;
use llc_runtime::node::Shape as NodeShape;
use llc_runtime::value::{CLOSURE, DATA, LIST, VARIANT};
use llc_runtime::{Native, Primitive, Value};
use llc_vm::op::{Body, Compute, Kind, Operand};
use llc_vm::{Builtin, Machine, Position};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::rc::Rc;

/// A longer function stays with the VM: such code mostly runs once.
pub const MAX_OPS: usize = 8000;
/// Instructions, their operands and the slots of snapshots. It bounds compile time, and with it what a unit can
/// allocate between two looks at the heap's limit.
const MAX_SIZE: usize = 100_000;
const _: () = assert!(8 * MAX_SIZE < llc_runtime::INLINE_SLACK);
/// From this compilation on, a unit gets code for the branches that have never been taken, too.
const PRUNED_COMPILATIONS: u32 = 10;
/// From this one on, it no longer trusts that a call's own history says all.
const CONTEXT_COMPILATIONS: u32 = 4;

#[derive(Clone, Copy, Default)]
pub struct Options {
    /// Keep the counts of `--stats`.
    pub count: bool,
    /// Tell the profiler what runs.
    pub mark: bool,
    /// Make an exit of a branch that has never been taken.
    pub prune: bool,
    pub inline: bool,
}

pub struct Job<'a> {
    pub machine: &'a mut Machine,
    pub profile: &'a mut Profile,
    pub units: &'a mut Units,
    pub options: Options,
    pub unit: UnitId,
}

/// What the lifter has done in the hope that the passes would undo it. If they do not, it should do otherwise.
pub enum Passing {
    /// A float is made an integer only to be passed on.
    Result(u32),
    Parameter(u32, usize),
    /// An update takes the product at this level of its path apart, instead of changing its node.
    Fields(Position, usize),
}

pub struct Lifted {
    pub graph: Graph,
    /// The units that it is likely to need.
    pub callees: Vec<UnitId>,
    pub inlined: Vec<u32>,
    pub conversions: Vec<(Val, Passing)>,
}

/// A function that is being lifted.
struct Frame {
    at: Position,
    body: Rc<Body>,
    /// For this call, and for all calls.
    history: Rc<History>,
    whole_history: Rc<History>,
    /// How often it runs for each run of the unit.
    weight: f32,
    slots: Vec<Option<Val>>,
    /// The ways to ops that are still to come.
    waiting: BTreeMap<u32, Vec<Edge>>,
    site: Option<SiteId>,
}

struct Lifter<'a> {
    job: Job<'a>,
    lang: Lang,
    graph: Graph,
    /// Where instructions go. `None` once the path has ended.
    block: Option<Block>,
    /// The last state to which an exit may go back.
    snapshot: Option<SnapshotId>,
    /// With those that a tail call has replaced, which have other paths to finish.
    frames: Vec<Frame>,
    /// One for the unit, and one for each inlined call.
    scopes: Vec<Scope>,
    histories: FxHashMap<(u32, Context), Rc<History>>,
    /// The classes of closures that were not made here.
    classes: FxHashMap<Val, u32>,
    /// The lengths of lists that were changed here.
    lengths: FxHashMap<Val, Val>,
    /// The keys that `get` has searched for.
    fetched: FxHashSet<Val>,
    callees: Vec<UnitId>,
    inlined: Vec<u32>,
    conversions: Vec<(Val, Passing)>,
    /// The ops that inlining has brought.
    inlined_ops: usize,
    /// Whether a large callee has been inlined as the body of a loop.
    has_loop_body: bool,
    /// Whether the turn of the innermost loop has an update that would be in place in later ones, and whether this
    /// is the code for those.
    wants_first_turn: bool,
    is_after_first_turn: bool,
    size: usize,
}

/// Gives `None` if it is too large, or if the profile's revision has changed.
pub fn lift(job: Job) -> Option<Lifted> {
    let (lang, key) = (job.machine.code.lang, job.units.all[job.unit].key.clone());
    let at = Position { function: key.stand_in(), pc: 0 };
    let entry = Site { at, caller: None, shown: Shown::Itself, is_tail_call: true };
    let mut lifter = Lifter {
        graph: Graph::new(lang, key.convention(), entry),
        scopes: vec![Scope::new(job.units.all[job.unit].context)],
        job,
        lang,
        block: None,
        snapshot: None,
        frames: Vec::new(),
        histories: FxHashMap::default(),
        classes: FxHashMap::default(),
        lengths: FxHashMap::default(),
        fetched: FxHashSet::default(),
        callees: Vec::new(),
        inlined: Vec::new(),
        conversions: Vec::new(),
        inlined_ops: 0,
        has_loop_body: false,
        wants_first_turn: false,
        is_after_first_turn: false,
        size: 0,
    };
    lifter.unit(&key);
    let Lifter { graph, callees, inlined, conversions, size, .. } = lifter;
    (size <= MAX_SIZE).then_some(Lifted { graph, callees, inlined, conversions })
}

impl Lifter<'_> {
    fn unit(&mut self, key: &Key) {
        let function = if let Key::Thunk(_) = key { key.function(self.job.machine) } else { key.stand_in() };
        if !self.is_compilable(function) {
            return self.give_up();
        }
        let entry = self.graph.add_block(false);
        self.block = Some(entry);
        let shapes = self.graph.convention.parameters.clone();
        let mut arguments: Vec<Val> = shapes.iter().map(|shape| self.receive(entry, shape)).collect();
        match *key {
            Key::Direct(..) => {}
            Key::Thunk(class) => arguments = self.open_thunk(class, arguments[0]),
            Key::Apply(class, _) => {
                self.classes.insert(arguments[1], class);
            }
        }
        self.function(function, arguments, 1.0);
    }

    fn receive(&mut self, entry: Block, shape: &Shape) -> Val {
        if *shape == Shape::Never {
            return self.graph.constant(Value::ZERO);
        }
        let param = self.graph.add_param(entry, shape.rep(), self.graph.entry_site());
        self.graph[param].evaluated = *shape != Shape::Any;
        if let Shape::Closure(class) = *shape { self.of_class(param, class) } else { param }
    }

    fn give_up(&mut self) {
        (self.size, self.block) = (usize::MAX / 2, None);
    }

    fn body(&mut self, function: u32) -> Rc<Body> {
        self.job.machine.code.body(function, &mut self.job.machine.runtime).clone()
    }

    fn is_compilable(&mut self, function: u32) -> bool {
        let body = self.body(function);
        body.ops.len() <= MAX_OPS
            && self.job.machine.code.functions[function as usize].arity <= 256
            && body.frame as usize <= WORDS / 2
    }

    fn compilations(&self) -> u32 {
        self.job.units.all[self.job.unit].compilations
    }

    fn history(&mut self, function: u32, context: Context) -> Rc<History> {
        let context = context.filter(|_| self.compilations() < CONTEXT_COMPILATIONS);
        let profile = &*self.job.profile;
        // Builtins are shared by all their callers, so their history says nothing.
        let history = || {
            if Builtin::numbers(function) { History::default() } else { profile.history(function, context) }
        };
        self.histories.entry((function, context)).or_insert_with(|| Rc::new(history())).clone()
    }

    fn frame(&self) -> &Frame {
        self.frames.last().expect("a function is being lifted")
    }

    fn frame_mut(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("a function is being lifted")
    }

    fn scope(&self) -> &Scope {
        self.scopes.last().expect("the unit has a scope")
    }

    fn at(&self) -> Position {
        self.frame().at
    }

    fn op(&self) -> llc_vm::op::Op {
        self.frame().body.ops[self.at().pc as usize]
    }

    /// How often guards of the current op have failed for no reason that its history shows.
    fn doubt(&self) -> u8 {
        self.job.profile.doubt(self.at())
    }

    fn sample(&self) -> Sample {
        let (frame, pc) = (self.frame(), self.at().pc);
        let history = if frame.history.count(pc) > 0 && self.doubt() == 0 {
            &frame.history
        } else {
            &frame.whole_history
        };
        history.samples.get(pc as usize).cloned().unwrap_or_default()
    }

    /// How often the current op runs for each run of the unit.
    fn weight(&self) -> f32 {
        let Frame { history, weight, at, .. } = self.frame();
        match history.count(0) {
            0 => *weight,
            runs => weight * history.count(at.pc) as f32 / runs as f32,
        }
    }

    fn may_prune(&self) -> bool {
        self.job.options.prune && self.compilations() < PRUNED_COMPILATIONS
    }

    fn site(&mut self) -> SiteId {
        let Some(frame) = self.frames.last() else { return self.graph.entry_site() };
        frame.site.unwrap_or_else(|| {
            let holds_site = self.job.machine.code.functions[self.at().function as usize].holds_site();
            let shown = match self.frame().slots[0].filter(|_| holds_site) {
                Some(site) => self
                    .graph
                    .as_immediate(site)
                    .map_or(Shown::Argument, |site| Shown::Application(Position::from_value(site))),
                None => Shown::Itself,
            };
            let caller = self.scope().caller.map(|(_, site)| site);
            let site = self.graph.sites.push(Site { at: self.at(), caller, shown, is_tail_call: false });
            *self.frame_mut().site.insert(site)
        })
    }

    /// Adds an instruction as it is.
    fn push(&mut self, op: Op, args: &[Val], rep: Rep) -> Val {
        if op.effect() >= Effect::Lasting {
            self.snapshot = None;
        }
        let (ends_block, site) = (op.ends_block(), self.site());
        let val = self.graph.add(op, args, rep, site);
        self.graph[val].pinned = self.job.profile.is_pinned(self.graph.sites[site].at);
        self.size += 4 + args.len();
        if let Some(block) = self.block {
            self.graph.blocks[block].insts.push(val);
        }
        self.block = self.block.filter(|_| !ends_block);
        val
    }

    fn emit(&mut self, op: Op, args: &[Val], rep: Rep) -> Val {
        simplify(&mut self.graph, &op, args).unwrap_or_else(|| self.push(op, args, rep))
    }

    /// An instruction that may exit.
    fn checked(&mut self, op: Op, args: &[Val], rep: Rep) -> Val {
        simplify(&mut self.graph, &op, args).unwrap_or_else(|| self.exiting(op, args, rep, Reason::Guard))
    }

    fn exiting(&mut self, op: Op, args: &[Val], rep: Rep, reason: Reason) -> Val {
        let snapshot = self.snapshot.unwrap_or_else(|| self.capture(self.at().pc, u32::MAX));
        self.snapshot = Some(snapshot);
        let val = self.push(op, args, rep);
        self.graph[val].exit = Some(Exit { snapshot, reason });
        val
    }

    /// Gives the proof that the test has this outcome.
    fn guard(&mut self, test: Op, args: &[Val], outcome: bool) -> Val {
        let holds = self.emit(test, args, Rep::Bool);
        self.checked(Op::Guard(outcome), &[holds], Rep::None)
    }

    fn exit(&mut self, reason: Reason) {
        self.exiting(Op::Exit, &[], Rep::None, reason);
    }

    /// The slots below `end` that are live at `pc`.
    fn live(&self, pc: u32, end: u32) -> Vec<(u32, Val)> {
        let frame = self.frame();
        frame.body.live_slots(pc, end).filter_map(|slot| Some((slot, frame.slots[slot as usize]?))).collect()
    }

    fn add_snapshot(&mut self, at: Position, slots: Vec<(u32, Val)>) -> SnapshotId {
        self.size += slots.len();
        let caller = self.scope().caller.map(|(snapshot, _)| snapshot);
        self.graph.snapshots.push(Snapshot { at, slots, caller })
    }

    fn capture(&mut self, pc: u32, end: u32) -> SnapshotId {
        self.add_snapshot(Position { pc, ..self.at() }, self.live(pc, end))
    }

    /// The state after the current op, if that gives this result.
    fn capture_after(&mut self, result: Val) -> Exit {
        let (target, pc) = (self.op().target, self.at().pc + 1);
        let kept = self.frame_mut().slots[target as usize].replace(result);
        let snapshot = self.capture(pc, u32::MAX);
        self.frame_mut().slots[target as usize] = kept;
        Exit { snapshot, reason: Reason::Guard }
    }

    /// Puts a narrower form of a value in the slots that hold it.
    fn refine(&mut self, old: Val, new: Val) -> Val {
        if let Some(frame) = self.frames.last_mut().filter(|_| old != new) {
            frame.slots.iter_mut().filter(|slot| **slot == Some(old)).for_each(|slot| *slot = Some(new));
        }
        if let Some(class) = self.classes.get(&old).copied() {
            self.classes.insert(new, class);
        }
        new
    }

    fn node(&mut self, val: Val, tag: u64) -> Val {
        let node = self.checked(Op::ToNode(tag), &[val], Rep::Node(tag));
        self.refine(val, node)
    }

    fn new_node(&mut self, shape: NodeShape, aux: u32, fields: &[Val]) -> Val {
        let rep = match shape {
            NodeShape::Data => Rep::Node(self.graph.data_tag(aux)),
            NodeShape::Closure => Rep::Node(CLOSURE),
            _ => Rep::Word,
        };
        self.push(Op::New(New { shape, aux, is_shared: false }), fields, rep)
    }

    fn share(&mut self, val: Val) {
        if self.lang == Lang::L && self.graph[val].rep.may_point() {
            self.emit(Op::Share, &[val], Rep::None);
        }
    }

    /// Leaves an operation to the runtime.
    fn generic(&mut self, compute: Compute, args: &[Val]) -> Val {
        // A read that is only tried is lifted as the plain one, but must not fail.
        let compute = match self.op().kind {
            Kind::Compute(tried @ Compute::Try(_)) if tried.strict() == compute => tried,
            _ => compute,
        };
        let has_list = args.iter().any(|val| self.graph[*val].rep == Rep::Node(LIST));
        let rep = if strings::gives_list(compute, has_list) { Rep::Node(LIST) } else { Rep::Word };
        let val = self.push(Op::Runtime { compute, takes: self.op().takes }, args, rep);
        self.graph[val].evaluated = !matches!(compute, Compute::Hole(_));
        val
    }

    fn tally(&mut self, is_call: bool) {
        if self.job.options.count {
            self.push(Op::Tally { is_call }, &[], Rep::None);
        }
    }

    fn mark(&mut self) {
        if self.job.options.mark && !Builtin::numbers(self.at().function) {
            self.push(Op::Mark(self.at().function), &[], Rep::None);
        }
    }

    fn operand(&mut self, operand: Operand) -> Val {
        match operand {
            Operand::Const(value) => self.graph.constant(value),
            Operand::Slot(slot) => self.frame().slots[slot as usize].expect("an operand is live"),
        }
    }

    /// Ends the op, on this path, with its result.
    fn give(&mut self, result: Val) {
        let op = self.op();
        self.frame_mut().slots[op.target as usize] = Some(result);
        if matches!(op.kind, Kind::Compute(compute) if compute.is_reduction()) {
            self.tally(false);
        }
        self.goto(self.at().pc + 1);
    }

    /// Lifts the current op. Every path through it ends, or goes to another op.
    fn lift_op(&mut self) {
        let (body, op) = (self.frame().body.clone(), self.op());
        let args: Vec<Val> = body.operands(&op).iter().map(|operand| self.operand(*operand)).collect();
        match op.kind {
            Kind::Move => return self.give(args[0]),
            Kind::Global(global) => return self.global(global),
            Kind::Compute(compute) => return self.compute(compute, &args),
            Kind::Call(function) => return self.call(function, args),
            Kind::TailCall(function) => return self.tail_call(function, args),
            Kind::Apply { tail, lent } => return self.apply(args, tail, lent),
            Kind::Return => return self.finish(args[0]),
            Kind::Abort | Kind::Unmatched(_) => return self.exit(Reason::Passing),
            Kind::Jump(to) => return self.goto(to),
            Kind::Unless(test, to) => return self.branch(test, &args, to),
            Kind::Case(table) => return self.case(args[0], &body.cases[table as usize]),
            Kind::Eval { tail } => return self.eval(args[0], tail),
            Kind::Update => unreachable!("`eval` goes on after its update"),
            Kind::Split(size) | Kind::Unpack { size, .. } => {
                let is_variant = self.lang == Lang::L
                    && op.kind == Kind::Split(size)
                    && (self.graph[args[0]].rep == Rep::Node(VARIANT)
                        || self.sample().inputs[0] == Kinds::VARIANT);
                let node = self.node(args[0], if is_variant { VARIANT } else { DATA });
                let fields = self.unpack(node, size, op.takes);
                (op.target..)
                    .zip(fields)
                    .for_each(|(slot, field)| self.frame_mut().slots[slot as usize] = Some(field));
            }
            Kind::Share => args.into_iter().for_each(|val| self.share(val)),
            Kind::SetGlobal(global) => {
                self.graph.sets_globals = true;
                self.push(Op::SetGlobal(global), &args, Rep::None);
            }
            Kind::Need if self.graph.as_immediate(args[0]) == Some(Value::NOTHING) => {
                return self.exit(Reason::Guard);
            }
            Kind::Need => drop(self.guard(Op::is(Value::NOTHING), &args, false)),
            Kind::Bound(_) => drop(self.guard(Op::is(Value::UNBOUND), &args, false)),
        }
        self.goto(self.at().pc + 1);
    }

    fn compute(&mut self, compute: Compute, args: &[Val]) {
        let result = match compute {
            Compute::Arith(op) => self.arith(op, args),
            Compute::Attempt(op) => return self.attempt(op, args),
            Compute::Negate | Compute::Primitive(Primitive::Floor | Primitive::Sqrt) => {
                self.unary(compute, args[0])
            }
            Compute::Test(test) => self.test(test, args),
            Compute::Index if let Some(field) = self.as_field(args[1]) => {
                return self.read_field(args[0], args[1], field);
            }
            Compute::Index if self.expects_string() => self.character(args[0], args[1]),
            Compute::Primitive(Primitive::Len) if self.expects_string() => self.string_length(args[0]),
            Compute::Index => self.index(args[0], args[1]),
            Compute::Try(read) if self.may_give_up(read) => self.generic(compute, args),
            // Where this fails, the VM takes over, and tries.
            Compute::Try(_) => return self.compute(compute.strict(), args),
            Compute::Primitive(Primitive::Len) => return self.len(args[0]),
            Compute::Primitive(Primitive::Tail) => self.tail(args[0]),
            Compute::List if self.record(args).is_some() => return,
            Compute::List => self.list(args),
            Compute::Append | Compute::Prepend => self.extend(compute, args),
            Compute::Replace => self.replace(args),
            Compute::GetCell => self.cell_content(args[0]),
            Compute::HasResult if self.graph[args[0]].rep != Rep::Word => self.graph.flag(false),
            Compute::Pack(tag) | Compute::Variant(tag) => self.new_node(NodeShape::Data, tag, args),
            Compute::Closure(class) => self.new_node(NodeShape::Closure, class, args),
            Compute::Suspend(class) => self.suspend(class, args),
            Compute::HasResult => return self.has_result(args[0]),
            Compute::Join => self.join(args),
            Compute::Ascribe | Compute::Primitive(Primitive::Print | Primitive::Type) => {
                self.generic(compute, args)
            }
            Compute::ResultOf | Compute::ApplyOther | Compute::NewCell | Compute::SetCell => {
                self.generic(compute, args)
            }
            Compute::Native(native @ (Native::Has | Native::Get)) => return self.look_up(native, args),
            Compute::Native(Native::Ok) if self.doubt() == 0 => {
                self.guard(Op::is(Value::NOTHING), args, false);
                self.new_node(NodeShape::Data, llc_runtime::OK, args)
            }
            Compute::Native(native) if let Some(bits) = self.bits(native, args) => bits,
            Compute::Native(native) => self.native(native, args),
            Compute::Room => self.room(args[0]),
            Compute::Member => self.member(args),
            Compute::Size(kind) => return self.size(kind, args[0]),
            Compute::Hole(_) | Compute::Fill | Compute::BigInt(_) => self.generic(compute, args),
        };
        self.give(result);
    }
}

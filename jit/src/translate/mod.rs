//! G-code to Cranelift's IR, by running a function's ops on descriptions of values instead of values.

mod branches;
mod calls;
mod data;
mod emit;
mod exits;
mod inlining;
mod lazy;
mod lists;
mod merge;
mod numbers;
mod passing;
mod select;
mod state;
mod updates;
mod window;

use crate::backend::Addresses;
use crate::native::{Exit, FrameMap, Reason, Request, WORDS};
use crate::profile::{Profile, Sample};
use crate::shape::{Convention, Shape};
use crate::units::{Key, Units};
use cranelift::codegen::cursor::{Cursor, FuncCursor};
use cranelift::codegen::ir::{
    self, Block, Function, SourceLoc, StackSlot, StackSlotData, StackSlotKind, UserFuncName,
};
use llc_bytecode::Lang;
use llc_runtime::Value;
use llc_vm::op::{Body, Kind, Op, Operand};
use llc_vm::{Builtin, Machine, Position};
use merge::Edge;
use state::{Frame, Id, Known, State, Val};
use std::collections::BTreeMap;
use std::rc::Rc;

/// A longer function stays with the VM: such code mostly runs once.
pub const MAX_OPS: usize = 8000;
/// Bounds compile time, and with it what a unit can allocate between two looks at the heap's limit.
const MAX_INSTRUCTIONS: usize = 100_000;
const _: () = assert!(8 * (MAX_INSTRUCTIONS + 8 * WORDS) < llc_runtime::INLINE_SLACK);
/// From this compilation on, a unit gets code for the ops that have never run, too.
const PRUNED_COMPILATIONS: u32 = 6;

#[derive(Clone, Copy)]
pub struct Options {
    pub count: bool,
    /// Whether an op that has never run becomes an exit.
    pub prune: bool,
    pub inline: bool,
}

pub struct Job<'a> {
    pub machine: &'a mut Machine,
    pub profile: &'a mut Profile,
    pub units: &'a mut Units,
    pub addresses: Addresses,
    pub options: Options,
    pub unit: usize,
}

/// What a source location in the IR stands for.
pub struct Place {
    pub at: Position,
    /// For a call that can collect. The roots are offsets in [`Translation::roots`].
    pub map: Option<FrameMap>,
}

/// What the code has the addresses of.
#[derive(Default)]
pub struct Kept {
    exits: Vec<Rc<Exit>>,
    requests: Vec<Rc<Request>>,
}

pub struct Translation {
    pub function: Function,
    pub places: Vec<Place>,
    pub roots: StackSlot,
    pub kept: Kept,
    pub callees: Vec<usize>,
}

/// Where the results of the function being translated go.
struct Scope {
    /// `None` if they are the unit's result.
    returns: Option<Vec<Edge>>,
    /// The function that a tail call may jump to the start of.
    looping: Option<(u32, Vec<Shape>, Block)>,
}

struct Translator<'a> {
    job: Job<'a>,
    code: FuncCursor<'a>,
    lang: Lang,
    name: u32,
    convention: Convention,
    state: State,
    /// The functions being translated, outermost first, and how many ops they have all brought.
    chain: Vec<u32>,
    size: usize,
    /// The exit for the op at hand, once it has been made.
    exit: Option<Block>,
    /// Where a failed guard goes instead, within an operation that has a slow path.
    fallback: Option<Block>,
    /// The end that all exits share.
    leave: Block,
    roots: StackSlot,
    places: Vec<Place>,
    kept: Kept,
    callees: Vec<usize>,
    forks: Vec<select::Fork>,
    too_large: bool,
}

/// `name` is the unit's number in the module. Gives `None` if it is too large.
pub fn translate(job: Job, name: u32) -> Option<Translation> {
    let (lang, key) = (job.machine.code.lang, job.units.all[job.unit].key.clone());
    let convention = key.convention(lang);
    let mut function = Function::with_name_signature(UserFuncName::user(0, name), convention.signature());
    let roots = function.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 0, 3));
    let leave = function.dfg.make_block();
    let mut translator = Translator {
        job: Job { machine: job.machine, profile: job.profile, units: job.units, ..job },
        code: FuncCursor::new(&mut function),
        lang,
        name,
        convention,
        state: State::default(),
        chain: Vec::new(),
        size: 0,
        exit: None,
        fallback: None,
        leave,
        roots,
        places: Vec::new(),
        kept: Kept::default(),
        callees: Vec::new(),
        forks: Vec::new(),
        too_large: false,
    };
    translator.unit(&key);
    let Translator { places, kept, callees, too_large, .. } = translator;
    (!too_large).then_some(Translation { function, places, roots, kept, callees })
}

impl Translator<'_> {
    fn unit(&mut self, key: &Key) {
        let function = match *key {
            Key::Direct(function, _) => function,
            Key::Thunk(class) => self.job.machine.code.classes[class as usize].function,
            Key::Apply(_, n) => Builtin::Apply { first: n, n }.function(),
        };
        if !self.is_compilable(function) {
            self.too_large = true;
            return;
        }
        self.locate(Position { function, pc: 0 }, None);
        let entry = self.block();
        self.switch(entry);
        let shapes = self.convention.parameters.clone();
        let mut arguments = self.receive_all(entry, &shapes);
        self.prologue();
        let mut scope = Scope { returns: None, looping: None };
        match *key {
            Key::Direct(..) if self.loops(function) => return self.open_loop(function, shapes, &arguments),
            Key::Direct(..) => {}
            Key::Thunk(class) => arguments = self.open_thunk(class, arguments[0]),
            Key::Apply(class, _) => self.learn(arguments[1], Known::Closure(class)),
        }
        self.function(function, &arguments, &mut scope);
    }

    fn body(&mut self, function: u32) -> Rc<Body> {
        self.job.machine.code.body(function, &mut self.job.machine.runtime).clone()
    }

    fn is_compilable(&mut self, function: u32) -> bool {
        let body = self.body(function);
        body.ops.len() <= MAX_OPS
            && 8 * self.job.machine.code.functions[function as usize].arity as usize <= WORDS
            && body.frame as usize <= WORDS
    }

    fn at(&self) -> Position {
        self.state.top().at
    }

    /// Builtins are shared by all their callers, so their history says nothing.
    fn sample(&self) -> Sample {
        if Builtin::numbers(self.at().function) {
            Sample::default()
        } else {
            self.job.profile.sample(self.at())
        }
    }

    fn locate(&mut self, at: Position, map: Option<FrameMap>) {
        self.code.set_srcloc(SourceLoc::new(self.places.len() as u32));
        self.places.push(Place { at, map });
    }

    fn has_run(&self, at: Position) -> bool {
        self.job.profile.sample(at).count > 0
    }

    /// Whether the op is left out, since it has never run although its function has.
    fn is_pruned(&self, at: Position) -> bool {
        self.job.options.prune
            && self.job.units.all[self.job.unit].compilations < PRUNED_COMPILATIONS
            && !Builtin::numbers(at.function)
            && !self.has_run(at)
            && self.has_run(Position { pc: 0, ..at })
    }

    /// Translates a function in a new frame. Every path ends in a jump or a return.
    fn function(&mut self, function: u32, arguments: &[Id], scope: &mut Scope) {
        let body = self.body(function);
        let mut slots: Vec<Option<Id>> = arguments.iter().copied().map(Some).collect();
        slots.resize(body.frame as usize, None);
        self.state.frames.push(Frame { at: Position { function, pc: 0 }, body: body.clone(), slots });
        self.chain.push(function);
        let mut waiting: BTreeMap<u32, Vec<Edge>> = BTreeMap::new();
        let mut next = Some(0);
        while let Some(pc) = next.or_else(|| waiting.keys().next().copied()) {
            if let Some(mut edges) = waiting.remove(&pc) {
                if next.is_some() {
                    edges.insert(0, self.edge());
                }
                self.merge(edges, pc);
            }
            self.too_large |= self.code.func.dfg.num_insts() > MAX_INSTRUCTIONS;
            if self.too_large {
                break;
            }
            self.state.top_mut().at.pc = pc;
            self.exit = None;
            self.locate(self.at(), None);
            next = self.op(&body, &body.ops[pc as usize], scope, &mut waiting);
        }
        self.chain.pop();
    }

    /// Gives the op that control falls through to, if it does.
    fn op(
        &mut self,
        body: &Body,
        op: &Op,
        scope: &mut Scope,
        waiting: &mut BTreeMap<u32, Vec<Edge>>,
    ) -> Option<u32> {
        let pc = self.at().pc;
        if self.is_pruned(self.at()) {
            return self.give_up(Reason::Unreached);
        }
        let ids = self.operands();
        let result = match op.kind {
            Kind::Move => ids[0],
            Kind::Global(global) => self.global(global),
            Kind::Compute(compute) => self.compute(compute, &ids),
            Kind::Call(function) => self.call(function, ids)?,
            Kind::Apply { tail } => self.apply(ids, tail.then_some(scope))?,
            Kind::TailCall(function) => {
                self.tail_call(function, ids, scope);
                return None;
            }
            Kind::Return => {
                self.finish(ids[0], scope);
                return None;
            }
            Kind::Abort => return self.give_up(Reason::Passing),
            Kind::Jump(to) => {
                waiting.entry(to).or_default().push(self.edge());
                return None;
            }
            Kind::Unless(test, to) => return self.branch(test, &ids, to, waiting),
            Kind::Case(table) => {
                self.case(ids[0], &body.cases[table as usize], waiting);
                return None;
            }
            Kind::Eval => {
                self.eval(ids[0]);
                return Some(pc + 2);
            }
            Kind::Update => unreachable!("`eval` does its own update"),
            Kind::Split(n) => return self.split(ids[0], n, op.target),
            Kind::SetGlobal(global) => return self.set_global(global, ids[0]),
            Kind::Need => return self.exclude(ids[0], Value::NOTHING),
            Kind::Bound(_) => return self.exclude(ids[0], Value::UNBOUND),
        };
        self.state.top_mut().slots[op.target as usize] = Some(result);
        Some(pc + 1)
    }

    /// Those of the op at hand.
    fn operands(&mut self) -> Vec<Id> {
        let (body, pc) = (self.state.top().body.clone(), self.at().pc);
        let id = |operand: &Operand| match *operand {
            Operand::Const(value) => self.state.add(Val::Const(value)),
            Operand::Slot(slot) => self.state.top().slots[slot as usize].expect("an operand is live"),
        };
        body.operands(&body.ops[pc as usize]).iter().map(id).collect()
    }

    fn falls_through(&self) -> Option<u32> {
        Some(self.at().pc + 1)
    }

    fn boxed(&mut self, word: ir::Value, known: Known) -> Id {
        self.state.add(Val::Word { register: Some(word), home: None, known })
    }
}

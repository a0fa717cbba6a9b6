//! The IR to Cranelift's. It decides nothing, and needs no machine, so it can run on another thread.
//!
//! The pinned register holds the heap's bump pointer.

mod calls;
mod claims;
mod code;
mod exits;
mod lists;
mod nodes;
mod numbers;
mod queries;
mod roots;
mod stores;
mod strings;
pub mod stubs;
mod values;

pub use code::{Code, signature};

use crate::ir::{self, Cfg, Graph, Op, Rep, SiteId, SnapshotId, Val};
use crate::native::{ClaimRecord, ExitRecord, Request};
use crate::units::UnitId;
use cranelift::codegen::ir::{
    Block, Function, SourceLoc, StackSlot, StackSlotData, StackSlotKind, UserFuncName, Value as Ssa,
};
use cranelift::codegen::isa::TargetFrontendConfig;
use cranelift::prelude::{FunctionBuilder, FunctionBuilderContext, InstBuilder, Variable};
use cranelift_entity::SecondaryMap;
use fixedbitset::FixedBitSet;
use roots::Plan;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// What native code has built in. The addresses hold for one run.
#[derive(Clone, Copy, Default)]
pub struct Addresses {
    pub context: u64,
    /// Of [`crate::native::Frames::newest`].
    pub segment: u64,
    pub heap_top: u64,
    pub heap_limit: u64,
    pub young: (u64, u64),
    pub notes: u64,
    pub empty_buffer: u64,
    pub globals: u64,
    pub interrupt: u64,
    pub stack_limit: u64,
    /// The entries of thunks and closures, and the bytes from one row to the next.
    pub entries: (u64, u64),
    /// For `--stats` and `--profile`, or 0.
    pub allocations: u64,
    pub activity: u64,
    pub stubs: stubs::Stubs,
}

/// What a source location in Cranelift's IR stands for.
pub struct Location {
    pub site: SiteId,
    /// For a call that can collect or fail: the roots, as offsets in [`Emitted::roots`] with their tags, and whether
    /// the site's op is still to run.
    pub frame: Option<(Vec<(i32, u64)>, bool)>,
}

/// What the code has the addresses of.
#[derive(Default)]
pub struct Records {
    exits: Vec<Arc<ExitRecord>>,
    claims: Vec<Arc<ClaimRecord>>,
    requests: Vec<Arc<Request>>,
}

pub struct Emitted {
    pub function: Function,
    pub locations: Vec<Location>,
    pub roots: StackSlot,
    pub records: Records,
}

#[derive(Clone, Copy, Default)]
enum Home {
    #[default]
    None,
    Ssa(Ssa),
    /// The collector may move it, so it is read again after each safepoint.
    Variable(Variable),
}

struct Emitter<'a> {
    graph: &'a Graph,
    unit: UnitId,
    /// The function's number in its module.
    name: u32,
    code: Code<'a>,
    plan: &'a Plan,
    blocks: SecondaryMap<ir::Block, Option<Block>>,
    homes: SecondaryMap<Val, Home>,
    roots: StackSlot,
    /// The values that are in their root slots on the current path.
    saved: FixedBitSet,
    /// Those of them that are nowhere else.
    unloaded: FixedBitSet,
    /// For the head of each loop, whether the loop has a call that is always made.
    loops: FxHashMap<ir::Block, bool>,
    /// For a store into a list, the instruction that gives the elements of its result.
    followers: FxHashMap<Val, Val>,
    /// The instruction that is being emitted.
    current: Val,
    exits: FxHashMap<SnapshotId, exits::SharedExit>,
    own_exits: Vec<exits::SharedExit>,
    failed: Option<Block>,
    /// Where the operation of a claim goes in place of an exit.
    claim_exit: Option<Block>,
    /// It takes the record of a false claim.
    refuted: Option<Block>,
    locations: Vec<Location>,
    records: Records,
}

pub fn emit(
    graph: &Graph,
    unit: UnitId,
    name: u32,
    addresses: &Addresses,
    target: TargetFrontendConfig,
) -> Option<Emitted> {
    let cfg = Cfg::of(graph);
    let plan = Plan::of(graph, &cfg)?;
    let mut function =
        Function::with_name_signature(UserFuncName::user(0, name), signature(&graph.convention));
    let roots = function.create_sized_stack_slot(StackSlotData::new(
        StackSlotKind::ExplicitSlot,
        8 * plan.slot_count,
        3,
    ));
    let mut context = FunctionBuilderContext::new();
    let calls =
        |block: &ir::Block| graph.blocks[*block].insts.iter().any(|val| roots::always_calls(&graph[*val].op));
    let mut emitter = Emitter {
        graph,
        unit,
        name,
        code: Code::new(FunctionBuilder::new(&mut function, &mut context), addresses),
        plan: &plan,
        blocks: SecondaryMap::new(),
        homes: SecondaryMap::new(),
        roots,
        saved: FixedBitSet::new(),
        unloaded: FixedBitSet::new(),
        loops: cfg.loops.iter().map(|a_loop| (a_loop.head, a_loop.blocks.iter().any(calls))).collect(),
        followers: graph
            .placed()
            .filter(|(_, val)| graph[*val].op == Op::Follow)
            .map(|(_, val)| (graph[val].args[0], val))
            .collect(),
        current: graph.last(graph.order[0]),
        exits: FxHashMap::default(),
        own_exits: Vec::new(),
        failed: None,
        claim_exit: None,
        refuted: None,
        locations: Vec::new(),
        records: Records::default(),
    };
    emitter.blocks(&cfg);
    emitter.finish_claims();
    emitter.finish_exits()?;
    let Emitter { code, locations, records, .. } = emitter;
    code.finish(target);
    Some(Emitted { function, locations, roots, records })
}

impl Emitter<'_> {
    fn blocks(&mut self, cfg: &Cfg) {
        let graph = self.graph;
        for &block in &graph.order {
            let made = self.code.block(graph.blocks[block].is_rare);
            for param in &graph.blocks[block].params {
                self.code.param(made, values::type_of(graph[*param].rep));
            }
            self.blocks[block] = Some(made);
        }
        let mut unloaded_after: FxHashMap<ir::Block, FixedBitSet> = FxHashMap::default();
        for &block in &graph.order {
            let made = self.block(block);
            self.code.builder.switch_to_block(made);
            if !cfg.predecessors(block).iter().any(|from| cfg.goes_back(*from, block)) {
                self.code.builder.seal_block(made);
            }
            self.saved.clone_from(self.plan.saved(block));
            self.saved.grow(graph.insts.len());
            self.unloaded.clone_from(&self.saved);
            if self.loops.get(&block) != Some(&true) {
                let mut on_some_way = FixedBitSet::new();
                cfg.predecessors(block)
                    .iter()
                    .filter_map(|from| unloaded_after.get(from))
                    .for_each(|set| on_some_way.union_with(set));
                self.unloaded.intersect_with(&on_some_way);
            }
            for (param, ssa) in
                graph.blocks[block].params.iter().zip(self.code.builder.block_params(made).to_vec())
            {
                self.define(*param, ssa);
            }
            if block == graph.order[0] {
                self.prologue();
            }
            let share_a_test = |a: &Val, b: &Val| {
                [a, b].iter().all(|val| graph[**val].op == Op::Inherit)
                    && graph[*a].args[0] == graph[*b].args[0]
            };
            for run in graph.blocks[block].insts.chunk_by(share_a_test) {
                let val = run[0];
                self.current = val;
                self.locate(graph[val].site, None);
                run.iter().flat_map(|val| &graph[*val].args).for_each(|arg| self.ensure_loaded(*arg));
                if graph[val].op == Op::Inherit {
                    self.inherit(graph[val].args[0], run.iter().map(|val| graph[*val].args[1]));
                } else if let Some(result) = self.operation(&graph[val].op, &graph[val].args, graph[val].rep)
                {
                    self.define(val, result);
                }
            }
            unloaded_after.insert(block, self.unloaded.clone());
        }
    }

    fn block(&self, block: ir::Block) -> Block {
        self.blocks[block].expect("it is in the graph's order")
    }

    fn locate(&mut self, site: SiteId, frame: Option<(Vec<(i32, u64)>, bool)>) {
        self.code.builder.set_srcloc(SourceLoc::new(self.locations.len() as u32));
        self.locations.push(Location { site, frame });
    }

    fn operation(&mut self, op: &Op, args: &[Val], rep: Rep) -> Option<Ssa> {
        Some(match *op {
            Op::Param
            | Op::Const(_)
            | Op::Flag(_)
            | Op::Anchor
            | Op::New(_)
            | Op::Revised
            | Op::SeenNatural
            | Op::Within(..)
            | Op::Bound(..) => {
                unreachable!("it is in no block")
            }
            Op::Number | Op::Arith(..) | Op::Negate(_) | Op::Floor(_) => {
                unreachable!("it has been given a representation")
            }
            Op::Widen => self.float(args[0]),
            Op::ToFloat => self.unbox_float(args[0]),
            Op::ToInt => {
                let (word, exit) = (self.number_or_word(args[0]), self.exit());
                self.code.checked_int(word, self.graph.lang, exit)
            }
            Op::ToNatural => self.natural(args[0]),
            Op::ToIndex => self.position(args[0]),
            Op::ToNode(tag) => {
                let (word, exit) = (self.word(args[0]), self.exit());
                self.code.checked_node(word, tag, exit)
            }
            Op::ToEvaluated => self.unless_thunk(args[0]),
            Op::Int(op) => self.int_op(op, args[0], args[1], self.graph[self.current].exit.is_some()),
            Op::MulHigh(factor) => {
                let (a, b) = (self.int(args[0]), self.code.constant(factor));
                self.code.ins().umulhi(a, b)
            }
            Op::Float(op) => self.float_op(op, args),
            Op::Select => self.select(args, rep),
            Op::Compare(compare) => self.compare(compare, args[0], args[1]),
            Op::Below | Op::KeepsSign => self.int_test(op, args),
            Op::Is(_) | Op::IsInt | Op::IsTruth | Op::HasTag(_) => self.word_test(op, args[0]),
            Op::HasHeader(_)
            | Op::HasShape(_)
            | Op::Count
            | Op::Class
            | Op::Field(_)
            | Op::InCell
            | Op::Length => self.read_node(op, args[0]),
            Op::FieldAt | Op::Element => self.read_at(args[0], args[1], rep),
            Op::Elements { numbers, aliased } => self.elements(args[0], numbers, aliased.0),
            Op::Global(global) => {
                let globals = self.code.constant(self.code.addresses.globals + 8 * u64::from(global));
                self.code.load(globals, 0)
            }
            Op::StringLength => self.string_length(args[0]),
            Op::Character => self.character(args[0], args[1]),
            Op::CodePoint => self.code_point(args[0]),
            Op::Letter => {
                let code = self.int(args[0]);
                self.code.add(code, llc_runtime::value::CHARACTER as i64)
            }
            Op::Spelling => self.spelling(args[0]),
            Op::Query(query) => self.query(query, args[0], args[1]),
            Op::AppendLetter => self.append_letter(args),
            Op::Peek => self.peek(args[0]),
            Op::Argument(index) => self.argument(args[0], index),
            Op::Alloc(new) => self.alloc(new, args, rep),
            Op::List(element, ref fit) => self.list(element, fit, args),
            Op::Extend(ref how) => self.extend(how, args),
            Op::Store { depth, ref keeps, sharing } => {
                return self.store(depth as usize, keeps, sharing, args);
            }
            Op::Room => self.room(args[0]),
            Op::Window => self.window(args[0], args[1], args[2]),
            Op::Runtime { compute, takes } => self.runtime(Some(compute), takes, args),
            Op::Call(ref callee) => self.call(callee, args),
            Op::Eval { tail, polls } => self.eval(args[0], tail.0, polls.0),
            _ => {
                self.effect(op, args);
                return None;
            }
        })
    }

    /// An instruction that gives nothing.
    fn effect(&mut self, op: &Op, args: &[Val]) {
        match *op {
            Op::Guard(holds) => {
                let (flag, exit) = (self.value(args[0]), self.exit());
                self.code.expect(flag, holds, exit);
            }
            Op::Owned => {
                let (is_owned, exit) = (self.is_owned(args[0]), self.exit());
                self.code.expect(is_owned, true, exit);
            }
            Op::Claim(ref claim) => self.claim(claim, args),
            Op::Share => self.share(args[0]),
            Op::Freshen => self.freshen(args[0]),
            Op::Follow => {}
            Op::SetGlobal(global) => {
                let (word, globals) = (
                    self.word(args[0]),
                    self.code.constant(self.code.addresses.globals + 8 * u64::from(global)),
                );
                self.code.store(globals, 0, word);
            }
            Op::CheckThunk => self.check_thunk(args[0]),
            Op::BlackHole(class) => self.black_hole(args[0], class),
            Op::UpdateThunk => self.update_thunk(args[0], args[1]),
            Op::Poll => self.poll(),
            Op::CheckInterrupt => self.check_interrupt(),
            Op::Tally { is_call } => self.tally(is_call),
            Op::Mark(function) => self.mark(function),
            Op::Jump(to) => {
                self.load_for(to, self.loops.get(&to) == Some(&false));
                let params = &self.graph.blocks[to].params;
                let args: Vec<Ssa> = args
                    .iter()
                    .zip(params)
                    .map(|(arg, param)| self.widened(*arg, self.graph[*param].rep))
                    .collect();
                self.code.jump(self.block(to), &args);
            }
            Op::Branch { then, otherwise, .. } => {
                let (flag, then, otherwise) = (self.value(args[0]), self.block(then), self.block(otherwise));
                self.code.ins().brif(flag, then, &[], otherwise, &[]);
            }
            Op::Return => self.finish(args[0]),
            Op::TailCall(ref callee) => self.tail_call(callee, args),
            Op::Exit => {
                let exit = self.exit();
                self.code.jump(exit, &[]);
            }
            _ => unreachable!("{op:?} gives a value"),
        }
    }
}

//! The JIT's IR: basic blocks in SSA form, with guards that carry the VM's state.
//!
//! Values of the languages never change, so reading a list or a product is a pure operation, and there is no model
//! of memory. Ownership has already made sure that nothing reads a value after it was changed in place. Only the
//! address of a list's [`Op::Elements`] goes out of date.
//!
//! An operand may have a narrower [`Rep`] than its user needs. Widening it cannot fail, and is not an instruction.

mod cfg;
mod claim;
mod constant;
mod edit;
mod op;
mod print;
mod verify;

pub use cfg::{Cfg, Loop};
pub use claim::Claim;
pub use constant::Constant;
pub use edit::{Edit, Editor};
pub use op::*;
pub use verify::verify;

use crate::shape::{Convention, Shape, as_int};
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use llc_bytecode::Lang;
use llc_runtime::Value;
use llc_runtime::value::{CLOSURE, DATA, VARIANT};
use llc_vm::Position;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::ops::{Index, IndexMut};

/// An instruction, and the value that it gives.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Val(u32);
entity_impl!(Val, "v");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Block(u32);
entity_impl!(Block, "b");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SnapshotId(u32);
entity_impl!(SnapshotId, "s");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SiteId(u32);
entity_impl!(SiteId, "site");

/// How a value is held. Each widens to those to its right: `Bool`, `Int`, `Float`, `Word`; `Node`, `Word`.
/// Core has no floats, and its truth values are no integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rep {
    /// The instruction gives nothing.
    None,
    Bool,
    /// A whole number within [`crate::shape::int_bound`]. In L-Lang, `-0` is none.
    Int,
    Float,
    /// The address of a node, whose value would have this tag.
    Node(u64),
    /// As the VM holds it.
    Word,
    /// The address of a list's first element.
    Elements,
}

impl Rep {
    pub fn is_number(self, lang: Lang) -> bool {
        matches!(self, Rep::Int | Rep::Float) || self == Rep::Bool && lang == Lang::L
    }

    pub fn may_point(self) -> bool {
        matches!(self, Rep::Node(_) | Rep::Word)
    }

    /// The narrowest that both widen to.
    pub fn join(self, other: Rep, lang: Lang) -> Rep {
        match (self, other) {
            _ if self == other => self,
            (Rep::None, only) | (only, Rep::None) => only,
            _ if !self.is_number(lang) || !other.is_number(lang) => Rep::Word,
            (Rep::Float, _) | (_, Rep::Float) => Rep::Float,
            _ => Rep::Int,
        }
    }
}

/// A frame of the VM.
#[derive(Clone)]
pub struct Snapshot {
    pub at: Position,
    pub slots: Vec<(u32, Val)>,
    /// The frame whose call this is, if that was inlined.
    pub caller: Option<SnapshotId>,
}

/// The op that an instruction comes from.
#[derive(Clone, Copy)]
pub struct Site {
    pub at: Position,
    pub caller: Option<SiteId>,
    /// What a call trace shows for the frame.
    pub shown: Shown,
    /// The op is a tail call, so the frame is gone during it.
    pub is_tail_call: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shown {
    Itself,
    /// A builtin shows the application that it stands for.
    Application(Position),
    /// That application is the unit's first argument.
    Argument,
}

/// Where an update is taken to be in place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trust {
    Nowhere,
    /// In a loop whose first turn has made the copies.
    AfterFirstTurn,
    Everywhere,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// Something that the code counted on is not so, or the op fails.
    Guard,
    /// The same, for a guard that has been moved out of its loop.
    Hoisted,
    /// An update could not be in place. The next code must trust it less than this.
    Shared(Trust),
    /// The branch had never been taken.
    Unreached,
    /// Compiling this unit again would not help.
    Passing,
}

/// Where the VM takes over. It may be some pure ops back, so that many guards share one snapshot.
#[derive(Clone, Copy)]
pub struct Exit {
    pub snapshot: SnapshotId,
    pub reason: Reason,
}

#[derive(Clone)]
pub struct Inst {
    pub op: Op,
    pub args: SmallVec<[Val; 4]>,
    pub rep: Rep,
    pub exit: Option<Exit>,
    /// The guard that makes a load safe.
    pub proof: Option<Val>,
    /// The thunk whose result this call's will be.
    pub updates: Option<Val>,
    pub site: SiteId,
    /// For a word, that it is no thunk.
    pub evaluated: bool,
    /// It has failed outside its loop, and must stay inside.
    pub pinned: bool,
}

#[derive(Clone, Default)]
pub struct BlockData {
    pub params: Vec<Val>,
    /// The last one ends the block. Only a jump passes arguments.
    pub insts: Vec<Val>,
    pub is_rare: bool,
}

/// What is known about a parameter of a loop. Each jump to a loop has an exit, so that passes can check this there.
#[derive(Clone)]
pub struct LoopParam {
    pub seen: Shape,
    pub is_owned: bool,
}

pub struct LoopProfile {
    /// The state in which a turn starts.
    pub start: SnapshotId,
    /// The blocks that jump back, each with its share of the turns.
    pub latches: Vec<(Block, f32)>,
}

pub struct Graph {
    pub lang: Lang,
    pub convention: Convention,
    pub insts: PrimaryMap<Val, Inst>,
    pub blocks: PrimaryMap<Block, BlockData>,
    /// The entry comes first, and only a jump to a loop's head goes back.
    pub order: Vec<Block>,
    pub snapshots: PrimaryMap<SnapshotId, Snapshot>,
    pub sites: PrimaryMap<SiteId, Site>,
    pub loop_params: FxHashMap<Val, LoopParam>,
    /// By their heads.
    pub loop_profiles: FxHashMap<Block, LoopProfile>,
    pub sets_globals: bool,
    /// Closures and thunks that may be in no node, although their code can run.
    pub classes: Vec<u32>,
    /// In the checking mode, the pass that is running.
    pub claimant: Option<&'static str>,
    constants: FxHashMap<(Op, Rep), Val>,
    /// Of the constants that are strings, for printing.
    texts: FxHashMap<Constant, Box<str>>,
    aliases: SecondaryMap<Val, Option<Val>>,
    /// No value that has an alias is still in use.
    is_settled: bool,
}

impl Index<Val> for Graph {
    type Output = Inst;

    fn index(&self, val: Val) -> &Inst {
        &self.insts[val]
    }
}

impl IndexMut<Val> for Graph {
    fn index_mut(&mut self, val: Val) -> &mut Inst {
        &mut self.insts[val]
    }
}

impl Inst {
    /// All that it reads, apart from its snapshot.
    pub fn operands(&self) -> impl Iterator<Item = Val> {
        self.args.iter().copied().chain(self.proof).chain(self.updates)
    }

    pub fn is_evaluated(&self) -> bool {
        self.evaluated || self.rep != Rep::Word
    }
}

impl Graph {
    pub fn new(lang: Lang, convention: Convention, entry: Site) -> Graph {
        Graph {
            lang,
            convention,
            insts: PrimaryMap::new(),
            blocks: PrimaryMap::new(),
            order: Vec::new(),
            snapshots: PrimaryMap::new(),
            sites: PrimaryMap::from_iter([entry]),
            loop_params: FxHashMap::default(),
            loop_profiles: FxHashMap::default(),
            sets_globals: false,
            classes: Vec::new(),
            claimant: None,
            constants: FxHashMap::default(),
            texts: FxHashMap::default(),
            aliases: SecondaryMap::new(),
            is_settled: false,
        }
    }

    pub fn entry_site(&self) -> SiteId {
        SiteId(0)
    }

    /// An instruction that is in no block yet.
    pub fn add(&mut self, op: Op, args: &[Val], rep: Rep, site: SiteId) -> Val {
        let (exit, proof, updates) = (None, None, None);
        self.insts.push(Inst {
            op,
            args: args.into(),
            rep,
            exit,
            proof,
            updates,
            site,
            evaluated: false,
            pinned: false,
        })
    }

    pub fn add_block(&mut self, is_rare: bool) -> Block {
        let block = self.blocks.push(BlockData { is_rare, ..BlockData::default() });
        self.order.push(block);
        block
    }

    pub fn add_param(&mut self, block: Block, rep: Rep, site: SiteId) -> Val {
        let param = self.add(Op::Param, &[], rep, site);
        self.blocks[block].params.push(param);
        param
    }

    fn intern(&mut self, op: Op, rep: Rep) -> Val {
        self.constants.get(&(op.clone(), rep)).copied().unwrap_or_else(|| {
            let val = self.add(op.clone(), &[], rep, SiteId(0));
            self[val].evaluated = true;
            self.constants.insert((op, rep), val);
            val
        })
    }

    /// Constants are in no block. A pointer must be to a node that never moves.
    pub fn constant(&mut self, value: Value) -> Val {
        let constant = Constant::from(value);
        if let Some(text) = value.text() {
            self.texts.entry(constant).or_insert_with(|| text.utf8().into());
        }
        let rep = match constant.class() {
            Some(class) => {
                self.mention(class);
                Rep::Node(CLOSURE)
            }
            None if as_int(value, self.lang).is_some() => Rep::Int,
            None if value.is_scalar() && self.lang == Lang::L => Rep::Float,
            None => Rep::Word,
        };
        self.intern(Op::Const(constant), rep)
    }

    pub fn int(&mut self, n: i64) -> Val {
        let value = if self.lang == Lang::L { Some(Value::number(n as f64)) } else { Value::small_int(n) };
        self.intern(Op::Const(value.expect("it is within the bound").into()), Rep::Int)
    }

    pub fn flag(&mut self, holds: bool) -> Val {
        self.intern(Op::Flag(holds), Rep::Bool)
    }

    pub fn mention(&mut self, class: u32) {
        if self.lang == Lang::Core && !self.classes.contains(&class) {
            self.classes.push(class);
        }
    }

    pub fn as_constant(&self, val: Val) -> Option<Constant> {
        if let Op::Const(constant) = self[val].op {
            Some(constant)
        } else {
            self.as_immediate(val).map(Constant::from)
        }
    }

    /// A constant that points to nothing.
    pub fn as_immediate(&self, val: Val) -> Option<Value> {
        match self[val].op {
            Op::Const(constant) => constant.immediate(),
            Op::Flag(holds) if self.lang == Lang::L => Some(Value::truth(holds)),
            Op::Flag(holds) => Some(if holds { Value::TRUE } else { Value::FALSE }),
            _ => None,
        }
    }

    /// Whether it is held as an integer, or widens to one.
    pub fn is_int(&self, val: Val) -> bool {
        self[val].rep == Rep::Int || self[val].rep == Rep::Bool && self.lang == Lang::L
    }

    pub fn as_int(&self, val: Val) -> Option<i64> {
        let value = self.as_immediate(val).filter(|_| matches!(self[val].rep, Rep::Int | Rep::Bool))?;
        if self.lang == Lang::L { value.as_number().map(|x| x as i64) } else { value.as_int() }
    }

    /// The position that an index of an update in native code stands for, if it is constant.
    pub fn as_position(&self, index: Val) -> Option<i64> {
        self.as_int(index).or_else(|| Some(self.as_immediate(index)?.as_field()?.1 as i64))
    }

    /// The tag of a pointer to data that this constructor has made.
    pub fn data_tag(&self, constructor: u32) -> u64 {
        if self.lang == Lang::L && constructor != 0 { VARIANT } else { DATA }
    }

    /// The fields of a product, data or a closure that this unit makes.
    pub fn as_new(&self, val: Val) -> Option<(New, &[Val])> {
        if let Op::New(new) = self[val].op { Some((new, &self[val].args)) } else { None }
    }

    pub fn list_needs_no_test(&self, list: Val) -> bool {
        let numbers = self[list].args.iter().all(|val| self[*val].rep.is_number(self.lang));
        matches!(&self[list].op, Op::List(_, fit) if *fit == Fit::Anything || *fit == Fit::Number && numbers)
    }

    /// Whether the collector may run, or the run fail, while the frame waits at this instruction.
    pub fn is_safepoint(&self, val: Val) -> bool {
        match &self[val].op {
            Op::List(..) => !self.list_needs_no_test(val),
            Op::Store { sharing, .. } => *sharing != Sharing::Exits,
            Op::Extend(how) => !how.exits,
            Op::AppendLetter | Op::Room | Op::Poll => true,
            other => other.effect() == Effect::Call,
        }
    }

    /// The containers on the path of an update, outermost first.
    pub fn containers(&self, store: Val) -> SmallVec<[Val; 4]> {
        let Inst { op: Op::Store { depth, .. }, args, .. } = &self[store] else {
            unreachable!("it is an update")
        };
        let rest = &args[*depth as usize + 2..];
        let nodes = rest.iter().take_while(|val| matches!(self[**val].rep, Rep::Node(_))).count();
        // The place in a product starts with a node too.
        let nodes = nodes - usize::from(self[rest[nodes]].rep != Rep::Elements);
        args[..1].iter().chain(&rest[..nodes]).copied().collect()
    }

    pub fn last(&self, block: Block) -> Val {
        *self.blocks[block].insts.last().expect("a block has an end")
    }

    /// What the jump that ends `from` passes for the parameter at `index`.
    pub fn passed(&self, from: Block, index: usize) -> Val {
        self[self.last(from)].args[index]
    }

    pub fn successors(&self, block: Block) -> impl Iterator<Item = Block> + use<> {
        let targets = match self[self.last(block)].op {
            Op::Jump(to) => [Some(to), None],
            Op::Branch { then, otherwise, .. } => [Some(then), Some(otherwise)],
            _ => [None, None],
        };
        targets.into_iter().flatten()
    }

    /// The instructions in blocks, in order.
    pub fn placed(&self) -> impl Iterator<Item = (Block, Val)> {
        self.order.iter().flat_map(|block| self.blocks[*block].insts.iter().map(|val| (*block, *val)))
    }

    /// A snapshot and its callers, innermost first.
    pub fn frames(&self, snapshot: SnapshotId) -> impl Iterator<Item = &Snapshot> {
        std::iter::successors(Some(&self.snapshots[snapshot]), |frame| Some(&self.snapshots[frame.caller?]))
    }

    pub fn held(&self, snapshot: SnapshotId) -> impl Iterator<Item = Val> {
        self.frames(snapshot).flat_map(|frame| frame.slots.iter().map(|(_, val)| *val))
    }
}

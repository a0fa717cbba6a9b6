//! The IR's operations, and what passes may do with each.

use super::{Block, Claim, Constant};
use crate::shape::Convention;
use llc_runtime::node::Shape as NodeShape;
use llc_runtime::{Arith, Compare, Native, Value};
use llc_vm::op::Compute;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// Advice from the profile. It does not change what an operation gives, so comparisons ignore it.
#[derive(Clone, Copy, Debug, Eq)]
pub struct Hint(pub bool);

impl PartialEq for Hint {
    fn eq(&self, _: &Hint) -> bool {
        true
    }
}

impl Hash for Hint {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

/// What the numbers at an operation have always been.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Numbers {
    /// The operands and the result.
    pub whole: bool,
    /// Each operand.
    pub natural: [bool; 2],
    /// Both operands are natural, and far from overflowing in a product.
    pub small: bool,
    /// For each operand and the result, that it is natural and below 2^31.
    pub modest: [bool; 3],
}

/// These wrap round. A divisor must be positive, and for the unsigned ones the dividend must not be negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IntOp {
    Add,
    Sub,
    /// With an exit, it checks for overflow.
    Mul,
    FloorDiv,
    FloorRem,
    UnsignedDiv,
    UnsignedRem,
    /// Floored, by any divisor but 0.
    SignedDiv,
    /// These two take the count modulo 64.
    ShiftLeft,
    ShiftRight,
    Xor,
    And,
    Or,
    /// Of the first operand.
    CountOnes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatOp {
    Arith(Arith),
    Negate,
    Floor,
    Sqrt,
    Abs,
    /// `if a < b { a } else { b }`
    Min,
    /// `if a < b { b } else { a }`
    Max,
    Ceil,
    /// A function of the library, on one or two numbers.
    Call(Native),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct New {
    pub shape: NodeShape,
    pub aux: u32,
    pub is_shared: bool,
}

/// A test that a value has a certain L-Lang type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Fit {
    Anything,
    Number,
    Closure,
    Unit,
    String,
    Dict,
    /// With at least one element.
    AnyProduct,
    /// Of the type whose constructors have these tags.
    Declared(std::ops::Range<u32>),
    /// With this element type.
    List(u32),
    /// If its parts are given, a product that has not cached its type yet is checked and gets it.
    Product(u32, Arc<[Fit]>),
}

/// When putting a value into a list or product changes no type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Keeps {
    /// It is a number, and so is what it replaces.
    Number,
    /// It is a number, and the list is known to hold those.
    KnownNumber,
    /// It is a dictionary's value. At position 0 its key is new.
    Anything,
    /// It is a field of declared data, whose type is its constructor's.
    Constructor,
    /// The container's header has this type, and the value fits.
    Type(u32, Fit),
}

/// What an update does about a shared container on its path, or a type that would change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sharing {
    /// It exits to the state before it, as does the [`Op::Owned`] that a late pass puts in front. So it is always in
    /// place, and never calls.
    Exits,
    /// It leaves that to the runtime.
    Calls,
    /// The same, but it copies short containers itself.
    Copies,
}

/// The cases of `@` that native code handles.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Extension {
    pub front: bool,
    /// The list's element type, and the test for a value that leaves it so.
    pub element: u32,
    pub fit: Fit,
    /// A list that has no type yet, which gets the value's.
    pub untyped: bool,
    /// A list that has no buffer yet.
    pub bare: bool,
    /// A list that does not own its buffer.
    pub aliased: bool,
    /// For any other case it exits to the state before it, and so never calls.
    pub exits: bool,
}

/// What the runtime can mostly answer without allocating; see [`llc_runtime::query`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Query {
    /// 1 or 0.
    Equal { strings: Hint },
    /// -1, 0 or 1.
    Order,
    /// An element's first index in a list, or -1.
    Find,
    /// Of a key's value among a dictionary's entries, or 0.
    Position,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    /// The unit that is being compiled.
    Itself,
    /// A unit's number, the address of the word that holds its code or 0, and how it is called.
    Unit(usize, u64, Arc<Convention>),
    /// The closure that is the second operand. The first is the place of the application.
    Closure,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Param,
    Const(Constant),
    Flag(bool),

    // L-Lang's numbers and Core's arithmetic, until the representation pass has chosen between integers and floats.
    Number,
    Arith(Arith, Numbers),
    Negate(Numbers),
    Floor(Numbers),

    // These narrow a value, or exit.
    ToFloat,
    ToInt,
    /// A whole number below 2^32 that is not negative, from a float or any word.
    ToNatural,
    /// A number without its fraction. One that is out of any list's range stays so.
    ToIndex,
    ToNode(u64),
    ToEvaluated,
    /// Exits unless its operand is this.
    Guard(bool),
    /// Exits unless an integer is within this of 0, until the ranges pass has chosen the guards. With the hint, it
    /// may ask for what [`Op::ToNatural`] gives.
    Bound(i64, Hint),
    /// The profile says that this integer is what [`Op::ToNatural`] gives. That becomes a guard in front of its loop,
    /// or is forgotten.
    SeenNatural,
    /// Exits unless nothing else can see this list or product. An update in place counts on that.
    Owned,
    /// Stands for what a branch has shown, as a load's proof.
    Anchor,
    /// In the checking mode, ends the run if this is false.
    Claim(Arc<Claim>),
    /// Exits unless an integer is from the first to the second. It is only ever claimed.
    Within(i64, i64),

    /// An integer as a float, where that is worth sharing or hoisting.
    Widen,
    Int(IntOp),
    /// The high word of the unsigned product with this.
    MulHigh(u64),
    Float(FloatOp),
    Select,
    Compare(Compare),
    /// `0 <= a < b`, for a `b` that is not negative.
    Below,
    /// Whether `a * b`, which is `c`, is not `-0`.
    KeepsSign,
    Is(Constant),
    IsInt,
    /// Whether it is `False` or `True`.
    IsTruth,
    HasTag(u64),
    HasHeader(u64),
    HasShape(NodeShape),

    Count,
    /// A closure's class, or the tag of data.
    Class,
    Field(u32),
    FieldAt,
    Length,
    /// Exits if the list is stale, or with `numbers` if its elements may be anything else.
    Elements {
        numbers: bool,
        aliased: Hint,
    },
    /// The elements of the list that a store has given, right after that store.
    Follow,
    Element,
    /// The first operand, as a part of the second: that is an update in place, or comes from some.
    Revised,
    /// These three exit unless the operand is a string, one that has this index, or one of one character.
    StringLength,
    Character,
    CodePoint,
    /// The string of the character with this number.
    Letter,
    /// See [`Value::spelling`].
    Spelling,
    /// Exits if the runtime has no quick answer.
    Query(Query),
    Global(u32),
    InCell,
    /// The result of a thunk that has been evaluated; anything else as it is.
    Peek,

    /// A node that is only allocated where [`Op::Alloc`] says so, and otherwise by an exit.
    New(New),
    Alloc(New),
    Share,
    /// Shares the second operand if the first, which holds it, is shared.
    Inherit,

    // Each of these three does the usual case itself, and leaves the rest to the runtime. The exit of the last two is
    // to the state *after* them: it is taken if the runtime has made elements stale that are still to be read.
    /// A list literal with this element type.
    List(u32, Fit),
    /// `list @ [value]` or `[value] @ list`.
    Extend(Extension),
    /// The operands are those of `replace`, the nodes on the path below the first, and an address and an index.
    /// A dictionary on the path has two nodes: its own and that of its entries.
    /// If a [`Op::Follow`] comes next, the elements of the outermost list are the last.
    Store {
        depth: u32,
        keeps: Keeps,
        sharing: Sharing,
    },
    /// An empty list that can grow to this length.
    Room,
    /// A part of a list, by its start and its length.
    Window,
    /// `string @ letter`, whose second operand is known to be a string.
    AppendLetter,
    /// Makes a list fresh, and maybe others stale.
    Freshen,
    /// Leaves it to the runtime. `takes` is the VM op's.
    Runtime {
        compute: Compute,
        takes: bool,
    },
    SetGlobal(u32),

    /// If the VM finishes the call with a result that is too wide, the exit is to the state after it.
    Call(Callee),
    /// In tail position it ends the unit, if there is work to do. With `polls` it collects first if that is due.
    Eval {
        tail: Hint,
        polls: Hint,
    },
    /// Leaves the unit unless its operand is an application.
    CheckThunk,
    /// The argument of an application.
    Argument(u32),
    BlackHole(u32),
    UpdateThunk,
    Poll,
    CheckInterrupt,
    /// For `--stats`: counts a call, or else a primitive.
    Tally {
        is_call: bool,
    },
    /// For `--profile`: says which function runs.
    Mark(u32),

    Jump(Block),
    /// `balanced` if each side has had a fair share of the runs.
    Branch {
        then: Block,
        otherwise: Block,
        balanced: bool,
    },
    Return,
    TailCall(Callee),
    Exit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    /// Its value depends on its operands alone. It may be merged, moved and, unless it has an exit, dropped.
    Pure,
    /// It changes nothing, but stays in its place. Unless it is a claim, it may be dropped if it is not used.
    Droppable,
    /// It must run, but running it twice does no harm.
    Repeatable,
    /// An exit must not go back to before it.
    Lasting,
    /// The same, and any other code may run meanwhile.
    Call,
}

impl Op {
    pub fn is(value: Value) -> Op {
        Op::Is(value.into())
    }

    pub fn is_claim(&self) -> bool {
        matches!(self, Op::Claim(_))
    }

    /// Whether it is an update that never copies.
    pub fn is_in_place(&self) -> bool {
        matches!(self, Op::Store { sharing: Sharing::Exits, .. })
    }

    pub fn effect(&self) -> Effect {
        use Op::*;
        match self {
            Const(_) | Flag(_) | Number | Arith(..) | Negate(_) | Floor(_) => Effect::Pure,
            ToFloat | ToInt | ToNatural | ToIndex | ToNode(_) | ToEvaluated | Guard(_) | Bound(..)
            | Within(..) | Revised => Effect::Pure,
            Widen | Int(_) | MulHigh(_) | Float(_) | Select | Compare(_) | Below | KeepsSign => Effect::Pure,
            Is(_) | IsInt | IsTruth | HasTag(_) | HasHeader(_) | HasShape(_) => Effect::Pure,
            Count | Class | Field(_) | FieldAt | Length | Elements { .. } | Element | Global(_) => {
                Effect::Pure
            }
            StringLength | Character | CodePoint | Letter | Spelling | Query(_) => Effect::Pure,
            Param | Anchor | SeenNatural | Follow | InCell | Peek | Argument(_) | New(_) | Alloc(_)
            | Claim(_) => Effect::Droppable,
            Owned | Share | Inherit | List(..) | Room | AppendLetter | Poll | CheckInterrupt | Mark(_) => {
                Effect::Repeatable
            }
            Extend(_) | Store { .. } | Window | SetGlobal(_) | Tally { .. } => Effect::Lasting,
            CheckThunk | BlackHole(_) | UpdateThunk => Effect::Lasting,
            Jump(_) | Branch { .. } => Effect::Repeatable,
            Return | TailCall(_) | Exit => Effect::Lasting,
            Freshen | Runtime { .. } | Call(_) | Eval { .. } => Effect::Call,
        }
    }

    pub fn ends_block(&self) -> bool {
        matches!(self, Op::Jump(_) | Op::Branch { .. } | Op::Return | Op::TailCall(_) | Op::Exit)
    }
}

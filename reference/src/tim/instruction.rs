//! The book's instructions and addressing modes. A frame's slots count from 1.

use crate::lazy::pattern::Shape;
use crate::lazy::store::{self, Branch, Pc, RoutineId, Store};
use crate::lazy::value::tag_name;
use llc_frontend::core::checked::Binary;

pub type FrameSlot = u32;

/// How an instruction names a closure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Arg(FrameSlot),
    /// `Code [Enter (Arg k)]`: a closure that leads to a slot. A thunk is never copied, or its update would be lost.
    Indirect(FrameSlot),
    Label(RoutineId),
    Code(Pc),
    /// `Code` that waits for a value. The book's typed programs never need to tell it from an argument.
    Continuation(Pc),
    IntConst(i64),
    Data(FrameSlot),
}

impl Default for Mode {
    fn default() -> Mode {
        Mode::IntConst(0)
    }
}

pub enum Instruction {
    /// The size of the frame, and how many of its slots are arguments.
    Take(u32, u32),
    Push(Mode),
    Enter(Mode),
    Move(FrameSlot, Mode),
    /// `PushV FramePtr`
    PushFramePtr,
    /// `PushV (IntVConst n)`
    PushConst(i64),
    PopV,
    Op(Binary),
    Neg,
    /// The code for `True`, and that for `False`.
    Cond(Pc, Pc),
    Return,
    PushMarker(FrameSlot),
    UpdateMarkers(u32),
    ReturnConstr(u32),
    /// Sorted by tag.
    Switch(Box<[Branch]>),
    /// Goes on if the top value has this shape, and jumps if not.
    Match(Shape, Pc),
    NoMatch,
    Print,
    Abort,
}

/// What the machine knows of a routine besides its code.
#[derive(Clone, Copy, Default)]
pub struct Linkage {
    /// For a CAF, its slot in the global frame.
    pub slot: Option<FrameSlot>,
    /// For a function, the `Enter` that ends `Push (Arg n); ..; Push (Arg 1); Enter (Label f)`. The code of a
    /// partial application starts as many lines before that as it has arguments.
    pub partial: Option<Pc>,
}

pub struct Code {
    pub store: Store<Instruction>,
    pub main: RoutineId,
    /// By routine.
    pub linkage: Vec<Linkage>,
    /// `Enter (Label main)`
    pub start: Pc,
    /// `Print`, the continuation at the bottom of the stack.
    pub print: Pc,
    /// `PushV FramePtr; Return`, the code of every number.
    pub int_code: Pc,
    /// `ReturnConstr 1` and `ReturnConstr 2`, for the results of comparisons.
    pub truths: [Pc; 2],
    /// `Enter (Arg k)`, for each `k` from 1 on.
    pub indirections: Vec<Pc>,
}

impl Mode {
    fn text(self, store: &Store<Instruction>, start: Pc) -> String {
        match self {
            Mode::Arg(slot) => format!("(Arg {slot})"),
            Mode::Indirect(slot) => format!("(Code [Enter (Arg {slot})])"),
            Mode::Label(routine) => format!("(Label {})", store.routine(routine).label),
            Mode::Code(pc) | Mode::Continuation(pc) => format!("(Code {})", pc - start),
            Mode::IntConst(number) => format!("(IntConst {number})"),
            Mode::Data(slot) => format!("(Data {slot})"),
        }
    }
}

impl store::Instruction for Instruction {
    fn text(&self, store: &Store<Instruction>, start: Pc) -> String {
        match self {
            Instruction::Take(size, arguments) => format!("Take {size} {arguments}"),
            Instruction::Push(mode) => format!("Push {}", mode.text(store, start)),
            Instruction::Enter(mode) => format!("Enter {}", mode.text(store, start)),
            Instruction::Move(slot, mode) => format!("Move {slot} {}", mode.text(store, start)),
            Instruction::PushFramePtr => "PushV FramePtr".into(),
            Instruction::PushConst(number) => format!("PushV (IntVConst {number})"),
            Instruction::PopV => "PopV".into(),
            Instruction::Op(operator) => format!("Op {}", store::operator_names(*operator).1),
            Instruction::Neg => "Op Neg".into(),
            Instruction::Cond(yes, no) => format!("Cond {} {}", yes - start, no - start),
            Instruction::Return => "Return".into(),
            Instruction::PushMarker(slot) => format!("PushMarker {slot}"),
            Instruction::UpdateMarkers(arity) => format!("UpdateMarkers {arity}"),
            Instruction::ReturnConstr(tag) => format!("ReturnConstr {}", tag_name(*tag, &store.constructors)),
            Instruction::Switch(branches) => format!("Switch {}", store::branches_text(branches, start)),
            Instruction::Match(shape, otherwise) => {
                format!("Match {} {}", shape.text(&store.constructors), otherwise - start)
            }
            Instruction::NoMatch => "NoMatch".into(),
            Instruction::Print => "Print".into(),
            Instruction::Abort => "Abort".into(),
        }
    }
}

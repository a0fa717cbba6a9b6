//! The book's instructions. An offset counts from the top of the stack, which is 0.

use crate::lazy::pattern::Shape;
use crate::lazy::store::{self, Branch, Pc, RoutineId, Store};
use crate::lazy::value::tag_name;
use llc_frontend::core::checked::Binary;

pub enum Instruction {
    Pushglobal(RoutineId),
    Pushint(i64),
    Push(usize),
    Mkap,
    Update(usize),
    Pop(usize),
    Slide(usize),
    Alloc(usize),
    Unwind,
    Eval,
    /// `Add`, `Lt` and the rest.
    Binary(Binary),
    Neg,
    /// The code for `True`, and that for `False`.
    Cond(Pc, Pc),
    Pack(u32, usize),
    /// Sorted by tag.
    Casejump(Box<[Branch]>),
    Split(usize),
    /// Goes on if the value on top has this shape. If not, it pops so many entries, and jumps.
    Match(Shape, usize, Pc),
    Nomatch,
    Print,
    Abort,
}

pub struct Code {
    pub store: Store<Instruction>,
    pub main: RoutineId,
    /// `Pushglobal main; Eval; Print`
    pub print: Pc,
    /// `Unwind`, which is the code that `Eval` starts.
    pub unwind: Pc,
}

impl Instruction {
    /// How many entries it pops, and how many it pushes. `Abort` stands for a value, and `Match` matches.
    pub fn effect(&self) -> (usize, usize) {
        use Instruction::*;
        match *self {
            Pushglobal(_) | Pushint(_) | Push(_) | Abort => (0, 1),
            Mkap | Binary(_) => (2, 1),
            Update(_) | Cond(..) | Print => (1, 0),
            Nomatch => (0, 0),
            Pop(count) => (count, 0),
            Slide(count) => (count + 1, 1),
            Alloc(count) => (0, count),
            Unwind | Eval | Neg | Casejump(_) | Match(..) => (1, 1),
            Pack(_, arity) => (arity, 1),
            Split(count) => (1, count),
        }
    }
}

impl store::Instruction for Instruction {
    fn text(&self, store: &Store<Instruction>, start: Pc) -> String {
        match self {
            Instruction::Pushglobal(routine) => format!("Pushglobal {}", store.routine(*routine).label),
            Instruction::Pushint(number) => format!("Pushint {number}"),
            Instruction::Push(offset) => format!("Push {offset}"),
            Instruction::Mkap => "Mkap".into(),
            Instruction::Update(offset) => format!("Update {offset}"),
            Instruction::Pop(count) => format!("Pop {count}"),
            Instruction::Slide(count) => format!("Slide {count}"),
            Instruction::Alloc(count) => format!("Alloc {count}"),
            Instruction::Unwind => "Unwind".into(),
            Instruction::Eval => "Eval".into(),
            Instruction::Binary(operator) => store::operator_names(*operator).0.into(),
            Instruction::Neg => "Neg".into(),
            Instruction::Cond(yes, no) => format!("Cond {} {}", yes - start, no - start),
            Instruction::Pack(tag, arity) => format!("Pack {} {arity}", tag_name(*tag, &store.constructors)),
            Instruction::Casejump(branches) => format!("Casejump {}", store::branches_text(branches, start)),
            Instruction::Split(count) => format!("Split {count}"),
            Instruction::Match(shape, count, otherwise) => {
                format!("Match {} {count} {}", shape.text(&store.constructors), otherwise - start)
            }
            Instruction::Nomatch => "Nomatch".into(),
            Instruction::Print => "Print".into(),
            Instruction::Abort => "Abort".into(),
        }
    }
}

//! G-code in register form. The verifier has fixed the stack's height at every instruction, so each value's
//! slot is known, and a `push` of a slot or a constant becomes an operand of the op that uses it.

use crate::encode::{Cell, Tables};
pub use llc_bytecode::Read;
use llc_bytecode::{CaseTable, Mismatch};
use llc_runtime::{Arith, Compare, Native, Primitive, TypeName, Value};
use std::cell::OnceCell;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Slot(u32),
    /// Never a value that the collector moves.
    Const(Value),
}

/// An operation from values to a value. Arithmetic and truth are those of the program's language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Compute {
    Arith(Arith),
    Attempt(Arith),
    Negate,
    Test(Test),
    List,
    Room,
    Join,
    Append,
    Prepend,
    Index,
    Member,
    Size(TypeName),
    Try(Read),
    Replace,
    Ascribe,
    Primitive(Primitive),
    Native(Native),
    HasResult,
    ResultOf,
    /// L-Lang's application of what is not a closure.
    ApplyOther,
    NewCell,
    GetCell,
    SetCell,
    /// Core's data, or with tag 0 a product.
    Pack(u32),
    /// A value of one of L-Lang's declared types.
    Variant(u32),
    /// These three carry a class.
    Closure(u32),
    Suspend(u32),
    Hole(u32),
    BigInt(i64),
    /// Fills a hole.
    Fill,
}

impl Compute {
    /// For a try, the operation that is tried. They differ only where the try gives up.
    pub fn strict(self) -> Compute {
        match self {
            Compute::Try(Read::Index) => Compute::Index,
            Compute::Try(Read::Len) => Compute::Primitive(Primitive::Len),
            Compute::Try(Read::Arith(op)) => Compute::Arith(op),
            _ => self,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    Truth,
    Compare(Compare),
    IsBound,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Move,
    Global(u32),
    SetGlobal(u32),
    Compute(Compute),
    Need,
    Bound(u32),
    Jump(u32),
    Unless(Test, u32),
    Case(u32),
    /// Writes this many slots, from the target on.
    Split(u32),
    /// The same for a product of `size`, which the pattern of this class of closures asks for.
    Unpack {
        size: u32,
        class: u32,
    },
    /// Marks its operands as having another owner.
    Share,
    /// Replaces an evaluated thunk in its slot by the result, and skips the next op. Otherwise it calls. In tail
    /// position, and if a thunk waits for this frame's result, the call takes the frame's place.
    Eval {
        tail: bool,
    },
    /// Follows `Eval`: updates the thunk with the call's result, and puts that in the thunk's slot.
    Update,
    Call(u32),
    TailCall(u32),
    /// A `Return` follows the tail form, for the cases that keep the frame. `lent` has a bit for each argument that
    /// is still needed afterwards, and so is shared if the callee would own it.
    Apply {
        tail: bool,
        lent: u8,
    },
    Return,
    Abort,
    Unmatched(Mismatch),
}

impl Kind {
    /// See [`Compute::strict`].
    pub fn strict(self) -> Kind {
        if let Kind::Compute(compute) = self { Kind::Compute(compute.strict()) } else { self }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Op {
    pub kind: Kind,
    /// The slot for the result. A callee's frame starts there too.
    pub target: u32,
    pub(crate) operands: (u32, u32),
    /// The height of the stack before it.
    pub height: u32,
    /// The index of its G-code instruction.
    pub origin: u32,
    /// Whether what it reads out of a container is moved out. That is shared if the container is.
    pub takes: bool,
}

/// A decoded function.
pub struct Body {
    pub ops: Vec<Op>,
    pub(crate) operands: Vec<Operand>,
    pub cases: Vec<CaseTable>,
    /// The slots that it may touch.
    pub frame: u32,
    /// Slots below this may be left unwritten, and the collector asks whether they are live.
    /// The others always hold a value, up to the stack's height.
    pub(crate) tracked: u32,
    /// Whether slot 0 holds the place of a call, as in [`crate::Builtin`]s.
    pub(crate) holds_site: bool,
    pub(crate) live: OnceCell<Vec<u128>>,
    pub(crate) cells: Box<[Cell]>,
    pub(crate) tables: Tables,
}

impl Body {
    #[inline]
    pub fn operands(&self, op: &Op) -> &[Operand] {
        &self.operands[op.operands.0 as usize..op.operands.1 as usize]
    }

    /// Points each jump at the op that `new` gives for its target.
    pub(crate) fn retarget(&mut self, new: impl Fn(u32) -> u32) {
        for op in &mut self.ops {
            if let Kind::Jump(to) | Kind::Unless(_, to) = &mut op.kind {
                *to = new(*to);
            }
        }
        self.cases.iter_mut().flat_map(CaseTable::targets_mut).for_each(|to| *to = new(*to));
    }

    /// The functions that it calls by name.
    pub fn callees(&self) -> impl Iterator<Item = u32> {
        self.ops.iter().filter_map(|op| match op.kind {
            Kind::Call(function) | Kind::TailCall(function) => Some(function),
            _ => None,
        })
    }

    /// Calls `visit` on each op that can follow this one.
    pub fn successors(&self, pc: u32, mut visit: impl FnMut(u32)) {
        match self.ops[pc as usize].kind {
            Kind::Jump(to) => visit(to),
            Kind::Unless(_, to) => [pc + 1, to].into_iter().for_each(visit),
            Kind::Case(table) => self.cases[table as usize].targets().for_each(visit),
            Kind::TailCall(_) | Kind::Return | Kind::Abort | Kind::Unmatched(_) => {}
            _ => visit(pc + 1),
        }
    }
}

//! Picks for each op the form that the tight loop runs: one that is specialised to its kinds of operands.

use crate::case::JumpTable;
use crate::fast::{Handler, fused, single};
use crate::monitor::Plain;
use crate::op::{Body, Compute, Kind, Op, Operand, Test};
use crate::stack::Position;
use llc_bytecode::{CaseTable, Lang};
use llc_runtime::{Arith, Compare, Effect, Native, Primitive, TypeName, Value};
use std::rc::Rc;

/// The tight loop enters only frames of up to this many slots, so its stack check needs no size.
pub(crate) const SMALL_FRAME: u32 = 255;

pub(crate) struct Cell {
    pub handler: Handler<Plain>,
    pub fast: Fast,
    pub position: Position,
}

impl Cell {
    pub const fn new(fast: Fast, position: Position) -> Cell {
        Cell { handler: single(&fast), fast, position }
    }
}

/// A slot.
type S = u8;
/// A distance forward, in ops.
type Skip = u32;

#[derive(Clone, Copy)]
pub(crate) struct Slots {
    pub count: u8,
    pub slots: [S; 15],
}

/// Copies, as `(to, from)`, in an order that overwrites nothing still needed.
#[derive(Clone, Copy)]
pub(crate) struct Moves {
    pub count: u8,
    pub pairs: [(S, S); 8],
}

/// What does not fit in a body's cells.
#[derive(Default)]
pub(crate) struct Tables {
    long_moves: Vec<Rc<[(S, S)]>>,
    jumps: Vec<Rc<JumpTable>>,
}

/// Points into a body's [`Tables`].
pub(crate) struct InTables<T: ?Sized>(pub *const T);

impl<T: ?Sized> InTables<T> {
    fn add(table: &mut Vec<Rc<T>>, item: Rc<T>) -> InTables<T> {
        InTables(Rc::as_ptr(table.push_mut(item)))
    }
}

impl<T: ?Sized> Clone for InTables<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: ?Sized> Copy for InTables<T> {}

// SAFETY: it is only ever read, and only the cell that halts is seen by several threads.
unsafe impl<T: ?Sized> Sync for InTables<T> {}

/// The target comes first. `K` marks a constant operand, on the side where the letter stands.
#[derive(Clone, Copy)]
#[repr(u8)]
pub(crate) enum Fast {
    Halt,
    Move(S, S),
    Const(S, Value),
    Global(S, u32),
    Add(S, S, S),
    Sub(S, S, S),
    Mul(S, S, S),
    Div(S, S, S),
    Rem(S, S, S),
    AddK(S, S, f64),
    MulK(S, S, f64),
    DivK(S, S, f64),
    RemK(S, S, u64),
    KSub(S, S, f64),
    KDiv(S, S, f64),
    Floor(S, S),
    Sqrt(S, S),
    Compare(S, S, S, Compare),
    CompareK(S, S, Compare, f64),
    Jump(Skip),
    /// These go on with the next op if the test holds, and skip otherwise.
    Less(S, S, Skip),
    AtMost(S, S, Skip),
    Equal(S, S, Skip),
    Unequal(S, S, Skip),
    LessK(S, Skip, f64),
    AtMostK(S, Skip, f64),
    MoreK(S, Skip, f64),
    AtLeastK(S, Skip, f64),
    EqualK(S, Skip, f64),
    UnequalK(S, Skip, f64),
    /// Compares with `()` or a constructor without fields; the flag says whether equal goes on.
    Nullary(S, bool, Skip, Value),
    /// Compares with a string.
    CompareText(S, Compare, Skip, Value),
    IsBound(S, Skip),
    IsTrue(S, Skip),
    /// Leaves it to the slow path if the slot holds this.
    Not(S, Value),
    Len(S, S),
    Index(S, S, S),
    IndexK(S, S, u32),
    /// An index that moves the element out.
    Take(S, S, S),
    TakeK(S, S, u32),
    /// An index that is a string, and whether the element is moved out.
    Named(S, S, bool, Value),
    /// The same, for a field of data.
    Field(S, S, bool, Value),
    Member(S, S, S, Value),
    Size(S, S, TypeName),
    /// The size, and whether the elements are moved out.
    Unpack(S, S, u8, bool),
    /// The same, for what a `switch` has matched.
    Open(S, S, u8, bool),
    Switch(S, InTables<JumpTable>),
    Share(S),
    ShareAll(Slots),
    Tail(S, S),
    Append(S, S, S),
    Prepend(S, S, S),
    Join(S, S, S),
    Replace(S, S, S, S),
    Replace2(S, S, [S; 2], S),
    Replace3(S, S, [S; 3], S),
    ReplaceAny(S, Slots),
    Native(S, Slots, Native),
    GetCell(S, S),
    List(S, Slots),
    Pack(S, Slots, u32),
    Variant(S, Slots, u32),
    Closure(S, Slots, u32),
    Suspend(S, Slots, u32),
    Int(S, S, S, Arith),
    IntK(S, S, Arith, i64),
    IntTest(S, S, Compare, Skip),
    IntTestK(S, Compare, Skip, i64),
    Attempt(S, S, S, Arith),
    AttemptK(S, S, Arith, Value),
    /// Up to two alternatives, each as a key and a skip; see [`case_key`].
    Case(S, [u16; 2], [u64; 2]),
    /// Any more, or a default.
    LongCase(S, InTables<JumpTable>),
    Split(S, S, u8),
    Eval(S, S),
    TailEval(S, S),
    Update(S, S),
    Call(S, Moves, u32),
    TailCall(Moves, u32),
    /// A tail call of the same function, which is this far back.
    Loop(Moves, u32),
    /// A call, or with no slot a tail call, with many moves.
    LongCall(Option<S>, u32, InTables<[(S, S)]>),
    /// Whether it is in tail position, the closure, the arguments, and which of those are lent.
    Apply(S, bool, S, Slots, u8),
    Return(S),
    ReturnK(Value),
    /// This stays last.
    Slow,
}

impl Fast {
    /// The number of its variant.
    #[inline(always)]
    pub const fn form(&self) -> u8 {
        // SAFETY: `repr(u8)` puts that first.
        unsafe { std::ptr::from_ref(self).cast::<u8>().read() }
    }

    /// An op of this form, with zeros for its operands.
    pub const fn blank(form: u8) -> Fast {
        let mut bytes = [0; size_of::<Fast>()];
        bytes[0] = if form < Fast::Slow.form() { form } else { Fast::Slow.form() };
        // SAFETY: every operand may be zero. It is only run at compile time, where that is checked.
        unsafe { std::mem::transmute::<[u8; size_of::<Fast>()], Fast>(bytes) }
    }
}

pub(crate) fn encode(body: &mut Body, function: u32, lang: Lang) {
    let mut tables = Tables::default();
    let cell = |(pc, op): (u32, &Op)| {
        let position = Position { function, pc };
        let fast = match op.kind {
            Kind::Call(_) | Kind::TailCall(_) => call(body, op, position, &mut tables),
            Kind::Case(table) => {
                case(&body.cases[table as usize], body.operands(op)[0], pc, lang, &mut tables)
            }
            _ => fast(body, op, position, lang),
        };
        Cell::new(fast.unwrap_or(Fast::Slow), position)
    };
    body.cells = (0..).zip(&body.ops).map(cell).collect();
    body.tables = tables;
    for next in 1..body.cells.len() {
        body.cells[next - 1].handler = fused(&body.cells[next - 1].fast, &body.cells[next].fast);
    }
}

fn case(table: &CaseTable, subject: Operand, pc: u32, lang: Lang, tables: &mut Tables) -> Option<Fast> {
    if let ([a, b] | [a @ b], None, Lang::Core) = (&table.alternatives[..], table.otherwise, lang) {
        let skips = [(a.to - pc).try_into().ok()?, (b.to - pc).try_into().ok()?];
        return Some(Fast::Case(
            slot(subject)?,
            skips,
            [case_key(a.tag, a.fields), case_key(b.tag, b.fields)],
        ));
    }
    let (subject, jumps) =
        (slot(subject)?, InTables::add(&mut tables.jumps, JumpTable::new(table, pc, lang)?.into()));
    Some(if lang == Lang::L { Fast::Switch(subject, jumps) } else { Fast::LongCase(subject, jumps) })
}

/// What an alternative matches: the value itself if it has no fields, else its header.
fn case_key(tag: u32, fields: u32) -> u64 {
    use llc_runtime::node::{Shape, header};
    if fields == 0 { Value::nullary(tag).bits() } else { header(Shape::Data, fields as usize, tag) }
}

fn slot(operand: Operand) -> Option<S> {
    if let Operand::Slot(slot) = operand { slot.try_into().ok() } else { None }
}

fn scalar(operand: Operand) -> Option<Value> {
    if let Operand::Const(value) = operand { Some(value).filter(|value| value.is_scalar()) } else { None }
}

fn string(operand: Operand) -> Option<Value> {
    if let Operand::Const(value) = operand { Some(value).filter(|value| value.is_string()) } else { None }
}

fn field(operand: Operand) -> Option<Value> {
    if let Operand::Const(value) = operand { value.as_field().map(|_| value) } else { None }
}

fn slots(operands: &[Operand]) -> Option<Slots> {
    let mut all = Slots { count: operands.len().try_into().ok()?, slots: [0; 15] };
    for (index, operand) in operands.iter().enumerate() {
        *all.slots.get_mut(index)? = slot(*operand)?;
    }
    Some(all)
}

/// Orders the copies of `operands` to the slots from `first` on. `spare` breaks cycles.
fn moves(first: u32, operands: &[Operand], spare: u32) -> Option<Vec<(S, S)>> {
    let mut waiting = Vec::new();
    for (to, from) in (first..).zip(operands) {
        waiting.push((S::try_from(to).ok()?, slot(*from)?));
    }
    waiting.retain(|(to, from)| to != from);
    let mut done = Vec::new();
    while !waiting.is_empty() {
        let free = waiting.iter().position(|(to, _)| waiting.iter().all(|(_, from)| from != to));
        done.push(match free {
            Some(index) => waiting.remove(index),
            None => {
                let (spare, blocked) = (S::try_from(spare).ok()?, waiting[0].0);
                waiting.iter_mut().filter(|(_, from)| *from == blocked).for_each(|(_, from)| *from = spare);
                (spare, blocked)
            }
        });
    }
    Some(done)
}

fn call(body: &Body, op: &Op, at: Position, tables: &mut Tables) -> Option<Fast> {
    let (above, function) = match op.kind {
        Kind::Call(function) => (Some(S::try_from(op.target).ok()?), function),
        Kind::TailCall(function) => (None, function),
        _ => return None,
    };
    let all = moves(above.map_or(0, u32::from), body.operands(op), body.frame - 1)?;
    let mut moves = Moves { count: all.len() as u8, pairs: [(0, 0); 8] };
    let Some(pairs) = moves.pairs.get_mut(..all.len()) else {
        return Some(Fast::LongCall(above, function, InTables::add(&mut tables.long_moves, all.into())));
    };
    pairs.copy_from_slice(&all);
    Some(match above {
        Some(above) => Fast::Call(above, moves, function),
        None if function == at.function => Fast::Loop(moves, at.pc),
        None => Fast::TailCall(moves, function),
    })
}

fn fast(body: &Body, op: &Op, at: Position, lang: Lang) -> Option<Fast> {
    let (operands, to) = (body.operands(op), S::try_from(op.target).ok()?);
    let first = || slot(operands[0]);
    Some(match (op.kind.strict(), operands) {
        (Kind::Move, [Operand::Const(value)]) => Fast::Const(to, *value),
        (Kind::Move, _) => Fast::Move(to, first()?),
        (Kind::Global(global), _) => Fast::Global(to, global),
        (Kind::Compute(Compute::Arith(arith)), &[a, b]) if lang == Lang::L => arithmetic(arith, to, a, b)?,
        (Kind::Compute(compute), _) => match value(compute, to, operands, lang)? {
            Fast::Index(to, a, index) if op.takes => Fast::Take(to, a, index),
            Fast::IndexK(to, a, index) if op.takes => Fast::TakeK(to, a, index),
            Fast::Named(to, a, _, name) => Fast::Named(to, a, op.takes, name),
            Fast::Field(to, a, _, field) => Fast::Field(to, a, op.takes, field),
            other => other,
        },
        (Kind::Share, [_]) => Fast::Share(first()?),
        (Kind::Share, _) => Fast::ShareAll(slots(operands)?),
        (Kind::Unpack { size, .. }, _) => Fast::Unpack(to, first()?, size.try_into().ok()?, op.takes),
        (Kind::Need, _) => Fast::Not(first()?, Value::NOTHING),
        (Kind::Bound(_), _) => Fast::Not(first()?, Value::UNBOUND),
        (Kind::Jump(target), _) => Fast::Jump(target - at.pc),
        (Kind::Unless(test, target), _) => branch(test, operands, target - at.pc, lang)?,
        (Kind::Split(n), _) if lang == Lang::L => {
            Fast::Open(to, first()?, (op.target + n <= SMALL_FRAME).then_some(n as u8)?, op.takes)
        }
        (Kind::Split(n), _) => Fast::Split(to, first()?, (op.target + n <= SMALL_FRAME).then_some(n as u8)?),
        (Kind::Eval { tail: false }, _) => Fast::Eval(to, first()?),
        (Kind::Eval { tail: true }, _) => Fast::TailEval(to, first()?),
        (Kind::Update, _) => Fast::Update(to, slot(operands[1])?),
        (Kind::Apply { tail, lent }, [_, arguments @ ..]) => {
            Fast::Apply(to, tail, first()?, slots(arguments)?, lent)
        }
        (Kind::Return, [Operand::Const(value)]) => Fast::ReturnK(*value),
        (Kind::Return, _) => Fast::Return(first()?),
        _ => return None,
    })
}

fn arithmetic(arith: Arith, to: S, a: Operand, b: Operand) -> Option<Fast> {
    if let (Some(a), Some(b)) = (slot(a), slot(b)) {
        return Some([Fast::Add, Fast::Sub, Fast::Mul, Fast::Div, Fast::Rem][arith as usize](to, a, b));
    }
    let on_left = slot(a).is_none();
    let (x, k) =
        if on_left { (slot(b)?, scalar(a)?.as_number()?) } else { (slot(a)?, scalar(b)?.as_number()?) };
    Some(match (arith, on_left) {
        (Arith::Add, _) => Fast::AddK(to, x, k),
        (Arith::Mul, _) => Fast::MulK(to, x, k),
        (Arith::Sub, false) => Fast::AddK(to, x, -k),
        (Arith::Sub, true) => Fast::KSub(to, x, k),
        (Arith::Div, false) => Fast::DivK(to, x, k),
        (Arith::Div, true) => Fast::KDiv(to, x, k),
        (Arith::Rem, false) => Fast::RemK(to, x, llc_runtime::number::as_natural(k).filter(|k| *k > 0)?),
        (Arith::Rem, true) => return None,
    })
}

fn value(compute: Compute, to: S, operands: &[Operand], lang: Lang) -> Option<Fast> {
    let all = slots(operands);
    let plain = all.as_ref().map(|all| &all.slots[..operands.len()]);
    Some(match (compute, plain) {
        (Compute::Arith(arith), Some(&[a, b])) => Fast::Int(to, a, b, arith),
        (Compute::Arith(arith), _) => {
            Fast::IntK(to, slot(operands[0])?, arith, scalar(operands[1])?.as_int()?)
        }
        (Compute::Attempt(arith), Some(&[a, b])) => Fast::Attempt(to, a, b, arith),
        (Compute::Attempt(arith), _) => Fast::AttemptK(to, slot(operands[0])?, arith, scalar(operands[1])?),
        (Compute::Test(_), _) if lang == Lang::Core => return None,
        (Compute::Test(Test::Compare(compare)), Some(&[a, b])) => Fast::Compare(to, a, b, compare),
        (Compute::Test(Test::Compare(compare)), _) => {
            Fast::CompareK(to, slot(operands[0])?, compare, scalar(operands[1])?.as_number()?)
        }
        (Compute::Negate, Some(&[a])) => Fast::KSub(to, a, -0.0),
        (Compute::Primitive(Primitive::Len), Some(&[a])) => Fast::Len(to, a),
        (Compute::Primitive(Primitive::Tail), Some(&[a])) => Fast::Tail(to, a),
        (Compute::Primitive(Primitive::Floor), Some(&[a])) => Fast::Floor(to, a),
        (Compute::Primitive(Primitive::Sqrt), Some(&[a])) => Fast::Sqrt(to, a),
        (Compute::Index, Some(&[a, b])) => Fast::Index(to, a, b),
        (Compute::Index, _) if let Some(name) = string(operands[1]) => {
            Fast::Named(to, slot(operands[0])?, false, name)
        }
        (Compute::Index, _) if let Some(field) = field(operands[1]) => {
            Fast::Field(to, slot(operands[0])?, false, field)
        }
        (Compute::Member, _) => Fast::Member(to, slot(operands[0])?, slot(operands[1])?, field(operands[2])?),
        (Compute::Size(kind), Some(&[a])) => Fast::Size(to, a, kind),
        (Compute::Native(native), _) if native.effect() != Effect::Acts && native != Native::Show => {
            Fast::Native(to, all?, native)
        }
        (Compute::Index, _) => {
            let index = llc_runtime::number::as_natural(scalar(operands[1])?.as_number()?)?;
            Fast::IndexK(to, slot(operands[0])?, index.try_into().ok()?)
        }
        (Compute::Append, Some(&[a, b])) => Fast::Append(to, a, b),
        (Compute::Prepend, Some(&[a, b])) => Fast::Prepend(to, a, b),
        (Compute::Join, Some(&[a, b])) => Fast::Join(to, a, b),
        (Compute::Replace, Some(&[a, b, c])) => Fast::Replace(to, a, b, c),
        (Compute::Replace, Some(&[a, i, j, c])) => Fast::Replace2(to, a, [i, j], c),
        (Compute::Replace, Some(&[a, i, j, k, c])) => Fast::Replace3(to, a, [i, j, k], c),
        (Compute::Replace, _) => Fast::ReplaceAny(to, all?),
        (Compute::GetCell, Some(&[a])) => Fast::GetCell(to, a),
        (Compute::List, _) => Fast::List(to, all?),
        (Compute::Pack(tag), _) => Fast::Pack(to, all?, tag),
        (Compute::Variant(tag), _) => Fast::Variant(to, all?, tag),
        (Compute::Closure(class), _) => Fast::Closure(to, all?, class),
        (Compute::Suspend(class), _) => Fast::Suspend(to, all?, class),
        _ => return None,
    })
}

fn branch(test: Test, operands: &[Operand], skip: Skip, lang: Lang) -> Option<Fast> {
    let (mut compare, mut a, mut b) = match (test, lang) {
        (Test::IsBound, _) => return Some(Fast::IsBound(slot(operands[0])?, skip)),
        (Test::Truth, Lang::Core) => return Some(Fast::IsTrue(slot(operands[0])?, skip)),
        (Test::Truth, Lang::L) => (Compare::Ne, operands[0], Operand::Const(Value::ZERO)),
        (Test::Compare(compare), _) => (compare, operands[0], operands[1]),
    };
    if slot(a).is_none() {
        (compare, a, b) = (compare.mirrored(), b, a);
    }
    let a = slot(a)?;
    Some(match (slot(b), lang) {
        (Some(b), Lang::Core) => Fast::IntTest(a, b, compare, skip),
        (None, Lang::Core) => Fast::IntTestK(a, compare, skip, scalar(b)?.as_int()?),
        (Some(b), Lang::L) => match compare {
            Compare::Eq => Fast::Equal(a, b, skip),
            Compare::Ne => Fast::Unequal(a, b, skip),
            Compare::Lt => Fast::Less(a, b, skip),
            Compare::Le => Fast::AtMost(a, b, skip),
            Compare::Gt => Fast::Less(b, a, skip),
            Compare::Ge => Fast::AtMost(b, a, skip),
        },
        (None, Lang::L)
            if let (Operand::Const(b), Compare::Eq | Compare::Ne) = (b, compare)
                && b.as_nullary().is_some() =>
        {
            Fast::Nullary(a, compare == Compare::Eq, skip, b)
        }
        (None, Lang::L) if let Some(text) = string(b) => Fast::CompareText(a, compare, skip, text),
        (None, Lang::L) => {
            let forms =
                [Fast::EqualK, Fast::UnequalK, Fast::LessK, Fast::AtMostK, Fast::MoreK, Fast::AtLeastK];
            forms[compare as usize](a, skip, scalar(b)?.as_number()?)
        }
    })
}

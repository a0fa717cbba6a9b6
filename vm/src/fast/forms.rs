//! What each form of op does. It handles its common case, and changes nothing if that does not apply: then
//! [`crate::Machine::step`] runs the op.
//!
//! Every tagged word is a NaN, so arithmetic tests its result instead of its operands, and a comparison that
//! finds neither order leaves it to the slow path.

use super::handlers::{General, Mode, handler};
use super::slots::{gather, scatter, shuffle};
use super::{Context, Stop, dispatch};
use crate::call::{Leaves, black_hole, share_some, take_apart};
use crate::code::Func;
use crate::compute::attempt;
use crate::encode::{Cell, Fast, Slots};
use crate::monitor::Monitor;
use crate::stack::{Frame, MARGIN};
use llc_runtime::data::expected_position;
use llc_runtime::node::{Node, Shape, flag};
use llc_runtime::number::{as_index, as_natural, remainder};
use llc_runtime::value::{CLOSURE, DATA, STRING, THUNK, VARIANT};
use llc_runtime::{Compare, Native, Runtime, Value};
use std::sync::atomic::Ordering;

/// A `match` on the op, of which each instance of [`run`] gets only the arm for its form.
macro_rules! arm_of {
    ($form:ident, $op:expr, $($pattern:pat => $arm:expr,)*) => {$(
        #[allow(unused_variables, reason = "the first test looks only at the form")]
        if const { matches!(Fast::blank($form), $pattern) } {
            let $pattern = $op else { std::hint::unreachable_unchecked() };
            $arm
        }
    )*};
}

/// # Safety
/// The arguments must be those of a running machine, at an op of this form.
#[inline(always)]
pub(super) unsafe fn run<const FORM: u8, M: Monitor, U: Mode>(
    mut ip: *const Cell,
    mut base: *mut Value,
    mut dump: *mut Frame,
    fuel: u32,
    context: &mut Context<M>,
) -> Stop {
    macro_rules! next {
        () => {
            return dispatch(ip, base, dump, fuel, context)
        };
    }
    macro_rules! stop {
        ($why:expr) => {
            return context.stop(Frame { ip, base }, dump, $why)
        };
    }
    macro_rules! slot {
        ($slot:expr) => {
            *base.add($slot as usize)
        };
    }
    macro_rules! number {
        ($slot:expr) => {
            base.add($slot as usize).cast::<f64>().read()
        };
    }
    // What follows may call the runtime.
    macro_rules! uncommon {
        () => {
            if !U::IS_GENERAL {
                std::hint::cold_path();
                return handler::<FORM, M, General>(ip, base, dump, fuel, context);
            }
        };
    }
    macro_rules! int {
        ($slot:expr) => {{
            if !slot!($slot).is_scalar() {
                uncommon!();
            }
            or_slow!(slot!($slot).as_int())
        }};
    }
    macro_rules! go {
        (1) => {
            return U::fall_through(ip.add(1), base, dump, fuel, context)
        };
        ($skip:expr) => {{
            ip = ip.add($skip as usize);
            next!()
        }};
    }
    macro_rules! or_slow {
        ($option:expr) => {{
            let Some(value) = $option else {
                std::hint::cold_path();
                stop!(Stop::Slow);
            };
            value
        }};
    }
    macro_rules! ensure {
        ($holds:expr) => {
            or_slow!($holds.then_some(()))
        };
    }
    macro_rules! give {
        ($to:expr, $value:expr) => {{
            slot!($to) = $value;
            go!(1)
        }};
    }
    macro_rules! give_number {
        ($to:expr, $number:expr) => {{
            let result: f64 = $number;
            ensure!(!result.is_nan());
            base.add($to as usize).cast::<f64>().write(result);
            go!(1)
        }};
    }
    macro_rules! give_new {
        ($to:expr, $value:expr) => {{
            slot!($to) = $value;
            ip = ip.add(1);
            if context.runtime.heap.wants_collection() {
                std::hint::cold_path();
                stop!(Stop::Allocated);
            }
            next!()
        }};
    }
    macro_rules! give_node {
        ($to:expr, $shape:expr, $aux:expr, $slots:expr $(, $retag:ident)?) => {{
            if let Some(node) = context.runtime.heap.try_build($shape, $aux, gather(base, $slots)) {
                give!($to, node $(.$retag())?)
            }
            uncommon!();
            give_new!($to, context.runtime.heap.build($shape, $aux, gather(base, $slots)) $(.$retag())?)
        }};
    }
    macro_rules! change {
        ($to:expr $(, $in_place:expr)?) => {{
            $(if let Some(changed) = $in_place {
                give!($to, changed)
            }
            uncommon!();)?
            give_new!($to, or_slow!(build(context.runtime, &(*ip).fast, base)))
        }};
    }
    macro_rules! branch {
        ($a:expr, $holds:tt, $b:expr, $skip:expr) => {{
            let (a, b): (f64, f64) = ($a, $b);
            ensure!(a.partial_cmp(&b).is_some());
            if a $holds b {
                go!(1)
            }
            keep_branch();
            go!($skip)
        }};
    }
    macro_rules! branch_if {
        ($holds:expr, $skip:expr) => {{
            if $holds {
                go!(1)
            }
            keep_branch();
            go!($skip)
        }};
    }
    macro_rules! equal {
        ($a:expr, $b:expr) => {{
            let (a, b): (Value, Value) = ($a, $b);
            match f64::from_bits(a.bits()).partial_cmp(&f64::from_bits(b.bits())) {
                Some(order) => order.is_eq(),
                None => {
                    uncommon!();
                    or_slow!(holds(context.runtime, Compare::Eq, a, b))
                }
            }
        }};
    }
    macro_rules! ordered {
        ($a:expr, $holds:tt, $compare:expr, $b:expr) => {{
            if number!($a).partial_cmp(&number!($b)).is_some() {
                number!($a) $holds number!($b)
            } else {
                uncommon!();
                or_slow!(holds(context.runtime, $compare, slot!($a), slot!($b)))
            }
        }};
    }
    // Gives the callee's first op, if it is ready, its frame fits above slot `$above`, and nothing says stop.
    macro_rules! entry {
        ($function:expr, $above:expr) => {{
            let function: u32 = $function;
            let entry: *const Cell = (*context.functions.add(function as usize)).entry;
            let end =
                (base.add($above as usize) as usize + MARGIN) | context.interrupt.load(Ordering::Relaxed);
            ensure!(end <= dump as usize);
            ensure!(!entry.is_null() && context.admits(function));
            entry
        }};
    }
    macro_rules! push_frame {
        ($above:expr) => {{
            dump = dump.sub(1);
            dump.write(Frame { ip: ip.add(1), base });
            base = base.add($above as usize);
        }};
    }
    // Gives the application in a slot. If there is a value instead, it goes on after the update.
    macro_rules! application {
        ($slot:expr) => {{
            let Some(thunk) = slot!($slot).node(THUNK) else { go!(2) };
            if let Some(result) = thunk.result() {
                slot!($slot) = result;
                go!(2)
            }
            ensure!(thunk.is(Shape::Application));
            thunk
        }};
    }
    // Each kind of container gets its own way to the next op, and the likelier comes first.
    macro_rules! index {
        (list, $to:expr, $container:ident, $index:ident, $takes:expr) => {
            if let Some(element) = $container.ready_element($index) {
                if $takes && element.is_pointer() && $container.shares_parts() {
                    element.share();
                }
                give!($to, element)
            }
        };
        (product, $to:expr, $container:ident, $index:ident, $takes:expr) => {
            if let Some(product) = $container.node(DATA) {
                let element = *or_slow!(product.fields().get($index));
                if $takes && product.has(flag::SHARED) {
                    element.share();
                }
                give!($to, element)
            }
        };
        ($to:expr, $from:expr, $key:expr, $index:expr, $takes:expr, $($kind:ident),*) => {{
            let (container, index): (Value, Option<usize>) = (slot!($from), $index);
            if let Some(index) = index {
                $(index!($kind, $to, container, index, $takes);)*
            }
            uncommon!();
            give_new!($to, or_slow!(element_of(context.runtime, slot!($from), $key, $takes)))
        }};
    }
    macro_rules! finish {
        ($value:expr) => {{
            slot!(0) = $value;
            Frame { ip, base } = dump.read();
            dump = dump.add(1);
            next!()
        }};
    }

    // SAFETY: the verifier and the decoder have made sure that every slot is in its frame and is written before
    // it is read, that jumps stay in the function, and that function, class and global numbers exist. A frame is
    // entered only when it fits. Numbers that are written are not NaN, so none looks like a pointer.
    unsafe {
        if !U::IS_GENERAL {
            context.monitor.before((*ip).position, context.runtime);
        }
        arm_of! { FORM, (*ip).fast,
            Fast::Halt => stop!(Stop::Halted),
            Fast::Move(to, from) => give!(to, slot!(from)),
            Fast::Const(to, value) => give!(to, value),
            Fast::Global(to, global) => give!(to, *context.globals.add(global as usize)),

            Fast::Add(to, a, b) => give_number!(to, number!(a) + number!(b)),
            Fast::Sub(to, a, b) => give_number!(to, number!(a) - number!(b)),
            Fast::Mul(to, a, b) => give_number!(to, number!(a) * number!(b)),
            Fast::Div(to, a, b) => give_number!(to, number!(a) / number!(b)),
            Fast::Rem(to, a, b) => {
                if let (Some(a), Some(b @ 1..)) = (as_natural(number!(a)), as_natural(number!(b))) {
                    give_number!(to, (a % b) as i64 as f64)
                }
                uncommon!();
                give_number!(to, remainder(number!(a), number!(b)))
            },
            Fast::AddK(to, a, k) => give_number!(to, number!(a) + k),
            Fast::MulK(to, a, k) => give_number!(to, number!(a) * k),
            Fast::DivK(to, a, k) => give_number!(to, number!(a) / k),
            Fast::RemK(to, a, k) => {
                if let Some(a) = as_natural(number!(a)) {
                    give_number!(to, a.checked_rem(k).unwrap_unchecked() as i64 as f64)
                }
                uncommon!();
                give_number!(to, remainder(number!(a), k as f64))
            },
            Fast::KSub(to, b, k) => give_number!(to, k - number!(b)),
            Fast::KDiv(to, b, k) => give_number!(to, k / number!(b)),
            Fast::Floor(to, a) => {
                // Plain x86-64 has no instruction for it, and a call is slow.
                if let Some(whole) = as_index(number!(a)) {
                    give_number!(to, whole as i64 as f64)
                }
                uncommon!();
                give_number!(to, number!(a).floor())
            },
            Fast::Sqrt(to, a) => give_number!(to, number!(a).sqrt()),
            Fast::Compare(to, a, b, compare) => {
                ensure!(number!(a).partial_cmp(&number!(b)).is_some());
                give!(to, Value::truth(compare.holds(number!(a), number!(b))))
            },
            Fast::CompareK(to, a, compare, k) => {
                ensure!(!number!(a).is_nan());
                give!(to, Value::truth(compare.holds(number!(a), k)))
            },

            Fast::Jump(skip) => go!(skip),
            Fast::Less(a, b, skip) => branch_if!(ordered!(a, <, Compare::Lt, b), skip),
            Fast::AtMost(a, b, skip) => branch_if!(ordered!(a, <=, Compare::Le, b), skip),
            Fast::Equal(a, b, skip) => branch_if!(equal!(slot!(a), slot!(b)), skip),
            Fast::Unequal(a, b, skip) => branch_if!(!equal!(slot!(a), slot!(b)), skip),
            Fast::LessK(a, skip, k) => branch!(number!(a), <, k, skip),
            Fast::AtMostK(a, skip, k) => branch!(number!(a), <=, k, skip),
            Fast::MoreK(a, skip, k) => branch!(number!(a), >, k, skip),
            Fast::AtLeastK(a, skip, k) => branch!(number!(a), >=, k, skip),
            Fast::EqualK(a, skip, k) => branch_if!(equal!(slot!(a), Value::from_bits(k.to_bits())), skip),
            Fast::UnequalK(a, skip, k) => branch!(number!(a), !=, k, skip),
            Fast::Nullary(a, wanted, skip, value) => branch_if!((slot!(a).plain() == value) == wanted, skip),
            Fast::CompareText(a, compare, skip, text) => {
                let value = slot!(a);
                if let (Some(x), Some(y)) = (value.as_character(), text.as_character()) {
                    branch_if!(compare.holds(x, y), skip)
                }
                if let (Compare::Eq, Some(x), Some(y)) = (compare, value.node(STRING), text.node(STRING))
                    && (x == y || value.string_length() != text.string_length())
                {
                    branch_if!(x == y, skip)
                }
                uncommon!();
                branch_if!(or_slow!(holds(context.runtime, compare, value, text)), skip)
            },
            Fast::IsBound(a, skip) => branch_if!(slot!(a) != Value::UNBOUND, skip),
            Fast::IsTrue(a, skip) => {
                ensure!(slot!(a) == Value::TRUE || slot!(a) == Value::FALSE);
                branch_if!(slot!(a) == Value::TRUE, skip)
            },
            Fast::Not(a, value) => {
                ensure!(slot!(a) != value);
                go!(1)
            },

            Fast::Len(to, a) => {
                let length = slot!(a).list_length().or_else(|| slot!(a).node(DATA).map(Node::count));
                let length = match length {
                    Some(length) => length,
                    None if slot!(a) == Value::UNIT => 0,
                    None => or_slow!(slot!(a).string_length()),
                };
                base.add(to as usize).cast::<f64>().write(length as u32 as f64);
                go!(1)
            },
            Fast::Index(ref to, a, at) => index!(*to, a, slot!(at), as_index(number!(at)), false, list, product),
            Fast::Take(ref to, a, at) => index!(*to, a, slot!(at), as_index(number!(at)), true, list, product),
            Fast::IndexK(ref to, a, at) => {
                index!(*to, a, Value::number(at.into()), Some(at as usize), false, product, list)
            },
            Fast::TakeK(ref to, a, at) => {
                index!(*to, a, Value::number(at.into()), Some(at as usize), true, product, list)
            },
            Fast::Named(to, a, takes, name) => {
                give_new!(to, or_slow!(element_of(context.runtime, slot!(a), name, takes)))
            },
            Fast::Unpack(to, a, size, takes) => {
                unpack(base.add(to as usize), or_slow!(slot!(a).node(DATA).filter(|node| node.count() == size as usize)), takes);
                go!(1)
            },
            Fast::Open(to, a, size, takes) => {
                let node = slot!(a).node(VARIANT).or(slot!(a).node(DATA));
                unpack(base.add(to as usize), or_slow!(node.filter(|node| node.count() == size as usize)), takes);
                go!(1)
            },
            Fast::Switch(a, jumps) => {
                let skip = (*jumps.0).in_l_lang(slot!(a));
                ensure!(skip != 0);
                go!(skip)
            },
            Fast::Field(to, a, takes, field) => {
                if let Some(node) = slot!(a).node(VARIANT)
                    && let Some(position) = expected_position(node, field)
                {
                    let part = node.fields()[position];
                    if takes && node.has(flag::SHARED) {
                        part.share();
                    }
                    give!(to, part)
                }
                uncommon!();
                give!(to, or_slow!(element_of(context.runtime, slot!(a), field, takes)))
            },
            Fast::Member(to, a, variable, field) => give!(to, slot!(a).member(slot!(variable), field)),
            Fast::Size(to, a, kind) => give!(to, slot!(a).size_as(kind)),
            Fast::Share(a) => {
                slot!(a).share();
                go!(1)
            },
            Fast::ShareAll(ref slots) => {
                gather(base, slots).for_each(Value::share);
                go!(1)
            },
            Fast::Tail(to, a) => {
                if let Some(rest) = Runtime::tail_in_place(slot!(a)) {
                    give!(to, rest)
                }
                uncommon!();
                give_new!(to, or_slow!(context.runtime.try_tail(slot!(a))))
            },
            Fast::Append(ref to, a, b) => change!(*to, Runtime::try_append(slot!(a), slot!(b))),
            Fast::Prepend(ref to, a, b) => change!(*to, Runtime::try_prepend(slot!(a), slot!(b))),
            Fast::Replace(ref to, a, i, c) => change!(*to, Runtime::try_replace(slot!(a), [slot!(i)], slot!(c))),
            Fast::Replace2(ref to, a, [i, j], c) => {
                change!(*to, Runtime::try_replace(slot!(a), [slot!(i), slot!(j)], slot!(c)))
            },
            Fast::Replace3(ref to, a, [i, j, k], c) => {
                change!(*to, Runtime::try_replace(slot!(a), [slot!(i), slot!(j), slot!(k)], slot!(c)))
            },
            Fast::Join(to, ..) => change!(to),
            Fast::ReplaceAny(to, _) => change!(to),
            Fast::Native(to, ..) => change!(to),
            Fast::GetCell(to, a) => give!(to, or_slow!(slot!(a).in_cell())),
            Fast::List(to, _) => change!(to),
            Fast::Pack(to, ref slots, tag) => give_node!(to, Shape::Data, tag, slots),
            Fast::Variant(to, ref slots, tag) => give_node!(to, Shape::Data, tag, slots, into_variant),
            Fast::Closure(to, ref slots, class) => give_node!(to, Shape::Closure, class, slots),
            Fast::Suspend(to, ref slots, class) => give_node!(to, Shape::Application, class, slots),

            Fast::Int(to, a, b, arith) => {
                let result = arith.on_ints(int!(a), int!(b));
                give!(to, or_slow!(result.ok().and_then(Value::small_int)))
            },
            Fast::IntK(to, a, arith, k) => {
                give!(
                    to,
                    or_slow!(
                        arith.on_ints(int!(a), k).ok().and_then(Value::small_int)
                    )
                )
            },
            Fast::IntTest(a, b, compare, skip) => {
                branch_if!(compare.holds(int!(a), int!(b)), skip)
            },
            Fast::IntTestK(a, compare, skip, k) => {
                branch_if!(compare.holds(int!(a), k), skip)
            },
            Fast::Attempt(to, a, b, arith) => {
                give!(
                    to,
                    or_slow!(
                        attempt(arith, slot!(a), slot!(b)).map_or(Some(Value::UNBOUND), Value::small_int)
                    )
                )
            },
            Fast::AttemptK(to, a, arith, k) => {
                give!(
                    to,
                    or_slow!(attempt(arith, slot!(a), k).map_or(Some(Value::UNBOUND), Value::small_int))
                )
            },
            Fast::Case(a, skips, keys) => {
                let key = match slot!(a).node(DATA) {
                    Some(node) => node.header(),
                    None => Value::nullary(or_slow!(slot!(a).as_nullary())).bits(),
                };
                // A header with a huge tag can have the bits of data without fields.
                ensure!(key >> 48 != llc_runtime::value::SPECIAL >> 48 || !slot!(a).is_pointer());
                if key == keys[1] {
                    go!(skips[1])
                }
                ensure!(key == keys[0]);
                go!(skips[0])
            },
            Fast::LongCase(a, jumps) => {
                let skip = (*jumps.0).in_core(slot!(a));
                ensure!(skip != 0);
                go!(skip)
            },
            Fast::Split(to, a, n) => {
                let fields = or_slow!(slot!(a).node(DATA)).fields();
                ensure!(fields.len() == n as usize);
                scatter(base.add(to as usize), fields);
                go!(1)
            },
            Fast::Eval(above, a) => {
                let thunk = application!(a);
                let entry = entry!((*context.classes.add(thunk.aux() as usize)).function, above);
                push_frame!(above);
                scatter(base, thunk.fields());
                thunk.make_black_hole();
                ip = entry;
                next!()
            },
            Fast::TailEval(above, a) => {
                let thunk = application!(a);
                let (entry, caller) =
                    (entry!((*context.classes.add(thunk.aux() as usize)).function, above), *dump);
                match (*caller.ip).fast {
                    Fast::Update(to, _) if let Some(waiting) = black_hole(*caller.slot(to.into())) => {
                        context.runtime.heap.forward(waiting, slot!(a));
                        *caller.slot(to.into()) = slot!(a);
                    }
                    _ => push_frame!(above),
                }
                scatter(base, thunk.fields());
                thunk.make_black_hole();
                ip = entry;
                next!()
            },
            Fast::Update(to, result) => {
                let thunk = or_slow!(slot!(to).node(THUNK));
                if context.runtime.heap.needs_barrier(thunk, slot!(result)) {
                    uncommon!();
                }
                context.runtime.heap.update(thunk, slot!(result));
                give!(to, slot!(result))
            },

            Fast::Call(above, ref moves, function) => {
                let entry = entry!(function, above);
                shuffle(base, moves);
                push_frame!(above);
                ip = entry;
                next!()
            },
            Fast::TailCall(ref moves, function) => {
                ip = entry!(function, 0);
                shuffle(base, moves);
                next!()
            },
            Fast::Loop(ref moves, back) => {
                ensure!(context.interrupt.load(Ordering::Relaxed) == 0);
                ensure!(context.admits((*ip).position.function));
                shuffle(base, moves);
                ip = ip.sub(back as usize);
                next!()
            },
            Fast::LongCall(above, function, moves) => {
                ip = {
                    let entry = entry!(function, above.unwrap_or(0));
                    (*moves.0).iter().for_each(|(to, from)| slot!(*to) = slot!(*from));
                    if let Some(above) = above {
                        push_frame!(above);
                    }
                    entry
                };
                next!()
            },
            Fast::Apply(above, tail, head, ref arguments, lent) => {
                let closure = or_slow!(slot!(head).node(CLOSURE));
                let class = &*context.classes.add(closure.aux() as usize);
                let (function, entry) =
                    (&*context.functions.add(class.function as usize), entry!(class.function, above));
                let (from, first, second) = (base, slot!(arguments.slots[0]), slot!(arguments.slots[1]));
                let owned = function.owned_leaves(class.held);
                let is_flat = class.takes == u32::from(arguments.count);
                if !is_flat || arguments.count > 2 || u64::from(lent) & owned != 0 {
                    uncommon!();
                }
                let count = if !is_flat {
                    or_slow!(spread(function, from, arguments, lent, owned, &mut context.leaves))
                } else if arguments.count > 2 {
                    context.leaves
                        .iter_mut()
                        .zip(gather(from, arguments))
                        .for_each(|(leaf, value)| *leaf = value);
                    share_some(&context.leaves, u64::from(lent) & owned);
                    arguments.count as usize
                } else {
                    share_some(&[first, second], u64::from(lent) & owned);
                    0
                };
                if !tail || function.in_prelude {
                    push_frame!(above);
                }
                let after = base.add(class.held as usize);
                if count == 0 {
                    // With one argument the second write goes to a slot that is not in use yet.
                    after.cast::<[Value; 2]>().write([first, second]);
                } else {
                    scatter(after, context.leaves.get_unchecked(..count));
                }
                scatter(base, closure.fields());
                ip = entry;
                next!()
            },
            Fast::Return(a) => finish!(slot!(a)),
            Fast::ReturnK(value) => finish!(value),
        }
        stop!(Stop::Slow)
    }
}

/// Writes a node's fields to slots. With `takes` they are moved out.
///
/// # Safety
/// As for [`scatter`].
#[inline(always)]
unsafe fn unpack(to: *mut Value, node: Node, takes: bool) {
    if takes && node.has(flag::SHARED) {
        node.fields().iter().for_each(|field| field.share());
    }
    // SAFETY: the caller's promise.
    unsafe { scatter(to, node.fields()) }
}

/// Stops the compiler from choosing the next op with a conditional move, which cannot be predicted.
#[inline(always)]
fn keep_branch() {
    std::sync::atomic::compiler_fence(Ordering::SeqCst);
}

// These are out of line because a function that lends out its own stack cannot end in a jump.

#[inline(never)]
fn holds(runtime: &mut Runtime, compare: Compare, a: Value, b: Value) -> Option<bool> {
    runtime.compare(compare, a, b).ok()
}

/// An element of a dictionary, a string or a stale list.
#[inline(never)]
fn element_of(runtime: &mut Runtime, container: Value, index: Value, takes: bool) -> Option<Value> {
    let element = runtime.index(container, index).ok()?;
    if takes && container.shares_parts() {
        element.share();
    }
    Some(element)
}

/// Makes or changes a list or product, in any way, or calls the library.
///
/// # Safety
/// The op's slots must be in the frame at `base`.
#[inline(never)]
unsafe fn build(runtime: &mut Runtime, op: &Fast, base: *mut Value) -> Option<Value> {
    // SAFETY: the caller's promise. In `Slots`, those that are not in use are 0.
    let at = |slot: u8| unsafe { *base.add(slot.into()) };
    match *op {
        Fast::Append(_, a, b) => runtime.append_owned(at(a), at(b)).ok(),
        Fast::Prepend(_, a, b) => runtime.prepend_owned(at(a), at(b)).ok(),
        Fast::Join(_, a, b) => runtime.join_owned(at(a), at(b)).ok(),
        Fast::Replace(_, a, i, c) => runtime.replace_quickly(at(a), &[at(i)], at(c)).ok(),
        Fast::Replace2(_, a, path, c) => runtime.replace_quickly(at(a), &path.map(at), at(c)).ok(),
        Fast::Replace3(_, a, path, c) => runtime.replace_quickly(at(a), &path.map(at), at(c)).ok(),
        Fast::ReplaceAny(_, Slots { count, slots }) => {
            let (values, last) = (slots.map(at), count as usize - 1);
            runtime.replace_quickly(values[0], &values[1..last], values[last]).ok()
        }
        Fast::List(_, Slots { count, slots }) => runtime.list(&slots.map(at)[..count.into()]).ok(),
        Fast::Native(_, Slots { count, slots: [a, b, c, ..] }, native) => {
            calculate(runtime, native, &[a, b, c].map(at)[..count.into()])
        }
        _ => None,
    }
}

#[inline(never)]
fn calculate(runtime: &mut Runtime, native: Native, values: &[Value]) -> Option<Value> {
    runtime.calculate(native, values).ok()
}

/// # Safety
/// As for [`gather`].
#[inline(never)]
unsafe fn spread(
    function: &Func,
    base: *mut Value,
    arguments: &Slots,
    lent: u8,
    owned: u64,
    leaves: &mut Leaves,
) -> Option<usize> {
    // SAFETY: the caller's promise.
    take_apart(function.pattern(), unsafe { gather(base, arguments) }, lent, owned, leaves)
}

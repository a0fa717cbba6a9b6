//! Reading and writing several slots of a frame.

use crate::encode::{Moves, Slots};
use llc_runtime::Value;

/// # Safety
/// The slots must be in the frame at `base`.
#[inline(always)]
pub(super) unsafe fn gather(base: *mut Value, slots: &Slots) -> impl ExactSizeIterator<Item = Value> {
    // SAFETY: the caller's promise, and `count` is at most the array's length.
    unsafe {
        slots.slots.get_unchecked(..slots.count as usize).iter().map(move |from| *base.add(*from as usize))
    }
}

/// # Safety
/// There must be room at `to` for the values.
#[inline(always)]
pub(super) unsafe fn scatter(to: *mut Value, values: &[Value]) {
    for (offset, value) in values.iter().enumerate() {
        // SAFETY: the caller's promise. Volatile keeps these few words from becoming a call of `memcpy`.
        unsafe { to.add(offset).write_volatile(*value) };
    }
}

/// # Safety
/// The slots must be in the frame at `base`.
#[inline(always)]
pub(super) unsafe fn shuffle(base: *mut Value, moves: &Moves) {
    for (index, (to, from)) in moves.pairs.iter().enumerate() {
        if index == moves.count as usize {
            break;
        }
        // SAFETY: the caller's promise.
        unsafe { *base.add(*to as usize) = *base.add(*from as usize) };
    }
}

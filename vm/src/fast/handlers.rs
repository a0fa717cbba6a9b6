//! The handlers, which are made from the code of the forms.
//!
//! A function that makes a call must save registers on every path. So a handler has only the cases that need none, and
//! jumps to a [`General`] one for the others. A *superinstruction* is one handler for two ops in a row, which saves a jump.

use super::forms::run;
use super::{Context, Stop, dispatch};
use crate::encode::{Cell, Fast};
use crate::monitor::{Monitor, Plain};
use crate::stack::Frame;
use llc_runtime::Value;

/// Takes the op, the frame's base, the dump's top and the fuel. They must be those of a running machine, at an op
/// that the handler is for.
pub(crate) type Handler<M> = unsafe fn(*const Cell, *mut Value, *mut Frame, u32, &mut Context<M>) -> Stop;

/// How the code of a form is used.
pub(super) trait Mode {
    /// Whether it has the cases that call the runtime.
    const IS_GENERAL: bool = false;

    /// Goes on with the op that follows in the body.
    ///
    /// # Safety
    /// As for a [`Handler`].
    #[inline(always)]
    unsafe fn fall_through<M: Monitor>(
        ip: *const Cell,
        base: *mut Value,
        dump: *mut Frame,
        fuel: u32,
        context: &mut Context<M>,
    ) -> Stop {
        // SAFETY: the caller's promise.
        unsafe { dispatch(ip, base, dump, fuel, context) }
    }
}

struct Alone;

impl Mode for Alone {}

pub(super) struct General;

impl Mode for General {
    const IS_GENERAL: bool = true;
}

/// The next op has this form.
struct Before<const FORM: u8>;

impl<const FORM: u8> Mode for Before<FORM> {
    #[inline(always)]
    unsafe fn fall_through<M: Monitor>(
        ip: *const Cell,
        base: *mut Value,
        dump: *mut Frame,
        fuel: u32,
        context: &mut Context<M>,
    ) -> Stop {
        // SAFETY: the caller's promise.
        unsafe { run::<FORM, M, Alone>(ip, base, dump, fuel, context) }
    }
}

/// # Safety
/// As for a [`Handler`].
#[inline(never)]
pub(super) unsafe fn handler<const FORM: u8, M: Monitor, U: Mode>(
    ip: *const Cell,
    base: *mut Value,
    dump: *mut Frame,
    fuel: u32,
    context: &mut Context<M>,
) -> Stop {
    // SAFETY: the caller's promise.
    unsafe { run::<FORM, M, U>(ip, base, dump, fuel, context) }
}

const FORMS: usize = 96;
const _: () = assert!((Fast::Slow.form() as usize) < FORMS);

macro_rules! singles {
    ($($row:literal)*) => { [$(singles!($row: 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)),*] };
    ($row:literal: $($column:literal)*) => { [$(handler::<{ 16 * $row + $column }, M, Alone> as Handler<M>),*] };
}

#[inline(always)]
pub(crate) const fn single<M: Monitor>(op: &Fast) -> Handler<M> {
    let rows: &[[Handler<M>; 16]; FORMS / 16] = const { &singles!(0 1 2 3 4 5) };
    rows.as_flattened()[op.form() as usize]
}

/// The number of the form with this name.
macro_rules! form {
    ($name:ident) => {{
        let mut form = 0;
        while !matches!(Fast::blank(form), Fast::$name(..)) {
            form += 1;
        }
        form
    }};
}

/// Gives each of the first forms a superinstruction with each of the second.
macro_rules! superinstructions {
    ($first:ident, $second:ident, $($($firsts:ident)|* => $seconds:tt)*) => {
        $($(if let Fast::$firsts(..) = $first {
            superinstructions!($firsts, $second, $seconds);
        })*)*
    };
    ($first:ident, $second:ident, [$($seconds:ident)|*]) => {
        $(if let Fast::$seconds(..) = $second {
            return handler::<{ form!($first) }, Plain, Before<{ form!($seconds) }>>;
        })*
    };
}

/// The handler for an op, given the one after it. The profiler sees each op by itself, and so uses none of these.
pub(crate) fn fused(op: &Fast, next: &Fast) -> Handler<Plain> {
    superinstructions! { op, next,
        Move | Const | Global | Not | Add | Sub | Mul | Div | AddK | MulK | DivK | RemK
        | Len | Index | IndexK | Take | Field | Unpack | Open | Replace
        | Less | AtMost | Equal | LessK | MoreK | EqualK | UnequalK => [
            Move | Const | Add | Sub | Mul | Div | AddK | MulK | RemK | Floor
            | Len | Index | IndexK | Field | Switch | Pack | Append | Replace
            | Less | AtMost | Equal | LessK | MoreK | EqualK | UnequalK | Call | Loop | Return
        ]
        Int | IntK | IntTest | IntTestK | Split | Pack | Suspend => [
            Int | IntK | IntTest | IntTestK | Eval | Pack | Suspend | Call | TailCall | Loop | Return
        ]
    }
    single(op)
}

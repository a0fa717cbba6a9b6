//! The Rust functions that native code calls directly, since they neither allocate nor fail.

use crate::ir::Query;
use llc_runtime::{Native, Value, query};

pub const NO_ANSWER: i64 = -2;

/// Both words must be live values.
type Function = unsafe extern "C" fn(u64, u64) -> i64;

pub fn function(query: Query) -> Function {
    macro_rules! function {
        ($answer:expr) => {{
            unsafe extern "C" fn function(a: u64, b: u64) -> i64 {
                // SAFETY: the caller's promise.
                let (a, b) = unsafe { (Value::from_bits(a), Value::from_bits(b)) };
                $answer(a, b).map_or(NO_ANSWER, |answer| answer as i64)
            }
            function
        }};
    }
    match query {
        Query::Equal { .. } => function!(query::equal),
        Query::Order => function!(query::order),
        Query::Find => function!(query::find),
        Query::Position => function!(query::position),
    }
}

/// # Safety
/// Both must have so many words, which do not overlap.
pub unsafe extern "C" fn copy_words(to: *mut u64, from: *const u64, count: usize) {
    // SAFETY: the caller's promise.
    unsafe { to.copy_from_nonoverlapping(from, count) }
}

/// The library's function on doubles, if it is one of those. One that takes one ignores the second.
pub fn math(native: Native) -> Option<extern "C" fn(f64, f64) -> f64> {
    macro_rules! functions {
        ($($name:ident)*) => {
            match native {
                $(Native::$name => {
                    extern "C" fn function(a: f64, b: f64) -> f64 {
                        llc_runtime::on_doubles(Native::$name, a, b)
                    }
                    Some(function)
                })*
                _ => None,
            }
        };
    }
    functions!(Round Pow Exp Log Log2 Log10 Sin Cos Tan Asin Acos Atan Atan2)
}

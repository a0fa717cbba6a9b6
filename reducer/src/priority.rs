//! Priorities, and the usual functions from a pair's priorities to its result's.

use std::fmt;

/// A pair reduces only if the left priority is at least the right one.
pub type Priority = i32;

/// Above every other priority.
pub const INFINITY: Priority = Priority::MAX;
/// Below every other priority.
pub const MINUS_INFINITY: Priority = Priority::MIN;

/// The left priority.
pub fn fst(left: Priority, _: Priority) -> Priority {
    left
}

/// The right priority.
pub fn snd(_: Priority, right: Priority) -> Priority {
    right
}

/// Always [`INFINITY`].
pub fn infty(_: Priority, _: Priority) -> Priority {
    INFINITY
}

/// Always [`MINUS_INFINITY`].
pub fn minfty(_: Priority, _: Priority) -> Priority {
    MINUS_INFINITY
}

/// Shows a priority as `∞`, `-∞` or its digits.
pub fn display(priority: Priority) -> impl fmt::Display {
    fmt::from_fn(move |f| match priority {
        INFINITY => f.write_str("∞"),
        MINUS_INFINITY => f.write_str("-∞"),
        finite => write!(f, "{finite}"),
    })
}

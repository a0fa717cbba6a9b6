//! The G-code interpreter: a stack, a dump, globals and the runtime's heap.
//!
//! Internal to llc: this crate's API may change in any release.
//!
//! A function is decoded on its first call into [`op::Op`]s, which name stack slots instead of pushing and
//! popping. [`Machine::step`] gives each op its meaning. A [`Driver`] decides how the steps are taken:
//! [`Interpreter`] runs the common cases in a tight loop, [`Watcher`] shows each one, and the JIT is a third.

mod builtin;
mod call;
mod case;
pub mod code;
mod compute;
mod decode;
mod encode;
mod failure;
mod fast;
mod handover;
mod liveness;
mod machine;
mod monitor;
pub mod op;
mod ownership;
mod profiler;
mod roots;
mod selectors;
mod stack;
mod step;
mod watch;

pub use builtin::Builtin;
pub use failure::Place;
pub use handover::Mark;
pub use machine::{Counts, Driver, Machine, Stepper};
pub use monitor::Interpreter;
pub use profiler::{Activity, Event, FunctionTime, Profile, Profiler, Tally};
pub use roots::{Mentions, NativeFrames};
pub use stack::Position;
pub use watch::{FrameView, NodeView, View, Watcher};

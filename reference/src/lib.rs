//! Internal to llc: the papers' own machines. `reduce` runs L-Lang, and the three of [`lazy::CoreMachine`] run Core.

mod gmachine;
pub mod lazy;
pub mod reduce;
mod template;
mod tim;

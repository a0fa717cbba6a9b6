//! Internal to llc: the papers' own machines. `reduce` runs L-Lang, and the three of [`lazy::CoreMachine`] run Core.
//! [`lifting`] has the lambda lifters that those start from.

mod gmachine;
pub mod lazy;
pub mod lifting;
pub mod reduce;
mod template;
mod tim;

//! Internal to llc: the papers' own machines, reduce and template.

mod operators;
pub mod reduce;
pub mod template;

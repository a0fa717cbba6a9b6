//! Internal to llc: the papers' own machines, reduce and template.

pub mod reduce;
pub mod template;

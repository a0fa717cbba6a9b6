//! The template-instantiation machine of chapter 2, with `case`, lambdas, black holes and a collector added.

mod instantiate;
mod machine;
mod rules;

pub use machine::Machine;
pub use rules::RULES;

//! The Three Instruction Machine of chapter 4, as far as its Mark 6, with black holes and a collector added.

mod collect;
mod compile;
mod instruction;
mod machine;
mod rules;

pub use compile::compile;
pub use machine::Machine;
pub use rules::RULES;

//! The operators, primitives and library functions that every other crate names, and the table of declared types.
//!
//! Each of the first three is a row of a table, from which its enum and its properties are made. `.llbc` files hold the rows'
//! numbers, so a new row goes at the end of its group.
//!
//! Internal to llc: this crate's API may change in any release.
#![forbid(unsafe_code)]

mod arithmetic;
mod constructors;
mod contract;
mod native;
mod operator;
mod primitive;

pub use arithmetic::{IntError, remainder};
pub use constructors::{Constructor, Constructors, DataType, ERROR, MAX_FIELDS, OK};
pub use contract::{Contract, Want};
pub use native::Native;
pub use operator::{Arith, Compare, Fixity, Grouping, Operator};
pub use primitive::{Effect, Primitive, TypeName};

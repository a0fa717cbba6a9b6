//! Every way that a run can fail, with the sentence that all back ends report.

use crate::{Constructors, IntError};
use std::fmt;

/// What an error calls a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Number,
    List,
    /// With its size.
    Product(usize),
    String,
    Dict,
    Function,
    Type,
    /// A value of a declared type, or any of Core's constructed values.
    Data,
    Nothing,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Kind::Number => "a number",
            Kind::List => "a list",
            Kind::Product(0) => "`()`",
            Kind::Product(size) => return write!(f, "a product of {size}"),
            Kind::String => "a string",
            Kind::Dict => "a dictionary",
            Kind::Function => "a function",
            Kind::Type => "a type",
            Kind::Data => "data",
            Kind::Nothing => "nothing",
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("`{operator}` needs two numbers, but got {left} and {right}")]
    Operands { operator: &'static str, left: Kind, right: Kind },
    #[error("`{operation}` needs {wanted}, but got {found}")]
    Operand { operation: &'static str, wanted: &'static str, found: Kind },
    #[error("`@` needs two lists or two strings, but got {0} and {1}")]
    Join(Kind, Kind),
    #[error("a condition must be a number, but this is {0}")]
    Condition(Kind),
    #[error("two functions cannot be compared")]
    CompareFunctions,
    #[error("only a list, a product, a string or a dictionary can be indexed, but this is {0}")]
    NotIndexable(Kind),
    #[error("an index must be a number, but this is {0}")]
    IndexKind(Kind),
    #[error("index {index} is out of range for {}", count(*length, "element"))]
    IndexRange { index: Box<str>, length: usize },
    #[error("an empty {0} has no tail")]
    EmptyTail(&'static str),
    #[error("`{operator}` cannot order {left} and {right}")]
    Unordered { operator: &'static str, left: Kind, right: Kind },
    #[error("`{0}` cannot order values of two types, `{1}` and `{2}`")]
    UnorderedTypes(&'static str, Box<str>, Box<str>),
    #[error("`{constructor}` has no field `{field}`; {}", has_fields(fields))]
    NoSuchField { constructor: Box<str>, field: Box<str>, fields: Box<[String]> },
    #[error("`{field}` is a field of data, but this is {found}")]
    FieldOfOther { field: Box<str>, found: Kind },
    #[error("no arm of this `switch` matches {0}")]
    NoArm(Box<str>),
    #[error("this pattern does not match {0}")]
    Mismatch(Box<str>),
    /// `position` is `None` if the function takes only one.
    #[error("`{function}` needs {wanted}{}, but got {found}", ordinal(*position))]
    Argument { function: &'static str, position: Option<usize>, wanted: &'static str, found: Kind },
    #[error("`{function}` needs {wanted}, but got {found}")]
    Refused { function: &'static str, wanted: &'static str, found: Box<str> },
    #[error("a string's characters cannot be replaced")]
    ChangeString,
    #[error("the dictionary has no key {0}")]
    MissingKey(Box<str>),
    #[error("a key is made of numbers, strings, lists, products and data, but here is {0}")]
    KeyKind(Kind),
    #[error("`nan` cannot be in a key")]
    NanKey,
    /// The program's own message.
    #[error("{0}")]
    Failed(Box<str>),
    /// The host has refused something, or could not do it.
    #[error("{0}")]
    Input(Box<str>),
    /// From an embedder's function, or about a value that it cannot be given.
    #[error("{0}")]
    Host(Box<str>),
    #[error(
        "cannot read {name}: line {line} has bytes that are not valid text; call `encoding` first to name theirs"
    )]
    NotText { name: Box<str>, line: usize },
    #[error("a list's elements must have one type, but `{0}` meets `{1}`")]
    MixedList(Box<str>, Box<str>),
    #[error("the type `{0}` cannot be applied to {1}")]
    TypeArgument(Box<str>, Kind),
    #[error("{0} cannot be applied to an argument")]
    NotAFunction(Kind),
    /// The argument, or a part of it, does not fit the pattern.
    #[error("`{function}` needs a product of {wanted} here, but got {found}")]
    Pattern { function: Box<str>, wanted: usize, found: Kind },
    #[error("a value is needed here, but this gives nothing")]
    Nothing,
    #[error("`{0}` needs a value from its function, but that gives nothing")]
    CallbackNothing(&'static str),
    #[error("`{0}` is not bound yet")]
    Unbound(Box<str>),

    #[error("the result does not fit in a 64-bit integer")]
    Overflow,
    #[error("division by zero")]
    DivisionByZero,
    /// Names the leftmost operand that is no number.
    #[error("this operation needs numbers, but got {0}")]
    NotInteger(Kind),
    #[error("a condition must be `True` or `False`")]
    NotBoolean,
    #[error("`case` needs data, but got {0}")]
    NotData(Kind),
    #[error("there is no alternative for tag {0}")]
    NoAlternative(u32),
    #[error("`{0}` is a declared constructor, and has no tag to match")]
    NoTag(Box<str>),
    #[error("no alternative of this `case` matches")]
    NoMatch,
    #[error("the data with tag {tag} has {}, but its alternative binds {binders}", count(*fields, "field"))]
    BinderCount { tag: u32, fields: usize, binders: usize },
    #[error("{0} cannot be applied to an argument")]
    CoreNotAFunction(Kind),
    #[error("a value needs itself to be evaluated")]
    NeedsItself,
    #[error("the program reached `abort`")]
    Abort,
    #[error("`main` is a function: `{function}` lacks {}", count(*missing, "argument"))]
    MainIsFunction { function: Box<str>, missing: usize },

    #[error("the stack grew past its limit of {} (--max-stack)", size(*.0))]
    StackLimit(usize),
    #[error("the heap grew past its limit of {} (--max-heap)", size(*.0))]
    HeapLimit(usize),
    #[error("a list cannot have more than {0} elements")]
    ListLimit(usize),
    #[error("a string cannot have more than {0} characters")]
    StringLimit(usize),
    #[error("the system has no more memory to give, though --max-heap and --max-stack allow more")]
    OutOfMemory,
    /// It has called `exit`.
    #[error("the program exited with status {0}")]
    Exit(u8),
    #[error("interrupted")]
    Interrupted,
    #[error("the output was closed")]
    OutputClosed,
    #[error("cannot write the output: {0}")]
    Output(Box<str>),
    /// Verified code that no compiler would have made.
    #[error("the bytecode is malformed: {0}")]
    Malformed(&'static str),
    /// Only `--jit-check` finds this.
    #[error("llc has a bug: the JIT's `{pass}` pass wrongly thought that it {fact}")]
    FalseClaim { pass: &'static str, fact: Box<str> },
}

impl From<IntError> for Fault {
    #[inline]
    fn from(error: IntError) -> Fault {
        match error {
            IntError::DivisionByZero => Fault::DivisionByZero,
            IntError::Overflow => Fault::Overflow,
        }
    }
}

impl Fault {
    /// For a `case` of tags that has no alternative for this one.
    pub fn no_alternative(tag: u32, declared: &Constructors) -> Fault {
        declared.get(tag).map_or(Fault::NoAlternative(tag), |it| Fault::NoTag(it.name.as_str().into()))
    }

    /// Whether `try` stops it. The others end the run, whatever the program would do.
    pub fn is_catchable(&self) -> bool {
        use Fault::*;
        let is_full =
            matches!(self, StackLimit(_) | HeapLimit(_) | OutOfMemory | ListLimit(_) | StringLimit(_));
        let is_stopped = matches!(self, Interrupted | OutputClosed | Output(_) | Exit(_));
        !(is_full || is_stopped || matches!(self, Malformed(_) | FalseClaim { .. }))
    }

    /// The likely fix.
    pub fn hint(&self) -> Option<&'static str> {
        Some(match self {
            Fault::Operands { operator: "-", left: Kind::Function, .. } => {
                "`f -1` subtracts; to pass a negative number, write `f (-1)`"
            }
            Fault::Operands { operator: "+", left: Kind::List, right: Kind::List } => "`@` joins two lists",
            Fault::Operands { operator: "+", left: Kind::String, right: Kind::String } => {
                "`@` joins two strings"
            }
            Fault::Operands { left: Kind::String, right: Kind::Number, .. }
            | Fault::Operands { left: Kind::Number, right: Kind::String, .. }
            | Fault::Unordered { left: Kind::String, right: Kind::Number, .. }
            | Fault::Unordered { left: Kind::Number, right: Kind::String, .. } => {
                "`number s` reads a number from a string, and `s @ show n` puts one in a string"
            }
            Fault::Unordered { left: Kind::Function, .. }
            | Fault::Unordered { right: Kind::Function, .. }
            | Fault::Operands { left: Kind::Function, .. }
            | Fault::Operands { right: Kind::Function, .. } => "is the function's argument missing?",
            Fault::Join(Kind::List, _) | Fault::Join(_, Kind::List) => {
                "to add one element, put it in brackets: `l @ [x]`"
            }
            Fault::Join(Kind::String, _) | Fault::Join(_, Kind::String) => {
                "`show x` gives any value as a string"
            }
            Fault::ChangeString => "make a new string with `slice` and `@`",
            Fault::MissingKey(_) => "`has (d, k)` tests for a key, and `get (d, k, default)` does without it",
            Fault::NotText { .. } => {
                "input is UTF-8, or UTF-16 with a byte-order mark, until a call such as `encoding \"windows-1252\"`"
            }
            Fault::NotIndexable(Kind::Data) => "read a field by its name, as in `point.x`, or use a pattern",
            Fault::FieldOfOther { found: Kind::Dict, .. } => {
                "a dictionary's key is a value, as in `d.\"name\"`"
            }
            Fault::NoTag(_) => "match it by its name, in a `case` of patterns",
            Fault::IndexRange { .. } => "indexes start at 0",
            Fault::MixedList(..) => "a product, such as `(1, [2])`, can hold values of different types",
            Fault::NotAFunction(_) => "if a new statement starts here, the one before it needs a `;`",
            Fault::Argument { wanted: "a list" | "two lists", found: Kind::Dict, .. } => {
                "`keys d`, `values d` and `pairs d` make lists of a dictionary"
            }
            Fault::CallbackNothing("map") => {
                "to call a function on each element for what it prints, use `each`"
            }
            Fault::Unbound(_) => "its `let` or `fun` has not run at this point",
            Fault::CoreNotAFunction(_) => "does a function get too many arguments here?",
            Fault::StackLimit(_) => "if the recursion does end, allow it more, as in `--max-stack 2G`",
            Fault::HeapLimit(_) => "if the program needs this much, allow it more, as in `--max-heap 4G`",
            Fault::OutOfMemory => "under `ulimit -v`, a smaller `--max-stack` leaves more for the heap",
            _ => return None,
        })
    }
}

fn ordinal(position: Option<usize>) -> String {
    position.map_or(String::new(), |index| {
        format!(" as its {} argument", ["first", "second", "third", "fourth"][index])
    })
}

fn has_fields(fields: &[String]) -> String {
    const SHOWN: usize = 12;
    let mut names: Vec<String> = fields.iter().take(SHOWN).map(|name| format!("`{name}`")).collect();
    names.extend((fields.len() > SHOWN).then(|| format!("{} more", fields.len() - SHOWN)));
    match &names[..] {
        [] => "it has none".into(),
        [only] => format!("it has only {only}"),
        [others @ .., last] => format!("it has {} and {last}", others.join(", ")),
    }
}

fn count(n: usize, noun: &str) -> String {
    format!("{n} {noun}{}", if n == 1 { "" } else { "s" })
}

/// As the option would be written.
fn size(bytes: usize) -> String {
    [(30, "G"), (20, "M"), (10, "K")]
        .into_iter()
        .find(|(shift, _)| bytes > 0 && bytes.is_multiple_of(1 << shift))
        .map_or(format!("{bytes} bytes"), |(shift, unit)| format!("{}{unit}", bytes >> shift))
}

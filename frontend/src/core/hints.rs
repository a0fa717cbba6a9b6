//! Likely fixes for unknown names.

use crate::text::cut;
use crate::{Diagnostic, Span};

/// Longer names are cut short in messages.
const LONGEST: usize = 60;

pub const REMAINDER: &str = "the remainder of `a / b` is `a % b`";
pub const LISTS: &str = "build a list with `cons` and `nil`: `cons 1 (cons 2 nil)`";
pub const WHERE: &str = "Core has no `where`; local definitions go first: `let x = ... in ...`";
pub const DATA: &str =
    "Core has no `data`; declare a type with `::=`, as in `tree ::= Leaf | Fork tree tree`";
pub const INNER_CASE: &str =
    "an inner `case` takes all the alternatives after it, unless it is in parentheses";

/// The name with a capital, if its first letter has one.
pub fn capitalised(name: &str) -> Option<String> {
    let mut letters = name.chars();
    let meant: String = letters.next()?.to_uppercase().chain(letters).collect();
    (super::is_capitalised(&meant) && name.len() <= LONGEST).then_some(meant)
}

pub fn quoted(text: &str) -> String {
    format!("`{}`", cut(text, LONGEST))
}

/// The hint for an unknown name that other languages have.
pub fn foreign_word(name: &str) -> Option<&'static str> {
    Some(match name {
        "then" | "else" => "`if` is a function of three arguments: `if (n == 0) a b`",
        "where" => WHERE,
        "mod" | "rem" => REMAINDER,
        "div" => "whole numbers are divided with `a / b`",
        "print" => "there is no `print`: the value of `main` is printed",
        _ => return None,
    })
}

/// A `||` meant as a comment is an operator if an operand comes before it, even on an earlier line.
pub fn blame_bars(source: &str, error: Diagnostic) -> Diagnostic {
    let Span { start, .. } = error.span;
    let line = source[..start as usize].rsplit('\n').next().unwrap_or_default();
    if line.trim_start().starts_with("||") {
        return error.with_hint("`||` after an operand means \"or\"; start this comment with `--`");
    }
    error
}

//! Likely fixes for unknown names.

use crate::text::cut;
use crate::{Diagnostic, Span};

/// Longer names are cut short in messages, and not searched for misspellings.
const LONGEST: usize = 60;

pub const REMAINDER: &str = "the remainder of `a / b` is `a - (a / b) * b`";
pub const WHERE: &str = "Core has no `where`; local definitions go first: `let x = ... in ...`";
pub const DATA: &str = "Core has no `data`; define each constructor by its tag and arity: `Leaf = Pack{1,0}`";

pub fn quoted(text: &str) -> String {
    format!("`{}`", cut(text, LONGEST))
}

/// The candidate that `name` is most likely a slip for.
pub fn closest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let allowed = (name.len() + 1) / 4 + usize::from(name.len() == 2);
    candidates
        .filter(|known| name.len() <= LONGEST && known.len().abs_diff(name.len()) <= allowed)
        .map(|known| {
            (if known.eq_ignore_ascii_case(name) { 0 } else { strsim::osa_distance(name, known) }, known)
        })
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, known)| known)
}

pub fn for_unknown<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<String> {
    Some(match name {
        "then" | "else" => "`if` is a function of three arguments: `if (n == 0) a b`".into(),
        "where" => WHERE.into(),
        "mod" | "rem" => REMAINDER.into(),
        "div" => "whole numbers are divided with `a / b`".into(),
        "print" => "there is no `print`: the value of `main` is printed".into(),
        _ => format!("did you mean `{}`?", closest(name, known)?),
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

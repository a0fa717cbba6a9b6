//! The error for a name that nothing binds.

use super::Lowerer;
use crate::llang::predefined;
use crate::llang::stuck::shorten;
use crate::llang::syntax::Symbol;
use crate::{Diagnostic, Span};

const MAX_ERRORS: usize = 20;
/// Comparing two names costs the product of their lengths.
const MAX_COMPARED: usize = 64;

impl Lowerer<'_> {
    pub fn has_room_for_errors(&self) -> bool {
        self.errors.len() < MAX_ERRORS
    }

    pub fn report_unknown(&mut self, symbol: Symbol, at: Span) {
        if !self.has_room_for_errors() {
            return;
        }
        let name = self.text(symbol);
        let message = format!("unknown name `{}`", shorten(name));
        if self.errors.iter().any(|error| error.message == message) {
            return;
        }
        let bound = self.vars.iter().rev().filter(|var| !var.foreseen).map(|var| self.text(var.symbol));
        let visible = bound
            .chain(self.earlier.iter().map(String::as_str))
            .chain(predefined::names().map(|name| name as &str));
        let hint = match habit(name) {
            Some(hint) => Some(hint.to_owned()),
            None => nearest(name, visible).map(|other| format!("did you mean `{other}`?")),
        };
        self.errors.push(Diagnostic { hint, ..Diagnostic::error(message, at) });
    }
}

/// Words that other languages have.
fn habit(name: &str) -> Option<&'static str> {
    Some(match name {
        "else" | "elif" | "elseif" => "there is no `else`; write `if (condition) { a } { b }`",
        "return" => "there is no `return`; a function gives the value of its last statement",
        "true" | "false" | "True" | "False" => "conditions are numbers: 0 is false and any other is true",
        "while" | "for" => "there are no loops; call a function in tail position, or use `map` or `fold`",
        "def" | "fn" | "func" | "function" => "a function is written `fun name (a, b) { ... }`",
        "and" => "there is no `and`; multiply the conditions, as in `(a < b) * (b < c)`",
        "or" => "there is no `or`; add the conditions, as in `(a < b) + (c < d)`",
        "not" => "there is no `not`; write `x == 0`",
        "mod" => "the remainder is written `a % b`",
        "_" | "default" | "otherwise" => "a guard that is always true is written `| 1 -> { ... }`",
        "head" => "the first element of a list is `l.0`",
        "length" => "did you mean `len`?",
        _ => return None,
    })
}

fn nearest<'a>(name: &str, visible: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > MAX_COMPARED {
        return None;
    }
    let allowed = name.chars().count().div_ceil(3).min(name.chars().count() - 1);
    let name = name.to_lowercase();
    visible
        .filter(|other| other.len().abs_diff(name.len()) <= allowed)
        .map(|other| (strsim::osa_distance(&name, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, other)| other)
}

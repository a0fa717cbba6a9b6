//! The names that a program has without binding them.

use crate::ir::{Const, Primitive, TypeName};
use crate::{SourceMap, Span};
use llc_primitives::Contract;

/// The predefined functions, in L-Lang.
pub const PRELUDE: &str = concat!(include_str!("prelude.ll"), llc_primitives::wrappers!());

/// What messages call a function that has no name, and the check of a `let`'s pattern. Both are keywords, so no
/// other function is called so.
pub const ANONYMOUS: &str = "fun";
pub const LET_PATTERN: &str = "let";

/// Where a primitive leaves its result.
pub const REG_OUT: &str = "_reg_out";

/// The list of the numbers on the command line.
pub const ARGS: &str = "args";

/// The list of all its words.
pub const ARGV: &str = "argv";

/// The names of the primitives, the types and some numbers.
pub fn constants() -> impl Iterator<Item = (&'static str, Const)> {
    let numbers =
        [("pi", std::f64::consts::PI), ("inf", f64::INFINITY), ("nan", f64::NAN), ("otherwise", 1.0)];
    (Primitive::ALL.iter().map(|&primitive| (primitive.name(), Const::Primitive(primitive))))
        .chain(TypeName::ALL.iter().map(|&name| (name.name(), Const::Type(name))))
        .chain(numbers.map(|(name, x)| (name, Const::Num(x))))
}

/// Whether a file, or the prelude, keeps this name to itself.
pub fn is_hidden(name: &str) -> bool {
    name.starts_with('_')
}

/// Each mention of this function gives one of its own, in which [`DEBUG_PLACE`] is the mention's place.
pub const DEBUG: &str = "debug";
pub const DEBUG_PLACE: &str = "_place";

/// As `FILE:LINE:COLUMN`.
pub fn debug_place(files: &SourceMap, at: Span) -> String {
    let Some(line) = files.line_at(at.start as usize) else { return String::new() };
    let column = 1 + line.text[..at.start as usize - line.start].chars().count();
    format!("{}:{}:{column}", line.file.name.replace(char::is_control, "\u{FFFD}"), line.number)
}

const FUN: &str = "fun ";

/// Where the first function after an offset starts, or else the end of [`PRELUDE`].
const fn next_function(mut at: usize) -> usize {
    while at < PRELUDE.len() {
        at += 1;
        if let [b'\n', b'f', b'u', b'n', b' ', ..] = PRELUDE.as_bytes().split_at(at - 1).1 {
            break;
        }
    }
    at
}

const FUNCTION_COUNT: usize = {
    let (mut count, mut at) = (0, next_function(0));
    while at < PRELUDE.len() {
        (count, at) = (count + 1, next_function(at));
    }
    count
};

/// Each function's start, the end of its name, and the next one's start. Start-up need not search for them.
static FUNCTIONS: [[usize; 3]; FUNCTION_COUNT] = {
    let (mut functions, mut index, mut start) = ([[0; 3]; FUNCTION_COUNT], 0, next_function(0));
    while index < FUNCTION_COUNT {
        let (mut name_end, end) = (start + FUN.len(), next_function(start));
        while PRELUDE.as_bytes()[name_end] != b' ' {
            name_end += 1;
        }
        functions[index] = [start, name_end, end];
        (index, start) = (index + 1, end);
    }
    functions
};

/// Each prelude function's name, and its place in [`PRELUDE`].
fn functions() -> impl Iterator<Item = (&'static str, Span)> {
    FUNCTIONS
        .iter()
        .map(|&[start, name_end, end]| (&PRELUDE[start + FUN.len()..name_end], Span::new(start, end)))
}

/// The place of a function, which may be a hidden one, in [`PRELUDE`].
pub fn function(name: &str) -> Option<Span> {
    functions().find(|(known, _)| *known == name).map(|(_, span)| span)
}

/// [`PRELUDE`] without the functions that this source text cannot reach.
pub fn prelude_for(source: &str) -> String {
    let code = |span: Span| PRELUDE[span.range()].split("\n//").next().unwrap_or_default();
    let mut is_needed: Vec<bool> = vec![false; FUNCTION_COUNT];
    let mut unread = vec![source];
    while let Some(text) = unread.pop() {
        for ((name, span), is_needed) in functions().zip(&mut is_needed) {
            if !*is_needed && text.contains(name) {
                *is_needed = true;
                unread.push(code(span));
            }
        }
    }
    let needed = functions().zip(is_needed).filter(|(_, is_needed)| *is_needed);
    needed.fold(PRELUDE[..FUNCTIONS[0][0]].into(), |text, ((_, span), _)| text + code(span) + "\n")
}

/// A function's name and parameters.
pub fn signature(name: &str) -> Option<&'static str> {
    PRELUDE[function(name)?.range()].strip_prefix(FUN)?.split(" {").next()
}

/// What ends a function's first line if it has a contract.
const WANTS: &str = " // wants ";

pub fn contract(name: &str) -> Option<Contract> {
    let (name, span) = functions().find(|(known, _)| *known == name)?;
    Contract::parse(name, PRELUDE[span.range()].lines().next()?.split_once(WANTS)?.1)
}

pub fn arity(name: &str) -> Option<usize> {
    signature(name).map(|text| text.split(',').count())
}

pub fn exists(name: &str) -> bool {
    names().any(|known| known == name)
}

/// Every name that a program can see.
pub fn names() -> impl Iterator<Item = &'static str> {
    let functions = functions().map(|(name, _)| name).filter(|name| !is_hidden(name));
    let declared = super::data::predefined().map(|(name, _)| name);
    functions.chain(constants().map(|(name, _)| name)).chain(declared).chain([ARGS, ARGV, REG_OUT])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_contract_is_read_and_fits_its_function() {
        let contracts = Vec::from_iter(names().filter_map(contract));
        assert_eq!(contracts.len(), PRELUDE.matches(WANTS).count());
        contracts.iter().for_each(|it| assert_eq!(arity(it.function), Some(it.wants.len()), "{it:?}"));
    }
}

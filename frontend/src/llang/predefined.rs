//! The names that a program has without binding them.

use crate::Span;
use crate::ir::{Const, Primitive, TypeName};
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

/// Each prelude function's name, and its place in [`PRELUDE`].
fn functions() -> &'static [(&'static str, Span)] {
    static FUNCTIONS: std::sync::LazyLock<Vec<(&str, Span)>> = std::sync::LazyLock::new(|| {
        let starts: Vec<usize> = PRELUDE.match_indices("\nfun ").map(|(at, _)| at + 1).collect();
        let ends = starts.iter().skip(1).copied().chain([PRELUDE.len()]);
        let name = |start: usize| PRELUDE[start..].split(' ').nth(1).unwrap_or_default();
        starts.iter().zip(ends).map(|(&start, end)| (name(start), Span::new(start, end))).collect()
    });
    &FUNCTIONS
}

/// The place of a function, which may be a hidden one, in [`PRELUDE`].
pub fn function(name: &str) -> Option<Span> {
    functions().iter().find(|(known, _)| *known == name).map(|&(_, span)| span)
}

/// A function's name and parameters.
pub fn signature(name: &str) -> Option<&'static str> {
    PRELUDE[function(name)?.range()].strip_prefix("fun ")?.split(" {").next()
}

/// What ends a function's first line if it has a contract.
const WANTS: &str = " // wants ";

pub fn contract(name: &str) -> Option<Contract> {
    let &(name, span) = functions().iter().find(|(known, _)| *known == name)?;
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
    let functions = functions().iter().map(|&(name, _)| name).filter(|name| !is_hidden(name));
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

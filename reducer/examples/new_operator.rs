//! Adds a power operator to a finished language, with one token and two rows.
//!
//! `cargo run -p llc-reducer --example new_operator -- "(1 + 1) ^ 10"`

pub mod calculator;

use calculator::Kind::{Closed, Extra as Caret, ExtraWaiting as Base, Number, Product, Sum};
use calculator::{Definition, attach, combine};

pub fn with_powers() -> Definition {
    let Definition { mut tokens, mut rules } = calculator::with_variables();
    tokens.push(("^", Caret, 3));
    // No row takes two `Base` terms, so the left one waits and `^` groups to the right.
    rules.pair("caret", &[Number], &[Caret], Base, llc_reducer::priority::snd, attach).absorb(
        "power",
        &[Base],
        &[Number, Sum, Product, Closed],
        |_, base, exponent| combine(base, exponent, |a, b| a.checked_pow(b.try_into().ok()?)),
    );
    Definition { tokens, rules }
}

pub fn main() -> std::process::ExitCode {
    with_powers().main("let n = 2; 3 * n ^ 3 ^ n + 1")
}

//! The stateless calculator with parentheses: `)` drives its low priority back to the `(`.
//!
//! `cargo run -p llc-reducer --example parentheses -- "5 * (6 + 7)"`

mod calculator;

fn main() -> std::process::ExitCode {
    calculator::with_parentheses().main("2 * ((1 + 2) * 2) + 1")
}

//! A calculator with a state, which `let` writes and a name reads.
//!
//! `cargo run -p llc-reducer --example variables -- "let n = 5; n * n"`

mod calculator;

fn main() -> std::process::ExitCode {
    calculator::with_variables().main("let x = 1 + 2; let y = 2; x * y;")
}

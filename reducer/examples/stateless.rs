//! Sums and products, in four rows.
//!
//! `cargo run -p llc-reducer --example stateless -- "5 * 6 + 7"`

mod calculator;

fn main() -> std::process::ExitCode {
    calculator::stateless().main("1 + 2 * 3 + 4")
}

//! The command line: one module for each command, and the parts that they share.

mod bench;
mod build;
mod check;
mod completions;
mod eval;
mod repl;
mod run;
mod trace;

mod console;
mod exe;
mod files;
mod load;
mod measure;
mod options;
mod signals;

use crate::engine::Report;
use clap::{Parser, Subcommand};
use console::{Done, Status};
use std::ffi::OsString;
use std::process::ExitCode;

const EXAMPLES: &str = "\
Examples:
  llc run --jit fib.ll 35        run a program, with 35 as its argument
  llc eval '1 + 2 * 3'           print a value
  llc build --emit exe fib.ll    make an executable
  llc repl                       try things out
  llc help run                   show a command's options

Exit status: 0 success, 1 run-time error, 2 wrong usage or a bad file, 3 compile error.";

/// A compiler for L-Lang (.ll) and Core (.core), with a VM and a JIT
#[derive(Parser)]
#[command(name = "llc", version, args_override_self = true, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

// Deferring builds only the chosen command's options, which shortens start-up.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Run a source or .llbc file
    Run(run::Args),
    /// Run a piece of code and print its value
    Eval(eval::Args),
    /// Compile files and report their errors, without running them
    Check(check::Args),
    /// Compile to a .llbc file or an executable, or show a stage of the compiler
    Build(build::Args),
    /// Time the back ends side by side
    Bench(bench::Args),
    /// Show a machine's steps, as text, JSON or a web page
    Trace(trace::Args),
    /// Enter definitions and expressions, and see their values
    Repl(repl::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
}

/// Does what the process's arguments ask.
pub fn main() -> ExitCode {
    signals::install();
    ExitCode::from(dispatch().err().map_or(0, |status| status as u8))
}

fn dispatch() -> Done {
    if let Some(program) = exe::carried_program() {
        return exe::run(&program?);
    }
    refuse_bare_file()?;
    match parse::<Cli>()?.command {
        Command::Run(args) => run::main(args),
        Command::Eval(args) => eval::main(args),
        Command::Check(args) => check::main(args),
        Command::Build(args) => build::main(args),
        Command::Bench(args) => bench::main(args),
        Command::Trace(args) => trace::main(args),
        Command::Repl(args) => repl::main(args),
        Command::Completions(args) => completions::main(args),
    }
}

/// `llc FILE` is how most interpreters are called, and how LLVM's llc is.
fn refuse_bare_file() -> Done {
    let words: Vec<_> = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()).collect();
    let first = words.iter().find(|word| !word.starts_with('-'));
    let Some(file) = first.filter(|word| word.contains(['.', '/'])) else { return Ok(()) };
    let message = "a command is missing; this llc is the compiler for L-Lang and Core, not LLVM's llc";
    let hint = format!("to run the program, write `llc run {file}`; `llc --help` lists the commands");
    Err(console::usage_report(&Report::error(message).with_hint(hint)))
}

/// Reads the process's arguments. `--help` and `--version` end here too.
fn parse<P: Parser>() -> Done<P> {
    P::try_parse_from(std::env::args_os().map(shield_number)).map_err(|error| match error.print() {
        _ if error.use_stderr() => Status::Usage,
        Ok(()) => Status::Success,
        Err(error) => console::output_failed(&error),
    })
}

/// Clap would take `-1e-3` or `-inf` for options. With a space before it, a number is a plain word.
fn shield_number(argument: OsString) -> OsString {
    match argument.to_str() {
        Some(text) if text.starts_with('-') && text.parse::<f64>().is_ok() => format!(" {text}").into(),
        _ => argument,
    }
}

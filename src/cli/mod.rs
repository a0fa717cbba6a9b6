//! The command line: one module for each command, and the parts that they share.

mod bench;
mod build;
mod check;
mod completions;
mod eval;
mod fmt;
mod lsp;
mod repl;
mod run;
mod test;
mod trace;

mod batch;
mod console;
mod exe;
mod files;
mod grants;
mod inspect;
mod load;
mod measure;
mod options;
mod signals;
mod store;
mod words;

use crate::engine::{Report, printable_name};
use clap::{Parser, Subcommand};
use console::{Done, Status};
use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

const EXAMPLES: &str = "\
Examples:
  llc run --jit fib.ll 35        run a program, with 35 as its argument
  llc fib.ll 20                  the same as `llc run`, also for `#!/usr/bin/env llc`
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
    /// Run the tests in files and folders
    Test(test::Args),
    /// Time the back ends side by side
    Bench(bench::Args),
    /// Show a machine's steps, as text, JSON or a web page
    Trace(trace::Args),
    /// Enter definitions and expressions, and see their values
    Repl(repl::Args),
    /// Format source files in place
    Fmt(fmt::Args),
    /// Be a language server for an editor, on standard input and output
    Lsp(lsp::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
}

/// Does what the process's arguments ask.
pub fn main() -> ExitCode {
    signals::install();
    ExitCode::from(dispatch().err().map_or(0, Status::code))
}

fn dispatch() -> Done {
    if let Some(program) = exe::carried_program() {
        return exe::run(&program?);
    }
    match parse::<Cli>(with_command(arguments())?)?.command {
        Command::Run(args) => run::main(args),
        Command::Eval(args) => eval::main(args),
        Command::Check(args) => check::main(args),
        Command::Build(args) => build::main(args),
        Command::Test(args) => test::main(args),
        Command::Bench(args) => bench::main(args),
        Command::Trace(args) => trace::main(args),
        Command::Repl(args) => repl::main(args),
        Command::Fmt(args) => fmt::main(args),
        Command::Lsp(args) => lsp::main(args),
        Command::Completions(args) => completions::main(args),
    }
}

fn arguments() -> Vec<OsString> {
    std::env::args_os().map(shield_number).collect()
}

/// Makes `llc FILE` into `llc run FILE`. A word that does not look like a file is more likely a mistyped command.
fn with_command(mut arguments: Vec<OsString>) -> Done<Vec<OsString>> {
    // `llc test` ran a file of that name before it was a command, and still does.
    let is_command = |word: &OsString| {
        let is_known = word.to_str().is_some_and(|it| it == "help" || Command::has_subcommand(it));
        is_known && !(word == "test" && Path::new(word).is_file())
    };
    let is_option = |word: &OsString| word.len() > 1 && word.as_encoded_bytes().starts_with(b"-");
    let is_file = |word: &&OsString| {
        let text = word.to_string_lossy();
        let is_path =
            text.contains(['.', '/']) && !text.trim_start().starts_with(|c: char| c.is_ascii_digit());
        !is_option(word) && (text == "-" || is_path || Path::new(word).is_file())
    };
    let words = arguments.get(1..).unwrap_or_default();
    // After an option, a word may be its value.
    let candidates = if words.first().is_some_and(is_option) { words } else { &words[..words.len().min(1)] };
    let Some(file) = candidates.iter().take_while(|word| !is_command(word)).find(is_file).cloned() else {
        return Ok(arguments);
    };
    arguments.insert(1, "run".into());
    if arguments.iter().take_while(|word| **word != file).any(is_llvm_option)
        && Cli::try_parse_from(&arguments).is_err()
    {
        let message = "this llc is the compiler for L-Lang and Core, not LLVM's llc";
        let hint = format!(
            "to run the program, write `llc run {}`; `llc --help` lists the commands",
            file.display()
        );
        return Err(console::usage_report(&Report::error(message).with_hint(hint)));
    }
    Ok(arguments)
}

/// LLVM's llc is also called as `llc FILE`, but its options have one dash. After the file, they may be the program's.
fn is_llvm_option(word: &OsString) -> bool {
    matches!(word.as_encoded_bytes(), [b'-', first, ..] if first.is_ascii_alphabetic()) && word != "-h"
}

/// `--help` and `--version` end here too.
fn parse<P: Parser>(arguments: Vec<OsString>) -> Done<P> {
    // Clap quotes words as they are.
    let printable = |arguments: &[OsString], error| {
        let shown = arguments.iter().map(|word| printable_name(&word.to_string_lossy()));
        P::try_parse_from(shown).err().unwrap_or(error)
    };
    P::try_parse_from(&arguments).or_else(|error| {
        let error = printable(&arguments, error);
        let Some(handed) = words::hand_over(P::command(), &arguments, &error) else {
            return Err(refuse(&error));
        };
        words::keep_objection(error);
        P::try_parse_from(&handed).map_err(|error| refuse(&printable(&handed, error)))
    })
}

fn refuse(error: &clap::Error) -> Status {
    match error.print() {
        _ if error.use_stderr() => Status::Usage,
        Ok(()) => Status::Success,
        Err(error) => console::output_failed(&error),
    }
}

/// Clap would take `-1e-3` or `-inf` for options. With a space before it, a number is a plain word.
fn shield_number(argument: OsString) -> OsString {
    match argument.to_str() {
        Some(text) if is_negative_number(text) => format!(" {text}").into(),
        _ => argument,
    }
}

fn is_negative_number(text: &str) -> bool {
    text.starts_with('-') && text.parse::<f64>().is_ok()
}

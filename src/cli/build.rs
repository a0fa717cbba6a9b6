//! `llc build`.

use super::console::{self, Done};
use super::load::Input;
use super::options::CompileOptions;
use super::{exe, files, measure};
use crate::engine::{Backend, Source, Stage, printable};
use llc_bytecode::{Lang, Verified, llbc};
use llc_frontend::llang::predefined;
use std::path::{Path, PathBuf};
use std::time::Instant;

const EXAMPLES: &str = "\
Examples:
  llc build fib.ll                 write fib.llbc
  llc build --emit exe fib.ll      write the executable fib
  llc build --emit gcode fib.ll    print the G-code beside the source";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Source or .llbc; - is standard input
    file: PathBuf,
    /// Where to write; - is standard output [default: beside FILE, or standard output for a stage]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// What to make
    #[arg(long, value_name = "WHAT", default_value = "llbc")]
    emit: Emit,
    /// With --emit lifted, print the program after each pass
    #[arg(long)]
    passes: bool,
    #[command(flatten)]
    compile: CompileOptions,
    /// Print the time of each phase to standard error
    #[arg(long)]
    time: bool,
}

#[derive(clap::ValueEnum, Clone, Copy, PartialEq, Eq)]
enum Emit {
    Llbc,
    Exe,
    Tokens,
    Ast,
    Ir,
    Gcode,
    Lifted,
    Gmachine,
    Tim,
    Clif,
    Asm,
}

pub fn main(args: Args) -> Done {
    if args.passes && args.emit != Emit::Lifted {
        return Err(console::usage("--passes goes with --emit lifted"));
    }
    let start = Instant::now();
    let input = Input::read(&args.file, &args.compile)?;
    let mut phases = vec![("read", start.elapsed())];
    let output = args.output.clone().map_or_else(|| default_output(&args.file, args.emit), Ok)?;
    files::refuse_overwrite(&args.file, &output)?;
    input.protect_imports(&output)?;

    let source = &input.source;
    let machine = match args.emit {
        Emit::Gmachine => Backend::GMachine,
        Emit::Tim => Backend::Tim,
        _ => Backend::Vm,
    };
    machine.accepts(source.lang).map_err(console::usage)?;
    if args.emit == Emit::Lifted && source.lang != Lang::Core {
        return Err(console::usage("--emit lifted is for Core, and this is L-Lang"));
    }
    let start = Instant::now();
    let bytes = if let Some(stage) = args.emit.stage(args.passes) {
        let listing = source.listing(stage, !args.compile.no_opt);
        phases.push(("compile", start.elapsed()));
        let listing = listing.map_err(|error| console::compile_error(&error, |span| source.locate(span)))?;
        printable(&listing).into_bytes()
    } else {
        let compiled = input.compile(Backend::Vm, &args.compile)?;
        phases.extend(compiled.phases);
        let code = relocated(source, compiled.code, !args.compile.no_opt)?;
        llbc::encode(&source.files, &code)
    };

    let start = Instant::now();
    if args.emit == Emit::Exe { exe::write(&output, &bytes) } else { files::write(&output, &bytes) }?;
    phases.push(("write", start.elapsed()));
    if args.time {
        measure::times(&phases);
    }
    Ok(())
}

/// The code, with the places that `debug` writes named as the built file names them.
fn relocated(source: &Source, code: Verified, optimise: bool) -> Done<Verified> {
    if !code.functions.iter().any(|function| function.name == predefined::DEBUG) {
        return Ok(code);
    }
    let mut moved = source.clone();
    (0..).zip(source.files.relative_names()).for_each(|(file, name)| moved.files[file].name = name);
    let compiled = moved.compile(optimise);
    Ok(compiled.map_err(|error| console::compile_error(&error, |span| source.locate(span)))?.code)
}

impl Emit {
    fn stage(self, each_pass: bool) -> Option<Stage> {
        Some(match self {
            Emit::Llbc | Emit::Exe => return None,
            Emit::Tokens => Stage::Tokens,
            Emit::Ast => Stage::Ast,
            Emit::Ir => Stage::Ir,
            Emit::Gcode => Stage::Gcode,
            Emit::Lifted => Stage::Lifted { each_pass },
            Emit::Gmachine => Stage::Gmachine,
            Emit::Tim => Stage::Tim,
            Emit::Clif => Stage::Clif,
            Emit::Asm => Stage::Asm,
        })
    }
}

fn default_output(file: &Path, emit: Emit) -> Done<PathBuf> {
    match emit {
        _ if emit.stage(false).is_some() => Ok("-".into()),
        _ if files::is_standard_stream(file) => {
            Err(console::usage("standard input has no name to give the output; name one with -o"))
        }
        Emit::Exe => Ok(file.with_extension(std::env::consts::EXE_EXTENSION)),
        _ => Ok(file.with_extension("llbc")),
    }
}

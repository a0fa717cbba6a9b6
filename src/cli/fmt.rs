//! `llc fmt`.

use super::console::{self, Done, Status};
use super::files;
use super::load::Input;
use super::options::{CompileOptions, LangName};
use crate::engine::{self, printable_name};
use llc_bytecode::llbc;
use llc_ide::encoding::Encoding;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  llc fmt *.ll *.core
  llc fmt --check *.ll
  llc fmt --lang core - < prog.core";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Source to format in place; - is from standard input to standard output
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Change nothing, but list the files that would change, and then end with status 1
    #[arg(long)]
    check: bool,
    /// The source's language [default: core for .core and .ifl files, else l]
    #[arg(long, ignore_case = true)]
    lang: Option<LangName>,
}

/// Goes through every file, and ends with the highest status.
pub fn main(args: Args) -> Done {
    args.files.iter().filter_map(|file| format(file, &args).err()).max().map_or(Ok(()), Err)
}

fn format(path: &Path, args: &Args) -> Done {
    let (name, old) = files::read(path)?;
    if llbc::is_llbc(&old) {
        return Err(console::usage(format!("{name} is a .llbc file, not source")));
    }
    let lang = CompileOptions { lang: args.lang, ..CompileOptions::default() }.lang_of(path);
    let is_filter = files::is_standard_stream(path);
    let Input { source, .. } = Input::from_text(name.clone(), (!is_filter).then_some(path), &old, lang)?;
    let text = engine::deep(source.size(), || llc_ide::format::format(&source.files, lang))
        .map_err(|error| console::compile_error(&error, |span| source.locate(span)))?;
    let damaged = || console::usage(format!("cannot format {name}: it is not valid UTF-16"));
    let new = Encoding::of(&old).ok_or_else(damaged)?.encode(&text);
    if args.check && new != old {
        // A closed pipe must not turn the answer into success.
        let _ = console::print(format!("{}\n", printable_name(&name)));
        Err(Status::RunError)
    } else if !args.check && (is_filter || new != old) {
        files::write(path, &new)
    } else {
        Ok(())
    }
}

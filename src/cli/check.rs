//! `llc check`.

use super::console::Done;
use super::load::Input;
use super::options::CompileOptions;
use crate::engine::Backend;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  llc check *.ll *.core")]
pub struct Args {
    /// Source or .llbc; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    compile: CompileOptions,
}

/// Checks every file, and ends with the highest status.
pub fn main(args: Args) -> Done {
    let check = |file: &PathBuf| Input::read(file, &args.compile)?.compile(Backend::Vm, &args.compile);
    args.files.iter().filter_map(|file| check(file).err()).max().map_or(Ok(()), Err)
}

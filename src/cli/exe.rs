//! Built executables: a copy of llc, then a `.llbc` file, its length in 8 bytes, and a mark.

use super::console::{self, Done};
use super::files;
use super::load::Input;
use super::run::{self, RunOptions};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::time::Instant;

const MARK: [u8; 8] = *b"\x89LLCEXE\n";
const TRAILER: u64 = 16;

/// Runs the program that was built into this executable
#[derive(clap::Parser)]
#[command(about = "A program that was built with llc. It runs with the JIT.", long_about = None)]
#[command(args_override_self = true)]
struct Args {
    #[command(flatten)]
    run: RunOptions,
}

pub fn write(path: &Path, llbc: &[u8]) -> Done {
    let mut own = open_own().map_err(|error| {
        console::usage(format!("cannot read llc's executable: {}", files::reason(&error)))
    })?;
    files::write_with(path, true, |out| {
        io::copy(&mut own, out)?;
        [llbc, &(llbc.len() as u64).to_le_bytes(), &MARK].into_iter().try_for_each(|part| out.write_all(part))
    })
}

/// The `.llbc` file at the end of the running executable, if it has one.
pub fn carried_program() -> Option<Done<Vec<u8>>> {
    let mut own = open_own().ok()?;
    let end = own.seek(SeekFrom::End(-(TRAILER as i64))).ok()?;
    let mut trailer = [[0; 8]; 2];
    own.read_exact(trailer.as_flattened_mut()).ok().filter(|()| trailer[1] == MARK)?;
    let length = u64::from_le_bytes(trailer[0]);
    let mut read = || {
        own.seek(SeekFrom::Start(end.checked_sub(length)?)).ok()?;
        let mut bytes = Vec::new();
        own.by_ref().take(length).read_to_end(&mut bytes).ok().map(|_| bytes)
    };
    Some(read().ok_or_else(|| console::usage("cannot load this executable's program: it is damaged")))
}

pub fn run(llbc: &[u8]) -> Done {
    let mut options = super::parse::<Args>(super::arguments())?.run;
    options.backend.jit = true;
    let start = Instant::now();
    run::execute(&Input::from_llbc("this executable's program", llbc)?, &options, start)
}

fn open_own() -> io::Result<File> {
    // On Linux this is the running file even if it has since been replaced.
    File::open("/proc/self/exe").or_else(|_| File::open(std::env::current_exe()?))
}

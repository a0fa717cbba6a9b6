//! Tests that were built for another processor start their children through `$LLC_EMULATOR`.

use std::ffi::OsStr;
use std::process::Command;

pub fn command(program: impl AsRef<OsStr>) -> Command {
    let Some(emulator) = std::env::var_os("LLC_EMULATOR") else { return Command::new(program) };
    let mut command = Command::new(emulator);
    command.arg(program);
    command
}

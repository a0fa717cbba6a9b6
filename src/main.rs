//! The `llc` command.
#![forbid(unsafe_code)]

fn main() -> std::process::ExitCode {
    llc::command_line()
}

//! Standard output, standard error and the exit status. `println!` and `eprintln!` can panic; nothing here does.

use super::signals;
use crate::engine::{CompileError, Place, Report, Sources};
use llc_runtime::{Failure, Fault};
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::ops::Range;

/// Why a command ends early. Whoever makes one has said what there was to say.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success,
    RunError,
    /// Also a file that cannot be read, written or loaded.
    Usage,
    CompileError,
    /// The program's own, from `exit`.
    Exit(u8),
}

impl Status {
    pub fn code(self) -> u8 {
        match self {
            Status::Success => 0,
            Status::RunError => 1,
            Status::Usage => 2,
            Status::CompileError => 3,
            Status::Exit(code) => code,
        }
    }
}

pub type Done<T = ()> = Result<T, Status>;

/// Standard output, unbuffered. A reader that has stalled does not keep Ctrl-C waiting.
pub struct Stdout;

impl Stdout {
    pub fn is_terminal() -> bool {
        io::stdout().is_terminal()
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        signals::write(io::stdout(), bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

pub struct Stderr;

impl Write for Stderr {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        signals::write(io::stderr(), bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes to standard output.
pub fn print(bytes: impl AsRef<[u8]>) -> Done {
    Stdout.write_all(bytes.as_ref()).and_then(|()| Stdout.flush()).map_err(|error| output_failed(&error))
}

/// Reports a failed write to standard output. A closed pipe is no error.
pub fn output_failed(error: &io::Error) -> Status {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Status::Success,
        _ => fault(&Fault::Output(error.to_string().into())),
    }
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
pub fn note(line: impl Display) {
    let _ = Stderr.write_all(format!("{line}\n").as_bytes());
}

pub fn show(report: &Report) {
    note(report.render(anstream::AutoStream::choice(&io::stderr()) != anstream::ColorChoice::Never));
}

/// Reports wrong usage or a bad file.
pub fn usage(message: impl Display) -> Status {
    usage_report(&Report::error(message))
}

pub fn usage_report(report: &Report) -> Status {
    show(report);
    Status::Usage
}

/// For [`crate::engine::run`].
pub fn no_jit(reason: &str) {
    show(&Report::warning(format!("{reason}; running on the VM instead")));
}

pub fn diagnostics(all: &[llc_frontend::Diagnostic], locate: impl Fn(Range<usize>) -> Option<Place>) {
    all.iter().for_each(|diagnostic| show(&Report::of_diagnostic(diagnostic, &locate)));
}

pub fn compile_error(error: &CompileError, locate: impl Fn(Range<usize>) -> Option<Place>) -> Status {
    match error {
        CompileError::Program(errors) => diagnostics(errors, locate),
        CompileError::Host(reason) => return usage(reason),
    }
    Status::CompileError
}

/// Reports how a run failed.
pub fn failure(failure: &Failure, sources: Sources) -> Status {
    match failure.fault {
        Fault::Exit(code) => return Status::Exit(code),
        Fault::OutputClosed | Fault::Output(_) => return fault(&failure.fault),
        _ => show(&Report::of_failure(failure, sources)),
    }
    Status::RunError
}

/// Reports a fault that has no place.
pub fn fault(fault: &Fault) -> Status {
    match fault {
        Fault::OutputClosed => return Status::Success,
        Fault::Output(_) if signals::interrupted() => show(&Report::error(Fault::Interrupted)),
        Fault::Output(_) => return usage(fault),
        _ => show(&Report::error(fault)),
    }
    Status::RunError
}

//! Merges a machine's steps and the program's output into one ordered stream, and applies the step limit.

use super::step::{Ending, Place, State, Step};
use llc_frontend::SourceMap;
use llc_frontend::source::ROOT;
use llc_runtime::Failure;
use std::cell::RefCell;
use std::io::{self, Write};
use std::ops::{ControlFlow, Range};

/// A way to show a trace.
pub trait Sink {
    fn start(&mut self, machine: &str, file: &str, limit: Option<u64>) -> io::Result<()>;
    fn step(&mut self, step: &Step) -> io::Result<()>;
    /// What the program has printed since the last step. It need not be whole lines.
    fn output(&mut self, text: &str) -> io::Result<()>;
    fn end(&mut self, ending: &Ending) -> io::Result<()>;

    /// Whether it has room for values that would not fit on a line.
    fn takes_long_values(&self) -> bool {
        false
    }
}

/// The machine's observer and its output both hold it, hence the cell.
pub struct Recorder<'a> {
    progress: RefCell<Progress<'a>>,
    limit: Option<u64>,
    files: &'a SourceMap,
}

struct Progress<'a> {
    sink: &'a mut dyn Sink,
    steps: u64,
    at_limit: bool,
    error: Option<io::Error>,
}

impl Progress<'_> {
    /// Keeps the first error, and sends nothing after it.
    fn send(&mut self, send: impl FnOnce(&mut dyn Sink) -> io::Result<()>) -> ControlFlow<()> {
        if self.error.is_none() {
            self.error = send(self.sink).err();
        }
        if self.error.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl<'a> Recorder<'a> {
    pub fn new(sink: &'a mut dyn Sink, files: &'a SourceMap, limit: Option<u64>) -> Recorder<'a> {
        let progress = RefCell::new(Progress { sink, steps: 0, at_limit: false, error: None });
        Recorder { progress, limit, files }
    }

    pub fn takes_long_values(&self) -> bool {
        self.progress.borrow().sink.takes_long_values()
    }

    /// Breaks when the machine should stop.
    pub fn step(&self, number: u64, place: Option<Range<usize>>, state: State) -> ControlFlow<()> {
        let mut progress = self.progress.borrow_mut();
        if self.limit.is_some_and(|limit| number > limit) {
            progress.at_limit = true;
            return ControlFlow::Break(());
        }
        progress.steps = number;
        drop(progress);
        self.show(number, place, state)
    }

    /// Shows a state without counting it as a step.
    pub fn show(&self, number: u64, place: Option<Range<usize>>, state: State) -> ControlFlow<()> {
        let step = Step { step: number, place: self.locate(place), state };
        self.progress.borrow_mut().send(|sink| sink.step(&step))
    }

    /// Ends the trace. The failure is the program's own, never that of stopping at the limit.
    pub fn finish(
        &self,
        result: Result<(), Failure>,
        hint: impl Fn(&Failure) -> Option<String>,
    ) -> io::Result<(Ending, Option<Failure>)> {
        let Progress { sink, steps, at_limit, error } = &mut *self.progress.borrow_mut();
        error.take().map_or(Ok(()), Err)?;
        let (steps, failure) = (*steps, result.err().filter(|_| !*at_limit));
        let ending = match &failure {
            Some(failure @ Failure { fault, trace }) => {
                let place = trace.first().map(|frame| frame.span.clone());
                let message = fault.to_string();
                Ending::Error { steps, message, hint: hint(failure), place: self.locate(place) }
            }
            None if *at_limit => Ending::Limit { steps },
            None => Ending::Done { steps },
        };
        sink.end(&ending)?;
        Ok((ending, failure))
    }

    fn locate(&self, span: Option<Range<usize>>) -> Place {
        let Some((span, line)) = span.and_then(|span| Some((span.clone(), self.files.line_at(span.start)?)))
        else {
            return Place::default();
        };
        let Range { start, end } = line.file.span().range();
        Place {
            file: (line.id != ROOT).then(|| line.file.name.clone()),
            line: Some(line.number),
            span: Some([span.start, span.end].map(|at| at.clamp(start, end) - start)),
        }
    }
}

/// The program's output, which arrives as whole characters.
impl Write for &Recorder<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.progress.borrow_mut().send(|sink| sink.output(&String::from_utf8_lossy(bytes))) {
            ControlFlow::Continue(()) => Ok(bytes.len()),
            // This only stops the machine: `finish` gives the real error.
            ControlFlow::Break(()) => Err(io::ErrorKind::BrokenPipe.into()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

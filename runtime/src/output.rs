//! The program's output, buffered.

use crate::Fault;
use std::io::{Error, ErrorKind, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

const BUFFER: usize = 8 << 10;
/// A reader should not wait for output while the program computes, but a write for each line is slow. So the
/// first pauses all pass the output on, and later ones do if this long has gone by.
const PROMPT_PAUSES: u32 = 100;
const PATIENCE: Duration = Duration::from_millis(10);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PrintStyle {
    #[default]
    Plain,
    /// As the interpreter of the paper's authors prints.
    Ilang,
}

/// Whoever makes one calls [`Output::flush`] after the run, however that ended.
pub struct Output<'a> {
    sink: &'a mut dyn Write,
    buffer: Vec<u8>,
    pub(crate) style: PrintStyle,
    eager: bool,
    pauses: u32,
    flushed: Instant,
    mid_line: bool,
    /// A failed sink stays failed, so that nothing is written twice or out of order.
    failure: Option<Fault>,
}

impl<'a> Output<'a> {
    /// An `eager` output passes on each line, or piece of a Core result, at once: for terminals.
    pub fn new(sink: &'a mut dyn Write, style: PrintStyle, eager: bool) -> Output<'a> {
        Output {
            sink,
            buffer: Vec::new(),
            style,
            eager,
            pauses: 0,
            flushed: Instant::now(),
            mid_line: false,
            failure: None,
        }
    }

    pub fn write(&mut self, text: &str) -> Result<(), Fault> {
        self.buffer.extend_from_slice(text.as_bytes());
        self.mid_line = !text.ends_with('\n');
        if self.buffer.len() >= BUFFER || self.failure.is_some() { self.flush() } else { Ok(()) }
    }

    /// Marks a point after which the program may compute for long.
    pub fn pause(&mut self) -> Result<(), Fault> {
        self.pauses = self.pauses.saturating_add(1);
        let is_due = self.eager || self.pauses <= PROMPT_PAUSES || self.flushed.elapsed() > PATIENCE;
        if is_due { self.flush() } else { Ok(()) }
    }

    /// Ends the line, if one is open.
    pub fn end_line(&mut self) -> Result<(), Fault> {
        if self.mid_line {
            self.write("\n")?;
        }
        self.pause()
    }

    pub fn flush(&mut self) -> Result<(), Fault> {
        // A panic could not unwind through native frames.
        let write = AssertUnwindSafe(|| self.sink.write_all(&self.buffer).and_then(|()| self.sink.flush()));
        if self.failure.is_none()
            && let Err(error) =
                catch_unwind(write).unwrap_or_else(|_| Err(Error::other("the writer panicked")))
        {
            self.failure = Some(match error.kind() {
                ErrorKind::BrokenPipe => Fault::OutputClosed,
                _ => Fault::Output(error.to_string().into()),
            });
        }
        self.buffer.clear();
        self.flushed = Instant::now();
        self.failure.clone().map_or(Ok(()), Err)
    }
}

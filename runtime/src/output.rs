//! The program's output, on its way to a sink.

use crate::Fault;
use std::io::{Error, ErrorKind, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

const BUFFER: usize = 8 << 10;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PrintStyle {
    #[default]
    Plain,
    /// As the interpreter of the paper's authors prints.
    Ilang,
}

/// Holds nothing back while the program computes, so a sink whose writes are slow should gather them.
/// Whoever makes one calls [`Output::flush`] after the run, however that ended.
pub struct Output<'a> {
    sink: &'a mut dyn Write,
    buffer: Vec<u8>,
    pub(crate) style: PrintStyle,
    eager: bool,
    mid_line: bool,
    /// A failed sink stays failed, so that nothing is written twice or out of order.
    failure: Option<Fault>,
}

impl<'a> Output<'a> {
    /// An `eager` output also flushes its sink after each line, or piece of a Core result.
    pub fn new(sink: &'a mut dyn Write, style: PrintStyle, eager: bool) -> Output<'a> {
        Output { sink, buffer: Vec::new(), style, eager, mid_line: false, failure: None }
    }

    pub fn write(&mut self, text: &str) -> Result<(), Fault> {
        self.buffer.extend_from_slice(text.as_bytes());
        self.mid_line = text.bytes().last().map_or(self.mid_line, |last| last != b'\n');
        if self.buffer.len() >= BUFFER || self.failure.is_some() { self.pass_on(false) } else { Ok(()) }
    }

    /// Marks a point after which the program may compute for long.
    pub fn pause(&mut self) -> Result<(), Fault> {
        self.pass_on(self.eager)
    }

    /// Ends the line, if one is open.
    pub fn end_line(&mut self) -> Result<(), Fault> {
        if self.mid_line {
            self.write("\n")?;
        }
        self.pause()
    }

    pub fn flush(&mut self) -> Result<(), Fault> {
        self.pass_on(true)
    }

    fn pass_on(&mut self, flush: bool) -> Result<(), Fault> {
        // A panic could not unwind through native frames.
        let write = AssertUnwindSafe(|| {
            self.sink.write_all(&self.buffer)?;
            if flush { self.sink.flush() } else { Ok(()) }
        });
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
        self.failure.clone().map_or(Ok(()), Err)
    }
}

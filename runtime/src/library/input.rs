//! Standard input and files. They are decoded as source is, but bytes that are no text are an error.

use super::host::Open;
use crate::{Fault, Interrupt, Output, Runtime, Value};
use std::fmt;
use std::io::{self, ErrorKind, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

const CHUNK: usize = 64 << 10;

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16(fn([u8; 2]) -> u16),
}

/// Decodes a stream piece by piece, so that a line is given as soon as it has come.
pub(crate) struct Reader {
    source: Box<dyn Read>,
    name: String,
    /// Not known until the first bytes have come.
    encoding: Option<Encoding>,
    chunk: Vec<u8>,
    undecoded: Vec<u8>,
    /// Decoded, with every line end as LF. The first `given` bytes have been read by the program.
    text: String,
    given: usize,
    /// The line ends in the text that has been dropped.
    lines: usize,
    after_return: bool,
    has_ended: bool,
    /// Whether the text ends at bytes that cannot be decoded.
    is_broken: bool,
}

/// A panic could not unwind through native frames.
fn guarded<T>(work: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(io::Error::other("the reader panicked")))
}

fn unreadable(name: &str, reason: impl fmt::Display) -> Fault {
    let reason = reason.to_string();
    let mut reason = reason.split(" (os error").next().unwrap_or_default().to_owned();
    if let Some(first) = reason.get_mut(..1) {
        first.make_ascii_lowercase();
    }
    Fault::Input(format!("cannot read {name}: {reason}").into())
}

impl Reader {
    fn open<T: ?Sized>(name: String, grant: Option<&Open<T>>, what: &T) -> Result<Reader, Fault> {
        let open = grant.ok_or_else(|| unreadable(&name, "the program has not been granted that"))?;
        Ok(Reader {
            source: guarded(|| open(what)).map_err(|error| unreadable(&name, error))?,
            name,
            encoding: None,
            chunk: vec![0; CHUNK],
            undecoded: Vec::new(),
            text: String::new(),
            given: 0,
            lines: 0,
            after_return: false,
            has_ended: false,
            is_broken: false,
        })
    }

    /// The next line, or else all that is left.
    fn take(
        &mut self,
        line: bool,
        limit: usize,
        interrupt: &Interrupt,
        out: &mut Output,
    ) -> Result<&str, Fault> {
        let mut searched = 0;
        let length = loop {
            let rest = &self.text.as_bytes()[self.given..];
            if let Some(at) = line.then(|| memchr::memchr(b'\n', &rest[searched..])).flatten() {
                break searched + at + 1;
            }
            searched = rest.len();
            if self.is_broken {
                let line = 1 + self.lines + self.text.matches('\n').count();
                return Err(Fault::NotText { name: self.name.as_str().into(), line });
            } else if self.has_ended {
                break searched;
            } else if searched > limit {
                return Err(Fault::HeapLimit(limit));
            }
            out.flush()?;
            let filled = self.fill();
            interrupt.check().and(filled)?;
        };
        self.given += length;
        Ok(&self.text[self.given - length..self.given])
    }

    fn fill(&mut self) -> Result<(), Fault> {
        self.lines += memchr::memchr_iter(b'\n', &self.text.as_bytes()[..self.given]).count();
        self.text.drain(..std::mem::take(&mut self.given));
        match guarded(|| self.source.read(&mut self.chunk)) {
            Ok(0) => self.has_ended = true,
            Ok(count) => self.undecoded.extend(self.chunk.get(..count).unwrap_or_default()),
            Err(error) if error.kind() == ErrorKind::Interrupted => return Ok(()),
            Err(error) => return Err(unreadable(&self.name, error)),
        }
        self.text.try_reserve(2 * self.undecoded.len()).map_err(|_| Fault::OutOfMemory)?;
        let mut bytes = std::mem::take(&mut self.undecoded);
        let used = self.decode(&bytes);
        bytes.drain(..used);
        self.is_broken |= self.has_ended && !bytes.is_empty();
        self.undecoded = bytes;
        Ok(())
    }

    /// Gives how many bytes it has used. The rest may be the start of a character.
    fn decode(&mut self, bytes: &[u8]) -> usize {
        let (encoding, mark) = match (self.encoding, bytes) {
            (Some(encoding), _) => (encoding, 0),
            (None, [] | [0xEF | 0xFE | 0xFF] | [0xEF, 0xBB]) => return 0,
            (None, [0xFF, 0xFE, ..]) => (Encoding::Utf16(u16::from_le_bytes), 2),
            (None, [0xFE, 0xFF, ..]) => (Encoding::Utf16(u16::from_be_bytes), 2),
            (None, [0xEF, 0xBB, 0xBF, ..]) => (Encoding::Utf8, 3),
            (None, _) => (Encoding::Utf8, 0),
        };
        self.encoding = Some(encoding);
        let bytes = &bytes[mark..];
        let Encoding::Utf16(unit) = encoding else {
            let text = std::str::from_utf8(bytes).unwrap_or_else(|error| {
                self.is_broken = error.error_len().is_some();
                std::str::from_utf8(&bytes[..error.valid_up_to()]).unwrap_or_default()
            });
            self.add(text);
            return mark + text.len();
        };
        let units = bytes.as_chunks().0.iter().copied().map(unit);
        let text: String = char::decode_utf16(units).map_while(Result::ok).collect();
        let used = 2 * text.encode_utf16().count();
        self.is_broken = bytes.len() - used >= 4;
        self.add(&text);
        mark + used
    }

    fn add(&mut self, mut text: &str) {
        while !text.is_empty() {
            if std::mem::take(&mut self.after_return) {
                text = text.strip_prefix('\n').unwrap_or(text);
            }
            let Some(at) = memchr::memchr(b'\r', text.as_bytes()) else { return self.text.push_str(text) };
            self.text.extend([&text[..at], "\n"]);
            (text, self.after_return) = (&text[at + 1..], true);
        }
    }
}

impl Runtime {
    pub(super) fn read_input(&mut self, line: bool, out: &mut Output) -> Result<Value, Fault> {
        let mut reader = match self.input.take() {
            Some(reader) => reader,
            None => Box::new(Reader::open("standard input".into(), self.grants.input.as_ref(), &())?),
        };
        let text = reader.take(line, self.heap.max_bytes, &self.interrupt, out);
        let string = text.and_then(|text| self.string(text));
        if !line && string.is_ok() {
            (reader.text, reader.given) = (String::new(), 0);
        }
        // A terminal goes on after Ctrl-D, and a REPL's next input may read from it.
        if self.grants.transcript.is_some() && (!line || string == Ok(Value::EMPTY_STRING)) {
            reader.has_ended = false;
        }
        self.input = Some(reader);
        string
    }

    pub(super) fn read_file(&mut self, path: &str, out: &mut Output) -> Result<Value, Fault> {
        // Opening a pipe may wait.
        out.flush()?;
        let name = format!("{:?}", path.chars().take(200).collect::<String>());
        let mut reader = Reader::open(name, self.grants.files.as_ref(), Path::new(path))?;
        let text = reader.take(false, self.heap.max_bytes, &self.interrupt, out)?;
        self.string(text)
    }
}

//! Standard input and files. They are decoded as source is, or as `encoding` says, and bytes that are no text are
//! an error.

use super::host::{Open, ask, failed, guarded, quoted};
use super::{STRIDE, reserve};
use crate::text::str_pieces;
use crate::{Fault, Output, Runtime, Value};
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use std::borrow::Cow;
use std::io::{ErrorKind, Read};
use std::path::Path;

const CHUNK: usize = 64 << 10;
/// The most bytes of a character in UTF-8.
const LONGEST: usize = 4;

/// Gives a line as soon as it has come. It decodes only what it gives, since the encoding may change before the rest.
pub(super) struct Reader {
    source: Box<dyn Read>,
    name: String,
    chunk: Vec<u8>,
    /// The first `given` of them have been read by the program.
    bytes: Vec<u8>,
    given: usize,
    /// The encoding that a byte-order mark has named. Whether there is one is not known until the first bytes have come.
    marked: Option<Option<&'static Encoding>>,
    /// How many have been given.
    lines: usize,
    /// Whether the last ended in CR, to which an LF may yet belong.
    after_return: bool,
    has_ended: bool,
}

/// The bytes of LF and of CR.
fn line_ends(encoding: &'static Encoding) -> [&'static [u8]; 2] {
    match encoding {
        _ if encoding == UTF_16LE => [b"\n\0", b"\r\0"],
        _ if encoding == UTF_16BE => [b"\0\n", b"\0\r"],
        _ => [b"\n", b"\r"],
    }
}

/// The length of the first line with its end, which is not among the first `searched` bytes.
fn line_length(bytes: &[u8], searched: usize, ends: [&[u8]; 2]) -> Option<usize> {
    let unit = ends[0].len();
    let starts =
        memchr::memchr2_iter(b'\n', b'\r', &bytes[searched..]).map(|at| (searched + at) & !(unit - 1));
    starts
        .map(|start| start + unit)
        .find(|&end| bytes.get(end - unit..end).is_some_and(|it| ends.contains(&it)))
}

/// The text in short pieces, with LF for each line end.
fn with_line_feeds(text: &str) -> impl Iterator<Item = &str> + Clone {
    let mut parts = text.split('\r');
    let first = parts.next();
    let others = parts.flat_map(|part| ["\n", part.strip_prefix('\n').unwrap_or(part)]);
    first.into_iter().chain(others).flat_map(str_pieces)
}

impl Reader {
    fn open<T: ?Sized>(name: String, grant: &Option<Open<T>>, what: &T) -> Result<Reader, Fault> {
        Ok(Reader {
            source: ask(grant, |open| open(what)).map_err(|error| failed("read", &name, error))?,
            name,
            chunk: vec![0; CHUNK],
            bytes: Vec::new(),
            given: 0,
            marked: None,
            lines: 0,
            after_return: false,
            has_ended: false,
        })
    }

    /// The next line, or else all that is left. If it fails, it has given nothing.
    fn take(&mut self, line: bool, runtime: &mut Runtime, out: &mut Output) -> Result<Value, Fault> {
        let (encoding, length) = self.await_bytes(line, runtime, out)?;
        let (text, is_whole) = runtime.decode(&self.bytes[self.given..][..length], encoding)?;
        if !is_whole {
            let ends: usize = with_line_feeds(&text).map(|piece| piece.matches('\n').count()).sum();
            return Err(Fault::NotText { name: self.name.as_str().into(), line: 1 + self.lines + ends });
        }
        let string = match memchr::memchr(b'\r', text.as_bytes()) {
            None => runtime.string(&text)?,
            Some(_) => runtime.string_of_pieces(with_line_feeds(&text))?,
        };
        if length > 0 {
            (self.after_return, self.lines) = (text.ends_with('\r'), self.lines + 1);
        }
        self.given += length;
        if !line {
            (self.bytes, self.given) = (Vec::new(), 0);
        }
        Ok(string)
    }

    /// Reads until it has what [`Reader::take`] needs, and gives the encoding and the length of that.
    fn await_bytes(
        &mut self,
        line: bool,
        runtime: &Runtime,
        out: &mut Output,
    ) -> Result<(&'static Encoding, usize), Fault> {
        let (unmarked, mut searched) = (runtime.encoding(), 0);
        loop {
            if let Some(marked) = self.mark() {
                let encoding = marked.unwrap_or(unmarked);
                let ends @ [feed, _] = line_ends(encoding);
                if self.after_return && self.bytes.len() >= self.given + feed.len() {
                    self.given += if self.bytes[self.given..].starts_with(feed) { feed.len() } else { 0 };
                    self.after_return = false;
                }
                let rest = &self.bytes[self.given..];
                if let Some(length) = line.then(|| line_length(rest, searched, ends)).flatten() {
                    return Ok((encoding, length));
                }
                // What is no text need not be read to its end.
                searched += match &rest[searched..] {
                    new if encoding == UTF_8 => Encoding::utf8_valid_up_to(new),
                    new => new.len() - new.len() % feed.len(),
                };
                if self.has_ended || rest.len() - searched >= LONGEST {
                    return Ok((encoding, rest.len()));
                }
                runtime.afford(searched / feed.len())?;
            }
            out.flush()?;
            let filled = self.fill();
            runtime.interrupt.check().and(filled)?;
        }
    }

    fn mark(&mut self) -> Option<Option<&'static Encoding>> {
        let may_start_mark = || matches!(self.bytes[..], [] | [0xEF | 0xFE | 0xFF] | [0xEF, 0xBB]);
        if self.marked.is_none() && (self.has_ended || !may_start_mark()) {
            let mark = Encoding::for_bom(&self.bytes);
            self.given = mark.map_or(0, |(_, length)| length);
            self.marked = Some(mark.map(|(encoding, _)| encoding));
        }
        self.marked
    }

    fn fill(&mut self) -> Result<(), Fault> {
        self.bytes.drain(..std::mem::take(&mut self.given));
        reserve(&mut self.bytes, CHUNK)?;
        match guarded(|| self.source.read(&mut self.chunk)) {
            Ok(0) => self.has_ended = true,
            Ok(count) => self.bytes.extend(self.chunk.get(..count).unwrap_or_default()),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(failed("read", &self.name, error)),
        }
        Ok(())
    }
}

impl Runtime {
    /// The text as far as the bytes are valid, and whether that is all of them.
    fn decode<'a>(
        &self,
        mut bytes: &'a [u8],
        encoding: &'static Encoding,
    ) -> Result<(Cow<'a, str>, bool), Fault> {
        if encoding == UTF_8 {
            let valid = || bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
            let text = std::str::from_utf8(bytes).unwrap_or_else(|_| valid());
            return Ok((text.into(), text.len() == bytes.len()));
        }
        let (mut decoder, mut state) =
            (encoding.new_decoder_without_bom_handling(), DecoderResult::OutputFull);
        let text = self.gather_text(std::iter::from_fn(|| {
            let mut piece = (state == DecoderResult::OutputFull).then(|| String::with_capacity(STRIDE))?;
            let used;
            (state, used) = decoder.decode_to_string_without_replacement(bytes, &mut piece, true);
            bytes = &bytes[used..];
            Some(piece)
        }))?;
        Ok((text.into(), state == DecoderResult::InputEmpty))
    }

    pub(super) fn read_input(&mut self, line: bool, out: &mut Output) -> Result<Value, Fault> {
        let mut reader = match self.outside.input.take() {
            Some(reader) => reader,
            None => Box::new(Reader::open("standard input".into(), &self.grants.input, &())?),
        };
        let string = reader.take(line, self, out);
        // A terminal goes on after Ctrl-D, and a REPL's next input may read from it.
        if self.grants.transcript.is_some()
            && string.as_ref().is_ok_and(|it| !line || *it == Value::EMPTY_STRING)
        {
            reader.has_ended = false;
        }
        self.outside.input = Some(reader);
        string
    }

    pub(super) fn read_file(&mut self, path: &str, out: &mut Output) -> Result<Value, Fault> {
        // Opening a pipe may wait.
        out.flush()?;
        Reader::open(quoted(path), &self.grants.files, Path::new(path))?.take(false, self, out)
    }
}

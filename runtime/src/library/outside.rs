//! The functions that reach outside the program. Each asks the host, through its [grant](super::Grants).

use super::host::{Ask, Store, ask, failed, quoted};
use super::input::Reader;
use super::{Operands, STRIDE};
use crate::{Fault, Grants, Native, Output, Runtime, Value};
use encoding_rs::{Encoding, UTF_8};
use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

/// No system has a longer path or name of a variable, in characters.
const MAX_NAME: usize = 128 * STRIDE;

/// What a run remembers of the outside.
#[derive(Default)]
pub(crate) struct Outside {
    pub(super) input: Option<Box<Reader>>,
    pub(super) choices: Choices,
    /// The host's time when the run started.
    start: Duration,
    /// The last time that the program was told.
    latest: Duration,
}

/// What the program has set. A REPL's machines share these, in its transcript.
#[derive(Clone, Copy, Default)]
pub(super) struct Choices {
    pub encoding: Option<&'static Encoding>,
    /// The generator's state, once it has a seed.
    pub random: Option<u64>,
}

impl Outside {
    pub fn new(grants: &Grants) -> Outside {
        // A REPL's machines start at different times, so its clock starts at 0 by itself.
        let is_own = grants.transcript.is_none() && grants.clock.is_some();
        let start = is_own.then(|| ask(&grants.clock, |now| Ok(now())).ok()).flatten();
        Outside { start: start.unwrap_or_default(), ..Outside::default() }
    }
}

/// Steele, Lea and Flood's SplitMix64, from *Fast splittable pseudorandom number generators*.
fn split_mix(state: &mut u64) -> u64 {
    *state = state.wrapping_add(0x9E37_79B9_7F4A_7C15);
    let mixed = (*state ^ *state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    mixed ^ mixed >> 31
}

fn state_from(seed: f64) -> u64 {
    // Adding 0 turns `-0` into `0`.
    split_mix(&mut (seed + 0.0).to_bits())
}

/// The host's standard error, as a sink for an [`Output`], which writes whole characters.
struct ErrorSink(Option<Ask<str, io::Result<()>>>);

impl Write for ErrorSink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        ask(&self.0, |write| write(&String::from_utf8_lossy(bytes))).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Runtime {
    /// Runs a function whose effect is [`crate::Effect::Acts`]. Its caller must not try it again after a failure.
    pub(super) fn act(&mut self, operands: Operands, out: &mut Output) -> Result<Value, Fault> {
        let values = operands.values;
        let name = || match operands.text(0)? {
            text if text.len() <= MAX_NAME => Ok(text.utf8()),
            text => {
                Err(operands.refuse("a shorter name", format!("one of {} characters", text.len()).into()))
            }
        };
        match operands.native {
            Native::Write => self.put(values[0], out).and_then(|()| out.pause()).map(|()| Value::NOTHING),
            Native::Eprint => self.eprint(None, values[0], out),
            Native::Debug => self.eprint(Some(values[0]), values[1], out),
            Native::Fail => Err(Fault::Failed(self.message(values[0]))),
            Native::AssertEqual => self.assert_equal(values[0], values[1]),
            Native::Exit => Err(match operands.number(0)? {
                status if f64::from(status as u8) == status => Fault::Exit(status as u8),
                _ => operands.refuse("a whole number from 0 to 255", self.quote(values[0])),
            }),
            Native::Read => self.transcribed(|this| this.read_input(false, out)),
            Native::ReadLine => self.transcribed(|this| this.read_input(true, out)),
            Native::ReadFile => name().and_then(|path| self.transcribed(|this| this.read_file(&path, out))),
            Native::WriteFile => self.store(self.grants.write.clone(), &name()?, operands, out),
            Native::AppendFile => self.store(self.grants.append.clone(), &name()?, operands, out),
            Native::Exists => name().and_then(|path| self.transcribed(|this| this.exists(&path))),
            Native::Files => name().and_then(|path| self.transcribed(|this| this.files(&path))),
            Native::Env => name().and_then(|name| self.transcribed(|this| this.variable(&name))),
            Native::Encoding => match Encoding::for_label_no_replacement(name()?.as_bytes()) {
                Some(encoding) => Ok(self.choose_encoding(encoding)),
                None => Err(operands.refuse("a label such as \"windows-1252\"", self.quote(values[0]))),
            },
            Native::Clock => self.timed(Runtime::clock).map(Value::number),
            Native::Random => self.drawing(|state| {
                const BITS: u32 = f64::MANTISSA_DIGITS;
                Value::number((split_mix(state) >> (64 - BITS)) as f64 / (1u64 << BITS) as f64)
            }),
            Native::RandomSeed => match operands.number(0)? {
                seed if seed.is_nan() => Err(operands.refuse("a number", "`nan`".into())),
                seed => self.drawing(|state| {
                    *state = state_from(seed);
                    Value::NOTHING
                }),
            },
            Native::Host => self.call_host(operands.count(0)?, values[1]),
            _ => Err(Fault::Malformed("a library function has no effect")),
        }
    }

    /// With a `place` it is `debug`, which shows a string in its quotes.
    fn eprint(&mut self, place: Option<Value>, value: Value, out: &mut Output) -> Result<Value, Fault> {
        if self.is_replaying() {
            return Ok(Value::NOTHING);
        }
        // The two streams may be one file.
        out.flush()?;
        let mut sink = ErrorSink(self.grants.errors.clone());
        let mut errors = Output::new(&mut sink, out.style, false);
        let written = match place {
            None => self.put(value, &mut errors),
            Some(place) => (self.put(place, &mut errors).and_then(|()| errors.write(": ")))
                .and_then(|()| self.write(value, errors.style, &mut |text| errors.write(text))),
        };
        match written.and_then(|()| errors.write("\n")).and_then(|()| errors.flush()) {
            Ok(()) => Ok(Value::NOTHING),
            Err(Fault::Output(reason)) => Err(failed("write", "standard error", reason)),
            Err(Fault::OutputClosed) => Err(failed("write", "standard error", "it is closed")),
            Err(fault) => Err(fault),
        }
    }

    fn store(
        &mut self,
        grant: Option<Store>,
        path: &str,
        operands: Operands,
        out: &mut Output,
    ) -> Result<Value, Fault> {
        let text = operands.text(1)?;
        self.transcribed(|this| {
            // The file may be standard output, or a pipe that keeps it waiting.
            out.flush()?;
            let text = this.utf8(text)?;
            ask(&grant, |store| store(Path::new(path), &text)).map(|()| Value::NOTHING).map_err(|error| {
                this.interrupt.check().err().unwrap_or_else(|| failed("write", &quoted(path), error))
            })
        })
    }

    fn exists(&mut self, path: &str) -> Result<Value, Fault> {
        let answer = ask(&self.grants.exists, |exists| Ok(exists(Path::new(path))));
        answer.map(Value::truth).map_err(|error| failed("look for", &quoted(path), error))
    }

    fn files(&mut self, folder: &str) -> Result<Value, Fault> {
        let names = ask(&self.grants.folders, |list| list(Path::new(folder)));
        let mut names = names.map_err(|error| failed("list", &quoted(folder), error))?;
        names.sort_unstable();
        self.string_list(&names)
    }

    /// A list that holds its value, if it has one.
    fn variable(&mut self, name: &str) -> Result<Value, Fault> {
        let value = ask(&self.grants.environment, |look_up| Ok(look_up(name)));
        self.string_list(value.map_err(|error| failed("read the variable", &quoted(name), error))?.as_slice())
    }

    fn clock(&mut self) -> Result<f64, Fault> {
        let now =
            ask(&self.grants.clock, |now| Ok(now())).map_err(|error| failed("read", "the clock", error))?;
        self.outside.latest = self.outside.latest.max(now.saturating_sub(self.outside.start));
        Ok(self.outside.latest.as_secs_f64())
    }

    /// The generator's state before the program has given it a seed.
    pub(super) fn first_state(&self) -> Result<u64, Fault> {
        let seed = ask(&self.grants.seed, |seed| Ok(seed()));
        seed.map(state_from).map_err(|error| failed("draw", "random numbers", error))
    }

    /// That of input with no byte-order mark.
    pub(super) fn encoding(&self) -> &'static Encoding {
        self.choices().encoding.unwrap_or(UTF_8)
    }
}

//! What the command gives a program of the world: its words, the standard streams, files, variables and time.

use super::console::{self, Done, Stderr};
use super::{signals, store};
use crate::engine::{Report, printable_name};
use llc_bytecode::{GlobalKind, Verified};
use llc_runtime::Grants;
use std::ffi::OsString;
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

/// All that the user can do.
pub fn everything() -> Grants {
    let (start, text) = (Instant::now(), |name: OsString| name.to_string_lossy().into_owned());
    Grants {
        input: Some(Arc::new(|()| Ok(Box::new(Interruptible(io::stdin()))))),
        files: Some(Arc::new(|path| {
            Ok(Box::new(Interruptible(signals::open(File::options().read(true), path)?)))
        })),
        // A standard error that cannot be written changes nothing else.
        errors: Some(Arc::new(|text| Stderr.write_all(text.as_bytes()).or(Ok(())))),
        write: Some(Arc::new(store::write)),
        append: Some(Arc::new(store::append)),
        exists: Some(Arc::new(Path::exists)),
        folders: Some(Arc::new(move |path| {
            path.read_dir()?.map(|entry| Ok(text(entry?.file_name()))).collect()
        })),
        environment: Some(Arc::new(move |name| std::env::var_os(name).map(text))),
        clock: Some(Arc::new(move || start.elapsed())),
        seed: Some(Arc::new(|| (RandomState::new().hash_one(()) >> 11) as f64)),
        ..Grants::default()
    }
}

/// Reads a word for the program, without the space that shields a negative number from clap.
pub fn word(text: &str) -> Result<String, String> {
    Ok(text.strip_prefix(' ').filter(|rest| super::is_negative_number(rest)).unwrap_or(text).into())
}

/// The words that are numbers.
pub fn numbers(words: &[String]) -> Vec<f64> {
    words.iter().filter_map(|word| word.trim().parse().ok()).collect()
}

/// Refuses a word that is no number, unless the program can read it.
pub fn check_words(code: &Verified, words: &[String]) -> Done {
    let reads_words = code.globals.iter().any(|global| global.kind == GlobalKind::Argv);
    if !reads_words {
        super::words::raise_objection()?;
    }
    let Some(word) = words.iter().find(|word| !reads_words && word.trim().parse::<f64>().is_err()) else {
        return super::load::check_numbers(code, &numbers(words));
    };
    let message = format!("invalid value '{}': this program's arguments are numbers", printable_name(word));
    let hint = "write them as in 30, -2.5 or 1e6; an L-Lang program that uses `argv` takes any words";
    Err(console::usage_report(&Report::error(message).with_hint(hint)))
}

/// Standard input, kept as it is read so that every run gets all of it.
#[derive(Clone, Default)]
pub struct Replayed {
    kept: Arc<Mutex<Kept>>,
    position: usize,
}

#[derive(Default)]
struct Kept {
    bytes: Vec<u8>,
    /// A terminal would give more after its end.
    has_ended: bool,
}

impl Replayed {
    pub fn grant(&self, grants: &mut Grants) {
        let start = self.clone();
        grants.input = Some(Arc::new(move |()| Ok(Box::new(start.clone()))));
    }
}

impl Read for Replayed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut kept = self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        let mut count = (&kept.bytes[self.position..]).read(buffer)?;
        if count == 0 && !kept.has_ended {
            count = Interruptible(io::stdin()).read(buffer)?;
            kept.bytes.extend(&buffer[..count]);
            kept.has_ended = count == 0;
        }
        self.position += count;
        Ok(count)
    }
}

/// Gives up a wait now and then, so that the machine can see whether it has been interrupted.
struct Interruptible<T>(T);

#[cfg(unix)]
impl<T: std::os::fd::AsFd> Read for Interruptible<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        signals::read(&self.0, buffer)
    }
}

#[cfg(not(unix))]
impl<T: Read> Read for Interruptible<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        signals::await_input(&self.0).and_then(|()| self.0.read(buffer))
    }
}

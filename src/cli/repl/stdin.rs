//! Standard input, which the REPL shares with its programs. Each takes only the lines that it asks for.

use crate::cli::signals;
use std::collections::VecDeque;
use std::io::{self, BufRead, Read};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Clones share one stream.
#[derive(Clone, Default)]
pub struct Stdin(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    /// Lines that came together with an earlier one, as in a paste.
    queued: VecDeque<String>,
    /// The rest of the one that a program is reading.
    current: VecDeque<u8>,
    /// Whether the standard library's buffer has bytes, for which it would be wrong to wait.
    is_buffered: bool,
}

impl Stdin {
    pub fn queue(&self, text: &str) {
        self.lock().queued.extend(text.lines().map(String::from));
    }

    pub fn next_queued(&self) -> Option<String> {
        self.lock().queued.pop_front()
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Gives at most one line.
impl Read for Stdin {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut state = self.lock();
        if state.current.is_empty() {
            state.current =
                state.queued.pop_front().map_or_else(Vec::new, |line| (line + "\n").into()).into();
        }
        if !state.current.is_empty() {
            return state.current.read(buffer);
        }
        if !state.is_buffered {
            signals::await_input(io::stdin())?;
        }
        let mut stdin = io::stdin().lock();
        let ready = stdin.fill_buf()?;
        let count = ready.split_inclusive(|byte| *byte == b'\n').next().unwrap_or_default().read(buffer)?;
        state.is_buffered = count < ready.len();
        stdin.consume(count);
        Ok(count)
    }
}

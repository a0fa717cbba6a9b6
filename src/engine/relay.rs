//! Prompt output to a sink that cannot leave its thread.
//!
//! Native code may compute for ever without a pause in which to write. So the program runs on a thread of its own,
//! and the caller's thread passes on what it has printed.

use super::Settings;
use llc_runtime::{Interrupt, Outcome, Output, PrintStyle};
use std::io::{self, Write};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

/// With this many bytes unwritten, the program waits for the sink.
const BATCH: usize = 64 << 10;
const TICK: Duration = Duration::from_millis(10);

#[derive(Default)]
struct Relay {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    bytes: Vec<u8>,
    /// The program waits until the sink has had all of them.
    flushing: bool,
    /// The last batch is on its way to the sink.
    writing: bool,
    ended: bool,
}

/// Calls `run`, and writes its output to `sink` in batches, none of which waits for longer than a moment.
pub fn relayed(
    settings: &Settings,
    sink: &mut dyn Write,
    run: impl Fn(&Settings, &mut Output) -> Outcome + Sync,
) -> Outcome {
    let mut out = Output::new(sink, PrintStyle::Plain, true);
    // A failed sink must stop this run only, and other runs may share the caller's interrupt.
    let mut own = settings.clone();
    own.limits.interrupt = Interrupt::default();
    let watch = |failed: bool| {
        if failed || settings.limits.interrupt.check().is_err() {
            own.limits.interrupt.raise();
        }
    };
    watch(false);
    let relay = Relay::default();
    let work = || run(&own, &mut Output::new(&mut Sender(&relay), PrintStyle::Plain, false));
    thread::scope(|scope| {
        let Ok(worker) = thread::Builder::new().spawn_scoped(scope, work) else {
            return run(settings, &mut out);
        };
        let (mut bytes, mut ended) = (Vec::new(), false);
        while !ended {
            ended = relay.receive(&mut bytes);
            let mut write = || out.write(&String::from_utf8_lossy(&bytes)).and_then(|()| out.pause());
            watch(!bytes.is_empty() && write().is_err());
        }
        let outcome = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        Outcome { result: out.flush().map_err(Into::into).and(outcome.result), ..outcome }
    })
}

impl Relay {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Replaces `bytes` by the next batch, and tells whether that is the last.
    fn receive(&self, bytes: &mut Vec<u8>) -> bool {
        let mut state = self.lock();
        state.writing = false;
        self.changed.notify_all();
        let can_wait =
            |state: &mut State| !state.ended && state.bytes.len() < if state.flushing { 1 } else { BATCH };
        let waited = self.changed.wait_timeout_while(state, TICK, can_wait);
        let (mut state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        bytes.clear();
        std::mem::swap(bytes, &mut state.bytes);
        state.writing = !bytes.is_empty();
        self.changed.notify_all();
        state.ended
    }
}

/// The program's end of a relay. Dropping it ends the output.
struct Sender<'a>(&'a Relay);

impl Write for Sender<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let waited = self.0.changed.wait_while(self.0.lock(), |state| state.bytes.len() >= BATCH);
        let mut state = waited.unwrap_or_else(PoisonError::into_inner);
        state.bytes.extend_from_slice(bytes);
        if state.bytes.len() >= BATCH {
            self.0.changed.notify_all();
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let mut state = self.0.lock();
        state.flushing = true;
        self.0.changed.notify_all();
        let is_pending = |state: &mut State| state.writing || !state.bytes.is_empty();
        self.0.changed.wait_while(state, is_pending).unwrap_or_else(PoisonError::into_inner).flushing = false;
        Ok(())
    }
}

impl Drop for Sender<'_> {
    fn drop(&mut self) {
        self.0.lock().ended = true;
        self.0.changed.notify_all();
    }
}

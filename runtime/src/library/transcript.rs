//! What a run has read, kept so that running it again takes no more input and sees the same files.

use crate::{Fault, Runtime, Value};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The result of each `read`, `read_line` and `read_file`, in order.
pub type Readings = VecDeque<Result<Box<str>, Fault>>;

/// Clones share one record.
#[derive(Clone, Default)]
pub struct Transcript(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    readings: Readings,
    is_replaying: bool,
}

impl Transcript {
    /// What has been read since this was last asked.
    pub fn take(&self) -> Readings {
        std::mem::take(&mut *self.lock()).readings
    }

    /// During `run`, a program gets these in place of its input and files.
    pub fn replay<T>(&self, readings: Readings, run: impl FnOnce() -> T) -> T {
        *self.lock() = State { readings, is_replaying: true };
        let result = run();
        self.take();
        result
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Runtime {
    /// The string that `read` gives, or that it gave before.
    pub(super) fn transcribed(
        &mut self,
        read: impl FnOnce(&mut Runtime) -> Result<Value, Fault>,
    ) -> Result<Value, Fault> {
        let Some(transcript) = self.grants.transcript.clone() else { return read(self) };
        let mut state = transcript.lock();
        if state.is_replaying {
            let missing = || Err(Fault::Input("this input has been read already".into()));
            return self.string(&state.readings.pop_front().unwrap_or_else(missing)?);
        }
        let result = read(self);
        let text = |value: Value| value.text().map(|text| text.utf8().into()).unwrap_or_default();
        state.readings.push_back(result.clone().map(text));
        result
    }
}

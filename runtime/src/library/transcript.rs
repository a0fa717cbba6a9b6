//! What a run has had from outside, kept so that running it again gets the same, and changes nothing there.

use super::outside::Choices;
use crate::{Fault, Runtime, Value};
use encoding_rs::Encoding;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A loop that waits for the clock asks it millions of times. The later answers are not kept.
const MAX_TIMES: usize = 1 << 16;

/// The result of each call that reached outside, in order.
pub type Readings = VecDeque<Result<Reading, Fault>>;

#[derive(Clone)]
pub enum Reading {
    /// A number, or nothing.
    Scalar(Option<f64>),
    Text(String),
    Texts(Vec<String>),
    Time(f64),
    /// The generator's state when the run first used it, from which all its random numbers follow.
    Generator(u64),
}

/// Clones share one record.
#[derive(Clone, Default)]
pub struct Transcript(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    record: Record,
    choices: Choices,
}

/// Of one run.
#[derive(Default)]
struct Record {
    readings: Readings,
    is_replaying: bool,
    times: usize,
    /// The generator's state, once the run has used it.
    random: Option<u64>,
}

impl Transcript {
    /// What has been read since this was last asked.
    pub fn take(&self) -> Readings {
        std::mem::take(&mut self.lock().record).readings
    }

    /// During `run`, a program gets these in place of the outside.
    pub fn replay<T>(&self, readings: Readings, run: impl FnOnce() -> T) -> T {
        self.lock().record = Record { readings, is_replaying: true, ..Record::default() };
        let result = run();
        self.take();
        result
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn missing() -> Fault {
    Fault::Input("this input has been read already".into())
}

impl Runtime {
    pub(super) fn is_replaying(&self) -> bool {
        self.grants.transcript.as_ref().is_some_and(|transcript| transcript.lock().record.is_replaying)
    }

    /// What `call` gives, or what it gave before.
    pub(super) fn transcribed(
        &mut self,
        call: impl FnOnce(&mut Runtime) -> Result<Value, Fault>,
    ) -> Result<Value, Fault> {
        let Some(transcript) = self.grants.transcript.clone() else { return call(self) };
        if self.is_replaying() {
            return match transcript.lock().record.readings.pop_front().ok_or_else(missing)?? {
                Reading::Scalar(number) => Ok(number.map_or(Value::NOTHING, Value::number)),
                Reading::Text(text) => self.string(&text),
                Reading::Texts(texts) => self.string_list(&texts),
                Reading::Time(_) | Reading::Generator(_) => Err(missing()),
            };
        }
        let (result, reading) = match call(self).and_then(|value| Ok((value, self.reading(value)?))) {
            Ok((value, reading)) => (Ok(value), Ok(reading)),
            Err(fault) => (Err(fault.clone()), Err(fault)),
        };
        transcript.lock().record.readings.push_back(reading);
        result
    }

    fn reading(&self, value: Value) -> Result<Reading, Fault> {
        let copy = |text: crate::text::Text| self.gather_text(text.pieces().map(|piece| piece.utf8()));
        match (value.text(), value.ready_elements()) {
            (Some(text), _) => copy(text).map(Reading::Text),
            (_, Some(texts)) => texts
                .iter()
                .filter_map(|it| it.text())
                .map(copy)
                .collect::<Result<_, _>>()
                .map(Reading::Texts),
            _ => Ok(Reading::Scalar(value.as_number())),
        }
    }

    /// Like [`Runtime::transcribed`], for the clock.
    pub(super) fn timed(&mut self, clock: fn(&mut Runtime) -> Result<f64, Fault>) -> Result<f64, Fault> {
        let now = clock(self)?;
        let Some(transcript) = &self.grants.transcript else { return Ok(now) };
        let record = &mut transcript.lock().record;
        record.times += 1;
        if record.times > MAX_TIMES {
            return Ok(now);
        } else if !record.is_replaying {
            record.readings.push_back(Ok(Reading::Time(now)));
            return Ok(now);
        }
        if let Some(Ok(Reading::Time(then))) = record.readings.pop_front() {
            Ok(then)
        } else {
            Err(missing())
        }
    }

    /// Gives `step` the state of the generator of random numbers.
    #[inline]
    pub(super) fn drawing(&mut self, step: impl FnOnce(&mut u64) -> Value) -> Result<Value, Fault> {
        let Some(transcript) = &self.grants.transcript else {
            let state = self.outside.choices.random.map_or_else(|| self.first_state(), Ok)?;
            return Ok(step(self.outside.choices.random.insert(state)));
        };
        let State { record, choices } = &mut *transcript.lock();
        let state = match record.random {
            Some(state) => state,
            None if record.is_replaying => match record.readings.pop_front() {
                Some(Ok(Reading::Generator(state))) => state,
                _ => return Err(missing()),
            },
            None => {
                let state = choices.random.map_or_else(|| self.first_state(), Ok)?;
                record.readings.push_back(Ok(Reading::Generator(state)));
                state
            }
        };
        let value = step(record.random.insert(state));
        if !record.is_replaying {
            choices.random = record.random;
        }
        Ok(value)
    }

    pub(super) fn choices(&self) -> Choices {
        self.grants.transcript.as_ref().map_or(self.outside.choices, |transcript| transcript.lock().choices)
    }

    pub(super) fn choose_encoding(&mut self, encoding: &'static Encoding) -> Value {
        match &self.grants.transcript {
            Some(_) if self.is_replaying() => {}
            Some(transcript) => transcript.lock().choices.encoding = Some(encoding),
            None => self.outside.choices.encoding = Some(encoding),
        }
        Value::NOTHING
    }
}

//! Traces for the REPL, which has its own machines and its own output.

use super::recorder::Recorder;
use super::text::Text;
use super::{lazy, reduce};
use crate::engine::Settings;
use llc_frontend::SourceMap;
use llc_frontend::core::checked;
use llc_reference::reduce as reduce_machine;
use llc_runtime::{Outcome, Output, PrintStyle};
use std::ops::ControlFlow;

const MAX_STEPS: u64 = 5000;

pub type ReduceObserver<'a> = &'a mut dyn FnMut(&reduce_machine::Step) -> ControlFlow<()>;

/// Writes to `out` the steps of the run that `run` makes with the given output and observer.
pub fn on_reduce(
    style: PrintStyle,
    out: &mut Output,
    run: impl FnOnce(&mut Output, ReduceObserver) -> Outcome,
) -> Outcome {
    record(style, out, |printed, recorder| run(printed, &mut |step| reduce::observe(step, recorder)))
}

pub fn on_core(program: &checked::Program, settings: &Settings, out: &mut Output) -> Outcome {
    record(PrintStyle::Plain, out, |printed, recorder| {
        settings
            .core_machine()
            .trace(program, &settings.limits, printed, |step| lazy::observe(step, recorder))
    })
}

/// Stopping at the limit is no failure: the trace's last line tells of it.
fn record(
    style: PrintStyle,
    out: &mut Output,
    run: impl FnOnce(&mut Output, &Recorder) -> Outcome,
) -> Outcome {
    let mut shown = Forward(out);
    let colour = anstream::AutoStream::choice(&std::io::stdout()) != anstream::ColorChoice::Never;
    let mut text = Text::new(&mut shown, colour);
    // These machines' steps are shown without their lines.
    let files = SourceMap::default();
    let recorder = Recorder::new(&mut text, &files, Some(MAX_STEPS));
    let mut writer = &recorder;
    let mut printed = Output::new(&mut writer, style, true);
    let outcome = crate::engine::flushed(run(&mut printed, &recorder), &mut printed);
    // An error in writing stays in `out`, for whoever flushes that.
    let failure = recorder.finish(outcome.result, |_| None).ok().and_then(|(_, failure)| failure);
    Outcome { result: failure.map_or(Ok(()), Err), stats: outcome.stats }
}

struct Forward<'a, 'o>(&'a mut Output<'o>);

impl std::io::Write for Forward<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.write(&String::from_utf8_lossy(bytes)).map(|()| bytes.len()).map_err(std::io::Error::other)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

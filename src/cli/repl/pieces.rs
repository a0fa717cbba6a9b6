//! What the REPL remembers of an input, for reporting on it.

use super::Mode;
use crate::cli::console::{self, Done};
use crate::engine::{self, Place, Report};
use llc_runtime::{Outcome, Output};
use std::ops::Range;
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// An input, or a file that was loaded.
pub struct Piece {
    pub file: String,
    /// A loaded file's one true name.
    pub path: Option<PathBuf>,
    pub first_line: usize,
    pub text: String,
}

impl Piece {
    pub fn locate(&self, span: Range<usize>) -> Option<Place> {
        let mut place = Place::find(&self.file, &self.text, span)?;
        place.line += self.first_line - 1;
        Some(place)
    }
}

/// Tells that loading a file has dropped the session's own definition of a name.
pub fn report_restored(name: &str) {
    let message =
        format!("the file uses the predefined `{name}`, which replaces the one that was defined here");
    console::show(&Report::warning(message));
}

/// Reports on a run that began at `start`.
pub fn finish(
    outcome: Outcome,
    (phases, start): (&[(&str, Duration)], Instant),
    mode: &Mode,
    out: &mut Output,
    locate: impl Fn(Range<usize>) -> Option<Place>,
) -> Done {
    let Outcome { result, stats } = engine::flushed(outcome, out);
    let elapsed = start.elapsed();
    let done = result.map_err(|failure| console::failure(&failure, locate));
    mode.measure.report(phases, elapsed, &stats);
    done
}

/// The place of a span in a text that is made of these pieces, each with where it starts.
pub fn locate(pieces: &[(usize, Piece)], span: Range<usize>) -> Option<Place> {
    let (from, piece) = pieces[..pieces.partition_point(|(from, _)| *from <= span.start)].last()?;
    piece.locate(span.start - from..span.end - from)
}

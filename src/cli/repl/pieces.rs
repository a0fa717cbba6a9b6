//! An input of the REPL, and the report on its run.

use super::Mode;
use crate::cli::console::{self, Done};
use crate::cli::files::Disk;
use crate::engine::{self, Report, Sources};
use llc_frontend::ir::Lang;
use llc_frontend::source::ROOT;
use llc_frontend::{FileId, SourceMap};
use llc_runtime::{Outcome, Output};
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// An input, or a file that was loaded.
pub struct Piece {
    pub files: SourceMap,
    /// A loaded file's one true name.
    pub path: Option<PathBuf>,
    /// It is from a `.llbc` file, so its imports are among its `files`.
    pub is_built: bool,
}

impl Piece {
    pub fn typed(text: &str, first_line: usize) -> Piece {
        let mut files = SourceMap::new("<repl>", text);
        files[ROOT].first_line = first_line;
        Piece { files, path: None, is_built: false }
    }

    /// Adds it to a session's files, with those of its imports that the session does not have yet.
    pub fn add_to(&self, files: &mut SourceMap, lang: Lang) -> FileId {
        if self.is_built {
            return files.append(&self.files);
        }
        let input = files.add(&self.files[ROOT].name, self.files.text_of(ROOT));
        files[input].first_line = self.files[ROOT].first_line;
        files.load_imports(input, self.path.as_deref(), lang, &mut Disk);
        input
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
    sources: Sources,
) -> Done {
    let Outcome { result, stats } = engine::flushed(outcome, out);
    let elapsed = start.elapsed();
    let done = result.map_err(|failure| console::failure(&failure, sources));
    mode.measure.report(phases, elapsed, &stats);
    done
}

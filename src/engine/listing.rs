//! The code of the book's G-machine and of TIM, as text.

use llc_bytecode::{SourceLines, SourceMap};
use llc_reference::lazy::ListedRoutine;
use rustc_hash::FxHashSet;
use std::fmt::Write;

/// Lists the program's routines, with the source lines beside the code. A line that an instruction names has a colon.
pub fn routines(routines: &[ListedRoutine], source: &SourceMap) -> String {
    let (mut text, mut source_lines) = (String::new(), SourceLines::new(source));
    let mut listed = FxHashSet::default();
    for routine in routines.iter().filter(|routine| !routine.is_machine_code) {
        // The prelude has a copy of a function for each mention, and they differ only in their places.
        let code: Vec<_> = routine.lines.iter().map(|line| &line.text).collect();
        if !listed.insert((&routine.label, code)) {
            continue;
        }
        let gap = if text.is_empty() { "" } else { "\n" };
        let _ = writeln!(text, "{gap}{}, arity {}:", routine.label, routine.arity);
        source_lines.restart();
        for (index, line) in routine.lines.iter().enumerate() {
            let row = format!("{index:5}{} {}", if line.is_target { ':' } else { ' ' }, line.text);
            let _ = match source_lines.comment(line.span).filter(|_| !routine.is_from_prelude) {
                Some(comment) => writeln!(text, "{row:40} {comment}"),
                None => writeln!(text, "{row}"),
            };
        }
    }
    text
}

//! Errors and warnings as people read them.

use super::hints::Advice;
use super::{Source, Sources, printable, printable_name};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use llc_bytecode::Lang;
use llc_frontend::source::Line;
use llc_frontend::{Diagnostic, Severity, SourceMap};
use llc_runtime::{Failure, TraceFrame};
use std::fmt;
use std::ops::Range;

/// How many characters of a long line are shown before a place's start, and from it on.
const BEFORE: usize = 60;
const AFTER: usize = 70;
/// The longest cycle of calls that a trace folds.
const MAX_CYCLE: usize = 4;

/// A place in a file, with as much of its line as is worth showing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub file: String,
    /// From 1, as is the column, which counts characters.
    pub line: usize,
    pub column: usize,
    excerpt: String,
    marked: Range<usize>,
}

impl Place {
    /// `None` if the span is not in the text.
    pub fn find(files: &SourceMap, span: Range<usize>) -> Option<Place> {
        let Line { file, number: line, start, text, .. } = files.line_at(span.start)?;
        let (before, after) = text.split_at(span.start - start);
        let column = before.chars().count() + 1;

        let spare = (BEFORE + AFTER).saturating_sub(after.chars().take(AFTER).count());
        let from = before.char_indices().rev().nth(spare).map_or(0, |(at, c)| at + c.len_utf8());
        let to =
            after.char_indices().nth(BEFORE + AFTER - spare.min(column)).map_or(after.len(), |(at, _)| at);
        let dots = |cut| if cut { "..." } else { "" };
        let (inside, rest) = after[..to].split_at(after.floor_char_boundary(span.len().min(to)));
        let [before, inside, rest] = [&before[from..], inside, rest].map(printable);
        let start = dots(from > 0).len() + before.len();
        let excerpt = [dots(from > 0), &before, &inside, &rest, dots(to < after.len())].concat();
        Some(Place {
            file: printable_name(&file.name),
            line,
            column,
            excerpt,
            marked: start..start + inside.len(),
        })
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub severity: Severity,
    pub message: String,
    pub place: Option<Place>,
    pub hint: Option<String>,
    /// Other places that it is about.
    labels: Vec<(Place, String)>,
    /// The call trace, one line each.
    calls: Vec<String>,
}

impl Report {
    /// An error that has no place.
    pub fn error(message: impl fmt::Display) -> Report {
        let message = message.to_string();
        Report {
            severity: Severity::Error,
            message,
            place: None,
            hint: None,
            labels: Vec::new(),
            calls: Vec::new(),
        }
    }

    pub fn warning(message: impl fmt::Display) -> Report {
        Report { severity: Severity::Warning, ..Report::error(message) }
    }

    pub fn with_hint(self, hint: impl Into<String>) -> Report {
        Report { hint: Some(hint.into()), ..self }
    }

    pub fn of_diagnostic(diagnostic: &Diagnostic, locate: impl Fn(Range<usize>) -> Option<Place>) -> Report {
        let Diagnostic { severity, message, span, hint, labels, .. } = diagnostic.clone();
        let labels = labels.into_iter().filter_map(|it| Some((locate(it.span.range())?, it.text))).collect();
        Report { severity, message, place: locate(span.range()), hint, labels, calls: Vec::new() }
    }

    pub fn of_failure(failure: &Failure, sources: Sources) -> Report {
        // As with the prelude, an error in one of llc's modules belongs to the program's call.
        let is_in_module = |frame: &TraceFrame| {
            sources.files.file_at(frame.span.start).is_some_and(|file| sources.files.is_module(file))
        };
        let mut failure = failure.clone();
        if !failure.trace.iter().all(is_in_module) {
            failure.trace.retain(|frame| !is_in_module(frame));
        }
        let failure = &failure;
        let mut frames: Vec<(&str, Place)> = (failure.trace.iter())
            .filter_map(|frame| Some((frame.function.as_str(), sources.locate(frame.span.clone())?)))
            .collect();
        // The code that starts a Core program has the name of the `main` that it evaluates.
        if let (Lang::Core, [.., ("main", _), ("main", _)]) = (sources.lang, &frames[..]) {
            frames.pop();
        }
        let mut calls = Vec::new();
        // The top level alone says no more than the place does.
        if frames.iter().any(|(name, _)| *name != "main") {
            let lines: Vec<_> = frames.iter().map(|(name, place)| format!("in {name}, at {place}")).collect();
            calls = fold_repeats(&lines, failure.trace.len() >= Failure::MAX_TRACE);
        }
        let place = frames.into_iter().next().map(|(_, place)| place);
        let Advice { hint, labels } = sources.advice(failure);
        Report { place, hint, labels, calls, ..Report::error(&failure.fault) }
    }

    /// With no final line end.
    pub fn render(&self, colour: bool) -> String {
        let level = if self.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(printable(&self.message)));
        let primary =
            self.place.iter().map(|place| (place, AnnotationKind::Primary.span(place.marked.clone())));
        let labels = (self.labels.iter()).map(|(place, text)| {
            (place, AnnotationKind::Context.span(place.marked.clone()).label(printable(text)))
        });
        for (Place { file, line, excerpt, .. }, mark) in primary.chain(labels) {
            group = group.element(Snippet::source(excerpt).path(file).line_start(*line).annotation(mark));
        }
        if let Some(hint) = &self.hint {
            group = group.element(Level::HELP.with_name("hint").message(printable(hint)));
        }
        if !self.calls.is_empty() {
            group = group.element(Level::NOTE.with_name("trace").message(printable(&self.calls.join("\n"))));
        }
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        let text = renderer.term_width(usize::from(u16::MAX)).render(&[group]);
        // The renderer counts a column in the excerpt, which may have lost its start.
        let places = self.place.iter().chain(self.labels.iter().map(|(place, _)| place));
        places.fold(text, |text, Place { line, column, excerpt, marked, .. }| {
            let counted = excerpt[..marked.start].chars().count() + 1;
            text.replacen(&format!(":{line}:{counted}\n"), &format!(":{line}:{column}\n"), 1)
        })
    }
}

impl Source {
    pub fn sources(&self) -> Sources<'_> {
        Sources::new(&self.files, self.lang)
    }

    pub fn locate(&self, span: Range<usize>) -> Option<Place> {
        Place::find(&self.files, span)
    }
}

/// Shows a run of equal calls, or of equal cycles of calls, once. A `cut` trace went on past these lines.
fn fold_repeats(mut lines: &[String], cut: bool) -> Vec<String> {
    let mut folded = Vec::new();
    while !lines.is_empty() {
        let repeats = |size| lines.chunks(size).take_while(|chunk| *chunk == &lines[..size]).count();
        let cycle = (1..=MAX_CYCLE.min(lines.len())).map(|size| (size, repeats(size))).find(|&(_, n)| n > 2);
        let (size, times) = cycle.unwrap_or((1, 1));
        let (cycle, rest) = (&lines[..size], &lines[size * times..]);
        folded.extend_from_slice(cycle);
        let what = if size == 1 { "this call".into() } else { format!("these {size} calls") };
        if times > 1 && cut && cycle.starts_with(rest) {
            folded.push(format!("... {what} at least {} more times", times - 1));
            return folded;
        } else if times > 1 {
            folded.push(format!("... {what} {} more times", times - 1));
        }
        lines = rest;
    }
    folded.extend(cut.then(|| "...".into()));
    folded
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fold(calls: &str, cut: bool) -> String {
        fold_repeats(&calls.chars().map(String::from).collect::<Vec<_>>(), cut).join("|")
    }

    #[test]
    fn repeats_and_cycles_are_folded() {
        assert_eq!(fold("abbc", false), "a|b|b|c");
        assert_eq!(fold("abbbbc", false), "a|b|... this call 3 more times|c");
        assert_eq!(fold("xabababa", true), "x|a|b|... these 2 calls at least 2 more times");
        assert_eq!(fold("abc", true), "a|b|c|...");
    }

    #[test]
    fn a_long_line_is_clipped_and_keeps_its_column() {
        let text = format!("first\n{}HERE{}\nlast", "é".repeat(5000), "ü".repeat(5000));
        let at = text.find("HERE").unwrap();
        let place = Place::find(&SourceMap::new("f.ll", text), at..at + 4).unwrap();
        assert_eq!(place.to_string(), "f.ll:2:5001");
        assert_eq!(&place.excerpt[place.marked.clone()], "HERE");
        assert!(place.excerpt.chars().count() < 150);
        let report = Report { place: Some(place), ..Report::error("wrong") };
        assert!([false, true].iter().all(|colour| report.render(*colour).contains("f.ll:2:5001\n")));
    }

    #[test]
    fn every_span_renders() {
        let text = "\té𝑥\u{1b}\n\n  x \u{301}\n";
        for (start, end) in (0..=text.len() + 1).flat_map(|s| (0..=text.len() + 1).map(move |e| (s, e))) {
            let place = Place::find(&SourceMap::new("f", text), start..end);
            assert_eq!(place.is_some(), text.is_char_boundary(start));
            let named = place.as_ref().map_or(String::new(), |place| format!("{place}\n"));
            let shown = Report { place, ..Report::error("wrong") }.render(false);
            assert!(shown.starts_with("error: wrong") && !shown.contains('\u{1b}'), "{shown}");
            assert!(shown.contains(&named), "{named} in {shown}");
        }
    }
}

//! L-Lang in the REPL. The values of the definitions stay in a machine's heap from one input to the next.
//!
//! After a change between the G-machine and `reduce`, the machine first catches up, in silence, on the definitions
//! that were made on the other.

use super::Mode;
use super::catch_up::{self, Change, Step};
use super::definitions::Definitions;
use super::machines::{Machines, was_interrupted};
use super::pieces::{Piece, finish, report_restored};
use super::probe::{self, Probe};
use crate::cli::console::{self, Done};
use crate::cli::signals;
use crate::cli::trace::inline::{self, ReduceObserver};
use crate::engine::{self, Backend, CompileError, Compiled, Place, Settings, Sources};
use llc_bytecode::{Instr, Lang, Verified};
use llc_frontend::llang::{self, Statement, predefined};
use llc_frontend::{FileId, SourceMap, Span};
use llc_reference::reduce;
use llc_runtime::{Fault, Outcome, Output, Readings, Transcript};
use std::collections::{BTreeSet, HashMap, VecDeque};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Instant;

#[derive(Default)]
pub struct Session {
    front: llang::Session,
    /// Every input that compiled, and what it imports.
    sources: SourceMap,
    /// Each top-level name, with the file that bound it last, unless that was typed.
    binders: HashMap<String, Option<PathBuf>>,
    /// Whether any input has given a value a type with `:`.
    ascribed: bool,
    machines: Machines,
    /// Both machines are granted it.
    pub transcript: Transcript,
    /// The G-machine is quick, so it runs all that it has missed.
    missed_code: VecDeque<(Verified, Readings)>,
    /// What `reduce` has missed: first the steps that are planned already, then the later changes.
    missed_steps: VecDeque<Step>,
    missed_changes: Vec<Change>,
}

/// An input that compiled.
struct Entry {
    compiled: Compiled,
    statements: Vec<Statement>,
    /// The names that are unbound before it runs, and the code that does so.
    forgotten: Option<(BTreeSet<String>, Verified)>,
}

impl Session {
    pub fn definitions(&self) -> Definitions<'_> {
        Definitions { sources: &self.sources, lang: Lang::L, names: self.front.known().collect() }
    }

    /// Those that count for the next input.
    pub fn operators(&self) -> llang::operators::Operators {
        self.front.operators().latest()
    }

    pub fn names(&self) -> Vec<String> {
        self.front.names()
    }

    pub fn is_incomplete(&self, text: &str) -> bool {
        self.front.is_incomplete(text)
    }

    pub fn enter(&mut self, piece: Piece, mode: &Mode, out: &mut Output) -> Done {
        let mut settings = mode.settings.clone();
        if mode.trace {
            settings.backend = Backend::Reduce;
        }
        self.catch_up(&settings)?;

        let (input, path) = (piece.add_to(&mut self.sources, Lang::L), piece.path);
        let entry = self.compile(input, path.as_deref(), !mode.compile.no_opt).map_err(|error| {
            let status = console::compile_error(&error, |span| self.locate(span));
            self.sources.truncate(input);
            status
        })?;
        let Entry { compiled, statements, forgotten } = entry;
        if !piece.is_built {
            console::diagnostics(&compiled.warnings, |span| self.locate(span));
        }
        if let Some((names, code)) = forgotten {
            self.forget(names, code, &settings);
        }
        self.binders
            .extend(statements.iter().flat_map(|it| &it.binds).map(|name| (name.clone(), path.clone())));
        self.ascribed |= instructions(&compiled.code).any(|instr| *instr == Instr::Ascribe);

        let start = Instant::now();
        let outcome = if settings.backend == Backend::Reduce {
            self.run_reduce(input, compiled.code, &settings, mode, out)
        } else {
            self.run_gcode(statements, &compiled.code, &settings, out)
        };
        finish(outcome, (&compiled.phases, start), mode, out, self.sources())
    }

    /// Compiles the last input. After an error the session is as it was.
    fn compile(&mut self, input: FileId, file: Option<&Path>, optimise: bool) -> Result<Entry, CompileError> {
        self.front.may_wait = file.is_none();
        let (size, start) = (self.size(input), self.sources[input].span().start);
        let statements = engine::deep(size, || self.front.outline(&self.sources, input))?;
        let (stale, restored) =
            file.map(|file| self.in_the_way(file, input, &statements)).unwrap_or_default();
        let names: BTreeSet<String> = stale.union(&restored).cloned().collect();
        let mut changed = (!names.is_empty()).then(|| self.front.clone());
        let unbind =
            |front: &mut llang::Session| engine::compile_with(0, false, || Ok(front.forget(&names, start)));
        let unbinding = changed.as_mut().map(unbind).transpose()?;

        let front = changed.as_mut().unwrap_or(&mut self.front);
        let compiled = engine::compile_with(size, optimise, || {
            let mut compiled = front.compile(&self.sources, input)?;
            if statements.len() > 1 {
                probe::record_progress(&mut compiled.program, &statements);
            }
            Ok(compiled)
        })?;
        if let Some(front) = changed {
            self.front = front;
        }
        restored.iter().for_each(|name| report_restored(name));
        Ok(Entry { compiled, statements, forgotten: unbinding.map(|unbinding| (names, unbinding.code)) })
    }

    /// The bindings that would make a file do other than it does in `llc run`. First come those that it makes, or
    /// made when it was last loaded. Then, if it compiles by itself, those that hide predefined names that it reads.
    fn in_the_way(
        &self,
        file: &Path,
        input: FileId,
        statements: &[Statement],
    ) -> (BTreeSet<String>, BTreeSet<String>) {
        let own: BTreeSet<&String> = statements.iter().flat_map(|statement| &statement.binds).collect();
        let is_stale = |(name, binder): &(&String, &Option<PathBuf>)| {
            own.contains(name) || binder.as_deref() == Some(file)
        };
        let stale: BTreeSet<String> =
            self.binders.iter().filter(is_stale).map(|(name, _)| name.clone()).collect();
        let is_hidden = |name: &&str| self.binders.contains_key(*name) && !stale.contains(*name);
        let hidden: Vec<&str> = predefined::names().filter(is_hidden).collect();
        let alone = || llang::Session::new().compile(&self.sources, input);
        let alone = (!hidden.is_empty()).then(|| engine::compile_with(self.size(input), false, alone));
        let Some(Ok(Compiled { code, .. })) = alone else { return (stale, BTreeSet::new()) };
        let read = instructions(&code).filter_map(|instr| match instr {
            Instr::PushGlobal(global) => Some(&code.globals[*global as usize].name),
            _ => None,
        });
        (stale, read.filter(|name| hidden.contains(&name.as_str())).cloned().collect())
    }

    fn forget(&mut self, names: BTreeSet<String>, code: Verified, settings: &Settings) {
        self.binders.retain(|name, _| !names.contains(name));
        if settings.backend == Backend::Reduce {
            self.take_step(Step::Forget(names), settings);
            self.missed_code.push_back((code, Readings::new()));
        } else {
            self.repeat_gcode(&code, Readings::new(), settings);
            self.missed_changes.push(Change::Forgot(names));
        }
    }

    fn run_gcode(
        &mut self,
        mut ran: Vec<Statement>,
        code: &Verified,
        settings: &Settings,
        out: &mut Output,
    ) -> Outcome {
        let outcome = self.machines.run_gcode(code, settings, out);
        let readings = self.transcript.take();
        if outcome.result.is_err() {
            // Ctrl-C has stopped the input, and must not stop this question too.
            let progress = (ran.len() > 1)
                .then(|| signals::uninterrupted(|| Probe::new(&mut self.machines, settings).progress()));
            ran = catch_up::until_failure(ran, progress.flatten(), was_interrupted(&outcome));
        }
        self.missed_changes.extend(catch_up::changes(ran, readings));
        outcome
    }

    fn run_reduce(
        &mut self,
        input: FileId,
        code: Verified,
        settings: &Settings,
        mode: &Mode,
        out: &mut Output,
    ) -> Outcome {
        // What has to be stopped here would have to be stopped on the other machine too.
        let mut stopped = false;
        let mut run = |out: &mut Output, observer: Option<ReduceObserver>| {
            let outcome = self.machines.run_reduce(
                reduce::Input::part(
                    &self.sources,
                    self.sources[input].span(),
                    self.front.operators().clone(),
                    self.front.data(),
                ),
                settings,
                out,
                observer,
            );
            stopped = was_interrupted(&outcome);
            outcome
        };
        let outcome = if mode.trace {
            inline::on_reduce(mode.style, out, |out, observer| run(out, Some(observer)))
        } else {
            run(out, None)
        };
        let readings = self.transcript.take();
        if !stopped && instructions(&code).any(|instr| matches!(instr, Instr::SetGlobal(_))) {
            self.missed_code.push_back((code, readings));
        }
        outcome
    }

    /// What failed before fails again at the same point, with the same bindings made.
    fn catch_up(&mut self, settings: &Settings) -> Done {
        let on_reduce = settings.backend == Backend::Reduce;
        if on_reduce && !self.missed_changes.is_empty() {
            let mut probe = Probe::new(&mut self.machines, settings);
            let steps = catch_up::plan(&self.missed_changes, |name| probe.held(name, self.ascribed));
            if signals::interrupted() {
                return Err(console::fault(&Fault::Interrupted));
            }
            self.missed_steps.extend(steps);
            self.missed_changes.clear();
        }
        loop {
            let outcome = if on_reduce {
                self.missed_steps.pop_front().map(|step| self.take_step(step, settings))
            } else {
                self.missed_code
                    .pop_front()
                    .map(|(code, readings)| self.repeat_gcode(&code, readings, settings))
            };
            match outcome.map(|outcome| outcome.result) {
                None => return Ok(()),
                Some(Err(failure)) if failure.fault == Fault::Interrupted => {
                    return Err(console::failure(&failure, self.sources()));
                }
                Some(_) => {}
            }
        }
    }

    fn repeat_gcode(&mut self, code: &Verified, readings: Readings, settings: &Settings) -> Outcome {
        let run = || quietly(settings, |settings, out| self.machines.run_gcode(code, settings, out));
        self.transcript.replay(readings, run)
    }

    fn take_step(&mut self, step: Step, settings: &Settings) -> Outcome {
        let (input, readings) = match step {
            Step::Repeat(text, readings) => {
                let (part, operators) = (Span::new(text.start, text.end), self.front.operators().clone());
                (reduce::Input::part(&self.sources, part, operators, self.front.data()), readings)
            }
            Step::Bind(text) => (reduce::Input::without_data(&text), Readings::new()),
            Step::Forget(names) => {
                let forget = |session: &mut reduce::Session| names.iter().for_each(|it| session.forget(it));
                let result = self.machines.reduce(settings).map(forget).map_err(Into::into);
                return Outcome { result, stats: Default::default() };
            }
        };
        let run = || quietly(settings, |settings, out| self.machines.run_reduce(input, settings, out, None));
        self.transcript.replay(readings, run)
    }

    fn sources(&self) -> Sources<'_> {
        Sources { session: Some(&self.front), ..Sources::new(&self.sources, Lang::L) }
    }

    fn locate(&self, span: Range<usize>) -> Option<Place> {
        Place::find(&self.sources, span)
    }

    /// The bytes of an input and of the files that it needs.
    fn size(&self, input: FileId) -> usize {
        self.sources.run_order(input).0.iter().map(|&file| self.sources.text_of(file).len()).sum()
    }
}

fn instructions(code: &Verified) -> impl Iterator<Item = &Instr> {
    code.functions.iter().flat_map(|function| &function.code)
}

/// Runs with its output thrown away.
fn quietly(settings: &Settings, run: impl FnOnce(&Settings, &mut Output) -> Outcome) -> Outcome {
    let settings = Settings { show_value: false, ..settings.clone() };
    run(&settings, &mut Output::new(&mut std::io::sink(), Default::default(), false))
}

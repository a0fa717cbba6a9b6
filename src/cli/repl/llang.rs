//! L-Lang in the REPL. The values of the definitions stay in a machine's heap from one input to the next.
//!
//! The VM and the JIT share one heap, and `reduce` has another. After a change between the two, the machine
//! catches up in silence on the definitions that were made on the other.

use super::Mode;
use super::pieces::{Piece, finish, locate};
use crate::cli::console::{self, Done};
use crate::cli::trace::inline::{self, ReduceObserver};
use crate::engine::{self, Backend, Place, Settings};
use llc_bytecode::{Instr, Lang, Verified};
use llc_frontend::llang;
use llc_reference::reduce;
use llc_runtime::{Fault, Outcome, Output};
use llc_vm::{Driver, Machine};
use std::collections::{HashMap, VecDeque};
use std::ops::Range;
use std::time::Instant;

#[derive(Default)]
pub struct Session {
    front: llang::Session,
    /// Every input that compiled.
    source: String,
    /// Each with its offset in `source`.
    pieces: Vec<(usize, Piece)>,
    machines: Machines,
    /// What the G-machine, and what `reduce`, has not run yet.
    missed: [VecDeque<Entry>; 2],
}

/// An input, ready for either machine.
#[derive(Clone)]
struct Entry {
    text: Range<usize>,
    code: Verified,
}

/// Each is made when it is first needed.
#[derive(Default)]
struct Machines {
    gcode: Option<Machine>,
    drivers: HashMap<Backend, Box<dyn Driver>>,
    reduce: Option<reduce::Session>,
}

impl Session {
    pub fn names(&self) -> Vec<String> {
        self.front.names()
    }

    pub fn enter(&mut self, piece: Piece, mode: &Mode, out: &mut Output) -> Done {
        let mut settings = mode.settings.clone();
        if mode.trace {
            settings.backend = Backend::Reduce;
        }
        let side = usize::from(settings.backend == Backend::Reduce);
        self.catch_up(side, &settings)?;

        let from = self.source.len();
        self.source.push_str(&piece.text);
        let (text, optimise) = (from..self.source.len(), !mode.compile.no_opt);
        let compiled = engine::compile_with(text.len(), optimise, || self.front.compile(&self.source, from));
        self.pieces.push((from, piece));
        let compiled = compiled.map_err(|error| {
            let status = console::compile_error(&error, |span| self.locate(span));
            self.pieces.pop();
            self.source.truncate(from);
            status
        })?;
        self.source.push('\n');

        let (entry, start) = (Entry { text, code: compiled.code }, Instant::now());
        // What has to be stopped here would have to be stopped on the other machine too.
        let mut stopped = false;
        let mut run = |out: &mut Output, observer: Option<ReduceObserver>| {
            let outcome = self.machines.run(&self.source, &entry, &settings, out, observer);
            stopped = outcome.result.as_ref().is_err_and(|failure| failure.fault == Fault::Interrupted);
            outcome
        };
        let outcome = if mode.trace {
            inline::on_reduce(mode.style, out, |out, observer| run(out, Some(observer)))
        } else {
            run(out, None)
        };
        if entry.binds() && !stopped {
            self.missed[1 - side].push_back(entry);
        }
        finish(outcome, (&compiled.phases, start), mode, out, |span| self.locate(span))
    }

    /// An input that failed fails again at the same point, with the same bindings made.
    fn catch_up(&mut self, side: usize, settings: &Settings) -> Done {
        let quiet = Settings { show_value: false, ..settings.clone() };
        while let Some(entry) = self.missed[side].pop_front() {
            let mut sink = std::io::sink();
            let mut out = Output::new(&mut sink, Default::default(), false);
            match self.machines.run(&self.source, &entry, &quiet, &mut out, None).result {
                Err(failure) if failure.fault == Fault::Interrupted => {
                    return Err(console::failure(&failure, |span| self.locate(span)));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn locate(&self, span: Range<usize>) -> Option<Place> {
        locate(&self.pieces, span)
    }
}

impl Entry {
    fn binds(&self) -> bool {
        self.code.functions[self.code.main as usize]
            .code
            .iter()
            .any(|instr| matches!(instr, Instr::SetGlobal(_)))
    }
}

impl Machines {
    fn run(
        &mut self,
        source: &str,
        entry: &Entry,
        settings: &Settings,
        out: &mut Output,
        observer: Option<ReduceObserver>,
    ) -> Outcome {
        let Settings { backend, limits, args, show_value, .. } = settings;
        let outcome = if *backend == Backend::Reduce {
            let (source, from) = (&source[..entry.text.end], entry.text.start);
            made(&mut self.reduce, || reduce::Session::new(args, limits)).map(|session| match observer {
                Some(observer) => session.trace(source, from, out, *show_value, observer),
                None => session.run(source, from, out, *show_value),
            })
        } else {
            made(&mut self.gcode, || Machine::new(Lang::L, limits)).map(|machine| {
                let driver =
                    self.drivers.entry(*backend).or_insert_with(|| engine::driver(settings, console::no_jit));
                machine.run(&entry.code, args, &mut **driver, out, *show_value)
            })
        };
        outcome.unwrap_or_else(engine::failed)
    }
}

fn made<T>(slot: &mut Option<T>, make: impl FnOnce() -> Result<T, Fault>) -> Result<&mut T, Fault> {
    match slot {
        Some(value) => Ok(value),
        None => Ok(slot.insert(make()?)),
    }
}

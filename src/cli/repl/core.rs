//! Core in the REPL. An input is compiled with the definitions that it reaches, and shares their values
//! with earlier inputs, until one is replaced or an error leaves an evaluation half done.

use super::Mode;
use super::definitions::Definitions;
use super::pieces::{Piece, finish, report_restored};
use crate::cli::console::{self, Done};
use crate::cli::trace::inline;
use crate::engine::{self, CompileError, Place, Settings, Sources};
use llc_bytecode::{GlobalKind, Verified};
use llc_frontend::SourceMap;
use llc_frontend::core::{self, checked};
use llc_frontend::ir::Lang;
use llc_runtime::{Fault, Outcome, Output};
use llc_vm::Machine;
use std::collections::HashMap;
use std::ops::Range;
use std::path::PathBuf;
use std::time::Instant;

/// A machine never frees code. So it is dropped, with its values, once it holds this many instructions beyond
/// those of the input at hand.
const MAX_OLD_CODE: usize = 500_000;
/// What a function costs a machine beside its code, in instructions.
const FUNCTION_COST: usize = 10;

#[derive(Default)]
struct Kept {
    machine: Option<Machine>,
    /// In instructions.
    loaded: usize,
}

#[derive(Default)]
pub struct Session {
    front: core::Session,
    /// Every input that compiled, and what it imports.
    sources: SourceMap,
    /// Where each file's definitions are in their text.
    files: HashMap<PathBuf, Range<usize>>,
    kept: Kept,
}

impl Session {
    pub fn definitions(&self) -> Definitions<'_> {
        Definitions { sources: &self.sources, lang: Lang::Core, names: self.front.known().collect() }
    }

    pub fn names(&self) -> Vec<String> {
        self.front.names()
    }

    pub fn enter(&mut self, piece: Piece, mode: &Mode, out: &mut Output) -> Done {
        let input = piece.add_to(&mut self.sources, Lang::Core);
        // The checked program lives, and is dropped, on the big stack.
        let done = engine::deep(self.sources.text().len(), || {
            let start = Instant::now();
            let entered = match piece.path {
                None => self.front.enter(&self.sources, input),
                Some(path) => {
                    let place = self.files.entry(path).or_default();
                    let loaded = self.front.load(&self.sources, input, place.clone());
                    loaded.inspect(|_| *place = self.sources[input].span().range())
                }
            };
            let locate = |span| Place::find(&self.sources, span);
            Ok(match entered {
                Err(errors) => {
                    let status = console::compile_error(&errors.into(), locate);
                    self.sources.truncate(input);
                    Err(status)
                }
                Ok(entered) => {
                    console::diagnostics(&entered.warnings, locate);
                    entered.restored.iter().for_each(|name| report_restored(name));
                    self.kept.machine.take_if(|_| entered.redefines);
                    entered.program.map_or(Ok(()), |program| self.run(program, start, mode, out))
                }
            })
        });
        done.unwrap_or_else(|error| Err(console::compile_error(&error, |_| None)))
    }

    fn run(&mut self, mut program: checked::Program, start: Instant, mode: &Mode, out: &mut Output) -> Done {
        let (settings, locate) = (&mode.settings, |span| Place::find(&self.sources, span));
        let failed = |errors| console::compile_error(&CompileError::Program(errors), locate);
        if let Some(lifter) = mode.compile.lifter {
            program = lifter.lift(program, self.sources.text()).map_err(|error| failed(vec![error]))?;
            // A machine shares values by their names, and those of floated expressions are not distinct.
            self.kept.machine = None;
        }
        let (program, mut code) = (&program, None);
        if !mode.trace && settings.backend.runs_gcode() {
            let optimise = mode.compile.optimise(settings.backend);
            let compile = |ir| llc_bytecode::compile_sharing_cafs(ir, optimise).map_err(|error| vec![error]);
            code = Some(core::lower(program).and_then(compile).map_err(failed)?);
        }
        let (phases, start) = ([("compile", start.elapsed())], Instant::now());
        let outcome = match code {
            Some(code) => self.kept.run(&code, settings, out).unwrap_or_else(engine::failed),
            None if mode.trace => inline::on_core(program, settings, out),
            None => settings.core_machine().run(program, &settings.limits, out),
        };
        finish(outcome, (&phases, start), mode, out, Sources::new(&self.sources, Lang::Core))
    }
}

impl Kept {
    /// Runs on the machine that has the earlier values. Keeps that if it has any, unless the run fails.
    fn run(&mut self, code: &Verified, settings: &Settings, out: &mut Output) -> Result<Outcome, Fault> {
        let size: usize = code.functions.iter().map(|function| function.code.len() + FUNCTION_COST).sum();
        let earlier = self.machine.take().filter(|_| self.loaded <= MAX_OLD_CODE + size);
        self.loaded = size + if earlier.is_some() { self.loaded } else { 0 };
        let has_values = earlier.is_some()
            || code
                .globals
                .iter()
                .any(|global| matches!(global.kind, GlobalKind::Caf(_)) && global.name != "main");
        let mut machine = earlier.map_or_else(|| Machine::new(Lang::Core, &settings.limits), Ok)?;
        machine.code.keeps_cafs = true;
        let outcome = machine.run(code, &[], &mut *engine::driver(settings, console::no_jit), out, true);
        self.machine = (has_values && outcome.result.is_ok()).then_some(machine);
        Ok(outcome)
    }
}

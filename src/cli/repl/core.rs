//! Core in the REPL. An input is compiled with the definitions before it, and shares their values
//! with earlier inputs, until one is replaced or an error leaves an evaluation half done.

use super::Mode;
use super::pieces::{Piece, finish, locate};
use crate::cli::console::{self, Done};
use crate::cli::trace::inline;
use crate::engine::{self, CompileError, Settings};
use llc_bytecode::Verified;
use llc_frontend::core::{self, checked};
use llc_frontend::ir::Lang;
use llc_runtime::{Fault, Outcome, Output};
use llc_vm::Machine;
use std::time::Instant;

#[derive(Default)]
pub struct Session {
    front: core::Session,
    /// Each input, and where it starts in the front end's text.
    pieces: Vec<(usize, Piece)>,
    machine: Option<Machine>,
}

impl Session {
    pub fn names(&self) -> Vec<String> {
        self.front.names()
    }

    pub fn enter(&mut self, piece: Piece, mode: &Mode, out: &mut Output) -> Done {
        // The checked program lives, and is dropped, on the big stack.
        let done = engine::deep(piece.text.len() + self.front.source().len(), || {
            let start = Instant::now();
            let at = self.front.source().len();
            let entered = self.front.enter(&piece.text);
            self.pieces.push((at, piece));
            let locate = |span| locate(&self.pieces, span);
            Ok(match entered {
                Err(errors) => Err(console::compile_error(&errors.into(), locate)),
                Ok(entered) => {
                    console::diagnostics(&entered.warnings, locate);
                    self.machine.take_if(|_| entered.redefines);
                    entered.program.map_or(Ok(()), |program| self.run(&program, start, mode, out))
                }
            })
        });
        done.unwrap_or_else(|error| Err(console::compile_error(&error, |_| None)))
    }

    fn run(&mut self, program: &checked::Program, start: Instant, mode: &Mode, out: &mut Output) -> Done {
        let (settings, locate) = (&mode.settings, |span| locate(&self.pieces, span));
        let mut code = None;
        if !mode.trace && settings.backend.runs_gcode() {
            let compiled = llc_bytecode::compile_sharing_cafs(
                core::lower(program),
                mode.compile.optimise(settings.backend),
            );
            let failed = |error| console::compile_error(&CompileError::Program(vec![error]), locate);
            code = Some(compiled.map_err(failed)?);
        }
        let (phases, start) = ([("compile", start.elapsed())], Instant::now());
        let outcome = match code {
            Some(code) => run_kept(&mut self.machine, &code, settings, out).unwrap_or_else(engine::failed),
            None if mode.trace => inline::on_core(program, settings, out),
            None => settings.core_machine().run(program, &settings.limits, out),
        };
        finish(outcome, (&phases, start), mode, out, locate)
    }
}

/// Runs on the machine that has the earlier values, and keeps that unless the run fails.
fn run_kept(
    kept: &mut Option<Machine>,
    code: &Verified,
    settings: &Settings,
    out: &mut Output,
) -> Result<Outcome, Fault> {
    let mut machine = kept.take().map_or_else(|| Machine::new(Lang::Core, &settings.limits), Ok)?;
    machine.code.keeps_cafs = true;
    let outcome = machine.run(code, &[], &mut *engine::driver(settings, console::no_jit), out, true);
    *kept = outcome.result.is_ok().then_some(machine);
    Ok(outcome)
}

//! Core in the REPL. An input is compiled with the definitions before it, and runs on a new machine.

use super::Mode;
use super::pieces::{Piece, finish};
use crate::cli::console::{self, Done};
use crate::cli::trace::inline;
use crate::engine::{self, Backend, CompileError, Place};
use llc_frontend::core::{self, checked};
use llc_reference::template;
use llc_runtime::Output;
use std::ops::Range;
use std::time::Instant;

#[derive(Default)]
pub struct Session {
    front: core::Session,
    /// The inputs that defined something.
    earlier: Vec<Piece>,
}

impl Session {
    pub fn names(&self) -> Vec<String> {
        self.front.names()
    }

    pub fn enter(&mut self, piece: Piece, mode: &Mode, out: &mut Output) -> Done {
        // The checked program lives, and is dropped, on the big stack.
        let done = engine::deep(piece.text.len() + self.front.source().len(), || {
            let start = Instant::now();
            Ok(match self.front.enter(&piece.text) {
                Err(errors) => Err(console::compile_error(&errors.into(), |span| self.locate(&piece, span))),
                Ok(entered) => {
                    console::diagnostics(&entered.warnings, |span| self.locate(&piece, span));
                    let done = entered.program.map_or(Ok(()), |it| self.run(&it, &piece, start, mode, out));
                    if !entered.defined.is_empty() {
                        self.earlier.push(piece);
                    }
                    done
                }
            })
        });
        done.unwrap_or_else(|error| Err(console::compile_error(&error, |_| None)))
    }

    fn run(
        &self,
        program: &checked::Program,
        piece: &Piece,
        start: Instant,
        mode: &Mode,
        out: &mut Output,
    ) -> Done {
        let (settings, locate) = (&mode.settings, |span| self.locate(piece, span));
        let mut code = None;
        if !mode.trace && settings.backend != Backend::Template {
            let compiled =
                llc_bytecode::compile(core::lower(program), mode.compile.optimise(settings.backend));
            let failed = |error| console::compile_error(&CompileError::Program(vec![error]), locate);
            code = Some(compiled.map_err(failed)?);
        }
        let (phases, start) = ([("compile", start.elapsed())], Instant::now());
        let outcome = match code {
            Some(code) => engine::run_gcode(&code, settings, out, console::no_jit),
            None if mode.trace => inline::on_template(program, &settings.limits, out),
            None => template::run(program, &settings.limits, out),
        };
        finish(outcome, (&phases, start), mode, out, locate)
    }

    /// The front end's text is the latest input and then copies of the older definitions, each with ` ;` after it.
    /// A line of a copy is found again in the input that it came from.
    fn locate(&self, latest: &Piece, span: Range<usize>) -> Option<Place> {
        if span.start <= latest.text.len() {
            return latest.locate(span);
        }
        let (before, after) = self.front.source().split_at_checked(span.start)?;
        let (before, after) = (before.rsplit('\n').next()?, after.split('\n').next()?);
        let line = [before, after.strip_suffix(" ;").unwrap_or(after)].concat();
        let (piece, at) =
            self.earlier.iter().rev().find_map(|piece| Some((piece, piece.text.find(&line)?)))?;
        piece.locate(at + before.len()..at + before.len() + span.len())
    }
}

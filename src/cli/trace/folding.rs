//! Tells when the optimiser has done a program's work, which leaves a trace nothing to show.

use crate::engine::Source;
use llc_bytecode::{Instr, Program, Span};
use rustc_hash::FxHashSet;

pub const MESSAGE: &str = "the optimiser has worked this program out before the run";
pub const HINT: &str = "trace it with `--no-opt` to see its steps";

pub fn is_folded(source: &Source, optimised: &Program) -> bool {
    !computes(optimised) && source.compile(false).is_ok_and(|plain| computes(&plain.code))
}

/// Whether any code that can run does arithmetic, makes a choice, or calls a function of the program.
fn computes(program: &Program) -> bool {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![program.main]);
    while let Some(id) = pending.pop() {
        if !seen.insert(id) {
            continue;
        }
        for instr in &program.functions[id as usize].code {
            use Instr::*;
            match *instr {
                IntArith(_) | IntCompare(_) | Attempt(_) | Arith(_) | Compare(_) | Negate => return true,
                JumpUnless(_) | CaseJump(_) => return true,
                PushGlobal(global) => {
                    if let llc_bytecode::GlobalKind::Caf(function) = program.globals[global as usize].kind {
                        pending.push(function);
                    }
                }
                _ => {
                    let named = instr.function().map(|id| &program.functions[id as usize]);
                    if named.is_some_and(|function| function.arity > 0 && function.span != Span::NONE) {
                        return true;
                    }
                    pending.extend(instr.function());
                }
            }
        }
    }
    false
}

//! Compiled code as text.

use super::lifted::Lifted;
use super::store::{Instruction, Role, Store};
use llc_frontend::Span;

/// Deeper code is not indented further, so that the text stays linear in size.
const MAX_INDENT: usize = 12;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ListedRoutine {
    pub label: String,
    pub arity: usize,
    /// A piece of the machine, not of the program.
    pub is_machine_code: bool,
    /// Its places are those of the mention that brought it in.
    pub is_from_prelude: bool,
    pub lines: Vec<ListedLine>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ListedLine {
    /// Indented where the book has it inside another instruction.
    pub text: String,
    /// Whether an instruction names this line.
    pub is_target: bool,
    pub span: Span,
}

pub fn list(store: &Store<impl Instruction>, lifted: &Lifted) -> Vec<ListedRoutine> {
    let mut routines: Vec<_> = (store.routines.iter())
        .map(|routine| ListedRoutine {
            label: routine.label.clone(),
            arity: routine.arity,
            is_machine_code: routine.role == Role::Machine,
            is_from_prelude: routine.is_from_prelude,
            lines: Vec::new(),
        })
        .collect();
    for (line, pc) in store.lines.iter().zip(0..) {
        routines[line.routine as usize].lines.push(ListedLine {
            text: "  ".repeat(MAX_INDENT.min(line.depth as usize)) + &store.text(pc),
            is_target: line.is_target,
            span: line.site.map_or(Span::NONE, |site| lifted.span(site)),
        });
    }
    routines
}

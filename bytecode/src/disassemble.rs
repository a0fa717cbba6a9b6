//! G-code as text.

use crate::{CaseTable, Const, Function, GlobalKind, Instr, Labels, Program, SourceMap, Span};
use llc_frontend::source::ROOT;
use std::fmt::Write;

/// Finds the source line to show beside code.
pub struct SourceLines<'a> {
    source: &'a SourceMap,
    /// Where the line starts that was shown last.
    shown: Option<usize>,
}

impl<'a> SourceLines<'a> {
    pub fn new(source: &'a SourceMap) -> SourceLines<'a> {
        SourceLines { source, shown: None }
    }

    /// Makes the next line count as new.
    pub fn restart(&mut self) {
        self.shown = None;
    }

    /// A comment with the span's line, unless that is the one shown last. It names an imported file.
    pub fn comment(&mut self, span: Span) -> Option<String> {
        let line = self.source.line_at(span.start as usize)?;
        if self.shown.replace(line.start) == Some(line.start) {
            return None;
        }
        let file = if line.id == ROOT { String::new() } else { format!("{}:", line.file.name) };
        Some(format!("; {file}{}: {}", line.number, line.text.chars().take(100).collect::<String>().trim()))
    }
}

impl Program {
    /// One instruction of a function, with names for its numbers.
    pub fn instr_text(&self, labels: &Labels, function: &Function, instr: Instr) -> String {
        let mut words = instr.words();
        match instr {
            Instr::PushGlobal(global) | Instr::SetGlobal(global) => {
                words[1] = labels.global(global).into();
            }
            Instr::PushConst(Const::Str(text)) => {
                const SHOWN: usize = 60;
                let text = &self.names[text as usize];
                let (start, rest) = text.split_at(text.floor_char_boundary(SHOWN));
                words[1] = format!("{start:?}{}", if rest.is_empty() { "" } else { "…" });
            }
            Instr::Bound(name) => words[1].clone_from(&self.names[name as usize]),
            Instr::CaseJump(table) => {
                let CaseTable { alternatives, otherwise } = &function.cases[table as usize];
                let alts = alternatives
                    .iter()
                    .map(|alt| format!("{} {}", labels.alternative(alt.tag, alt.fields), alt.to));
                words[1] = alts.chain(otherwise.map(|to| format!("_ {to}"))).collect::<Vec<_>>().join(", ");
            }
            Instr::PushConst(Const::Field(name)) => words[1] = format!(".{}", self.names[name as usize]),
            Instr::PushConst(Const::Declared(index)) => words[1] = labels.declared_type(index).into(),
            Instr::Pack(tag, _) if let Some(name) = labels.constructor(tag) => words[1] = name.into(),
            _ => {}
        }
        if let Some(f) = instr.function() {
            words[1] = labels.function(f).into();
        }
        words.join(" ")
    }

    /// The place of an instruction in the text of its own function, even if it was inlined there.
    pub fn outer_span(&self, function: &Function, pc: usize) -> Span {
        self.calls_at(function, function.sites[pc]).last().map_or(Span::NONE, |(_, span)| span)
    }
}

/// Lists every global and every function, with the source lines beside the code.
pub fn disassemble(program: &Program, source: &SourceMap) -> String {
    let (mut text, mut lines) = (String::new(), SourceLines::new(source));
    let labels = Labels::of(program);
    for (global, id) in program.globals.iter().zip(0..) {
        let _ = match global.kind {
            GlobalKind::Caf(code) => {
                writeln!(text, "global {}, computed once by {}", labels.global(id), labels.function(code))
            }
            _ => writeln!(text, "global {}", labels.global(id)),
        };
    }
    for (function, id) in program.functions.iter().zip(0..) {
        let gap = if text.is_empty() { "" } else { "\n" };
        let _ = writeln!(text, "{gap}{}, arity {}:", labels.function(id), function.arity);
        lines.restart();
        for (pc, instr) in function.code.iter().enumerate() {
            let line = format!("{pc:5}  {}", program.instr_text(&labels, function, *instr));
            let _ = match lines.comment(program.outer_span(function, pc)) {
                Some(comment) => writeln!(text, "{line:32} {comment}"),
                None => writeln!(text, "{line}"),
            };
        }
    }
    text
}

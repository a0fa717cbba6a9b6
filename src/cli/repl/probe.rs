//! Asks the G-machine about its globals, with small programs.

use super::machines::Machines;
use crate::engine::{self, Backend, Settings};
use llc_bytecode::{Const, Global, GlobalKind};
use llc_frontend::ir::{self, Expr, Op, Stmt};
use llc_frontend::llang::{self, Statement, StatementKind, predefined::REG_OUT};
use llc_frontend::source::ROOT;
use llc_runtime::{Fault, Output, PrintStyle};
use std::io::{self, Write};

/// The longest value that is copied, as text.
const MAX_TEXT: usize = 16 << 20;
/// A global that holds the offset of the latest top-level binding.
const PROGRESS: &str = "_llc_repl_progress";

pub enum Held {
    Unbound,
    /// Source text that gives the same value.
    Literal(String),
    /// It has no such text, or a very long one.
    Opaque,
}

pub struct Probe<'a> {
    machines: &'a mut Machines,
    settings: Settings,
}

impl<'a> Probe<'a> {
    pub fn new(machines: &'a mut Machines, settings: &Settings) -> Probe<'a> {
        Probe { machines, settings: Settings { backend: Backend::Vm, show_value: true, ..settings.clone() } }
    }

    /// Where the last binding was that a program with [`record_progress`] made.
    pub fn progress(&mut self) -> Option<usize> {
        self.printed(PROGRESS, PROGRESS).ok()?.trim().parse().ok()
    }

    /// Text does not show an ascribed type, or that of an empty list. The type of the whole is compared, so what
    /// might hide such a part is opaque. `ascribed` is whether any input has used `:`.
    pub fn held(&mut self, name: &str, ascribed: bool) -> Held {
        let typed = |value: &str| format!("{{ let v = {value}; _prim_type v; ([v], {REG_OUT}) }}");
        let original = match self.printed(name, &typed(name)) {
            Ok(text) => text,
            Err(Some(Fault::Unbound(_))) => return Held::Unbound,
            Err(_) => return Held::Opaque,
        };
        let Some((value, _)) = original.strip_prefix("([").and_then(|text| text.rsplit_once("], ")) else {
            return Held::Opaque;
        };
        if original.ends_with("], Str)\n")
            && !value.contains(char::REPLACEMENT_CHARACTER)
            && value.starts_with('"')
        {
            return Held::Literal(value.into());
        }
        // A program may have bound these two names.
        let literal = value.replace("inf", "(1/0)").replace("nan", "(0/0)");
        let is_plain = literal.chars().all(|c| c.is_ascii_digit() || "e.+-/ [;](,)".contains(c));
        let may_hide = value != "[]" && value.contains("[]") || ascribed && value.contains(['[', '(']);
        if is_plain && !may_hide && self.printed(name, &typed(&literal)).is_ok_and(|copy| copy == original) {
            Held::Literal(literal)
        } else {
            Held::Opaque
        }
    }

    /// What `expression` prints as. It can read the global `name`.
    fn printed(&mut self, name: &str, expression: &str) -> Result<String, Option<Fault>> {
        let text = format!("if (0) {{ let {name} = 0; }} {{ }}; {expression}");
        let compiled = engine::compile_with(text.len(), false, || {
            llang::Session::new().compile(&text.as_str().into(), ROOT)
        });
        let (code, mut sink) = (compiled.map_err(|_| None)?.code, Bounded(Vec::new()));
        let outcome = self.machines.run_gcode(
            &code,
            &self.settings,
            &mut Output::new(&mut sink, PrintStyle::Plain, false),
        );
        outcome.result.map_err(|failure| failure.fault)?;
        String::from_utf8(sink.0).map_err(|_| None)
    }
}

/// Makes the program note each top-level binding, so that after a failure it is known which statements ran.
pub fn record_progress(program: &mut ir::Program, outline: &[Statement]) {
    let Expr::Block(statements, _) = &mut program.functions[program.main as usize].body else { return };
    let progress = program.globals.len() as ir::GlobalId;
    program.globals.push(Global { name: PROGRESS.into(), kind: GlobalKind::Shared });
    let is_type = |offset: u32| {
        let at = outline.partition_point(|statement| statement.text.end <= offset as usize);
        outline.get(at).is_some_and(|statement| statement.kind == StatementKind::Type)
    };
    for statement in std::mem::take(statements) {
        let note = match &statement {
            Stmt::Do(Expr::Op(Op::SetGlobal(global), _, site))
                if program.globals[*global as usize].name != REG_OUT && !is_type(site.span.start) =>
            {
                let offset = Expr::Const(Const::Num(site.span.start.into()));
                Some(Stmt::Do(Expr::op(Op::SetGlobal(progress), [offset], *site)))
            }
            _ => None,
        };
        statements.extend([statement].into_iter().chain(note));
    }
}

struct Bounded(Vec<u8>);

impl Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() > MAX_TEXT { Err(io::ErrorKind::FileTooLarge.into()) } else { self.0.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

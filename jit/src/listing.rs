//! Native code as text: of a whole program before it runs, or of each unit as it is compiled in a run.

use crate::Unsupported;
use crate::backend::{Codegen, Task, location_at, target};
use crate::emit::Addresses;
use crate::lift::{Job, Options, lift};
use crate::passes::{EARLY_PASSES, LATE_PASSES, optimise};
use crate::profile::Profile;
use crate::units::{Key, UnitId, Units};
use cranelift::codegen::CompiledCode;
use cranelift::codegen::ir::Function;
use cranelift_module::FuncId;
use llc_bytecode::{Labels, SourceLines, SourceMap, Span, Verified};
use llc_runtime::Limits;
use llc_vm::{Machine, Position};
use std::fmt::Write;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// The JIT's own IR, after its passes.
    Ssa,
    Clif,
    Asm,
}

/// A line of code, and the op that it comes from.
pub type Line = (String, Option<Position>);

/// A unit's title, and its lines with their places in the source.
pub type Show = Box<dyn FnMut(String, Vec<(String, Span)>)>;

/// Where the code that a run compiles is shown.
pub struct Dump {
    pub stage: Stage,
    pub show: Show,
}

impl Dump {
    pub(crate) fn show(&mut self, machine: &Machine, unit: UnitId, key: &Key, lines: Vec<Line>) {
        let name = &machine.code.functions[key.function(machine) as usize].origin.gcode().name;
        let title = match key {
            Key::Direct(..) => format!("unit {unit}: {name}"),
            Key::Thunk(_) => format!("unit {unit}: a thunk of {name}"),
            Key::Apply(_, count) => format!("unit {unit}: {name} as a closure, applied to {count}"),
        };
        let span =
            |at: Position| machine.calls_at(at).first().map(|call| Span::new(call.span.start, call.span.end));
        (self.show)(
            title,
            lines.into_iter().map(|(line, at)| (line, at.and_then(span).unwrap_or(Span::NONE))).collect(),
        );
    }
}

/// Adds a unit's lines, with the source's beside them.
pub fn write_unit(text: &mut String, source: &mut SourceLines, title: &str, lines: &[(String, Span)]) {
    let _ = writeln!(text, "{}; {title}", if text.is_empty() { "" } else { "\n" });
    source.restart();
    for (line, span) in lines {
        let _ = match source.comment(*span) {
            Some(comment) => writeln!(text, "{line:56} {comment}"),
            None => writeln!(text, "{line}"),
        };
    }
}

/// Every function's code. Nothing has run, so this is what `--jit-threshold 0` starts with, without inlining. The
/// addresses in it mean nothing.
pub fn listing(program: &Verified, source: &SourceMap, stage: Stage) -> Result<String, Unsupported> {
    let mut codegen = Codegen::new(target()?, Addresses::default(), Some(stage));
    let refused = |fault: llc_runtime::Fault| Unsupported(fault.to_string());
    let mut machine =
        Machine::new(program.lang, &Limits { max_stack: 0, ..Limits::default() }).map_err(refused)?;
    let first = machine.load(program, &[]).map_err(refused)? - program.main;
    let (mut profile, mut units) = (Profile::new(program.lang), Units::default());
    let (mut text, mut source_lines) = (String::new(), SourceLines::new(source));
    let labels = Labels::of(program);
    for (id, function) in (0..).zip(&program.functions) {
        machine.code.body(first + id, &mut machine.runtime);
        let unit = units.unit(Key::Direct(first + id, profile.convention(&machine, first + id, None)), None);
        let job = Job {
            machine: &mut machine,
            profile: &mut profile,
            units: &mut units,
            options: Options::default(),
            unit,
        };
        let lines = lift(job).and_then(|mut lifted| {
            optimise(&mut lifted.graph, &EARLY_PASSES);
            optimise(&mut lifted.graph, &LATE_PASSES);
            match stage {
                Stage::Ssa => Some(lifted.graph.lines(&|class| machine.runtime.class_name(class).into())),
                _ => Some(
                    codegen
                        .compile(Task { unit, name: FuncId::from_u32(id), graph: lifted.graph, passes: &[] })?
                        .listing,
                ),
            }
        });
        let span = |at: Position| {
            let origin = machine
                .code
                .decoded(first + id)
                .ops
                .get(at.pc as usize)
                .filter(|_| at.function == first + id)?
                .origin;
            Some(program.outer_span(function, origin as usize))
        };
        let lines = lines.unwrap_or_else(|| vec![("; too large to compile: it runs on the VM".into(), None)]);
        let lines: Vec<(String, Span)> =
            lines.into_iter().map(|(line, at)| (line, at.and_then(span).unwrap_or(Span::NONE))).collect();

        write_unit(&mut text, &mut source_lines, labels.function(id), &lines);
    }
    Ok(text)
}

/// `position` gives the op for a source location.
pub fn clif_lines(function: &Function, position: impl Fn(usize) -> Position) -> Vec<Line> {
    // Cranelift starts each instruction's line with its location, as in `@001f`.
    let line = |line: &str| match line.strip_prefix('@').and_then(|rest| rest.split_once(' ')) {
        Some((location, code)) => {
            (format!("    {}", code.trim()), usize::from_str_radix(location, 16).ok().map(&position))
        }
        None if line.starts_with(' ') => (format!("    {}", line.trim()), None),
        None => (line.into(), None),
    };
    function.to_string().lines().map(line).collect()
}

pub fn asm_lines(code: &CompiledCode, position: impl Fn(usize) -> Position) -> Vec<Line> {
    if let Some(text) = &code.vcode {
        return text.lines().map(|line| (line.into(), None)).collect();
    }
    // Constants follow the code.
    let end = code.buffer.get_srclocs_sorted().last().map_or(0, |range| range.end as usize);
    let mut formatter = iced_x86::FastFormatter::new();
    formatter.options_mut().set_space_after_operand_separator(true);
    let line = |instruction: iced_x86::Instruction| {
        let mut text = format!("{:6x}  ", instruction.ip());
        formatter.format(&instruction, &mut text);
        (text.replace(" 000000000000", " "), location_at(code, instruction.ip() as u32).map(&position))
    };
    iced_x86::Decoder::new(64, &code.code_buffer()[..end], 0).into_iter().map(line).collect()
}

//! `--emit clif` and `--emit asm`. Nothing has run, so this is the code that `--jit-threshold 0` starts with,
//! without inlining. The addresses in it mean nothing.

use crate::Unsupported;
use crate::backend::{Addresses, target};
use crate::profile::Profile;
use crate::translate::{Job, Options, Translation, translate};
use crate::units::{Key, Units, place_at};
use cranelift::codegen::isa::TargetIsa;
use cranelift::codegen::{CompiledCode, Context};
use llc_bytecode::{SourceLines, SourceMap, Span, Verified};
use llc_runtime::Limits;
use llc_vm::Machine;
use std::fmt::Write;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Clif,
    Asm,
}

/// A line of code, and the translator's place for it.
type Line = (String, Option<usize>);

/// Every function's code, with the source lines beside it.
pub fn listing(program: &Verified, source: &SourceMap, stage: Stage) -> Result<String, Unsupported> {
    let isa = target()?;
    let refused = |fault: llc_runtime::Fault| Unsupported(fault.to_string());
    let mut machine =
        Machine::new(program.lang, &Limits { max_stack: 0, ..Limits::default() }).map_err(refused)?;
    let first = machine.load(program, &[]).map_err(refused)? - program.main;
    let (mut profile, mut units) = (Profile::new(&machine), Units::new(&machine));
    let (mut text, mut source_lines) = (String::new(), SourceLines::new(source));
    for (id, function) in (0..).zip(&program.functions) {
        let _ = writeln!(text, "{}; {}#{id}", if id == 0 { "" } else { "\n" }, function.name);
        let unit = units.unit(Key::Direct(first + id, profile.convention(&machine, first + id)), None);
        let (addresses, options) =
            (Addresses::default(), Options { count: false, prune: false, inline: false });
        let job =
            Job { machine: &mut machine, profile: &mut profile, units: &mut units, addresses, options, unit };
        let Some(Translation { function: clif, places, .. }) = translate(job, id) else {
            text += "; too large to compile: it runs on the VM\n";
            continue;
        };
        source_lines.restart();
        for (line, place) in lines(Context::for_function(clif), &*isa, stage)? {
            let at = place.map(|place| places[place].at).filter(|at| at.function == first + id);
            let origin = at.map(|at| machine.code.decoded(at.function).ops[at.pc as usize].origin);
            let span = origin.map_or(Span::NONE, |origin| program.outer_span(function, origin as usize));
            let _ = match source_lines.comment(span) {
                Some(comment) => writeln!(text, "{line:56} {comment}"),
                None => writeln!(text, "{line}"),
            };
        }
    }
    Ok(text)
}

fn lines(mut context: Context, isa: &dyn TargetIsa, stage: Stage) -> Result<Vec<Line>, Unsupported> {
    if stage == Stage::Clif {
        // Cranelift starts each instruction's line with its place, as in `@001f`.
        let line = |line: &str| match line.strip_prefix('@').and_then(|rest| rest.split_once(' ')) {
            Some((place, code)) => (format!("    {}", code.trim()), usize::from_str_radix(place, 16).ok()),
            None if line.starts_with(' ') => (format!("    {}", line.trim()), None),
            None => (line.into(), None),
        };
        return Ok(context.func.to_string().lines().map(line).collect());
    }
    context.set_disasm(!cfg!(target_arch = "x86_64"));
    let code = context
        .compile(isa, &mut Default::default())
        .map_err(|error| Unsupported(error.inner.to_string()))?;
    Ok(match &code.vcode {
        Some(text) => text.lines().map(|line| (line.into(), None)).collect(),
        None => x86_lines(code),
    })
}

fn x86_lines(code: &CompiledCode) -> Vec<Line> {
    // Constants follow the code.
    let end = code.buffer.get_srclocs_sorted().last().map_or(0, |range| range.end as usize);
    let mut formatter = iced_x86::FastFormatter::new();
    formatter.options_mut().set_space_after_operand_separator(true);
    let line = |instruction: iced_x86::Instruction| {
        let mut text = format!("{:6x}  ", instruction.ip());
        formatter.format(&instruction, &mut text);
        (text.replace("000000000000", ""), place_at(code, instruction.ip() as u32))
    };
    iced_x86::Decoder::new(64, &code.code_buffer()[..end], 0).into_iter().map(line).collect()
}

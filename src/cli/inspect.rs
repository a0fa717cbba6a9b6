//! `--profile` and `--show-native`.

use super::console;
use crate::engine::native::Stage;
use crate::engine::{Backend, Findings, Inspection, Source, printable, printable_name};
use llc_vm::{Event, FunctionTime, Profile, Tally};
use std::ops::Range;
use std::time::Duration;

/// The most rows of each table.
const ROWS: usize = 15;

#[derive(clap::Args, Clone, Debug, Default)]
pub struct InspectOptions {
    /// Print to standard error where the time went, and where lists were copied or native code was left
    #[arg(long)]
    profile: bool,
    /// Print to standard error the code that the JIT compiled in this run
    #[arg(long, value_name = "STAGE")]
    show_native: Option<StageName>,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
enum StageName {
    /// The JIT's own IR, after its passes
    Ssa,
    /// Cranelift's IR
    Clif,
    /// Machine code
    Asm,
}

impl InspectOptions {
    /// `None` if nothing is asked for. Fails with a sentence if the back end cannot give it.
    pub fn for_backend(&self, backend: Backend) -> Result<Option<Inspection>, String> {
        if self.profile && !backend.runs_gcode() {
            return Err("`--profile` is for the `vm` and `jit` back ends; `--stats` counts on all".into());
        }
        if self.show_native.is_some() && backend != Backend::Jit {
            return Err("`--show-native` needs `--jit`".into());
        }
        let native_code = self.show_native.map(|stage| match stage {
            StageName::Ssa => Stage::Ssa,
            StageName::Clif => Stage::Clif,
            StageName::Asm => Stage::Asm,
        });
        Ok(Some(Inspection { profile: self.profile, native_code })
            .filter(|asked| *asked != Inspection::default()))
    }
}

pub fn report(findings: &Findings, source: &Source) {
    match findings.native_code.as_deref() {
        Some("") => {
            console::note("no function was compiled; `--jit-threshold 0` compiles each that is called")
        }
        code => code.unwrap_or_default().lines().for_each(|line| console::note(printable(line))),
    }
    if let Some(profile) = &findings.profile {
        times(profile, source);
        let (copies, exits): (Vec<&Tally>, Vec<&Tally>) =
            profile.events.iter().partition(|tally| tally.event == Event::Copy);
        events("  copies   elements  of a list that was still in use", &copies, source);
        events("   exits  from native code to the VM", &exits, source);
    }
}

/// What is predefined has no place.
fn function_at(function: &str, span: &Range<usize>, source: &Source) -> String {
    let text = match source.locate(span.clone()) {
        Some(at) => format!("{function}, at {}:{}:{}", at.file, at.line, at.column),
        None => function.into(),
    };
    printable_name(&text)
}

fn times(profile: &Profile, source: &Source) {
    let others = [("(the collector)", profile.collecting), ("(the JIT)", profile.compiling)];
    let functions = profile.functions.iter().map(|row| row.native + row.interpreted);
    let total: Duration = functions.chain(others.map(|(_, time)| time)).sum();
    if total.is_zero() {
        return console::note("the run was too short to measure where its time went");
    }
    let ms =
        |time: Duration| if time.is_zero() { "-".into() } else { format!("{:.1}", time.as_secs_f64() * 1e3) };
    let line = |time: Duration, native: &str, interpreted: &str, name: &str| {
        let share = 100.0 * time.div_duration_f64(total);
        console::note(format!("{share:7.1}% {:>10} {native:>10} {interpreted:>10}  {name}", ms(time)));
    };
    let functions = |rows: &[FunctionTime], name: &str| {
        let native: Duration = rows.iter().map(|row| row.native).sum();
        let interpreted: Duration = rows.iter().map(|row| row.interpreted).sum();
        line(native + interpreted, &ms(native), &ms(interpreted), name);
    };
    console::note("   share         ms     native      on VM  function");
    let (shown, rest) = split_rows(&profile.functions);
    shown.chunks(1).for_each(|row| functions(row, &function_at(&row[0].name, &row[0].span, source)));
    if !rest.is_empty() {
        functions(rest, &format!("({} more functions)", rest.len()));
    }
    others.into_iter().filter(|(_, time)| !time.is_zero()).for_each(|(name, time)| line(time, "", "", name));
}

fn events(title: &str, tallies: &[&Tally], source: &Source) {
    if !tallies.is_empty() {
        console::note(format!("\n{title}"));
    }
    let (shown, rest) = split_rows(tallies);
    for Tally { event, place, times, elements } in shown {
        let at = function_at(&place.function, &place.span, source);
        console::note(match event {
            Event::Copy => format!("{times:8} {elements:10}  in {at}"),
            Event::Exit(why) => format!("{times:8}  in {at}: {why}"),
        });
    }
    if !rest.is_empty() {
        let times: u64 = rest.iter().map(|tally| tally.times).sum();
        console::note(format!("{times:8}  at {} more places", rest.len()));
    }
}

/// The rows to show, and those to sum up in one.
fn split_rows<T>(rows: &[T]) -> (&[T], &[T]) {
    rows.split_at(if rows.len() > ROWS { ROWS - 1 } else { rows.len() })
}

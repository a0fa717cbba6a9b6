//! `--profile` and `--show-native`.

use super::console;
use crate::engine::native::Stage;
use crate::engine::{Backend, Findings, Inspection, Source, printable};
use llc_vm::{Event, Profile, Tally};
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
    Ssa,
    Clif,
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
    findings.native_code.lines().for_each(|line| console::note(printable(line)));
    if let Some(profile) = &findings.profile {
        times(profile);
        let (copies, exits): (Vec<&Tally>, Vec<&Tally>) =
            profile.events.iter().partition(|tally| tally.event == Event::Copy);
        events("  copies   elements  of a list that was still in use", &copies, source);
        events("   exits  from native code", &exits, source);
    }
}

fn times(profile: &Profile) {
    let others = [("(the collector)", profile.collecting), ("(the JIT)", profile.compiling)];
    let functions = profile.functions.iter().map(|row| row.native + row.interpreted);
    let total: Duration = functions.chain(others.map(|(_, time)| time)).sum();
    let share = |time: Duration| 100.0 * time.as_secs_f64() / total.as_secs_f64().max(f64::MIN_POSITIVE);
    let ms =
        |time: Duration| if time.is_zero() { "-".into() } else { format!("{:.1}", time.as_secs_f64() * 1e3) };
    console::note("   share  native ms      VM ms  function");
    for row in profile.functions.iter().take(ROWS) {
        let (share, name) = (share(row.native + row.interpreted), printable(&row.name));
        console::note(format!("{share:7.1}% {:>10} {:>10}  {name}", ms(row.native), ms(row.interpreted)));
    }
    for (name, time) in others.into_iter().filter(|(_, time)| !time.is_zero()) {
        console::note(format!("{:7.1}% {:>21}  {name}", share(time), ms(time)));
    }
}

fn events(title: &str, tallies: &[&Tally], source: &Source) {
    if !tallies.is_empty() {
        console::note(format!("\n{title}"));
    }
    for Tally { event, place, times, elements } in tallies.iter().take(ROWS) {
        let at = source.locate(place.span.clone()).map(|at| format!("{}:{}:{}", at.file, at.line, at.column));
        let at = format!("{}, in {}", at.unwrap_or_default(), place.function);
        console::note(match event {
            Event::Copy => format!("{times:8} {elements:10}  {}", printable(&at)),
            Event::Exit(why) => format!("{times:8}  {}: {why}", printable(&at)),
        });
    }
}

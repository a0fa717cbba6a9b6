//! A run on the G-machine that also tells where its time went, or what native code it ran.

use super::run::{failed, flushed, interpreter};
use super::{Backend, Settings, Source, native};
use llc_bytecode::Verified;
use llc_runtime::{Fault, Outcome, Output};
use llc_vm::{Machine, Profile, Profiler};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Inspection {
    pub profile: bool,
    pub native_code: Option<native::Stage>,
}

#[derive(Default)]
pub struct Findings {
    pub profile: Option<Profile>,
    /// Empty if nothing was compiled.
    pub native_code: Option<String>,
}

/// Like [`super::run`], for the VM and the JIT.
pub fn inspect(
    source: &Source,
    code: &Verified,
    settings: &Settings,
    inspection: Inspection,
    out: &mut Output,
    no_jit: impl FnOnce(&str),
) -> (Outcome, Findings) {
    let mut machine = match Machine::new(code.lang, &settings.limits) {
        Ok(machine) => machine,
        Err(fault) => return (failed(fault), Findings::default()),
    };
    match inspection.profile.then(Profiler::start).transpose() {
        Ok(profiler) => machine.profiler = profiler,
        Err(_) => return (failed(Fault::OutOfMemory), Findings::default()),
    }
    let units = native::Units::default();
    let jit = (settings.backend == Backend::Jit).then(|| {
        native::driver(settings, inspection.native_code.map(|stage| units.dump(stage)))
            .map_err(|reason| no_jit(&reason))
            .ok()
    });
    let jit = jit.flatten();
    let shows_code = jit.is_some() && inspection.native_code.is_some();
    let mut driver = jit.unwrap_or_else(|| interpreter(settings));
    let outcome = machine.run(code, &settings.args, &mut *driver, out, settings.show_value);
    let findings = Findings {
        profile: machine.take_profile(),
        native_code: shows_code.then(|| units.text(&source.files)),
    };
    (flushed(outcome, out), findings)
}

//! Running a compiled program on any back end.

use super::{Source, native, with_stack_for};
use llc_bytecode::{GlobalKind, Lang, Verified};
use llc_frontend::core::checked;
use llc_reference::lazy::CoreMachine;
use llc_reference::reduce;
use llc_runtime::{Fault, Limits, Outcome, Output, Stats};
use llc_vm::{Driver, Interpreter, Machine, Stepper};

/// A machine that runs programs. All give the same output and the same errors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// The G-code interpreter.
    #[default]
    Vm,
    /// The interpreter, with hot functions compiled to native code.
    Jit,
    /// Linear reduction of the program's tokens. L-Lang only.
    Reduce,
    /// The template-instantiation machine. Core only.
    Template,
    /// The G-machine of *Implementing Functional Languages: a tutorial*. Core only.
    GMachine,
    /// The Three Instruction Machine of the same book. Core only.
    Tim,
}

impl Backend {
    pub(crate) const ALL: [Backend; 6] =
        [Backend::Vm, Backend::Jit, Backend::Reduce, Backend::Template, Backend::GMachine, Backend::Tim];

    pub(crate) fn name(self) -> &'static str {
        ["vm", "jit", "reduce", "template", "gmachine", "tim"][self as usize]
    }

    /// The papers' own machine for a language.
    pub(crate) fn reference(lang: Lang) -> Backend {
        if lang == Lang::L { Backend::Reduce } else { Backend::Template }
    }

    pub(crate) fn runs_gcode(self) -> bool {
        matches!(self, Backend::Vm | Backend::Jit)
    }

    pub(crate) fn runs(self, lang: Lang) -> bool {
        self.runs_gcode() || (self == Backend::Reduce) == (lang == Lang::L)
    }

    pub(crate) fn all_for(lang: Lang) -> Vec<Backend> {
        Backend::ALL.into_iter().filter(|backend| backend.runs(lang)).collect()
    }

    /// Fails with a sentence if this back end is for the other language.
    pub(crate) fn accepts(self, lang: Lang) -> Result<(), String> {
        if self.runs(lang) {
            return Ok(());
        }
        let mut others: Vec<_> = Backend::all_for(lang).iter().map(|it| format!("`{}`", it.name())).collect();
        let (name, language, last) = (self.name(), language_name(lang), others.pop().unwrap_or_default());
        Err(format!("the `{name}` back end does not run {language}; {} and {last} do", others.join(", ")))
    }
}

pub fn language_name(lang: Lang) -> &'static str {
    if lang == Lang::L { "L-Lang" } else { "Core" }
}

#[derive(Clone, Debug)]
pub struct Settings {
    pub backend: Backend,
    /// `None` leaves it to the JIT, which then compiles on another thread.
    pub jit_threshold: Option<u32>,
    /// Native code tests the facts that the JIT has relied on.
    pub jit_check: bool,
    pub limits: Limits,
    pub args: Vec<f64>,
    /// Count steps and reductions, at some cost in speed.
    pub count: bool,
    /// Compile for the book's G-machine with its plain scheme, which builds every graph.
    pub plain_scheme: bool,
    /// Print an L-Lang program's final value.
    pub show_value: bool,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            backend: Backend::Vm,
            jit_threshold: None,
            jit_check: false,
            limits: Limits::default(),
            args: Vec::new(),
            count: false,
            plain_scheme: false,
            show_value: false,
        }
    }
}

impl Settings {
    /// Which of the book's machines runs or traces Core. For the other back ends it is the first.
    pub fn core_machine(&self) -> CoreMachine {
        match self.backend {
            Backend::GMachine => CoreMachine::GMachine { strict: !self.plain_scheme },
            Backend::Tim => CoreMachine::Tim,
            Backend::Template | Backend::Vm | Backend::Jit | Backend::Reduce => CoreMachine::Template,
        }
    }
}

/// Whether the program can read the numbers that it is given. Fails with a sentence if it cannot take them.
pub fn takes_args(code: &Verified, args: &[f64]) -> Result<bool, String> {
    /// A larger number may have been rounded on its way here.
    const LARGEST: f64 = ((1u64 << f64::MANTISSA_DIGITS) - 1) as f64;
    if code.lang == Lang::L {
        return Ok(true);
    }
    let reads = code.globals.iter().any(|global| global.kind == GlobalKind::Args);
    if reads && !args.iter().all(|number| number.fract() == 0.0 && number.abs() <= LARGEST) {
        return Err(format!("Core's `args` holds only whole numbers, from -{LARGEST} to {LARGEST}"));
    }
    Ok(reads)
}

/// The driver for a G-code back end. If the JIT cannot be had, `no_jit` hears why, and the VM stands in.
pub fn driver(settings: &Settings, no_jit: impl FnOnce(&str)) -> Box<dyn Driver> {
    if settings.backend == Backend::Jit {
        match native::driver(settings, None) {
            Ok(jit) => return jit,
            Err(reason) => no_jit(&reason),
        }
    }
    interpreter(settings)
}

pub(super) fn interpreter(settings: &Settings) -> Box<dyn Driver> {
    if settings.count { Box::new(Stepper) } else { Box::new(Interpreter) }
}

/// Runs `code`, which `source` compiled to, on a back end that [accepts](Backend::accepts) it, and flushes `out`.
pub fn run(
    source: &Source,
    code: &Verified,
    settings: &Settings,
    out: &mut Output,
    no_jit: impl FnOnce(&str),
) -> Outcome {
    let Settings { limits, args, show_value, .. } = settings;
    let outcome = match settings.backend {
        Backend::Vm | Backend::Jit => run_gcode(code, settings, out, no_jit),
        Backend::Reduce => with_input(source, |input| reduce::run(input, args, limits, out, *show_value)),
        Backend::Template | Backend::GMachine | Backend::Tim => {
            with_checked(source, args, |program| settings.core_machine().run(program, limits, out))
        }
    };
    flushed(outcome, out)
}

/// Runs on a new G-machine.
fn run_gcode(code: &Verified, settings: &Settings, out: &mut Output, no_jit: impl FnOnce(&str)) -> Outcome {
    Machine::new(code.lang, &settings.limits).map_or_else(failed, |mut machine| {
        machine.run(code, &settings.args, &mut *driver(settings, no_jit), out, settings.show_value)
    })
}

/// Gives `reduce` an L-Lang source that compiles. Only reading it needs a stack for its nesting.
pub fn with_input(source: &Source, run: impl FnOnce(reduce::Input) -> Outcome) -> Outcome {
    with_stack_for(source.size(), || reduce::Input::from(&source.files)).map_or_else(failed, run)
}

/// Gives the book's machines what they need: a Core source that compiles, checked, and a stack for its nesting.
pub fn with_checked(
    source: &Source,
    args: &[f64],
    run: impl FnOnce(&checked::Program) -> Outcome,
) -> Outcome {
    let outcome = with_stack_for(source.size(), || match source.checked() {
        Ok(mut program) => {
            program.supply_args(args.iter().map(|&number| number as i64));
            run(&program)
        }
        Err(_) => failed(Fault::Malformed("its source does not compile")),
    });
    outcome.unwrap_or_else(failed)
}

/// Ends a run. Output that was lost matters more than the error that came after it.
pub fn flushed(mut outcome: Outcome, out: &mut Output) -> Outcome {
    match out.flush() {
        Err(Fault::OutputClosed) if outcome.result.is_err() => {}
        Err(fault) => outcome.result = Err(fault.into()),
        Ok(()) => {}
    }
    outcome
}

pub fn failed(fault: Fault) -> Outcome {
    Outcome { result: Err(fault.into()), stats: Stats::default() }
}

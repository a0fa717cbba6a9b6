//! The machine, and running a whole program on it.

use crate::code::Code;
use crate::stack::{Position, Stack};
use crate::{Builtin, NativeFrames, Place, Profiler, op::Operand};
use llc_bytecode::{Lang, Verified};
use llc_runtime::value::{DATA, THUNK};
use llc_runtime::{
    DataPrinter, Failure, Fault, Interrupt, Limits, Outcome, Output, Runtime, Stats, Value, Whnf,
};

/// Takes a machine's steps.
pub trait Driver {
    /// Runs until [`Machine::is_halted`].
    fn drive(&mut self, machine: &mut Machine, out: &mut Output) -> Result<(), Fault>;

    /// Called before each program is loaded.
    fn prepare(&mut self, _machine: &mut Machine) {}

    /// Adds what it has counted.
    fn report(&self, _machine: &Machine, _stats: &mut Stats) {}
}

/// Takes the steps one by one, which is slower than [`crate::Interpreter`] but counts them all.
pub struct Stepper;

impl Driver for Stepper {
    fn drive(&mut self, machine: &mut Machine, out: &mut Output) -> Result<(), Fault> {
        while !machine.is_halted() {
            machine.step(out)?;
        }
        Ok(())
    }

    fn report(&self, machine: &Machine, stats: &mut Stats) {
        machine.counts.report(stats);
    }
}

/// What [`Machine::step`] has counted.
#[derive(Default)]
pub struct Counts {
    pub steps: u64,
    pub calls: u64,
    pub primitives: u64,
    pub deepest: u64,
}

impl Counts {
    pub fn report(&self, stats: &mut Stats) {
        stats.steps = Some(self.steps);
        stats.supercombinator_reductions = Some(self.calls);
        stats.primitive_reductions = Some(self.primitives);
        stats.deepest_stack = Some(self.deepest);
    }
}

/// Runs programs of one language. Their shared globals live on between runs.
pub struct Machine {
    pub runtime: Runtime,
    pub code: Code,
    pub counts: Counts,
    pub interrupt: Interrupt,
    pub(crate) stack: Stack,
    /// Core's result, while it is printed.
    pub(crate) printer: Option<DataPrinter<Value>>,
    /// The function whose definition is the place of the fault, if that is not the op at hand.
    pub(crate) culprit: Option<u32>,
    /// The op that has failed, even if no trace shows it.
    pub(crate) failed_at: Option<Position>,
    pub(crate) places: Vec<Place>,
    pub(crate) scratch: Vec<Value>,
    pub native: Option<Box<dyn NativeFrames>>,
    pub profiler: Option<Profiler>,
}

impl Machine {
    pub fn new(lang: Lang, limits: &Limits) -> Result<Machine, Fault> {
        Ok(Machine {
            runtime: Runtime::new(limits)?,
            code: Code::new(lang),
            counts: Counts::default(),
            interrupt: limits.interrupt.clone(),
            stack: Stack::new(limits.max_stack)?,
            printer: None,
            culprit: None,
            failed_at: None,
            places: Vec::new(),
            scratch: Vec::new(),
            native: None,
            profiler: None,
        })
    }

    /// Links a program, and gives the number of its entry.
    pub fn load(&mut self, program: &Verified, args: &[f64]) -> Result<u32, Fault> {
        self.code.load(program, args, &mut self.runtime)
    }

    /// Prints Core's result always, and L-Lang's if `show_value` is set and there is one.
    pub fn run(
        &mut self,
        program: &Verified,
        args: &[f64],
        driver: &mut dyn Driver,
        out: &mut Output,
        show_value: bool,
    ) -> Outcome {
        self.counts = Counts::default();
        driver.prepare(self);
        let result = self.load(program, args).and_then(|main| {
            let value = self.call_outermost(main, &[], driver, out)?;
            match self.code.lang {
                Lang::Core => self.print_data(main, value, driver, out),
                Lang::L if show_value => self.runtime.conclude(value, out),
                Lang::L => Ok(()),
            }
        });
        let result: Result<(), Failure> = result.map_err(|fault| {
            // The fault at hand matters more than one in ending the line.
            let _ = out.end_line();
            self.failure(fault)
        });
        self.stack.clear();
        (self.printer, self.native) = (None, None);
        let mut stats = Stats::default();
        self.runtime.heap.report(&mut stats);
        driver.report(self, &mut stats);
        Outcome { result, stats }
    }

    fn call_outermost(
        &mut self,
        function: u32,
        arguments: &[Value],
        driver: &mut dyn Driver,
        out: &mut Output,
    ) -> Result<Value, Fault> {
        self.enter(function, arguments, Some(0))?;
        driver.drive(self, out)?;
        Ok(*self.stack.current.slot(0))
    }

    fn print_data(
        &mut self,
        main: u32,
        root: Value,
        driver: &mut dyn Driver,
        out: &mut Output,
    ) -> Result<(), Fault> {
        if let Some((class, _)) = root.as_closure() {
            self.culprit = Some(main);
            let (function, missing) =
                (self.runtime.class_name(class).into(), self.code.classes[class as usize].takes);
            return Err(Fault::MainIsFunction { function, missing: missing as usize });
        }
        self.printer = Some(DataPrinter::new(root));
        while let Some(mut value) = self.printer.as_mut().and_then(DataPrinter::next_handle) {
            if value.has_tag(THUNK) {
                value = self.call_outermost(Builtin::Force.function(), &[value], driver, out)?;
            }
            let whnf = if let Some(n) = value.as_int() {
                Whnf::Int(n)
            } else if let Some(node) = value.node(DATA) {
                Whnf::Data(node.aux(), node.fields())
            } else {
                value.as_nullary().map_or(Whnf::Function, |tag| Whnf::Data(tag, &[]))
            };
            let Some(printer) = &mut self.printer else { break };
            printer.print(whnf, self.runtime.constructors(), out)?;
            if printer.bytes() > self.stack.limit() {
                self.culprit = Some(main);
                return Err(Fault::StackLimit(self.stack.limit()));
            }
            self.interrupt.check()?;
        }
        Ok(())
    }

    #[inline]
    pub fn is_halted(&self) -> bool {
        self.stack.current.is_halted()
    }

    /// The op that runs next.
    #[inline]
    pub fn position(&self) -> Position {
        self.stack.current.position()
    }

    /// An operand of the op that runs next, or a live slot.
    #[inline]
    pub fn read(&self, operand: Operand) -> Value {
        self.stack.current.read(operand)
    }

    pub fn max_stack(&self) -> usize {
        self.stack.limit()
    }

    /// In words, without the current frame.
    pub fn stack_depth(&self) -> u64 {
        self.stack.depth()
    }
}

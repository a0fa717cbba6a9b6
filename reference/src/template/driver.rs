//! Steps the machine for the printer, and between steps attends to limits, garbage and the observer.

use super::Observer;
use super::code::Code;
use super::heap::{Addr, Node};
use super::machine::{Machine, Stuck, stuck};
use super::observe::Rule;
use llc_runtime::{DataPrinter, Fault, Limits, Outcome, Output, Stats, Whnf};

/// Up to this many cells, `--gc-stress` collects after every step. Beyond, that would take quadratic time.
const STRESS_CELLS: usize = 1024;
/// Beyond, it waits one step for so many cells.
const STRESS_CELLS_PER_STEP: usize = 16;

struct Driver<'a, 'o> {
    machine: Machine<'a>,
    limits: &'a Limits,
    printer: DataPrinter<Addr>,
    observer: Option<&'a mut Observer<'o>>,
    steps: u64,
    supercombinators: u64,
    primitives: u64,
    last_collection: u64,
}

pub fn drive(code: &Code, limits: &Limits, out: &mut Output, observer: Option<&mut Observer>) -> Outcome {
    let machine = match Machine::new(code, limits, observer.is_some()) {
        Ok(machine) => machine,
        Err(fault) => return Outcome { result: Err(fault.into()), stats: Stats::default() },
    };
    let printer = DataPrinter::new(code.main);
    let mut driver = Driver {
        machine,
        limits,
        printer,
        observer,
        steps: 0,
        supercombinators: 0,
        primitives: 0,
        last_collection: 0,
    };
    let result = driver.print_main(out).map_err(|error| {
        // The first error is the one to report. A failed output stays failed, and the caller flushes it.
        let _ = out.end_line();
        driver.machine.failure(error)
    });
    Outcome { result, stats: driver.stats() }
}

impl Driver<'_, '_> {
    fn print_main(&mut self, out: &mut Output) -> Result<(), Stuck> {
        while let Some(addr) = self.printer.next_handle() {
            self.machine.pop(self.machine.stacks.len());
            self.machine.push(addr)?;
            self.after(if self.printer.at_root() { Rule::Start } else { Rule::NextField })?;
            while let Some(rule) = self.machine.step()? {
                self.after(rule)?;
            }
            let machine = &self.machine;
            let value = match &machine.heap[machine.top()].node {
                Node::Num(value) => Whnf::Int(*value),
                Node::Data(tag, fields) => Whnf::Data(*tag, fields),
                function if self.printer.at_root() => {
                    let missing = machine.arity(function).unwrap_or(0) - machine.arguments();
                    let fault =
                        Fault::MainIsFunction { function: machine.label(machine.top()).into(), missing };
                    return Err(stuck(fault, machine.global(machine.code.main).site));
                }
                _ => Whnf::Function,
            };
            self.printer.print(value, out)?;
        }
        Ok(())
    }

    fn after(&mut self, rule: Rule) -> Result<(), Fault> {
        self.steps += u64::from(rule != Rule::Start);
        self.supercombinators += u64::from(rule.reduces_supercombinator());
        self.primitives += u64::from(rule.reduces_primitive());
        self.limits.interrupt.check()?;
        if self.machine.stack_bytes() + self.printer.bytes() > self.limits.max_stack {
            return Err(Fault::StackLimit(self.limits.max_stack));
        }
        if self.machine.heap.wants_collection() || self.limits.gc_stress && self.is_stress_due() {
            self.last_collection = self.steps;
            let roots = self.machine.stacks.iter().copied().chain(self.printer.roots().map(|root| *root));
            self.machine.heap.collect(roots, self.machine.code, self.limits.max_heap)?;
        }
        if let Some(observer) = &mut self.observer
            && observer(&self.machine.snapshot(self.steps, rule)).is_break()
        {
            return Err(Fault::Interrupted);
        }
        Ok(())
    }

    fn is_stress_due(&self) -> bool {
        let cells = self.machine.heap.capacity();
        cells <= STRESS_CELLS || self.steps - self.last_collection >= (cells / STRESS_CELLS_PER_STEP) as u64
    }

    fn stats(&self) -> Stats {
        let heap = &self.machine.heap;
        Stats {
            steps: Some(self.steps),
            supercombinator_reductions: Some(self.supercombinators),
            primitive_reductions: Some(self.primitives),
            allocations: heap.allocations,
            allocated_bytes: heap.allocated_bytes,
            collections: heap.collections,
            deepest_stack: Some(self.machine.deepest as u64),
            ..Stats::default()
        }
    }
}

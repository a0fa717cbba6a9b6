//! Steps a machine for the printer, and between steps attends to limits, garbage and the observer.

use super::heap::{Addr, Contents, Heap};
use super::lifted::{Lifted, SiteId};
use super::rule::{Rule, Stuck, stuck};
use super::step::{Entry, NodeView, STACK_SHOWN, StackView, State, Step};
use llc_frontend::Span;
use llc_runtime::{DataPrinter, Failure, Fault, Limits, Outcome, Output, Stats, TraceFrame, Whnf};
use std::ops::ControlFlow;

/// Up to this many cells, `--gc-stress` collects after every step. Beyond, that would take quadratic time.
const STRESS_CELLS: usize = 1024;
/// Beyond, it waits one step for so many cells.
const STRESS_CELLS_PER_STEP: usize = 16;

/// What an evaluation that waits for another counts for, besides its entries: the three nodes of an operator, which
/// the VM would hold on its stack. So endless recursion meets the stack's limit here too, and not the heap's.
pub const WAITING_BYTES: usize = 120;

pub type Observer<'a> = dyn FnMut(&Step) -> ControlFlow<()> + 'a;

#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub supercombinators: u64,
    pub primitives: u64,
    /// In entries, with those on the dump.
    pub deepest_stack: usize,
}

/// A machine, as the driver sees it.
pub trait Evaluator {
    type Node: Contents;
    /// What the printer holds for a value that it has yet to print.
    type Handle: Copy;

    fn main(&self) -> Self::Handle;
    /// Sets out to evaluate `main`, or else a field of the result.
    fn start(&mut self, handle: Self::Handle, is_main: bool) -> Result<(), Stuck>;
    /// Fires the one rule that fits. None does when the result is there.
    fn step(&mut self) -> Result<Option<&'static Rule>, Stuck>;
    fn result(&self) -> Whnf<'_, Self::Handle>;
    /// For a result that is a function: its name, and how many arguments it lacks.
    fn unsaturated(&self) -> (String, usize);

    fn heap(&mut self) -> &mut Heap<Self::Node>;
    /// Frees what neither the machine nor the printer's handles can reach.
    fn collect(&mut self, handles: impl Iterator<Item = Self::Handle>) -> Result<(), Fault>;
    fn stack_bytes(&self) -> usize;
    fn counts(&self) -> Counts;

    /// Where it has got to in the source.
    fn site(&self) -> Option<SiteId>;
    /// The places that wait for the value under evaluation, innermost first.
    fn waiting(&self) -> impl Iterator<Item = SiteId>;
    fn state(&self) -> State;
    fn view(&self, address: Addr) -> NodeView;
    fn view_handle(&self, handle: &Self::Handle) -> Entry;
    /// Whether `Print` has taken the result off the stack.
    fn has_printed(&self) -> bool;
}

struct Driver<'a, 'o, M: Evaluator> {
    machine: M,
    lifted: &'a Lifted,
    limits: &'a Limits,
    printer: DataPrinter<M::Handle>,
    observer: Option<&'a mut Observer<'o>>,
    steps: u64,
    last_collection: u64,
}

pub fn drive(
    machine: Result<impl Evaluator, Fault>,
    lifted: &Lifted,
    limits: &Limits,
    out: &mut Output,
    observer: Option<&mut Observer>,
) -> Outcome {
    let machine = match machine {
        Ok(machine) => machine,
        Err(fault) => return Outcome { result: Err(fault.into()), stats: Stats::default() },
    };
    let printer = DataPrinter::new(machine.main());
    let mut driver = Driver { machine, lifted, limits, printer, observer, steps: 0, last_collection: 0 };
    let result = driver.print_main(out).map_err(|error| {
        // The first error is the one to report. A failed output stays failed, and the caller flushes it.
        let _ = out.end_line();
        driver.failure(error)
    });
    Outcome { result, stats: driver.stats() }
}

/// The printer gets a value's fields only after the observer has seen `Print`, so those are added here.
fn unprinted<M: Evaluator>(machine: &M, printer: &DataPrinter<M::Handle>) -> StackView {
    let fields = match machine.has_printed().then(|| machine.result()) {
        Some(Whnf::Data(_, fields)) => fields,
        _ => &[],
    };
    let shown = fields.iter().chain(printer.unprinted()).take(STACK_SHOWN);
    StackView {
        entries: shown.map(|handle| machine.view_handle(handle)).collect(),
        hidden: (fields.len() + printer.unprinted().len()).saturating_sub(STACK_SHOWN),
        ..StackView::default()
    }
}

impl<M: Evaluator> Driver<'_, '_, M> {
    fn print_main(&mut self, out: &mut Output) -> Result<(), Stuck> {
        while let Some(handle) = self.printer.next_handle() {
            let is_main = self.printer.at_root();
            self.machine.start(handle, is_main)?;
            self.steps += u64::from(!is_main);
            self.after(if is_main { &Rule::START } else { &Rule::NEXT_FIELD })?;
            while let Some(rule) = self.machine.step()? {
                self.steps += 1;
                self.after(rule)?;
            }
            let result = self.machine.result();
            if is_main && matches!(result, Whnf::Function) {
                let (function, missing) = self.machine.unsaturated();
                let fault = Fault::MainIsFunction { function: function.into(), missing };
                return Err(stuck(fault, self.lifted.global(self.lifted.main).site));
            }
            self.printer.print(result, &self.lifted.constructors, out)?;
        }
        Ok(())
    }

    fn after(&mut self, rule: &'static Rule) -> Result<(), Fault> {
        self.limits.interrupt.check()?;
        if self.machine.stack_bytes() + self.printer.bytes() > self.limits.max_stack {
            return Err(Fault::StackLimit(self.limits.max_stack));
        }
        if self.machine.heap().wants_collection() || self.limits.gc_stress && self.is_stress_due() {
            self.last_collection = self.steps;
            self.machine.collect(self.printer.roots().map(|root| *root))?;
        }
        if let Some(observer) = &mut self.observer {
            let unprinted = unprinted(&self.machine, &self.printer);
            let journal = self.machine.heap().take_journal();
            let changed = journal.changed.into_iter().map(|address| self.machine.view(address)).collect();
            let span = self.machine.site().map(|site| self.lifted.span(site));
            let span = span.filter(|span| *span != Span::NONE).map(Span::range);
            let state = self.machine.state();
            let (number, freed) = (self.steps, journal.freed);
            if observer(&Step { number, rule, state, unprinted, changed, freed, span }).is_break() {
                return Err(Fault::Interrupted);
            }
        }
        Ok(())
    }

    fn is_stress_due(&mut self) -> bool {
        // A deep stack need not take any cells.
        let cells = self.machine.heap().capacity().max(self.machine.counts().deepest_stack);
        cells <= STRESS_CELLS || self.steps - self.last_collection >= (cells / STRESS_CELLS_PER_STEP) as u64
    }

    fn failure(&self, Stuck { fault, site }: Stuck) -> Failure {
        let sites = site.or_else(|| self.machine.site()).into_iter().chain(self.machine.waiting());
        let frame = |site: SiteId| {
            let site = &self.lifted.sites[site as usize];
            TraceFrame { function: self.lifted.global(site.global).name.clone(), span: site.span.range() }
        };
        Failure { fault, trace: sites.take(Failure::MAX_TRACE).map(frame).collect() }
    }

    fn stats(&mut self) -> Stats {
        let (counts, heap) = (self.machine.counts(), self.machine.heap());
        Stats {
            steps: Some(self.steps),
            supercombinator_reductions: Some(counts.supercombinators),
            primitive_reductions: Some(counts.primitives),
            allocations: heap.allocations,
            allocated_bytes: heap.allocated_bytes,
            collections: heap.collections,
            deepest_stack: Some(counts.deepest_stack as u64),
            ..Stats::default()
        }
    }
}

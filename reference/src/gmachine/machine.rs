//! The state (code, stack, dump, heap), and what the driver asks of it.

use super::collect::Liveness;
use super::instruction::{Code, Instruction};
use crate::lazy::driver::{Counts, Evaluator, WAITING_BYTES};
use crate::lazy::graph::{Graph, Node};
use crate::lazy::heap::{Addr, try_push};
use crate::lazy::lifted::SiteId;
use crate::lazy::rule::{Rule, Stuck};
use crate::lazy::step::{Entry, NodeView, StackView, State};
use crate::lazy::store::{Pc, Role};
use llc_runtime::{Fault, Limits, Whnf};

/// What the collector leaves in a stack entry that the code will not read again.
pub const DEAD: Addr = Addr::MAX;

pub struct Machine<'c> {
    pub code: &'c Code,
    /// The instruction to run next. There is none after `Print`.
    pub pc: Option<Pc>,
    /// The one that is running, or else the last that ran.
    pub running: Option<Pc>,
    /// The stacks on the dump, and then the current one. Each has its top last.
    pub stacks: Vec<Addr>,
    /// Where the current stack starts.
    pub base: usize,
    /// Where the root of the redex is, from a global's first instruction to its `Update`.
    pub root: Option<usize>,
    pub dump: Vec<Saved>,
    pub heap: Graph,
    /// What `Print` has taken for the printer.
    pub printed: Option<Addr>,
    pub liveness: Liveness,
    pub counts: Counts,
}

/// Code and a stack that wait for an `Eval`.
pub struct Saved {
    pub eval: Pc,
    pub base: usize,
    pub root: Option<usize>,
}

impl<'c> Machine<'c> {
    /// A machine with a node for each global and an empty stack.
    pub fn new(code: &'c Code, limits: &Limits, observed: bool) -> Result<Machine<'c>, Fault> {
        let mut heap = Graph::new(limits, observed);
        for (routine, id) in code.store.routines.iter().zip(0..).filter(|(it, _)| it.role != Role::Machine) {
            heap.alloc(Node::Global(id), routine.site, routine.owner)?;
        }
        Ok(Machine {
            code,
            pc: None,
            running: None,
            stacks: Vec::new(),
            base: 0,
            root: None,
            dump: Vec::new(),
            heap,
            printed: None,
            liveness: Liveness::default(),
            counts: Counts::default(),
        })
    }

    /// The address at this offset from the top of the stack.
    pub fn below(&self, offset: usize) -> Addr {
        self.stacks[self.stacks.len() - 1 - offset]
    }

    pub fn push(&mut self, addr: Addr) -> Result<(), Fault> {
        try_push(&mut self.stacks, addr)?;
        self.counts.deepest_stack = self.counts.deepest_stack.max(self.stacks.len());
        Ok(())
    }

    pub fn pop(&mut self) -> Addr {
        self.stacks.pop().expect("the compiler counts the stack's entries")
    }

    pub fn discard(&mut self, count: usize) {
        self.stacks.truncate(self.stacks.len() - count);
    }

    /// Allocates a node for the running instruction.
    pub fn push_new(&mut self, node: Node) -> Result<(), Fault> {
        let pc = self.running.expect("only an instruction allocates");
        let owner = self.code.store.routine_at(pc).owner;
        let addr = self.heap.alloc(node, self.code.store.line(pc).site.unwrap_or(owner), owner)?;
        self.push(addr)
    }

    /// Where saved code goes on.
    pub fn resumption(&self, saved: &Saved) -> Option<Pc> {
        self.code.store.line(saved.eval).next
    }
}

impl Evaluator for Machine<'_> {
    type Node = Node;
    type Handle = Addr;

    fn main(&self) -> Addr {
        self.code.main
    }

    fn start(&mut self, handle: Addr, is_main: bool) -> Result<(), Stuck> {
        (self.pc, self.running, self.printed) = (Some(self.code.print), None, None);
        if !is_main {
            self.pc = self.code.store.line(self.code.print).next;
            self.push(handle)?;
        }
        Ok(())
    }

    fn step(&mut self) -> Result<Option<&'static Rule>, Stuck> {
        let Some(pc) = self.pc else { return Ok(None) };
        let line = self.code.store.line(pc);
        (self.running, self.pc) = (self.pc, line.next);
        let fired = self.execute(&line.instruction);
        fired.map(Some).map_err(|error| Stuck { site: error.site.or(line.site), ..error })
    }

    fn result(&self) -> Whnf<'_, Addr> {
        self.heap[self.printed.expect("the code ends in `Print`")].node.whnf()
    }

    fn unsaturated(&self) -> (String, usize) {
        let (mut addr, mut arguments) = (self.printed.expect("the code ends in `Print`"), 0);
        loop {
            match self.heap[addr].node {
                Node::Ap(function, _) => (addr, arguments) = (function, arguments + 1),
                Node::Ind(target) => addr = target,
                Node::Global(routine) => {
                    let routine = self.code.store.routine(routine);
                    return (routine.name.clone(), routine.arity - arguments);
                }
                _ => unreachable!("a function's spine ends in a global"),
            }
        }
    }

    fn heap(&mut self) -> &mut Graph {
        &mut self.heap
    }

    fn collect(&mut self, handles: impl Iterator<Item = Addr>) -> Result<(), Fault> {
        let globals = self.forget_the_dead();
        let stacks = self.stacks.iter().copied().filter(|addr| *addr != DEAD);
        let roots = stacks.chain(globals).chain(self.printed).chain(handles);
        self.heap.collect(roots, |routine| &self.code.store.routine(routine).mentions)
    }

    fn stack_bytes(&self) -> usize {
        size_of_val(self.stacks.as_slice()) + self.dump.len() * (size_of::<Saved>() + WAITING_BYTES)
    }

    fn counts(&self) -> Counts {
        self.counts
    }

    fn site(&self) -> Option<SiteId> {
        let line = self.pc.map(|pc| self.code.store.line(pc));
        let own =
            line.filter(|line| !matches!(line.instruction, Instruction::Unwind)).and_then(|line| line.site);
        let top = self.stacks.last().copied().filter(|top| *top != DEAD).or(self.printed);
        own.or(Some(self.heap[top.unwrap_or(self.code.main)].site))
    }

    fn waiting(&self) -> impl Iterator<Item = SiteId> {
        self.dump.iter().rev().filter_map(|saved| self.code.store.line(saved.eval).site)
    }

    fn state(&self) -> State {
        let store = &self.code.store;
        let entry = |addr: &Addr| if *addr == DEAD { Entry::Text("-".into()) } else { Entry::Address(*addr) };
        let view = |saved: Option<&Saved>, range: std::ops::Range<usize>| {
            let (pc, root) = saved.map_or((self.pc, self.root), |saved| (self.resumption(saved), saved.root));
            // Between `Update` and `Unwind` there is no redex, and `Pop` has yet to drop what lies above the spine.
            let above = match pc.map(|pc| &store.line(pc).instruction) {
                Some(Instruction::Unwind) => 0,
                Some(Instruction::Pop(count)) => *count,
                _ => range.len(),
            };
            StackView {
                position: pc.map(|pc| store.position(pc)),
                spine: Some(root.map_or_else(|| range.len() - above, |root| root + 1 - range.start)),
                redex: root.map(|root| self.stacks[root]),
                ..StackView::new(&self.stacks[range], entry)
            }
        };
        State {
            ran: self.running.map(|pc| store.text(pc)),
            code: store.upcoming(self.pc),
            ..State::of_stacks(self.base..self.stacks.len(), &self.dump, |saved| saved.base, view)
        }
    }

    fn view_handle(&self, handle: &Addr) -> Entry {
        Entry::Address(*handle)
    }

    fn has_printed(&self) -> bool {
        self.printed.is_some()
    }

    fn view(&self, address: Addr) -> NodeView {
        // A global's node is at the address of the same number.
        self.heap[address].node.view(address, "NConstr", &self.code.store.constructors, || {
            ("NGlobal", self.code.store.routine(address).label.clone())
        })
    }
}

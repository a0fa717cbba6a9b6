//! The state (stack, dump, heap, globals), and the moves that the rules are made of.

use crate::lazy::driver::{Counts, Evaluator, WAITING_BYTES};
use crate::lazy::graph::{Graph, Node};
use crate::lazy::heap::{Addr, try_push};
use crate::lazy::lifted::{Body, Global, Lifted, Primitive, SiteId};
use crate::lazy::rule::{Rule, Stuck};
use crate::lazy::step::{Entry, NodeView, StackView, State};
use llc_runtime::{Fault, Limits, Whnf};

pub struct Machine<'c> {
    pub code: &'c Lifted,
    /// The stacks on the dump, and then the current one. Each has its top last.
    pub stacks: Vec<Addr>,
    /// Where the current stack starts.
    pub base: usize,
    pub dump: Vec<Saved>,
    pub heap: Graph,
    /// Scratch space for instantiation.
    pub env: Vec<Addr>,
    /// Whether the last rule was a reduction, which leaves its root on top.
    pub reduced: bool,
    pub counts: Counts,
}

/// A stack on the dump.
pub struct Saved {
    pub base: usize,
    /// The primitive that waits.
    pub site: SiteId,
}

impl<'c> Machine<'c> {
    /// A machine with a node for each global and an empty stack.
    pub fn new(code: &'c Lifted, limits: &Limits, observed: bool) -> Result<Machine<'c>, Fault> {
        let mut heap = Graph::new(limits, observed);
        for (global, index) in code.globals.iter().zip(0..) {
            let node = match global.body {
                Body::Supercombinator(_) => Node::Global(index),
                Body::Case(_) | Body::Match(_) => Node::Prim(Primitive::Case(index)),
            };
            heap.alloc(node, global.site, global.owner)?;
        }
        let env = vec![0; code.globals.iter().map(|global| global.slots as usize).max().unwrap_or(0)];
        Ok(Machine {
            code,
            stacks: Vec::new(),
            base: 0,
            dump: Vec::new(),
            heap,
            env,
            reduced: false,
            counts: Counts::default(),
        })
    }

    pub fn global(&self, index: Addr) -> &'c Global {
        self.code.global(index)
    }

    /// The address this far below the top of the stack.
    pub fn below(&self, depth: usize) -> Addr {
        self.stacks[self.stacks.len() - 1 - depth]
    }

    pub fn top(&self) -> Addr {
        self.below(0)
    }

    /// How many arguments the node on top has.
    pub fn arguments(&self) -> usize {
        self.stacks.len() - self.base - 1
    }

    /// Counts from 0.
    pub fn argument(&self, index: usize) -> Addr {
        self.heap.argument(self.below(index + 1))
    }

    /// How many arguments a supercombinator or a primitive takes.
    pub fn arity(&self, node: &Node) -> Option<usize> {
        match *node {
            Node::Global(global) => Some(self.global(global).arity()),
            Node::Prim(primitive) => Some(self.code.arity(primitive)),
            _ => None,
        }
    }

    pub fn push(&mut self, addr: Addr) -> Result<(), Stuck> {
        self.heap.demand(addr)?;
        try_push(&mut self.stacks, addr)?;
        self.heap[addr].busy = true;
        self.counts.deepest_stack = self.counts.deepest_stack.max(self.stacks.len());
        Ok(())
    }

    pub fn pop(&mut self, count: usize) {
        for addr in self.stacks.drain(self.stacks.len() - count..) {
            self.heap[addr].busy = false;
        }
    }

    /// The book's word for the node of a function, and its name.
    fn function(&self, address: Addr) -> (&'static str, String) {
        match self.heap[address].node {
            Node::Prim(primitive) => ("NPrim", self.code.label(primitive)),
            _ => ("NSupercomb", self.global(address).label.clone()),
        }
    }
}

impl Evaluator for Machine<'_> {
    type Node = Node;
    type Handle = Addr;

    fn main(&self) -> Addr {
        self.code.main
    }

    fn start(&mut self, handle: Addr, _is_main: bool) -> Result<(), Stuck> {
        self.pop(self.stacks.len());
        self.push(handle)
    }

    fn step(&mut self) -> Result<Option<&'static Rule>, Stuck> {
        self.fire()
    }

    fn result(&self) -> Whnf<'_, Addr> {
        self.heap[self.top()].node.whnf()
    }

    fn unsaturated(&self) -> (String, usize) {
        let node = &self.heap[self.top()].node;
        let name = match *node {
            Node::Global(global) => self.global(global).name.clone(),
            _ => self.function(self.top()).1,
        };
        (name, self.arity(node).unwrap_or(0) - self.arguments())
    }

    fn heap(&mut self) -> &mut Graph {
        &mut self.heap
    }

    fn collect(&mut self, handles: impl Iterator<Item = Addr>) -> Result<(), Fault> {
        self.heap
            .collect(self.stacks.iter().copied().chain(handles), |global| &self.code.global(global).mentions)
    }

    fn stack_bytes(&self) -> usize {
        size_of_val(self.stacks.as_slice()) + self.dump.len() * (size_of::<Saved>() + WAITING_BYTES)
    }

    fn counts(&self) -> Counts {
        self.counts
    }

    fn site(&self) -> Option<SiteId> {
        self.stacks.last().map(|&top| self.heap[top].site)
    }

    fn waiting(&self) -> impl Iterator<Item = SiteId> {
        self.dump.iter().rev().map(|saved| saved.site)
    }

    fn state(&self) -> State {
        let view = |saved: Option<&Saved>, range: std::ops::Range<usize>| StackView {
            redex: (self.reduced && saved.is_none()).then(|| self.top()),
            ..StackView::new(&self.stacks[range], |addr| Entry::Address(*addr))
        };
        State::of_stacks(self.base..self.stacks.len(), &self.dump, |saved| saved.base, view)
    }

    fn view_handle(&self, handle: &Addr) -> Entry {
        Entry::Address(*handle)
    }

    fn has_printed(&self) -> bool {
        false
    }

    fn view(&self, address: Addr) -> NodeView {
        self.heap[address].node.view(address, "NData", &self.code.constructors, || self.function(address))
    }
}

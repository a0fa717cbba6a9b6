//! The state (stack, dump, heap, globals), and the moves that the rules are made of.

use super::code::{Body, Code, Global, SiteId};
use super::heap::{Addr, Cell, Heap, Node, Primitive, try_push};
use llc_runtime::{Failure, Fault, Limits, TraceFrame};

pub struct Machine<'c> {
    pub code: &'c Code,
    /// The stacks on the dump, and then the current one. Each has its top last.
    pub stacks: Vec<Addr>,
    /// Where the current stack starts.
    pub base: usize,
    pub dump: Vec<Saved>,
    pub heap: Heap,
    /// Scratch space for instantiation.
    pub env: Vec<Addr>,
    pub deepest: usize,
}

/// A stack on the dump.
pub struct Saved {
    pub base: usize,
    /// The primitive that waits.
    pub site: SiteId,
}

/// Why the machine cannot go on.
#[derive(Debug)]
pub struct Stuck {
    pub fault: Fault,
    /// A limit has no place of its own.
    pub site: Option<SiteId>,
}

impl From<Fault> for Stuck {
    fn from(fault: Fault) -> Stuck {
        Stuck { fault, site: None }
    }
}

pub fn stuck(fault: Fault, site: SiteId) -> Stuck {
    Stuck { fault, site: Some(site) }
}

impl<'c> Machine<'c> {
    /// A machine with a node for each global and an empty stack.
    pub fn new(code: &'c Code, limits: &Limits, observed: bool) -> Result<Machine<'c>, Fault> {
        let mut heap = Heap::new(limits, observed);
        for (global, index) in code.globals.iter().zip(0..) {
            let node = match global.body {
                Body::Supercombinator(_) => Node::Supercomb(index),
                Body::Case(_) => Node::Prim(Primitive::Case(index)),
            };
            heap.alloc(node, global.site, global.owner)?;
        }
        let env = vec![0; code.globals.iter().map(|global| global.slots as usize).max().unwrap_or(0)];
        Ok(Machine { code, stacks: Vec::new(), base: 0, dump: Vec::new(), heap, env, deepest: 0 })
    }

    pub fn global(&self, index: Addr) -> &'c Global {
        &self.code.globals[index as usize]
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
        match self.heap[self.below(index + 1)].node {
            Node::Ap(_, argument) => argument,
            _ => unreachable!("only applications lie below the top of a stack"),
        }
    }

    /// How many arguments a supercombinator or a primitive takes.
    pub fn arity(&self, node: &Node) -> Option<usize> {
        Some(match *node {
            Node::Supercomb(global) => self.global(global).parameters.len(),
            Node::Prim(Primitive::Case(global)) => 1 + self.global(global).parameters.len(),
            Node::Prim(Primitive::Builtin(builtin)) => builtin.arity() as usize,
            Node::Prim(Primitive::Binary(_)) => 2,
            _ => return None,
        })
    }

    /// The black-hole test: a node on the stack or the dump is waiting for whatever asks for it now.
    pub fn demand(&mut self, addr: Addr) -> Result<(), Stuck> {
        let end = self.heap.follow(addr);
        if self.heap[end].busy {
            return Err(stuck(Fault::NeedsItself, self.heap[addr].owner));
        }
        Ok(())
    }

    pub fn push(&mut self, addr: Addr) -> Result<(), Stuck> {
        self.demand(addr)?;
        try_push(&mut self.stacks, addr)?;
        self.heap[addr].busy = true;
        self.deepest = self.deepest.max(self.stacks.len());
        Ok(())
    }

    pub fn pop(&mut self, count: usize) {
        for addr in self.stacks.drain(self.stacks.len() - count..) {
            self.heap[addr].busy = false;
        }
    }

    /// A saved stack counts with the three nodes of a waiting operator, which other machines would hold in a
    /// frame. So endless recursion meets the stack's limit here too, and not the heap's.
    pub fn stack_bytes(&self) -> usize {
        size_of_val(self.stacks.as_slice()) + self.dump.len() * (size_of::<Saved>() + 3 * size_of::<Cell>())
    }

    /// The place of an error, and then the primitives that were waiting on the dump.
    pub fn failure(&self, Stuck { fault, site }: Stuck) -> Failure {
        let site = site.or_else(|| self.stacks.last().map(|&top| self.heap[top].site));
        let sites = site.into_iter().chain(self.dump.iter().rev().map(|saved| saved.site));
        let frame = |site: SiteId| {
            let site = &self.code.sites[site as usize];
            TraceFrame { function: self.global(site.global).name.clone(), span: site.span.range() }
        };
        Failure { fault, trace: sites.take(Failure::MAX_TRACE).map(frame).collect() }
    }
}

//! The heap of tagged nodes, and its mark-and-sweep collector. A node keeps its address while it lives.

use super::code::{Code, SiteId};
use llc_frontend::core::checked::{Binary, Builtin};
use llc_runtime::{Fault, Limits};

pub type Addr = u32;

/// The least that is allocated between two collections.
const MIN_BYTES: usize = 256 << 10;
/// What the allocator spends on a block of fields, besides the fields.
const BLOCK_OVERHEAD: usize = 24;

#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    Ap(Addr, Addr),
    /// Holds the index of its global.
    Supercomb(Addr),
    Num(i64),
    Ind(Addr),
    Prim(Primitive),
    Data(u32, Box<[Addr]>),
    /// An indirection that a `let` made, and nothing has entered yet. Only these can form a cycle.
    Alias(Addr),
    /// Links the free list.
    Free(Option<Addr>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Primitive {
    Builtin(Builtin),
    Binary(Binary),
    /// One `case` of the program, by the index of its global.
    Case(Addr),
}

pub struct Cell {
    pub node: Node,
    /// The application or the mention that the node was built from.
    pub site: SiteId,
    /// The definition that allocated the cell. Updates keep it, for it names a value that needs itself.
    pub owner: SiteId,
    /// On the stack or the dump.
    pub busy: bool,
    /// An application that has been found to lack arguments.
    pub partial: bool,
    marked: bool,
}

/// What has happened to the heap since an observer last looked.
#[derive(Default)]
pub struct Journal {
    pub changed: Vec<Addr>,
    pub freed: Vec<Addr>,
}

#[derive(Default)]
pub struct Heap {
    cells: Vec<Cell>,
    free: Option<Addr>,
    bytes: usize,
    /// The size at which to collect.
    threshold: usize,
    pub journal: Option<Journal>,
    pub allocations: u64,
    pub allocated_bytes: u64,
    pub collections: u64,
}

/// Grows a vector gently, and gives an error where `push` would abort.
pub fn try_push<T>(vector: &mut Vec<T>, item: T) -> Result<(), Fault> {
    if vector.len() == vector.capacity() {
        vector.try_reserve_exact(vector.len() / 4 + 64).map_err(|_| Fault::OutOfMemory)?;
    }
    vector.push(item);
    Ok(())
}

impl Node {
    fn field_bytes(&self) -> usize {
        match self {
            Node::Data(_, fields) if !fields.is_empty() => size_of_val(&**fields) + BLOCK_OVERHEAD,
            _ => 0,
        }
    }
}

impl std::ops::Index<Addr> for Heap {
    type Output = Cell;

    fn index(&self, addr: Addr) -> &Cell {
        &self.cells[addr as usize]
    }
}

impl std::ops::IndexMut<Addr> for Heap {
    fn index_mut(&mut self, addr: Addr) -> &mut Cell {
        &mut self.cells[addr as usize]
    }
}

impl Heap {
    pub fn new(limits: &Limits, observed: bool) -> Heap {
        Heap {
            threshold: MIN_BYTES.min(limits.max_heap),
            journal: observed.then(Journal::default),
            ..Heap::default()
        }
    }

    /// How many cells there are, free ones included.
    pub fn capacity(&self) -> usize {
        self.cells.len()
    }

    pub fn alloc(&mut self, node: Node, site: SiteId, owner: SiteId) -> Result<Addr, Fault> {
        let cell = Cell { node: Node::Free(None), site, owner, busy: false, partial: false, marked: false };
        let addr = match self.free {
            Some(addr) => {
                let Node::Free(next) = std::mem::replace(&mut self[addr], cell).node else {
                    unreachable!("the free list holds free cells")
                };
                self.free = next;
                addr
            }
            None => {
                let addr = Addr::try_from(self.cells.len()).map_err(|_| Fault::OutOfMemory)?;
                try_push(&mut self.cells, cell)?;
                addr
            }
        };
        self.allocations += 1;
        self.grow(size_of::<Cell>());
        self.update(addr, node);
        Ok(addr)
    }

    /// Overwrites a node, which is never data.
    pub fn update(&mut self, addr: Addr, node: Node) {
        self.grow(node.field_bytes());
        self[addr].node = node;
        if let Some(journal) = &mut self.journal {
            journal.changed.push(addr);
        }
    }

    fn grow(&mut self, bytes: usize) {
        self.bytes += bytes;
        self.allocated_bytes += bytes as u64;
    }

    /// The end of a chain of indirections. Each link is pointed there, so no chain is walked twice.
    pub fn follow(&mut self, start: Addr) -> Addr {
        let mut end = start;
        while let Node::Ind(next) = self[end].node {
            end = next;
        }
        let mut link = start;
        while let Node::Ind(next) = self[link].node
            && next != end
        {
            self.update(link, Node::Ind(end));
            link = next;
        }
        end
    }

    pub fn wants_collection(&self) -> bool {
        self.bytes > self.threshold
    }

    /// Frees what the roots cannot reach. A global is no root: it lives while live code mentions it.
    pub fn collect(
        &mut self,
        roots: impl Iterator<Item = Addr>,
        code: &Code,
        limit: usize,
    ) -> Result<(), Fault> {
        self.collections += 1;
        let mut pending = Vec::new();
        for root in roots {
            self.mark(root, &mut pending)?;
            while let Some(addr) = pending.pop() {
                self.mark_children(addr, code, &mut pending)?;
            }
        }
        self.sweep();
        // The sweep visits every cell, so it is worth filling them all before the next.
        let roomy = (2 * self.bytes).max(MIN_BYTES).max(size_of_val(self.cells.as_slice()));
        self.threshold = roomy.min(limit.max(self.bytes + self.bytes / 8));
        if self.bytes > limit { Err(Fault::HeapLimit(limit)) } else { Ok(()) }
    }

    fn mark(&mut self, addr: Addr, pending: &mut Vec<Addr>) -> Result<(), Fault> {
        if std::mem::replace(&mut self[addr].marked, true) { Ok(()) } else { try_push(pending, addr) }
    }

    fn mark_children(&mut self, addr: Addr, code: &Code, pending: &mut Vec<Addr>) -> Result<(), Fault> {
        match self[addr].node {
            Node::Ap(function, argument) => {
                [argument, function].iter().try_for_each(|&a| self.mark(a, pending))
            }
            Node::Alias(target) => self.mark(target, pending),
            // Skipping the chain frees the trail that a long loop leaves behind it.
            Node::Ind(_) => {
                let end = self.follow(addr);
                self.mark(end, pending)
            }
            Node::Supercomb(global) | Node::Prim(Primitive::Case(global)) => {
                code.globals[global as usize].mentions.iter().try_for_each(|&a| self.mark(a, pending))
            }
            Node::Data(..) => {
                let mut index = 0;
                while let Node::Data(_, fields) = &self[addr].node
                    && let Some(&field) = fields.iter().nth_back(index)
                {
                    self.mark(field, pending)?;
                    index += 1;
                }
                Ok(())
            }
            Node::Num(_) | Node::Prim(_) | Node::Free(_) => Ok(()),
        }
    }

    fn sweep(&mut self) {
        self.free = None;
        for (addr, cell) in self.cells.iter_mut().enumerate().rev() {
            if std::mem::take(&mut cell.marked) {
                continue;
            }
            if !matches!(cell.node, Node::Free(_)) {
                self.bytes -= size_of::<Cell>() + cell.node.field_bytes();
                if let Some(journal) = &mut self.journal {
                    journal.freed.push(addr as Addr);
                }
            }
            cell.node = Node::Free(self.free.replace(addr as Addr));
        }
    }
}

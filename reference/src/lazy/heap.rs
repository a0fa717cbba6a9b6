//! A heap that is collected by marking and sweeping, so a node keeps its address while it lives.
//! A machine marks what it can reach, and then calls [`Heap::sweep`].

use super::lifted::SiteId;
use llc_runtime::{Fault, Limits};

pub type Addr = u32;

/// The least that is allocated between two collections.
const MIN_BYTES: usize = 256 << 10;
/// What the allocator spends on a block, besides its contents.
const BLOCK_OVERHEAD: usize = 24;

/// What a heap holds. A free cell holds the default.
pub trait Contents: Default {
    /// The size of what it keeps outside its cell.
    fn block_bytes(&self) -> usize;
}

pub struct Cell<N> {
    pub node: N,
    /// The application or the mention that the node was built from.
    pub site: SiteId,
    /// The definition that allocated the cell. Updates keep it, for it names a value that needs itself.
    pub owner: SiteId,
    /// Under evaluation.
    pub busy: bool,
    /// An application that has been found to lack arguments.
    pub partial: bool,
    marked: bool,
    free: bool,
}

/// What has happened to the heap since an observer last looked.
#[derive(Default)]
pub struct Journal {
    pub changed: Vec<Addr>,
    pub freed: Vec<Addr>,
}

#[derive(Default)]
pub struct Heap<N> {
    cells: Vec<Cell<N>>,
    /// The lowest address is last.
    free: Vec<Addr>,
    bytes: usize,
    /// The size at which to collect.
    threshold: usize,
    limit: usize,
    journal: Option<Journal>,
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

/// The first `length` items, or an error where `collect` would abort.
pub fn try_block<T>(length: usize, items: impl Iterator<Item = T>) -> Result<Box<[T]>, Fault> {
    let mut block = Vec::new();
    block.try_reserve_exact(length).map_err(|_| Fault::OutOfMemory)?;
    block.extend(items.take(length));
    Ok(block.into())
}

fn outside_bytes(node: &impl Contents) -> usize {
    match node.block_bytes() {
        0 => 0,
        bytes => bytes + BLOCK_OVERHEAD,
    }
}

impl<N> std::ops::Index<Addr> for Heap<N> {
    type Output = Cell<N>;

    fn index(&self, addr: Addr) -> &Cell<N> {
        &self.cells[addr as usize]
    }
}

impl<N> std::ops::IndexMut<Addr> for Heap<N> {
    fn index_mut(&mut self, addr: Addr) -> &mut Cell<N> {
        &mut self.cells[addr as usize]
    }
}

impl<N: Contents> Heap<N> {
    pub fn new(limits: &Limits, observed: bool) -> Heap<N> {
        Heap {
            threshold: MIN_BYTES.min(limits.max_heap),
            limit: limits.max_heap,
            journal: observed.then(Journal::default),
            ..Heap::default()
        }
    }

    /// How many cells there are, free ones included.
    pub fn capacity(&self) -> usize {
        self.cells.len()
    }

    pub fn alloc(&mut self, node: N, site: SiteId, owner: SiteId) -> Result<Addr, Fault> {
        let cell =
            Cell { node: N::default(), site, owner, busy: false, partial: false, marked: false, free: false };
        let addr = match self.free.pop() {
            Some(addr) => {
                self[addr] = cell;
                addr
            }
            None => {
                // The highest address stays unused, so that a machine can take it to mean none.
                let count = Addr::try_from(self.cells.len() + 1).map_err(|_| Fault::OutOfMemory)?;
                try_push(&mut self.cells, cell)?;
                count - 1
            }
        };
        self.allocations += 1;
        self.grow(size_of::<Cell<N>>());
        self.update(addr, node);
        Ok(addr)
    }

    /// Overwrites a node that has no block.
    pub fn update(&mut self, addr: Addr, node: N) {
        self.grow(outside_bytes(&node));
        *self.change(addr) = node;
    }

    /// A node, for a change that keeps its size.
    pub fn change(&mut self, addr: Addr) -> &mut N {
        if let Some(journal) = &mut self.journal {
            journal.changed.push(addr);
        }
        &mut self[addr].node
    }

    fn grow(&mut self, bytes: usize) {
        self.bytes += bytes;
        self.allocated_bytes += bytes as u64;
    }

    /// Empties the journal. Both of its lists come sorted, and a freed node does not count as changed.
    pub fn take_journal(&mut self) -> Journal {
        let mut journal = self.journal.as_mut().map(std::mem::take).unwrap_or_default();
        journal.changed.retain(|&addr| !self[addr].free);
        journal.changed.sort_unstable();
        journal.changed.dedup();
        journal.freed.sort_unstable();
        journal
    }

    pub fn wants_collection(&self) -> bool {
        self.bytes > self.threshold
    }

    /// Keeps a node through the next sweep, and tells whether that is news.
    pub fn mark(&mut self, addr: Addr) -> bool {
        !std::mem::replace(&mut self[addr].marked, true)
    }

    /// Frees what is not marked, and fails if the rest is over the limit.
    pub fn sweep(&mut self) -> Result<(), Fault> {
        self.collections += 1;
        self.free.clear();
        for (addr, cell) in self.cells.iter_mut().enumerate().rev() {
            if std::mem::take(&mut cell.marked) {
                continue;
            }
            if !std::mem::replace(&mut cell.free, true) {
                self.bytes -= size_of::<Cell<N>>() + outside_bytes(&std::mem::take(&mut cell.node));
                if let Some(journal) = &mut self.journal {
                    journal.freed.push(addr as Addr);
                }
            }
            try_push(&mut self.free, addr as Addr)?;
        }
        // The sweep visits every cell, so it is worth filling them all before the next.
        let roomy = (2 * self.bytes).max(MIN_BYTES).max(size_of_val(self.cells.as_slice()));
        self.threshold = roomy.min(self.limit.max(self.bytes + self.bytes / 8));
        if self.bytes > self.limit { Err(Fault::HeapLimit(self.limit)) } else { Ok(()) }
    }
}

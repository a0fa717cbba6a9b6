//! Allocation. Nodes are born in the nursery by bumping a pointer; big ones get memory of their own.
//!
//! ```text
//!  nursery   | eden | survivors | survivors |      one of the two is empty, and the next collection fills it
//! ```
//!
//! Each round of allocation uses the same part of eden, which so stays in the cache.

use crate::collector::{Remembered, Spill};
use crate::node::{Node, Shape, header, layout};
use crate::selectors::Selector;
use crate::space::{HUGE_PAGE, keep_headroom};
use crate::value::{ADDRESS, CLOSURE, DATA, OTHER, THUNK, Value};
use crate::{Fault, Limits, Space, Stats};
use std::alloc::{Layout, alloc, dealloc};
use std::ops::Range;

/// Address space for each of the nursery's three areas. Far less is used unless the stack is deep.
pub(crate) const AREA: u64 = 64 << 20;
/// Native code may allocate this many bytes between two looks at [`Heap::limit`].
pub const INLINE_SLACK: usize = 1 << 20;
pub(crate) const MIN_NURSERY: usize = 512 << 10;
pub(crate) const MIN_OLD: usize = 8 << 20;
/// Buffers of more words than this are never copied by the collector.
pub(crate) const BIG: usize = 1 << 10;
/// How many words native code can note for the write barrier before it must call [`Heap::flush_notes`].
pub const NOTES: usize = 512;
/// A collection is due once the write barrier has noted this many more words.
pub(crate) const MANY_REMEMBERED: usize = 256 << 10;
/// No address space is larger, and sums of such sizes do not overflow.
const MAX_BYTES: usize = usize::MAX >> 8;

/// A node with memory of its own. The word before its header is the number of the last collection to see it,
/// which is 0 while it is young.
pub(crate) struct Pinned {
    pub node: Node,
    layout: Layout,
    /// Where a very large node lives; the others come from the allocator.
    space: Option<Space>,
}

impl Pinned {
    pub fn new(words: usize) -> Option<Pinned> {
        let layout = Layout::array::<u64>(words + 1).ok()?;
        let space =
            if layout.size() >= 2 * HUGE_PAGE { Some(Space::dense(layout.size()).ok()?) } else { None };
        // SAFETY: the layout is not empty.
        let start =
            space.as_ref().map_or_else(|| unsafe { alloc(layout) }.expose_provenance() as u64, Space::start);
        if start == 0 {
            return None;
        }
        Node::at(start).set_word(0, 0);
        Some(Pinned { node: Node::at(start + 8), layout, space })
    }

    /// For nodes so small that the compiler's own data would fail with them.
    pub fn small(words: usize) -> Pinned {
        Pinned::new(words).unwrap_or_else(|| std::alloc::handle_alloc_error(Layout::new::<u64>()))
    }

    pub fn mark_of(node: Node) -> Node {
        Node::at(node.address() - 8)
    }

    pub fn was_seen_by(&self, collection: u64) -> bool {
        Pinned::mark_of(self.node).word(0) == collection
    }

    pub fn bytes(&self) -> usize {
        self.layout.size()
    }
}

impl Drop for Pinned {
    fn drop(&mut self) {
        if self.space.is_none() {
            // SAFETY: this is the block that `new` allocated, and nothing reaches the node any more.
            unsafe { dealloc(Pinned::mark_of(self.node).slot(0).cast(), self.layout) }
        }
    }
}

pub struct Heap {
    /// The next free byte of the nursery.
    pub(crate) top: u64,
    /// A collection is due once `top` is past this.
    pub(crate) limit: u64,
    /// Past this, the rest of eden is kept for native code.
    pub(crate) end: u64,
    pub(crate) nursery: Space,
    /// Where `top` was after the last collection.
    pub(crate) bottom: u64,
    /// The nodes that have survived one collection. The next one promotes them.
    pub(crate) aged: Range<u64>,
    pub(crate) old: Option<Space>,
    pub(crate) old_used: usize,
    pub(crate) spare: Option<Space>,
    pub(crate) pinned: Vec<Pinned>,
    pub(crate) pinned_bytes: usize,
    pub(crate) young_pinned: Vec<Pinned>,
    /// The bytes of pinned nodes since the system was last asked whether it has more.
    unchecked: usize,
    pub(crate) spill: Spill,
    statics: Vec<Pinned>,
    pub(crate) remembered: Remembered,
    pub(crate) remembered_limit: usize,
    /// More words to remember, from native code: their number, and then their addresses.
    notes: Box<[u64; 1 + NOTES]>,
    /// The size of the old generation at which all of the heap is collected.
    pub(crate) major_at: usize,
    /// The work of the last major collection, in bytes.
    pub(crate) major_cost: usize,
    /// This many of the next collections are major, because that is likely to be cheaper.
    pub(crate) early_majors: u32,
    /// By class.
    pub(crate) selectors: Vec<Option<Selector>>,
    pub(crate) nursery_size: usize,
    pub(crate) max_bytes: usize,
    pub(crate) stress: bool,
    pub(crate) collections: u64,
    pub(crate) allocations: u64,
    pub(crate) allocated_bytes: u64,
    pub(crate) empty_buffer: Node,
}

#[inline(always)]
fn record_words(shape: Shape, count: usize) -> usize {
    1 + count.max(usize::from(shape == Shape::Application))
}

#[inline(always)]
fn fill_record(node: Node, shape: Shape, values: impl Iterator<Item = Value>) -> Value {
    values.enumerate().for_each(|(index, value)| node.set_word(1 + index, value.0));
    node.tagged(match shape {
        Shape::Data => DATA,
        Shape::Closure => CLOSURE,
        _ => THUNK,
    })
}

impl Heap {
    pub(crate) fn new(limits: &Limits) -> Result<Heap, Fault> {
        let nursery = Space::in_areas(3, AREA as usize)?;
        let eden = nursery.start();
        let empty = Pinned::small(3);
        empty.node.fill(0, &[Value(header(Shape::Buffer, 0, 0)), Value::ZERO, Value::ZERO]);
        let mut heap = Heap {
            top: eden,
            limit: 0,
            end: eden + AREA - INLINE_SLACK as u64,
            nursery,
            bottom: eden,
            aged: eden + AREA..eden + AREA,
            old: None,
            old_used: 0,
            spare: None,
            pinned: Vec::new(),
            young_pinned: Vec::new(),
            pinned_bytes: 0,
            empty_buffer: empty.node,
            unchecked: 0,
            spill: Spill::default(),
            statics: vec![empty],
            remembered_limit: MANY_REMEMBERED,
            major_cost: 0,
            early_majors: 0,
            selectors: Vec::new(),
            remembered: Remembered::default(),
            notes: Box::new([0; 1 + NOTES]),
            major_at: MIN_OLD.min(limits.max_heap),
            nursery_size: MIN_NURSERY.min(limits.max_heap),
            max_bytes: limits.max_heap.min(MAX_BYTES),
            stress: limits.gc_stress,
            collections: 0,
            allocations: 0,
            allocated_bytes: 0,
        };
        heap.open_nursery();
        Ok(heap)
    }

    pub(crate) fn open_nursery(&mut self) {
        // Under stress eden is not used again at once, so that a missed root finds poison.
        if !self.stress || self.top > self.nursery.start() + MIN_NURSERY as u64 {
            self.top = self.nursery.start();
        }
        self.bottom = self.top;
        self.limit = self.end.min(self.top + if self.stress { 0 } else { self.nursery_size as u64 });
    }

    #[inline]
    pub fn wants_collection(&self) -> bool {
        self.top > self.limit
    }

    /// Where native code finds the bump pointer.
    pub fn top(&mut self) -> *mut u64 {
        &raw mut self.top
    }

    /// Where native code finds the address past which it must collect.
    pub fn limit(&mut self) -> *mut u64 {
        &raw mut self.limit
    }

    /// Where native code counts the nodes that it makes.
    pub fn allocations(&mut self) -> *mut u64 {
        &raw mut self.allocations
    }

    /// The addresses of young nodes, which need no write barrier. They never change.
    pub fn young(&self) -> Range<u64> {
        self.nursery.start()..self.nursery.start() + 3 * AREA
    }

    /// The buffer that every `[]` has. It never moves.
    pub fn empty_buffer(&self) -> Value {
        self.empty_buffer.tagged(OTHER)
    }

    /// Fills in the figures that the heap knows.
    pub fn report(&self, stats: &mut Stats) {
        stats.allocations = self.allocations;
        stats.allocated_bytes = self.allocated_bytes + (self.top - self.bottom);
        stats.collections = self.collections;
    }

    #[inline]
    pub(crate) fn allocate(&mut self, words: usize, header: u64) -> Node {
        let next = self.top + 8 * words as u64;
        let node = if next <= self.end {
            Node::at(std::mem::replace(&mut self.top, next))
        } else {
            self.overflow(words)
        };
        self.allocations += 1;
        node.set_word(0, header);
        node
    }

    /// Allocates, if that makes no collection due.
    #[inline(always)]
    pub(crate) fn try_allocate(&mut self, words: usize, header: u64) -> Option<Node> {
        let next = Some(self.top + 8 * words as u64).filter(|next| *next <= self.limit)?;
        let node = Node::at(std::mem::replace(&mut self.top, next));
        self.allocations += 1;
        node.set_word(0, header);
        Some(node)
    }

    #[cold]
    fn overflow(&mut self, words: usize) -> Node {
        self.limit = 0;
        self.allocated_bytes += 8 * words as u64;
        self.spill.allocate(8 * words).unwrap_or_else(|| std::alloc::handle_alloc_error(Layout::new::<u64>()))
    }

    /// Makes sure that small nodes of so many bytes can be allocated. An operation that makes very many must ask.
    #[inline]
    pub(crate) fn make_room(&mut self, bytes: usize) -> Result<(), Fault> {
        if self.top + bytes as u64 <= self.end {
            return Ok(());
        } else if self.spill.used > self.max_bytes {
            return Err(Fault::HeapLimit(self.max_bytes));
        }
        self.spill.make_room(bytes, Space::leaving_headroom)
    }

    /// Allocates a node whose size the program chose.
    #[inline]
    pub(crate) fn allocate_big(&mut self, words: usize, header: u64) -> Result<Node, Fault> {
        if words <= BIG {
            return Ok(self.allocate(words, header));
        }
        let pinned = Pinned::new(words).ok_or(Fault::OutOfMemory)?;
        if pinned.space.is_none() {
            self.unchecked += pinned.bytes();
        }
        if self.unchecked >= 2 * HUGE_PAGE {
            keep_headroom(self.unchecked)?;
            self.unchecked = 0;
        }
        let node = self.adopt(pinned);
        self.allocations += 1;
        node.set_word(0, header);
        Ok(node)
    }

    fn adopt(&mut self, pinned: Pinned) -> Node {
        let node = pinned.node;
        self.allocated_bytes += pinned.bytes() as u64;
        // It counts as young data, so that a short-lived buffer's memory is soon used again.
        self.limit = self.limit.saturating_sub(pinned.bytes() as u64 / 2);
        self.young_pinned.push(pinned);
        node
    }

    #[inline]
    fn is_young(&self, address: u64) -> bool {
        address.wrapping_sub(self.nursery.start()) < 3 * AREA
    }

    #[inline]
    fn points_young(&self, value: Value) -> bool {
        value.is_pointer() && self.is_young(value.0 & ADDRESS)
    }

    /// Whether a word of the node must be remembered if it gets this value.
    #[inline]
    pub fn needs_barrier(&self, node: Node, value: Value) -> bool {
        self.points_young(value) && !self.is_young(node.address())
    }

    /// Writes a word of a node that may have left the nursery.
    #[inline]
    pub(crate) fn store(&mut self, node: Node, word: usize, value: Value) {
        node.set_word(word, value.0);
        if self.needs_barrier(node, value) {
            self.remember(node.slot(word));
        }
    }

    /// The same, for a word that holds a live value. If that is young, the word is remembered already.
    #[inline]
    pub(crate) fn overwrite(&mut self, node: Node, word: usize, value: Value) {
        if self.points_young(Value(node.word(word))) {
            node.set_word(word, value.0);
        } else {
            self.store(node, word, value);
        }
    }

    /// A big buffer is young without being in the nursery.
    #[inline]
    pub(crate) fn store_buffer(&mut self, list: Node, buffer: Node) {
        list.set_word(layout::LIST_BUFFER, buffer.tagged(OTHER).0);
        if !self.is_young(list.address()) {
            self.remember(list.slot(layout::LIST_BUFFER));
        }
    }

    #[inline]
    fn remember(&mut self, word: *mut Value) {
        self.remembered.push(word);
        if self.remembered.words.len() > self.remembered_limit {
            self.limit = 0;
        }
    }

    /// The write barrier of native code. It adds the address of each word outside the nursery that it makes point
    /// into it, and counts it in the first word here.
    pub fn notes(&mut self) -> *mut u64 {
        self.notes.as_mut_ptr()
    }

    pub fn flush_notes(&mut self) {
        for index in 1..=std::mem::take(&mut self.notes[0]) as usize {
            self.remember(Node::at(self.notes[index]).slot(0));
        }
    }

    #[inline]
    fn record(&mut self, shape: Shape, aux: u32, values: &[Value]) -> Node {
        debug_assert!(values.len() <= crate::node::MAX_COUNT);
        let node = self.allocate(1 + values.len(), header(shape, values.len(), aux));
        node.fill(1, values);
        node
    }

    /// Data with at least one field, a closure or an application, from values that are in no slice.
    #[inline(always)]
    pub fn build(&mut self, shape: Shape, aux: u32, values: impl ExactSizeIterator<Item = Value>) -> Value {
        let node = self.allocate(record_words(shape, values.len()), header(shape, values.len(), aux));
        fill_record(node, shape, values)
    }

    /// The same, if that makes no collection due.
    #[inline(always)]
    pub fn try_build(
        &mut self,
        shape: Shape,
        aux: u32,
        values: impl ExactSizeIterator<Item = Value>,
    ) -> Option<Value> {
        let node = self.try_allocate(record_words(shape, values.len()), header(shape, values.len(), aux))?;
        Some(fill_record(node, shape, values))
    }

    #[inline]
    pub fn data(&mut self, tag: u32, fields: &[Value]) -> Value {
        if fields.is_empty() {
            Value::nullary(tag)
        } else {
            self.record(Shape::Data, tag, fields).tagged(DATA)
        }
    }

    #[inline]
    pub fn product(&mut self, elements: &[Value]) -> Value {
        self.data(0, elements)
    }

    #[inline]
    pub fn closure(&mut self, class: u32, values: &[Value]) -> Value {
        self.record(Shape::Closure, class, values).tagged(CLOSURE)
    }

    /// A closure that holds nothing, never moves and is never freed.
    pub fn static_closure(&mut self, class: u32) -> Value {
        let node = self.keep_for_ever(Pinned::small(1));
        node.set_word(0, header(Shape::Closure, 0, class));
        node.tagged(CLOSURE)
    }

    pub(crate) fn keep_for_ever(&mut self, pinned: Pinned) -> Node {
        let node = pinned.node;
        self.statics.push(pinned);
        node
    }

    /// A suspended call.
    #[inline]
    pub fn application(&mut self, class: u32, arguments: &[Value]) -> Value {
        self.build(Shape::Application, class, arguments.iter().copied())
    }

    /// A thunk that `letrec` has yet to fill.
    pub fn hole(&mut self, class: u32) -> Value {
        self.allocate(2, header(Shape::Hole, 0, class)).tagged(THUNK)
    }

    /// Overwrites a thunk with its result, which is no thunk.
    #[inline]
    pub fn update(&mut self, thunk: Node, result: Value) {
        debug_assert!(!result.has_tag(THUNK));
        thunk.set_word(0, header(Shape::Indirection, 0, 0));
        self.store(thunk, 1, result);
    }

    /// Ends the evaluation of `thunk`, whose result will be that of the application `next`.
    #[inline]
    pub fn forward(&mut self, thunk: Node, next: Value) {
        thunk.set_word(0, header(Shape::Forward, 0, thunk.aux()));
        self.store(thunk, 1, next);
    }

    /// What a thunk stands for: its result, or the thunk that is still to give it.
    pub fn resolve(&mut self, thunk: Value) -> Value {
        let next = |value: Value| {
            let node =
                value.node(THUNK).filter(|node| node.is(Shape::Forward) || node.is(Shape::Indirection));
            node.map(|node| node.field(0))
        };
        let end = std::iter::successors(Some(thunk), |value| next(*value)).last().unwrap_or(thunk);
        // Each link of the chain may be asked for again.
        let mut link = thunk;
        while let Some(node) = link.node(THUNK).filter(|node| node.is(Shape::Forward)) {
            link = node.field(0);
            if end.has_tag(THUNK) { self.forward(node, end) } else { self.update(node, end) }
        }
        end
    }

    /// Makes a hole stand for `value`. If that is a thunk, the hole becomes a call of its own class on it.
    pub fn fill_hole(&mut self, hole: Node, value: Value) {
        debug_assert!(hole.is(Shape::Hole));
        if value.has_tag(THUNK) {
            hole.set_word(0, header(Shape::Application, 1, hole.aux()));
            self.store(hole, 1, value);
        } else {
            self.update(hole, value);
        }
    }

    #[inline]
    pub fn int(&mut self, n: i64) -> Value {
        Value::small_int(n).unwrap_or_else(|| {
            let node = self.allocate(2, header(Shape::BigInt, 0, 0));
            node.set_word(1, n as u64);
            node.tagged(OTHER)
        })
    }

    pub fn cell(&mut self, value: Value) -> Value {
        self.record(Shape::Cell, 0, &[value]).tagged(OTHER)
    }

    /// Changes what a cell holds. Gives false if `cell` is none.
    pub fn set_cell(&mut self, cell: Value, value: Value) -> bool {
        cell.boxed(Shape::Cell).map(|node| self.store(node, 1, value)).is_some()
    }

    pub(crate) fn ascribed(&mut self, value: Value, type_id: u32) -> Value {
        self.record(Shape::Ascribed, type_id, &[value]).tagged(OTHER)
    }
}

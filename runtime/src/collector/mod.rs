//! A generational copying collector.
//!
//! A node is copied to one of the nursery's areas for survivors when it first survives, and to the old space the second time.
//! Promoting at once would put the end of a lazy list in the old space, from where its update would keep every
//! later cell alive. A major collection copies the old space too, and sweeps all pinned nodes; a minor one
//! sweeps those made since the last.

mod remembered;
mod slivers;
mod spill;
mod thunks;

pub(crate) use remembered::Remembered;
pub(crate) use spill::Spill;

use crate::heap::{AREA, Heap, MANY_REMEMBERED, MIN_NURSERY, MIN_OLD, Pinned};
use crate::node::layout::*;
use crate::node::{Node, Shape};
use crate::value::{ADDRESS, Value};
use crate::{Fault, Selector, Space};

/// The most that the nursery grows to because much of it survives. Roots can make it grow further.
const BUSY_NURSERY: usize = 4 << 20;
/// An emptied old space that held up to this much is kept, so that the next one costs no page faults.
const MAX_SPARE: usize = 12 << 20;

/// What a major collection costs beside its copying, in bytes copied.
const MAJOR_OVERHEAD: usize = 16 << 10;
/// How many collections in a row are major, once a dead old node has been seen to keep young ones alive.
const EARLY_MAJORS: u32 = 64;

/// What a machine holds.
pub trait Roots {
    /// Visits each root once. One call of [`crate::Runtime::collect`] may ask for them several times.
    fn trace(&mut self, tracer: &mut Tracer);

    /// In a major collection, visits the roots that only the code of these live classes needs.
    /// It is called again for as long as that finds more classes.
    fn trace_classes(&mut self, _classes: &[u32], _tracer: &mut Tracer) {}

    /// Called when all that is live has been found.
    fn finish(&mut self) {}
}

impl<F: FnMut(&mut Tracer)> Roots for F {
    fn trace(&mut self, tracer: &mut Tracer) {
        self(tracer);
    }
}

/// A range of addresses that one subtraction and one comparison can test.
#[derive(Clone, Copy)]
struct Extent {
    start: u64,
    bytes: u64,
}

impl Extent {
    #[inline]
    fn holds(self, address: u64) -> bool {
        address.wrapping_sub(self.start) < self.bytes
    }
}

/// A space that is being filled. Nodes in `scan..top` are copied, but their children are not.
struct Target {
    scan: u64,
    top: u64,
}

pub struct Tracer {
    major: bool,
    epoch: u64,
    eden: Extent,
    aged: Extent,
    from_old: Extent,
    spill: Spill,
    to_young: Extent,
    to_old: Extent,
    young: Target,
    old: Target,
    pinned: Vec<Node>,
    remembered: Remembered,
    class_seen: Vec<bool>,
    new_classes: Vec<u32>,
    roots: usize,
    selectors: Vec<Option<Selector>>,
    chain: Vec<Node>,
    /// Lists that use little of their buffers, which are not kept yet.
    slivers: Vec<Node>,
    trimmed: Vec<Pinned>,
}

impl Tracer {
    pub fn is_major(&self) -> bool {
        self.major
    }

    #[inline]
    pub fn visit(&mut self, root: &mut Value) {
        self.roots += 1;
        *root = self.forward(*root);
    }

    /// Counts a frame that was walked, so that a deep stack makes collections rarer even if it has no roots.
    #[inline]
    pub fn count_frame(&mut self) {
        self.roots += 2;
    }

    #[inline(always)]
    fn forward(&mut self, value: Value) -> Value {
        if value.is_pointer() && !self.to_old.holds(value.0 & ADDRESS) { self.evacuate(value) } else { value }
    }

    #[inline]
    fn evacuate(&mut self, mut value: Value) -> Value {
        loop {
            let node = Node::at(value.0 & ADDRESS);
            if !self.moves(node) {
                self.mark(node);
                return value;
            }
            if node.header() & 1 == 0 {
                return Value(node.header());
            }
            if value.has_tag(crate::value::THUNK) {
                if !node.is(Shape::Indirection) && self.leads_on(node) {
                    self.shorten(node);
                }
                if let Some(result) = node.result() {
                    value = result;
                    if value.is_pointer() {
                        continue;
                    }
                    return value;
                }
            }
            let target = if self.eden.holds(node.address()) { &mut self.young } else { &mut self.old };
            let (copy, words) = (Node::at(target.top), size(node));
            target.top += 8 * words as u64;
            copy.set_word(0, node.header());
            if node.is(Shape::Buffer) {
                let (low, high) = node.halves(BUFFER_USED);
                copy.fill(1, node.values(1, ELEMENTS - 1));
                copy.fill(ELEMENTS + low, node.values(ELEMENTS + low, high - low));
            } else {
                copy.fill(1, node.values(1, words - 1));
            }
            let moved = copy.tagged(value.0 & !ADDRESS);
            node.set_word(0, moved.0);
            return moved;
        }
    }

    #[inline(always)]
    fn moves(&self, node: Node) -> bool {
        let address = node.address();
        self.eden.holds(address)
            || self.aged.holds(address)
            || self.from_old.holds(address)
            || self.spill.holds(address)
    }

    fn mark(&mut self, node: Node) {
        if !self.to_young.holds(node.address()) && !self.to_old.holds(node.address()) {
            let mark = Pinned::mark_of(node);
            if mark.word(0) == 0 || self.major && mark.word(0) != self.epoch {
                mark.set_word(0, self.epoch);
                self.pinned.push(node);
            }
        }
    }

    #[inline(always)]
    fn scan_words<const OLD: bool>(&mut self, node: Node, words: std::ops::Range<usize>) {
        for index in words {
            let value = Value(node.word(index));
            if value.is_pointer() {
                let moved = self.forward(value);
                node.set_word(index, moved.0);
                if OLD && moved.is_pointer() && self.to_young.holds(moved.0 & ADDRESS) {
                    self.remembered.push(node.slot(index));
                }
            }
        }
    }

    /// A word may be remembered many times over. Only the first of those is kept.
    #[inline]
    fn scan_remembered(&mut self, word: Node) {
        if !self.to_young.holds(word.word(0) & ADDRESS) {
            self.scan_words::<true>(word, 0..1);
        }
    }

    #[inline(always)]
    fn scan<const OLD: bool>(&mut self, node: Node) {
        let words = match node.shape() {
            Shape::Data | Shape::Ascribed | Shape::Cell => 1..1 + node.count(),
            // A hole becomes an application of its class.
            Shape::Closure | Shape::Application | Shape::Hole => {
                if self.major {
                    self.see_class(node.aux());
                }
                1..1 + node.count()
            }
            Shape::BlackHole | Shape::BigInt | Shape::Bytes => return,
            Shape::String => STRING_BUFFER..STRING_WINDOW,
            Shape::Dict => DICT_ENTRIES..DICT_WORDS,
            Shape::Indirection | Shape::Forward => 1..2,
            Shape::List
                if self.major && slivers::is_sliver(node, OLD) && self.slivers.try_reserve(1).is_ok() =>
            {
                return self.slivers.push(node);
            }
            Shape::List => LIST_BUFFER..LIST_WINDOW,
            Shape::Version => VERSION_NEXT..VERSION_WORDS,
            Shape::Buffer => return self.scan_buffer::<OLD>(node),
        };
        self.scan_words::<OLD>(node, words);
    }

    fn scan_buffer<const OLD: bool>(&mut self, node: Node) {
        self.scan_words::<OLD>(node, BUFFER_VERSION..BUFFER_USED);
        let (low, high) = node.halves(BUFFER_USED);
        let words = ELEMENTS + low..ELEMENTS + high;
        // Long arrays mostly hold numbers, which this test skips many at a time.
        let tag = (crate::value::DATA >> 32) as i32;
        for start in words.clone().step_by(64) {
            let end = words.end.min(start + 64);
            if node.values(start, end - start).iter().fold(false, |any, v| any | ((v.0 >> 32) as i32 >= tag))
            {
                self.scan_words::<OLD>(node, start..end);
            }
        }
    }

    fn see_class(&mut self, class: u32) {
        let index = class as usize;
        if index >= self.class_seen.len() {
            self.class_seen.resize(index + 1, false);
        }
        if !std::mem::replace(&mut self.class_seen[index], true) {
            self.new_classes.push(class);
        }
    }

    /// In bytes, since the start of the spaces.
    fn copied(&self) -> usize {
        (self.young.top - self.to_young.start + self.old.top - self.to_old.start) as usize
    }

    fn drain(&mut self) {
        loop {
            while self.young.scan < self.young.top {
                let node = Node::at(self.young.scan);
                self.young.scan += 8 * size(node) as u64;
                self.scan::<false>(node);
            }
            while self.old.scan < self.old.top {
                let node = Node::at(self.old.scan);
                self.old.scan += 8 * size(node) as u64;
                self.scan::<true>(node);
            }
            match self.pinned.pop() {
                Some(node) => self.scan::<true>(node),
                None if self.young.scan == self.young.top => return,
                None => {}
            }
        }
    }
}

/// In words, with the header.
#[inline(always)]
fn size(node: Node) -> usize {
    match node.shape() {
        Shape::Data | Shape::Closure | Shape::Ascribed | Shape::Cell => 1 + node.count(),
        Shape::Application => 1 + node.count().max(1),
        Shape::BlackHole | Shape::Hole | Shape::Forward | Shape::Indirection | Shape::BigInt => 2,
        Shape::List => LIST_WORDS,
        Shape::Buffer => ELEMENTS + node.aux() as usize,
        Shape::Version => VERSION_WORDS,
        Shape::String => STRING_WORDS,
        Shape::Bytes => BYTES + node.aux() as usize,
        Shape::Dict => DICT_WORDS,
    }
}

impl Heap {
    /// `outside` is memory that is not in the heap but counts against its limit.
    pub(crate) fn collect(&mut self, roots: &mut dyn Roots, outside: usize) -> Result<(), Fault> {
        self.flush_notes();
        let promotable = (self.aged.end - self.aged.start) as usize + self.spill.used;
        let room = self.old.as_ref().map_or(0, Space::bytes) - self.old_used;
        let major = promotable > room
            || self.old_used + self.pinned_bytes + promotable + outside > self.major_at
            || self.early_majors > 0
            || self.remembered.is_incomplete
            || !self.spill.is_empty()
            || self.stress && self.collections.is_multiple_of(8);
        // Asking the system first means that a refusal leaves the heap whole.
        let new_old = if major { Some(self.next_old_space(self.old_used + promotable)?) } else { None };

        let mut tracer = self.tracer(new_old.as_ref());
        let (old_start, old_before) = (tracer.old.top, self.old_used);
        roots.trace(&mut tracer);
        tracer.drain();
        let mut remembered = std::mem::take(&mut self.remembered);
        let from_roots = tracer.copied();
        if !major {
            remembered.words.drain(..).for_each(|slot| tracer.scan_remembered(Node::at(slot as u64)));
            tracer.drain();
        }
        let from_old_nodes = tracer.copied() - from_roots;
        while !tracer.new_classes.is_empty() || !tracer.slivers.is_empty() {
            let classes = std::mem::take(&mut tracer.new_classes);
            roots.trace_classes(&classes, &mut tracer);
            tracer.trim_slivers();
            tracer.drain();
        }

        roots.finish();

        if self.stress {
            self.poison();
        }
        self.allocated_bytes += self.top - self.bottom;
        self.collections += 1;
        self.aged = tracer.to_young.start..tracer.young.top;
        self.old_used = (tracer.old.top - tracer.to_old.start) as usize;
        remembered.words.clear();
        remembered.is_incomplete = tracer.remembered.is_incomplete;
        tracer.remembered.words.into_iter().for_each(|word| remembered.push(word));
        (self.remembered_limit, self.remembered) = (remembered.words.len() + MANY_REMEMBERED, remembered);
        drop(tracer.spill);
        self.selectors = tracer.selectors;
        self.young_pinned.append(&mut tracer.trimmed);
        let survivors = (self.aged.end - self.aged.start) as usize;
        self.sweep_young_pinned(tracer.epoch);
        let mut live = 0;
        if major {
            self.spare = std::mem::replace(&mut self.old, new_old).filter(|_| old_before <= MAX_SPARE);
            self.pinned.retain(|pinned| pinned.was_seen_by(tracer.epoch));
            self.pinned_bytes = self.pinned.iter().map(Pinned::bytes).sum();
            live = self.old_used + self.pinned_bytes + survivors + outside;
            // The slack past the limit keeps a nearly full heap from being copied again and again.
            let ceiling = self.max_bytes.max(live + live / 8);
            let growth = (self.old_used + outside + self.pinned_bytes / 2 + 8 * tracer.roots).max(MIN_OLD);
            self.major_at = (live + growth).min(ceiling);
            self.major_cost = live - outside + 8 * tracer.roots;
            if self.early_majors > 0 {
                self.resize_nursery(self.major_cost.min(BUSY_NURSERY / 64), tracer.roots);
                let is_cheap = self.major_cost <= self.nursery_size / 4;
                self.early_majors = if is_cheap { self.early_majors - 1 } else { 0 };
            }
        } else if from_old_nodes > self.major_cost + MAJOR_OVERHEAD && !self.stress {
            // One dead thunk in the old space keeps all later cells of its stream alive, and gets them promoted.
            self.early_majors = EARLY_MAJORS;
        } else {
            self.resize_nursery(survivors + (tracer.old.top - old_start) as usize, tracer.roots);
        }
        self.open_nursery();
        // Big nodes that have just survived can be what passes the limit, and only a major collection can tell.
        if !major && self.old_used + self.pinned_bytes > self.major_at.max(self.max_bytes) {
            return self.collect(roots, outside);
        }
        if live > self.max_bytes { Err(Fault::HeapLimit(self.max_bytes)) } else { Ok(()) }
    }

    fn sweep_young_pinned(&mut self, collection: u64) {
        let seen = |pinned: &Pinned| pinned.was_seen_by(collection);
        let (kept, mut dead): (Vec<Pinned>, Vec<Pinned>) = self.young_pinned.drain(..).partition(seen);
        self.pinned_bytes += kept.iter().map(Pinned::bytes).sum::<usize>();
        self.pinned.extend(kept);
        if dead.is_empty() {
            return;
        }
        // The write barrier does not tell young pinned nodes from old ones.
        dead.sort_unstable_by_key(|pinned| pinned.node.address());
        self.remembered.words.retain(|word| {
            let before = &dead[..dead.partition_point(|pinned| pinned.node.address() <= *word as u64)];
            before
                .last()
                .is_none_or(|pinned| *word as u64 >= pinned.node.address() - 8 + pinned.bytes() as u64)
        });
    }

    fn tracer(&mut self, new_old: Option<&Space>) -> Tracer {
        let extent = |space: Option<&Space>| Extent {
            start: space.map_or(0, Space::start),
            bytes: space.map_or(0, Space::bytes) as u64,
        };
        let eden = self.nursery.start();
        let survivors = if self.aged.start == eden + AREA { eden + 2 * AREA } else { eden + AREA };
        let major = new_old.is_some();
        let to_old = extent(new_old.or(self.old.as_ref()));
        let old_top = to_old.start + if major { 0 } else { self.old_used as u64 };
        Tracer {
            major,
            epoch: self.collections + 1,
            eden: Extent { start: eden, bytes: AREA },
            aged: Extent { start: self.aged.start, bytes: AREA },
            from_old: extent(self.old.as_ref().filter(|_| major)),
            spill: std::mem::take(&mut self.spill),
            to_young: Extent { start: survivors, bytes: AREA },
            to_old,
            young: Target { scan: survivors, top: survivors },
            old: Target { scan: old_top, top: old_top },
            pinned: Vec::new(),
            remembered: Remembered::default(),
            class_seen: Vec::new(),
            new_classes: Vec::new(),
            roots: 0,
            selectors: std::mem::take(&mut self.selectors),
            chain: Vec::new(),
            slivers: Vec::new(),
            trimmed: Vec::new(),
        }
    }

    /// Room for all that may survive, and for growth until the next major collection.
    fn next_old_space(&mut self, survivors: usize) -> Result<Space, Fault> {
        let wanted = (survivors + survivors.max(MIN_OLD)).min(survivors.max(self.max_bytes) + MIN_OLD);
        match self.spare.take() {
            Some(spare) if spare.bytes() >= wanted => Ok(spare),
            // When memory is short, it does with less room to grow.
            _ => Space::leaving_headroom(wanted.max(3 * MAX_SPARE))
                .or_else(|_| Space::leaving_headroom(survivors + (survivors / 8).max(MIN_OLD))),
        }
    }

    /// Keeps a collection's work small beside the allocation that led to it.
    fn resize_nursery(&mut self, copied: usize, roots: usize) {
        let wanted = (copied * 32).min(BUSY_NURSERY).max(roots * 64).min((roots * 8).max(BUSY_NURSERY));
        let most = (AREA as usize / 2).min(self.max_bytes / 4).max(1);
        self.nursery_size = wanted.max(self.nursery_size / 8 * 7).max(MIN_NURSERY).min(most);
    }

    /// Makes a use of a missed root go wrong at once.
    fn poison(&mut self) {
        for address in (self.bottom..self.top).step_by(8).chain(self.aged.clone().step_by(8)) {
            Node::at(address).set_word(0, crate::value::DATA | 2);
        }
    }
}

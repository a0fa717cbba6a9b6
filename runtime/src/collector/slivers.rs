//! Frees a large buffer of which the live lists use only a small part, by giving them a copy of that part.

use super::Tracer;
use crate::heap::Pinned;
use crate::node::layout::*;
use crate::node::{Node, Shape, header};
use crate::value::{OTHER, Value};

/// Less waste than this many words is not worth the copy.
const MIN_WASTE: usize = 64;

fn wastes(buffer: Node, used: usize) -> bool {
    buffer.header() & 1 == 1 && buffer.aux() as usize > 4 * used + MIN_WASTE
}

/// Whether the list alone would not be worth its buffer. A young one that has all the elements may yet fill it.
#[inline]
pub(super) fn is_sliver(list: Node, is_old: bool) -> bool {
    let (buffer, (start, length)) = (list.child(LIST_BUFFER), list.halves(LIST_WINDOW));
    wastes(buffer, length) && (is_old || buffer.halves(BUFFER_USED) != (start, start + length) || start > 0)
}

impl Tracer {
    pub(super) fn trim_slivers(&mut self) {
        let mut slivers = std::mem::take(&mut self.slivers);
        slivers.sort_unstable_by_key(|list| list.word(LIST_BUFFER));
        let mut rest = slivers.as_slice();
        while let Some(first) = rest.first() {
            let buffer = first.child(LIST_BUFFER);
            let lists;
            (lists, rest) = rest.split_at(rest.partition_point(|list| list.child(LIST_BUFFER) == buffer));
            if self.trim(buffer, lists).is_some() {
                continue;
            }
            for list in lists {
                if self.to_young.holds(list.address()) {
                    self.scan_words::<false>(*list, LIST_BUFFER..LIST_WINDOW);
                } else {
                    self.scan_words::<true>(*list, LIST_BUFFER..LIST_WINDOW);
                }
            }
        }
    }

    fn trim(&mut self, buffer: Node, lists: &[Node]) -> Option<()> {
        let windows = lists.iter().map(|list| list.halves(LIST_WINDOW));
        let start = windows.clone().map(|(start, _)| start).min()?;
        let length = windows.map(|(start, length)| start + length).max()? - start;
        let is_kept = !self.moves(buffer) && Pinned::mark_of(buffer).word(0) == self.epoch;
        let is_fresh = |list: &Node| list.word(LIST_VERSION) == buffer.word(BUFFER_VERSION);
        if is_kept || !wastes(buffer, length) || !lists.iter().all(is_fresh) {
            return None;
        }
        // The spaces have no room set aside for it.
        self.trimmed.try_reserve(1).and(self.pinned.try_reserve(1)).ok()?;
        let pinned = Pinned::new(ELEMENTS + length)?;
        let part = pinned.node;
        part.fill(0, &[Value(header(Shape::Buffer, 0, length as u32)), Value::ZERO]);
        part.set_halves(BUFFER_USED, 0, length);
        part.fill(ELEMENTS, buffer.values(ELEMENTS + start, length));
        self.trimmed.push(pinned);
        self.mark(part);
        for list in lists {
            let (own_start, own_length) = list.halves(LIST_WINDOW);
            list.fill(LIST_BUFFER, &[part.tagged(OTHER), Value::ZERO]);
            list.set_halves(LIST_WINDOW, own_start - start, own_length);
        }
        Some(())
    }
}

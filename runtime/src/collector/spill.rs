//! Small nodes that found no room in the nursery, because one operation made millions of them.
//!
//! The write barrier takes them for old. So the next collection is major, and moves those that are live.

use crate::node::Node;
use crate::{Fault, Space};

const FIRST_SPACE: usize = 4 << 20;

#[derive(Default)]
pub(crate) struct Spill {
    /// The last is being filled.
    spaces: Vec<Space>,
    /// The bytes that are left at its end.
    free: usize,
    /// The bytes of all the nodes.
    pub used: usize,
}

impl Spill {
    pub fn is_empty(&self) -> bool {
        self.spaces.is_empty()
    }

    #[inline]
    pub fn holds(&self, address: u64) -> bool {
        self.spaces.iter().rev().any(|space| (space.start()..space.end()).contains(&address))
    }

    /// Makes sure of room for so many bytes, in a space from `reserve` if it needs a new one.
    pub fn make_room(
        &mut self,
        bytes: usize,
        reserve: fn(usize) -> Result<Space, Fault>,
    ) -> Result<(), Fault> {
        if bytes > self.free {
            let space = reserve(bytes.max(self.used / 2).max(FIRST_SPACE))?;
            self.free = space.bytes();
            self.spaces.push(space);
        }
        Ok(())
    }

    pub fn allocate(&mut self, bytes: usize) -> Option<Node> {
        self.make_room(bytes, Space::reserve).ok()?;
        let node = Node::at(self.spaces.last()?.end() - self.free as u64);
        (self.free, self.used) = (self.free - bytes, self.used + bytes);
        Some(node)
    }
}

//! Ownership: which nodes may be changed in place.
//!
//! A node without the `SHARED` flag has one owner: a slot of a frame, or a field of another node. Whoever makes a
//! second reference that lasts sets the flag, and it is never cleared. Sharing is deep but marked lazily: the
//! children of a shared node get their flags when it is copied, or when they are taken out of it.
//!
//! Operations named `_owned` use up their operands, and change what is not shared. The others share them first.

use crate::node::{Node, flag};
use crate::value::{ADDRESS, Value};

impl Value {
    /// Says that the value has another owner from now on.
    #[inline(always)]
    pub fn share(self) {
        if self.is_pointer() {
            Node::at(self.0 & ADDRESS).raise(flag::SHARED);
        }
    }

    /// Whether a value that is taken out of this one may still be seen through it by someone else.
    #[inline(always)]
    pub fn shares_parts(self) -> bool {
        let value = self.plain();
        value.is_pointer() && Node::at(value.0 & ADDRESS).has(flag::SHARED | flag::ALIASED)
    }
}

#[inline]
pub(crate) fn share_all(values: &[Value]) {
    values.iter().for_each(|value| value.share());
}

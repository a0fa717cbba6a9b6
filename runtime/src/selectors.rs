//! Thunks that only take a field of their argument, which the collector evaluates.

use crate::Heap;

/// What a class of thunks does: it gives this field of data with this tag and number of fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Selector {
    pub tag: u32,
    pub fields: u32,
    pub field: u32,
}

impl Heap {
    /// Thunks of the class must hold one value.
    pub fn declare_selector(&mut self, class: u32, selector: Selector) {
        assert!(selector.field < selector.fields);
        self.selectors.resize(self.selectors.len().max(class as usize + 1), None);
        self.selectors[class as usize] = Some(selector);
    }
}

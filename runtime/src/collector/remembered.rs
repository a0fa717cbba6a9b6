//! The words outside the nursery that may point into it.

use crate::Value;

/// One list can hold the same young node a hundred million times, and noting all of those would double its size.
const MAX_WORDS: usize = 4 << 20;

#[derive(Default)]
pub(crate) struct Remembered {
    pub words: Vec<*mut Value>,
    /// Whether a word has been left out. Only a major collection can do without it.
    pub is_incomplete: bool,
}

impl Remembered {
    #[inline]
    pub fn push(&mut self, word: *mut Value) {
        if self.words.len() < self.words.capacity() || self.grow() {
            self.words.push(word);
        }
    }

    #[cold]
    fn grow(&mut self) -> bool {
        self.is_incomplete =
            self.is_incomplete || self.words.len() >= MAX_WORDS || self.words.try_reserve(1).is_err();
        !self.is_incomplete
    }
}

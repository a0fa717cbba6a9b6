//! What keeps a long call polite: it stops when it is interrupted, and asks for memory in a way that can fail.

use crate::text::Text;
use crate::{Fault, Runtime, space};
use std::borrow::Cow;

/// So many elements or characters take no time that anyone notices.
pub(crate) const STRIDE: usize = 1 << 10;

/// Makes room for so many more elements, where `Vec` itself would abort the process.
#[inline]
pub(crate) fn reserve<T>(elements: &mut Vec<T>, more: usize) -> Result<(), Fault> {
    if elements.capacity() - elements.len() < more {
        elements.try_reserve(more).map_err(|_| Fault::OutOfMemory)?;
        space::keep_headroom(elements.capacity() * size_of::<T>())?;
    }
    Ok(())
}

impl Runtime {
    /// For a loop that makes nodes: whether it may go on for another [`STRIDE`] small ones.
    #[inline]
    pub(crate) fn pace(&mut self) -> Result<(), Fault> {
        self.interrupt.check()?;
        self.heap.make_room(64 * STRIDE)
    }

    /// An empty vector with this room. Like a value, it may not be larger than the heap's limit.
    #[inline]
    pub(crate) fn scratch<T>(&self, count: usize) -> Result<Vec<T>, Fault> {
        self.afford(count.saturating_mul(size_of::<T>()))?;
        let mut elements = Vec::new();
        reserve(&mut elements, count).map(|()| elements)
    }

    /// What `items.collect()` gives.
    #[inline]
    pub(crate) fn gather<T>(&self, mut items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>, Fault> {
        let mut elements = self.scratch(items.len())?;
        while items.len() > 0 {
            self.interrupt.check()?;
            elements.extend(items.by_ref().take(STRIDE));
        }
        Ok(elements)
    }

    /// The pieces as one text.
    pub(crate) fn gather_text(&self, pieces: impl Iterator<Item = impl AsRef<str>>) -> Result<String, Fault> {
        let mut text = String::new();
        for piece in pieces {
            self.interrupt.check()?;
            text.try_reserve(piece.as_ref().len()).map_err(|_| Fault::OutOfMemory)?;
            text.push_str(piece.as_ref());
        }
        space::keep_headroom(text.capacity()).map(|()| text)
    }

    /// [`Text::utf8`], for a text of any length.
    #[inline]
    pub(crate) fn utf8<'a>(&self, text: Text<'a>) -> Result<Cow<'a, str>, Fault> {
        if text.len() <= STRIDE || matches!(text, Text::Narrow(bytes) if bytes.is_ascii()) {
            return Ok(text.utf8());
        }
        self.gather_text(text.pieces().map(Text::utf8)).map(Cow::Owned)
    }
}

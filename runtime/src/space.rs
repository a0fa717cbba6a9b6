//! Memory from the system that is reserved at once and paid for page by page.

use crate::Fault;
use memmap2::{MmapOptions, MmapRaw};

/// Small programs stay within this many bytes of a space's ends, where a huge page would be wasted.
pub(crate) const HUGE_PAGE: usize = 2 << 20;

/// What the heap leaves of the system's memory, for the small allocations that cannot report a failure.
const HEADROOM: usize = 16 << 20;

pub struct Space(MmapRaw);

/// Fails if the bytes that have just been taken are many, and have left too little.
#[inline]
pub(crate) fn keep_headroom(taken: usize) -> Result<(), Fault> {
    if taken < HUGE_PAGE { Ok(()) } else { map(HEADROOM).map(drop) }
}

fn map(bytes: usize) -> Result<MmapRaw, Fault> {
    Ok(MmapOptions::new().len(bytes).no_reserve_swap().map_anon().map_err(|_| Fault::OutOfMemory)?.into())
}

impl Space {
    pub fn reserve(bytes: usize) -> Result<Space, Fault> {
        let bytes = bytes.max(1).checked_next_multiple_of(4096).ok_or(Fault::OutOfMemory)?;
        let space = Space(map(bytes)?);
        if space.end() > crate::value::ADDRESS {
            return Err(Fault::OutOfMemory);
        }
        #[cfg(target_os = "linux")]
        if bytes > 4 * HUGE_PAGE {
            // Only a hint, so a refusal does not matter.
            let _ = space.0.advise_range(memmap2::Advice::HugePage, HUGE_PAGE, bytes - 2 * HUGE_PAGE);
        }
        Ok(space)
    }

    /// A space for a heap that grows.
    pub(crate) fn leaving_headroom(bytes: usize) -> Result<Space, Fault> {
        Space::reserve(bytes).and_then(|space| keep_headroom(bytes).map(|()| space))
    }

    /// A space of several areas, of which a small program uses only the starts.
    pub(crate) fn in_areas(count: usize, bytes: usize) -> Result<Space, Fault> {
        let space = Space::reserve(count * bytes)?;
        #[cfg(target_os = "linux")]
        for area in 1..count {
            let _ = space.0.advise_range(memmap2::Advice::NoHugePage, area * bytes, HUGE_PAGE);
        }
        Ok(space)
    }

    /// A space that will be filled, so that huge pages pay from its start.
    pub(crate) fn dense(bytes: usize) -> Result<Space, Fault> {
        let space = Space::leaving_headroom(bytes)?;
        #[cfg(target_os = "linux")]
        let _ = space.0.advise(memmap2::Advice::HugePage);
        Ok(space)
    }

    pub fn start(&self) -> u64 {
        self.0.as_mut_ptr().expose_provenance() as u64
    }

    pub fn end(&self) -> u64 {
        self.start() + self.bytes() as u64
    }

    pub fn bytes(&self) -> usize {
        self.0.len()
    }
}

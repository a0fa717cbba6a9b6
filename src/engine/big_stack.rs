//! Native stack for the passes that recurse on a program's nesting.

use llc_frontend::MAX_NESTING;
use llc_runtime::{Fault, Space};

/// Three times what the hungriest pass needs for one level, in a build without optimisation.
const PER_LEVEL: usize = 16 << 10;
/// For the prelude, and for whatever does not recurse.
const BASE: usize = 2 << 20;
/// A source of up to this many bytes fits on any thread's stack.
const TINY: usize = 64;

/// Runs `work` on a stack that fits the deepest program of `source_bytes`, and releases that stack.
pub fn with_stack_for<T>(source_bytes: usize, work: impl FnOnce() -> T) -> Result<T, Fault> {
    if source_bytes <= TINY {
        return Ok(work());
    }
    let size = BASE + source_bytes.min(MAX_NESTING) * PER_LEVEL;
    // `stacker` panics if the system refuses, so ask the system first.
    drop(Space::reserve(size + BASE)?);
    Ok(stacker::grow(size, work))
}

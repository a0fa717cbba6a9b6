//! The one place that names the JIT. An error says why this host has none.

use llc_bytecode::{SourceMap, Verified};
pub use llc_jit::DEFAULT_THRESHOLD;
use llc_jit::{Jit, Stage};
use llc_vm::Driver;

pub fn driver(threshold: u32, count: bool) -> Result<Box<dyn Driver>, String> {
    Ok(Box::new(Jit::new(threshold, count).map_err(|unsupported| unsupported.to_string())?))
}

pub fn listing(code: &Verified, source: &SourceMap, assembly: bool) -> Result<String, String> {
    let stage = if assembly { Stage::Asm } else { Stage::Clif };
    llc_jit::listing(code, source, stage).map_err(|unsupported| unsupported.to_string())
}

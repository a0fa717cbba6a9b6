//! The one place that names the JIT. An error says why this host has none.

use llc_bytecode::Verified;
use llc_vm::Driver;

pub const DEFAULT_THRESHOLD: u32 = 100;

pub fn driver(_threshold: u32, _count: bool) -> Result<Box<dyn Driver>, String> {
    Err("this build has no JIT".into())
}

/// Cranelift's IR, or the assembly that it becomes.
pub fn listing(_code: &Verified, _source: &str, _assembly: bool) -> Result<String, String> {
    Err("this build has no JIT".into())
}

//! Cranelift's side: the target, the module that holds the code, and the stubs between native code and Rust.
//!
//! The pinned register holds the heap's bump pointer while native code runs.

use crate::Unsupported;
use crate::native::Context;
use crate::shape::Convention;
use cranelift::codegen::cursor::{Cursor, FuncCursor};
use cranelift::codegen::ir::Function;
use cranelift::codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift::codegen::{self, CompiledCode};
use cranelift::prelude::types::I64;
use cranelift::prelude::{AbiParam, Configurable, InstBuilder, MemFlagsData, Signature, Value, settings};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, ModuleError};
use rustc_hash::FxHashMap;
use std::mem::{ManuallyDrop, offset_of};
use target_lexicon::{Architecture, OperatingSystem, Triple};

/// All code lies in one block of this size, so calls within it are in range.
const ARENA: usize = 128 << 20;
pub const TRUSTED: MemFlagsData = MemFlagsData::trusted();

/// Walking the frames needs the frame record that these two architectures share, and the runtime's layouts are
/// little-endian. On Windows a thread cannot change stacks this simply.
pub fn check_host() -> Result<(), Unsupported> {
    let host = Triple::host();
    let known = matches!(host.architecture, Architecture::X86_64 | Architecture::Aarch64(_));
    if known && cfg!(target_endian = "little") && host.operating_system != OperatingSystem::Windows {
        Ok(())
    } else {
        Err(Unsupported(host.to_string()))
    }
}

pub fn target() -> Result<OwnedTargetIsa, Unsupported> {
    check_host()?;
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", "speed"),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        ("enable_pinned_reg", "true"),
        ("preserve_frame_pointers", "true"),
        ("unwind_info", "false"),
    ] {
        flags.set(name, value).map_err(|error| Unsupported(error.to_string()))?;
    }
    let mut builder = cranelift_native::builder().map_err(|why| Unsupported(why.into()))?;
    if cfg!(target_arch = "aarch64") {
        // The collector finds a frame's roots by its return address, which Cranelift would sign on macOS.
        builder.set("sign_return_address", "false").map_err(|error| Unsupported(error.to_string()))?;
    }
    builder.finish(settings::Flags::new(flags)).map_err(|error| Unsupported(error.to_string()))
}

/// The addresses that native code has built in. They hold for one run.
#[derive(Clone, Copy, Default)]
pub struct Addresses {
    pub context: u64,
    pub heap_top: u64,
    pub stack_limit: u64,
    /// The stubs that call a [`crate::native::Helper`]: the plain one, and one that keeps every register, so
    /// that a call on a rare path costs the common path nothing.
    pub stub: u64,
    pub cold_stub: u64,
}

/// Takes the code to call, with the arguments in [`Context::words`], and gives its status.
pub type Trampoline = unsafe extern "C" fn(u64) -> u32;

pub struct Backend {
    module: ManuallyDrop<JITModule>,
    context: codegen::Context,
    trampolines: FxHashMap<Signature, Trampoline>,
    pub addresses: Addresses,
}

impl Drop for Backend {
    fn drop(&mut self) {
        // SAFETY: no native frame is live outside `Jit::run_native`, and the addresses go with the backend.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() }
    }
}

pub fn stub_signature(cold: bool) -> Signature {
    let mut signature = Signature::new(if cold { CallConv::PreserveAll } else { CallConv::Tail });
    signature.params = vec![AbiParam::new(I64); 2];
    signature
}

pub fn host_convention() -> CallConv {
    CallConv::triple_default(&Triple::host())
}

impl Backend {
    pub fn new(addresses: Addresses) -> Option<Backend> {
        let mut builder = JITBuilder::with_isa(target().ok()?, cranelift_module::default_libcall_names());
        builder.memory_provider(Box::new(ArenaMemoryProvider::new_with_size(ARENA).ok()?));
        let module = ManuallyDrop::new(JITModule::new(builder));
        let mut backend =
            Backend { context: module.make_context(), module, trampolines: FxHashMap::default(), addresses };
        backend.addresses.stub = backend.stub(false)?;
        backend.addresses.cold_stub = backend.stub(true)?;
        Some(backend)
    }

    pub fn declare(&mut self, signature: &Signature) -> Option<FuncId> {
        self.module.declare_anonymous_function(signature).ok()
    }

    /// Compiles a function, and gives its address and what Cranelift knows about it.
    pub fn define(&mut self, id: FuncId, function: Function) -> Option<(u64, &CompiledCode)> {
        self.context.clear();
        self.context.func = function;
        let defined = self.module.define_function(id, &mut self.context);
        let is_full = matches!(defined, Err(ModuleError::Allocation { .. }));
        debug_assert!(defined.is_ok() || is_full, "{defined:?}\n{}", self.context.func);
        defined.ok()?;
        self.module.finalize_definitions().ok()?;
        Some((self.module.get_finalized_function(id) as u64, self.context.compiled_code()?))
    }

    fn glue(&mut self, signature: Signature, body: impl FnOnce(&mut FuncCursor, &[Value])) -> Option<u64> {
        let id = self.declare(&signature)?;
        let mut function = Function::with_name_signature(Default::default(), signature.clone());
        let block = function.dfg.make_block();
        let parameters: Vec<Value> = signature
            .params
            .iter()
            .map(|param| function.dfg.append_block_param(block, param.value_type))
            .collect();
        let mut cursor = FuncCursor::new(&mut function);
        cursor.insert_block(block);
        body(&mut cursor, &parameters);
        Some(self.define(id, function)?.0)
    }

    fn stub(&mut self, cold: bool) -> Option<u64> {
        let Addresses { context, heap_top, .. } = self.addresses;
        self.glue(stub_signature(cold), |code, parameters| {
            let (context, heap_top) =
                (code.ins().iconst(I64, context as i64), code.ins().iconst(I64, heap_top as i64));
            let (top, frame) = (code.ins().get_pinned_reg(I64), code.ins().get_frame_pointer(I64));
            code.ins().store(TRUSTED, top, heap_top, 0);
            code.ins().store(TRUSTED, frame, context, offset_of!(Context, inner_frame) as i32);
            let helper = code
                .func
                .import_signature(Signature { call_conv: host_convention(), ..stub_signature(false) });
            code.ins().call_indirect(helper, parameters[0], &[context, parameters[1]]);
            let top = code.ins().load(I64, TRUSTED, heap_top, 0);
            code.ins().set_pinned_reg(top);
            code.ins().return_(&[]);
        })
    }

    pub fn trampoline(&mut self, convention: &Convention) -> Option<Trampoline> {
        let callee = convention.signature();
        if let Some(trampoline) = self.trampolines.get(&callee) {
            return Some(*trampoline);
        }
        let Addresses { context, heap_top, .. } = self.addresses;
        let own = Signature {
            params: vec![AbiParam::new(I64)],
            returns: callee.returns[..1].to_vec(),
            call_conv: host_convention(),
        };
        let address = self.glue(own, |code, parameters| {
            let (context, heap_top) =
                (code.ins().iconst(I64, context as i64), code.ins().iconst(I64, heap_top as i64));
            // Cranelift leaves it to us to keep the pinned register for Rust.
            let (kept, frame) = (code.ins().get_pinned_reg(I64), code.ins().get_frame_pointer(I64));
            code.ins().store(TRUSTED, frame, context, offset_of!(Context, outer_frame) as i32);
            let top = code.ins().load(I64, TRUSTED, heap_top, 0);
            code.ins().set_pinned_reg(top);
            let words = (0..).step_by(8).zip(&callee.params);
            let arguments: Vec<Value> =
                words.map(|(at, param)| code.ins().load(param.value_type, TRUSTED, context, at)).collect();
            let signature = code.func.import_signature(callee.clone());
            let call = code.ins().call_indirect(signature, parameters[0], &arguments);
            let results = code.func.dfg.inst_results(call).to_vec();
            for (at, result) in (0..).step_by(8).zip(&results[1..]) {
                code.ins().store(TRUSTED, *result, context, at);
            }
            let top = code.ins().get_pinned_reg(I64);
            code.ins().store(TRUSTED, top, heap_top, 0);
            code.ins().set_pinned_reg(kept);
            code.ins().return_(&results[..1]);
        })?;
        // SAFETY: the code has just been compiled with that signature, in the host's convention.
        let trampoline = unsafe { std::mem::transmute::<usize, Trampoline>(address as usize) };
        self.trampolines.insert(callee, trampoline);
        Some(trampoline)
    }
}

//! Cranelift's side: the target, compiling a graph, and the module that holds the code.

use crate::Unsupported;
use crate::emit::stubs::{self, Stub, Trampoline};
use crate::emit::{self, Addresses, Code, Emitted, Records};
use crate::ir::Graph;
use crate::listing::{self, Line, Stage};
use crate::native::{FrameMap, Frames, Sites};
use crate::passes::{Pass, optimise};
use crate::shape::Convention;
use crate::units::UnitId;
use cranelift::codegen::ir::Function;
use cranelift::codegen::isa::{OwnedTargetIsa, TargetIsa};
use cranelift::codegen::{self, CompiledCode};
use cranelift::prelude::{Configurable, FunctionBuilder, FunctionBuilderContext, Signature, settings};
use cranelift_jit::{ArenaMemoryProvider, JITModule};
use cranelift_module::{FuncId, Module, ModuleReloc};
use region::Protection;
use rustc_hash::FxHashMap;
use std::mem::ManuallyDrop;
use std::sync::Arc;
use target_lexicon::{Architecture, OperatingSystem, Triple};

/// All code lies in one block of this size, so calls within it are in range.
const ARENA: usize = 128 << 20;
/// A function starts a cache line.
const ALIGNMENT: u64 = 64;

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

/// Cranelift's module panics if the system refuses, so the system is asked first.
pub fn check_executable_memory() -> Result<(), Unsupported> {
    let page = region::alloc(1, Protection::READ_WRITE);
    // SAFETY: the page is ours and holds nothing.
    page.and_then(|page| unsafe { region::protect(page.as_ptr::<u8>(), 1, Protection::READ_EXECUTE) })
        .map_err(|_| Unsupported("it refuses executable memory".into()))
}

pub fn target() -> Result<OwnedTargetIsa, Unsupported> {
    check_host()?;
    let mut flags = settings::builder();
    for (name, value) in [
        // The passes have done that work, and Cranelift's would move some of it back into loops.
        ("opt_level", "none"),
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

/// A unit that is ready for Cranelift. It owns all that compiling it reads, so its run may end meanwhile.
pub struct Task {
    pub unit: UnitId,
    pub name: FuncId,
    pub graph: Graph,
    /// Those that it has not had yet.
    pub passes: &'static [Pass],
}

/// Machine code that is in no module yet.
pub struct Compiled {
    name: FuncId,
    bytes: Vec<u8>,
    relocations: Vec<ModuleReloc>,
    /// By the offsets of their return addresses.
    maps: Vec<(u32, FrameMap)>,
    records: Records,
    pub listing: Vec<Line>,
}

/// What compiling needs. It may be on any thread.
pub struct Codegen {
    isa: OwnedTargetIsa,
    addresses: Addresses,
    listing: Option<Stage>,
    context: codegen::Context,
}

impl Codegen {
    pub fn new(isa: OwnedTargetIsa, addresses: Addresses, listing: Option<Stage>) -> Codegen {
        Codegen { isa, addresses, listing, context: codegen::Context::new() }
    }

    /// Gives `None` if the unit is too large.
    pub fn compile(&mut self, Task { unit, name, mut graph, passes }: Task) -> Option<Compiled> {
        optimise(&mut graph, passes);
        let Emitted { function, locations, roots, records } =
            emit::emit(&graph, unit, name.as_u32(), &self.addresses, self.isa.frontend_config())?;
        let position = |location: usize| graph.sites[locations[location].site].at;
        let mut lines = if self.listing == Some(Stage::Clif) {
            listing::clif_lines(&function, position)
        } else {
            Vec::new()
        };
        let context = &mut self.context;
        context.clear();
        context.func = function;
        context.set_disasm(self.listing == Some(Stage::Asm) && !cfg!(target_arch = "x86_64"));
        compile(context, &*self.isa)?;
        let code = context.compiled_code()?;
        if self.listing == Some(Stage::Asm) {
            lines = listing::asm_lines(code, position);
        }

        let layout = code.buffer.frame_layout()?;
        let first_root = layout.stackslots[roots].offset as i32 - layout.frame_to_fp_offset as i32;
        let sites = Arc::new(Sites { sites: graph.sites, classes: graph.classes, place: first_root });
        let mut maps = Vec::new();
        for call in code.buffer.call_sites() {
            let location = location_at(code, call.ret_addr - 1);
            debug_assert!(location.is_some(), "a call has lost its location");
            let location = &locations[location?];
            if let Some((roots, is_before)) = &location.frame {
                let roots = roots.iter().map(|(offset, tag)| (first_root + offset, *tag)).collect();
                maps.push((
                    call.ret_addr,
                    FrameMap { roots, sites: sites.clone(), site: location.site, is_before: *is_before },
                ));
            }
        }
        let relocations = code
            .buffer
            .relocs()
            .iter()
            .map(|reloc| ModuleReloc::from_mach_reloc(reloc, &context.func, name))
            .collect();
        Some(Compiled {
            name,
            bytes: code.code_buffer().to_vec(),
            relocations,
            maps,
            records,
            listing: lines,
        })
    }
}

fn compile(context: &mut codegen::Context, isa: &dyn TargetIsa) -> Option<()> {
    let result = context.compile(isa, &mut Default::default()).map(drop).map_err(|error| error.inner);
    debug_assert!(result.is_ok(), "{result:?}\n{}", context.func);
    result.ok()
}

/// The source location of the code at this offset.
pub fn location_at(code: &CompiledCode, offset: u32) -> Option<usize> {
    let ranges = code.buffer.get_srclocs_sorted();
    let range = ranges.get(ranges.partition_point(|range| range.end <= offset))?;
    (range.start <= offset && !range.loc.is_default()).then_some(range.loc.bits() as usize)
}

pub struct Backend {
    module: ManuallyDrop<JITModule>,
    trampolines: FxHashMap<Signature, Trampoline>,
    /// Frames may still run code that has been replaced, so nothing is freed before the end.
    records: Vec<Records>,
    pub isa: OwnedTargetIsa,
    pub addresses: Addresses,
}

impl Drop for Backend {
    fn drop(&mut self) {
        // SAFETY: no native frame is live outside a run's driver, and the addresses go with the backend.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() }
    }
}

impl Backend {
    pub fn new(addresses: Addresses) -> Option<Backend> {
        let isa = target().ok()?;
        let mut builder = crate::libcalls::module_builder(isa.clone());
        builder.memory_provider(Box::new(ArenaMemoryProvider::new_with_size(ARENA).ok()?));
        let module = ManuallyDrop::new(JITModule::new(builder));
        let mut backend =
            Backend { module, trampolines: FxHashMap::default(), records: Vec::new(), isa, addresses };
        [backend.addresses.stubs.plain, backend.addresses.stubs.cold] =
            backend.add_stubs(stubs::helper_stubs())?;
        let shared = backend.add_stubs(stubs::shared_stubs())?;
        let stubs = &mut backend.addresses.stubs;
        [stubs.barrier, stubs.settle, stubs.force] = shared;
        Some(backend)
    }

    pub fn declare(&mut self, convention: &Convention) -> Option<FuncId> {
        self.module.declare_anonymous_function(&emit::signature(convention)).ok()
    }

    /// Makes the code runnable, and gives its addresses.
    pub fn install(&mut self, batch: Vec<Option<Compiled>>, frames: &Frames) -> Vec<Option<u64>> {
        let mut define = |code: &Compiled| {
            self.module.define_function_bytes(code.name, ALIGNMENT, &code.bytes, &code.relocations).is_ok()
        };
        let defined: Vec<Option<Compiled>> = batch.into_iter().map(|code| code.filter(&mut define)).collect();
        let is_ready = self.module.finalize_definitions().is_ok();
        let mut finish = |Compiled { name, maps, records, .. }: Compiled| {
            let address = self.module.get_finalized_function(name) as u64;
            maps.into_iter().for_each(|(offset, map)| frames.add_map(address + u64::from(offset), map));
            self.records.push(records);
            address
        };
        defined.into_iter().map(|code| code.filter(|_| is_ready).map(&mut finish)).collect()
    }

    fn add_stubs<const N: usize>(&mut self, stubs: [Stub; N]) -> Option<[u64; N]> {
        let mut names = Vec::new();
        for (signature, body) in stubs {
            let name = self.module.declare_anonymous_function(&signature).ok()?;
            let (mut function, mut context) =
                (Function::with_name_signature(Default::default(), signature), FunctionBuilderContext::new());
            let mut code = Code::new(FunctionBuilder::new(&mut function, &mut context), &self.addresses);
            let entry = code.block(false);
            code.builder.append_block_params_for_function_params(entry);
            code.switch(entry);
            let parameters = code.builder.block_params(entry).to_vec();
            body(&mut code, &parameters);
            code.finish(self.isa.frontend_config());
            let mut context = codegen::Context::for_function(function);
            compile(&mut context, &*self.isa)?;
            self.module
                .define_function_bytes(name, ALIGNMENT, context.compiled_code()?.code_buffer(), &[])
                .ok()?;
            names.push(name);
        }
        self.module.finalize_definitions().ok()?;
        Some(std::array::from_fn(|index| self.module.get_finalized_function(names[index]) as u64))
    }

    pub fn trampoline(&mut self, convention: &Convention) -> Option<Trampoline> {
        let callee = emit::signature(convention);
        if let Some(trampoline) = self.trampolines.get(&callee) {
            return Some(*trampoline);
        }
        let body = |code: &mut Code, parameters: &[_]| stubs::trampoline(code, parameters[0], &callee);
        let [address] = self.add_stubs([(stubs::trampoline_signature(), &body)])?;
        // SAFETY: the code has just been compiled with that signature, in the host's convention.
        let trampoline = unsafe { std::mem::transmute::<usize, Trampoline>(address as usize) };
        self.trampolines.insert(callee, trampoline);
        Some(trampoline)
    }
}

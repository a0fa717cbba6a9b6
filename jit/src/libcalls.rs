//! The functions that Cranelift calls where the processor lacks an instruction, as x86-64 before SSE4.1 does for
//! rounding. By default it looks for them in the C library's libm, which an embedder may not link.

use cranelift::codegen::ir::LibCall;
use cranelift::codegen::isa::OwnedTargetIsa;
use cranelift_jit::JITBuilder;

extern "C" fn floor(x: f64) -> f64 {
    x.floor()
}

extern "C" fn ceil(x: f64) -> f64 {
    x.ceil()
}

extern "C" fn trunc(x: f64) -> f64 {
    x.trunc()
}

const FUNCTIONS: [(LibCall, extern "C" fn(f64) -> f64); 3] =
    [(LibCall::FloorF64, floor), (LibCall::CeilF64, ceil), (LibCall::TruncF64, trunc)];

/// No system has these names, so one that is missing here is missing on every host, and tests find that.
fn name(libcall: LibCall) -> String {
    format!("llc_{libcall}")
}

pub fn module_builder(isa: OwnedTargetIsa) -> JITBuilder {
    let mut builder = JITBuilder::with_isa(isa, Box::new(name));
    builder.symbols(FUNCTIONS.map(|(libcall, function)| (name(libcall), function as *const u8)));
    builder
}

#[cfg(all(test, target_arch = "x86_64", unix))]
mod tests {
    use cranelift::prelude::*;
    use cranelift_module::Module;

    #[test]
    fn the_oldest_processor_can_round() {
        let oldest = isa::lookup(target_lexicon::Triple::host()).unwrap();
        let oldest = oldest.finish(settings::Flags::new(settings::builder())).unwrap();
        let mut module = cranelift_jit::JITModule::new(super::module_builder(oldest));
        let (mut context, mut scratch) = (module.make_context(), FunctionBuilderContext::new());
        context.func.signature.returns.push(AbiParam::new(types::F64));
        let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        let entry = builder.create_block();
        builder.switch_to_block(entry);
        let [a, b, c] = [-100.5, 10.5, -1.5].map(|x| builder.ins().f64const(x));
        let [a, b, c] = [builder.ins().floor(a), builder.ins().ceil(b), builder.ins().trunc(c)];
        let sum = [b, c].into_iter().fold(a, |sum, x| builder.ins().fadd(sum, x));
        builder.ins().return_(&[sum]);
        builder.seal_all_blocks();
        builder.finalize(module.isa().frontend_config());
        let name = module.declare_anonymous_function(&context.func.signature).unwrap();
        module.define_function(name, &mut context).unwrap();
        assert_eq!(context.compiled_code().unwrap().buffer.relocs().len(), 3);
        module.finalize_definitions().unwrap();
        // SAFETY: it has just been compiled with this signature.
        let sum: extern "C" fn() -> f64 = unsafe { std::mem::transmute(module.get_finalized_function(name)) };
        assert_eq!(sum(), -101.0 + 11.0 - 1.0);
    }
}

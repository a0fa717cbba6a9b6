//! IR to G-code: the optimiser, the instruction set, the verifier, `.llbc` files and the disassembler.
//!
//! Internal to llc: this crate's API may change in any release.
#![forbid(unsafe_code)]

mod disassemble;
mod generate;
mod instruction;
mod ir_text;
mod labels;
pub mod llbc;
pub mod optimise;
mod program;
mod verify;

pub use disassemble::{SourceLines, disassemble};
pub use generate::generate;
pub use instruction::{Instr, MAX_APPLY};
pub use labels::Labels;
pub use llc_frontend::ir::{
    Arith, Compare, Const, Constructors, Global, GlobalKind, Lang, Mismatch, Native, Primitive, Read, Site,
    TypeName,
};
pub use llc_frontend::llang::predefined::contract as prelude_contract;
pub use llc_frontend::{Diagnostic, SourceMap, Span};
pub use optimise::{Unit, optimise};
pub use program::{Alternative, CaseTable, Function, Inlined, Program};
pub use verify::{Invalid, Verified, verify};

/// Optimises, if asked to, then generates and verifies.
pub fn compile(program: llc_frontend::ir::Program, optimised: bool) -> Result<Verified, Diagnostic> {
    finish(if optimised { optimise(program) } else { Unit::new(program) })
}

/// The same, for a Core program whose CAFs later programs will share.
pub fn compile_sharing_cafs(
    program: llc_frontend::ir::Program,
    optimised: bool,
) -> Result<Verified, Diagnostic> {
    let options = optimise::Options { shares_cafs: true, without: None };
    finish(if optimised { optimise::optimise_with(program, options) } else { Unit::new(program) })
}

fn finish(unit: Unit) -> Result<Verified, Diagnostic> {
    // Sizes are all that the verifier can hold against generated code.
    verify(generate(unit)).map_err(|invalid| {
        let span = Some(invalid.span).filter(|span| *span != Span::NONE).unwrap_or(Span::new(0, 0));
        Diagnostic::error(
            llc_frontend::Code::Limit,
            format!("this cannot be compiled: {}", invalid.reason),
            span,
        )
    })
}

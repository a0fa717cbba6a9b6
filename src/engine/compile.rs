//! From source text to verified G-code, or to the text of a stage on the way.

use super::{listing, native, with_stack_for};
use llc_bytecode::{Lang, Unit, Verified};
use llc_frontend::source::ROOT;
use llc_frontend::{Diagnostic, SourceMap, core, llang};
use llc_reference::lazy::CoreMachine;
use llc_reference::lifting::Lifter;
use std::time::{Duration, Instant};

/// A program's files, decoded, with every line end as LF.
#[derive(Clone, Debug)]
pub struct Source {
    pub files: SourceMap,
    pub lang: Lang,
    /// Whether a bare Core expression stands for `main`.
    pub bare: bool,
    /// One of the book's lambda lifters, for Core to go through first.
    pub lifter: Option<Lifter>,
}

#[derive(Clone, Debug)]
pub struct Compiled {
    pub code: Verified,
    pub warnings: Vec<Diagnostic>,
    /// The time that each phase took.
    pub phases: Vec<(&'static str, Duration)>,
}

#[derive(Debug)]
pub enum CompileError {
    Program(Vec<Diagnostic>),
    /// The machine is at fault, not the program.
    Host(String),
}

impl From<Vec<Diagnostic>> for CompileError {
    fn from(errors: Vec<Diagnostic>) -> CompileError {
        CompileError::Program(errors)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Tokens,
    Ast,
    Ir,
    Gcode,
    Lifted { each_pass: bool },
    Gmachine,
    Tim,
    Clif,
    Asm,
}

impl Source {
    /// What messages call its own file.
    pub fn name(&self) -> &str {
        &self.files[ROOT].name
    }

    /// The L-Lang program that imports this one, and then evaluates `expression`.
    pub fn with_caller(&self, expression: &str) -> Source {
        let mut files = SourceMap::new("", format!("import \"\"; {expression}"));
        let own = files.append(&self.files);
        files.restore_imports(ROOT, Lang::L, &[own]);
        files.granted = self.files.granted.clone();
        Source { files, ..*self }
    }

    /// The bytes of all its files.
    pub fn size(&self) -> usize {
        self.files.text().len()
    }

    pub fn compile(&self, optimise: bool) -> Result<Compiled, CompileError> {
        compile_with(self.size(), optimise, || self.front_end())
    }

    /// A stage as text.
    pub fn listing(&self, stage: Stage, optimise: bool) -> Result<String, CompileError> {
        let files = &self.files;
        let code = || self.compile(optimise).map(|compiled| compiled.code);
        match (stage, self.lang) {
            (Stage::Tokens, Lang::L) => Ok(llang::tokens(files)?),
            (Stage::Tokens, Lang::Core) => Ok(core::tokens(files)?),
            (Stage::Ast, Lang::L) => deep(self.size(), || llang::ast(files)),
            (Stage::Ast, Lang::Core) => deep(self.size(), || core::ast(files)),
            (Stage::Ir, _) => deep(self.size(), || {
                let program = self.front_end()?.program;
                Ok(if optimise { llc_bytecode::optimise(program) } else { Unit::new(program) }.to_string())
            }),
            (Stage::Gcode, _) => Ok(llc_bytecode::disassemble(&*code()?, files)),
            (Stage::Lifted { each_pass }, _) => deep(self.size(), || {
                let (lifter, program) = (self.lifter.unwrap_or_default(), core::check_definitions(files)?);
                lifter.text(program, files.text(), each_pass).map_err(|error| vec![error])
            }),
            (Stage::Gmachine, _) => self.book_code(CoreMachine::GMachine { strict: optimise }),
            (Stage::Tim, _) => self.book_code(CoreMachine::Tim),
            (Stage::Clif | Stage::Asm, _) => {
                native::listing(&code()?, files, stage == Stage::Asm).map_err(CompileError::Host)
            }
        }
    }

    fn book_code(&self, machine: CoreMachine) -> Result<String, CompileError> {
        deep(self.size(), || {
            let program = self.lifted(core::check_definitions(&self.files)?)?;
            Ok(listing::routines(&machine.listing(&program), &self.files))
        })
    }

    /// A Core source as the book's machines take it. This recurses on its nesting.
    pub fn checked(&self) -> Result<core::checked::Program, Vec<Diagnostic>> {
        self.lifted(core::check_files(&self.files, self.bare)?)
    }

    fn lifted(&self, program: core::checked::Program) -> Result<core::checked::Program, Vec<Diagnostic>> {
        let Some(lifter) = self.lifter else { return Ok(program) };
        lifter.lift(program, self.files.text()).map_err(|error| vec![error])
    }

    fn front_end(&self) -> Result<llc_frontend::Compiled, Vec<Diagnostic>> {
        match self.lang {
            Lang::L => llang::compile_files(&self.files),
            Lang::Core => core::compile_checked(self.checked()?),
        }
    }
}

/// Compiles what `front_end` makes of a text of `source_bytes`.
pub fn compile_with(
    source_bytes: usize,
    optimise: bool,
    front_end: impl FnOnce() -> Result<llc_frontend::Compiled, Vec<Diagnostic>>,
) -> Result<Compiled, CompileError> {
    deep(source_bytes, || {
        let start = Instant::now();
        let llc_frontend::Compiled { program, warnings } = front_end()?;
        let checked = Instant::now();
        let code = llc_bytecode::compile(program, optimise).map_err(|error| vec![error])?;
        let phases = vec![("front end", checked - start), ("G-code", checked.elapsed())];
        Ok(Compiled { code, warnings, phases })
    })
}

/// Runs a pass that recurses on nesting.
pub fn deep<T>(
    source_bytes: usize,
    pass: impl FnOnce() -> Result<T, Vec<Diagnostic>>,
) -> Result<T, CompileError> {
    let refused = |_| CompileError::Host("the system has no memory to give for the compiler's stack".into());
    Ok(with_stack_for(source_bytes, pass).map_err(refused)??)
}

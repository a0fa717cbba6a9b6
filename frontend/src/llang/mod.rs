//! The L-Lang front end: tokens, syntax by linear reduction, then names and lambda lifting.

mod dump;
mod grammar;
pub mod lexer;
mod lower;
mod outline;
mod parser;
pub mod predefined;
mod stuck;
mod syntax;

pub use outline::{Statement, StatementKind};

use crate::{Compiled, Diagnostic, Span, ir, text};
use bumpalo::Bump;
use parser::{Parsed, Reader};
use predefined::REG_OUT;
use std::collections::BTreeSet;

/// Compiles a whole program.
pub fn compile(source: &str) -> Result<Compiled, Vec<Diagnostic>> {
    compile_from(source, 0, None).map(|(compiled, _)| compiled)
}

/// The tokens, one a line.
pub fn tokens(source: &str) -> Result<String, Vec<Diagnostic>> {
    text::check_size(source.len()).map_err(|error| vec![error])?;
    dump::tokens(source).map_err(|error| vec![stuck::llvm_ir(source, 0).unwrap_or(error)])
}

/// The syntax tree, one node a line.
pub fn ast(source: &str) -> Result<String, Vec<Diagnostic>> {
    let arena = Bump::new();
    let mut reader = Reader::new(&arena, false);
    let parsed = parse(&mut reader, source, 0)?;
    Ok(dump::tree(parsed.program, &reader.symbols.texts))
}

/// Whether the text is wrong only in that it stops too soon, so that a REPL should ask for more.
pub fn is_incomplete(source: &str) -> bool {
    text::check_size(source.len()).is_ok()
        && Reader::new(&Bump::new(), true).parse(source, 0).is_err_and(|error| error.at_end)
}

/// The top-level names of a REPL's inputs so far.
#[derive(Clone, Debug, Default)]
pub struct Session {
    names: BTreeSet<String>,
}

impl Session {
    pub fn new() -> Session {
        Session::default()
    }

    /// Compiles `source[from..]`, where `source` is all the inputs so far. Top-level names become
    /// [`Shared`](crate::ir::GlobalKind::Shared) globals. A failure leaves the session as it was.
    pub fn compile(&mut self, source: &str, from: usize) -> Result<Compiled, Vec<Diagnostic>> {
        let (compiled, bound) = compile_from(source, from, Some(&self.names))?;
        self.names.extend(bound);
        Ok(compiled)
    }

    /// The top-level statements of `source[from..]`, as it would be read if it were the next input.
    pub fn outline(&self, source: &str, from: usize) -> Result<Vec<Statement>, Vec<Diagnostic>> {
        let arena = Bump::new();
        let mut reader = Reader::new(&arena, true);
        let parsed = parse(&mut reader, source, from)?;
        Ok(outline::statements(parsed.program, &reader.symbols.texts, source.len()))
    }

    /// Makes it as if no input had bound these names. Gives the program that takes their values away.
    pub fn forget(&mut self, names: &BTreeSet<String>) -> Compiled {
        self.names.retain(|name| !names.contains(name));
        let unbind = |global| {
            let unbound = ir::Expr::Const(ir::Const::Unbound);
            ir::Stmt::Do(ir::Expr::op(ir::Op::SetGlobal(global), [unbound], Span::NONE))
        };
        let statements = (0..names.len() as u32).map(unbind).collect();
        let body = ir::Expr::block(statements, ir::Expr::Const(ir::Const::Nothing));
        let main = ir::Function {
            name: "main".into(),
            span: Span::NONE,
            arity: 0,
            pattern: vec![],
            locals: 0,
            body,
        };
        let shared = |name: &String| ir::Global { name: name.clone(), kind: ir::GlobalKind::Shared };
        let (functions, globals) = (vec![main], names.iter().map(shared).collect());
        let program = ir::Program { lang: ir::Lang::L, functions, globals, main: 0, names: Vec::new() };
        Compiled { program, warnings: Vec::new() }
    }

    /// The bound and the predefined names, sorted.
    pub fn names(&self) -> Vec<String> {
        let mut names = self.names.clone();
        names.extend(predefined::names().map(String::from));
        names.into_iter().collect()
    }
}

fn parse<'a>(reader: &mut Reader<'a>, source: &'a str, from: usize) -> Result<Parsed<'a>, Vec<Diagnostic>> {
    text::check_size(source.len()).map_err(|error| vec![error])?;
    reader.parse(source, from).map_err(|error| vec![stuck::llvm_ir(source, from).unwrap_or(error.diagnostic)])
}

fn compile_from(
    source: &str,
    from: usize,
    session: Option<&BTreeSet<String>>,
) -> Result<(Compiled, Vec<String>), Vec<Diagnostic>> {
    let arena = Bump::new();
    let mut reader = Reader::new(&arena, true);
    let parsed = parse(&mut reader, source, from)?;
    match lower::lower(reader, parsed, session) {
        Ok((program, bound)) => Ok((Compiled { program, warnings: Vec::new() }, bound)),
        Err(errors) => Err(stuck::llvm_ir(source, from).map_or(errors, |error| vec![error])),
    }
}

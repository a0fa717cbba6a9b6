//! Syntax to IR, in one pass: names are resolved and functions lifted as they are met.

mod expr;
mod function;
mod resolve;
mod scope;
mod unknown;

use super::parser::{Parsed, Reader};
use super::predefined::REG_OUT;
use super::syntax::{Form, Symbol};
use crate::ir::{self, FuncId, GlobalId, GlobalKind, Local, Op, Site};
use crate::{Diagnostic, Span};
use function::Frame;
use rustc_hash::FxHashMap;
use scope::{Place, Scope, Var, VarId};
use std::collections::BTreeSet;

struct Lowerer<'a> {
    reader: Reader<'a>,
    /// `None` is a function whose number is given out, and whose body is not yet lowered.
    functions: Vec<Option<ir::Function>>,
    globals: Vec<ir::Global>,
    names: Vec<String>,
    name_numbers: FxHashMap<Symbol, u32>,
    errors: Vec<Diagnostic>,

    /// The open functions and scopes, outermost first, and the scopes' variables.
    frames: Vec<Frame>,
    scopes: Vec<Scope>,
    vars: Vec<Var>,
    /// By symbol, the variables that have it, outermost first.
    declared: Vec<Vec<VarId>>,
    /// The globals that hold copies of `main`'s locals.
    exported: FxHashMap<Local, GlobalId>,
    predefined: FxHashMap<Symbol, Place>,
    /// Prelude functions that are used and not yet lowered.
    wanted: Vec<(FuncId, &'static str)>,

    reg_out: Symbol,
    reg_out_mentions: Vec<u32>,
    in_session: bool,
    /// The names that a REPL's earlier inputs bind.
    earlier: &'a BTreeSet<String>,
    in_prelude: bool,
    /// How deep in expressions the pass is.
    depth: usize,
    /// How many more scopes name resolution may look at.
    budget: usize,
}

/// Lowers a program, or one input of a REPL whose top-level names are `session`. Also gives the names that
/// such an input binds.
pub fn lower<'a>(
    mut reader: Reader<'a>,
    parsed: Parsed<'a>,
    session: Option<&'a BTreeSet<String>>,
) -> Result<(ir::Program, Vec<String>), Vec<Diagnostic>> {
    let Parsed { program, reg_out_mentions } = parsed;
    let mut lowerer = Lowerer {
        reg_out: reader.symbols.intern(REG_OUT),
        reader,
        functions: Vec::new(),
        globals: Vec::new(),
        names: Vec::new(),
        name_numbers: FxHashMap::default(),
        errors: Vec::new(),
        frames: vec![Frame::default()],
        scopes: Vec::new(),
        vars: Vec::new(),
        declared: Vec::new(),
        exported: FxHashMap::default(),
        predefined: FxHashMap::default(),
        wanted: Vec::new(),
        reg_out_mentions,
        in_session: session.is_some(),
        earlier: session.unwrap_or(const { &BTreeSet::new() }),
        in_prelude: false,
        depth: 0,
        budget: resolve::BUDGET + 4 * program.span.range().len(),
    };
    let main = lowerer.reserve_function();
    lowerer.open_scope(program);
    let bound = if lowerer.in_session { lowerer.share_top_level() } else { Vec::new() };
    let body = lowerer.finish_scope(program);
    let locals = lowerer.frames[0].locals;
    let function =
        ir::Function { name: "main".into(), span: program.span, arity: 0, pattern: Vec::new(), locals, body };
    lowerer.functions[main as usize] = Some(function);
    if !lowerer.errors.is_empty() {
        return Err(lowerer.errors);
    }
    lowerer.lower_prelude();
    let Lowerer { functions, globals, names, .. } = lowerer;
    let functions = functions.into_iter().map(|f| f.expect("every reserved function is lowered")).collect();
    Ok((ir::Program { lang: ir::Lang::L, functions, globals, main, names }, bound))
}

impl<'a> Lowerer<'a> {
    /// Makes a shared global of every name here, since a later input may bind any of them for a function that
    /// waits. Gives the names that this input binds.
    fn share_top_level(&mut self) -> Vec<String> {
        let bound = self.vars.iter().map(|var| self.text(var.symbol).to_owned()).collect();
        for symbol in 0..self.reader.symbols.texts.len() as Symbol {
            let is_known = self.own_var(symbol).is_some() || self.earlier.contains(self.text(symbol));
            let var = self.declare(symbol);
            self.vars[var].foreseen = !is_known && symbol != self.reg_out;
        }
        for var in 0..self.vars.len() {
            let global = self.new_global(self.vars[var].symbol, GlobalKind::Shared);
            self.vars[var].share(global);
        }
        bound
    }

    /// Runs when the program's scopes are closed, so the prelude sees none of its names.
    fn lower_prelude(&mut self) {
        self.in_prelude = true;
        self.in_session = false;
        while let Some((id, text)) = self.wanted.pop() {
            let Ok(parsed) = self.reader.parse(text, 0) else { unreachable!("the prelude parses") };
            self.reg_out_mentions = parsed.reg_out_mentions;
            let Some(Form::Fun(parts)) = parsed.program.statements()[0].form() else {
                unreachable!("the prelude holds only functions")
            };
            self.function(id, parts);
        }
    }

    fn text(&self, symbol: Symbol) -> &'a str {
        self.reader.symbols.texts[symbol as usize]
    }

    fn site(&self, span: Span) -> Site {
        Site::from(if self.in_prelude { Span::NONE } else { span })
    }

    fn op(&self, op: Op, operands: impl Into<Vec<ir::Expr>>, span: Span) -> ir::Expr {
        ir::Expr::op(op, operands, self.site(span))
    }

    fn reserve_function(&mut self) -> FuncId {
        self.functions.push(None);
        self.functions.len() as FuncId - 1
    }

    fn new_global(&mut self, symbol: Symbol, kind: GlobalKind) -> GlobalId {
        self.globals.push(ir::Global { name: self.text(symbol).to_owned(), kind });
        self.globals.len() as GlobalId - 1
    }

    /// The innermost function's index in `frames`.
    fn level(&self) -> usize {
        self.frames.len() - 1
    }

    fn new_local(&mut self, level: usize) -> Local {
        self.frames[level].locals += 1;
        self.frames[level].locals - 1
    }
}

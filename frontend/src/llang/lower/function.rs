//! Lambda lifting: each `fun` becomes a supercombinator whose first parameters are its captures.

use super::Lowerer;
use super::resolve::Meaning;
use super::scope::{Place, State};
use crate::Diagnostic;
use crate::ir::{self, FuncId, Local, Op, Stmt};
use crate::llang::stuck::shorten;
use crate::llang::syntax::{Expr, Form, Node, Symbol};
use rustc_hash::FxHashMap;

/// A function that is being lowered.
#[derive(Default)]
pub struct Frame {
    /// Its number, if it may turn out to have captures.
    pub own: Option<FuncId>,
    pub locals: u32,
    pub open_branches: usize,
    pub free: FxHashMap<Symbol, Meaning>,
    /// Each capture's local here, and its value in the enclosing function.
    captures: Vec<(Local, ir::Expr)>,
    /// Sets the globals that a top-level function has in place of captures.
    pub exports: Vec<Stmt>,
}

impl<'a> Lowerer<'a> {
    pub fn add_capture(&mut self, level: usize, value: ir::Expr) -> Local {
        let local = self.new_local(level);
        self.frames[level].captures.push((local, value));
        local
    }

    /// Lowers a name, pattern and body as function `id`. Gives what must run first, and the closure.
    pub fn function(&mut self, id: FuncId, parts: &[Expr<'a>]) -> (Vec<Stmt>, ir::Expr) {
        let &[name, parameters, block] = parts else { unreachable!("the grammar gives `fun` three parts") };
        let top_level = self.is_top_level(self.frames.len());
        self.frames.push(Frame { own: (!top_level).then_some(id), ..Frame::default() });

        self.open_empty_scope(block.span.end);
        self.preset(name.symbol(), if top_level { Place::Function(id) } else { Place::Own(id) });
        self.open_scope(block);
        let mut pattern = Vec::new();
        self.parameters(parameters, &mut pattern);
        let leaves = self.frames[self.level()].locals;
        let mut body = self.finish_scope(block);
        self.close_scope();

        let Frame { locals, captures, exports, .. } = self.frames.pop().expect("it was pushed above");
        let (captured, values): (Vec<Local>, Vec<ir::Expr>) = captures.into_iter().unzip();
        if !captured.is_empty() {
            Renumbering { function: id, captured: &captured }.expr(&mut body);
        }
        let text = self.text(name.symbol());
        self.functions[id as usize] = Some(ir::Function {
            name: if self.in_prelude { text.trim_start_matches('_') } else { text }.to_owned(),
            span: self.site(name.span).span,
            arity: captured.len() as u32 + leaves,
            pattern,
            locals,
            body,
        });
        (exports, self.op(Op::Closure(id), values, name.span))
    }

    /// Binds a name on entry to the function. Gives false if it was bound already.
    fn preset(&mut self, symbol: Symbol, place: Place) -> bool {
        let var = self.declare(symbol);
        let state = State { place: Some(place), mutable: false, sure: true };
        !std::mem::replace(&mut self.vars[var].state, state).sure
    }

    fn parameters(&mut self, parameter: Expr<'a>, pattern: &mut Vec<u32>) {
        if let Some(Form::Product(items @ [_, ..])) = parameter.form() {
            pattern.push(items.len() as u32);
            return items.iter().for_each(|&item| self.parameters(item, pattern));
        }
        pattern.push(0);
        let local = self.new_local(self.level());
        if let Node::Name(symbol, at) = parameter.node
            && !self.preset(symbol, Place::Local(local))
            && self.has_room_for_errors()
        {
            let message = format!("the parameter `{}` appears twice", shorten(self.text(symbol)));
            let hint = "rename one of them, or write `()` for a value that is not needed";
            self.errors.push(Diagnostic::error(message, at).with_hint(hint));
        }
    }
}

/// Captures are found as the body is lowered. This moves them to the front, and hands them on wherever the
/// function names itself.
struct Renumbering<'a> {
    function: FuncId,
    /// In ascending order.
    captured: &'a [Local],
}

impl Renumbering<'_> {
    fn local(&self, local: &mut Local) {
        *local = match self.captured.binary_search(local) {
            Ok(index) => index as Local,
            Err(below) => *local + (self.captured.len() - below) as Local,
        };
    }

    fn expr(&self, expr: &mut ir::Expr) {
        match expr {
            ir::Expr::Local(local) => self.local(local),
            ir::Expr::Op(Op::Closure(f), operands, _) if *f == self.function => {
                *operands = (0..self.captured.len() as Local).map(ir::Expr::Local).collect();
            }
            ir::Expr::Op(_, operands, _) => operands.iter_mut().for_each(|operand| self.expr(operand)),
            ir::Expr::If(parts, _) => parts.iter_mut().for_each(|part| self.expr(part)),
            ir::Expr::Block(statements, value) => {
                statements.iter_mut().for_each(|statement| self.statement(statement));
                self.expr(value);
            }
            ir::Expr::Const(_) | ir::Expr::Global(_) => {}
            ir::Expr::Case(..) | ir::Expr::Delay(..) => unreachable!("only Core has these"),
        }
    }

    fn statement(&self, statement: &mut Stmt) {
        match statement {
            Stmt::Let(local, value) | Stmt::Assign(local, value) => {
                self.local(local);
                self.expr(value);
            }
            Stmt::Do(value) => self.expr(value),
            Stmt::LetRec(..) => unreachable!("only Core has this"),
        }
    }
}

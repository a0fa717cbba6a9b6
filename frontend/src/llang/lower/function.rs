//! Lambda lifting: each `fun` becomes a supercombinator whose first parameters are its captures.

use super::Lowerer;
use super::capture::Meaning;
use super::scope::{Place, State};
use crate::Span;
use crate::ir::{self, Const, FuncId, Local, Native, Op, Stmt};
use crate::llang::predefined::{self, ANONYMOUS, LET_PATTERN};
use crate::llang::syntax::{Function, Pattern, Symbol};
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

    /// Lowers it as function `id`. Gives what must run first, and the closure.
    pub fn function(&mut self, id: FuncId, function: &Function<'a>) -> (Vec<Stmt>, ir::Expr) {
        let &Function { name, parameters, body: block, span } = function;
        let top_level = self.is_top_level(self.frames.len());
        self.frames.push(Frame { own: (!top_level).then_some(id), ..Frame::default() });

        self.open_empty_scope();
        if let Some(name) = name {
            self.preset(name.symbol, if top_level { Place::Function(id) } else { Place::Own(id) });
        }
        self.open_scope(block);
        let (mut pattern, mut arguments) = (Vec::new(), Vec::new());
        flatten(parameters, &mut pattern, &mut |leaf| arguments.push((leaf, self.new_local(self.level()))));
        let (leaves, mut found, mut code) = (arguments.len() as u32, Vec::new(), Vec::new());
        arguments.into_iter().for_each(|(leaf, local)| self.match_leaf(leaf, local, &mut found, &mut code));
        found.into_iter().for_each(|(name, local)| self.preset(name.symbol, Place::Local(local)));
        self.scope().code = code;
        let mut body = self.finish_scope(block);
        self.close_scope();

        let Frame { locals, captures, exports, .. } = self.frames.pop().expect("it was pushed above");
        let (captured, values): (Vec<Local>, Vec<ir::Expr>) = captures.into_iter().unzip();
        if !captured.is_empty() {
            Renumbering { function: id, captured: &captured }.expr(&mut body);
        }
        let keyword = Span { end: span.start + ANONYMOUS.len() as u32, ..span };
        let (text, at) = name.map_or((ANONYMOUS, keyword), |name| (self.text(name.symbol), name.span));
        self.functions[id as usize] = Some(ir::Function {
            name: if self.in_prelude { text.trim_start_matches('_') } else { text }.to_owned(),
            span: self.site(at).span,
            arity: captured.len() as u32 + leaves,
            pattern,
            locals,
            body,
        });
        (exports, self.op(Op::Closure(id), values, at))
    }

    /// Binds a name on entry to its scope.
    pub fn preset(&mut self, symbol: Symbol, place: Place) {
        let var = self.declare(symbol);
        self.vars[var].state = State { place: Some(place), mutable: false, sure: true };
    }

    /// A function that passes its argument on to one of the embedder's. Like the prelude's, it has no place.
    pub fn host_caller(&mut self, number: usize) -> FuncId {
        *self.callers.entry(number).or_insert_with(|| {
            let operands = [ir::Expr::Const(Const::Num(number as f64)), ir::Expr::Local(0)];
            self.functions.push(Some(ir::Function {
                name: self.granted[number].clone(),
                span: Span::NONE,
                arity: 1,
                pattern: vec![0],
                locals: 1,
                body: ir::Expr::op(Op::Native(Native::Host), operands, Span::NONE),
            }));
            self.functions.len() as FuncId - 1
        })
    }

    /// The prelude's `debug`, for a mention at this place.
    pub fn debugger(&mut self, at: Span) -> FuncId {
        self.names.push(predefined::debug_place(self.files, at));
        let operands = [ir::Expr::Const(Const::Str(self.names.len() as u32 - 1)), ir::Expr::Local(0)];
        let write = Stmt::Do(ir::Expr::op(Op::Native(Native::Debug), operands, Span::NONE));
        self.functions.push(Some(ir::Function {
            name: predefined::DEBUG.into(),
            span: Span::NONE,
            arity: 1,
            pattern: vec![0],
            locals: 1,
            body: ir::Expr::block(vec![write], ir::Expr::Local(0)),
        }));
        self.functions.len() as FuncId - 1
    }

    /// A function that does nothing, so that applying it only checks that its argument fits the pattern.
    pub fn matcher(&mut self, pattern: Pattern) -> FuncId {
        let (mut sizes, mut arity) = (Vec::new(), 0);
        flatten(pattern, &mut sizes, &mut |_| arity += 1);
        *self.matchers.entry(sizes).or_insert_with_key(|sizes| {
            let (name, span, body) = (LET_PATTERN.into(), Span::NONE, ir::Expr::Const(Const::Nothing));
            self.functions.push(Some(ir::Function {
                name,
                span,
                arity,
                pattern: sizes.clone(),
                locals: arity,
                body,
            }));
            self.functions.len() as FuncId - 1
        })
    }
}

/// Writes the products at the top of a pattern as [`ir::Function::pattern`] has them, and passes on each leaf.
fn flatten<'a>(pattern: Pattern<'a>, sizes: &mut Vec<u32>, leaf: &mut impl FnMut(Pattern<'a>)) {
    if let Pattern::Group(parts @ [_, ..], _) = pattern.bare() {
        sizes.push(parts.len() as u32);
        return parts.iter().for_each(|&part| flatten(part, sizes, leaf));
    }
    sizes.push(0);
    leaf(pattern.bare());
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
            ir::Expr::Case(subject, alts, otherwise, _) => {
                self.expr(subject);
                alts.iter_mut().for_each(|alt| self.scope(&mut alt.binders, &mut alt.body));
                otherwise.iter_mut().for_each(|otherwise| self.expr(otherwise));
            }
            ir::Expr::Join(scope, points) => {
                self.expr(scope);
                for point in points {
                    self.local(&mut point.label);
                    self.scope(&mut point.parameters, &mut point.body);
                }
            }
            ir::Expr::Jump(label, arguments) => {
                self.local(label);
                arguments.iter_mut().for_each(|argument| self.expr(argument));
            }
            ir::Expr::Const(_) | ir::Expr::Global(_) => {}
            ir::Expr::Delay(..) => unreachable!("only Core has this"),
        }
    }

    fn scope(&self, binders: &mut [Local], body: &mut ir::Expr) {
        binders.iter_mut().for_each(|binder| self.local(binder));
        self.expr(body);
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

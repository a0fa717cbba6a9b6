//! The checked form to IR, by two schemes. `strict` gives an evaluated value; `lazy` evaluates nothing.

mod apply;
mod lift;
mod matching;

use super::checked::{self, Binary, Builtin, Expr as Source, Variable};
use crate::ir::{self, Alt, Const, Expr, FuncId, Function, GlobalId, GlobalKind, Lang, Local, Op, Stmt};
use crate::{Diagnostic, Span};
use lift::Lifted;
use rustc_hash::FxHashMap;

/// How many operators of a chain go into one statement.
const CHAIN_PIECE: usize = 32;

/// Definition `i` becomes function `i`. Lifted functions, wrappers and the entry follow.
pub fn lower(program: &checked::Program) -> Result<ir::Program, Vec<Diagnostic>> {
    let mut lowerer = Lowerer {
        definitions: &program.definitions,
        table: &program.constructors,
        args: program.args,
        functions: Vec::with_capacity(program.definitions.len() + 1),
        cafs: FxHashMap::default(),
        constructors: FxHashMap::default(),
        owner: Span::NONE,
        lifted: FxHashMap::default(),
        frame: Frame::default(),
        deepest: 0,
        error: None,
    };
    let mut globals = Vec::new();
    for definition in &program.definitions {
        let id = lowerer.declare(definition.name.clone(), definition.span, definition.arity);
        if definition.arity == 0 {
            lowerer.cafs.insert(id, globals.len() as GlobalId);
            let kind = if program.args == Some(id) { GlobalKind::Args } else { GlobalKind::Caf(id) };
            globals.push(ir::Global { name: definition.name.clone(), kind });
        }
    }
    for (id, definition) in program.definitions.iter().enumerate() {
        lowerer.owner = program.owner(id).span;
        lowerer.lifted = FxHashMap::default();
        lowerer.define(id as FuncId, 0..definition.arity, |lowerer| lowerer.strict(&definition.body));
    }
    lowerer.owner = program.definitions[program.main as usize].span;
    let main = lowerer.declare("main".into(), lowerer.owner, 0);
    lowerer.define(main, 0..0, |lowerer| lowerer.eval(Expr::Global(lowerer.cafs[&program.main])));
    if let Some(error) = lowerer.error {
        return Err(vec![error]);
    }
    Ok(ir::Program {
        lang: Lang::Core,
        functions: lowerer.functions,
        globals,
        main,
        names: Vec::new(),
        constructors: program.constructors.clone(),
    })
}

struct Lowerer<'a> {
    definitions: &'a [checked::Definition],
    table: &'a ir::Constructors,
    /// The definition whose body only stands in for what the machine supplies.
    args: Option<u32>,
    functions: Vec<Function>,
    cafs: FxHashMap<FuncId, GlobalId>,
    /// The wrapper for each tag and arity.
    constructors: FxHashMap<(u32, u32), FuncId>,
    /// The name of the top-level definition in hand.
    owner: Span,
    /// Its local functions. They have no local: each mention is a call or a closure.
    lifted: FxHashMap<Variable, Lifted>,
    frame: Frame,
    /// How deeply chains nest in what was lowered last.
    deepest: u32,
    /// For the first match that is past a limit.
    error: Option<Diagnostic>,
}

/// The locals of the IR function in hand.
#[derive(Default)]
struct Frame {
    locals: FxHashMap<Variable, Local>,
    count: u32,
    /// How deeply the tests of patterns nest in the alternative in hand.
    match_depth: usize,
}

impl Frame {
    fn fresh(&mut self) -> Local {
        self.count += 1;
        self.count - 1
    }

    fn bind(&mut self, variable: Variable) -> Local {
        let local = self.fresh();
        self.locals.insert(variable, local);
        local
    }

    fn get(&self, variable: Variable) -> Expr {
        Expr::Local(self.locals[&variable])
    }
}

impl Lowerer<'_> {
    fn declare(&mut self, name: String, span: Span, arity: u32) -> FuncId {
        let body = Expr::Const(Const::Unbound);
        self.functions.push(Function { name, span, arity, pattern: Vec::new(), locals: arity, body });
        self.functions.len() as FuncId - 1
    }

    /// Gives a declared function its body. `variables` name its first parameters.
    fn define(
        &mut self,
        id: FuncId,
        variables: impl Iterator<Item = Variable>,
        body: impl FnOnce(&mut Self) -> Expr,
    ) {
        let frame = Frame {
            locals: variables.zip(0..).collect(),
            count: self.functions[id as usize].arity,
            match_depth: 0,
        };
        let outer = std::mem::replace(&mut self.frame, frame);
        let body = body(self);
        let function = &mut self.functions[id as usize];
        (function.body, function.locals) = (body, std::mem::replace(&mut self.frame, outer).count);
    }

    fn strict(&mut self, source: &Source) -> Expr {
        match source {
            Source::Number(value) => Expr::Const(Const::Int(*value)),
            Source::Apply(head, arguments, span) => {
                self.apply_strict(head, &apply::written(arguments), *span)
            }
            Source::Chain(first, links) => self.chain(first, links),
            Source::Let { recursive, bindings, body } => {
                let statements = if *recursive { self.letrec(bindings) } else { self.plain_let(bindings) };
                Expr::block(statements, self.strict(body))
            }
            Source::Case(scrutinee, alternatives, span) => {
                let scrutinee = Box::new(self.strict(scrutinee));
                Expr::Case(
                    scrutinee,
                    alternatives.iter().map(|a| self.alternative(a)).collect(),
                    None,
                    (*span).into(),
                )
            }
            Source::Match(scrutinee, clauses, span) => self.matching(scrutinee, clauses, *span),
            _ => match self.callee(source) {
                Some(callee) => self.call(callee, &[], self.owner),
                None => {
                    let value = self.lazy(source);
                    self.eval(value)
                }
            },
        }
    }

    fn lazy(&mut self, source: &Source) -> Expr {
        let (head, arguments, span) = match source {
            Source::Number(value) => return Expr::Const(Const::Int(*value)),
            Source::Apply(head, arguments, span) => (&**head, &arguments[..], *span),
            _ => (source, &[][..], self.owner),
        };
        match (self.callee(head), source) {
            (Some(callee), _) if self.only_builds(&callee, arguments.len()) => {
                self.call(callee, &apply::written(arguments), span)
            }
            (None, Source::Variable(variable)) => self.frame.get(*variable),
            (None, Source::Global(definition)) => Expr::Global(self.cafs[definition]),
            _ => self.delay(source),
        }
    }

    fn delay(&mut self, source: &Source) -> Expr {
        Expr::Delay(Box::new(self.strict(source)), self.owner.into())
    }

    fn eval(&self, value: Expr) -> Expr {
        Expr::op(Op::Eval, [value], self.owner)
    }

    fn alternative(&mut self, alternative: &checked::Alternative) -> Alt {
        let binders = alternative.binders.iter().map(|&variable| self.frame.bind(variable)).collect();
        Alt { tag: alternative.tag, binders, body: self.strict(&alternative.body) }
    }

    /// A long chain is cut into statements. It is also cut just above an operand that is itself deep,
    /// or chains within chains would make the tree `CHAIN_PIECE` times as deep as the nesting.
    fn chain(&mut self, first: &Source, links: &[(Binary, Span, Source)]) -> Expr {
        let mut statements = Vec::new();
        let mut deepest = std::mem::take(&mut self.deepest);
        let mut value = self.strict(first);
        let mut height = self.deepest;
        for (operator, span, operand) in links {
            if height as usize >= CHAIN_PIECE {
                let local = self.frame.fresh();
                statements.push(Stmt::Let(local, std::mem::replace(&mut value, Expr::Local(local))));
                deepest = deepest.max(std::mem::take(&mut height));
            }
            let op = match *operator {
                Binary::Arith(arith) => Op::IntArith(arith),
                Binary::Compare(compare) => Op::IntCompare(compare),
            };
            self.deepest = 0;
            value = Expr::op(op, [value, self.strict(operand)], *span);
            height = height.max(self.deepest) + 1;
        }
        self.deepest = deepest.max(height);
        Expr::block(statements, value)
    }

    /// Lifts the functions among the bindings, and gives the rest.
    fn values<'s>(&mut self, bindings: &'s [(Variable, Source)]) -> Vec<&'s (Variable, Source)> {
        self.lift_group(bindings);
        bindings.iter().filter(|(variable, _)| !self.lifted.contains_key(variable)).collect()
    }

    fn plain_let(&mut self, bindings: &[(Variable, Source)]) -> Vec<Stmt> {
        let mut statements = Vec::new();
        for (variable, source) in self.values(bindings) {
            let value = self.lazy(source);
            statements.push(Stmt::Let(self.frame.bind(*variable), value));
        }
        statements
    }

    /// Every right side of the `LetRec` allocates, so there is always a node for a cycle to point to.
    fn letrec(&mut self, bindings: &[(Variable, Source)]) -> Vec<Stmt> {
        let values = self.values(bindings);
        let locals: Vec<Local> = values.iter().map(|(variable, _)| self.frame.bind(*variable)).collect();
        let (mut statements, mut group) = (Vec::new(), Vec::new());
        for (local, (_, source)) in locals.into_iter().zip(values) {
            match self.lazy(source) {
                Expr::Local(_) | Expr::Global(_) => group.push((local, self.delay(source))),
                Expr::Op(op, operands, site) if !operands.is_empty() => {
                    group.push((local, Expr::Op(op, operands, site)));
                }
                value @ Expr::Delay(..) => group.push((local, value)),
                value => statements.push(Stmt::Let(local, value)),
            }
        }
        if !group.is_empty() {
            statements.push(Stmt::LetRec(group, self.owner.into()));
        }
        statements
    }

    fn constructor(&mut self, tag: u32, arity: u32, span: Span) -> FuncId {
        if let Some(&id) = self.constructors.get(&(tag, arity)) {
            return id;
        }
        let id = self.declare(Builtin::Pack { tag, arity }.name(self.table), span, arity);
        self.define(id, 0..0, |_| Expr::op(Op::Pack(tag), Vec::from_iter((0..arity).map(Expr::Local)), span));
        self.constructors.insert((tag, arity), id);
        id
    }
}

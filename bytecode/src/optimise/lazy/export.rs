//! The optimiser's form back to the IR. A step that only the next one uses becomes its operand again, which keeps
//! frames small.

use super::anf::{Atom, Block, Step, Term, Var};
use super::graph::components;
use super::module::{Function, Module};
use super::selectors::selection;
use super::traces::Traces;
use crate::Inlined;
use llc_frontend::ir::{self, Alt, Const, Expr, FuncId, GlobalId, GlobalKind, Op, Site, Stmt};

/// Keeps a long chain of steps from becoming one deep tree.
const MAX_HEIGHT: u32 = 32;

/// Replaces the functions of `program` that can still run, and adds their copies. The others stay as they are, to
/// lend their names to call traces. Gives the table of inlined calls.
pub fn export(module: &Module, program: &mut ir::Program) -> Vec<Inlined> {
    let mut live = components(&module.references(), module.roots()).groups.concat();
    live.sort_unstable();
    let (originals, mut numbers) = (program.functions.len(), Numbers::default());
    numbers.functions.extend(0..module.functions.len() as FuncId);
    numbers.globals.extend(0..module.globals.len() as GlobalId);
    for (&id, number) in live.iter().filter(|id| **id as usize >= originals).zip(originals as FuncId..) {
        let function = &module.functions[id as usize];
        numbers.functions[id as usize] = number;
        if let Some(global) = function.caf {
            numbers.globals[global as usize] = program.globals.len() as GlobalId;
            let name = program.functions[function.origin as usize].name.clone();
            program.globals.push(ir::Global { name, kind: GlobalKind::Caf(number) });
        }
    }
    let mut traces = Traces::default();
    for id in live.into_iter().filter(|id| *id != module.main) {
        let function @ Function { span, arity, body, .. } = &module.functions[id as usize];
        let mut evaluated = vec![false; body.vars as usize];
        function.evaluated.iter().for_each(|parameter| evaluated[*parameter as usize] = true);
        let (uses, numbers, traces) = (body.uses(), &numbers, &mut traces);
        let mut exporter =
            Exporter { module, numbers, traces, uses, evaluated, site: (*span).into(), tallest: 0 };
        let exported = ir::Function {
            name: program.functions[function.origin as usize].name.clone(),
            span: *span,
            arity: *arity,
            pattern: Vec::new(),
            locals: body.vars,
            body: exporter.block(&body.block),
        };
        match program.functions.get_mut(id as usize).filter(|_| (id as usize) < originals) {
            Some(original) => *original = exported,
            None => program.functions.push(exported),
        }
    }
    traces.into_table()
}

/// What the module's functions and globals are called in the program.
#[derive(Default)]
struct Numbers {
    functions: Vec<FuncId>,
    globals: Vec<GlobalId>,
}

struct Exporter<'a> {
    module: &'a Module,
    numbers: &'a Numbers,
    traces: &'a mut Traces,
    uses: Vec<u32>,
    evaluated: Vec<bool>,
    /// For atoms, which have none.
    site: Site,
    /// The height of the tallest expression in the blocks of the term in hand.
    tallest: u32,
}

/// A block's statements so far, each with its height.
type Statements = Vec<(Stmt, u32)>;

impl Exporter<'_> {
    fn block(&mut self, block: &Block) -> Expr {
        let mut done = Statements::with_capacity(block.steps.len());
        for step in &block.steps {
            let statement = match step {
                Step::Let(var, term) => {
                    let (value, height) = self.term(term, &mut done);
                    self.evaluated[*var as usize] =
                        term.all_leaves(&mut |leaf| !matches!(leaf, Term::Delay(..)));
                    let is_used = self.uses[*var as usize] > 0;
                    (if is_used { Stmt::Let(*var, value) } else { Stmt::Do(value) }, height)
                }
                Step::LetRec(group, site) => {
                    let group = group.iter().map(|(var, term)| (*var, self.term(term, &mut Vec::new()).0));
                    (Stmt::LetRec(group.collect(), self.site(*site)), 0)
                }
            };
            done.push(statement);
        }
        let value = self.term(&block.tail, &mut done).0;
        Expr::block(done.into_iter().map(|(statement, _)| statement).collect(), value)
    }

    fn site(&mut self, site: Site) -> Site {
        self.traces.copy(site, &self.module.traces)
    }

    /// Takes back the last statement, if all that it does is to name this operand.
    fn definition(&self, var: Var, done: &mut Statements) -> Option<(Expr, u32)> {
        let names_it = |(statement, height): &mut (Stmt, u32)| {
            matches!(statement, Stmt::Let(last, _) if *last == var)
                && self.uses[var as usize] == 1
                && *height < MAX_HEIGHT
        };
        let (Stmt::Let(_, value), height) = done.pop_if(names_it)? else { return None };
        Some((value, height))
    }

    fn operand(&self, atom: Atom, done: &mut Statements, height: &mut u32) -> Expr {
        match atom {
            Atom::Var(var) => self.definition(var, done).map_or(Expr::Local(var), |(value, own)| {
                *height = own.max(*height);
                value
            }),
            Atom::Global(global) => Expr::Global(self.numbers.globals[global as usize]),
            Atom::Int(n) => Expr::Const(Const::Int(n)),
            Atom::Tag(tag) => Expr::op(Op::Pack(tag), [], self.site),
            Atom::Function(f) => Expr::op(Op::Closure(self.numbers.functions[f as usize]), [], self.site),
        }
    }

    fn term(&mut self, term: &Term, done: &mut Statements) -> (Expr, u32) {
        let (mut height, outer) = (0, std::mem::take(&mut self.tallest));
        let expr = match term {
            Term::Atom(atom) => self.operand(*atom, done, &mut height),
            Term::Op(op, atoms, site) => {
                self.site = self.site(*site);
                let mut operands: Vec<Expr> =
                    atoms.iter().rev().map(|atom| self.operand(*atom, done, &mut height)).collect();
                operands.reverse();
                if *op == Op::Apply && !atoms[0].var().is_some_and(|var| self.evaluated[var as usize]) {
                    evaluate(&mut operands[0], self.site);
                }
                let op = match *op {
                    Op::Call(f) => Op::Call(self.numbers.functions[f as usize]),
                    Op::Closure(f) => Op::Closure(self.numbers.functions[f as usize]),
                    other => other,
                };
                Expr::op(op, operands, self.site)
            }
            Term::Delay(block, site) => {
                let mut body = self.block(block);
                // The collector knows a selector by its code, which starts with an `eval`.
                if let Expr::Case(data, .., site) = &mut body
                    && matches!(**data, Expr::Local(_))
                    && selection(term).is_some()
                {
                    evaluate(data, *site);
                }
                Expr::Delay(Box::new(body), self.site(*site))
            }
            Term::Branch(branch) => {
                let (subject, site) =
                    (self.operand(branch.subject, done, &mut height), self.site(branch.site));
                if branch.is_if {
                    Expr::branch(
                        subject,
                        self.block(&branch.arms[0].body),
                        self.block(&branch.arms[1].body),
                        site,
                    )
                } else {
                    let alts = branch.arms.iter().map(|arm| Alt {
                        tag: arm.tag,
                        binders: arm.binders.clone(),
                        body: self.block(&arm.body),
                    });
                    Expr::Case(Box::new(subject), alts.collect(), None, site)
                }
            }
        };
        let height = height.max(self.tallest) + 1;
        self.tallest = outer.max(height);
        (expr, height)
    }
}

fn evaluate(expr: &mut Expr, site: Site) {
    *expr = Expr::op(Op::Eval, [std::mem::replace(expr, Expr::Local(0))], site);
}

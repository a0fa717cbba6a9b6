//! The optimiser's form back to the IR. A cell that is only read and set becomes a local that is assigned.

use super::anf::{Atom, Block, Body, Branch, PRODUCT, Step, Term, Var};
use super::graph::components;
use super::lazy::selectors::selection;
use super::module::{Function, Module};
use super::nesting::{Nester, Statements, Tree};
use super::traces::Traces;
use crate::Inlined;
use llc_frontend::ir::{
    self, Alt, Const, Expr, FuncId, GlobalId, GlobalKind, JoinPoint, Lang, Op, Site, Stmt,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// Replaces the functions of `program` that can still run, and adds their copies. The others stay as they are, to
/// lend their names to call traces. Gives the table of inlined calls.
pub fn export(module: Module, program: &mut ir::Program) -> Vec<Inlined> {
    let mut live = components(&module.references(), module.roots()).groups.concat();
    live.sort_unstable();
    let (originals, mut numbers) = (program.functions.len(), Numbers::default());
    numbers.functions.extend(0..module.functions.len() as FuncId);
    numbers.globals.extend(0..module.globals.len() as GlobalId);
    for (&id, number) in live.iter().filter(|id| **id as usize >= originals).zip(originals as FuncId..) {
        let function = &module[id];
        numbers.functions[id as usize] = number;
        if let Some(global) = function.caf {
            numbers.globals[global as usize] = program.globals.len() as GlobalId;
            let name = program.functions[function.origin as usize].name.clone();
            program.globals.push(ir::Global { name, kind: GlobalKind::Caf(number) });
        }
    }
    let mut traces = Traces::new(module.lang);
    for id in live.into_iter().filter(|id| *id != module.main || !module.keeps_main) {
        let function @ Function { span, arity, body, pattern, .. } = &module[id];
        let mut evaluated = vec![module.lang == Lang::L; body.vars as usize];
        function.evaluated.iter().for_each(|parameter| evaluated[*parameter as usize] = true);
        let uses = body.uses();
        let mut exporter = Exporter {
            module: &module,
            numbers: &numbers,
            traces: &mut traces,
            assigned: if module.lang == Lang::L { local_cells(body, &uses) } else { FxHashSet::default() },
            nester: Nester::new(uses),
            evaluated,
            site: (*span).into(),
        };
        let exported = ir::Function {
            name: program.functions[function.origin as usize].name.clone(),
            span: *span,
            arity: *arity,
            pattern: pattern.clone(),
            locals: body.vars,
            body: exporter.block(&body.block, *arity as usize).expr,
        };
        match program.functions.get_mut(id as usize).filter(|_| (id as usize) < originals) {
            Some(original) => *original = exported,
            None => program.functions.push(exported),
        }
    }
    (program.names, program.constructors) = (module.names, module.constructors);
    traces.into_table()
}

/// The cells that the function makes, and only reads and sets.
fn local_cells(body: &Body, uses: &[u32]) -> FxHashSet<Var> {
    let mut other_uses = FxHashMap::default();
    body.block.walk(&mut |var, term| match (var, term) {
        (Some(var), Term::Op(Op::NewCell, ..)) => _ = other_uses.insert(var, uses[var as usize]),
        (_, Term::Op(Op::GetCell | Op::SetCell, operands, _)) => {
            if let Some(left) = operands[0].var().and_then(|cell| other_uses.get_mut(&cell)) {
                *left -= 1;
            }
        }
        _ => {}
    });
    other_uses.into_iter().filter(|(_, left)| *left == 0).map(|(cell, _)| cell).collect()
}

/// What the module's functions and globals are called in the program.
#[derive(Default)]
struct Numbers {
    functions: Vec<FuncId>,
    globals: Vec<GlobalId>,
}

impl Numbers {
    fn op(&self, op: Op, lang: Lang) -> Op {
        match op {
            Op::Call(f) => Op::Call(self.functions[f as usize]),
            Op::Closure(f) => Op::Closure(self.functions[f as usize]),
            Op::Pack(PRODUCT) if lang == Lang::L => Op::Product,
            other => other,
        }
    }

    fn atom(&self, atom: Atom, lang: Lang, site: Site) -> Expr {
        match atom {
            Atom::Var(var) => Expr::Local(var),
            Atom::Global(global) => Expr::Global(self.globals[global as usize]),
            Atom::Int(n) => Expr::Const(Const::Int(n)),
            Atom::Const(constant) => Expr::Const(constant.0),
            Atom::Tag(tag) => Expr::op(self.op(Op::Pack(tag), lang), [], site),
            Atom::Function(f) => Expr::op(self.op(Op::Closure(f), lang), [], site),
        }
    }
}

struct Exporter<'a> {
    module: &'a Module,
    numbers: &'a Numbers,
    traces: &'a mut Traces,
    nester: Nester,
    /// The cells that become locals.
    assigned: FxHashSet<Var>,
    evaluated: Vec<bool>,
    /// For atoms, which have none.
    site: Site,
}

impl Exporter<'_> {
    /// The frame has about so many `slots` in use when it starts.
    fn block(&mut self, block: &Block, slots: usize) -> Tree {
        let mut done = Statements::new(slots);
        for step in &block.steps {
            match step {
                Step::Let(var, term) => self.binding(*var, term, &mut done),
                Step::LetRec(group, site) => {
                    let sides =
                        group.iter().map(|(var, term)| (*var, self.term(term, &mut Statements::new(0))));
                    let sides = sides.map(|(var, side)| (var, side.expr)).collect();
                    done.push_letrec(Stmt::LetRec(sides, self.site(*site)));
                }
            }
        }
        let value = self.term(&block.tail, &mut done);
        done.finish(value)
    }

    fn binding(&mut self, var: Var, term: &Term, done: &mut Statements) {
        if self.assigned.contains(&var) {
            let first = self.term(&Term::Atom(term.atoms()[0]), done);
            return self.nester.push(done, first, |value| Stmt::Let(var, value));
        }
        if let (Term::Op(Op::SetCell, operands, _), false) = (term, self.nester.is_used(var))
            && let Some(local) = operands[0].var().filter(|cell| self.assigned.contains(cell))
        {
            let value = self.term(&Term::Atom(operands[1]), done);
            self.nester.push(done, value, |value| Stmt::Assign(local, value));
            // Only now, or the local's own `let` could move into the value.
            return self.nester.note_use(local);
        }
        let (value, is_used) = (self.term(term, done), self.nester.is_used(var));
        self.evaluated[var as usize] = term.all_leaves(&mut |leaf| !matches!(leaf, Term::Delay(..)));
        self.nester.push(done, value, |value| if is_used { Stmt::Let(var, value) } else { Stmt::Do(value) });
    }

    /// The local that stands for a cell, if one does. That counts as a use of it.
    fn local(&mut self, cell: Atom) -> Option<Var> {
        cell.var().filter(|cell| self.assigned.contains(cell)).inspect(|cell| self.nester.note_use(*cell))
    }

    fn site(&mut self, site: Site) -> Site {
        self.traces.copy(site, &self.module.traces)
    }

    /// An expression on these operands, which takes in the steps that only name one of them.
    fn node(&mut self, atoms: &[Atom], done: &mut Statements, make: impl FnOnce(Vec<Expr>) -> Expr) -> Tree {
        let (numbers, lang, site) = (self.numbers, self.module.lang, self.site);
        self.nester.node(atoms, done, |atom| numbers.atom(atom, lang, site), make)
    }

    fn term(&mut self, term: &Term, done: &mut Statements) -> Tree {
        match term {
            Term::Atom(_) => self.node(term.atoms(), done, |mut only| only.remove(0)),
            Term::Op(Op::Eval, global, _) if self.module.lang == Lang::L => {
                self.term(&Term::Atom(global[0]), done)
            }
            Term::Op(Op::GetCell | Op::SetCell, atoms, _) if let Some(local) = self.local(atoms[0]) => self
                .node(&atoms[1..], done, |mut value| match value.pop() {
                    Some(value) => Expr::block(vec![Stmt::Assign(local, value)], Expr::Const(Const::Nothing)),
                    None => Expr::Local(local),
                }),
            Term::Op(op, atoms, site) => {
                self.site = self.site(*site);
                let (op, site) = (self.numbers.op(*op, self.module.lang), self.site);
                let is_value = |var: Var| self.evaluated[var as usize];
                let evaluates = op == Op::Apply
                    && self.module.lang == Lang::Core
                    && !atoms[0].var().is_some_and(is_value);
                self.node(atoms, done, |mut operands| {
                    if evaluates {
                        evaluate(&mut operands[0], site);
                    }
                    Expr::op(op, operands, site)
                })
            }
            Term::Jump(label, arguments) => self.node(arguments, done, |values| Expr::Jump(*label, values)),
            Term::Delay(block, site) => {
                let Tree { expr: mut body, height, .. } = self.block(block, 0);
                // The collector knows a selector by its code, which starts with an `eval`.
                if let Expr::Case(data, .., site) = &mut body
                    && matches!(**data, Expr::Local(_))
                    && selection(term).is_some()
                {
                    evaluate(data, *site);
                }
                Tree {
                    expr: Expr::Delay(Box::new(body), self.site(*site)),
                    height: height + 1,
                    branches: false,
                }
            }
            Term::Branch(branch) => self.branch(branch, done),
        }
    }

    fn branch(&mut self, branch: &Branch, done: &mut Statements) -> Tree {
        let Tree { expr: subject, mut height, .. } = self.term(&Term::Atom(branch.subject), done);
        let (site, slots) = (self.site(branch.site), done.slots());
        let mut block = |block: &Block, bound: &[Var]| {
            let tree = self.block(block, slots + bound.len());
            height = height.max(tree.height);
            tree.expr
        };
        let mut expr = if branch.is_if {
            Expr::branch(subject, block(&branch.arms[0].body, &[]), block(&branch.arms[1].body, &[]), site)
        } else {
            let (mut alts, mut otherwise) = (Vec::new(), None);
            for arm in &branch.arms {
                let body = block(&arm.body, &arm.binders);
                match arm.tag {
                    Some(tag) => alts.push(Alt { tag, binders: arm.binders.clone(), body }),
                    None => otherwise = Some(Box::new(body)),
                }
            }
            Expr::Case(Box::new(subject), alts, otherwise, site)
        };
        if !branch.points.is_empty() {
            let points = branch.points.iter().map(|point| JoinPoint {
                label: point.label,
                parameters: point.parameters.clone(),
                body: block(&point.body, &point.parameters),
            });
            expr = Expr::Join(Box::new(expr), points.collect());
        }
        Tree { expr, height: height + 1, branches: true }
    }
}

fn evaluate(expr: &mut Expr, site: Site) {
    *expr = Expr::op(Op::Eval, [std::mem::replace(expr, Expr::Local(0))], site);
}

//! The IR to the optimiser's form. On the way, each `letrec` is cut into the bindings that really need each other,
//! and a local that is assigned becomes a cell, so that no variable ever changes.

use super::anf::{Arm, Atom, Block, Body, Branch, PRODUCT, Point, Step, Steps, Term, Var, name};
use super::graph::components;
use super::tree::assigned;
use llc_frontend::Span;
use llc_frontend::ir::{Expr, Function, JoinPoint, Lang, Local, Op, Site, Stmt};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn import(function: &Function, lang: Lang) -> Body {
    let mut importer = Importer {
        lang,
        vars: function.locals.max(function.arity),
        cells: if lang == Lang::L { assigned(&function.body) } else { FxHashSet::default() },
        groups: Vec::new(),
        members: FxHashMap::default(),
    };
    let block = importer.block(&function.body);
    Body { block, vars: importer.vars }
}

struct Importer {
    lang: Lang,
    vars: u32,
    cells: FxHashSet<Local>,
    /// For each `letrec` whose right sides are being read, the members that each of them has mentioned so far.
    groups: Vec<Vec<Vec<u32>>>,
    /// The group of each variable that they bind, and its place there.
    members: FxHashMap<Var, (usize, u32)>,
}

/// An operation that cannot fail, and so needs no place.
fn access(op: Op, operands: Vec<Atom>) -> Term {
    Term::Op(op, operands, Span::NONE.into())
}

impl Importer {
    fn block(&mut self, expr: &Expr) -> Block {
        let mut steps = Steps::new();
        let tail = self.term(expr, &mut steps);
        Block { steps, tail }
    }

    fn atom(&mut self, expr: &Expr, steps: &mut Steps) -> Atom {
        let term = self.term(expr, steps);
        name(term, steps, &mut self.vars)
    }

    fn term(&mut self, expr: &Expr, steps: &mut Steps) -> Term {
        match expr {
            Expr::Const(constant) => Term::Atom((*constant).into()),
            Expr::Global(global) if self.lang == Lang::L => access(Op::Eval, vec![Atom::Global(*global)]),
            Expr::Global(global) => Term::Atom(Atom::Global(*global)),
            Expr::Local(local) if self.cells.contains(local) => access(Op::GetCell, vec![Atom::Var(*local)]),
            Expr::Local(local) => {
                if let Some(&(group, member)) = self.members.get(local)
                    && let Some(mentioned) = self.groups[group].last_mut()
                {
                    mentioned.push(member);
                }
                Term::Atom(Atom::Var(*local))
            }
            Expr::Op(op, operands, site) => {
                let mut atoms = Vec::with_capacity(operands.len());
                for operand in operands {
                    atoms.push(match operand {
                        Expr::Op(Op::Eval, lazy, _) if *op == Op::Apply && atoms.is_empty() => {
                            self.atom(&lazy[0], steps)
                        }
                        _ => self.atom(operand, steps),
                    });
                }
                Term::op(if *op == Op::Product { Op::Pack(PRODUCT) } else { *op }, atoms, *site)
            }
            Expr::Delay(body, site) => Term::Delay(Box::new(self.block(body)), *site),
            Expr::If(parts, site) => {
                let subject = self.atom(&parts[0], steps);
                Term::conditional(subject, self.block(&parts[1]), self.block(&parts[2]), *site)
            }
            Expr::Case(data, alts, otherwise, site) => {
                let subject = self.atom(data, steps);
                let alts = alts.iter().map(|alt| (Some(alt.tag), alt.binders.clone(), &alt.body));
                let arms = alts
                    .chain(otherwise.as_deref().map(|body| (None, Vec::new(), body)))
                    .map(|(tag, binders, body)| Arm { tag, binders, body: self.block(body) });
                Branch::case(subject, arms.collect(), *site).into()
            }
            Expr::Join(scope, points) => self.join(scope, points, steps),
            Expr::Jump(label, arguments) => {
                Term::Jump(*label, arguments.iter().map(|argument| self.atom(argument, steps)).collect())
            }
            Expr::Block(statements, value) => {
                statements.iter().for_each(|statement| self.statement(statement, steps));
                self.term(value, steps)
            }
        }
    }

    /// The points go to the first branch. Until there is one, a jump just goes on with its point.
    fn join(&mut self, scope: &Expr, points: &[JoinPoint], steps: &mut Steps) -> Term {
        let mut tail = self.term(scope, steps);
        for JoinPoint { label, parameters, body } in points {
            match &mut tail {
                Term::Branch(branch) => {
                    let (label, parameters) = (*label, parameters.clone());
                    branch.points.push(Point { label, parameters, body: self.block(body) });
                }
                Term::Jump(target, arguments) if target == label => {
                    let bindings = parameters.iter().zip(&*arguments);
                    steps.extend(bindings.map(|(var, value)| Step::Let(*var, Term::Atom(*value))));
                    tail = self.term(body, steps);
                }
                _ => {}
            }
        }
        tail
    }

    fn statement(&mut self, statement: &Stmt, steps: &mut Steps) {
        match statement {
            Stmt::Let(local, value) => {
                let term = match self.cells.contains(local) {
                    true => access(Op::NewCell, vec![self.atom(value, steps)]),
                    false => self.term(value, steps),
                };
                steps.push_back(Step::Let(*local, term));
            }
            Stmt::Assign(local, value) => {
                let operands = vec![Atom::Var(*local), self.atom(value, steps)];
                name(access(Op::SetCell, operands), steps, &mut self.vars);
            }
            Stmt::Do(value) => _ = self.atom(value, steps),
            Stmt::LetRec(bindings, site) => self.letrec(bindings, *site, steps),
        }
    }

    fn letrec(&mut self, bindings: &[(Local, Expr)], site: Site, steps: &mut Steps) {
        let level = self.groups.len();
        self.members.extend(bindings.iter().zip(0..).map(|((var, _), member)| (*var, (level, member))));
        self.groups.push(Vec::new());
        let mut sides = Vec::with_capacity(bindings.len());
        for (_, value) in bindings {
            self.groups[level].push(Vec::new());
            sides.push(self.block(value));
        }
        bindings.iter().for_each(|(var, _)| _ = self.members.remove(var));
        let found = components(&self.groups.pop().unwrap_or_default(), 0..bindings.len() as u32);
        for group in found.groups {
            let mut cycle = Vec::new();
            for &member in &group {
                let Block { steps: parts, tail } = std::mem::take(&mut sides[member as usize]);
                for step in parts.into_iter().chain([Step::Let(bindings[member as usize].0, tail)]) {
                    match step {
                        Step::Let(var, term) if group.len() > 1 || found.closes_cycle[member as usize] => {
                            cycle.push((var, term));
                        }
                        _ => steps.push_back(step),
                    }
                }
            }
            if !cycle.is_empty() {
                steps.push_back(Step::LetRec(cycle, site));
            }
        }
    }
}

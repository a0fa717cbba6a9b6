//! The IR to the optimiser's form. On the way, each `letrec` is cut into the bindings that really need each other.

use super::anf::{Arm, Atom, Block, Body, Branch, Step, Steps, Term, Var, name};
use super::graph::components;
use llc_frontend::ir::{Const, Expr, Function, Local, Op, Site, Stmt};
use rustc_hash::FxHashMap;

pub fn import(function: &Function) -> Body {
    let vars = function.locals.max(function.arity);
    let mut importer = Importer { vars, groups: Vec::new(), members: FxHashMap::default() };
    let block = importer.block(&function.body);
    Body { block, vars: importer.vars }
}

struct Importer {
    vars: u32,
    /// For each `letrec` whose right sides are being read, the members that each of them has mentioned so far.
    groups: Vec<Vec<Vec<u32>>>,
    /// The group of each variable that they bind, and its place there.
    members: FxHashMap<Var, (usize, u32)>,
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
            Expr::Const(Const::Int(n)) => Term::Atom(Atom::Int(*n)),
            Expr::Const(other) => unreachable!("{other:?} is no constant of Core"),
            Expr::Global(global) => Term::Atom(Atom::Global(*global)),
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
                Term::op(*op, atoms, *site)
            }
            Expr::Delay(body, site) => Term::Delay(Box::new(self.block(body)), *site),
            Expr::If(parts, site) => {
                let subject = self.atom(&parts[0], steps);
                Term::conditional(subject, self.block(&parts[1]), self.block(&parts[2]), *site)
            }
            Expr::Join(..) | Expr::Jump(..) => unreachable!("patterns are not optimised"),
            Expr::Case(data, alts, _, site) => {
                let subject = self.atom(data, steps);
                let arms = alts
                    .iter()
                    .map(|alt| Arm {
                        tag: alt.tag,
                        binders: alt.binders.clone(),
                        body: self.block(&alt.body),
                    })
                    .collect();
                Term::Branch(Box::new(Branch { subject, arms, is_if: false, site: *site }))
            }
            Expr::Block(statements, value) => {
                statements.iter().for_each(|statement| self.statement(statement, steps));
                self.term(value, steps)
            }
        }
    }

    fn statement(&mut self, statement: &Stmt, steps: &mut Steps) {
        match statement {
            Stmt::Let(local, value) => {
                let term = self.term(value, steps);
                steps.push_back(Step::Let(*local, term));
            }
            Stmt::Do(value) => _ = self.atom(value, steps),
            Stmt::LetRec(bindings, site) => self.letrec(bindings, *site, steps),
            Stmt::Assign(..) => unreachable!("Core has no assignment"),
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

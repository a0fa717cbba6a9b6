//! `propagate`: replaces a local by the constant or local that it was bound to, and shows a closure or a
//! product that was built in this function to the code that takes it apart.

use super::Unit;
use super::tree::{Census, children_mut, fresh, is_atom, take};
use llc_frontend::ir::{Const, Expr, Local, Op, Stmt};

/// Wider values are not copied to their uses.
const MAX_FIELDS: usize = 16;

pub fn run(unit: &mut Unit) {
    let patterns: Vec<Vec<u32>> = unit.program.functions.iter().map(|f| f.pattern.clone()).collect();
    for function in unit.functions() {
        let assigned = Census::of(function).assigned;
        let facts = vec![Fact::Unknown; assigned.len()];
        Propagate { patterns: &patterns, assigned, facts, locals: &mut function.locals }
            .expr(&mut function.body);
    }
}

#[derive(Clone)]
enum Fact {
    Unknown,
    Atom(Expr),
    /// A construction whose operands are atoms.
    Built(Expr),
}

struct Propagate<'a> {
    patterns: &'a [Vec<u32>],
    assigned: Vec<bool>,
    facts: Vec<Fact>,
    locals: &'a mut u32,
}

impl Propagate<'_> {
    fn fact(&self, expr: &Expr) -> &Fact {
        match expr {
            Expr::Local(local) => self.facts.get(*local as usize).unwrap_or(&Fact::Unknown),
            _ => &Fact::Unknown,
        }
    }

    /// An atom that means the same wherever it is in scope.
    fn is_stable(&self, expr: &Expr) -> bool {
        is_atom(expr)
            && !matches!(expr, Expr::Local(local) if self.assigned.get(*local as usize) == Some(&true))
    }

    /// Puts the construction in place of its name, where `usable` says that a later pass will remove it.
    fn reveal(&self, expr: &mut Expr, usable: impl FnOnce(Op, &[Expr]) -> bool) {
        if let Fact::Built(built @ Expr::Op(op, operands, _)) = self.fact(expr)
            && usable(*op, operands)
        {
            *expr = built.clone();
        }
    }

    /// Reveals the products that the start of a pattern takes apart, and uses that up.
    fn reveal_parts(&self, expr: &mut Expr, pattern: &mut &[u32]) {
        let size = pattern.split_off_first().map_or(0, |size| *size as usize);
        self.reveal(expr, |op, fields| op == Op::Product && fields.len() == size && size > 0);
        match expr {
            Expr::Op(Op::Product, parts, _) if parts.len() == size => {
                parts.iter_mut().for_each(|part| self.reveal_parts(part, pattern))
            }
            _ => {
                let mut open = size;
                while let Some(size) = (open > 0).then(|| pattern.split_off_first()).flatten() {
                    open += *size as usize;
                    open -= 1;
                }
            }
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        if let Expr::Block(statements, value) = expr {
            let mut done = Vec::with_capacity(statements.len());
            statements.drain(..).for_each(|statement| self.statement(statement, &mut done));
            self.expr(value);
            *expr = Expr::block(done, take(value));
            return;
        }
        children_mut(expr, |child| self.expr(child));
        match expr {
            Expr::Local(_) => {
                if let Fact::Atom(atom) = self.fact(expr) {
                    *expr = atom.clone();
                }
            }
            Expr::Op(Op::Apply, operands, _) => {
                self.reveal(&mut operands[0], |op, _| matches!(op, Op::Closure(_)));
                let Expr::Op(Op::Closure(f), ..) = operands[0] else { return };
                let mut pattern = &self.patterns[f as usize][..];
                if let [_, argument] = &mut operands[..] {
                    self.reveal_parts(argument, &mut pattern);
                    // Several arguments stand for a product, and make no node.
                    if let Expr::Op(Op::Product, parts, _) = argument
                        && self.patterns[f as usize].first() == Some(&(parts.len() as u32))
                        && parts.len() > 1
                    {
                        let parts = std::mem::take(parts);
                        operands.splice(1.., parts);
                    }
                } else if pattern.split_off_first() == Some(&(operands.len() as u32 - 1)) {
                    operands[1..].iter_mut().for_each(|argument| self.reveal_parts(argument, &mut pattern));
                }
            }
            Expr::Op(Op::Index, operands, _) => {
                if let Expr::Const(Const::Num(index)) = operands[1] {
                    let inside = |fields: &[Expr]| (0.0..fields.len() as f64).contains(&index);
                    self.reveal(&mut operands[0], |op, fields| op == Op::Product && inside(fields));
                }
            }
            _ => {}
        }
    }

    fn statement(&mut self, mut statement: Stmt, done: &mut Vec<Stmt>) {
        match &mut statement {
            Stmt::Let(local, value) => {
                self.expr(value);
                return self.bind(*local, take(value), done);
            }
            Stmt::Assign(_, value) | Stmt::Do(value) => self.expr(value),
            Stmt::LetRec(bindings, _) => bindings.iter_mut().for_each(|(_, value)| self.expr(value)),
        }
        done.push(statement);
    }

    fn bind(&mut self, local: Local, mut value: Expr, done: &mut Vec<Stmt>) {
        let builds = |expr: &Expr| matches!(expr, Expr::Op(Op::Closure(_) | Op::Product, fields, _) if fields.len() <= MAX_FIELDS);
        if let Expr::Block(statements, inner) = &mut value
            && (builds(inner) || is_atom(inner))
        {
            done.append(statements);
            value = take(inner);
        }
        let fact = if self.assigned[local as usize] {
            Fact::Unknown
        } else if self.is_stable(&value) {
            self.facts[local as usize] = Fact::Atom(value);
            return;
        } else if builds(&value) {
            children_mut(&mut value, |field| {
                if !self.is_stable(field) {
                    let name = fresh(self.locals);
                    done.push(Stmt::Let(name, std::mem::replace(field, Expr::Local(name))));
                }
            });
            Fact::Built(value.clone())
        } else {
            Fact::Unknown
        };
        self.facts[local as usize] = fact;
        done.push(Stmt::Let(local, value));
    }
}

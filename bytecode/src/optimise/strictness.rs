//! `strictness`: evaluates an argument or a `let` at once, with no suspension, where it would be forced first
//! thing anyway.
//!
//! The textbook analysis asks only whether a value is needed, and so may swap one error for another, or for a
//! loop. This one finds what is forced *before anything else can fail*, and in which order, and keeps that order.

use super::Unit;
use super::integers::Integers;
use super::tree::{fresh, is_pure, rewrite, take};
use llc_frontend::ir::{Expr, Local, Op, Site, Stmt};

/// Each round sees through one more level of calls.
const ROUNDS: usize = 5;
/// The most nodes that one question looks at.
const FUEL: usize = 200;

pub fn run(unit: &mut Unit) {
    let integers = Integers::infer(&unit.program);
    let mut orders: Vec<Vec<Local>> = vec![Vec::new(); unit.program.functions.len()];
    for _ in 0..ROUNDS {
        for (id, function) in unit.program.functions.iter().enumerate() {
            let mut forcing = Forcing::new(id, &orders, &integers);
            forcing.expr(&function.body);
            orders[id] = forcing.forced.into_iter().take_while(|local| *local < function.arity).collect();
        }
    }
    for (id, function) in unit.program.functions.iter_mut().enumerate() {
        rewrite(&mut function.body, &mut |expr| match expr {
            Expr::Op(Op::Call(f), arguments, site) => {
                let early = force_arguments(arguments, &orders[*f as usize], *site, &mut function.locals);
                *expr = Expr::block(early, take(expr));
            }
            Expr::Block(statements, value) => {
                for index in (0..statements.len()).rev() {
                    let (before, after) = statements.split_at_mut(index + 1);
                    let Stmt::Let(local, bound) = &mut before[index] else { continue };
                    let Expr::Delay(body, _) = bound else { continue };
                    let mut forcing = Forcing::new(id, &orders, &integers);
                    forcing.block(after, value);
                    if forcing.forced.first() == Some(local) {
                        *bound = take(body);
                    }
                }
            }
            _ => {}
        });
    }
}

/// Evaluates the arguments that the callee starts by forcing, up to the last that would be suspended.
fn force_arguments(arguments: &mut [Expr], order: &[Local], site: Site, locals: &mut u32) -> Vec<Stmt> {
    let last = order.iter().rposition(|index| matches!(arguments[*index as usize], Expr::Delay(..)));
    let mut early = Vec::new();
    for index in &order[..last.map_or(0, |last| last + 1)] {
        let argument = &mut arguments[*index as usize];
        let value = match take(argument) {
            Expr::Delay(body, _) => *body,
            other => Expr::op(Op::Eval, [other], site),
        };
        let local = fresh(locals);
        *argument = Expr::Local(local);
        early.push(Stmt::Let(local, value));
    }
    early
}

/// Follows evaluation until something could fail or loop. Its methods say whether they got through.
struct Forcing<'a> {
    id: usize,
    orders: &'a [Vec<Local>],
    integers: &'a Integers,
    forced: Vec<Local>,
    fuel: usize,
}

impl<'a> Forcing<'a> {
    fn new(id: usize, orders: &'a [Vec<Local>], integers: &'a Integers) -> Forcing<'a> {
        Forcing { id, orders, integers, forced: Vec::new(), fuel: FUEL }
    }

    fn burn(&mut self) -> bool {
        self.fuel = self.fuel.saturating_sub(1);
        self.fuel > 0
    }

    fn block(&mut self, statements: &[Stmt], value: &Expr) -> bool {
        let through = |statement: &Stmt| match statement {
            Stmt::Let(_, value) | Stmt::Assign(_, value) | Stmt::Do(value) => self.expr(value),
            Stmt::LetRec(..) => self.burn(),
        };
        statements.iter().all(through) && self.expr(value)
    }

    fn force(&mut self, lazy: &Expr) -> bool {
        match lazy {
            Expr::Local(local) => {
                if !self.forced.contains(local) {
                    self.forced.push(*local);
                }
                true
            }
            Expr::Delay(body, _) => self.expr(body),
            Expr::Const(_) | Expr::Op(Op::Pack(_) | Op::Closure(_), ..) => true,
            _ => false,
        }
    }

    fn expr(&mut self, expr: &Expr) -> bool {
        if !self.burn() {
            return false;
        }
        match expr {
            Expr::Const(_) | Expr::Local(_) | Expr::Global(_) | Expr::Delay(..) => true,
            Expr::Block(statements, value) => self.block(statements, value),
            Expr::Case(data, ..) => {
                self.expr(data);
                false
            }
            Expr::If(parts, _) => {
                self.expr(&parts[0])
                    && matches!(parts[0], Expr::Op(Op::IntCompare(_), ..))
                    && self.branches(&parts[1], &parts[2])
            }
            Expr::Op(op, operands, _) if operands.iter().all(|operand| self.expr(operand)) => match op {
                Op::Pack(_) | Op::Closure(_) => true,
                Op::Eval => self.force(&operands[0]),
                Op::IntCompare(_) => operands.iter().all(|operand| self.integers.holds(self.id, operand)),
                Op::Call(f) => {
                    let orders = self.orders;
                    let lazy = orders[*f as usize].iter().map(|index| &operands[*index as usize]);
                    lazy.take_while(|argument| is_pure(argument)).all(|argument| self.force(argument));
                    false
                }
                _ => false,
            },
            Expr::Op(..) => false,
        }
    }

    /// Keeps what both branches force first.
    fn branches(&mut self, then: &Expr, otherwise: &Expr) -> bool {
        let before = self.forced.clone();
        let first_through = self.expr(then);
        let first = std::mem::replace(&mut self.forced, before);
        let through = self.expr(otherwise) && first_through && first == self.forced;
        let common = first.iter().zip(&self.forced).take_while(|(a, b)| a == b).count();
        self.forced.truncate(common);
        through
    }
}

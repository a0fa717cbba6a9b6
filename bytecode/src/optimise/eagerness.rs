//! `cheap-eagerness`: tries a little arithmetic at once instead of suspending it. If an operand is still a
//! thunk, or the arithmetic would fail, it is suspended after all, so no program can tell.

use super::Unit;
use super::tree::{children_mut, fresh, size_up_to, take};
use llc_frontend::ir::{Arith, Const, Expr, Local, Op, Site, Stmt};

const MAX_SIZE: usize = 32;

pub fn run(unit: &mut Unit) {
    for function in unit.functions() {
        speculate(&mut function.body, &mut function.locals);
    }
}

fn speculate(expr: &mut Expr, locals: &mut u32) {
    if let Expr::Delay(body, site) = expr
        && size_up_to(body, MAX_SIZE).is_some()
    {
        let mut trial = Trial { site: *site, locals, steps: Vec::new(), names: Vec::new() };
        if let Some(value @ Expr::Op(..)) = trial.attempt(body) {
            let (site, result) = (trial.site, trial.bind(value));
            let done = Expr::op(Op::IsBound, [result.clone()], site);
            *expr = Expr::block(trial.steps, Expr::branch(done, result, take(expr), site));
            return;
        }
    }
    children_mut(expr, |child| speculate(child, locals));
}

struct Trial<'a> {
    site: Site,
    locals: &'a mut u32,
    steps: Vec<Stmt>,
    /// The suspension's own locals, and what stands for them.
    names: Vec<(Local, Expr)>,
}

impl Trial<'_> {
    fn bind(&mut self, value: Expr) -> Expr {
        let local = fresh(self.locals);
        self.steps.push(Stmt::Let(local, value));
        Expr::Local(local)
    }

    fn attempt(&mut self, expr: &Expr) -> Option<Expr> {
        match expr {
            Expr::Const(_) | Expr::Global(_) => Some(expr.clone()),
            Expr::Local(local) => {
                Some(self.names.iter().find(|(own, _)| own == local).map_or(expr, |(_, tried)| tried).clone())
            }
            Expr::Op(Op::Eval, operands, _) => self.attempt(&operands[0]),
            Expr::Op(Op::IntArith(op), operands, _) => {
                let operands = [self.attempt(&operands[0])?, self.attempt(&operands[1])?];
                Some(Expr::op(Op::Attempt(*op), operands, self.site))
            }
            Expr::Op(Op::IntNegate, operands, _) => {
                let operands = [Expr::Const(Const::Int(0)), self.attempt(&operands[0])?];
                Some(Expr::op(Op::Attempt(Arith::Sub), operands, self.site))
            }
            // What inlining leaves of a helper such as `mod`. Only lazy bindings: one of those may fail unseen.
            Expr::Block(statements, value) => {
                for statement in statements {
                    let Stmt::Let(local, Expr::Delay(bound, _)) = statement else { return None };
                    let tried = self.attempt(bound)?;
                    let name = self.bind(tried);
                    self.names.push((*local, name));
                }
                self.attempt(value)
            }
            _ => None,
        }
    }
}

//! Finds the Core expressions that give an integer if they give anything, so that comparing them cannot fail.

use super::tree::{children, walk};
use llc_frontend::ir::{Const, Expr, GlobalKind, Op, Program, Stmt};

/// Assumptions that still fall after this many rounds are all given up, which keeps the time linear.
const ROUNDS: usize = 10;

pub struct Integers {
    /// For each function and local.
    locals: Vec<Vec<bool>>,
    results: Vec<bool>,
    cafs: Vec<Option<usize>>,
}

impl Integers {
    /// Assumes the best of parameters and results, and withdraws that until nothing contradicts it.
    pub fn infer(program: &Program) -> Integers {
        let functions = &program.functions;
        let caf = |kind: GlobalKind| if let GlobalKind::Caf(f) = kind { Some(f as usize) } else { None };
        let mut known = Integers {
            locals: functions
                .iter()
                .map(|f| (0..f.locals.max(f.arity)).map(|l| l < f.arity).collect())
                .collect(),
            results: vec![true; functions.len()],
            cafs: program.globals.iter().map(|global| caf(global.kind)).collect(),
        };
        for function in functions {
            walk(&function.body, &mut |expr| {
                if let Expr::Op(Op::Closure(f), ..) = expr {
                    known.locals[*f as usize].fill(false);
                }
            });
        }
        for _ in 0..ROUNDS {
            let mut settled = true;
            for (id, function) in functions.iter().enumerate() {
                known.revise(id, &function.body, &mut settled);
                if known.results[id] && !known.holds(id, &function.body) {
                    (known.results[id], settled) = (false, false);
                }
            }
            if settled {
                return known;
            }
        }
        known.locals.iter_mut().for_each(|locals| locals.fill(false));
        known.results.fill(false);
        known
    }

    fn revise(&mut self, id: usize, expr: &Expr, settled: &mut bool) {
        if let Expr::Block(statements, value) = expr {
            for statement in statements {
                match statement {
                    Stmt::Let(local, value) => {
                        self.revise(id, value, settled);
                        self.locals[id][*local as usize] = self.holds(id, value);
                    }
                    Stmt::Assign(_, value) | Stmt::Do(value) => self.revise(id, value, settled),
                    Stmt::LetRec(bindings, _) => {
                        bindings.iter().for_each(|(_, v)| self.revise(id, v, settled))
                    }
                }
            }
            return self.revise(id, value, settled);
        }
        children(expr, |child| self.revise(id, child, settled));
        if let Expr::Op(Op::Call(f), arguments, _) = expr {
            for (parameter, argument) in arguments.iter().enumerate() {
                if self.locals[*f as usize][parameter] && !self.holds(id, argument) {
                    (self.locals[*f as usize][parameter], *settled) = (false, false);
                }
            }
        }
    }

    /// For an expression of function `id`.
    pub fn holds(&self, id: usize, expr: &Expr) -> bool {
        match expr {
            Expr::Const(value) => matches!(value, Const::Int(_)),
            Expr::Local(local) => self.locals[id].get(*local as usize) == Some(&true),
            Expr::Global(global) => self.cafs[*global as usize].is_some_and(|f| self.results[f]),
            Expr::Op(Op::Eval, operands, _) => self.holds(id, &operands[0]),
            Expr::Op(Op::Call(f), ..) => self.results[*f as usize],
            Expr::Op(op, ..) => matches!(op, Op::IntArith(_) | Op::IntNegate | Op::Abort),
            Expr::Block(_, value) | Expr::Delay(value, _) => self.holds(id, value),
            Expr::If(parts, _) => parts[1..].iter().all(|part| self.holds(id, part)),
            Expr::Case(_, alts, _) => alts.iter().all(|alt| self.holds(id, &alt.body)),
        }
    }
}

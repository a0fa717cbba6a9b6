//! `freeVars`

use super::{Excess, tree};
pub use llc_frontend::core::MAX_CAPTURES;
use llc_frontend::core::checked::{Definition, Expr, Variable};

/// Gives each lambda its free variables. It counts those of each `case` too, since the machines lift those as well.
pub fn free_variables(definition: &mut Definition) -> Result<(), Excess> {
    Finder { depths: tree::table(definition), open: Vec::new(), captures: 0 }.expr(&mut definition.body)
}

struct Finder {
    /// For each variable, how many lambdas and cases are round its binder.
    depths: Vec<usize>,
    /// What each of those round the expression in hand has been seen to mention from outside.
    open: Vec<Vec<Variable>>,
    captures: usize,
}

impl Finder {
    fn expr(&mut self, expr: &mut Expr) -> Result<(), Excess> {
        let is_case = matches!(expr, Expr::Case(..) | Expr::Match(..));
        let encloses = is_case || matches!(expr, Expr::Lambda(_));
        for variable in tree::binders(expr) {
            self.depths[*variable as usize] = self.open.len() + usize::from(encloses);
        }
        let mut parts = tree::parts(expr).into_iter();
        parts.by_ref().take(usize::from(is_case)).try_for_each(|scrutinee| self.expr(scrutinee))?;
        self.open.extend(encloses.then(Vec::new));
        for part in parts {
            self.expr(part)?;
        }
        match expr {
            Expr::Variable(variable) => self.mention(*variable),
            Expr::Lambda(lambda) => lambda.free = self.close()?,
            _ if is_case => _ = self.close()?,
            _ => {}
        }
        Ok(())
    }

    fn mention(&mut self, variable: Variable) {
        let is_free = self.depths[variable as usize] < self.open.len();
        if let Some(free) = self.open.last_mut().filter(|_| is_free) {
            free.push(variable);
        }
    }

    fn close(&mut self) -> Result<Vec<Variable>, Excess> {
        let mut free = self.open.pop().unwrap_or_default();
        free.sort_unstable();
        free.dedup();
        free.iter().for_each(|&variable| self.mention(variable));
        self.captures += free.len();
        if self.captures > MAX_CAPTURES { Err(Excess::Captures) } else { Ok(free) }
    }
}

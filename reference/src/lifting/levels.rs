//! `separateLams` and `addLevels`

use super::{Excess, tree};
use llc_frontend::core::checked::{Definition, Expr, Lambda, Variable};
use std::collections::BTreeSet;

/// That of a lambda's parameter, or of a name that a `case` binds, is the number of lambdas round it. That of an
/// expression is the highest among its free variables, and a local definition has that of its right side.
pub type Level = u32;

#[derive(Default)]
pub struct Levels {
    pub variables: Vec<Level>,
    pub body: Annotation,
}

/// The levels of an expression and of its [parts](tree::parts).
#[derive(Default)]
pub struct Annotation {
    pub level: Level,
    pub parts: Vec<Annotation>,
}

/// `f x y = e` becomes `f = \x. \y. e`, so that what needs only `x` can go between the two.
pub fn separate_lambdas(definition: &mut Definition) -> Result<(), Excess> {
    if definition.arity > 0 {
        let (name, span, body) =
            (format!("{:.60}.lambda", definition.name), definition.span, tree::take(&mut definition.body));
        let parameters = (0..std::mem::take(&mut definition.arity)).collect();
        definition.body = Expr::Lambda(Box::new(Lambda { name, span, parameters, free: Vec::new(), body }));
    }
    separate(&mut definition.body).map(drop)
}

/// Gives how many levels of nesting it has added.
fn separate(expr: &mut Expr) -> Result<usize, Excess> {
    let mut added = tree::parts(expr).into_iter().try_fold(0, |most, part| Ok(most.max(separate(part)?)))?;
    if let Expr::Lambda(lambda) = expr {
        added = Excess::check_nesting(added + lambda.parameters.len() - 1)?;
        for parameter in lambda.parameters.split_off(1).into_iter().rev() {
            let (name, body) = (lambda.name.clone(), tree::take(&mut lambda.body));
            let inner =
                Lambda { name, span: lambda.span, parameters: vec![parameter], free: Vec::new(), body };
            lambda.body = Expr::Lambda(Box::new(inner));
        }
    }
    Ok(added)
}

pub fn add_levels(definition: &mut Definition) -> Levels {
    let mut annotator = Annotator { levels: tree::table(definition) };
    let (body, _) = annotator.expr(&mut definition.body, 0);
    Levels { variables: annotator.levels, body }
}

/// Free variables, the highest level last.
type Free = BTreeSet<(Level, Variable)>;

struct Annotator {
    levels: Vec<Level>,
}

impl Annotator {
    /// `depth` is the number of lambdas round it.
    fn expr(&mut self, expr: &mut Expr, depth: Level) -> (Annotation, Free) {
        let (mut parts, mut free) = (Vec::new(), Free::new());
        let depth = depth + Level::from(matches!(expr, Expr::Lambda(_)));
        let bound: Vec<Variable> = tree::binders(expr).into_iter().map(|variable| *variable).collect();
        bound.iter().for_each(|&variable| self.levels[variable as usize] = depth);
        match expr {
            Expr::Variable(variable) => _ = free.insert((self.levels[*variable as usize], *variable)),
            Expr::Let { recursive, bindings, body } => {
                for group in bindings.chunk_by_mut(|_, _| *recursive) {
                    merge(&mut free, self.group(group, depth, &mut parts));
                }
                self.part(body, depth, &mut parts, &mut free);
            }
            _ => tree::parts(expr).into_iter().for_each(|part| self.part(part, depth, &mut parts, &mut free)),
        }
        self.remove(&mut free, bound.into_iter());
        (Annotation { level: highest(&free), parts }, free)
    }

    /// In their own right sides, the names of a `letrec` keep the level of their place, since theirs is not known yet.
    fn group(&mut self, group: &mut [(Variable, Expr)], depth: Level, parts: &mut Vec<Annotation>) -> Free {
        let mut free = Free::new();
        group.iter_mut().for_each(|(_, right_side)| self.part(right_side, depth, parts, &mut free));
        self.remove(&mut free, group.iter().map(|(name, _)| *name));
        group.iter().for_each(|(name, _)| self.levels[*name as usize] = highest(&free));
        free
    }

    fn part(&mut self, part: &mut Expr, depth: Level, parts: &mut Vec<Annotation>, free: &mut Free) {
        let (annotation, more) = self.expr(part, depth);
        parts.push(annotation);
        merge(free, more);
    }

    fn remove(&self, free: &mut Free, bound: impl Iterator<Item = Variable>) {
        bound.for_each(|variable| _ = free.remove(&(self.levels[variable as usize], variable)));
    }
}

fn highest(free: &Free) -> Level {
    free.last().map_or(0, |&(level, _)| level)
}

/// The smaller set goes into the larger, which keeps the whole pass near linear.
fn merge(free: &mut Free, mut more: Free) {
    if more.len() > free.len() {
        std::mem::swap(free, &mut more);
    }
    free.extend(more);
}

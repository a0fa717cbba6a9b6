//! `abstract` and `abstractJ`. After either, each lambda is the right side of a local definition, and mentions no
//! variable from outside but those of such definitions.

use super::free::MAX_CAPTURES;
use super::{Excess, tree};
use llc_frontend::Span;
use llc_frontend::core::checked::{Definition, Expr, Lambda, Variable};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

pub fn simple(definition: &mut Definition) -> Result<(), Excess> {
    Abstraction::new(&mut definition.variables, false).expr(&mut definition.body)
}

pub fn johnsson(definition: &mut Definition) -> Result<(), Excess> {
    Abstraction::new(&mut definition.variables, true).expr(&mut definition.body)
}

struct Abstraction<'d> {
    variables: &'d mut Vec<Span>,
    is_johnsson: bool,
    /// The extra parameters of each local function, and the place of its name.
    functions: FxHashMap<Variable, (Rc<[Variable]>, Span)>,
    /// How many variables those functions have added to the definition.
    added: usize,
}

impl Abstraction<'_> {
    fn new(variables: &mut Vec<Span>, is_johnsson: bool) -> Abstraction<'_> {
        Abstraction { variables, is_johnsson, functions: FxHashMap::default(), added: 0 }
    }

    fn expr(&mut self, expr: &mut Expr) -> Result<(), Excess> {
        match expr {
            Expr::Lambda(_) => self.lambda(expr),
            Expr::Variable(variable) => self.mention(*variable, expr),
            Expr::Let { recursive, bindings, body } if self.is_johnsson => {
                for group in bindings.chunk_by_mut(|_, _| *recursive) {
                    self.local_functions(group)?;
                }
                self.expr(body)
            }
            _ => tree::parts(expr).into_iter().try_for_each(|part| self.expr(part)),
        }
    }

    /// `\y. e` becomes `(let sc = \x y. e in sc) x`, where `x` is free in it.
    fn lambda(&mut self, expr: &mut Expr) -> Result<(), Excess> {
        let Expr::Lambda(lambda) = expr else { unreachable!("this is for lambdas") };
        let (extra, span) = (self.actually_free(lambda.free.iter().copied())?, lambda.span);
        self.close(lambda, &extra)?;
        *expr = tree::applied(tree::named(tree::fresh(self.variables), tree::take(expr)), &extra, span);
        Ok(())
    }

    /// The functions of a `letrec` all take what is free in any of them, so that they can call one another.
    fn local_functions(&mut self, group: &mut [(Variable, Expr)]) -> Result<(), Excess> {
        let functions = || {
            group
                .iter()
                .filter_map(|(name, it)| if let Expr::Lambda(it) = it { Some((*name, it)) } else { None })
        };
        let names: FxHashSet<Variable> = functions().map(|(name, _)| name).collect();
        let free = functions().flat_map(|(_, lambda)| &lambda.free).copied();
        let extra = self.actually_free(free.filter(|variable| !names.contains(variable)))?;
        self.functions.extend(functions().map(|(name, lambda)| (name, (extra.clone(), lambda.span))));
        self.count(names.len() * extra.len())?;
        group.iter_mut().try_for_each(|(_, right_side)| match right_side {
            Expr::Lambda(lambda) => self.close(lambda, &extra),
            value => self.expr(value),
        })
    }

    /// A local function `g` becomes `g x`, where `x` is its extra parameter.
    fn mention(&mut self, variable: Variable, expr: &mut Expr) -> Result<(), Excess> {
        let Some((extra, span)) = self.functions.get(&variable) else { return Ok(()) };
        *expr = tree::applied(Expr::Variable(variable), extra, *span);
        self.count(extra.len())
    }

    /// A local function will be a supercombinator, so what is needed in its stead is its extra parameters.
    fn actually_free(&mut self, free: impl Iterator<Item = Variable>) -> Result<Rc<[Variable]>, Excess> {
        let mut actual = Vec::new();
        for variable in free {
            match self.functions.get(&variable) {
                Some((extra, _)) => {
                    actual.extend_from_slice(extra);
                    self.count(extra.len())?;
                }
                None => actual.push(variable),
            }
        }
        actual.sort_unstable();
        actual.dedup();
        Ok(actual.into())
    }

    fn close(&mut self, lambda: &mut Lambda, extra: &[Variable]) -> Result<(), Excess> {
        lambda.parameters.splice(0..0, extra.iter().copied());
        lambda.free.clear();
        self.expr(&mut lambda.body)
    }

    fn count(&mut self, added: usize) -> Result<(), Excess> {
        self.added += added;
        if self.added > MAX_CAPTURES { Err(Excess::Captures) } else { Ok(()) }
    }
}

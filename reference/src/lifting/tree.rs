//! Ways into an expression, and small pieces of one, for all the passes.

use llc_frontend::Span;
use llc_frontend::core::checked::{Definition, Expr, Pattern, Variable};

/// The expressions straight inside one, in the order of the text.
pub fn parts(expr: &mut Expr) -> Vec<&mut Expr> {
    use std::iter::once;
    match expr {
        Expr::Number(_) | Expr::Variable(_) | Expr::Global(_) | Expr::Builtin(..) => Vec::new(),
        Expr::Apply(head, arguments, _) => once(&mut **head).chain(arguments).collect(),
        Expr::Chain(first, links) => {
            once(&mut **first).chain(links.iter_mut().map(|link| &mut link.2)).collect()
        }
        Expr::Let { bindings, body, .. } => {
            bindings.iter_mut().map(|it| &mut it.1).chain([&mut **body]).collect()
        }
        Expr::Case(scrutinee, all, _) => {
            once(&mut **scrutinee).chain(all.iter_mut().map(|it| &mut it.body)).collect()
        }
        Expr::Match(scrutinee, all, _) => {
            once(&mut **scrutinee).chain(all.iter_mut().map(|it| &mut it.body)).collect()
        }
        Expr::Lambda(lambda) => vec![&mut lambda.body],
    }
}

/// The variables that an expression itself binds.
pub fn binders(expr: &mut Expr) -> Vec<&mut Variable> {
    match expr {
        Expr::Let { bindings, .. } => bindings.iter_mut().map(|it| &mut it.0).collect(),
        Expr::Case(_, alternatives, _) => alternatives.iter_mut().flat_map(|it| &mut it.binders).collect(),
        Expr::Lambda(lambda) => lambda.parameters.iter_mut().collect(),
        Expr::Match(_, clauses, _) => {
            let (mut variables, mut pending) =
                (Vec::new(), Vec::from_iter(clauses.iter_mut().map(|it| &mut it.pattern)));
            while let Some(pattern) = pending.pop() {
                match pattern {
                    Pattern::Variable(variable) => variables.push(variable),
                    Pattern::Constructor(_, fields, _) => pending.extend(fields),
                    Pattern::Any | Pattern::Number(_) => {}
                }
            }
            variables
        }
        _ => Vec::new(),
    }
}

/// Visits every expression, each before its parts.
pub fn visit(expr: &mut Expr, mut visitor: impl FnMut(&mut Expr)) {
    let mut pending = vec![expr];
    while let Some(expr) = pending.pop() {
        visitor(expr);
        pending.extend(parts(expr).into_iter().rev());
    }
}

/// Leaves a number in its place.
pub fn take(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, Expr::Number(0))
}

/// `let variable = value in variable`
pub fn named(variable: Variable, value: Expr) -> Expr {
    Expr::Let {
        recursive: false,
        bindings: vec![(variable, value)],
        body: Box::new(Expr::Variable(variable)),
    }
}

pub fn applied(function: Expr, variables: &[Variable], span: Span) -> Expr {
    if variables.is_empty() {
        return function;
    }
    Expr::Apply(Box::new(function), variables.iter().copied().map(Expr::Variable).collect(), span)
}

/// Adds a variable, which has no name in the source, to those of a definition.
pub fn fresh(variables: &mut Vec<Span>) -> Variable {
    variables.push(Span::NONE);
    variables.len() as Variable - 1
}

/// An entry for each variable of a definition.
pub fn table<T: Clone + Default>(definition: &Definition) -> Vec<T> {
    vec![T::default(); definition.variables.len()]
}

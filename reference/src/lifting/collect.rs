//! `collectSCs`

use super::{Excess, Lifting, free, tree};
use llc_frontend::Span;
use llc_frontend::core::checked::{Definition, Expr, Variable};
use rustc_hash::FxHashMap;

/// Moves each lambda, which is closed and has a name by now, to the top level.
pub fn collect_supercombinators(lifting: &mut Lifting, index: usize) -> Result<(), Excess> {
    let (first_new, mut lambdas) = (lifting.program.definitions.len(), Vec::new());
    extract_lambdas(&mut lifting.program.definitions[index].body, &mut lambdas);
    if lambdas.is_empty() {
        return Ok(());
    }
    lambdas.sort_by_key(|(_, it)| if let Expr::Lambda(lambda) = it { lambda.span.start } else { 0 });
    let parameters = Vec::from_iter(0..lifting.program.definitions[index].arity);
    promote(lifting, index, &parameters, lambdas);
    // The variables that were added may be too many for the cases that they pass through.
    let (old, new) = lifting.program.definitions.split_at_mut(first_new);
    new.iter_mut().chain([&mut old[index]]).try_for_each(free::free_variables)
}

fn extract_lambdas(expr: &mut Expr, lambdas: &mut Vec<(Variable, Expr)>) {
    tree::parts(expr).into_iter().for_each(|part| extract_lambdas(part, lambdas));
    if let Expr::Let { bindings, body, .. } = expr {
        lambdas.extend(bindings.extract_if(.., |(_, value)| matches!(value, Expr::Lambda(_))));
        if bindings.is_empty() {
            *expr = tree::take(body);
        }
    }
}

/// Makes top-level definitions of local ones that have been taken out of the definition `index`. They must mention
/// none of its variables but one another. That definition is left with these `parameters`.
pub fn promote(
    Lifting { program, source, .. }: &mut Lifting,
    index: usize,
    parameters: &[Variable],
    bindings: Vec<(Variable, Expr)>,
) {
    let numbers = program.definitions.len() as u32..;
    let globals: FxHashMap<Variable, u32> =
        bindings.iter().map(|(variable, _)| *variable).zip(numbers).collect();
    let origin = &mut program.definitions[index];
    let part_of = origin.part_of.or(Some(index as u32));
    let definition = |(variable, value): (Variable, Expr)| {
        let (name, span, parameters, body) = match value {
            Expr::Lambda(lambda) => (lambda.name, lambda.span, lambda.parameters, lambda.body),
            value => {
                let place = origin.variables[variable as usize];
                let name = format!("{:.60}.{:.60}", origin.name, source.get(place.range()).unwrap_or("v"));
                (name, if place == Span::NONE { origin.span } else { place }, Vec::new(), value)
            }
        };
        let (body, variables) = renumber(&parameters, body, &origin.variables, &globals);
        Definition { name, span, part_of, arity: parameters.len() as u32, variables, body, prelude: None }
    };
    let mut new: Vec<Definition> = bindings.into_iter().map(definition).collect();
    (origin.body, origin.variables) =
        renumber(parameters, tree::take(&mut origin.body), &origin.variables, &globals);
    origin.arity = parameters.len() as u32;
    program.definitions.append(&mut new);
}

fn substitute(expr: &mut Expr, globals: &FxHashMap<Variable, u32>) {
    if let Expr::Variable(variable) = expr
        && let Some(&global) = globals.get(variable)
    {
        *expr = Expr::Global(global);
    }
}

/// A definition's variables count from 0, with its parameters first. Gives the body, and their names.
fn renumber(
    parameters: &[Variable],
    mut body: Expr,
    names: &[Span],
    globals: &FxHashMap<Variable, u32>,
) -> (Expr, Vec<Span>) {
    let (mut numbers, mut variables) = (FxHashMap::default(), Vec::new());
    let mut number = |old: Variable| {
        *numbers.entry(old).or_insert_with(|| {
            variables.push(names[old as usize]);
            variables.len() as Variable - 1
        })
    };
    parameters.iter().for_each(|&parameter| _ = number(parameter));
    tree::visit(&mut body, |expr| {
        substitute(expr, globals);
        tree::binders(expr).into_iter().for_each(|variable| *variable = number(*variable));
        if let Expr::Variable(variable) = expr {
            *variable = number(*variable);
        }
    });
    (body, variables)
}

//! `evaluated-parameters`: callers evaluate the variables that they pass for strict parameters. A parameter that
//! then never gets a thunk needs no `eval`, and native code can keep it unboxed.

use super::strictness::Need;
use crate::optimise::anf::{Atom, Block, Step, Term, Var, name};
use crate::optimise::module::Module;
use llc_frontend::ir::{FuncId, Op};

/// For each function, the fewest arguments that a closure of it holds. Unknown callers supply the others.
fn known_arguments(module: &Module, live: &[FuncId]) -> Vec<u32> {
    let mut known: Vec<u32> = module.functions.iter().map(|function| function.arity).collect();
    for &id in live {
        module[id].body.block.walk(&mut |_, term| {
            if let Term::Op(Op::Closure(f), held, _) = term {
                known[*f as usize] = known[*f as usize].min(held.len() as u32);
            }
            for atom in term.atoms() {
                if let Atom::Function(f) = atom {
                    known[*f as usize] = 0;
                }
            }
        });
    }
    known
}

pub fn evaluate_arguments(module: &mut Module, live: &[FuncId]) {
    let known = known_arguments(module, live);
    let mut strict = vec![Vec::new(); known.len()];
    for &id in live.iter().filter(|id| known[**id as usize] == module[**id].arity) {
        let function = &module[id];
        // Forcing a list sooner than the function does could keep alive another that it consumes first.
        let is_safe = |(parameter, need): &&(Var, Need)| match need {
            Need::Returned => false,
            Need::Early => true,
            Need::Late => !function.summary.parameters[*parameter as usize].matched,
        };
        strict[id as usize] =
            function.signature.needs.iter().rev().filter(is_safe).map(|(var, _)| *var).collect();
    }
    for &id in live {
        let body = &mut module[id].body;
        insert_evals(&mut body.block, &strict, &mut body.vars);
    }
}

/// `simplify` then passes the values on, and drops the `eval`s of what was a value already.
fn insert_evals(block: &mut Block, strict: &[Vec<Var>], vars: &mut u32) {
    block.blocks_mut().for_each(|inner| insert_evals(inner, strict, vars));
    let old = std::mem::take(&mut block.steps);
    let mut prepare = |term: &mut Term, steps: &mut _| {
        let Term::Op(Op::Call(f), arguments, site) = term else { return };
        for parameter in &strict[*f as usize] {
            let argument = &mut arguments[*parameter as usize];
            *argument = name(Term::Op(Op::Eval, vec![*argument], *site), steps, vars);
        }
    };
    for mut step in old {
        step.terms_mut().for_each(|term| prepare(term, &mut block.steps));
        block.steps.push_back(step);
    }
    prepare(&mut block.tail, &mut block.steps);
}

/// Assumes that no parameter gets a thunk, and follows the thunks that some do get.
pub fn infer(module: &mut Module, live: &[FuncId]) {
    let known = known_arguments(module, live);
    // For each parameter, those that it is passed to.
    let mut flows: Vec<Vec<Vec<(FuncId, Var)>>> = vec![Vec::new(); known.len()];
    let mut lazy: Vec<(FuncId, Var)> = Vec::new();
    for &id in live {
        let function = &module[id];
        let own = &mut flows[id as usize];
        own.resize(function.arity as usize, Vec::new());
        lazy.extend((known[id as usize]..function.arity).map(|parameter| (id, parameter)));
        let values = values(&function.body.block, function.body.vars);
        function.body.block.walk(&mut |_, term| {
            let Term::Op(Op::Call(f) | Op::Closure(f), arguments, _) = term else { return };
            for (argument, parameter) in arguments.iter().zip(0..) {
                match *argument {
                    Atom::Var(var) if var < function.arity => own[var as usize].push((*f, parameter)),
                    Atom::Var(var) if values[var as usize] => {}
                    _ => lazy.extend((!argument.is_constant()).then_some((*f, parameter))),
                }
            }
        });
    }
    let mut is_lazy: Vec<Vec<bool>> =
        module.functions.iter().map(|f| vec![false; f.arity as usize]).collect();
    while let Some((f, parameter)) = lazy.pop() {
        if !std::mem::replace(&mut is_lazy[f as usize][parameter as usize], true) {
            lazy.extend(flows[f as usize].get(parameter as usize).into_iter().flatten());
        }
    }
    for &id in live {
        let parameters = (0..).zip(&is_lazy[id as usize]).filter(|(_, is_lazy)| !**is_lazy);
        module[id].evaluated = parameters.map(|(parameter, _)| parameter).collect();
    }
}

/// For each variable, whether a plain `let` binds it to something other than a suspension.
fn values(block: &Block, vars: u32) -> Vec<bool> {
    fn mark(block: &Block, values: &mut [bool]) {
        for step in &block.steps {
            if let Step::Let(var, term) = step {
                values[*var as usize] = !matches!(term, Term::Delay(..));
            }
            step.bindings().flat_map(|(_, term)| term.blocks()).for_each(|inner| mark(inner, values));
        }
        block.tail.blocks().for_each(|inner| mark(inner, values));
    }
    let mut values = vec![false; vars as usize];
    mark(block, &mut values);
    values
}

//! `share-constants`: data that needs no variables, such as a literal list, is built once, as a CAF. Nothing that
//! computes is shared in this way, since its result could be large.

use crate::optimise::anf::{Atom, Block, Body, Step, Steps, Term, Var, name};
use crate::optimise::module::Module;
use llc_frontend::ir::{FuncId, Op};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// Fewer nodes are built as quickly as they are fetched.
const MIN_NODES: usize = 3;

pub fn run(module: &mut Module, id: FuncId, body: &mut Body) -> bool {
    if module[id].caf.is_none() && !module.options.shares_cafs {
        share(module, id, &body.uses(), &mut body.block, &mut body.vars);
    }
    false
}

fn share(module: &mut Module, id: FuncId, uses: &[u32], block: &mut Block, vars: &mut u32) {
    block.blocks_mut().for_each(|inner| share(module, id, uses, inner, vars));
    if matches!(block.tail, Term::Op(Op::Pack(_), ..)) {
        block.tail = Term::Atom(name(std::mem::take(&mut block.tail), &mut block.steps, vars));
    }
    let mut steps: Vec<Option<Step>> = block.steps.drain(..).map(Some).collect();
    for mut nodes in constants(&steps, uses).into_values().filter(|nodes| nodes.len() >= MIN_NODES) {
        nodes.sort_unstable();
        let (mut own, mut own_vars, mut names) = (Steps::new(), 0, FxHashMap::default());
        for &index in &nodes {
            let Some(Step::Let(var, Term::Op(op, mut fields, site))) = steps[index].take() else { continue };
            fields.iter_mut().for_each(|field| *field = *names.get(field).unwrap_or(field));
            let node = Term::Op(op, fields, site);
            if Some(&index) != nodes.last() {
                names.insert(Atom::Var(var), name(node, &mut own, &mut own_vars));
                continue;
            }
            let body = Body { block: Block { steps: std::mem::take(&mut own), tail: node }, vars: own_vars };
            let global = module.add_caf(id, module[id].span, body).1;
            steps[index] = Some(Step::Let(var, Term::Op(Op::Eval, vec![global], site)));
        }
    }
    block.steps = steps.into_iter().flatten().collect();
}

/// Each largest constant, with the indexes of the steps that build it and its parts.
fn constants(steps: &[Option<Step>], uses: &[u32]) -> BTreeMap<Var, Vec<usize>> {
    let mut found: BTreeMap<Var, Vec<usize>> = BTreeMap::new();
    for (index, step) in steps.iter().enumerate() {
        let Some(Step::Let(var, Term::Op(Op::Pack(_), fields, _))) = step else { continue };
        let is_part = |var: Var| uses[var as usize] == 1 && found.contains_key(&var);
        if fields.iter().all(|field| field.is_constant() || field.var().is_some_and(is_part)) {
            let mut nodes = vec![index];
            for mut part in fields.iter().filter_map(|field| found.remove(&field.var()?)) {
                // Copying the shorter of the two keeps a long list from taking quadratic time.
                if part.len() > nodes.len() {
                    std::mem::swap(&mut part, &mut nodes);
                }
                nodes.append(&mut part);
            }
            found.insert(*var, nodes);
        }
    }
    found
}

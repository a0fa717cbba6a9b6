//! CAFs whose values are known: numbers, dictionaries, and functions such as the parsers of a grammar.
//!
//! `split-cafs` gives each part of a dictionary or a function a CAF of its own. The parts stay shared, and any code
//! can name them.

use crate::optimise::anf::{Atom, Block, Body, Step, Term};
use crate::optimise::module::{Function, Module};
use crate::optimise::summary::{self, Shape, holds_function};
use llc_frontend::ir::{FuncId, Op};
use rustc_hash::FxHashMap;
use std::rc::Rc;

const MAX_PARTS: usize = 64;
/// Each part starts with as many variables as the whole.
const MAX_VARS: u32 = 2000;

#[derive(Clone, Debug, Default)]
pub enum Static {
    #[default]
    Unknown,
    Constant(Atom),
    /// Its fields need no variables. A dictionary holds a function.
    Data {
        tag: u32,
        fields: Rc<[Atom]>,
        is_dictionary: bool,
    },
    /// Its function is cheap.
    Function,
}

/// Records what a function's body tells of the CAF that it computes, if it computes one.
pub fn note_value(module: &mut Module, id: FuncId) {
    let Function { caf: Some(global), body: Body { block, .. }, summary, .. } = &module[id] else { return };
    let (global, is_plain) = (*global, block.steps.is_empty());
    module.globals[global as usize].value = match &block.tail {
        Term::Atom(atom) if is_plain && atom.is_constant() => Static::Constant(*atom),
        Term::Op(Op::Pack(tag), fields, _) if is_plain => Static::Data {
            tag: *tag,
            fields: fields[..].into(),
            is_dictionary: fields.iter().any(|field| holds_function(*field, module)),
        },
        _ if summary.cheap => Static::Function,
        _ => Static::Unknown,
    };
}

pub fn split(module: &mut Module, id: FuncId, body: &mut Body) -> bool {
    let Block { steps, tail } = &mut body.block;
    let is_small = (1..=MAX_PARTS).contains(&steps.len()) && body.vars <= MAX_VARS;
    let may_split = module[id].caf.is_some() && !module.options.shares_cafs;
    if !may_split || !is_small || !steps.iter().all(Step::allocates) || module.allowance == 0 {
        return false;
    }
    let is_functional = |term: &Term| match Shape::of(term, module) {
        Some((Shape::Data(_), fields)) => fields.iter().any(|field| holds_function(*field, module)),
        other => other.is_some(),
    };
    let is_wanted = match &*tail {
        Term::Op(Op::Call(f), ..) => module[*f].summary.cheap,
        Term::Op(Op::Pack(_), ..) => {
            is_functional(tail) || steps.iter().flat_map(Step::bindings).any(|(_, term)| is_functional(term))
        }
        other => is_functional(other),
    };
    if !is_wanted {
        return false;
    }
    let mut parts = FxHashMap::default();
    for step in std::mem::take(steps) {
        let Step::Let(var, mut term) = step else { continue };
        substitute(&mut term, &parts);
        let (span, block) = match term {
            Term::Delay(block, site) => (site.span, *block),
            value => (module[id].span, value.into()),
        };
        let (part, global) = module.add_caf(id, span, Body { block, vars: body.vars });
        module.pending.push_back((part, None));
        module.allowance = module.allowance.saturating_sub(module[part].size);
        summary::infer(module, &[part]);
        parts.insert(Atom::Var(var), global);
    }
    substitute(tail, &parts);
    true
}

fn substitute(term: &mut Term, parts: &FxHashMap<Atom, Atom>) {
    term.atoms_mut().iter_mut().for_each(|atom| *atom = *parts.get(atom).unwrap_or(atom));
    term.blocks_mut().flat_map(Block::terms_mut).for_each(|inner| substitute(inner, parts));
}

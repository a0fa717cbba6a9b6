//! The data that functions build as their results.
//!
//! `force-results`: where a caller is sure to evaluate fields of a result, it calls a copy that evaluates them
//! instead of suspending them. The copy may then be strict in more, such as the state that it threads. `strictness`
//! finds these calls. The caller keeps its own `eval`s, so a copy is free to leave any field as it is.

use super::selectors::selection;
use crate::optimise::anf::{Atom, Block, Term, name};
use crate::optimise::copies::{Recipe, request};
use crate::optimise::module::Module;
use llc_frontend::ir::{FuncId, Op};

const MAX_CONSTRUCTORS: usize = 8;
const MAX_COPIES: usize = 4;

/// A set of fields, a bit for each.
pub type Fields = u8;

/// A constructor with fields that a function may give.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Constructor {
    pub tag: u32,
    pub arity: usize,
    /// Those that may be thunks which are worth saving.
    pub lazy: Fields,
    /// A field suspends the function's recursion, as the tail of a stream does.
    pub is_recursive: bool,
}

/// If the result has this tag, these of its fields are evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Demand {
    pub tag: u32,
    pub fields: Fields,
}

#[derive(Clone, Copy, PartialEq)]
enum Field {
    /// It is a value, or a selector, which could keep much alive if it were evaluated early.
    Left,
    Lazy,
    Recursive,
}

fn classify(module: &Module, id: FuncId, block: &Block, vars: u32) -> Vec<Field> {
    let mut fields = vec![Field::Lazy; vars as usize];
    block.walk(&mut |var, term| {
        let Some(var) = var else { return };
        fields[var as usize] = match term {
            Term::Delay(body, _) if module.ends_in_group_of(id, &body.tail) => Field::Recursive,
            Term::Delay(..) if selection(term).is_none() => Field::Lazy,
            _ => Field::Left,
        };
    });
    fields
}

fn those(atoms: &[Atom], fields: &[Field], wanted: Field) -> Fields {
    let is_wanted = |atom: &Atom| atom.var().is_some_and(|var| fields.get(var as usize) == Some(&wanted));
    (0..Fields::BITS).zip(atoms).filter(|(_, atom)| is_wanted(atom)).map(|(index, _)| 1 << index).sum()
}

/// Adds to the constructors in a function's summary, and tells whether that changed them.
pub fn note_constructors(module: &mut Module, id: FuncId) -> bool {
    let function = &module[id];
    let fields = classify(module, id, &function.body.block, function.body.vars);
    let mut all = function.summary.constructors.clone();
    let mut add =
        |new: Constructor| match all.iter().position(|old| (old.tag, old.arity) == (new.tag, new.arity)) {
            Some(index) => {
                all[index].lazy |= new.lazy;
                all[index].is_recursive |= new.is_recursive;
            }
            None => all.extend((all.len() < MAX_CONSTRUCTORS).then_some(new)),
        };
    function.body.block.tail.all_leaves(&mut |leaf| {
        match leaf {
            Term::Op(Op::Pack(tag), atoms, _) => add(Constructor {
                tag: *tag,
                arity: atoms.len(),
                lazy: those(atoms, &fields, Field::Lazy),
                is_recursive: those(atoms, &fields, Field::Recursive) != 0,
            }),
            Term::Op(Op::Call(f), ..) => module[*f].summary.constructors.iter().copied().for_each(&mut add),
            _ => {}
        }
        true
    });
    let changed = all != function.summary.constructors;
    module[id].summary.constructors = all;
    changed
}

/// The function that `f` is a forcing copy of, or `f`, and all that is worth demanding of that one.
fn total(module: &Module, f: FuncId, demand: Demand) -> Option<(FuncId, Demand)> {
    let (model, already) = match module[f].forces {
        Some((model, own)) if own.tag == demand.tag => (model, own.fields),
        Some(_) => return None,
        None => (f, 0),
    };
    let mut constructors = module[f].summary.constructors.iter();
    let worthwhile = constructors.find(|made| made.tag == demand.tag).filter(|made| !made.is_recursive)?.lazy;
    let fields = already | demand.fields & worthwhile;
    (fields != already).then_some((model, Demand { fields, ..demand }))
}

/// Of the copies that there are, the one that can stand for `f` under this demand and evaluates most.
pub fn best_copy(module: &Module, f: FuncId, demand: Demand) -> FuncId {
    let Some((model, demand)) = total(module, f, demand) else { return f };
    let forced = |copy: &FuncId| module[*copy].forces.map(|(_, own)| own).filter(|own| own.tag == demand.tag);
    let fits = |copy: &FuncId| forced(copy).is_some_and(|own| own.fields & !demand.fields == 0);
    let copies = module[model].forcing_copies.iter().copied().filter(fits).chain([f]);
    copies.max_by_key(|copy| forced(copy).map_or(0, |own| own.fields.count_ones())).unwrap_or(f)
}

/// The same, but asks for a new copy if none evaluates all that it could.
pub fn forcing_copy(module: &mut Module, asker: FuncId, f: FuncId, demand: Demand) -> FuncId {
    if let Some((model, demand)) = total(module, f, demand)
        && module[model].forcing_copies.len() < MAX_COPIES
        && let Some(copy) = request(module, asker, Recipe::Forcing(model, demand))
        && module[copy].forces.replace((model, demand)).is_none()
    {
        module[copy].signature = module[f].signature.clone();
        module[model].forcing_copies.push(copy);
    }
    best_copy(module, f, demand)
}

/// Turns the code of the model into that of its copy `id`.
pub fn force(module: &mut Module, id: FuncId, block: &mut Block, demand: Demand, vars: &mut u32) {
    let fields = classify(module, id, block, *vars);
    block.for_each_end(&mut |end| match &mut end.tail {
        Term::Op(Op::Pack(tag), atoms, site) if *tag == demand.tag => {
            let forced = those(atoms, &fields, Field::Lazy) & demand.fields;
            for (_, atom) in (0..Fields::BITS).zip(atoms).filter(|(index, _)| forced >> index & 1 == 1) {
                *atom = name(Term::Op(Op::Eval, vec![*atom], *site), &mut end.steps, vars);
            }
        }
        Term::Op(Op::Call(f), ..) => *f = forcing_copy(module, id, *f, demand),
        _ => {}
    });
}

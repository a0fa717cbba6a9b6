//! `matched-fields`: after a match on `v`, `v.name` is the match's binder.
//!
//! That must not cost an update in place. The VM moves a field out and back in only if it is read and replaced by the
//! same name, and it shares the live parts of what a callee may keep. So a value is left alone if it or one that holds
//! it is replaced in, and from where it is passed to a function.

use crate::optimise::anf::{Atom, Block, Body, PRODUCT, Step, Term, Var};
use crate::optimise::module::Module;
use llc_frontend::ir::{Const, FuncId, Op};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn run(module: &mut Module, _: FuncId, body: &mut Body) -> bool {
    if body.block.all(&mut |term| !matches!(term, Term::Branch(branch) if !branch.is_if)) {
        return false;
    }
    let mut reader = Reader {
        module,
        replaced: replaced(&body.block),
        matched: FxHashMap::default(),
        binders: FxHashMap::default(),
    };
    reader.block(&mut body.block);
    !reader.binders.is_empty()
}

/// The targets of updates, and their parts.
fn replaced(block: &Block) -> FxHashSet<Atom> {
    let mut found = FxHashSet::default();
    block.walk(&mut |_, term| {
        found.extend(matches!(term, Term::Op(Op::Replace, ..)).then(|| term.atoms()[0]))
    });
    block.walk(&mut |var, term| match term {
        Term::Op(Op::Index, operands, _) if found.contains(&operands[0]) => found.extend(var.map(Atom::Var)),
        Term::Branch(branch) if found.contains(&branch.subject) => {
            found.extend(branch.arms.iter().flat_map(|arm| &arm.binders).copied().map(Atom::Var));
        }
        // It may be the local that an update is assigned to.
        Term::Op(Op::GetCell, ..) => found.extend(var.map(Atom::Var)),
        _ => {}
    });
    found
}

struct Reader<'a> {
    module: &'a Module,
    replaced: FxHashSet<Atom>,
    /// The tag and the binders of each value that has been matched on the way here.
    matched: FxHashMap<Atom, (u32, Vec<Var>)>,
    /// What stands for the reads that have gone.
    binders: FxHashMap<Atom, Atom>,
}

impl Reader<'_> {
    fn block(&mut self, block: &mut Block) {
        block.steps.retain_mut(|step| {
            let Step::Let(var, term) = step else { return true };
            self.term(term);
            let Term::Atom(binder) = term else { return true };
            self.binders.insert(Atom::Var(*var), *binder);
            false
        });
        self.term(&mut block.tail);
    }

    fn term(&mut self, term: &mut Term) {
        term.atoms_mut().iter_mut().for_each(|atom| *atom = *self.binders.get(atom).unwrap_or(atom));
        match term {
            Term::Op(Op::Index, operands, _) if let Some(binder) = self.binder(operands[0], operands[1]) => {
                *term = Term::Atom(Atom::Var(binder));
            }
            Term::Op(Op::Call(_) | Op::Apply | Op::Native(_), operands, _) => {
                operands.iter().for_each(|operand| _ = self.matched.remove(operand));
            }
            Term::Branch(branch) => {
                let is_readable = !branch.is_if && !self.replaced.contains(&branch.subject);
                for arm in &mut branch.arms {
                    if let Some(tag) = arm.tag.filter(|tag| is_readable && *tag != PRODUCT) {
                        self.matched.insert(branch.subject, (tag, arm.binders.clone()));
                    }
                    self.block(&mut arm.body);
                    self.matched.remove(&branch.subject);
                }
                branch.points.iter_mut().for_each(|point| self.block(&mut point.body));
            }
            _ => {}
        }
    }

    fn binder(&self, value: Atom, index: Atom) -> Option<Var> {
        let (Const::Field(name), (tag, binders)) = (index.constant()?, self.matched.get(&value)?) else {
            return None;
        };
        binders.get(self.module.constructors.get(*tag)?.position(&self.module.names[name as usize])?).copied()
    }
}

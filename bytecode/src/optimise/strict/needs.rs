//! Finds the functions that can give nothing. After a call of any other, `simplify` drops the test for that.

use crate::optimise::anf::{Atom, Block, Step, Term};
use crate::optimise::module::Module;
use llc_frontend::ir::{Const, FuncId, Op};
use rustc_hash::FxHashMap;

/// A member of the group gives nothing by itself, or through a call of another in tail position. Tells whether
/// fewer do than was thought.
pub fn infer(module: &mut Module, group: &[FuncId]) -> bool {
    let count = |module: &Module| group.iter().filter(|id| module[**id].may_give_nothing).count();
    let before = count(module);
    let (mut callers, mut quiet): (FxHashMap<FuncId, Vec<FuncId>>, _) = (FxHashMap::default(), Vec::new());
    for &id in group {
        let body = &module[id].body;
        let values = vec![Value::Sure; body.vars as usize];
        let mut search = Search { module, group: module[id].group, values, tail_calls: Vec::new() };
        if search.block(&body.block, true) == Value::Doubtful {
            quiet.push(id);
        }
        search.tail_calls.into_iter().for_each(|callee| callers.entry(callee).or_default().push(id));
    }
    group.iter().for_each(|&id| module[id].may_give_nothing = false);
    while let Some(id) = quiet.pop() {
        module[id].may_give_nothing = true;
        quiet.extend(callers.remove(&id).unwrap_or_default());
    }
    count(module) < before
}

#[derive(Clone, Copy, PartialEq)]
enum Value {
    Sure,
    Closure(FuncId),
    /// It may be nothing.
    Doubtful,
}

impl Value {
    fn doubtful_if(is_doubtful: bool) -> Value {
        if is_doubtful { Value::Doubtful } else { Value::Sure }
    }
}

struct Search<'a> {
    module: &'a Module,
    group: FuncId,
    /// For each variable. A label stands for all of its point's parameters.
    values: Vec<Value>,
    /// Those of members of the group.
    tail_calls: Vec<FuncId>,
}

impl Search<'_> {
    fn block(&mut self, block: &Block, is_tail: bool) -> Value {
        for (var, term) in block.steps.iter().flat_map(Step::bindings) {
            self.values[var as usize] = self.term(term, false);
        }
        self.term(&block.tail, is_tail)
    }

    fn atom(&self, atom: Atom) -> Value {
        match atom {
            Atom::Var(var) => self.values[var as usize],
            Atom::Function(f) => Value::Closure(f),
            _ => Value::doubtful_if(atom.constant() == Some(Const::Nothing)),
        }
    }

    fn call(&mut self, f: FuncId, is_tail: bool) -> Value {
        let is_open = is_tail && self.module[f].group == self.group;
        self.tail_calls.extend(is_open.then_some(f));
        Value::doubtful_if(!is_open && self.module[f].may_give_nothing)
    }

    fn term(&mut self, term: &Term, is_tail: bool) -> Value {
        match term {
            Term::Atom(atom) => self.atom(*atom),
            Term::Op(Op::Closure(f), ..) => Value::Closure(*f),
            Term::Op(Op::Call(f), ..) => self.call(*f, is_tail),
            Term::Op(Op::Apply, operands, _) if let Value::Closure(f) = self.atom(operands[0]) => {
                self.call(f, is_tail)
            }
            Term::Op(op, ..) => Value::doubtful_if(op.may_give_nothing() && !term.aborts()),
            Term::Jump(label, arguments) => {
                if arguments.iter().any(|argument| self.atom(*argument) == Value::Doubtful) {
                    self.values[*label as usize] = Value::Doubtful;
                }
                Value::Sure
            }
            Term::Branch(branch) => {
                let mut is_doubtful = false;
                for arm in &branch.arms {
                    is_doubtful |= self.block(&arm.body, is_tail) == Value::Doubtful;
                }
                for point in &branch.points {
                    let passed = self.values[point.label as usize];
                    point.parameters.iter().for_each(|parameter| self.values[*parameter as usize] = passed);
                    is_doubtful |= self.block(&point.body, is_tail) == Value::Doubtful;
                }
                Value::doubtful_if(is_doubtful)
            }
            Term::Delay(..) => unreachable!("only Core has it"),
        }
    }
}

//! Which part of which variable an expression reads, and which parts it writes.

use crate::optimise::anf::Constant;
use crate::optimise::tree::walk;
use llc_frontend::ir::{Const, Expr, Function, Local, Native, Op, Primitive, Stmt};
use rustc_hash::FxHashMap;

/// Deeper parts are not followed.
const MAX_DEPTH: usize = 6;
/// Writes are followed through this many calls.
const ROUNDS: usize = 4;

/// A part of a variable. A step is an index or a field, if that is a constant.
#[derive(Clone)]
pub struct Place {
    root: Local,
    path: Vec<Option<Constant>>,
}

impl Place {
    fn below(mut self, steps: impl IntoIterator<Item = Option<Constant>>) -> Place {
        self.path.extend(steps);
        self.path.truncate(MAX_DEPTH);
        self
    }

    /// Whether a write to `written` may go through this place.
    pub fn encloses(&self, written: &Place) -> bool {
        self.root == written.root
            && self.path.len() < written.path.len()
            && self.path.iter().zip(&written.path).all(|(a, b)| a.zip(*b).is_none_or(|(a, b)| a == b))
    }
}

fn step(index: &Expr) -> Option<Constant> {
    if let Expr::Const(it @ (Const::Num(_) | Const::Field(_))) = index { Some(Constant(*it)) } else { None }
}

/// The operand of which it gives a longer or a shorter version.
fn resized(op: Op) -> Option<usize> {
    match op {
        Op::Append | Op::Join | Op::Primitive(Primitive::Tail) | Op::Native(Native::Slice) => Some(0),
        Op::Prepend => Some(1),
        _ => None,
    }
}

/// For each function and parameter, the length of the longest path at which it writes.
pub struct Depths(Vec<Vec<usize>>);

impl Depths {
    pub fn of(functions: &[Function]) -> Depths {
        let mut depths = Depths(functions.iter().map(|function| vec![0; function.arity as usize]).collect());
        let places: Vec<Places> = functions.iter().map(Places::of).collect();
        for _ in 0..ROUNDS {
            let mut has_grown = false;
            for (id, (function, places)) in functions.iter().zip(&places).enumerate() {
                for Place { root, path } in places.written(&function.body, &depths) {
                    if let Some(depth) = depths.0[id].get_mut(root as usize).filter(|old| **old < path.len())
                    {
                        (*depth, has_grown) = (path.len(), true);
                    }
                }
            }
            if !has_grown {
                break;
            }
        }
        depths
    }
}

/// The locals of a function that name a part of another.
pub struct Places(FxHashMap<Local, Place>);

impl Places {
    pub fn of(function: &Function) -> Places {
        let mut places = Places(FxHashMap::default());
        walk(&function.body, &mut |expr| {
            if let Expr::Case(subject, alts, ..) = expr
                && let Some(whole) = places.read(subject)
            {
                let binders = alts.iter().flat_map(|alt| &alt.binders);
                places.0.extend(binders.map(|binder| (*binder, whole.clone().below([None]))));
            }
            let Expr::Block(statements, _) = expr else { return };
            for statement in statements {
                if let Stmt::Let(local, value @ (Expr::Local(_) | Expr::Op(..))) = statement
                    && let Some(place) = places.read(value)
                {
                    places.0.insert(*local, place);
                }
            }
        });
        places
    }

    pub fn named(&self, local: Local) -> Place {
        self.0.get(&local).cloned().unwrap_or(Place { root: local, path: Vec::new() })
    }

    fn read(&self, expr: &Expr) -> Option<Place> {
        match expr {
            Expr::Local(local) => Some(self.named(*local)),
            Expr::Op(Op::Index, operands, _) => Some(self.read(&operands[0])?.below([step(&operands[1])])),
            _ => None,
        }
    }

    /// What the expression, or a function that it calls, replaces or resizes.
    pub fn written(&self, expr: &Expr, depths: &Depths) -> Vec<Place> {
        let mut written = Vec::new();
        walk(expr, &mut |expr| match expr {
            Expr::Op(Op::Replace, operands, _) => {
                let path = operands[1..operands.len() - 1].iter().map(step);
                written.extend(self.read(&operands[0]).map(|place| place.below(path)));
            }
            Expr::Op(op, operands, _) if let Some(list) = resized(*op) => {
                written.extend(self.read(&operands[list]).map(|place| place.below([None])));
            }
            Expr::Op(Op::Call(f), arguments, _) => {
                for (argument, &depth) in
                    arguments.iter().zip(&depths.0[*f as usize]).filter(|pair| *pair.1 > 0)
                {
                    written.extend(self.read(argument).map(|place| place.below(vec![None; depth])));
                }
            }
            _ => {}
        });
        written
    }
}

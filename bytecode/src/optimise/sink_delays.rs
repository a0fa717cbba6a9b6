//! `sink-delays`: moves a suspension that is used once to its use, where it is often forced at once, or is
//! built on one path only.

use super::Unit;
use super::tree::{Census, children_mut, size_up_to, take};
use llc_frontend::ir::{Expr, Local, Stmt};
use rustc_hash::FxHashMap;

/// Keeps a long run of bindings from becoming one deep tree.
const MAX_SIZE: usize = 200;

pub fn run(unit: &mut Unit) {
    for function in unit.functions() {
        let reads = Census::of(function).reads;
        sink(&mut function.body, &reads, &mut FxHashMap::default());
    }
}

fn sink(expr: &mut Expr, reads: &[u32], moving: &mut FxHashMap<Local, Expr>) {
    match expr {
        Expr::Local(local) => {
            if let Some(delay) = moving.remove(local) {
                *expr = delay;
            }
        }
        Expr::Block(statements, value) => {
            statements.retain_mut(|statement| {
                match statement {
                    Stmt::Let(local, value) => {
                        sink(value, reads, moving);
                        let once = matches!(value, Expr::Delay(..)) && reads[*local as usize] == 1;
                        if once && size_up_to(value, MAX_SIZE).is_some() {
                            moving.insert(*local, take(value));
                            return false;
                        }
                    }
                    Stmt::Assign(_, value) | Stmt::Do(value) => sink(value, reads, moving),
                    Stmt::LetRec(bindings, _) => {
                        bindings.iter_mut().for_each(|(_, v)| sink(v, reads, moving))
                    }
                }
                true
            });
            sink(value, reads, moving);
        }
        _ => children_mut(expr, |child| sink(child, reads, moving)),
    }
}

//! Gives each suspension a supercombinator of its own, whose parameters are its free locals. A thunk then holds
//! just what it needs, and its class says where it was made.

use super::Unit;
use super::tree::{binders, rename, rewrite, take};
use llc_frontend::ir::{Expr, FuncId, Function, Lang, Local, Op};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn run(unit: &mut Unit) {
    if unit.program.lang == Lang::L {
        return;
    }
    let functions = &mut unit.program.functions;
    let (first, mut lifted) = (functions.len(), Vec::new());
    for function in functions.iter_mut() {
        rewrite(&mut function.body, &mut |expr| {
            let Expr::Delay(body, site) = expr else { return };
            let (mut body, site) = (take(body), *site);
            let free = free_locals(&mut body);
            let mut numbers: FxHashMap<Local, Local> = free.iter().copied().zip(0..).collect();
            rename(&mut body, &mut |local| {
                let next = numbers.len() as Local;
                *numbers.entry(local).or_insert(next)
            });
            let (name, arity, locals) = (function.name.clone(), free.len() as u32, numbers.len() as u32);
            let operands: Vec<Expr> = free.into_iter().map(Expr::Local).collect();
            *expr = Expr::op(Op::Suspend((first + lifted.len()) as FuncId), operands, site);
            lifted.push(Function { name, span: site.span, arity, pattern: Vec::new(), locals, body });
        });
    }
    functions.append(&mut lifted);
}

fn free_locals(body: &mut Expr) -> Vec<Local> {
    let (mut used, mut bound) = (Vec::new(), FxHashSet::default());
    rewrite(body, &mut |expr| match expr {
        Expr::Local(local) => used.push(*local),
        _ => binders(expr, |local| {
            bound.insert(*local);
        }),
    });
    used.sort_unstable();
    used.dedup();
    used.retain(|local| !bound.contains(local));
    used
}

//! `inline`: replaces a call of a small function that does not call itself by its body.
//! The JIT inlines recursive functions, where it knows that they are hot.

use super::Unit;
use super::tree::{rename, rewrite, size_up_to, take, walk};
use crate::Inlined;
use llc_frontend::ir::{Expr, FuncId, Function, Op, Site, Stmt};
use rustc_hash::FxHashMap;

const MAX_SIZE: usize = 32;
/// A function of this many nodes gets no larger, except by bodies that are no larger than a call.
const MAX_CALLER: usize = 600;
const CALL_SIZE: usize = 2;

pub fn run(unit: &mut Unit) {
    let Unit { program, inlined, unsettled, allowance, .. } = unit;
    let small: Vec<Option<(Function, usize)>> = (0..).zip(&program.functions).map(candidate).collect();
    for (id, function) in (0..).zip(&mut program.functions).filter(|(id, _)| *id != program.main) {
        let mut size = size_up_to(&function.body, MAX_CALLER).unwrap_or(MAX_CALLER);
        rewrite(&mut function.body, &mut |expr| {
            if let Expr::Op(Op::Call(f), arguments, call) = expr
                && let Some((callee, added)) = &small[*f as usize]
                && *f != id
                && (size < MAX_CALLER && *allowance > 0 || *added <= CALL_SIZE)
            {
                size += added;
                *allowance = allowance.saturating_sub(*added);
                unsettled[id as usize] = super::TIDYINGS;
                let first = function.locals.max(function.arity);
                function.locals = first + callee.locals.max(callee.arity);
                let mut body = callee.body.clone();
                rename(&mut body, &mut |local| first + local);
                note_call(&mut body, Inlined { function: *f, call: *call }, inlined);
                let bindings = (first..).zip(arguments).map(|(local, value)| Stmt::Let(local, take(value)));
                *expr = Expr::block(bindings.collect(), body);
            }
        });
    }
}

fn candidate((id, function): (FuncId, &Function)) -> Option<(Function, usize)> {
    let size = size_up_to(&function.body, MAX_SIZE).filter(|_| function.locals as usize <= 8 * MAX_SIZE)?;
    let mut recursive = false;
    walk(&function.body, &mut |expr| recursive |= matches!(expr, Expr::Op(Op::Call(f), ..) if *f == id));
    (!recursive).then(|| (function.clone(), size))
}

/// Makes the body's sites remember the call, for call traces.
fn note_call(body: &mut Expr, call: Inlined, table: &mut Vec<Inlined>) {
    table.push(call);
    let mut renumbered = FxHashMap::from_iter([(0, table.len() as u32)]);
    rewrite(body, &mut |expr| {
        if let Expr::Op(.., site) | Expr::If(_, site) | Expr::Case(.., site) = expr {
            site.inlined = renumber(site.inlined, &mut renumbered, table);
        }
    });
}

fn renumber(old: u32, renumbered: &mut FxHashMap<u32, u32>, table: &mut Vec<Inlined>) -> u32 {
    if let Some(new) = renumbered.get(&old) {
        return *new;
    }
    let Inlined { function, call } = table[old as usize - 1];
    let call = Site { inlined: renumber(call.inlined, renumbered, table), ..call };
    table.push(Inlined { function, call });
    renumbered.insert(old, table.len() as u32);
    table.len() as u32
}

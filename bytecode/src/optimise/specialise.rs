//! `specialise`: copies a function for the known closures that it only applies, as `map` does. The copy takes their
//! captures as parameters. So it calls directly, and no closure is made, which would share what it captures.

use super::tree::{Census, children_mut, rename, rewrite, size_up_to, take, walk};
use super::{TIDYINGS, Unit};
use llc_frontend::ir::{Expr, FuncId, Function, Local, Op, Site, Stmt};
use rustc_hash::FxHashMap;

/// In nodes.
const MAX_SIZE: usize = 400;
/// More would not stay in registers.
const MAX_ARITY: usize = 20;

/// A function, and for some of its parameters a closure's function and the number of its captures.
pub type Specialisation = (FuncId, Vec<(usize, FuncId, usize)>);

pub fn run(unit: &mut Unit) {
    let applied = only_applied(&unit.program.functions);
    if applied.iter().all(|parameters| *parameters == 0) {
        return;
    }
    // A copy is made of the function as it was, since that is what `applied` describes.
    let originals = (0..).zip(&unit.program.functions).filter(|(id, _)| applied[*id as usize] != 0);
    let originals = originals.map(|(id, function)| (id, function.clone())).collect();
    let mut pass = Specialiser { unit, applied, originals };
    let mut id = 0;
    while let Some(function) = pass.unit.program.functions.get_mut(id) {
        let (assigned, mut body) = (Census::of(function).assigned, take(&mut function.body));
        if pass.expr(&mut body, &assigned, &mut FxHashMap::default()) {
            pass.unit.unsettled[id] = TIDYINGS;
        }
        pass.unit.program.functions[id].body = body;
        id += 1;
    }
}

/// For each function, a bit for each parameter that is applied, here or by a callee, and has no other use.
fn only_applied(functions: &[Function]) -> Vec<u32> {
    let (mut applied, mut escaping) = (Vec::new(), Vec::new());
    // For a parameter, those that are passed as it.
    let mut sources: FxHashMap<(FuncId, Local), Vec<(FuncId, Local)>> = FxHashMap::default();
    for (id, function) in (0..).zip(functions) {
        if function.arity as usize > MAX_ARITY || size_up_to(&function.body, MAX_SIZE).is_none() {
            escaping.extend((0..function.arity).map(|parameter| (id, parameter)));
            continue;
        }
        let Census { mut reads, assigned } = Census::of(function);
        walk(&function.body, &mut |expr| {
            let Expr::Op(op @ (Op::Apply | Op::Call(_)), operands, _) = expr else { return };
            for (index, operand) in (0..).zip(operands) {
                match (op, operand) {
                    (_, &Expr::Local(local)) if local >= function.arity => continue,
                    (Op::Apply, &Expr::Local(local)) if index == 0 => {
                        applied.push((id, local));
                        reads[local as usize] -= 1;
                    }
                    (&Op::Call(callee), &Expr::Local(local)) => {
                        sources.entry((callee, index)).or_default().push((id, local));
                        reads[local as usize] -= 1;
                    }
                    _ => {}
                }
            }
        });
        let escapes = |parameter: &Local| reads[*parameter as usize] > 0 || assigned[*parameter as usize];
        escaping.extend((0..function.arity).filter(escapes).map(|parameter| (id, parameter)));
    }
    let spread = |mut work: Vec<(FuncId, Local)>| {
        let mut bits = vec![0u32; functions.len()];
        let mut waiting = sources.clone();
        while let Some((id, parameter)) = work.pop() {
            bits[id as usize] |= 1u32.unbounded_shl(parameter);
            work.extend(waiting.remove(&(id, parameter)).into_iter().flatten());
        }
        bits
    };
    if applied.is_empty() {
        return Vec::new();
    }
    spread(applied).into_iter().zip(spread(escaping)).map(|(applied, escaping)| applied & !escaping).collect()
}

struct Specialiser<'a> {
    unit: &'a mut Unit,
    applied: Vec<u32>,
    originals: FxHashMap<FuncId, Function>,
}

impl Specialiser<'_> {
    /// `closures` has the locals that hold one, whose captures never change. Gives whether a call was replaced.
    fn expr(&mut self, expr: &mut Expr, assigned: &[bool], closures: &mut FxHashMap<Local, Expr>) -> bool {
        let is_stable = |expr: &Expr| match expr {
            Expr::Local(local) => !assigned[*local as usize],
            other => matches!(other, Expr::Const(_)),
        };
        if let Expr::Block(statements, _) = expr {
            for statement in statements {
                if let Stmt::Let(local, closure @ Expr::Op(Op::Closure(_), captures, _)) = &*statement
                    && !assigned[*local as usize]
                    && captures.iter().all(is_stable)
                {
                    closures.insert(*local, closure.clone());
                }
            }
        }
        let mut changed = false;
        children_mut(expr, |child| changed |= self.expr(child, assigned, closures));
        self.call(expr, closures).is_some() || changed
    }

    fn call(&mut self, expr: &mut Expr, closures: &FxHashMap<Local, Expr>) -> Option<()> {
        let Expr::Op(Op::Call(callee), arguments, _) = expr else { return None };
        let applied = self.applied.get(*callee as usize).copied().filter(|bits| *bits != 0)?;
        let known = |(index, argument): (usize, &Expr)| {
            let value = if let Expr::Local(local) = argument { closures.get(local)? } else { argument };
            let Expr::Op(Op::Closure(function), captures, _) = value else { return None };
            (applied >> index & 1 != 0).then_some((index, *function, captures.len()))
        };
        let known: Vec<_> = arguments.iter().enumerate().filter_map(known).collect();
        let arity =
            arguments.len() - known.len() + known.iter().map(|(.., captures)| captures).sum::<usize>();
        if known.is_empty() || !(1..=MAX_ARITY).contains(&arity) {
            return None;
        }
        *callee = self.copy(&(*callee, known.clone()))?;
        for &(index, ..) in known.iter().rev() {
            let closure = match take(&mut arguments[index]) {
                Expr::Local(local) => closures[&local].clone(),
                built => built,
            };
            let Expr::Op(_, captures, _) = closure else { unreachable!("it is a closure") };
            arguments.splice(index..=index, captures);
        }
        Some(())
    }

    fn copy(&mut self, wanted @ (callee, known): &Specialisation) -> Option<FuncId> {
        if let Some(copy) = self.unit.copies.get(wanted) {
            return Some(*copy);
        }
        let mut copy = self.originals[callee].clone();
        self.unit.allowance = self.unit.allowance.checked_sub(size_up_to(&copy.body, MAX_SIZE)?)?;

        // The captures stand where their closure did, and each closure's old parameter moves past all other locals.
        let (old_arity, old_locals) = (copy.arity, copy.locals.max(copy.arity));
        let place = |local: Local| {
            let before = known.iter().filter(|(index, ..)| *index < local as usize);
            before.fold(local as usize, |place, (.., captures)| place + captures - 1) as Local
        };
        let closure_at = |local: Local| known.iter().position(|(index, ..)| *index == local as usize);
        (copy.arity, copy.locals) = (place(old_arity), place(old_locals));
        let spare = copy.locals;
        rename(&mut copy.body, &mut |local| {
            closure_at(local).map_or(place(local), |nth| spare + nth as Local)
        });
        let site = Site::from(copy.span);
        rewrite(&mut copy.body, &mut |expr| {
            if let Expr::Local(local) = *expr
                && let Some(nth) = local.checked_sub(spare)
            {
                let (index, function, captures) = known[nth as usize];
                let first = place(index as Local);
                let captures: Vec<Expr> = (first..first + captures as Local).map(Expr::Local).collect();
                *expr = Expr::op(Op::Closure(function), captures, site);
            }
        });
        // Nothing makes a closure of it.
        copy.pattern = vec![0];
        let id = self.unit.add(copy);
        self.unit.copies.insert(wanted.clone(), id);
        Some(id)
    }
}

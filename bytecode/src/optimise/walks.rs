//! `walks`: a function of the prelude that walks a `range` counts instead, so that list is never made. One that
//! makes a list of a known length starts with room for it.
//!
//! A walk is known by its shape, which is this:
//!
//! ```text
//! fun map (f, l) { loop (f, l, 0, len l, []) }
//! fun loop (f, l, i, n, acc) { if (i < n) { loop (f, l, i + 1, n, acc @ [f (l.i)]) } { acc } }
//! ```

use super::Unit;
use super::tree::{Census, fresh, rewrite, take, walk};
use llc_frontend::Span;
use llc_frontend::ir::{Arith, Compare, Const, Expr, FuncId, Function, Local, Op, Primitive, Read, Stmt};
use rustc_hash::FxHashMap;

/// Where the sum of the bounds' squares is below this, adding 1 always makes progress.
const MAX_SQUARES: f64 = 1e30;

#[derive(Clone, Copy)]
struct Walk {
    /// The function that loops.
    worker: FuncId,
    /// Its parameter for the list. The index and the length follow that.
    list: usize,
}

pub fn run(unit: &mut Unit) {
    let functions = &mut unit.program.functions;
    let prelude: Vec<FuncId> = (0..)
        .zip(&*functions)
        .filter(|(_, f)| f.span == Span::NONE && f.arity > 0)
        .map(|(id, _)| id)
        .collect();
    let walks: FxHashMap<FuncId, Walk> =
        prelude.iter().filter_map(|id| Some((*id, Walk::of(functions, *id)?))).collect();
    let [range, zip] = ["range", "zip"].map(|name| {
        prelude
            .iter()
            .copied()
            .find(|id| functions[*id as usize].name == name && functions[*id as usize].arity == 2)
    });
    let mut counters: FxHashMap<FuncId, FuncId> = FxHashMap::default();
    for id in 0..functions.len() {
        let (mut body, mut locals) =
            (take(&mut functions[id].body), functions[id].locals.max(functions[id].arity));
        rewrite(&mut body, &mut |expr| {
            if let Expr::Op(Op::Call(f), arguments, _) = expr
                && let Some(walk) = walks.get(f).filter(|walk| ![*f, walk.worker].contains(&(id as FuncId)))
                && let Some(Expr::Op(Op::Call(inner), ..)) = arguments.last().map(needed)
                && Some(*inner) == range
            {
                let counter = *counters.entry(*f).or_insert_with(|| walk.add_counter(functions, *f));
                *expr = fuse(take(expr), counter, &mut locals);
            }
        });
        (functions[id].body, functions[id].locals) = (body, locals);
    }
    for (id, walk) in walks {
        let wrappers = [Some(id), counters.get(&id).copied()].into_iter().flatten();
        if walk.adds_one_each_time(functions) {
            wrappers.for_each(|id| make_room(&mut functions[id as usize], walk.list + 1));
        }
    }
    range.inspect(|id| make_room(&mut functions[*id as usize], 0));
    zip.inspect(|id| make_room(&mut functions[*id as usize], 2));
    unit.unsettled.resize(functions.len(), super::TIDYINGS);
}

fn needed(expr: &Expr) -> &Expr {
    if let Expr::Op(Op::Need, operands, _) = expr { &operands[0] } else { expr }
}

fn number(x: f64) -> Expr {
    Expr::Const(Const::Num(x))
}

fn is_op(expr: &Expr, op: Op, operands: &[Expr]) -> bool {
    matches!(expr, Expr::Op(own, own_operands, _) if *own == op && own_operands == operands)
}

impl Walk {
    /// The list must be the function's last parameter.
    fn of(functions: &[Function], id: FuncId) -> Option<Walk> {
        let wrapper = &functions[id as usize];
        let Expr::Op(Op::Call(worker), arguments, _) = &wrapper.body else { return None };
        let last = [Expr::Local(wrapper.arity - 1)];
        let is_length = |expr: &Expr| match needed(expr) {
            Expr::Op(Op::Call(f), operands, _) if *operands == last => {
                is_op(&functions[*f as usize].body, Op::Primitive(Primitive::Len), &[Expr::Local(0)])
            }
            other => is_op(other, Op::Primitive(Primitive::Len), &last),
        };
        let starts = |three: &[Expr]| three[0] == last[0] && three[1] == number(0.0) && is_length(&three[2]);
        let walk = Walk { worker: *worker, list: arguments.windows(3).position(starts)? };
        let is_plain = wrapper.locals <= wrapper.arity && Census::of(wrapper).reads.last() == Some(&2);
        (is_plain && walk.only_steps(&functions[*worker as usize])).then_some(walk)
    }

    fn parameters(self) -> [Expr; 3] {
        [0, 1, 2].map(|offset| Expr::Local((self.list + offset) as Local))
    }

    /// Whether the worker uses the list, the index and the length for nothing but going to the next element.
    fn only_steps(self, worker: &Function) -> bool {
        let (Expr::If(parts, _), all) = (&worker.body, self.parameters()) else { return false };
        let (mut reads, mut steps) = (0, 0);
        walk(&parts[1], &mut |expr| match expr {
            Expr::Op(Op::Call(f), arguments, _) if *f == self.worker => {
                let [list, next, length] = &arguments[self.list..self.list + 3] else { return };
                let is_next = is_op(next, Op::Arith(Arith::Add), &[all[1].clone(), number(1.0)]);
                steps += u32::from(*list == all[0] && is_next && *length == all[2]);
            }
            _ => reads += u32::from(is_op(expr, Op::Index, &all[..2])),
        });
        is_op(&parts[0], Op::Compare(Compare::Lt), &all[1..])
            && Census::of(worker).reads[self.list..self.list + 3]
                == [reads + steps, 1 + reads + steps, 1 + steps]
    }

    fn adds_one_each_time(self, functions: &[Function]) -> bool {
        let Expr::If(parts, _) = &functions[self.worker as usize].body else { return false };
        matches!(&parts[1], Expr::Op(Op::Call(_), arguments, _)
            if matches!(arguments.last(), Some(Expr::Op(Op::Join, sides, _))
                if matches!(&sides[1], Expr::Op(Op::List, elements, _) if elements.len() == 1)))
    }

    /// Adds a copy of the walk that takes a range's bounds in place of the list.
    fn add_counter(self, functions: &mut Vec<Function>, wrapper: FuncId) -> FuncId {
        let (id, all) = (functions.len() as FuncId, self.parameters());
        let [mut wrapper, mut worker] = [wrapper, self.worker].map(|f| functions[f as usize].clone());
        rewrite(&mut worker.body, &mut |expr| match expr {
            Expr::Op(Op::Call(f), ..) if *f == self.worker => *f = id + 1,
            _ if is_op(expr, Op::Index, &all[..2]) => *expr = all[1].clone(),
            _ => {}
        });
        if let Expr::Op(op, arguments, _) = &mut wrapper.body {
            *op = Op::Call(id + 1);
            let bounds = [number(0.0), Expr::Local(wrapper.arity - 1), Expr::Local(wrapper.arity)];
            arguments.splice(self.list..self.list + 3, bounds);
        }
        (wrapper.arity, wrapper.locals) = (wrapper.arity + 1, wrapper.arity + 1);
        functions.extend([wrapper, worker]);
        id
    }
}

/// Calls the counter in place of a walk over a `range`, unless that range could fail.
fn fuse(call: Expr, counter: FuncId, locals: &mut u32) -> Expr {
    let Expr::Op(walk, mut arguments, site) = call else { unreachable!("it is a call") };
    let Some(Expr::Op(range, bounds, range_site)) = arguments.pop().map(|last| match last {
        Expr::Op(Op::Need, mut operands, _) => operands.remove(0),
        other => other,
    }) else {
        unreachable!("its last argument is a call")
    };
    let mut bindings = Vec::new();
    let mut bind = |value: Expr| {
        let local = fresh(locals);
        bindings.push(Stmt::Let(local, value));
        Expr::Local(local)
    };
    let mut arguments: Vec<Expr> = arguments.into_iter().map(&mut bind).collect();
    let bounds: Vec<Expr> = bounds.into_iter().map(&mut bind).collect();
    let tried = |op: Arith, a: Expr, b: Expr| Expr::op(Op::Try(Read::Arith(op)), [a, b], site);
    let [from, below] = [0, 1].map(|side| tried(Arith::Mul, bounds[side].clone(), bounds[side].clone()));
    let squares = bind(tried(Arith::Add, from, below));

    let is_small = Expr::op(Op::Compare(Compare::Lt), [squares.clone(), number(MAX_SQUARES)], site);
    let is_safe = Expr::branch(Expr::op(Op::IsBound, [squares], site), is_small, number(0.0), site);
    let counted = Expr::op(Op::Call(counter), [arguments.as_slice(), &bounds].concat(), site);
    arguments.push(Expr::op(range, bounds, range_site));
    Expr::block(bindings, Expr::branch(is_safe, counted, Expr::op(walk, arguments, site), site))
}

/// In a function that ends by calling a loop, makes room in the last argument for the count between two others.
fn make_room(wrapper: &mut Function, bounds: usize) {
    let end = match &mut wrapper.body {
        Expr::Block(_, value) => value,
        whole => whole,
    };
    if let Expr::Op(Op::Call(_), arguments, site) = end
        && let [from, below, .., last] = &mut arguments[bounds..]
        && is_op(last, Op::List, &[])
    {
        let count = Expr::op(Op::Try(Read::Arith(Arith::Sub)), [below.clone(), from.clone()], *site);
        *last = Expr::op(Op::Room, [if *from == number(0.0) { below.clone() } else { count }], *site);
    }
}

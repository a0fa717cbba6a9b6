//! `read-ahead`: reads of a list or product that follow its update are made before it. Then nothing needs the old
//! version, and the update is made in place. It comes last, and works on the IR's trees, since it moves a whole
//! expression such as `m.i.(j + 1)` at once.
//!
//! A read that is moved must not fail early, so it is only tried. If it would fail, the old version is kept after
//! all, and is read where the program reads it:
//!
//! ```text
//! let m2 = replace(m, 0, 1)        let x = try(index(m, 1))
//! f(m2, index(m, 1))               let kept = if isbound(x) { unbound } else { newcell(m) }
//!                                  let m2 = replace(m, 0, 1)
//!                                  f(m2, if isbound(kept) { index(getcell(kept), 1) } else { x })
//! ```

use super::places::{Depths, Places};
use crate::optimise::anf::fresh;
use crate::optimise::tree::{assigned, children, children_mut, rewrite, size_up_to, take};
use llc_frontend::Span;
use llc_frontend::ir::{Const, Expr, Local, Op, Primitive, Program, Read, Site, Stmt};
use rustc_hash::{FxHashMap, FxHashSet};

/// More operations than this cost more than the copy that they save.
const MAX_TRIES: usize = 16;
/// The nodes that may be looked at again in one function, since each update looks at all that follows it.
const ALLOWANCE: usize = 100_000;

pub fn run(program: &mut Program) {
    let depths = Depths::of(&program.functions);
    for (_, function) in (0..).zip(&mut program.functions).filter(|(id, _)| *id != program.main) {
        let places = Places::of(function);
        if places.written(&function.body, &depths).is_empty() {
            continue;
        }
        let assigned = assigned(&function.body);
        function.locals = function.locals.max(function.arity);
        let locals = &mut function.locals;
        Mover { depths: &depths, places, assigned, locals, allowance: ALLOWANCE }.visit(&mut function.body);
    }
}

struct Mover<'a> {
    depths: &'a Depths,
    places: Places,
    assigned: FxHashSet<Local>,
    locals: &'a mut u32,
    allowance: usize,
}

impl Mover<'_> {
    fn visit(&mut self, expr: &mut Expr) {
        let mut ahead = Vec::new();
        match expr {
            Expr::Block(statements, value) => {
                let mut at = 0;
                while at < statements.len() && self.allowance > 0 {
                    let (before, after) = statements.split_at_mut(at + 1);
                    let (bound, first) = match &before[at] {
                        Stmt::Let(local, first) => (Some(*local), first),
                        Stmt::Assign(_, first) | Stmt::Do(first) => (None, first),
                        Stmt::LetRec(..) => unreachable!("only Core has it"),
                    };
                    let mut rest: Vec<Later> = after.iter_mut().filter_map(Later::of).collect();
                    rest.push(Later(None, value));
                    let ahead = self.overtake(first, bound.as_slice(), &mut rest);
                    let added = ahead.len();
                    statements.splice(at..at, ahead);
                    at += added + 1;
                }
            }
            Expr::Op(_, operands, _) | Expr::Jump(_, operands) => {
                for at in 1..operands.len().min(self.allowance) {
                    let (before, after) = operands.split_at_mut(at);
                    if !is_plain(&before[at - 1]) {
                        let mut rest: Vec<Later> =
                            after.iter_mut().map(|operand| Later(None, operand)).collect();
                        ahead.extend(self.overtake(&before[at - 1], &[], &mut rest));
                    }
                }
            }
            Expr::If(parts, _) => {
                let [condition, then, otherwise] = &mut **parts;
                ahead = self.overtake(condition, &[], &mut [Later(None, then), Later(None, otherwise)]);
            }
            Expr::Case(subject, alts, otherwise, _) if !is_plain(subject) => {
                let bound: Vec<Local> = alts.iter().flat_map(|alt| &alt.binders).copied().collect();
                let arms = alts.iter_mut().map(|alt| &mut alt.body).chain(otherwise.as_deref_mut());
                ahead = self.overtake(subject, &bound, &mut Vec::from_iter(arms.map(|arm| Later(None, arm))));
            }
            _ => {}
        }
        children_mut(expr, |child| self.visit(child));
        if !ahead.is_empty() {
            if let Expr::Op(_, operands, _) = expr {
                self.name_operands(operands, &mut ahead);
            }
            *expr = Expr::block(ahead, take(expr));
        }
    }

    /// A read has become a branch, after which the VM would have to copy each plain operand that comes before it.
    fn name_operands(&mut self, operands: &mut [Expr], statements: &mut Vec<Stmt>) {
        if operands.iter().skip_while(|operand| !is_plain(operand)).all(is_plain) {
            return;
        }
        for operand in operands {
            if !is_plain(operand) || matches!(operand, Expr::Local(local) if self.assigned.contains(local)) {
                let local = fresh(self.locals);
                statements.push(Stmt::Let(local, std::mem::replace(operand, Expr::Local(local))));
            }
        }
    }

    fn afford(&mut self, expr: &Expr) -> bool {
        self.allowance = size_up_to(expr, self.allowance).map_or(0, |size| self.allowance - size);
        self.allowance > 0
    }

    /// Takes out of `rest` the reads of what `first` updates, and gives the statements to run before `first`.
    fn overtake(&mut self, first: &Expr, bound: &[Local], rest: &mut [Later]) -> Vec<Stmt> {
        self.allowance = self.allowance.saturating_sub(rest.len());
        let written = if self.afford(first) { self.places.written(first, self.depths) } else { Vec::new() };
        if written.is_empty() || !rest.iter().all(|later| self.afford(later.1)) {
            return Vec::new();
        }
        let mut olds: Vec<Local> = Region::of(rest, bound, &self.assigned).early_locals();
        olds.retain(|local| written.iter().any(|place| self.places.named(*local).encloses(place)));
        let mut ahead = Vec::new();
        for old in olds {
            if !rest.iter().all(|later| self.afford(later.1)) {
                break;
            }
            let region = Region::of(rest, bound, &self.assigned);
            let Some(plan) = Plan::of(&region, rest, old, *self.locals) else { continue };
            *self.locals = plan.locals;
            ahead.extend(plan.carry_out(rest, old, fresh(self.locals)));
        }
        ahead
    }
}

/// An expression that runs after the update, and the local that it binds.
struct Later<'a>(Option<Local>, &'a mut Expr);

impl Later<'_> {
    fn of(statement: &mut Stmt) -> Option<Later<'_>> {
        match statement {
            Stmt::Let(local, value) => Some(Later(Some(*local), value)),
            Stmt::Assign(_, value) | Stmt::Do(value) => Some(Later(None, value)),
            Stmt::LetRec(..) => None,
        }
    }
}

/// The locals of the code that follows an update.
struct Region<'a> {
    /// Those that are not bound before the update, with their values.
    late: FxHashMap<Local, Option<&'a Expr>>,
    uses: FxHashMap<Local, usize>,
    assigned: &'a FxHashSet<Local>,
}

impl<'a> Region<'a> {
    fn of(rest: &'a [Later], bound: &[Local], assigned: &'a FxHashSet<Local>) -> Region<'a> {
        let late = bound.iter().map(|local| (*local, None)).collect();
        let mut region = Region { late, uses: FxHashMap::default(), assigned };
        for Later(local, expr) in rest {
            region.late.extend(local.map(|local| (local, Some(&**expr))));
            region.add(expr);
        }
        region
    }

    fn add(&mut self, expr: &'a Expr) {
        match expr {
            Expr::Local(local) => *self.uses.entry(*local).or_default() += 1,
            Expr::Block(statements, _) => {
                self.late.extend(lets(statements).map(|(local, value)| (local, Some(value))))
            }
            Expr::Case(_, alts, ..) => {
                self.late.extend(alts.iter().flat_map(|alt| &alt.binders).map(|it| (*it, None)))
            }
            Expr::Join(_, points) => {
                self.late.extend(points.iter().flat_map(|point| &point.parameters).map(|it| (*it, None)));
            }
            _ => {}
        }
        children(expr, |child| self.add(child));
    }

    fn is_assigned(&self, local: Local) -> bool {
        self.assigned.contains(&local)
    }

    fn early_locals(&self) -> Vec<Local> {
        let mut early: Vec<Local> = self.uses.keys().copied().collect();
        early.retain(|local| !self.late.contains_key(local) && !self.is_assigned(*local));
        early.sort_unstable();
        early
    }
}

fn is_plain(expr: &Expr) -> bool {
    matches!(expr, Expr::Const(_) | Expr::Local(_) | Expr::Global(_))
}

fn lets(statements: &[Stmt]) -> impl Iterator<Item = (Local, &Expr)> {
    statements
        .iter()
        .filter_map(|it| if let Stmt::Let(local, value) = it { Some((*local, value)) } else { None })
}

/// What can run early in place of an operation.
fn tried(op: Op) -> Option<Op> {
    match op {
        Op::Index => Some(Op::Try(Read::Index)),
        Op::Primitive(Primitive::Len) => Some(Op::Try(Read::Len)),
        Op::Arith(op) => Some(Op::Try(Read::Arith(op))),
        Op::Member => Some(Op::Member),
        _ => None,
    }
}

/// The reads to make early.
#[derive(Default)]
struct Plan {
    tries: Vec<(Local, Expr)>,
    locals: u32,
    /// Results that no later try takes, and so must be checked.
    unchecked: Vec<Local>,
    /// By the address of a read: what stands for it if all tries succeed.
    results: FxHashMap<*const Expr, Expr>,
    /// The old version, and late locals that only name a part of it on the way to a read.
    containers: FxHashSet<Local>,
    /// The tries that may still be made or given up. It bounds the depth of the search too.
    fuel: usize,
}

impl Plan {
    /// There is none unless every use of `old` can be read early.
    fn of(region: &Region, rest: &[Later], old: Local, locals: u32) -> Option<Plan> {
        let mut containers: FxHashSet<Local> = [old].into_iter().collect();
        let mut parts: Vec<(Local, &Expr)> =
            region.late.iter().filter_map(|(local, value)| Some((*local, (*value)?))).collect();
        parts.sort_unstable_by_key(|part| part.0);
        for (local, value) in parts {
            if matches!(value, Expr::Op(Op::Index, ..)) && is_within(value, &containers) {
                containers.insert(local);
            }
        }
        // A part that is used as a whole is a result like any other.
        for _ in 0..MAX_TRIES {
            let mut plan = Plan { locals, containers, fuel: 16 * MAX_TRIES, ..Plan::default() };
            match rest.iter().try_for_each(|Later(local, expr)| plan.find(region, *local, expr)) {
                Ok(()) => return (plan.tries.len() <= MAX_TRIES).then_some(plan),
                Err(whole) if whole == old => return None,
                Err(whole) => plan.containers.remove(&whole),
            };
            containers = plan.containers;
        }
        None
    }

    /// Plans the outermost reads. It fails with a container that is used in another way.
    fn find(&mut self, region: &Region, bound: Option<Local>, expr: &Expr) -> Result<(), Local> {
        let part = bound.filter(|local| self.containers.contains(local));
        if matches!(expr, Expr::Op(..)) && is_within(expr, &self.containers) {
            let undo = (self.tries.len(), self.unchecked.clone());
            if let Some(result) = self.try_early(region, expr) {
                self.results.insert(expr, if part.is_some() { Expr::Const(Const::Num(0.0)) } else { result });
                return Ok(());
            }
            self.tries.truncate(undo.0);
            self.unchecked = undo.1;
        }
        part.map_or(Ok(()), Err)?;
        match expr {
            Expr::Local(local) if self.containers.contains(local) => Err(*local),
            Expr::Block(statements, value) => {
                for statement in statements {
                    match statement {
                        Stmt::Let(local, value) => self.find(region, Some(*local), value)?,
                        Stmt::Assign(_, value) | Stmt::Do(value) => self.find(region, None, value)?,
                        Stmt::LetRec(..) => {}
                    }
                }
                self.find(region, None, value)
            }
            _ => {
                let mut found = Ok(());
                children(expr, |child| found = found.and_then(|()| self.find(region, None, child)));
                found
            }
        }
    }

    /// An atom that has the expression's value before the update, or else is unbound.
    fn try_early(&mut self, region: &Region, expr: &Expr) -> Option<Expr> {
        self.fuel = self.fuel.checked_sub(1)?;
        match expr {
            Expr::Local(local) if region.is_assigned(*local) => None,
            Expr::Local(local) if let Some(value) = region.late.get(local) => {
                self.try_early(region, (*value)?)
            }
            Expr::Const(_) | Expr::Local(_) | Expr::Global(_) => Some(expr.clone()),
            Expr::Block(statements, value) if lets(statements).count() == statements.len() => {
                lets(statements).try_for_each(|(_, value)| self.try_early(region, value).map(drop))?;
                self.try_early(region, value)
            }
            Expr::Op(op, operands, site) => {
                let early = tried(*op)?;
                // A try gives up on nothing and on an unbound name, so those need no checks of their own.
                let mut operand = |operand: &Expr| match operand {
                    Expr::Op(Op::Need | Op::Bound(_), checked, _) if early != Op::Member => {
                        self.try_early(region, &checked[0])
                    }
                    _ => self.try_early(region, operand),
                };
                let operands: Vec<Expr> = operands.iter().map(&mut operand).collect::<Option<_>>()?;
                Some(Expr::Local(self.add_try(early, operands, *site)))
            }
            _ => None,
        }
    }

    fn add_try(&mut self, early: Op, operands: Vec<Expr>, site: Site) -> Local {
        let is_same = |expr: &Expr| matches!(expr, Expr::Op(op, own, _) if *op == early && is_identical(own, &operands));
        if let Some((local, _)) = self.tries.iter().find(|(_, expr)| is_same(expr)) {
            return *local;
        }
        // `Member` does not pass *unbound* on.
        self.unchecked.retain(|local| early == Op::Member || !operands.contains(&Expr::Local(*local)));
        let local = fresh(&mut self.locals);
        self.tries.push((local, Expr::op(early, operands, site)));
        self.unchecked.push(local);
        local
    }

    fn carry_out(mut self, rest: &mut [Later], old: Local, kept: Local) -> Vec<Stmt> {
        rest.iter_mut().for_each(|later| self.substitute(later.1, old, kept));
        let keep = || Expr::op(Op::NewCell, [Expr::Local(old)], Span::NONE);
        let check = |all_bound: Expr, local: &Local| if_bound(*local, all_bound, keep());
        let kept = Stmt::Let(kept, self.unchecked.iter().fold(Expr::Const(Const::Unbound), check));
        self.tries.into_iter().map(|(local, value)| Stmt::Let(local, value)).chain([kept]).collect()
    }

    fn substitute(&mut self, expr: &mut Expr, old: Local, kept: Local) {
        let Some(result) = self.results.remove(&std::ptr::from_ref(expr)) else {
            return children_mut(expr, |child| self.substitute(child, old, kept));
        };
        rewrite(expr, &mut |node| {
            if *node == Expr::Local(old) {
                *node = Expr::op(Op::GetCell, [Expr::Local(kept)], Span::NONE);
            }
        });
        *expr = if_bound(kept, take(expr), result);
    }
}

/// Unlike `==`, it tells 0 from -0.
fn is_identical(these: &[Expr], those: &[Expr]) -> bool {
    these.iter().zip(those).all(|pair| match pair {
        (Expr::Const(Const::Num(a)), Expr::Const(Const::Num(b))) => a.to_bits() == b.to_bits(),
        (a, b) => a == b,
    })
}

/// Whether it is one of the containers, or reads one.
fn is_within(expr: &Expr, containers: &FxHashSet<Local>) -> bool {
    match expr {
        Expr::Local(local) => containers.contains(local),
        Expr::Op(Op::Index | Op::Primitive(Primitive::Len), operands, _) => {
            is_within(&operands[0], containers)
        }
        _ => false,
    }
}

fn if_bound(local: Local, then: Expr, otherwise: Expr) -> Expr {
    Expr::branch(Expr::op(Op::IsBound, [Expr::Local(local)], Span::NONE), then, otherwise, Span::NONE)
}

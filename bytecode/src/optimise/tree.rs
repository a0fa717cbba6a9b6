//! Walking and measuring the IR's trees.

use llc_frontend::ir::{Const, Expr, Local, Stmt};
use rustc_hash::FxHashSet;

macro_rules! children {
    ($name:ident, $iter:ident $(, $mut:tt)?) => {
        /// Visits the direct subexpressions, in the order in which they stand.
        pub fn $name<'a>(expr: &'a $($mut)? Expr, mut visit: impl FnMut(&'a $($mut)? Expr)) {
            match expr {
                Expr::Const(_) | Expr::Local(_) | Expr::Global(_) => {}
                Expr::Op(_, operands, _) => operands.$iter().for_each(visit),
                Expr::If(parts, _) => parts.$iter().for_each(visit),
                Expr::Delay(body, _) => visit(body),
                Expr::Jump(_, arguments) => arguments.$iter().for_each(visit),
                Expr::Join(scope, points) => {
                    visit(scope);
                    points.$iter().for_each(|point| visit(& $($mut)? point.body));
                }
                Expr::Case(data, alts, otherwise, _) => {
                    visit(data);
                    alts.$iter().for_each(|alt| visit(& $($mut)? alt.body));
                    otherwise.$iter().for_each(|otherwise| visit(otherwise));
                }
                Expr::Block(statements, value) => {
                    for statement in statements {
                        match statement {
                            Stmt::Let(_, value) | Stmt::Assign(_, value) | Stmt::Do(value) => visit(value),
                            Stmt::LetRec(bindings, _) => bindings.$iter().for_each(|(_, value)| visit(value)),
                        }
                    }
                    visit(value);
                }
            }
        }
    };
}

children!(children, iter);
children!(children_mut, iter_mut, mut);

/// Visits every subexpression, parents first.
pub fn walk(expr: &Expr, visit: &mut impl FnMut(&Expr)) {
    visit(expr);
    children(expr, |child| walk(child, visit));
}

/// Visits every subexpression, children first.
pub fn rewrite(expr: &mut Expr, visit: &mut impl FnMut(&mut Expr)) {
    children_mut(expr, |child| rewrite(child, visit));
    visit(expr);
}

/// Visits the locals that this node itself binds.
pub fn binders(expr: &mut Expr, mut visit: impl FnMut(&mut Local)) {
    match expr {
        Expr::Join(_, points) => {
            for point in points {
                visit(&mut point.label);
                point.parameters.iter_mut().for_each(&mut visit);
            }
        }
        Expr::Case(_, alts, ..) => alts.iter_mut().flat_map(|alt| &mut alt.binders).for_each(visit),
        Expr::Block(statements, _) => {
            for statement in statements {
                match statement {
                    Stmt::Let(local, _) | Stmt::Assign(local, _) => visit(local),
                    Stmt::LetRec(bindings, _) => bindings.iter_mut().for_each(|(local, _)| visit(local)),
                    Stmt::Do(_) => {}
                }
            }
        }
        _ => {}
    }
}

/// Renumbers every local, where it is bound and where it is used.
pub fn rename(expr: &mut Expr, new: &mut impl FnMut(Local) -> Local) {
    rewrite(expr, &mut |node| match node {
        Expr::Local(local) | Expr::Jump(local, _) => *local = new(*local),
        _ => binders(node, |local| *local = new(*local)),
    });
}

pub fn take(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, Expr::Const(Const::Nothing))
}

/// The number of nodes, if that is at most `most`. It looks no deeper than it must.
pub fn size_up_to(expr: &Expr, most: usize) -> Option<usize> {
    let mut left = most.checked_sub(1);
    children(expr, |child| left = left.and_then(|left| Some(left - size_up_to(child, left)?)));
    left.map(|left| most - left)
}

/// The locals that an `Assign` changes.
pub fn assigned(body: &Expr) -> FxHashSet<Local> {
    let mut found = FxHashSet::default();
    walk(body, &mut |expr| {
        let Expr::Block(statements, _) = expr else { return };
        found.extend(
            statements
                .iter()
                .filter_map(|it| if let Stmt::Assign(local, _) = it { Some(local) } else { None }),
        );
    });
    found
}

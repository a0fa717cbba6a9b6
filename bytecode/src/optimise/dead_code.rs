//! `dead-code`: drops statements that only build a value which nothing reads.

use super::Unit;
use super::tree::{Census, children_mut, is_pure, take, walk};
use llc_frontend::ir::{Expr, Stmt};

pub fn run(unit: &mut Unit) {
    for function in unit.functions() {
        let mut census = Census::of(function);
        prune(&mut function.body, &mut census);
    }
}

fn prune(expr: &mut Expr, census: &mut Census) {
    let Expr::Block(statements, value) = expr else {
        return children_mut(expr, |child| prune(child, census));
    };
    prune(value, census);
    // Backwards, so that dropping a binding lets go of those that it read.
    statements.reverse();
    statements.retain_mut(|statement| {
        let (value, unused) = match statement {
            Stmt::Let(local, value) => {
                (value, census.reads[*local as usize] == 0 && !census.assigned[*local as usize])
            }
            Stmt::Do(value) => (value, true),
            Stmt::Assign(_, value) => (value, false),
            Stmt::LetRec(bindings, _) => {
                bindings.iter_mut().for_each(|(_, value)| prune(value, census));
                return true;
            }
        };
        prune(value, census);
        let dead = unused && is_pure(value);
        if dead {
            walk(value, &mut |part| {
                if let Expr::Local(local) = part {
                    census.reads[*local as usize] -= 1;
                }
            });
        }
        !dead
    });
    statements.reverse();
    *expr = Expr::block(std::mem::take(statements), take(value));
}

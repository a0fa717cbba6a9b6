//! The `switch`es that may be why a call has given nothing.

use llc_frontend::Span;
use llc_frontend::llang::Scene;
use llc_frontend::llang::syntax::{Block, Expr, ExprKind, If, Otherwise, StatementKind};

/// More would bury the error.
const MAX_SHOWN: usize = 3;
const MAX_FUNCTIONS: usize = 20;

/// The keyword of each `switch` whose guards may all be false, and whose value would be that of a call of `callee`.
pub fn unguarded(scene: &Scene, callee: &Expr) -> Vec<Span> {
    let (mut search, mut seen) = (Search { scene, found: Vec::new(), callees: vec![*callee] }, Vec::new());
    while let Some(callee) = search.callees.pop().filter(|_| seen.len() < MAX_FUNCTIONS) {
        if let Some(function) = scene.function(&callee).filter(|it| !seen.contains(&it.span)) {
            seen.push(function.span);
            search.block(function.body);
        }
    }
    search.found.truncate(MAX_SHOWN);
    search.found
}

/// Goes through what is in tail position.
struct Search<'s, 'a> {
    scene: &'s Scene<'a>,
    found: Vec<Span>,
    callees: Vec<Expr<'s>>,
}

impl<'s> Search<'s, '_> {
    fn block(&mut self, block: &Block<'s>) {
        let Some(StatementKind::Expr(last)) = block.statements.last().map(|it| &it.kind) else { return };
        let last = last.bare();
        match last.kind {
            ExprKind::Block(block) => self.block(block),
            ExprKind::If(choice) => self.choice(choice),
            ExprKind::Apply([callee, _]) => self.callees.push(*callee),
            ExprKind::Match(matching) => matching.arms.iter().for_each(|arm| self.block(arm.body)),
            ExprKind::Switch(arms) => {
                if !arms.iter().any(|arm| self.is_always_true(arm.guard.bare())) {
                    self.found.push(Span { end: last.span.start + "switch".len() as u32, ..last.span });
                }
                arms.iter().for_each(|arm| self.block(arm.body));
            }
            _ => {}
        }
    }

    fn choice(&mut self, choice: &If<'s>) {
        self.block(choice.then);
        match choice.otherwise {
            Otherwise::None => {}
            Otherwise::Block(block) => self.block(block),
            Otherwise::If(next, _) => self.choice(next),
        }
    }

    fn is_always_true(&self, guard: &Expr) -> bool {
        matches!(guard.kind, ExprKind::Number(n) if n != 0.0) || self.scene.text(guard.span) == "otherwise"
    }
}

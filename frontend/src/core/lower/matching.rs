//! A `case` of patterns, through the compiler of patterns.

use super::{Frame, Lowerer};
use crate::Span;
use crate::core::checked::{self, Clause, Expr as Source};
use crate::ir::{Const, Expr, Lang, Local, Mismatch, Stmt};
use crate::patterns::{self, Arm, ArmCode, Literal, Match, Pattern, Subject, Target};

impl Target for Frame {
    fn local(&mut self) -> Local {
        self.fresh()
    }

    fn text(&mut self, _: &str) -> Const {
        unreachable!("Core has no strings")
    }
}

impl Lowerer<'_> {
    pub(super) fn matching(&mut self, scrutinee: &Source, clauses: &[Clause], span: Span) -> Expr {
        let mut statements = Vec::new();
        let subject = match scrutinee {
            // The first test evaluates it. The collector knows a selector only if its code is this short.
            Source::Variable(variable) if let Some(&local) = self.frame.locals.get(variable) => local,
            _ => {
                let (value, local) = (self.strict(scrutinee), self.frame.fresh());
                statements.push(Stmt::Let(local, value));
                local
            }
        };
        let (outside, mut arms, mut code) = (self.frame.match_depth, Vec::new(), Vec::new());
        for Clause { pattern, body } in clauses {
            let mut variables = Vec::new();
            arms.push(Arm { patterns: vec![self.pattern(pattern, &mut variables)], has_guard: false });
            self.frame.match_depth = 0;
            code.push(ArmCode {
                variables,
                code: self.strict(body),
                retry: None,
                depth: self.frame.match_depth,
            });
        }
        let matching = Match {
            lang: Lang::Core,
            declared: self.table,
            subject: Subject::Whole(subject),
            arms: &arms,
            what: Mismatch::Arms,
            site: span.into(),
        };
        let (code, depth) = patterns::lower(&matching, code, &mut self.frame).unwrap_or_else(|too_deep| {
            self.error.get_or_insert_with(|| too_deep.error(span));
            (Expr::Local(subject), 0)
        });
        self.frame.match_depth = outside.max(depth);
        Expr::block(statements, code)
    }

    /// Gives its variables locals, in the order of their numbers.
    fn pattern(&mut self, pattern: &checked::Pattern, variables: &mut Vec<Local>) -> Pattern {
        match pattern {
            checked::Pattern::Any => Pattern::Any,
            checked::Pattern::Variable(variable) => {
                variables.push(self.frame.bind(*variable));
                Pattern::Variable(variables.len() as u32 - 1)
            }
            checked::Pattern::Number(value) => Pattern::Literal(Literal::Integer(*value)),
            checked::Pattern::Constructor(tag, fields, _) => Pattern::Constructor(
                *tag,
                fields.iter().map(|field| self.pattern(field, variables)).collect(),
            ),
        }
    }
}

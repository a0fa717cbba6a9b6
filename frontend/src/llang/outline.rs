//! What each top-level statement binds and mentions, for a REPL that has to repeat some of them.

use super::syntax::{Expr, Form, Node};
use std::collections::BTreeSet;
use std::ops::Range;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Statement {
    /// Up to the next statement.
    pub text: Range<usize>,
    pub kind: StatementKind,
    /// The top-level names that it may bind.
    pub binds: BTreeSet<String>,
    /// The names that it may read, and perhaps some local ones.
    pub mentions: BTreeSet<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StatementKind {
    /// Binds its name, and computes nothing.
    Fun,
    /// Binds its name, if it does not fail.
    Let,
    /// Binds only what its branches do.
    Expression,
}

/// `names` has the text of each symbol, and the program's text stops at `end`.
pub fn statements(program: Expr, names: &[&str], end: usize) -> Vec<Statement> {
    let all = program.statements();
    let ends = all.iter().skip(1).map(|next| next.span.start as usize).chain([end]);
    all.iter().zip(ends).map(|(expr, end)| statement(expr, names, end)).collect()
}

fn statement(expr: &Expr, names: &[&str], end: usize) -> Statement {
    let kind = match expr.form() {
        Some(Form::Fun(_)) => StatementKind::Fun,
        Some(Form::Let(_)) => StatementKind::Let,
        _ => StatementKind::Expression,
    };
    let (mut binds, mut mentions) = (BTreeSet::new(), BTreeSet::new());
    // Each with whether it is in the top-level scope.
    let mut work = vec![(expr, true)];
    while let Some((expr, top)) = work.pop() {
        let form = match expr.node {
            Node::Form(form) => form,
            Node::Name(symbol, _) => {
                mentions.insert(names[symbol as usize].to_owned());
                continue;
            }
            Node::Number(_) => continue,
        };
        match form {
            Form::Link(_, _, left, right) => work.extend([(left, top), (right, top)]),
            Form::Negate(_, operand) => work.push((operand, top)),
            Form::List(_, items) | Form::Product(items) => work.extend(items.iter().map(|item| (item, top))),
            Form::Block(items) => work.extend(items.iter().map(|item| (item, false))),
            Form::If(arms) | Form::Switch(arms) => {
                for (i, part) in arms.iter().enumerate() {
                    let is_branch = i % 2 == 1 || i + 1 == arms.len();
                    let inside = if is_branch { part.statements() } else { std::slice::from_ref(part) };
                    work.extend(inside.iter().map(|item| (item, top)));
                }
            }
            Form::Let(parts) | Form::Fun(parts) => {
                binds.extend(top.then(|| names[parts[0].symbol() as usize].to_owned()));
                // `let l.i = v` reads `l`.
                let skipped = if matches!(form, Form::Fun(_)) { 2 } else { usize::from(parts.len() == 2) };
                work.extend(parts[skipped..].iter().map(|part| (part, top)));
            }
        }
    }
    Statement { text: expr.span.start as usize..end, kind, binds, mentions }
}

//! Tokens and syntax as text, for `--emit`.

use super::lexer::{Lexer, TokenKind};
use super::syntax::{Expr, Form, Link, Node};
use crate::Diagnostic;
use std::fmt::Write;

/// One token a line: its place, its class and its text.
pub fn tokens(source: &str) -> Result<String, Diagnostic> {
    let (mut lexer, mut out) = (Lexer::new(source, 0), String::new());
    let (mut line, mut column, mut counted) = (1, 1, 0);
    loop {
        let token = lexer.next_token().map_err(|error| *error)?;
        let class = match token.kind {
            TokenKind::Eof => return Ok(out),
            TokenKind::Number(_) => "number",
            TokenKind::Name => "name",
            TokenKind::Operator(_) | TokenKind::Period => "operator",
            TokenKind::Let | TokenKind::Fun | TokenKind::If | TokenKind::Switch | TokenKind::End => "keyword",
            _ => "punctuation",
        };
        for c in source[counted..token.span.start as usize].chars() {
            (line, column) = if c == '\n' { (line + 1, 1) } else { (line, column + 1) };
        }
        counted = token.span.start as usize;
        let _ =
            writeln!(out, "{:<9} {class:<12} {}", format!("{line}:{column}"), &source[token.span.range()]);
    }
}

/// One node a line, with children indented. A left-leaning chain is shown flat, in the order it runs.
pub fn tree(program: Expr, names: &[&str]) -> String {
    let mut tree = Tree { names, out: String::new() };
    tree.all(program.statements(), 0);
    tree.out
}

struct Tree<'a> {
    names: &'a [&'a str],
    out: String,
}

impl Tree<'_> {
    /// Past this depth a number stands for the indentation, so that the text grows linearly.
    const MAX_INDENT: usize = 40;

    fn line(&mut self, depth: usize, text: &str) {
        let _ = match depth {
            ..=Self::MAX_INDENT => writeln!(self.out, "{:1$}{text}", "", 2 * depth),
            _ => writeln!(self.out, "{:1$}[{depth}] {text}", "", 2 * Self::MAX_INDENT),
        };
    }

    fn all(&mut self, exprs: &[Expr], depth: usize) {
        for &expr in exprs {
            self.expr("", expr, depth);
        }
    }

    fn expr(&mut self, prefix: &str, expr: Expr, depth: usize) {
        let form = match expr.node {
            Node::Number(n) => {
                return self.line(depth, &format!("{prefix}{}", format!("{n:?}").trim_end_matches(".0")));
            }
            Node::Name(name, _) => {
                return self.line(depth, &format!("{prefix}{}", self.names[name as usize]));
            }
            Node::Form(form) => form,
        };
        let (label, children) = match form {
            Form::Link(..) => ("chain", &[][..]),
            Form::Negate(_, operand) => ("negate", std::slice::from_ref(operand)),
            Form::List(_, items) => ("list", *items),
            Form::Product(items) => ("product", *items),
            Form::Block(items) => ("block", *items),
            Form::If(items) => ("if", *items),
            Form::Switch(items) => ("switch", *items),
            Form::Let(items) => ("let", *items),
            Form::Fun(items) => ("fun", *items),
        };
        self.line(depth, &format!("{prefix}<{label}>"));
        self.all(children, depth + 1);
        if let Form::Link(..) = form {
            let (head, links) = expr.unchain();
            self.expr("", head, depth + 1);
            for &(link, _, _, operand) in links.iter().rev() {
                let name = match link {
                    Link::Operator(operator) => operator.spelling(),
                    Link::Apply => "apply",
                    Link::Index => "index",
                };
                self.expr(&format!("{name} "), *operand, depth + 1);
            }
        }
    }
}

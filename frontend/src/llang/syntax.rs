//! The syntax tree, which lives in an arena, and the names in it.

use super::lexer::Operator;
use crate::Span;
use rustc_hash::FxHashMap;

/// An index into [`Symbols`].
pub type Symbol = u32;

/// Every distinct name that has been read.
#[derive(Default)]
pub struct Symbols<'a> {
    numbers: FxHashMap<&'a str, Symbol>,
    pub texts: Vec<&'a str>,
}

impl<'a> Symbols<'a> {
    pub fn intern(&mut self, text: &'a str) -> Symbol {
        *self.numbers.entry(text).or_insert_with(|| {
            self.texts.push(text);
            self.texts.len() as Symbol - 1
        })
    }
}

#[derive(Clone, Copy)]
pub struct Expr<'a> {
    pub node: Node<'a>,
    /// Includes any parentheses around it.
    pub span: Span,
}

/// Leaves are held in place, which keeps them out of the arena.
#[derive(Clone, Copy)]
pub enum Node<'a> {
    Number(f64),
    Name(Symbol, Span),
    Form(&'a Form<'a>),
}

/// A `Span` here is where the form's own run-time error is reported.
#[derive(Clone, Copy)]
pub enum Form<'a> {
    /// Chains of these lean left, and may be as long as the source: walk them with [`Expr::unchain`].
    Link(Link, Span, Expr<'a>, Expr<'a>),
    Negate(Span, Expr<'a>),
    List(Span, &'a [Expr<'a>]),
    Product(&'a [Expr<'a>]),
    Block(&'a [Expr<'a>]),
    /// The condition and two blocks.
    If(&'a [Expr<'a>]),
    /// Guards and blocks, in turn.
    Switch(&'a [Expr<'a>]),
    /// The name, any indexes, and the value.
    Let(&'a [Expr<'a>]),
    /// The name, a pattern of names and products, and a block.
    Fun(&'a [Expr<'a>]),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Link {
    Operator(Operator),
    Apply,
    Index,
}

/// The parts of a [`Form::Link`].
pub type Step<'a> = (Link, Span, &'a Expr<'a>, &'a Expr<'a>);

impl<'a> Expr<'a> {
    pub fn form(&self) -> Option<&'a Form<'a>> {
        match self.node {
            Node::Form(form) => Some(form),
            _ => None,
        }
    }

    /// The leftmost operand of a chain, and the links from the last to the first.
    pub fn unchain(self) -> (Expr<'a>, Vec<Step<'a>>) {
        let (mut head, mut links) = (self, Vec::new());
        while let Some(Form::Link(link, at, left, right)) = head.form() {
            links.push((*link, *at, left, right));
            head = *left;
        }
        (head, links)
    }

    /// The statements of a block.
    pub fn statements(&self) -> &'a [Expr<'a>] {
        match self.form() {
            Some(Form::Block(statements)) => statements,
            _ => unreachable!("the grammar puts a block here"),
        }
    }

    /// The name that `let` or `fun` binds.
    pub fn symbol(&self) -> Symbol {
        match self.node {
            Node::Name(symbol, _) => symbol,
            _ => unreachable!("the grammar puts a name here"),
        }
    }
}

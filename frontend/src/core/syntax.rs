//! Core as it was written. Only nesting makes the tree deep: operator chains and applications are flat.

use super::checked::Binary;
use crate::{FileId, Span};

#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// One file: imports, definitions, and perhaps a bare expression after them.
#[derive(Debug, Default)]
pub struct Unit<'a> {
    pub file: FileId,
    pub imports: Vec<Import>,
    pub definitions: Vec<Definition<'a>>,
    pub expression: Option<Expr<'a>>,
    /// In order, and without their line ends.
    pub comments: Vec<Span>,
}

#[derive(Debug)]
pub struct Import {
    pub path: String,
    pub path_span: Span,
    pub span: Span,
}

#[derive(Debug)]
pub struct Definition<'a> {
    pub name: Name<'a>,
    pub parameters: Vec<Name<'a>>,
    pub body: Expr<'a>,
    /// The whole definition.
    pub span: Span,
}

#[derive(Debug)]
pub struct Expr<'a> {
    pub form: Form<'a>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Form<'a> {
    Name(&'a str),
    Number(i64),
    Pack {
        tag: u32,
        arity: u32,
    },
    Parentheses(Box<Expr<'a>>),
    Apply(Box<Expr<'a>>, Vec<Expr<'a>>),
    /// Operators of one precedence, grouped to the left. Each span is the operator's.
    Chain(Box<Expr<'a>>, Vec<(Binary, Span, Expr<'a>)>),
    And(Box<[Expr<'a>; 2]>, Span),
    Or(Box<[Expr<'a>; 2]>, Span),
    Let {
        recursive: bool,
        definitions: Vec<Definition<'a>>,
        body: Box<Expr<'a>>,
    },
    /// The span is that of `case .. of`.
    Case(Box<Expr<'a>>, Vec<Alternative<'a>>, Span),
    Lambda(Vec<Name<'a>>, Box<Expr<'a>>),
    /// The body of a top-level definition that has a syntax error.
    Broken,
}

#[derive(Debug)]
pub struct Alternative<'a> {
    pub tag: u32,
    pub tag_span: Span,
    pub binders: Vec<Name<'a>>,
    pub body: Expr<'a>,
}

impl<'a> Expr<'a> {
    /// Without the parentheses around it.
    pub fn bare(&self) -> &Expr<'a> {
        let mut expr = self;
        while let Form::Parentheses(inner) = &expr.form {
            expr = inner;
        }
        expr
    }
}

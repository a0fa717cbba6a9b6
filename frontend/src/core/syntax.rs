//! Core as it was written. Only nesting makes the tree deep: operator chains and applications are flat.

use super::checked::Binary;
use crate::{FileId, Span};

#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// One file: imports, declarations and definitions, and perhaps a bare expression after them.
#[derive(Debug, Default)]
pub struct Unit<'a> {
    pub file: FileId,
    pub imports: Vec<Import>,
    pub declarations: Vec<Declaration<'a>>,
    pub definitions: Vec<Definition<'a>>,
    pub expression: Option<Expr<'a>>,
    /// In order, and without their line ends.
    pub comments: Vec<Span>,
    /// Those that its `Pack`s and alternatives write.
    pub tags: Vec<u32>,
}

#[derive(Debug)]
pub struct Import {
    pub path: String,
    pub path_span: Span,
    pub span: Span,
}

/// `name * ::= A | B field`
#[derive(Debug)]
pub struct Declaration<'a> {
    pub name: Name<'a>,
    /// There is at least one.
    pub constructors: Vec<Constructor<'a>>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Constructor<'a> {
    pub name: Name<'a>,
    pub fields: Vec<Span>,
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
    /// The span is that of `case .. of`. The alternatives all have tags, or all have patterns.
    Case(Box<Expr<'a>>, Vec<Alternative<'a>>, Span),
    Lambda(Vec<Name<'a>>, Box<Expr<'a>>),
    /// The body of a top-level definition that has a syntax error.
    Broken,
}

#[derive(Debug)]
pub struct Alternative<'a> {
    pub head: Head<'a>,
    /// Of `<tag>`, or of the pattern.
    pub head_span: Span,
    pub body: Expr<'a>,
}

/// What stands before an alternative's `->`.
#[derive(Debug)]
pub enum Head<'a> {
    Tag(u32, Vec<Name<'a>>),
    Pattern(Pattern<'a>),
}

/// Without its parentheses.
#[derive(Debug)]
pub enum Pattern<'a> {
    /// `_` too.
    Variable(Name<'a>),
    Number(i64),
    Constructor(Name<'a>, Vec<Pattern<'a>>),
}

impl<'a> Unit<'a> {
    pub fn constructors(&self) -> impl Iterator<Item = &Constructor<'a>> {
        self.declarations.iter().flat_map(|declaration| &declaration.constructors)
    }

    /// What it binds at the top level: its constructors, and then its definitions.
    pub fn names(&self) -> impl Iterator<Item = Name<'a>> {
        self.constructors().map(|it| it.name).chain(self.definitions.iter().map(|it| it.name))
    }
}

impl<'a> Head<'a> {
    /// The names that it binds, from the left. A pattern's `_` binds nothing.
    pub fn binders(&self) -> Vec<Name<'a>> {
        let (mut names, mut pending) = match self {
            Head::Tag(_, binders) => return binders.clone(),
            Head::Pattern(pattern) => (Vec::new(), vec![pattern]),
        };
        while let Some(pattern) = pending.pop() {
            match pattern {
                Pattern::Variable(name) if name.text != "_" => names.push(*name),
                Pattern::Constructor(_, fields) => pending.extend(fields.iter().rev()),
                Pattern::Variable(_) | Pattern::Number(_) => {}
            }
        }
        names
    }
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

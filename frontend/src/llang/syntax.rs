//! The syntax tree, which lives in an arena. As [`parse`](super::parse) and
//! [`analyse`](super::analyse) give it, it is true to the text: nothing is folded, parentheses are nodes, and the
//! spelling of any leaf is the source at its span.

use super::operators::{Fixity, Operator};
use crate::{FileId, Span};
use rustc_hash::FxHashMap;

/// An index into [`Symbols`].
pub type Symbol = u32;

/// Every distinct name, and spelling of a declared operator, that has been read.
#[derive(Debug, Default)]
pub struct Symbols<'a> {
    numbers: FxHashMap<&'a str, Symbol>,
    texts: Vec<&'a str>,
}

impl<'a> Symbols<'a> {
    pub fn intern(&mut self, text: &'a str) -> Symbol {
        *self.numbers.entry(text).or_insert_with(|| {
            self.texts.push(text);
            self.texts.len() as Symbol - 1
        })
    }

    pub fn find(&self, text: &str) -> Option<Symbol> {
        self.numbers.get(text).copied()
    }

    pub fn text(&self, symbol: Symbol) -> &'a str {
        self.texts[symbol as usize]
    }

    pub fn count(&self) -> usize {
        self.texts.len()
    }
}

/// One file.
#[derive(Debug)]
pub struct Tree<'a> {
    pub file: FileId,
    /// It has no braces.
    pub body: &'a Block<'a>,
    /// In order, and without their line ends.
    pub comments: Vec<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

#[derive(Debug)]
pub struct Block<'a> {
    /// Blocks are numbered as they are read, so that later passes can keep tables on them.
    pub id: u32,
    pub statements: &'a [Statement<'a>],
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Statement<'a> {
    pub kind: StatementKind<'a>,
    /// Whether a `;` follows it.
    pub semicolon: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum StatementKind<'a> {
    Expr(Expr<'a>),
    Let(&'a Let<'a>),
    /// It has a name.
    Fun(&'a Function<'a>),
    Infix(&'a Infix<'a>),
    Import(&'a Import<'a>),
    Type(&'a TypeDeclaration<'a>),
    Broken(&'a Broken<'a>),
}

#[derive(Debug)]
pub struct Let<'a> {
    pub target: Target<'a>,
    pub value: Expr<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Target<'a> {
    Name(Name),
    /// `l.i.j`, with at least one index.
    Element(Name, &'a [Expr<'a>]),
    Pattern(Pattern<'a>),
}

#[derive(Clone, Copy, Debug)]
pub enum Pattern<'a> {
    /// In an arm, one that starts with a capital is a constructor without fields, and `_` binds nothing.
    Name(Name),
    /// Parentheses. With one part they only group, and with more they take a product. With none they are `()` in an
    /// arm, and elsewhere ignore a value.
    Group(&'a [Pattern<'a>], Span),
    /// A string, a number, or a number with a sign.
    Literal(&'a Expr<'a>),
    List(&'a [Pattern<'a>], Span),
    Join(&'a Join<'a>),
    /// With its argument.
    Constructor(&'a (Name, Pattern<'a>)),
    /// `(width = p)`, which is always a constructor's argument.
    Fields(&'a [(Name, Pattern<'a>)], Span),
}

/// `front @ rest @ back`. It has at least one end. Within any parentheses, the ends are both lists or both strings,
/// and the rest is a name.
#[derive(Debug)]
pub struct Join<'a> {
    pub front: Option<Pattern<'a>>,
    pub rest: Pattern<'a>,
    pub back: Option<Pattern<'a>>,
}

#[derive(Debug)]
pub struct TypeDeclaration<'a> {
    pub name: Name,
    pub variants: &'a [Variant<'a>],
    pub span: Span,
}

/// A constructor, where it is declared.
#[derive(Debug)]
pub struct Variant<'a> {
    pub name: Name,
    pub fields: &'a [Name],
    pub span: Span,
}

#[derive(Debug)]
pub struct Function<'a> {
    pub name: Option<Name>,
    pub parameters: Pattern<'a>,
    pub body: &'a Block<'a>,
    pub span: Span,
}

/// `infixl "+++" 1 = value`
#[derive(Debug)]
pub struct Infix<'a> {
    /// The operator is a name for its value. The span is that of the string.
    pub spelling: Name,
    pub fixity: Fixity,
    pub value: Expr<'a>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Import<'a> {
    pub path: &'a str,
    pub path_span: Span,
    pub span: Span,
}

/// What is left of a statement that has a syntax error.
#[derive(Debug)]
pub struct Broken<'a> {
    /// What it had set out to bind.
    pub name: Option<Name>,
    /// The expressions and blocks that were whole before the error.
    pub parts: &'a [Expr<'a>],
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
}

/// Chains of `Apply`, `Index` and `Binary` lean left, and may be as long as the source: walk them with
/// [`Expr::unchain`]. All other depth is limited by [`MAX_NESTING`](crate::MAX_NESTING).
///
/// Slices are behind a second reference to keep the parser's terms small.
#[derive(Clone, Copy, Debug)]
pub enum ExprKind<'a> {
    Number(f64),
    /// With its escapes decoded.
    Str(&'a &'a str),
    Name(Symbol),
    Parentheses(&'a Expr<'a>),
    /// Of none, or of two and more.
    Product(&'a &'a [Expr<'a>]),
    List(&'a &'a [Expr<'a>]),
    Block(&'a Block<'a>),
    If(&'a If<'a>),
    Switch(&'a &'a [Arm<'a>]),
    /// A `switch` with a subject.
    Match(&'a Match<'a>),
    Construct(&'a Construct<'a>),
    /// It has no name.
    Function(&'a Function<'a>),
    Sign(Sign, &'a Expr<'a>),
    /// The function and its argument.
    Apply(&'a [Expr<'a>; 2]),
    /// The container and the index.
    Index(&'a [Expr<'a>; 2]),
    Binary(&'a Binary<'a>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Minus,
    Not,
}

#[derive(Debug)]
pub struct Binary<'a> {
    pub left: Expr<'a>,
    pub operator: Operator,
    pub operator_span: Span,
    /// The spelling of a declared operator; otherwise meaningless.
    pub symbol: Symbol,
    pub right: Expr<'a>,
    /// Its value, if it is arithmetic on written numbers. A pass that wants no more need not look inside.
    pub constant: Option<f64>,
}

#[derive(Debug)]
pub struct If<'a> {
    pub condition: Expr<'a>,
    pub then: &'a Block<'a>,
    /// Whether the word `else` stands between the branches.
    pub has_else: bool,
    pub otherwise: Otherwise<'a>,
}

#[derive(Clone, Copy, Debug)]
pub enum Otherwise<'a> {
    None,
    Block(&'a Block<'a>),
    /// `else if`
    If(&'a If<'a>, Span),
}

#[derive(Clone, Copy, Debug)]
pub struct Arm<'a> {
    pub guard: Expr<'a>,
    pub body: &'a Block<'a>,
}

#[derive(Debug)]
pub struct Match<'a> {
    pub subject: Expr<'a>,
    /// At least one.
    pub arms: &'a [MatchArm<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct MatchArm<'a> {
    /// At least one.
    pub patterns: &'a [Pattern<'a>],
    pub guard: Option<Expr<'a>>,
    /// Its scope holds the patterns and the guard too.
    pub body: &'a Block<'a>,
}

/// `Rect (height = 4, width = 3)`
#[derive(Clone, Copy, Debug)]
pub struct Construct<'a> {
    pub constructor: Name,
    pub fields: &'a [(Name, Expr<'a>)],
    pub parentheses: Span,
}

impl Match<'_> {
    /// The keyword and the subject, given the span of the whole. It is where the `switch` is reported.
    pub fn head(&self, whole: Span) -> Span {
        whole.to(self.subject.span)
    }
}

impl MatchArm<'_> {
    pub fn patterns_span(&self) -> Span {
        self.patterns[0].span().to(self.patterns[self.patterns.len() - 1].span())
    }
}

impl Statement<'_> {
    /// Without its `;`.
    pub fn span(&self) -> Span {
        match self.kind {
            StatementKind::Expr(Expr { span, .. })
            | StatementKind::Let(&Let { span, .. })
            | StatementKind::Fun(&Function { span, .. })
            | StatementKind::Infix(&Infix { span, .. })
            | StatementKind::Import(&Import { span, .. })
            | StatementKind::Type(&TypeDeclaration { span, .. })
            | StatementKind::Broken(&Broken { span, .. }) => span,
        }
    }
}

impl<'a> Pattern<'a> {
    pub fn span(&self) -> Span {
        match *self {
            Pattern::Name(Name { span, .. }) | Pattern::Literal(&Expr { span, .. }) => span,
            Pattern::Group(_, span) | Pattern::List(_, span) | Pattern::Fields(_, span) => span,
            Pattern::Join(&Join { front, rest, back }) => {
                front.unwrap_or(rest).span().to(back.unwrap_or(rest).span())
            }
            Pattern::Constructor((name, argument)) => name.span.to(argument.span()),
        }
    }

    pub fn name(self) -> Option<Name> {
        if let Pattern::Name(name) = self { Some(name) } else { None }
    }

    /// The string that it is.
    pub fn text(self) -> Option<&'a str> {
        if let Pattern::Literal(Expr { kind: ExprKind::Str(text), .. }) = self { Some(text) } else { None }
    }

    /// Those of a list.
    pub fn elements(self) -> &'a [Pattern<'a>] {
        if let Pattern::List(elements, _) = self { elements } else { &[] }
    }

    /// The patterns directly in it, as they are written.
    pub fn parts(self) -> impl Iterator<Item = Pattern<'a>> {
        let (plain, named, others): (&[Pattern], &[(Name, Pattern)], _) = match self {
            Pattern::Name(_) | Pattern::Literal(_) => (&[], &[], [None; 3]),
            Pattern::Group(parts, _) | Pattern::List(parts, _) => (parts, &[], [None; 3]),
            Pattern::Join(join) => (&[], &[], [join.front, Some(join.rest), join.back]),
            Pattern::Constructor(applied) => (&[], std::slice::from_ref(applied), [None; 3]),
            Pattern::Fields(fields, _) => (&[], fields, [None; 3]),
        };
        plain.iter().copied().chain(named.iter().map(|(_, part)| *part)).chain(others.into_iter().flatten())
    }

    /// Visits the names that stand alone in it, in order.
    pub fn names(self, visit: &mut impl FnMut(Name)) {
        self.name().into_iter().for_each(&mut *visit);
        self.parts().for_each(|part| part.names(visit));
    }

    /// Without the parentheses that only group.
    pub fn bare(mut self) -> Self {
        while let Pattern::Group(&[only], _) = self {
            self = only;
        }
        self
    }
}

impl<'a> Expr<'a> {
    /// Without the parentheses around it.
    pub fn bare(&self) -> &Expr<'a> {
        let mut expr = self;
        while let ExprKind::Parentheses(inner) = expr.kind {
            expr = inner;
        }
        expr
    }

    pub fn name(&self) -> Option<Name> {
        match self.kind {
            ExprKind::Name(symbol) => Some(Name { symbol, span: self.span }),
            _ => None,
        }
    }

    /// Its value, if it is a written number or arithmetic on such.
    #[inline]
    pub fn constant(&self) -> Option<f64> {
        match self.kind {
            ExprKind::Number(n) => Some(n),
            ExprKind::Binary(binary) => binary.constant,
            _ => self.wrapped_constant(),
        }
    }

    fn wrapped_constant(&self) -> Option<f64> {
        let (mut expr, mut sign) = (self, 1.0);
        loop {
            (expr, sign) = match expr.kind {
                ExprKind::Parentheses(inner) => (inner, sign),
                ExprKind::Sign(Sign::Minus, inner) => (inner, -sign),
                ExprKind::Number(n) => return Some(sign * n),
                ExprKind::Binary(binary) => return Some(sign * binary.constant?),
                _ => return None,
            };
        }
    }

    /// The two sides of a link in a chain.
    #[inline]
    pub fn sides(&self) -> Option<(&'a Expr<'a>, &'a Expr<'a>)> {
        match self.kind {
            ExprKind::Apply([left, right]) | ExprKind::Index([left, right]) => Some((left, right)),
            ExprKind::Binary(binary) => Some((&binary.left, &binary.right)),
            _ => None,
        }
    }

    /// Gives the leftmost operand of a chain, and pushes its links, so that they pop in the order they run.
    #[inline]
    pub fn unchain(&'a self, links: &mut Vec<&'a Expr<'a>>) -> &'a Expr<'a> {
        let mut head = self;
        while let Some((left, _)) = head.sides() {
            links.push(head);
            head = left;
        }
        head
    }
}

impl Binary<'_> {
    /// The name that a declared operator stands for.
    pub fn declared(&self) -> Option<Name> {
        matches!(self.operator, Operator::Declared(_))
            .then_some(Name { symbol: self.symbol, span: self.operator_span })
    }
}

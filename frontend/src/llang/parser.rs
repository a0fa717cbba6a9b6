//! Feeds tokens to the reducer, and holds the actions with which the grammar's rules build syntax.

use super::grammar::{self, Kind};
use super::lexer::{Lexer, Operator, Token, TokenKind};
use super::syntax::{Expr, Form, Link, Node, Symbols};
use super::{REG_OUT, stuck};
use crate::ir::Arith;
use crate::{Diagnostic, MAX_NESTING, Span};
use bumpalo::Bump;
use llc_reducer::priority::{INFINITY, MINUS_INFINITY};
use llc_reducer::{Language, Reducer, Rewrite, Rules, Term};

/// Parses any number of texts into one arena, with one set of symbols.
pub struct Reader<'a> {
    rules: Rules<Parser<'a>>,
    arena: &'a Bump,
    fold: bool,
    pub symbols: Symbols<'a>,
}

pub struct Parsed<'a> {
    /// A block.
    pub program: Expr<'a>,
    /// Where `_reg_out` is written, in order.
    pub reg_out_mentions: Vec<u32>,
}

pub struct SyntaxError {
    pub diagnostic: Diagnostic,
    /// More text might mend it.
    pub at_end: bool,
}

impl<'a> Reader<'a> {
    /// With `fold`, arithmetic on literals is done at once, and takes no room.
    pub fn new(arena: &'a Bump, fold: bool) -> Self {
        Reader { rules: grammar::rules(), arena, fold, symbols: Symbols::default() }
    }

    pub fn parse(&mut self, source: &'a str, from: usize) -> Result<Parsed<'a>, SyntaxError> {
        let start = Token { kind: TokenKind::Semicolon, span: Span::new(from, from) };
        let parser = Parser {
            source,
            lexer: Lexer::new(source, from),
            arena: self.arena,
            fold: self.fold,
            symbols: std::mem::take(&mut self.symbols),
            token: start,
            held: false,
            items: Vec::new(),
            depth: 0,
            reg_out_mentions: Vec::new(),
        };
        let mut reducer = Reducer::new(&self.rules, parser);
        let result = reducer.finish();
        let Parser { symbols, reg_out_mentions, token, .. } = reducer.into_language();
        self.symbols = symbols;
        let diagnostic = match result {
            Ok(term) => return Ok(Parsed { program: term.value.expr, reg_out_mentions }),
            Err(llc_reducer::Error::Failed(error)) => *error,
            Err(llc_reducer::Error::IllWritten(terms)) => stuck::explain(source, &terms, token),
        };
        Err(SyntaxError { diagnostic, at_end: token.kind == TokenKind::Eof })
    }
}

/// A term's value. In a token or a partly read form, `expr` gives only the first token's span.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub expr: Expr<'a>,
    /// An operator's start, a closing token's end, or where a form's items start in [`Parser::items`].
    mark: u32,
    operator: Operator,
}

pub struct Parser<'a> {
    source: &'a str,
    lexer: Lexer<'a>,
    arena: &'a Bump,
    fold: bool,
    symbols: Symbols<'a>,
    /// The last one read.
    token: Token,
    /// `token` is a `let` or `fun` of which only the `Break` has been given out.
    held: bool,
    /// The finished items of every open form, innermost last.
    items: Vec<Expr<'a>>,
    depth: usize,
    reg_out_mentions: Vec<u32>,
}

pub type SyntaxTerm<'a> = Term<Kind, Part<'a>>;
type Fallible<T> = Result<T, Box<Diagnostic>>;
type Made<'a> = Fallible<Part<'a>>;
type Shape<'a> = fn(&'a [Expr<'a>]) -> Form<'a>;

impl<'a> Language for Parser<'a> {
    type Kind = Kind;
    type Value = Part<'a>;
    type Error = Box<Diagnostic>;
    const KINDS: usize = Kind::Program as usize + 1;

    fn index(kind: Kind) -> usize {
        kind as usize
    }

    #[inline(always)]
    fn read(&mut self, string: &[SyntaxTerm<'a>]) -> Fallible<Option<SyntaxTerm<'a>>> {
        use TokenKind as T;
        match string {
            [] => return Ok(Some(Term::new(Kind::Top, INFINITY, self.part()))),
            // Ending the input at the first hopeless pair leaves the error at the token that caused it.
            [.., left, right] if !grammar::can_wait(left.kind, right.kind) => return Ok(None),
            [only] if only.kind == Kind::Program => return Ok(None),
            _ => {}
        }
        if !std::mem::take(&mut self.held) {
            self.token = self.lexer.next_token()?;
            self.held = matches!(self.token.kind, T::Let | T::Fun);
        }
        let mut part = self.part();
        let span = self.token.span;
        match self.token.kind {
            T::Number(n) => part.expr.node = Node::Number(n),
            T::Operator(operator) => part.operator = operator,
            T::Name => {
                let text = &self.source[span.range()];
                if text == REG_OUT {
                    self.reg_out_mentions.push(span.start);
                }
                part.expr.node = Node::Name(self.symbols.intern(text), span);
            }
            T::LParen | T::LBrack | T::LBrace | T::If | T::Switch => self.deepen()?,
            T::RParen | T::RBrack | T::RBrace | T::End => {
                self.depth = self.depth.saturating_sub(1);
                part.mark = span.end;
            }
            T::Eof => part.mark = span.end,
            T::Let | T::Fun if self.held => return Ok(Some(Term::new(Kind::Break, MINUS_INFINITY, part))),
            _ => {}
        }
        let (kind, priority) = grammar::initial(self.token.kind);
        Ok(Some(Term::new(kind, priority, part)))
    }
}

impl<'a> Parser<'a> {
    fn part(&self) -> Part<'a> {
        let expr = Expr { node: Node::Number(0.0), span: self.token.span };
        Part { expr, mark: self.items.len() as u32, operator: Operator::MINUS }
    }

    fn deepen(&mut self) -> Fallible<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING { Err(stuck::too_deep(self.token).into()) } else { Ok(()) }
    }

    fn make(&self, form: Form<'a>, span: Span) -> Expr<'a> {
        Expr { node: Node::Form(self.arena.alloc(form)), span }
    }

    fn take_items(&mut self, open: Part<'a>) -> &'a [Expr<'a>] {
        let items = self.arena.alloc_slice_copy(&self.items[open.mark as usize..]);
        self.items.truncate(open.mark as usize);
        items
    }

    pub fn nest(&mut self, term: SyntaxTerm<'a>) -> Fallible<Rewrite<Kind, Part<'a>>> {
        self.deepen()?;
        Ok(Rewrite::One(term))
    }

    pub fn link(&mut self, link: Link, left: Part<'a>, right: Part<'a>) -> Made<'a> {
        let span = left.expr.span.to(right.expr.span);
        Ok(Part { expr: self.make(Form::Link(link, span, left.expr, right.expr), span), ..right })
    }

    pub fn operator(&mut self, operand: Part<'a>, token: Part<'a>) -> Made<'a> {
        Ok(Part { expr: operand.expr, mark: token.expr.span.start, operator: token.operator })
    }

    pub fn operate(&mut self, left: Part<'a>, right: Part<'a>) -> Made<'a> {
        let span = left.expr.span.to(right.expr.span);
        if self.fold
            && let (Node::Number(a), Node::Number(b)) = (left.expr.node, right.expr.node)
            && let Some(n) = fold(left.operator, a, b)
        {
            return Ok(Part { expr: Expr { node: Node::Number(n), span }, ..right });
        }
        let at = Span { start: left.mark, end: left.mark + left.operator.spelling().len() as u32 };
        let form = Form::Link(Link::Operator(left.operator), at, left.expr, right.expr);
        Ok(Part { expr: self.make(form, span), ..right })
    }

    pub fn negate(&mut self, sign: Part<'a>, operand: Part<'a>) -> Made<'a> {
        self.depth = self.depth.saturating_sub(1);
        let span = sign.expr.span.to(operand.expr.span);
        let expr = match operand.expr.node {
            Node::Number(n) if self.fold => Expr { node: Node::Number(canonical(-n)), span },
            _ => self.make(Form::Negate(span, operand.expr), span),
        };
        Ok(Part { expr, ..operand })
    }

    pub fn close(&mut self, operand: Part<'a>, token: Part<'a>) -> Made<'a> {
        Ok(Part { expr: operand.expr, ..token })
    }

    pub fn parentheses(&mut self, open: Part<'a>, mut inner: Part<'a>) -> Made<'a> {
        inner.expr.span = Span { start: open.expr.span.start, end: inner.mark };
        Ok(inner)
    }

    pub fn push(&mut self, open: Part<'a>, item: Part<'a>) -> Made<'a> {
        self.items.push(item.expr);
        Ok(open)
    }

    /// Makes a form of the items since `open`, as far as the closing token `end`.
    pub fn gather(&mut self, open: Part<'a>, end: Part<'a>, shape: Shape<'a>) -> Made<'a> {
        let form = shape(self.take_items(open));
        Ok(Part { expr: self.make(form, Span { start: open.expr.span.start, end: end.mark }), ..end })
    }

    pub fn gather_last(&mut self, open: Part<'a>, last: Part<'a>, shape: Shape<'a>) -> Made<'a> {
        self.items.push(last.expr);
        self.gather(open, last, shape)
    }

    /// Makes a form that has no closing token of its own.
    pub fn unbracketed(&mut self, open: Part<'a>, last: Part<'a>, shape: Shape<'a>) -> Made<'a> {
        self.items.push(last.expr);
        let form = shape(self.take_items(open));
        Ok(Part { expr: self.make(form, open.expr.span.to(last.expr.span)), ..last })
    }

    pub fn list(&mut self, open: Part<'a>, end: Part<'a>) -> Made<'a> {
        let span = Span { start: open.expr.span.start, end: end.mark };
        let form = Form::List(span, self.take_items(open));
        Ok(Part { expr: self.make(form, span), ..end })
    }

    pub fn pattern(&mut self, open: Part<'a>, end: Part<'a>) -> Made<'a> {
        if let [only] = self.items[open.mark as usize..] {
            self.items.pop();
            return Ok(Part { expr: only, ..end });
        }
        self.gather(open, end, Form::Product)
    }

    /// Ends the statement `lead` before `next`, whose items will therefore start one later.
    pub fn end_lead(
        &mut self,
        lead: SyntaxTerm<'a>,
        mut next: SyntaxTerm<'a>,
    ) -> Fallible<Rewrite<Kind, Part<'a>>> {
        next.value.mark += 1;
        Ok(Rewrite::Two(Term::new(Kind::SemiV, MINUS_INFINITY, lead.value), next))
    }

    /// From here on, the `if` is as deep as its braces make it.
    pub fn condition(&mut self, open: Part<'a>, condition: Part<'a>) -> Made<'a> {
        self.depth = self.depth.saturating_sub(1);
        self.push(open, condition)
    }

    /// Each guard lies inside the failure of the one before, so it counts as nesting.
    pub fn bar(&mut self, open: Part<'a>, _: Part<'a>) -> Made<'a> {
        self.deepen()?;
        Ok(open)
    }

    pub fn switch(&mut self, open: Part<'a>, end: Part<'a>) -> Made<'a> {
        self.depth = self.depth.saturating_sub((self.items.len() - open.mark as usize) / 2);
        self.gather(open, end, Form::Switch)
    }
}

fn fold(operator: Operator, a: f64, b: f64) -> Option<f64> {
    let result = match operator {
        Operator::Arith(Arith::Add) => a + b,
        Operator::Arith(Arith::Sub) => a - b,
        Operator::Arith(Arith::Mul) => a * b,
        Operator::Arith(Arith::Div) => a / b,
        _ => return None,
    };
    Some(canonical(result))
}

/// One NaN, whatever the host makes, so that compiled code is the same everywhere.
fn canonical(n: f64) -> f64 {
    if n.is_nan() { f64::NAN } else { n }
}

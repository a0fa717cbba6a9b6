//! Tokens to syntax, by recursive descent. After an error, which `complaints` words, it goes on at the next
//! top-level definition.

mod complaints;
mod data;

use super::MAX_ARITY;
use super::checked::Binary;
use super::lexer::{self, Kind, Lexer, Token};
use super::syntax::{Definition, Expr, Form, Import, Name, Unit};
use crate::ir::{Arith, Compare};
use crate::{Diagnostic, MAX_NESTING, MAX_REPORTS, Span, imports, literal};
use llc_primitives::Operator;
use std::ops::Range;

const LESS: Kind = Kind::Compare(Compare::Lt);
const STAR: Kind = Kind::Arith(Arith::Mul);
const GREATER: Kind = Kind::Compare(Compare::Gt);

/// Boxed to keep the frames of the recursion small.
type Parsed<T> = Result<T, Box<Diagnostic>>;

pub struct Parser<'a> {
    source: &'a str,
    tokens: Vec<Token>,
    at: usize,
    depth: usize,
    /// The tokens of the `case` alternative that ended last.
    last_alternative: Range<usize>,
    /// The last separator that no alternative follows.
    end_of_alternatives: usize,
    comments: Vec<Span>,
    tags: Vec<u32>,
    pub errors: Vec<Diagnostic>,
    /// More text might mend the first error.
    pub stops_too_soon: bool,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Parser<'a> {
    pub fn new(source: &'a str, part: Range<usize>) -> Parser<'a> {
        let mut lexer = Lexer::new(source, part.clone());
        let mut tokens: Vec<Token> = lexer.by_ref().collect();
        let end = tokens.last().map_or(part.start, |last| last.span.end as usize);
        tokens.push(Token { kind: Kind::End, span: Span::new(end, end) });
        Parser {
            source,
            tokens,
            at: 0,
            depth: 0,
            last_alternative: 0..0,
            end_of_alternatives: 0,
            comments: lexer.comments,
            tags: Vec::new(),
            errors: Vec::new(),
            stops_too_soon: false,
            warnings: Vec::new(),
        }
    }

    /// Imports, declarations and definitions; if `bare`, an expression may follow them or stand alone.
    pub fn unit(&mut self, bare: bool) -> Unit<'a> {
        let mut unit = Unit { comments: std::mem::take(&mut self.comments), ..Unit::default() };
        while !self.is_at_end() && self.errors.len() < MAX_REPORTS {
            let (start, whole) = (self.at, unit.definitions.len());
            if let Err(error) = self.item(&mut unit, bare) {
                let is_foreign = matches!(self.peek(), Kind::Invalid | Kind::Str);
                self.stops_too_soon |= self.is_at_end() && self.errors.is_empty();
                self.errors.push(if is_foreign { lexer::invalid(self.source, self.span()) } else { *error });
                let broken = self.recover(start);
                unit.definitions.extend(broken.filter(|_| unit.definitions.len() == whole));
            }
        }
        Unit { tags: std::mem::take(&mut self.tags), ..unit }
    }

    fn is_at_end(&self) -> bool {
        self.peek() == Kind::End
    }

    /// Whether the last line is a `case` alternative and a separator, so that another may follow.
    pub fn ends_in_alternatives(&self) -> bool {
        let Range { start, end } = self.last_alternative;
        start < end && end + 2 == self.tokens.len() && self.starts_line(start)
    }

    fn item(&mut self, unit: &mut Unit<'a>, bare: bool) -> Parsed<()> {
        let what = if self.text(self.span()) == "import" && self.ahead(1) == Kind::Str {
            let (keyword, path_span) = (self.advance(), self.advance());
            let (path, span) = (literal::string_value(self.source, path_span)?, keyword.to(path_span));
            if unit.names().next().is_some() {
                return Err(imports::misplaced(span).into());
            }
            unit.imports.push(Import { path, path_span, span });
            "`;` after the import"
        } else if self.is_at_declaration() {
            unit.declarations.push(self.declaration()?);
            "`|` or `;` after the constructor"
        } else if bare && !self.is_at_definition() {
            unit.expression = Some(self.expression()?);
            self.eat(Kind::Semicolon);
            return self.expect(Kind::End, "the end of the expression").map(drop);
        } else {
            unit.definitions.push(self.definition()?);
            "`;` after the definition"
        };
        if self.is_at_end() { Ok(()) } else { self.expect(Kind::Semicolon, what).map(drop) }
    }

    /// Goes to the next line that starts a definition or a type, and is indented no more than the item at `start`.
    /// Gives what is left of that item, if it was a definition.
    fn recover(&mut self, start: usize) -> Option<Definition<'a>> {
        // Where a `;` is missing, the error is at the next definition's `=`.
        let names =
            self.tokens[start..self.at].iter().rev().take_while(|token| token.kind == Kind::Name).count();
        let (from, indent) = ((self.at - names).max(start + 1), self.indent(start));
        let end = self.tokens.len() - 1;
        let starts_definition = |&first: &usize| {
            let is_head = |&index: &usize| {
                let kind = self.tokens[index].kind;
                (kind == Kind::Name || kind == STAR && index > first)
                    && self.starts_line(index) == (index == first)
            };
            let names = (first..end).take_while(is_head).count();
            names > 0
                && matches!(self.tokens[first + names].kind, Kind::Equals | Kind::Declares)
                && self.indent(first) <= indent
        };
        let next = (from..end).find(starts_definition).unwrap_or(end);

        (self.at, self.depth) = (start, 0);
        let head = self.is_at_definition().then(|| self.names());
        self.at = next;
        let (mut parameters, span) = (head?, self.since(self.tokens[start].span));
        Some(Definition {
            name: parameters.remove(0),
            parameters,
            body: Expr { form: Form::Broken, span },
            span,
        })
    }

    fn is_at_definition(&self) -> bool {
        let names = self.tokens[self.at..].iter().take_while(|token| token.kind == Kind::Name).count();
        names > 0 && self.ahead(names) == Kind::Equals
    }

    fn definition(&mut self) -> Parsed<Definition<'a>> {
        let span = self.expect(Kind::Name, "the name of a definition")?;
        let parameters = self.names();
        self.expect(Kind::Equals, "a parameter or `=`")?;
        let (name, body) = (Name { text: self.text(span), span }, self.expression()?);
        Ok(Definition { name, parameters, body, span: self.since(span) })
    }

    fn names(&mut self) -> Vec<Name<'a>> {
        let mut names = Vec::new();
        while let Some(span) = self.eat(Kind::Name) {
            names.push(Name { text: self.text(span), span });
        }
        names
    }

    fn expression(&mut self) -> Parsed<Expr<'a>> {
        self.nested(0)
    }

    /// Every recursion that the input can repeat passes through here.
    fn nested(&mut self, loosest: u8) -> Parsed<Expr<'a>> {
        if self.depth > MAX_NESTING {
            return Err(self.too_deep());
        }
        self.depth += 1;
        let expr = self.operators(loosest)?;
        self.depth -= 1;
        Ok(expr)
    }

    /// An expression whose operators have at least this precedence.
    fn operators(&mut self, loosest: u8) -> Parsed<Expr<'a>> {
        let start = self.span();
        let mut left = self.operand()?;
        while let Some(level) = precedence(self.peek()).filter(|&level| level >= loosest) {
            let form = match self.peek() {
                kind @ (Kind::Or | Kind::And) => {
                    let operator = self.advance();
                    let both = Box::new([left, self.nested(level)?]);
                    if kind == Kind::Or { Form::Or(both, operator) } else { Form::And(both, operator) }
                }
                _ => Form::Chain(Box::new(left), self.links(level)?),
            };
            left = self.finish(form, start);
        }
        Ok(left)
    }

    fn links(&mut self, level: u8) -> Parsed<Vec<(Binary, Span, Expr<'a>)>> {
        let mut links: Vec<(Binary, Span, Expr)> = Vec::new();
        while precedence(self.peek()) == Some(level) {
            let operator = match self.peek() {
                Kind::Arith(arith) => Binary::Arith(arith),
                LESS if self.ahead(1) == Kind::Number && self.ahead(2) == GREATER => {
                    return Err(self.alternative_without_separator());
                }
                Kind::Compare(compare) if links.is_empty() => Binary::Compare(compare),
                _ => return Err(self.chained_comparison()),
            };
            let span = self.advance();
            let after_product = matches!(links.last(), Some((Binary::Arith(Arith::Mul), ..)));
            if after_product && operator == Binary::Arith(Arith::Div) && self.warnings.len() < MAX_REPORTS {
                self.warnings.push(complaints::ambiguous_division(span));
            }
            links.push((operator, span, self.operators(level + 1)?));
        }
        Ok(links)
    }

    fn operand(&mut self) -> Parsed<Expr<'a>> {
        let start = self.span();
        let form = match self.peek() {
            Kind::Let | Kind::Letrec => self.let_form()?,
            Kind::Case => self.case_form()?,
            Kind::Lambda => self.lambda_form()?,
            _ => return self.application(),
        };
        Ok(self.finish(form, start))
    }

    fn let_form(&mut self) -> Parsed<Form<'a>> {
        let recursive = self.peek() == Kind::Letrec;
        self.advance();
        let mut definitions = vec![self.definition()?];
        while self.eat(Kind::Comma).is_some()
            || self.eat(Kind::Semicolon).is_some() && self.peek() != Kind::In
        {
            if self.peek() != Kind::Name {
                return Err(self.expected(if self.peek() == Kind::In {
                    "a definition"
                } else {
                    "a definition or `in`"
                }));
            }
            definitions.push(self.definition()?);
        }
        self.expect(Kind::In, "`;` or `in` after the definition")?;
        Ok(Form::Let { recursive, definitions, body: Box::new(self.expression()?) })
    }

    fn lambda_form(&mut self) -> Parsed<Form<'a>> {
        self.advance();
        let parameters = self.names();
        if parameters.is_empty() {
            return Err(self.expected("the lambda's parameter"));
        }
        if self.eat(Kind::Dot).is_none() {
            self.expect(Kind::Arrow, "`.` or `->` after the lambda's parameters")?;
        }
        Ok(Form::Lambda(parameters, Box::new(self.expression()?)))
    }

    fn application(&mut self) -> Parsed<Expr<'a>> {
        let start = self.span();
        let head = self.atom()?;
        if !self.is_at_atom() {
            return Ok(head);
        }
        let (head, mut arguments) = (Box::new(head), Vec::new());
        while self.is_at_atom() {
            arguments.push(self.atom()?);
        }
        Ok(self.finish(Form::Apply(head, arguments), start))
    }

    fn is_at_atom(&self) -> bool {
        matches!(self.peek(), Kind::Name | Kind::Number | Kind::Pack | Kind::Open)
    }

    fn atom(&mut self) -> Parsed<Expr<'a>> {
        let start = self.span();
        let form = match self.peek() {
            Kind::Name => {
                self.advance();
                Form::Name(self.text(start))
            }
            Kind::Number => Form::Number(self.number("number", i64::MAX)?),
            Kind::Pack => self.pack_form()?,
            Kind::Open => {
                self.advance();
                let inner = self.expression()?;
                self.eat(Kind::Close).ok_or_else(|| self.unclosed(start))?;
                Form::Parentheses(Box::new(inner))
            }
            _ => return Err(self.expected_expression()),
        };
        Ok(self.finish(form, start))
    }

    fn pack_form(&mut self) -> Parsed<Form<'a>> {
        self.advance();
        self.expect(Kind::OpenBrace, "`{tag,arity}` after `Pack`")?;
        let tag = self.tag()?;
        self.expect(Kind::Comma, "`,` and the arity")?;
        let arity = self.number("arity", MAX_ARITY.into())? as u32;
        self.expect(Kind::CloseBrace, "`}`")?;
        Ok(Form::Pack { tag, arity })
    }

    fn tag(&mut self) -> Parsed<u32> {
        let tag = self.number("tag", u32::MAX.into())? as u32;
        self.tags.push(tag);
        Ok(tag)
    }

    fn number(&mut self, role: &str, largest: i64) -> Parsed<i64> {
        if self.peek() != Kind::Number {
            return Err(self.expected(&format!("a number for the {role}")));
        }
        let span = self.span();
        let value = self.text(span).parse().ok().filter(|&value| value <= largest);
        let value = value.ok_or_else(|| complaints::too_large(role, largest, span))?;
        self.advance();
        Ok(value)
    }

    fn finish(&self, form: Form<'a>, start: Span) -> Expr<'a> {
        Expr { form, span: self.since(start) }
    }

    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at - 1].span)
    }

    fn peek(&self) -> Kind {
        self.ahead(0)
    }

    fn ahead(&self, distance: usize) -> Kind {
        self.tokens.get(self.at + distance).map_or(Kind::End, |token| token.kind)
    }

    fn span(&self) -> Span {
        self.tokens[self.at].span
    }

    fn text(&self, span: Span) -> &'a str {
        &self.source[span.range()]
    }

    /// The spaces and comments before a token that is not the first.
    fn gap_before(&self, token: usize) -> &str {
        &self.source[self.tokens[token - 1].span.end as usize..self.tokens[token].span.start as usize]
    }

    fn starts_line(&self, token: usize) -> bool {
        token == 0 || self.gap_before(token).contains('\n')
    }

    /// How far into its line a token starts.
    fn indent(&self, token: usize) -> usize {
        self.source[..self.tokens[token].span.start as usize].rsplit('\n').next().map_or(0, str::len)
    }

    fn advance(&mut self) -> Span {
        let span = self.span();
        self.at += usize::from(!self.is_at_end());
        span
    }

    fn eat(&mut self, kind: Kind) -> Option<Span> {
        (self.peek() == kind).then(|| self.advance())
    }

    fn expect(&mut self, kind: Kind, what: &str) -> Parsed<Span> {
        self.eat(kind).ok_or_else(|| self.expected(what))
    }
}

/// The operator's priority, counted from that of `|`.
fn precedence(kind: Kind) -> Option<u8> {
    let operator = match kind {
        Kind::Or => Operator::Or,
        Kind::And => Operator::And,
        Kind::Compare(compare) => Operator::Compare(compare),
        Kind::Arith(arith) => Operator::Arith(arith),
        _ => return None,
    };
    Some((operator.priority() - Operator::Or.priority()) as u8)
}

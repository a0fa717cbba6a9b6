//! Declarations of types, and the alternatives of a `case` with their patterns.

use super::{GREATER, LESS, Parsed, Parser, STAR, complaints};
use crate::core::is_capitalised;
use crate::core::lexer::Kind;
use crate::core::syntax::{Alternative, Constructor, Declaration, Form, Head, Name, Pattern};
use crate::ir::MAX_FIELDS;
use crate::{MAX_NESTING, Span};

impl<'a> Parser<'a> {
    pub(super) fn is_at_declaration(&self) -> bool {
        let head = self.tokens[self.at..].iter().take_while(|token| matches!(token.kind, Kind::Name | STAR));
        self.peek() == Kind::Name && self.ahead(head.count()) == Kind::Declares
    }

    pub(super) fn declaration(&mut self) -> Parsed<Declaration<'a>> {
        let name = self.name();
        while self.eat(Kind::Declares).is_none() {
            self.advance();
        }
        let mut constructors = vec![self.constructor()?];
        while self.text(self.span()) == "|" {
            self.advance();
            constructors.push(self.constructor()?);
        }
        Ok(Declaration { name, constructors, span: self.since(name.span) })
    }

    fn constructor(&mut self) -> Parsed<Constructor<'a>> {
        if self.peek() != Kind::Name {
            return Err(self.expected("the name of a constructor"));
        }
        let (name, mut fields) = (self.name(), Vec::new());
        if !is_capitalised(name.text) {
            return Err(complaints::lowercase_constructor(name).into());
        }
        while let Some(field) = self.field()? {
            if fields.len() == MAX_FIELDS {
                return Err(complaints::too_many_fields(field).into());
            }
            fields.push(field);
        }
        Ok(Constructor { name, fields })
    }

    /// A name, a run of `*`, or anything in brackets.
    fn field(&mut self) -> Parsed<Option<Span>> {
        let start = self.span();
        match self.peek() {
            Kind::Name => _ = self.advance(),
            STAR => while self.advance().end == self.span().start && self.peek() == STAR {},
            Kind::Open | Kind::OpenBracket => self.skip_brackets()?,
            Kind::Number | Kind::OpenBrace | Kind::Arrow => return Err(self.bad_field()),
            _ => return Ok(None),
        }
        Ok(Some(self.since(start)))
    }

    fn skip_brackets(&mut self) -> Parsed<()> {
        let mut open = Vec::new();
        loop {
            match (self.peek(), open.last()) {
                (Kind::Open, _) => open.push((Kind::Close, self.span())),
                (Kind::OpenBracket, _) => open.push((Kind::CloseBracket, self.span())),
                (kind, Some(&(closing, _))) if kind == closing => _ = open.pop(),
                (Kind::Close | Kind::CloseBracket | Kind::End, Some(&(_, span))) => {
                    return Err(self.unclosed_field(span));
                }
                _ => {}
            }
            self.advance();
            if open.is_empty() {
                return Ok(());
            }
        }
    }

    pub(super) fn case_form(&mut self) -> Parsed<Form<'a>> {
        let start = self.advance();
        let scrutinee = Box::new(self.expression()?);
        let header = start.to(self.expect(Kind::Of, "`of`")?);
        let has_tags = self.peek() == LESS;
        let mut alternatives = vec![self.alternative(has_tags)?];
        while self.has_next_alternative() {
            self.advance();
            alternatives.push(self.alternative(has_tags)?);
        }
        Ok(Form::Case(scrutinee, alternatives, header))
    }

    /// Whatever leads to a `->` that is no lambda's, and no other `case`'s, is taken to be meant as a pattern.
    fn has_next_alternative(&mut self) -> bool {
        use Kind::*;
        // All the cases that end here ask.
        if !matches!(self.peek(), Semicolon | Comma) || self.end_of_alternatives == self.at {
            return false;
        }
        let decides =
            |kind: &Kind| matches!(kind, Arrow | Equals | Declares | Semicolon | Lambda | Case | In | End);
        let mut kinds = self.tokens[self.at + 1..].iter().map(|token| token.kind);
        let has_next = self.ahead(1) == LESS || kinds.find(decides) == Some(Arrow);
        if !has_next {
            self.end_of_alternatives = self.at;
        }
        has_next
    }

    fn alternative(&mut self, has_tags: bool) -> Parsed<Alternative<'a>> {
        let first = self.at;
        let (head, head_span) = self.head(has_tags)?;
        let body = self.expression()?;
        self.last_alternative = first..self.at;
        Ok(Alternative { head, head_span, body })
    }

    /// With its `->`.
    fn head(&mut self, has_tags: bool) -> Parsed<(Head<'a>, Span)> {
        let (start, is_tag) = (self.span(), self.peek() == LESS);
        let (head, span) = if is_tag {
            self.advance();
            let tag = self.tag()?;
            let span = start.to(self.expect(GREATER, "`>` after the tag")?);
            (Head::Tag(tag, self.names()), span)
        } else {
            (Head::Pattern(self.pattern()?), self.since(start))
        };
        if self.eat(Kind::Arrow).is_none() {
            return Err(if is_tag { self.expected("a name or `->`") } else { self.bad_pattern("`->`") });
        }
        if is_tag != has_tags {
            return Err(complaints::tags_and_patterns(
                span,
                matches!(head, Head::Pattern(Pattern::Variable(_))),
            )
            .into());
        }
        Ok((head, span))
    }

    fn pattern(&mut self) -> Parsed<Pattern<'a>> {
        let is_at_field = |parser: &Self| matches!(parser.peek(), Kind::Name | Kind::Number | Kind::Open);
        let is_name = self.peek() == Kind::Name;
        let mut pattern = self.simple_pattern()?;
        match &mut pattern {
            Pattern::Constructor(_, fields) if is_name => {
                while is_at_field(self) {
                    fields.push(self.simple_pattern()?);
                }
            }
            &mut Pattern::Variable(name) if is_name && is_at_field(self) => {
                return Err(complaints::variable_with_fields(name).into());
            }
            _ => {}
        }
        Ok(pattern)
    }

    fn simple_pattern(&mut self) -> Parsed<Pattern<'a>> {
        Ok(match self.peek() {
            Kind::Name => match self.name() {
                name if is_capitalised(name.text) => Pattern::Constructor(name, Vec::new()),
                name => Pattern::Variable(name),
            },
            Kind::Number => Pattern::Number(self.number("number", i64::MAX)?),
            Kind::Open if self.depth > MAX_NESTING => return Err(self.too_deep()),
            Kind::Open => {
                self.advance();
                self.depth += 1;
                let inner = self.pattern()?;
                self.depth -= 1;
                self.eat(Kind::Close).ok_or_else(|| self.bad_pattern("`)`"))?;
                inner
            }
            _ => return Err(self.bad_pattern("a pattern")),
        })
    }

    fn name(&mut self) -> Name<'a> {
        let span = self.advance();
        Name { text: self.text(span), span }
    }
}

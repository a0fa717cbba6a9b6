//! How the grammar's rules build patterns. Each finished one waits in [`Parser::patterns`].

use super::{Parser, Part, SyntaxTerm};
use crate::llang::data::is_capitalised;
use crate::llang::grammar::Kind;
use crate::llang::syntax::{Expr, ExprKind, Join, Name, Pattern, Sign};
use crate::llang::table::{Made, Rewritten};
use crate::{Code, Diagnostic};
use llc_reducer::Rewrite::Two;
use llc_reducer::Term;

impl<'a> Parser<'a> {
    /// A name that is bound or declared.
    pub fn name(&mut self, open: Part<'a>, name: Part<'a>) -> Made<'a> {
        self.patterns.extend(name.expr.name().map(Pattern::Name));
        Ok(open)
    }

    pub(super) fn pop_pattern(&mut self) -> Pattern<'a> {
        self.patterns.pop().expect("an earlier rule has set it aside")
    }

    pub(super) fn pop_name(&mut self) -> Name {
        self.pop_pattern().name().expect("the grammar puts a name here")
    }

    pub(super) fn take_patterns(&mut self, first: usize) -> &'a [Pattern<'a>] {
        let patterns = self.arena.alloc_slice_copy(&self.patterns[first..]);
        self.patterns.truncate(first);
        patterns
    }

    /// A token where a pattern starts is read as a part of one.
    pub fn start_pattern(&mut self, left: SyntaxTerm<'a>, mut token: SyntaxTerm<'a>) -> Rewritten<'a> {
        let expr = token.value.expr;
        token.value.mark = self.patterns.len() as u32;
        token.kind = match token.kind {
            Kind::LParen => Kind::Params,
            Kind::LBrack => Kind::Elements,
            Kind::Fields => Kind::FieldParams,
            Kind::Minus => Kind::PatternSign,
            _ => {
                self.patterns.push(
                    expr.name().map_or_else(|| Pattern::Literal(self.arena.alloc(expr)), Pattern::Name),
                );
                if is_capitalised(self.text(expr.span)) { Kind::Capital } else { Kind::Atom }
            }
        };
        Ok(Two(left, token))
    }

    pub fn negative_pattern(&mut self, sign: Part<'a>, number: Part<'a>) -> Made<'a> {
        let kind = ExprKind::Sign(Sign::Minus, self.arena.alloc(number.expr));
        self.patterns.push(Pattern::Literal(self.arena.alloc(Expr { kind, span: self.since(sign) })));
        Ok(sign)
    }

    /// The token after a pattern shows that it is whole, and is left for the form around it.
    pub fn close_pattern(&mut self, pattern: SyntaxTerm<'a>, token: SyntaxTerm<'a>) -> Rewritten<'a> {
        Ok(Two(Term { kind: Kind::Closed, ..pattern }, token))
    }

    pub fn group_pattern(&mut self, open: Part<'a>, _: Part<'a>) -> Made<'a> {
        let parts = self.take_patterns(open.mark as usize);
        self.patterns.push(Pattern::Group(parts, self.since(open)));
        Ok(open)
    }

    pub fn list_pattern(&mut self, open: Part<'a>, _: Part<'a>) -> Made<'a> {
        let elements = self.take_patterns(open.mark as usize);
        self.patterns.push(Pattern::List(elements, self.since(open)));
        Ok(open)
    }

    pub fn field_patterns(&mut self, open: Part<'a>, _: Part<'a>) -> Made<'a> {
        let (pairs, _) = self.patterns[open.mark as usize..].as_chunks();
        let field = |[name, pattern]: &[Pattern<'a>; 2]| {
            (name.name().expect("the grammar puts a name here"), *pattern)
        };
        let fields = self.arena.alloc_slice_fill_iter(pairs.iter().map(field));
        self.patterns.truncate(open.mark as usize);
        self.patterns.push(Pattern::Fields(fields, self.since(open)));
        Ok(open)
    }

    pub fn constructor_pattern(&mut self, constructor: Part<'a>, _: Part<'a>) -> Made<'a> {
        let (argument, name) = (self.pop_pattern(), self.pop_name());
        self.patterns.push(Pattern::Constructor(self.arena.alloc((name, argument))));
        Ok(constructor)
    }

    /// `@` groups to the right here, so `[a] @ rest @ [z]` comes as `[a]` and `rest @ [z]`.
    pub fn join_patterns(&mut self, open: Part<'a>, _: Part<'a>) -> Made<'a> {
        let (right, left) = (self.pop_pattern(), self.pop_pattern());
        let is_list = |end: Pattern| matches!(end.bare(), Pattern::List(..));
        let is_end = |end: Pattern| is_list(end) || end.bare().text().is_some();
        let is_rest = |rest: Pattern| rest.bare().name().is_some();
        let join = match right {
            _ if is_end(left) && is_rest(right) => Join { front: Some(left), rest: right, back: None },
            _ if is_rest(left) && is_end(right) => Join { front: None, rest: left, back: Some(right) },
            Pattern::Join(&Join { front: None, rest, back: Some(back) })
                if is_end(left) && is_list(left) == is_list(back) =>
            {
                Join { front: Some(left), rest, back: Some(back) }
            }
            _ => {
                let message =
                    "`@` in a pattern joins one name to a written list or string, on either side or both";
                let error = Diagnostic::error(Code::BadPattern, message, left.span().to(right.span()));
                self.report(error.with_hint("write `[x] @ rest`, `rest @ [z]` or `\"(\" @ inner @ \")\"`"));
                self.patterns
                    .push(Pattern::Group(self.arena.alloc([left, right]), left.span().to(right.span())));
                return Ok(open);
            }
        };
        self.patterns.push(Pattern::Join(self.arena.alloc(join)));
        Ok(open)
    }
}

//! The wording of syntax errors, and guesses at what was meant.

use super::{LESS, Parser};
use crate::core::hints::{self, quoted};
use crate::core::lexer::Kind;
use crate::ir::Arith;
use crate::{Code, Diagnostic, Fix, Hint, MAX_NESTING, Span};

const COMMENTS: &str = "a comment starts with `--` or `#`";

impl Parser<'_> {
    pub(super) fn expected(&self, what: &str) -> Box<Diagnostic> {
        if let Some(hint) = self.habit() {
            return Box::new(self.mismatch(what).with_hint(hint));
        }
        Box::new(
            self.definition_without_separator()
                .unwrap_or_else(|| self.mismatch(what).with_hint_if_any(self.guess())),
        )
    }

    pub(super) fn expected_expression(&self) -> Box<Diagnostic> {
        let error = self.mismatch("an expression");
        Box::new(match (self.previous(), self.peek(), self.ahead(1)) {
            (_, Kind::Arith(Arith::Sub), next) => {
                let simple = matches!(next, Kind::Number | Kind::Name);
                let operand = if simple { self.text(self.tokens[self.at + 1].span) } else { "x" };
                let fix = quoted(&format!("negate {operand}"));
                error.with_hint(format!("Core has no minus sign: write {fix}"))
            }
            (Kind::Arith(Arith::Div), Kind::Arith(Arith::Div | Arith::Mul), _)
            | (_, Kind::OpenBrace, Kind::Arith(Arith::Sub)) => error.with_hint(COMMENTS),
            (Kind::Open, Kind::Arith(_) | Kind::Compare(_) | Kind::And | Kind::Or, _) => {
                error.with_hint("an operator is not a value: write a lambda, such as `\\a b. a + b`")
            }
            _ => error,
        })
    }

    pub(super) fn unclosed(&self, open: Span) -> Box<Diagnostic> {
        match self.peek() {
            Kind::End | Kind::Semicolon => {
                let place = if self.is_at_end() { "at the end" } else { "before the next `;`" };
                Box::new(
                    Diagnostic::error(Code::Unclosed, "this `(` is never closed", open)
                        .with_hint(format!("add `)` {place}")),
                )
            }
            Kind::Comma => {
                Box::new(self.mismatch("`)`").with_hint(
                    "arguments are separated by spaces, as in `f a b`, and a pair is `MkPair a b`",
                ))
            }
            _ => self.expected("`)`"),
        }
    }

    pub(super) fn too_deep(&self) -> Box<Diagnostic> {
        let message = format!("the nesting here is deeper than the limit of {MAX_NESTING} levels");
        Box::new(
            Diagnostic::error(Code::Limit, message, self.span())
                .with_hint("move inner parts to definitions of their own"),
        )
    }

    pub(super) fn chained_comparison(&self) -> Box<Diagnostic> {
        let error = Diagnostic::error(Code::ChainedComparison, "comparisons cannot be chained", self.span());
        Box::new(error.with_hint("join two comparisons with `&`, as in `a < b & b < c`"))
    }

    pub(super) fn alternative_without_separator(&self) -> Box<Diagnostic> {
        let tag = self.span().to(self.tokens[self.at + 2].span);
        let error = Diagnostic::error(Code::Syntax, "expected `;` before this alternative", tag);
        Box::new(
            error
                .with_hint("the alternatives of a `case` are separated by `;`")
                .with_fix(Fix::insert(self.tokens[self.at - 1].span.end, ";")),
        )
    }

    /// Without a `;`, the next definition's name and parameters are read as arguments, up to its `=`.
    fn definition_without_separator(&self) -> Option<Diagnostic> {
        if self.peek() != Kind::Equals {
            return None;
        }
        let names = (1..self.at).rev().take_while(|&index| self.tokens[index].kind == Kind::Name);
        let first = names.filter(|&index| self.starts_line(index)).min_by_key(|&index| self.indent(index))?;
        let before = self.tokens[first - 1];
        if !matches!(before.kind, Kind::Name | Kind::Number | Kind::Close | Kind::CloseBrace) {
            return None;
        }
        let name = quoted(self.text(self.tokens[first].span));
        let error = Diagnostic::error(
            Code::Syntax,
            format!("expected `;` before the definition of {name}"),
            before.span,
        );
        Some(
            error
                .with_hint("add `;` after this: the end of a line does not end a definition")
                .with_fix(Fix::insert(before.span.end, " ;")),
        )
    }

    fn mismatch(&self, what: &str) -> Diagnostic {
        let found =
            if self.is_at_end() { "the end of the text".into() } else { quoted(self.text(self.span())) };
        Diagnostic::error(Code::Syntax, format!("expected {what}, but found {found}"), self.span())
    }

    fn previous(&self) -> Kind {
        self.at.checked_sub(1).map_or(Kind::End, |index| self.tokens[index].kind)
    }

    fn is_in_parentheses(&self) -> bool {
        let count = |kind| self.tokens[..self.at].iter().filter(|token| token.kind == kind).count();
        count(Kind::Open) > count(Kind::Close)
    }

    /// What Haskell has, and Core has not.
    fn habit(&self) -> Option<&'static str> {
        let names = self.tokens[..self.at].iter().rev().take_while(|token| token.kind == Kind::Name);
        let mut words = names.map(|token| self.text(token.span));
        const DEFAULT: &str = "a `case` has no default alternative; write one for each tag";
        Some(match (self.peek(), self.ahead(1)) {
            (Kind::Equals, _) if words.any(|word| word == "where") => hints::WHERE,
            (Kind::Arrow, _) if words.next().is_some_and(|word| ["_", "otherwise"].contains(&word)) => {
                DEFAULT
            }
            (Kind::Name, Kind::Arrow) if self.text(self.span()) == "_" => DEFAULT,
            (Kind::OpenBrace, Kind::Arith(Arith::Sub)) => COMMENTS,
            _ => return None,
        })
    }

    fn guess(&self) -> Option<Hint> {
        let after_operand =
            matches!(self.previous(), Kind::Name | Kind::Number | Kind::Close | Kind::CloseBrace);
        let hint = match self.peek() {
            Kind::Equals if after_operand => {
                let hint = "compare with `==`, or put `;` between two definitions";
                return Some(Hint::fixed_by(hint, Fix::replace(self.span(), "==")));
            }
            Kind::Lambda | Kind::Let | Kind::Letrec | Kind::Case if after_operand => {
                "a lambda, `let` or `case` needs parentheses to be an argument"
            }
            Kind::Let | Kind::Letrec if matches!(self.previous(), Kind::End | Kind::Semicolon) => {
                "a definition is written `name parameters = body`, with no keyword"
            }
            Kind::Close if after_operand && !self.is_in_parentheses() => "this `)` has no `(`",
            Kind::Arith(Arith::Div) => COMMENTS,
            Kind::Dot if after_operand => "compose functions with `compose f g`",
            Kind::Number | Kind::Open if self.previous() == Kind::Name => {
                "parameters are plain names; take values apart with `case` or `if`"
            }
            Kind::Name if self.previous() == Kind::Of => {
                "alternatives name tags: a list has `<1> -> ...` and `<2> x xs -> ...`"
            }
            LESS if self.previous() == Kind::Semicolon => "this alternative is outside every `case`",
            _ => return None,
        };
        Some(hint.into())
    }
}

pub fn too_large(role: &str, largest: i64, span: Span) -> Diagnostic {
    Diagnostic::error(Code::Limit, format!("this {role} is too large"), span)
        .with_hint(format!("the largest is {largest}"))
}

pub fn ambiguous_division(operator: Span) -> Diagnostic {
    Diagnostic::warning(
        Code::AmbiguousGrouping,
        "`a * b / c` is `(a * b) / c` here, but `a * (b / c)` in the book",
        operator,
    )
    .with_hint("add parentheses to say which you mean")
}

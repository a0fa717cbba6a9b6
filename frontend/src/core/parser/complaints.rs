//! The wording of syntax errors, and guesses at what was meant.

use super::{LESS, Parser, STAR};
use crate::core::hints::{self, quoted};
use crate::core::lexer::Kind;
use crate::core::syntax::Name;
use crate::ir::{Arith, MAX_FIELDS};
use crate::{Code, Diagnostic, Fix, Hint, MAX_NESTING, Span};

const COMMENTS: &str = "a comment starts with `--` or `#`";
const OUTSIDE: &str = "this alternative is outside every `case`";

impl Parser<'_> {
    pub(super) fn expected(&self, what: &str) -> Box<Diagnostic> {
        if let Some(hint) = self.habit() {
            return Box::new(self.mismatch(what).with_hint(hint));
        }
        Box::new(
            self.definition_without_separator()
                .or_else(|| self.pattern_without_separator())
                .unwrap_or_else(|| self.mismatch(what).with_hint_if_any(self.guess())),
        )
    }

    pub(super) fn expected_expression(&self) -> Box<Diagnostic> {
        if let Some(error) = self.definition_without_separator().filter(|_| self.peek() == Kind::Declares) {
            return Box::new(error);
        }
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
            (_, Kind::OpenBracket, _) => error.with_hint(hints::LISTS),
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

    /// `open` is the innermost bracket.
    pub(super) fn unclosed_field(&self, open: Span) -> Box<Diagnostic> {
        let (opening, closing) = if self.text(open) == "(" { ('(', ')') } else { ('[', ']') };
        let error = Diagnostic::error(Code::Unclosed, format!("this `{opening}` is never closed"), open);
        Box::new(error.with_hint(format!("add `{closing}` at the end of the field")))
    }

    pub(super) fn bad_field(&self) -> Box<Diagnostic> {
        Box::new(
            self.mismatch("a field")
                .with_hint("a field is a name, a run of `*`, or anything in `( )` or `[ ]`"),
        )
    }

    pub(super) fn bad_pattern(&self, what: &str) -> Box<Diagnostic> {
        let hint = match self.peek() {
            Kind::Arith(Arith::Sub) => "a pattern cannot be negative: bind a name, and test that with `if`",
            Kind::Pack => "a `Pack` is matched by its tag, as in `<2> x xs -> ...`",
            Kind::OpenBracket => "the patterns for a list are `Nil` and `Cons x xs`",
            Kind::Comma => "the pattern for a pair is `MkPair a b`",
            Kind::Or => "an alternative has one pattern and no guard: use `if` after the `->`",
            Kind::Equals => "an alternative is written `pattern -> result`",
            _ => return Box::new(self.mismatch(what)),
        };
        Box::new(self.mismatch(what).with_hint(hint))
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
        Box::new(self.missing_separator(self.at, self.at + 2))
    }

    /// Without a `;`, the next alternative's pattern is read as arguments, up to its `->`.
    fn pattern_without_separator(&self) -> Option<Diagnostic> {
        let is_in_pattern = |&index: &usize| {
            matches!(self.tokens[index].kind, Kind::Name | Kind::Number | Kind::Open | Kind::Close)
        };
        let first = (1..self.at).rev().take_while(is_in_pattern).find(|&index| self.starts_line(index))?;
        let is_likely = self.peek() == Kind::Arrow && self.tokens[first - 1].kind.ends_operand();
        is_likely.then(|| self.missing_separator(first, self.at - 1))
    }

    /// For the alternative that starts with these tokens.
    fn missing_separator(&self, first: usize, last: usize) -> Diagnostic {
        let head = self.tokens[first].span.to(self.tokens[last].span);
        Diagnostic::error(Code::Syntax, "expected `;` before this alternative", head)
            .with_hint("the alternatives of a `case` are separated by `;`")
            .with_fix(Fix::insert(self.tokens[first - 1].span.end, ";"))
    }

    /// Without a `;`, the next definition's name and parameters are read as arguments, up to its `=` or `::=`.
    fn definition_without_separator(&self) -> Option<Diagnostic> {
        if !matches!(self.peek(), Kind::Equals | Kind::Declares) {
            return None;
        }
        let is_in_head = |kind| kind == Kind::Name || kind == STAR && self.peek() == Kind::Declares;
        let names = (1..self.at).rev().take_while(|&index| is_in_head(self.tokens[index].kind));
        let first = names.filter(|&index| self.starts_line(index)).min_by_key(|&index| self.indent(index))?;
        let before = self.tokens[first - 1];
        if !before.kind.ends_operand() && before.kind != STAR {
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

    /// Whether only names stand between the last `;` and here.
    fn is_in_head(&self) -> bool {
        let mut before = self.tokens[..self.at].iter().rev().map(|token| token.kind);
        before.find(|&kind| kind != Kind::Name) == Some(Kind::Semicolon)
    }

    fn is_in_parentheses(&self) -> bool {
        let count = |kind| self.tokens[..self.at].iter().filter(|token| token.kind == kind).count();
        count(Kind::Open) > count(Kind::Close)
    }

    /// What Haskell has, and Core has not.
    fn habit(&self) -> Option<&'static str> {
        let names = self.tokens[..self.at].iter().rev().take_while(|token| token.kind == Kind::Name);
        let mut words = names.map(|token| self.text(token.span));
        Some(match (self.peek(), self.ahead(1)) {
            (Kind::Equals, _) if words.any(|word| word == "where") => hints::WHERE,
            (Kind::OpenBrace, Kind::Arith(Arith::Sub)) => COMMENTS,
            _ => return None,
        })
    }

    fn guess(&self) -> Option<Hint> {
        let after_operand = self.previous().ends_operand();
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
            Kind::OpenBracket => hints::LISTS,
            Kind::Declares => {
                "a type is declared at the top level, as in `tree * ::= Leaf | Fork (tree *) *`"
            }
            Kind::Or if self.text(self.span()) == "||" => {
                "one `|` stands between two constructors, and `--` starts a comment"
            }
            Kind::Number | Kind::Open if self.previous() == Kind::Name => {
                "parameters are plain names; take values apart with `case` or `if`"
            }
            LESS if self.previous() == Kind::Semicolon => OUTSIDE,
            Kind::Arrow if self.is_in_head() => OUTSIDE,
            _ => return None,
        };
        Some(hint.into())
    }
}

pub fn too_large(role: &str, largest: i64, span: Span) -> Diagnostic {
    Diagnostic::error(Code::Limit, format!("this {role} is too large"), span)
        .with_hint(format!("the largest is {largest}"))
}

pub fn too_many_fields(field: Span) -> Diagnostic {
    Diagnostic::error(Code::Limit, format!("a constructor cannot have more than {MAX_FIELDS} fields"), field)
}

pub fn lowercase_constructor(name: Name) -> Diagnostic {
    Diagnostic::error(Code::BadType, "a constructor's name starts with a capital letter", name.span)
        .with_hint_if_any(hints::capitalised(name.text).map(|meant| Hint::did_you_mean(&meant, name.span)))
}

pub fn variable_with_fields(name: Name) -> Diagnostic {
    let message = format!("{} is a variable in a pattern, and so has no fields", quoted(name.text));
    Diagnostic::error(Code::BadPattern, message, name.span).with_hint(match hints::capitalised(name.text) {
        Some(meant) => Hint::fixed_by(
            format!("a constructor starts with a capital, as in {}", quoted(&meant)),
            Fix::replace(name.span, &meant),
        ),
        None => "a constructor starts with a capital".into(),
    })
}

pub fn tags_and_patterns(head: Span, is_default: bool) -> Diagnostic {
    let hint = if is_default {
        "a `case` of tags has no default; write an alternative for each tag"
    } else {
        hints::INNER_CASE
    };
    Diagnostic::error(Code::BadPattern, "one `case` cannot have both tags and patterns", head).with_hint(hint)
}

pub fn ambiguous_division(operator: Span) -> Diagnostic {
    Diagnostic::warning(
        Code::AmbiguousGrouping,
        "`a * b / c` is `(a * b) / c` here, but `a * (b / c)` in the book",
        operator,
    )
    .with_hint("add parentheses to say which you mean")
}

//! Guesses at slips in declarations, fields and patterns.

use super::Slip;
use crate::Hint;
use crate::llang::data::is_capitalised;
use crate::llang::grammar::Kind::*;
use crate::llang::lexer::TokenKind as T;
use crate::llang::operators::Operator;

const MATCH_SHAPE: &str =
    "a switch with a subject is written `switch value | pattern -> { ... } | _ -> { ... } end`";
const TYPE_SHAPE: &str = "a type is declared as in `type Shape = Rect (width, height) | Dot;`";
const ALL_BY_NAME: &str = "if one field is given by name, all are";

impl Slip<'_> {
    /// The first word of the statement, or of the right side, that the token is in.
    fn leading_word(&self) -> Option<&str> {
        let mut words = self
            .before()
            .rsplit([';', '{', '}', '='])
            .next()?
            .lines()
            .flat_map(|line| line.split("//").take(1).flat_map(str::split_whitespace));
        words.next().filter(|_| words.next().is_some())
    }

    pub(super) fn pattern_hint(&self) -> Option<Hint> {
        let is_fat_arrow = self.token.kind == T::Equal && self.after().starts_with('>');
        let hint = match (self.left, self.token.kind) {
            (CasePattern, _) if is_fat_arrow => {
                return self.respell("write `->` after a pattern", "=>", "->");
            }
            (CasePattern, T::Operator(Operator::Or)) => {
                return self.respell("an arm's patterns are separated by `|`", "||", "|");
            }
            (CasePattern | Param | Element | FieldParam, T::Operator(Operator::Ascribe))
                if self.after().starts_with(':') =>
            {
                "a list's first element and its rest are matched by `[x] @ rest`"
            }
            (CasePattern, T::Operator(Operator::Ascribe)) => {
                "a guard can test a type: `| x if type x == Num ->`"
            }
            (CasePattern, T::Operator(_)) => "a condition follows its pattern, as in `| n if n > 0 ->`",
            (CasePattern, T::Comma) => "write `(a, b)` for a product, and `a | b` for either pattern",
            (CasePattern, T::Name) if matches!(self.text(), "when" | "where") => {
                return self.respell("a guard starts with `if`", self.text(), "if");
            }
            (CasePattern, T::Name | T::LParen) => {
                "only a constructor, with its capital, takes an argument, and only one: `Some (Ok x)`, `Rect (w, h)`"
            }
            (Cases, T::Semicolon | T::Comma) => {
                "nothing stands between an arm's `}` and the next `|` or `end`"
            }
            (Case | CasePattern | CaseArrow | WhenArrow | Cases, _) => MATCH_SHAPE,
            (_, T::End | T::Eof) if self.form == Switch => MATCH_SHAPE,
            (_, kind) if (kind == T::Arrow || is_fat_arrow) && self.around == Switch => MATCH_SHAPE,
            (_, T::Bar | T::Arrow) if matches!(self.leading_word(), Some("match" | "case")) => MATCH_SHAPE,
            (Param | Element | FieldParam, T::Bar) => {
                "`|` stands only between an arm's whole patterns: `| Some 1 | Some 2 ->`"
            }
            (Param, T::Name) => "the parts of a product are separated by `,`",
            (Element, T::Comma) => {
                return self.respell("the elements of a list are separated by `;`", ",", ";");
            }
            _ => return None,
        };
        Some(hint.into())
    }

    pub(super) fn declaration_hint(&self) -> Option<Hint> {
        let starts_line = || self.before().trim_end_matches([' ', '\t']).ends_with('\n');
        let follows_constructor = || {
            let before = self.source[..self.form_span.start as usize].trim_end();
            before.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next().is_some_and(is_capitalised)
        };
        let hint = match (self.left, self.token.kind) {
            (VariantOpen, T::RParen) if self.before().trim_end().ends_with('(') => {
                "a constructor with no fields has no parentheses"
            }
            (Variant | VariantFields, T::Name) if is_capitalised(self.text()) => TYPE_SHAPE,
            (Variant | VariantFields, kind) if kind.starts_statement() || starts_line() => {
                return self.end_statement("end the `type` before this with `;`");
            }
            (TypeEq, T::LBrace | T::LParen) => "a record has one constructor: `type Point = Point (x, y);`",
            (VariantField, T::Operator(Operator::Ascribe) | T::Equal) => {
                "a field is declared by its name alone, with no type and no value"
            }
            (TypeEq | TypeBar | Variant | VariantOpen | VariantField | VariantFields, _) => TYPE_SHAPE,
            (Fields | FieldName | FieldParams | FieldParamName, _) => ALL_BY_NAME,
            (Value | Param, T::Equal) if matches!(self.form, Tuple | Param) && follows_constructor() => {
                ALL_BY_NAME
            }
            (Value, T::Equal) if matches!(self.form, Top | Block) => match self.leading_word()? {
                "type" if self.before().rsplit("type").next().is_some_and(|it| is_capitalised(it.trim())) => {
                    "a type has no parameters, since a field may hold any value"
                }
                "data" | "datatype" | "enum" | "struct" | "record" => TYPE_SHAPE,
                _ => return None,
            },
            _ => return None,
        };
        Some(hint.into())
    }
}

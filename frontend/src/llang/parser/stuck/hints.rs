//! Guesses at the slip behind a syntax error.

mod data;

use super::Slip;
use crate::ir::Arith;
use crate::llang::grammar::Kind::*;
use crate::llang::habits;
use crate::llang::lexer::{Lexer, Token, TokenKind as T};
use crate::llang::operators::Operator;
use crate::text::shorten;
use crate::{Fix, Hint, Span};

const GUARDS_SHAPE: &str = "a switch is written `switch | guard -> { ... } | otherwise -> { ... } end`";
const IF_SHAPE: &str = "`if (condition) { a } else { b }`";

impl Slip<'_> {
    fn before(&self) -> &str {
        &self.source[..self.token.span.start as usize]
    }

    fn after(&self) -> &str {
        &self.source[self.token.span.end as usize..]
    }

    /// The tokens of the open form, up to the one that is wrong.
    fn tokens(&self) -> impl Iterator<Item = Token> {
        let mut lexer = Lexer::new(self.source, Span { end: self.token.span.start, ..self.form_span });
        std::iter::repeat_with(move || lexer.next_token()).take_while(|token| token.kind != T::Eof)
    }

    /// A hint whose fix puts `new` for `old`, which starts at the token.
    fn respell(&self, hint: &str, old: &str, new: &str) -> Option<Hint> {
        let start = self.token.span.start as usize;
        Some(Hint::fixed_by(hint, Fix::replace(Span::new(start, start + old.len()), new)))
    }

    fn end_statement(&self, hint: &str) -> Option<Hint> {
        Some(Hint::fixed_by(hint, Fix::insert(self.tokens().last()?.span.end, ";")))
    }

    /// For `(a,)` and `(a, b,)`.
    fn last_comma(&self) -> Option<Hint> {
        let (mut depth, mut commas) = (0, Vec::new());
        for token in self.tokens() {
            match token.kind {
                T::LParen | T::LBrack | T::LBrace => depth += 1,
                T::RParen | T::RBrack | T::RBrace => depth -= 1,
                T::Comma if depth == 1 => commas.push(token.span),
                _ => {}
            }
        }
        let comma = *commas.last()?;
        let part = self.source[self.form_span.start as usize + 1..comma.start as usize].trim();
        let part = if part.contains('\n') { "x".into() } else { shorten(part) };
        let hint = match commas.len() {
            1 => format!("a product has no parts or several, and `({part})` is just `{part}`"),
            _ => "a product's last part has no `,` after it".into(),
        };
        Some(Hint::fixed_by(hint, Fix::new("Delete the `,`", comma, "")))
    }

    pub fn hint(&self) -> Option<Hint> {
        let previous = self.before().chars().next_back().unwrap_or(' ');
        let left_text = &self.source[self.left_span.range()];
        let starts_statement = matches!(self.form, Top | Block);
        let star = T::Operator(Operator::Arith(Arith::Mul));
        let slash = T::Operator(Operator::Arith(Arith::Div));
        let hint = match (self.left, self.token.kind) {
            (_, T::Bang) if self.after_operand => {
                "`!` cannot follow an operand; to pass its result, write `f (!a)`"
            }
            (Value, T::Equal) if left_text.starts_with("infixl \"") || left_text.starts_with("infixr \"") => {
                "an operator is declared at the top level, in a statement of its own"
            }
            (ImportPath, _) => "each import is written `import \"file.ll\";`",
            (InfixName | InfixSign | InfixPriority, _) => {
                "an operator is declared as in `infixl \"<+>\" 1 = add;`"
            }
            (IfBool, _) if self.text() == "then" => {
                return Some(format!("there is no `then`; write {IF_SHAPE}").into());
            }
            (IfBool | If, _) => {
                return Some(
                    format!("the condition needs parentheses and each branch braces: {IF_SHAPE}").into(),
                );
            }
            (Let | Fun | Params | ParamComma, T::Let | T::Fun | T::Lambda | T::If | T::Switch | T::End) => {
                return Some(format!("`{}` is a keyword; choose another name", self.text()).into());
            }
            (Tuple, T::RParen) => return self.last_comma(),
            (LetVar, T::Comma) => "a pattern needs parentheses: `let (a, b) = pair;`",
            (LetVar, T::LBrack) => "an element is replaced with `let l.i = value;`",
            (LetVar, T::Operator(Operator::Ascribe)) => "a type goes on the value: `let x = value : Type;`",
            (LetVar, T::Name | T::LParen) | (FunName | FunVars, _) => {
                "a function is written `fun name (a, b) { ... }`, and a variable `let name = value;`"
            }
            (LambdaVars, _) => "a function with no name is written `fun (x) { ... }`",
            (Param, T::Name) if self.is_in_parameters() => "parameters are separated by `,`",
            (Arm | Switch | Guards, _) => GUARDS_SHAPE,
            (_, T::Arrow) if self.form == Switch => GUARDS_SHAPE,
            _ if let Some(hint) = self.pattern_hint().or_else(|| self.declaration_hint()) => {
                return Some(hint);
            }
            (PeriodV | LetPeriod, T::Operator(Operator::MINUS)) => {
                "indexes count from 0; the last element is `l.(len l - 1)`"
            }
            (PeriodV, T::Period) => habits::RANGE,
            (ColonV, T::Operator(Operator::Ascribe)) => {
                "to put an element in front of a list, write `[x] @ l`"
            }
            (_, T::Comma) if self.form == LBrack => {
                return self.respell(
                    "the elements of a list are separated by `;`, as in `[1; 2; 3]`",
                    ",",
                    ";",
                );
            }
            (_, T::Comma) if starts_statement || self.form == LetEq => {
                "a product needs parentheses, as in `(1, 2)`"
            }
            (_, kind) if kind.starts_statement() && self.form == LetEq && self.after_operand => {
                return self.end_statement("end the `let` before this with `;`");
            }
            (_, kind) if kind.starts_statement() && self.form == InfixEq => {
                return self.end_statement("end the statement before this with `;`");
            }
            (_, T::Fun) if !self.after_operand => {
                "`fun` with a name is a statement; inside an expression, write `fun (x) { ... }`"
            }
            (_, T::Let) if !self.after_operand => {
                "`let` is a statement; inside an expression, put it in a `{ }` block"
            }
            (OpV, T::Equal) if "+-*/%@".contains(previous) => "values never change; write `let x = x + 1;`",
            (ColonV, T::Equal) => "a name is bound with `let name = value;`",
            (_, T::Equal) if self.after().starts_with('>') && self.form == Guard => {
                return self.respell("write `->` after a guard", "=>", "->");
            }
            (Value, T::Equal) if self.after().starts_with('>') && self.is_arrow_function() => {
                "a function is written `fun (x) { ... }`"
            }
            (_, T::Arrow) if self.after_operand => "a function is written `fun (x) { ... }`",
            (_, T::Equal) if self.after().starts_with('>') => {
                return self.respell("write `>=` to compare", "=>", ">=");
            }
            (_, T::Equal) if self.after().starts_with('<') => {
                return self.respell("write `<=` to compare", "=<", "<=");
            }
            (OpV, T::Equal) if previous == '=' => "the comparisons for equality are `==` and `!=`",
            (Value, T::Equal) if starts_statement && is_target(left_text) => {
                let hint = format!("write `let {left_text} = ...;` to bind it, or `==` to compare");
                return Some(Hint::fixed_by(hint, Fix::insert(self.left_span.start, "let ")));
            }
            (Value, T::Equal) if starts_statement => {
                "bind a name with `let name = value;`, or compare with `==`"
            }
            (_, T::Equal) if self.after_operand && self.form == LetEq => {
                "end the `let` with `;`, or compare with `==`"
            }
            (_, T::Equal) if self.after_operand => return self.respell("write `==` to compare", "=", "=="),
            (_, T::Bar | T::End) if self.form == Guard => "each guard is followed by `-> { ... }`",
            (_, T::Bar) if self.after().starts_with('>') => {
                "no `|>` is built in; declare it: `infixl \"|>\" -3 = ...;`"
            }
            (_, T::Bar) if self.after_operand => return self.respell("write `a || b` for \"or\"", "|", "||"),
            (OpV, token) if token == star && previous == '*' => {
                "no power operator is built in; multiply, or declare one: `infixr \"**\" 3 = ...;`"
            }
            (_, token)
                if token == star && "/(".contains(previous)
                    || token == slash && self.after().starts_with('*') =>
            {
                "a comment starts with `//` and runs to the end of the line"
            }
            (OpV, _) if previous == '<' && self.text() == ">" => "write `!=` for \"not equal\"",
            (OpV, _) if previous == '+' && self.text() == "+" => {
                "join lists with `@`, and count with `x + 1`"
            }
            _ => return None,
        };
        Some(hint.into())
    }

    /// Whether what stands before `=>` is a list of parameters, or a name that the rest of the line uses.
    fn is_arrow_function(&self) -> bool {
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
        let left = &self.source[self.left_span.range()];
        let body = self.after().split(['\n', ';', ')', '{']).next().unwrap_or_default();
        left.ends_with(')') && (left.contains(',') || left.ends_with("()"))
            || left
                .split(|c| !is_word(c))
                .rfind(|word| !word.is_empty())
                .is_some_and(|name| body.split(|c| !is_word(c)).any(|word| word == name))
    }
}

/// Whether `let` could stand before this text.
fn is_target(text: &str) -> bool {
    text.len() <= 40
        && !text.starts_with(|c: char| c.is_ascii_digit())
        && text.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '.')
}

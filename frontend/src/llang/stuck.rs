//! Turns an irreducible string into a diagnostic: what was expected, where, and the likely slip.

use super::grammar::Kind::{self, *};
use super::lexer::{Operator, Token, TokenKind as T};
use super::parser::SyntaxTerm;
use crate::ir::Arith;
use crate::{Diagnostic, MAX_NESTING, Span};

const IF_SHAPE: &str = "`if (condition) { a } { b }`";

/// `string` ends in the first pair that can never reduce, and `token` is the one that made it so.
pub fn explain(source: &str, string: &[SyntaxTerm], token: Token) -> Diagnostic {
    let (last, before) = string.split_last().expect("the string starts with `Top`");
    let left = before.last().unwrap_or(last);
    let is_operand = |kind| matches!(kind, Value | Lead);
    let is_open_expression = |kind| is_operand(kind) || matches!(kind, OpV | ColonV | Negate | PeriodV);
    let form = before.iter().rfind(|term| !is_open_expression(term.kind)).unwrap_or(left);
    let finished = matches!(last.kind, RParenV | CommaV | SemiV | RBrackV | RBraceV | ArrowV | BreakV | EofV);
    let slip = Slip {
        source,
        token,
        left: left.kind,
        left_span: left.value.expr.span,
        form: form.kind,
        form_span: form.value.expr.span,
        after_operand: finished || is_operand(left.kind),
    };
    let Diagnostic { message, span, severity, hint } = slip.error();
    Diagnostic { message, span, severity, hint: slip.hint().or(hint) }
}

struct Slip<'a> {
    source: &'a str,
    token: Token,
    left: Kind,
    left_span: Span,
    /// The innermost form that is still open, and its first token.
    form: Kind,
    form_span: Span,
    after_operand: bool,
}

impl Slip<'_> {
    fn text(&self) -> &str {
        &self.source[self.token.span.range()]
    }

    fn before(&self) -> &str {
        &self.source[..self.token.span.start as usize]
    }

    fn after(&self) -> &str {
        &self.source[self.token.span.end as usize..]
    }

    fn error(&self) -> Diagnostic {
        let closer = match self.form {
            LParen | Tuple | Params | Param | ParamComma => Some(")"),
            LBrack => Some("]"),
            Block => Some("}"),
            Switch => Some("end"),
            _ => None,
        };
        let opener = &self.source[self.form_span.range()];
        let could_close = self.after_operand || self.left == self.form;
        match (self.token.kind, closer) {
            (T::Eof, Some(closer)) if could_close => {
                let message =
                    format!("expected `{closer}` to close this `{opener}`, found the end of the input");
                return Diagnostic::error(message, self.form_span);
            }
            (T::RParen | T::RBrack | T::RBrace | T::End, _) if self.form == Top && could_close => {
                return Diagnostic::error(format!("this `{}` closes nothing", self.text()), self.token.span);
            }
            _ => {}
        }
        let found = match self.token.kind {
            T::Eof => "the end of the input".to_owned(),
            _ => format!("`{}`", shorten(self.text())),
        };
        let error =
            Diagnostic::error(format!("expected {}, found {found}", self.expected()), self.token.span);
        let closes =
            matches!(self.token.kind, T::Semicolon | T::RParen | T::RBrack | T::RBrace | T::Let | T::Fun);
        match closer {
            Some(closer) if closes && (self.after_operand || self.left == Block) => {
                let line = 1 + self.source[..self.form_span.start as usize].matches('\n').count();
                error.with_hint(format!("the `{opener}` on line {line} still needs its `{closer}`"))
            }
            _ => error,
        }
    }

    fn expected(&self) -> &'static str {
        if self.after_operand {
            return match self.form {
                LParen | Tuple => "`)`, `,` or an operator",
                LBrack => "`]`, `;` or an operator",
                Block => "`;`, `}` or an operator",
                Guard => "`->` or an operator",
                _ => "`;` or an operator",
            };
        }
        match self.left {
            Top => "a statement",
            Block => "a statement or `}`",
            LParen => "an expression or `)`",
            LBrack => "an element or `]`",
            OpV | Negate => "an operand",
            ColonV => "a type",
            PeriodV | LetPeriod => "an index",
            Let | Fun => "a name",
            LetVar => "`=`",
            FunName => "`(` and the parameters",
            Params => "a parameter or `)`",
            Param => "`,` or `)`",
            ParamComma => "a parameter",
            FunVars => "`{` and the function's body",
            If | Guard => "a condition",
            IfBool => "`{` and the first branch",
            IfThen => "`{` and the second branch",
            Switch => "`|` or `end`",
            Arm => "`{` after `->`",
            _ => "an expression",
        }
    }

    fn hint(&self) -> Option<String> {
        let previous = self.before().chars().next_back().unwrap_or(' ');
        let left_text = &self.source[self.left_span.range()];
        let starts_statement = matches!(self.form, Top | Block);
        let star = T::Operator(Operator::Arith(Arith::Mul));
        let slash = T::Operator(Operator::Arith(Arith::Div));
        let hint = match (self.left, self.token.kind) {
            (IfThen, _) if self.text() == "else" && self.after().trim_start().starts_with("if") => {
                "there is no `else`; put the second `if` in braces, or use `switch`"
            }
            (IfThen, _) if self.text() == "else" => {
                return Some(format!("there is no `else`; write {IF_SHAPE}"));
            }
            (IfThen, _) => "an `if` always has two branches; write `{ }` for an empty one",
            (IfBool, _) if self.text() == "then" => {
                return Some(format!("there is no `then`; write {IF_SHAPE}"));
            }
            (IfBool | If, _) => {
                return Some(format!("the condition needs parentheses and each branch braces: {IF_SHAPE}"));
            }
            (Fun, T::LParen) => "every function has a name: `fun name (x) { ... }`",
            (Let | Fun | Params | ParamComma, T::Let | T::Fun | T::If | T::Switch | T::End) => {
                return Some(format!("`{}` is a keyword; choose another name", self.text()));
            }
            (Let, T::LParen) => "`let` binds one name; take a product apart with `p.0` and `p.1`",
            (LetVar, T::LBrack) => "an element is replaced with `let l.i = value;`",
            (LetVar, T::Operator(Operator::Ascribe)) => "a type goes on the value: `let x = value : Type;`",
            (LetVar, T::Name | T::LParen) | (FunName | FunVars, _) => {
                "a function is written `fun name (a, b) { ... }`, and a variable `let name = value;`"
            }
            (Param, T::Name) => "parameters are separated by `,`",
            (Arm | Switch, _) => "a switch is written `switch | guard -> { ... } | 1 -> { ... } end`",
            (PeriodV | LetPeriod, T::Operator(Operator::MINUS)) => {
                "indexes count from 0; the last element is `l.(len l - 1)`"
            }
            (_, T::Comma) if self.form == LBrack => {
                "the elements of a list are separated by `;`, as in `[1; 2; 3]`"
            }
            (_, T::Comma) if starts_statement || self.form == LetEq => {
                "a product needs parentheses, as in `(1, 2)`"
            }
            (_, T::Let | T::Fun) if self.form == LetEq && self.after_operand => {
                "end the `let` before this with `;`"
            }
            (_, T::Fun) if !self.after_operand => {
                "`fun` is a statement; define the function first, then use its name"
            }
            (_, T::Let) if !self.after_operand => {
                "`let` is a statement; inside an expression, put it in a `{ }` block"
            }
            (OpV, T::Equal) if "+-*/%@".contains(previous) => "values never change; write `let x = x + 1;`",
            (ColonV, T::Equal) => "a name is bound with `let name = value;`",
            (_, T::Equal) if self.after().starts_with('>') && self.form == Guard => {
                "write `->` after a guard"
            }
            (_, T::Equal) if self.after().starts_with('>') => "write `>=` to compare",
            (_, T::Equal) if self.after().starts_with('<') => "write `<=` to compare",
            (OpV, T::Equal) if previous == '=' => "the comparisons for equality are `==` and `!=`",
            (Value, T::Equal) if starts_statement && is_target(left_text) => {
                return Some(format!("write `let {left_text} = ...;` to bind it, or `==` to compare"));
            }
            (Value, T::Equal) if starts_statement => {
                "bind a name with `let name = value;`, or compare with `==`"
            }
            (_, T::Equal) if self.after_operand && self.form == LetEq => {
                "end the `let` with `;`, or compare with `==`"
            }
            (_, T::Equal) if self.after_operand => "write `==` to compare",
            (_, T::Bar) if self.after().starts_with('|') => {
                "there is no `or`; add the conditions, as in `(a < b) + (c < d)`"
            }
            (_, T::Bar | T::End) if self.form == Guard => "each guard is followed by `-> { ... }`",
            (OpV, token) if token == star && previous == '*' => {
                "there is no power operator; multiply, or write a function"
            }
            (_, token)
                if token == star && previous == '/' || token == slash && self.after().starts_with('*') =>
            {
                "a comment starts with `//` and runs to the end of the line"
            }
            (OpV, _) if previous == '<' && self.text() == ">" => "write `!=` for \"not equal\"",
            (OpV, _) if previous == '+' && self.text() == "+" => {
                "join lists with `@`, and count with `x + 1`"
            }
            _ => return None,
        };
        Some(hint.to_owned())
    }
}

/// Whether `let` could stand before this text.
fn is_target(text: &str) -> bool {
    text.len() <= 40
        && !text.starts_with(|c: char| c.is_ascii_digit())
        && text.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '.')
}

/// Keeps a huge token from filling the screen.
pub fn shorten(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.to_owned(),
    }
}

#[cold]
pub fn too_deep(token: Token) -> Diagnostic {
    let hint = match token.kind {
        T::Bar => "each guard of a `switch` counts as a level; split the switch",
        _ => "name the inner parts with `let` or `fun`",
    };
    Diagnostic::error(format!("nesting is deeper than the limit of {MAX_NESTING} levels"), token.span)
        .with_hint(hint)
}

/// The error for a file that was meant for LLVM's tool of the same name, if this is one.
pub fn llvm_ir(source: &str, from: usize) -> Option<Diagnostic> {
    const OPENINGS: [&str; 4] = ["; ModuleID", "source_filename =", "target datalayout =", "target triple ="];
    let is_function = |line: &str| {
        (line.starts_with("define ") || line.starts_with("declare "))
            && line.contains(" @")
            && line.contains('(')
    };
    let mut start = from;
    for line in source[from..].split_inclusive('\n') {
        if OPENINGS.iter().any(|opening| line.starts_with(opening)) || is_function(line) {
            let span = Span::new(start, start + line.trim_end().len());
            let error = Diagnostic::error("this looks like LLVM IR, but this is the L-Lang compiler", span);
            return Some(
                error.with_hint("LLVM has its own `llc`; run that by its full path, or as `llc-VERSION`"),
            );
        }
        start += line.len();
    }
    None
}

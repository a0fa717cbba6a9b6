//! Turns an irreducible string into a diagnostic: what was expected, where, and the likely slip.

mod hints;

use super::SyntaxTerm;
use crate::llang::grammar::Kind::{self, *};
use crate::llang::habits;
use crate::llang::lexer::{Token, TokenKind as T};
use crate::llang::operators::{Grouping, Operator, is_symbol};
use crate::llang::syntax::Binary;
use crate::text::{self, shorten};
use crate::{Code, Diagnostic, FileId, Hint, MAX_NESTING, SourceMap, Span, literal};

/// Whether it is an operator or a sign that waits for an operand.
pub fn waits(kind: Kind) -> bool {
    matches!(kind, OpV | Grouped | ColonV | Sign)
}

pub fn is_finished(kind: Kind) -> bool {
    matches!(kind, RParenV | CommaV | SemiV | RBrackV | RBraceV | ArrowV | BarV | BreakV | EofV)
}

/// The token that an open form still needs.
pub fn closer(form: Kind) -> Option<&'static str> {
    match form {
        LParen | Tuple | Params | Param | ParamComma | Fields | FieldName | FieldEq => Some(")"),
        FieldParams | FieldParam | FieldParamName | FieldParamEq | VariantOpen | VariantField => Some(")"),
        LBrack | Elements | Element => Some("]"),
        Block => Some("}"),
        Switch | Guards | Cases => Some("end"),
        _ => None,
    }
}

/// `string` ends in the first pair that can never reduce, and `token` is the one that made it so.
pub fn explain(files: &SourceMap, file: FileId, string: &[SyntaxTerm], token: Token) -> Diagnostic {
    let (last, before) = string.split_last().expect("the string starts with `Top`");
    // A whole pattern is judged as if its form had taken it in.
    let is_pattern = |term: &&SyntaxTerm| matches!(term.kind, Atom | Capital | Applied | Joining);
    let after_pattern = before.last().is_some_and(|term| is_pattern(&term) && term.kind != Joining);
    let before = &before
        [..before.len() - if after_pattern { before.iter().rev().take_while(is_pattern).count() } else { 0 }];
    let left = before.last().unwrap_or(last);
    let settled = |kind| match kind {
        Grouped => OpV,
        _ if !after_pattern => kind,
        Let => LetPattern,
        Params | ParamComma => Param,
        Elements => Element,
        FieldParamEq => FieldParam,
        Case => CasePattern,
        _ => kind,
    };
    let is_operand = |kind| matches!(kind, Value | Lead);
    let is_open_expression = |kind| is_operand(kind) || waits(kind) || kind == PeriodV;
    let form = before.iter().rfind(|term| !is_open_expression(term.kind)).unwrap_or(left);
    let is_inner = |kind| is_open_expression(kind) || matches!(kind, Block | Params | ParamComma);
    let slip = Slip {
        files,
        source: &files.text()[..files[file].span().end as usize],
        token,
        left: settled(left.kind),
        left_span: left.value.expr.span,
        form: settled(form.kind),
        form_span: form.value.expr.span,
        around: before.iter().rfind(|term| !is_inner(term.kind)).map_or(Top, |term| term.kind),
        after_operand: is_finished(last.kind) || is_operand(left.kind),
    };
    if last.kind == Lone {
        let message = format!("expected `else` or `{{` and the second branch, found {}", slip.found());
        let hint = "only an `if` that starts a statement may lack its last branch";
        return Diagnostic::error(Code::Syntax, message, token.span).with_hint(hint);
    }
    if token.kind == T::Operator(Operator::Splice) {
        return Diagnostic::error(Code::Syntax, "a pattern cannot have an interpolation", token.span)
            .with_hint("bind a name, and compare it in a guard");
    }
    let error = if token.kind == T::Invalid { invalid(slip.source, token.span) } else { slip.error() };
    let hint = habits::comment(slip.source, token.span);
    let hint = hint.or_else(|| habits::division(slip.source, token.span)).map(Hint::from);
    let hint = hint.or_else(|| slip.hint().filter(|_| token.kind != T::Invalid));
    error.with_hint_if_any(hint)
}

struct Slip<'a> {
    files: &'a SourceMap,
    /// As far as the end of the file.
    source: &'a str,
    token: Token,
    left: Kind,
    left_span: Span,
    /// The innermost form that is still open, and its first token.
    form: Kind,
    form_span: Span,
    /// The form that any braces, or parentheses of a pattern, are in.
    around: Kind,
    after_operand: bool,
}

impl Slip<'_> {
    fn text(&self) -> &str {
        &self.source[self.token.span.range()]
    }

    fn is_in_parameters(&self) -> bool {
        matches!(self.around, FunName | Lambda)
    }

    fn found(&self) -> String {
        match self.token.kind {
            T::Eof => "the end of the input".to_owned(),
            _ => format!("`{}`", shorten(self.text())),
        }
    }

    fn error(&self) -> Diagnostic {
        let closer = closer(self.form);
        let opener = match self.form {
            VariantOpen | VariantField => "(",
            _ => &self.source[self.form_span.range()],
        };
        let could_close = self.after_operand || self.left == self.form;
        match (self.token.kind, closer) {
            (T::Eof, Some(closer)) if could_close => {
                let message =
                    format!("expected `{closer}` to close this `{opener}`, found the end of the input");
                return Diagnostic::error(Code::Unclosed, message, self.form_span);
            }
            (T::RParen | T::RBrack | T::RBrace | T::End, _) if self.form == Top && could_close => {
                return Diagnostic::error(
                    Code::Syntax,
                    format!("this `{}` closes nothing", self.text()),
                    self.token.span,
                );
            }
            _ => {}
        }
        let message = format!("expected {}, found {}", self.expected(), self.found());
        let error = Diagnostic::error(Code::Syntax, message, self.token.span);
        let closes =
            matches!(self.token.kind, T::Semicolon | T::RParen | T::RBrack | T::RBrace | T::Let | T::Fun);
        match closer {
            Some(closer) if closes && (self.after_operand || self.left == Block) => {
                let line = self.files.line_at(self.form_span.start as usize).map_or(1, |line| line.number);
                error.with_hint(format!("the `{opener}` on line {line} still needs its `{closer}`"))
            }
            _ => error,
        }
    }

    fn expected(&self) -> &'static str {
        if self.after_operand {
            return match self.form {
                LParen | Tuple | FieldEq => "`)`, `,` or an operator",
                LBrack => "`]`, `;` or an operator",
                Block => "`;`, `}` or an operator",
                Guard | When => "`->` or an operator",
                Switch => "`|` or an operator",
                _ => "`;` or an operator",
            };
        }
        match self.left {
            Top => "a statement",
            Block => "a statement or `}`",
            LParen => "an expression or `)`",
            LBrack => "an element or `]`",
            OpV | Sign => "an operand",
            ColonV => "a type",
            PeriodV | LetPeriod => "an index",
            Let | Fun => "a name",
            LetVar | LetPattern | InfixPriority | FieldName | FieldParamName => "`=`",
            InfixName | InfixSign => "a priority",
            Import | Infix => "a string",
            ImportPath => "`;`",
            FunName => "`(` and the parameters",
            Params if self.is_in_parameters() => "a parameter or `)`",
            Params => "a pattern or `)`",
            ParamComma if self.is_in_parameters() => "a parameter",
            Param | FieldParam | VariantField => "`,` or `)`",
            Case | Joining | FieldParamEq | ParamComma => "a pattern",
            CasePattern => "`->`, `|` or `if`",
            Elements => "a pattern or `]`",
            Element => "`;` or `]`",
            PatternSign => "a number",
            Fields | FieldParams | VariantOpen => "a field's name",
            TypeEq | TypeBar => "a constructor's name",
            Variant => "`(`, `|` or `;`",
            VariantFields => "`|` or `;`",
            FunVars | LambdaVars => "`{` and the function's body",
            If | Guard | When => "a condition",
            IfBool => "`{` and the first branch",
            Switch => "a subject, `|` or `end`",
            Guards | Cases => "`|` or `end`",
            Arm | CaseArrow | WhenArrow => "`{` after `->`",
            _ => "an expression",
        }
    }
}

/// The error for a [`T::Invalid`] token.
pub fn invalid(source: &str, span: Span) -> Diagnostic {
    let (before, after) = source.split_at(span.start as usize);
    let c = after.chars().next().unwrap_or_default();
    let error = text::stray(c, span.start as usize);
    let hint = match c {
        '"' => return literal::unclosed(span),
        '\'' if before.ends_with(|c: char| c.is_alphanumeric() || c == '_') => "a name cannot hold `'`",
        '\'' | '`' | '“' | '”' | '‘' | '’' => "a string is written between plain double quotes",
        '#' => "a comment starts with `//`",
        '¬' => "write `!a` for \"not\"",
        '&' | '∧' => "write `a && b` for \"and\"",
        '∨' => "write `a || b` for \"or\"",
        '^' => "no power operator is built in; multiply, or declare one: `infixr \"^\" 3 = ...;`",
        '?' if after.lines().next().is_some_and(|line| line.contains(':')) => {
            "a choice is written `if (condition) { a } else { b }`"
        }
        '\\' => "a function is written `fun (x) { ... }`",
        _ if is_symbol(c) && error.hint.is_none() => {
            "an operator is declared, with `infixl` or `infixr`, before it is used"
        }
        _ => return error,
    };
    error.with_hint(hint)
}

pub fn mixed_grouping(source: &str, mut both: [&Binary; 2]) -> Diagnostic {
    both.sort_by_key(|binary| binary.operator_span.start);
    let [first, second] = both.map(|binary| {
        let side = if binary.operator.fixity().grouping == Grouping::Left { "left" } else { "right" };
        format!("`{}` groups to the {side}", &source[binary.operator_span.range()])
    });
    Diagnostic::error(
        Code::AmbiguousGrouping,
        format!("{first} and {second}, at the same priority"),
        both[1].operator_span,
    )
    .with_hint("add parentheses to say which you mean")
}

#[cold]
pub fn too_deep(token: Token) -> Diagnostic {
    let hint = match token.kind {
        T::Bar => "each guard of a `switch` counts as a level; split the switch",
        _ => "name the inner parts with `let` or `fun`",
    };
    Diagnostic::error(
        Code::Limit,
        format!("nesting is deeper than the limit of {MAX_NESTING} levels"),
        token.span,
    )
    .with_hint(hint)
}

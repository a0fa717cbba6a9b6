//! Core text to tokens.

use crate::ir::{Arith, Compare};
use crate::{Diagnostic, Span};
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Number,
    Let,
    Letrec,
    In,
    Case,
    Of,
    Pack,
    Lambda,
    Dot,
    Arrow,
    Equals,
    Semicolon,
    Comma,
    Open,
    Close,
    OpenBrace,
    CloseBrace,
    Or,
    And,
    Compare(Compare),
    Arith(Arith),
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// The tokens of that part of `source`. The last one is [`Kind::End`], just after the token before it.
pub fn lex(source: &str, part: Range<usize>) -> Result<Vec<Token>, Diagnostic> {
    let mut tokens: Vec<Token> = Vec::new();
    let mut at = part.start;
    while let Some(first) = source[at..part.end].chars().next() {
        let rest = &source[at..part.end];
        if first.is_whitespace() || first == '\u{feff}' {
            at += first.len_utf8();
        } else if starts_comment(rest, tokens.last()) {
            at += rest.find('\n').unwrap_or(rest.len());
        } else {
            let (kind, length) = token(rest, first, at)?;
            tokens.push(Token { kind, span: Span::new(at, at + length) });
            at += length;
        }
    }
    let end = tokens.last().map_or(part.start, |last| last.span.end as usize);
    tokens.push(Token { kind: Kind::End, span: Span::new(end, end) });
    Ok(tokens)
}

fn starts_comment(rest: &str, previous: Option<&Token>) -> bool {
    let ends_operand =
        |t: &Token| matches!(t.kind, Kind::Name | Kind::Number | Kind::Close | Kind::CloseBrace);
    rest.starts_with("--")
        || rest.starts_with('#')
        || rest.starts_with("||") && !previous.is_some_and(ends_operand)
}

fn is_letter(c: char) -> bool {
    c == '_' || c.is_alphabetic() && c != 'λ'
}

fn token(rest: &str, first: char, at: usize) -> Result<(Kind, usize), Diagnostic> {
    let run = |text: &str, keep: fn(char) -> bool| text.find(|c| !keep(c)).unwrap_or(text.len());
    if is_letter(first) {
        let length = run(rest, |c| is_letter(c) || c.is_ascii_digit() || c == '\'');
        return Ok((word(&rest[..length]), length));
    }
    if first.is_ascii_digit() {
        let length = run(rest, |c| c.is_ascii_digit());
        let fraction = rest[length..].strip_prefix('.').map_or(0, |after| run(after, |c| c.is_ascii_digit()));
        if fraction > 0 {
            let span = Span::new(at, at + length + 1 + fraction);
            return Err(Diagnostic::error("Core has whole numbers only", span));
        }
        return Ok((Kind::Number, length));
    }
    symbol(rest, first).ok_or_else(|| stray(first, Span::new(at, at + first.len_utf8())))
}

fn word(text: &str) -> Kind {
    match text {
        "let" => Kind::Let,
        "letrec" => Kind::Letrec,
        "in" => Kind::In,
        "case" => Kind::Case,
        "of" => Kind::Of,
        "Pack" => Kind::Pack,
        _ => Kind::Name,
    }
}

fn symbol(rest: &str, first: char) -> Option<(Kind, usize)> {
    let pair = match rest.as_bytes() {
        [b'-', b'>', ..] => Some(Kind::Arrow),
        [b'|', b'|', ..] => Some(Kind::Or),
        [b'&', b'&', ..] => Some(Kind::And),
        [b'=', b'=', ..] => Some(Kind::Compare(Compare::Eq)),
        [b'~' | b'/' | b'!', b'=', ..] => Some(Kind::Compare(Compare::Ne)),
        [b'<', b'=', ..] => Some(Kind::Compare(Compare::Le)),
        [b'>', b'=', ..] => Some(Kind::Compare(Compare::Ge)),
        _ => None,
    };
    if let Some(kind) = pair {
        return Some((kind, 2));
    }
    let kind = match first {
        '\\' | 'λ' => Kind::Lambda,
        '.' => Kind::Dot,
        '→' => Kind::Arrow,
        '=' => Kind::Equals,
        ';' => Kind::Semicolon,
        ',' => Kind::Comma,
        '(' => Kind::Open,
        ')' => Kind::Close,
        '{' => Kind::OpenBrace,
        '}' => Kind::CloseBrace,
        '|' => Kind::Or,
        '&' => Kind::And,
        '<' => Kind::Compare(Compare::Lt),
        '>' => Kind::Compare(Compare::Gt),
        '+' => Kind::Arith(Arith::Add),
        '-' => Kind::Arith(Arith::Sub),
        '*' => Kind::Arith(Arith::Mul),
        '/' => Kind::Arith(Arith::Div),
        _ => return None,
    };
    Some((kind, first.len_utf8()))
}

/// The error for a character that starts no token.
fn stray(c: char, span: Span) -> Diagnostic {
    let visible = c.is_ascii_graphic() || c.escape_debug().len() == 1;
    let shown = if visible { format!("`{c}`") } else { format!("U+{:04X}", c as u32) };
    let error = Diagnostic::error(format!("the character {shown} has no meaning in Core"), span);
    let plain = match c {
        '−' | '–' | '—' | '‐' | '‑' => "-",
        '×' | '·' | '⋅' | '∗' | '∙' => "*",
        '÷' | '∕' => "/",
        '≤' | '⩽' => "<=",
        '≥' | '⩾' => ">=",
        '≠' => "~=",
        '∧' => "&",
        '∨' => "|",
        '’' | '′' => "'",
        '；' => ";",
        '%' => return error.with_hint("the remainder of `a / b` is `a - (a / b) * b`"),
        '[' | ']' | ':' => {
            return error.with_hint("build a list with `cons` and `nil`: `cons 1 (cons 2 nil)`");
        }
        '"' | '\'' => return error.with_hint("Core has no strings or characters"),
        '!' | '~' | '¬' => return error.with_hint("write `not x` to negate, and `a ~= b` to compare"),
        _ => return error,
    };
    error.with_hint(format!("type `{plain}` instead"))
}

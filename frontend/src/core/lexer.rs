//! Core text to tokens.

use crate::ir::{Arith, Compare};
use crate::{Code, Diagnostic, Hint, Span, literal};
use llc_primitives::Operator;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Number,
    /// Only an import has one.
    Str,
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
    /// `::=`
    Declares,
    Semicolon,
    Comma,
    Open,
    Close,
    OpenBrace,
    CloseBrace,
    /// Only a field of a declaration has square brackets.
    OpenBracket,
    CloseBracket,
    Or,
    And,
    Compare(Compare),
    Arith(Arith),
    /// What starts no token, a fraction, or a string that is not closed.
    Invalid,
    End,
}

impl Kind {
    pub fn ends_operand(self) -> bool {
        matches!(self, Kind::Name | Kind::Number | Kind::Close | Kind::CloseBrace | Kind::CloseBracket)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// The tokens of a part of the source, without [`Kind::End`].
pub struct Lexer<'a> {
    /// As far as the end of the part.
    source: &'a str,
    at: usize,
    previous: Option<Token>,
    /// Those that have been passed, without their line ends.
    pub comments: Vec<Span>,
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a str, part: Range<usize>) -> Lexer<'a> {
        Lexer { source: &source[..part.end], at: part.start, previous: None, comments: Vec::new() }
    }
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    #[inline]
    fn next(&mut self) -> Option<Token> {
        loop {
            self.at += self.source.as_bytes()[self.at..].iter().take_while(|&&byte| byte == b' ').count();
            let (start, rest) = (self.at, &self.source[self.at..]);
            let first = rest.chars().next()?;
            if first.is_whitespace() || first == '\u{feff}' {
                self.at += first.len_utf8();
            } else if starts_comment(rest, self.previous.as_ref()) {
                self.at += rest.find('\n').unwrap_or(rest.len());
                self.comments.push(Span::new(start, self.at));
            } else {
                let (kind, length) = token(rest, first);
                self.at += length;
                self.previous = Some(Token { kind, span: Span::new(start, self.at) });
                return self.previous;
            }
        }
    }
}

/// The paths that a file starts by importing.
pub fn imports(source: &str, file: Span) -> Vec<(String, Span)> {
    let mut tokens = Lexer::new(source, file.range()).filter(|token| token.kind != Kind::Semicolon);
    let mut paths = Vec::new();
    while tokens.next().is_some_and(|word| &source[word.span.range()] == "import")
        && let Some(Token { kind: Kind::Str, span }) = tokens.next()
    {
        paths.extend(literal::string_value(source, span).map(|path| (path, span)));
    }
    paths
}

fn starts_comment(rest: &str, previous: Option<&Token>) -> bool {
    rest.starts_with("--")
        || rest.starts_with('#')
        || rest.starts_with("||") && !previous.is_some_and(|token| token.kind.ends_operand())
}

fn is_letter(c: char) -> bool {
    c == '_' || c.is_alphabetic() && c != 'λ'
}

/// Whether a name may go on with this.
pub fn is_in_name(c: char) -> bool {
    is_letter(c) || c.is_ascii_digit() || c == '\''
}

#[inline(always)]
fn token(rest: &str, first: char) -> (Kind, usize) {
    let run = |text: &str, keep: fn(char) -> bool| text.find(|c| !keep(c)).unwrap_or(text.len());
    if is_letter(first) {
        let plain = rest.bytes().take_while(u8::is_ascii_alphanumeric).count();
        let length = match rest.as_bytes().get(plain) {
            Some(b'_' | b'\'' | 0x80..) => run(rest, is_in_name),
            _ => plain,
        };
        return (word(&rest[..length]), length);
    }
    if first.is_ascii_digit() {
        let length = run(rest, |c| c.is_ascii_digit());
        let fraction = rest[length..].strip_prefix('.').map_or(0, |after| run(after, |c| c.is_ascii_digit()));
        return if fraction > 0 { (Kind::Invalid, length + 1 + fraction) } else { (Kind::Number, length) };
    }
    if first == '"' {
        return literal::string_length(rest)
            .map_or_else(|length| (Kind::Invalid, length), |length| (Kind::Str, length));
    }
    symbol(rest, first).unwrap_or((Kind::Invalid, first.len_utf8()))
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
    let kind = match first {
        '\\' | 'λ' => Kind::Lambda,
        '.' => Kind::Dot,
        '→' => Kind::Arrow,
        '-' if rest.starts_with("->") => return Some((Kind::Arrow, 2)),
        ':' if rest.starts_with("::=") => return Some((Kind::Declares, 3)),
        ';' => Kind::Semicolon,
        ',' => Kind::Comma,
        '(' => Kind::Open,
        ')' => Kind::Close,
        '{' => Kind::OpenBrace,
        '}' => Kind::CloseBrace,
        '[' => Kind::OpenBracket,
        ']' => Kind::CloseBracket,
        _ if let Some((operator, length)) = Operator::starting_in_core(rest) => {
            return Some((token_of(operator)?, length));
        }
        '=' => Kind::Equals,
        _ => return None,
    };
    Some((kind, first.len_utf8()))
}

fn token_of(operator: Operator) -> Option<Kind> {
    match operator {
        Operator::Arith(arith) => Some(Kind::Arith(arith)),
        Operator::Compare(compare) => Some(Kind::Compare(compare)),
        Operator::And => Some(Kind::And),
        Operator::Or => Some(Kind::Or),
        Operator::Join | Operator::Ascribe | Operator::Splice | Operator::Declared(_) => None,
    }
}

/// The error for a [`Kind::Invalid`] token, or a string that is in no import.
pub fn invalid(source: &str, token: Span) -> Diagnostic {
    let (before, rest) = source.split_at(token.start as usize);
    let c = rest.chars().next().unwrap_or_default();
    if c.is_ascii_digit() {
        return Diagnostic::error(Code::BadLiteral, "Core has whole numbers only", token);
    }
    if c == '"' && before.trim_end().ends_with("import") && literal::string_length(rest).is_err() {
        return literal::unclosed(token);
    }
    let span = Span::new(before.len(), before.len() + c.len_utf8());
    let visible = c.is_ascii_graphic() || c.escape_debug().len() == 1;
    let shown = if visible { format!("`{c}`") } else { format!("U+{:04X}", c as u32) };
    let error = Diagnostic::error(
        Code::StrayCharacter,
        format!("the character {shown} has no meaning in Core"),
        span,
    );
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
        '`' => {
            return Diagnostic::error(Code::StrayCharacter, "a backquote has no meaning in Core", span)
                .with_hint("a function goes before its arguments: `f a b`");
        }
        '$' => return error.with_hint("put the argument in parentheses: `f (g x)`"),
        ':' if rest.starts_with("::")
            && before.rsplit('\n').next().is_some_and(|line| !line.contains('=')) =>
        {
            return error
                .with_hint("Core has no type signatures; delete this one, or make it a comment with `--`");
        }
        ':' => return error.with_hint(super::hints::LISTS),
        '"' | '\'' => return error.with_hint("Core has no strings or characters"),
        '!' | '~' | '¬' => return error.with_hint("write `not x` to negate, and `a ~= b` to compare"),
        _ => return error,
    };
    error.with_hint(Hint::type_instead(plain, span))
}

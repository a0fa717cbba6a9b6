//! L-Lang's tokens, read one at a time.

use crate::ir::{Arith, Compare};
use crate::{Diagnostic, Span, text};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TokenKind {
    Number(f64),
    Name,
    Operator(Operator),
    Period,
    Comma,
    Semicolon,
    Equal,
    Bar,
    Arrow,
    LParen,
    RParen,
    LBrack,
    RBrack,
    LBrace,
    RBrace,
    Let,
    Fun,
    If,
    Switch,
    End,
    /// Empty, and placed just after the last token.
    Eof,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Arith(Arith),
    Compare(Compare),
    Join,
    Ascribe,
}

impl Operator {
    pub const MINUS: Operator = Operator::Arith(Arith::Sub);

    pub fn spelling(self) -> &'static str {
        match self {
            Operator::Arith(Arith::Add) => "+",
            Operator::Arith(Arith::Sub) => "-",
            Operator::Arith(Arith::Mul) => "*",
            Operator::Arith(Arith::Div) => "/",
            Operator::Arith(Arith::Rem) => "%",
            Operator::Compare(Compare::Eq) => "==",
            Operator::Compare(Compare::Ne) => "!=",
            Operator::Compare(Compare::Lt) => "<",
            Operator::Compare(Compare::Le) => "<=",
            Operator::Compare(Compare::Gt) => ">",
            Operator::Compare(Compare::Ge) => ">=",
            Operator::Join => "@",
            Operator::Ascribe => ":",
        }
    }
}

pub struct Lexer<'a> {
    source: &'a str,
    /// The end of the last token.
    at: usize,
    last: Last,
}

/// What the previous token makes of a `.` or of digits.
#[derive(Clone, Copy, PartialEq)]
enum Last {
    Operand,
    Period,
    Other,
}

impl<'a> Lexer<'a> {
    /// Reads `source[from..]`.
    pub fn new(source: &'a str, from: usize) -> Self {
        let skipped = if source[from..].starts_with("#!") { line_length(&source[from..]) } else { 0 };
        Lexer { source, at: from + skipped, last: Last::Other }
    }

    #[inline(always)]
    pub fn next_token(&mut self) -> Result<Token, Box<Diagnostic>> {
        use TokenKind as T;
        let arith = |op| T::Operator(Operator::Arith(op));
        let compare = |op| T::Operator(Operator::Compare(op));
        let mut start = self.at;
        let (kind, length) = loop {
            let Some(&byte) = self.source.as_bytes().get(start) else {
                return Ok(Token { kind: T::Eof, span: Span::new(self.at, self.at) });
            };
            let then = |wanted| self.byte(start + 1) == wanted;
            break match byte {
                b' ' | b'\t'..=b'\r' => {
                    start += 1;
                    continue;
                }
                b'/' if then(b'/') => {
                    start += line_length(&self.source[start..]);
                    continue;
                }
                b'0'..=b'9' => self.number(start),
                b'.' if self.last != Last::Operand && self.byte(start + 1).is_ascii_digit() => {
                    self.number(start)
                }
                b'.' => (T::Period, 1),
                b'+' => (arith(Arith::Add), 1),
                b'-' if then(b'>') => (T::Arrow, 2),
                b'-' => (arith(Arith::Sub), 1),
                b'*' => (arith(Arith::Mul), 1),
                b'/' => (arith(Arith::Div), 1),
                b'%' => (arith(Arith::Rem), 1),
                b'=' if then(b'=') => (compare(Compare::Eq), 2),
                b'!' if then(b'=') => (compare(Compare::Ne), 2),
                b'<' if then(b'=') => (compare(Compare::Le), 2),
                b'>' if then(b'=') => (compare(Compare::Ge), 2),
                b'<' => (compare(Compare::Lt), 1),
                b'>' => (compare(Compare::Gt), 1),
                b'@' => (T::Operator(Operator::Join), 1),
                b':' => (T::Operator(Operator::Ascribe), 1),
                b'=' => (T::Equal, 1),
                b',' => (T::Comma, 1),
                b';' => (T::Semicolon, 1),
                b'|' => (T::Bar, 1),
                b'(' => (T::LParen, 1),
                b')' => (T::RParen, 1),
                b'[' => (T::LBrack, 1),
                b']' => (T::RBrack, 1),
                b'{' => (T::LBrace, 1),
                b'}' => (T::RBrace, 1),
                _ => match self.source[start..].chars().next().unwrap_or_default() {
                    c if c == '_' || c.is_alphabetic() => self.word(start),
                    c if c.is_whitespace() || c == '\u{FEFF}' => {
                        start += c.len_utf8();
                        continue;
                    }
                    c => return Err(stray(c, start)),
                },
            };
        };
        self.last = match kind {
            T::Name | T::Number(_) | T::RParen | T::RBrack | T::RBrace | T::End => Last::Operand,
            T::Period => Last::Period,
            _ => Last::Other,
        };
        self.at = start + length;
        Ok(Token { kind, span: Span::new(start, self.at) })
    }

    fn byte(&self, at: usize) -> u8 {
        self.source.as_bytes().get(at).copied().unwrap_or(0)
    }

    fn digits_end(&self, mut at: usize) -> usize {
        while self.byte(at).is_ascii_digit() {
            at += 1;
        }
        at
    }

    #[inline]
    fn number(&self, start: usize) -> (TokenKind, usize) {
        let whole = self.digits_end(start);
        let mut end = whole;
        if self.last != Last::Period {
            if self.byte(end) == b'.' {
                end = self.digits_end(end + 1);
            }
            if matches!(self.byte(end), b'e' | b'E') {
                let digits = end + 1 + usize::from(matches!(self.byte(end + 1), b'+' | b'-'));
                if self.byte(digits).is_ascii_digit() {
                    end = self.digits_end(digits);
                }
            }
        }
        // Up to 15 digits are exact in a double, and need no general conversion.
        let value = if end == whole && end - start <= 15 {
            self.source.as_bytes()[start..end].iter().fold(0, |n, digit| n * 10 + i64::from(digit - b'0'))
                as f64
        } else {
            self.source[start..end].parse().expect("every number token is a Rust float")
        };
        (TokenKind::Number(value), end - start)
    }

    fn word(&self, start: usize) -> (TokenKind, usize) {
        let rest = &self.source[start..];
        let accent = |c| matches!(c, '\u{300}'..='\u{36F}');
        let continues = |c: char| c.is_alphabetic() || c.is_ascii_digit() || c == '_' || accent(c);
        let length = rest.find(|c| !continues(c)).unwrap_or(rest.len());
        let kind = match &rest[..length] {
            "let" => TokenKind::Let,
            "fun" => TokenKind::Fun,
            "if" => TokenKind::If,
            "switch" => TokenKind::Switch,
            "end" => TokenKind::End,
            _ => TokenKind::Name,
        };
        (kind, length)
    }
}

fn line_length(text: &str) -> usize {
    text.find(['\n', '\r']).unwrap_or(text.len())
}

#[cold]
fn stray(c: char, at: usize) -> Box<Diagnostic> {
    let error = text::stray(c, at);
    let hint = match c {
        '"' | '\'' | '`' | '“' | '”' | '‘' | '’' => {
            "L-Lang has no strings; it prints numbers, lists and products"
        }
        '#' => "a comment starts with `//`",
        '!' | '¬' => "there is no `not`; write `x == 0`",
        '&' | '∧' => "there is no `and`; multiply the conditions, as in `(a < b) * (b < c)`",
        '^' => "there is no power operator; multiply, or write a function",
        '?' => "a choice is written `if (condition) { a } { b }`",
        '\\' => "every function has a name: `fun name (x) { ... }`",
        _ => return Box::new(error),
    };
    Box::new(error.with_hint(hint))
}

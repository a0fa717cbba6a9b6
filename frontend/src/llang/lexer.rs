//! L-Lang's tokens, read one at a time.

use super::data::is_capitalised;
use super::interpolation::Interpolations;
use super::operators::{Grouping, Operator, Operators};
use crate::{Span, literal};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TokenKind {
    Number(f64),
    /// A closed string, or a text between its interpolations. Its escapes have not been checked.
    Str,
    /// `else` is one too, since only a parser can tell whether it stands between two branches.
    Name,
    Operator(Operator),
    Bang,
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
    /// `fun` before `(`.
    Lambda,
    If,
    Switch,
    End,
    /// These two are names, unless they start a top-level statement and a string follows.
    Import,
    Infix(Grouping),
    /// `type` before a name and `=`.
    Type,
    /// A character that starts no token, or a string that is not closed.
    Invalid,
    /// Empty, and placed just after the last token.
    Eof,
}

impl TokenKind {
    /// Whether it ends the statement before it.
    pub fn starts_statement(self) -> bool {
        matches!(
            self,
            TokenKind::Let | TokenKind::Fun | TokenKind::Import | TokenKind::Infix(_) | TokenKind::Type
        )
    }
}

pub struct Lexer<'a> {
    /// As far as the end of the file.
    source: &'a str,
    /// The end of the last token.
    at: usize,
    last: TokenKind,
    /// How many brackets are open.
    depth: usize,
    strings: Interpolations,
    /// Whoever reads the declarations adds them here.
    pub operators: Operators,
    /// Those before the last token, in order and without their line ends. A first line with `#!` is one.
    pub comments: Vec<Span>,
}

impl<'a> Lexer<'a> {
    /// Reads that part of `source`.
    pub fn new(source: &'a str, file: Span) -> Self {
        let (source, start) = (&source[..file.end as usize], file.start as usize);
        let at = start + if source[start..].starts_with("#!") { line_length(&source[start..]) } else { 0 };
        let comments = Vec::from_iter((at > start).then(|| Span::new(start, at)));
        let (strings, operators) = Default::default();
        Lexer { source, at, last: TokenKind::Semicolon, depth: 0, strings, operators, comments }
    }

    #[inline(always)]
    pub fn next_token(&mut self) -> Token {
        use TokenKind as T;
        if self.strings.is_in_text() {
            let (kind, length) = self.strings.token_in_text(&self.source[self.at..]);
            return self.give(kind, self.at, length);
        }
        let start = skip_blanks(self.source, self.at, |comment| self.comments.push(comment));
        let Some(&byte) = self.source.as_bytes().get(start) else {
            // So that reading on does not note the last comments again.
            self.stop();
            return Token { kind: T::Eof, span: Span::new(self.at, self.at) };
        };
        let (mut kind, mut length) = self.built_in(byte, start);
        if !self.operators.is_empty()
            && let Some((longer, fixity)) = self.operators.longest_match(self.source, start)
            && longer >= length
        {
            (kind, length) = (T::Operator(Operator::Declared(fixity)), longer);
        }
        self.give(kind, start, length)
    }

    #[inline(always)]
    fn give(&mut self, kind: TokenKind, start: usize, length: usize) -> Token {
        use TokenKind as T;
        match kind {
            T::LParen | T::LBrack | T::LBrace => self.depth += 1,
            T::RParen | T::RBrack | T::RBrace => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        (self.last, self.at) = (kind, start + length);
        Token { kind, span: Span::new(start, self.at) }
    }

    /// Whether the last token, a name, is an `else` that a branch follows.
    pub fn is_else(&self, name: Token) -> bool {
        &self.source[name.span.range()] == "else" && {
            let rest = self.after(self.at);
            rest.starts_with('{') || &rest[..word_length(rest)] == "if"
        }
    }

    /// Whether the next token belongs to a string that has an interpolation.
    pub fn is_in_string(&self) -> bool {
        self.strings.is_inside()
    }

    /// Whether a name and `=` follow the last token.
    pub fn is_before_binding(&self) -> bool {
        !self.strings.is_in_text() && self.binds_at(self.at)
    }

    fn binds_at(&self, at: usize) -> bool {
        let name = self.source.len() - self.after(at).len();
        let length = word_length(&self.source[name..]);
        let sign = self.source.len() - self.after(name + length).len();
        length > 0
            && !self.byte(name).is_ascii_digit()
            && (self.byte(sign), self.byte(sign + 1) != b'=') == (b'=', true)
            && self.operators.longest_match(self.source, sign).is_none()
    }

    /// Whether the last token, a name after `let`, is not all of the pattern.
    pub fn continues_pattern(&self, name: Token) -> bool {
        let starts_argument = |c: char| c.is_alphanumeric() || "_([\"-".contains(c);
        let rest = self.after(self.at);
        rest.starts_with('@')
            || is_capitalised(&self.source[name.span.range()]) && rest.starts_with(starts_argument)
    }

    /// Counts these brackets, which an error has left open, as closed.
    pub fn abandon(&mut self, brackets: usize) {
        self.depth = self.depth.saturating_sub(brackets);
    }

    /// Ends the file after the last token.
    pub fn stop(&mut self) {
        (self.source, self.strings) = (&self.source[..self.at], Interpolations::default());
    }

    #[inline(always)]
    fn built_in(&mut self, byte: u8, start: usize) -> (TokenKind, usize) {
        use TokenKind as T;
        let next = self.byte(start + 1);
        match byte {
            b'0'..=b'9' => self.number(start),
            b'.' if next.is_ascii_digit() && !self.is_after_operand() => self.number(start),
            b'.' => (T::Period, 1),
            b'-' if next == b'>' => (T::Arrow, 2),
            b',' => (T::Comma, 1),
            b';' => (T::Semicolon, 1),
            b'(' | b')' => {
                self.strings.parenthesis(byte == b'(');
                (if byte == b'(' { T::LParen } else { T::RParen }, 1)
            }
            b'[' => (T::LBrack, 1),
            b']' => (T::RBrack, 1),
            b'{' => (T::LBrace, 1),
            b'}' => (T::RBrace, 1),
            b'a'..=b'z' | b'A'..=b'Z' | b'_' => self.word(start),
            b'"' if !matches!(self.last, T::Import | T::Infix(_)) => {
                self.strings.begin(&self.source[start..])
            }
            b'"' => match literal::string_length(&self.source[start..]) {
                Ok(length) => (T::Str, length),
                Err(length) => (T::Invalid, length),
            },
            _ if let Some((operator, length)) = Operator::starting(byte, next) => {
                (T::Operator(operator), length)
            }
            b'!' => (T::Bang, 1),
            b'=' => (T::Equal, 1),
            b'|' => (T::Bar, 1),
            _ => match self.source[start..].chars().next().unwrap_or_default() {
                c if c.is_alphabetic() => self.word(start),
                c => (T::Invalid, c.len_utf8()),
            },
        }
    }

    fn is_after_operand(&self) -> bool {
        use TokenKind as T;
        matches!(self.last, T::Name | T::Number(_) | T::Str | T::RParen | T::RBrack | T::RBrace | T::End)
    }

    /// The text from the first token after `at`.
    fn after(&self, at: usize) -> &str {
        &self.source[skip_blanks(self.source, at, |_| ())..]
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

    #[inline(always)]
    fn number(&self, start: usize) -> (TokenKind, usize) {
        let whole = self.digits_end(start);
        // Up to 15 digits are exact in a double, and need no general conversion.
        if whole - start <= 15
            && (matches!(self.last, TokenKind::Period) || !matches!(self.byte(whole), b'.' | b'e' | b'E'))
        {
            let digits = &self.source.as_bytes()[start..whole];
            return (
                TokenKind::Number(digits.iter().fold(0, |n, digit| n * 10 + i64::from(digit - b'0')) as f64),
                whole - start,
            );
        }
        self.general_number(start, whole)
    }

    /// Its whole digits end at `end`.
    #[inline(never)]
    fn general_number(&self, start: usize, mut end: usize) -> (TokenKind, usize) {
        if !matches!(self.last, TokenKind::Period) {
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
        let value = self.source[start..end].parse().expect("every number token is a Rust float");
        (TokenKind::Number(value), end - start)
    }

    fn word(&self, start: usize) -> (TokenKind, usize) {
        use TokenKind as T;
        let end = start + word_length(&self.source[start..]);
        let declares = || {
            self.depth == 0
                && matches!(self.last, T::Semicolon | T::RBrace | T::End)
                && self.after(end).starts_with('"')
        };
        let kind = match &self.source[start..end] {
            "let" => T::Let,
            "fun" if self.after(end).starts_with('(') => T::Lambda,
            "fun" => T::Fun,
            "if" => T::If,
            "switch" => T::Switch,
            "end" => T::End,
            "type" if self.binds_at(end) => T::Type,
            "import" if declares() => T::Import,
            "infixl" if declares() => T::Infix(Grouping::Left),
            "infixr" if declares() => T::Infix(Grouping::Right),
            _ => T::Name,
        };
        (kind, end - start)
    }
}

/// The paths that a file starts by importing. They are needed before it can be parsed, for their operators.
pub fn imports(source: &str, file: Span) -> Vec<(String, Span)> {
    let (mut lexer, mut paths) = (Lexer::new(source, file), Vec::new());
    loop {
        match lexer.next_token().kind {
            TokenKind::Semicolon => {}
            TokenKind::Import => match lexer.next_token() {
                Token { kind: TokenKind::Str, span } => {
                    paths.extend(literal::string_value(source, span).map(|path| (path, span)));
                }
                _ => return paths,
            },
            _ => return paths,
        }
    }
}

/// Passes over spaces and comments.
#[inline(always)]
fn skip_blanks(source: &str, mut at: usize, mut comment: impl FnMut(Span)) -> usize {
    loop {
        at += match source.as_bytes()[at..] {
            [b' ' | b'\t'..=b'\r', ..] => 1,
            [b'/', b'/', ..] => {
                let length = line_length(&source[at..]);
                comment(Span::new(at, at + length));
                length
            }
            [0x80..=0xFF, ..] => match source[at..].chars().next() {
                Some(c) if c.is_whitespace() || c == '\u{FEFF}' => c.len_utf8(),
                _ => return at,
            },
            _ => return at,
        };
    }
}

#[inline(always)]
fn word_length(text: &str) -> usize {
    let accent = |c| matches!(c, '\u{300}'..='\u{36F}');
    let continues = |c: char| c.is_alphabetic() || c.is_ascii_digit() || c == '_' || accent(c);
    let plain = text.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_').count();
    if text.as_bytes().get(plain).is_none_or(u8::is_ascii) {
        return plain;
    }
    text.find(|c| !continues(c)).unwrap_or(text.len())
}

fn line_length(text: &str) -> usize {
    text.find(['\n', '\r']).unwrap_or(text.len())
}

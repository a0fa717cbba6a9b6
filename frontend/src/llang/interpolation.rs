//! Strings with interpolations, as tokens. `"a \(x) b"` reads as `("a " \ (x) \ " b")`, where `\` is
//! [`Operator::Splice`]. Its quotes are the parentheses, so no parser needs a rule for it.

use super::lexer::TokenKind;
use super::operators::Operator;

/// The strings that the lexer is inside.
#[derive(Default)]
pub struct Interpolations {
    /// For each, how many parentheses are open in its expression.
    open: Vec<u32>,
    next: Next,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Next {
    #[default]
    Code,
    Text,
    /// What follows a text or an expression.
    Joint,
}

impl Interpolations {
    pub fn is_inside(&self) -> bool {
        !self.open.is_empty()
    }

    /// Whether the next token is the string's own, and no expression's.
    #[inline(always)]
    pub fn is_in_text(&self) -> bool {
        self.next != Next::Code
    }

    /// The first token of the string that `rest` starts with, and its length.
    pub fn begin(&mut self, rest: &str) -> (TokenKind, usize) {
        let end = 1 + text_length(&rest[1..]);
        if rest[end..].starts_with('"') {
            return (TokenKind::Str, end + 1);
        }
        // An inner string has been checked with the outermost.
        if !self.is_inside() && !closes_on_its_line(rest) {
            return (TokenKind::Invalid, rest.find('\n').unwrap_or(rest.len()));
        }
        self.open.push(0);
        self.next = Next::Text;
        (TokenKind::LParen, 1)
    }

    pub fn token_in_text(&mut self, rest: &str) -> (TokenKind, usize) {
        let splice = TokenKind::Operator(Operator::Splice);
        let (token, next) = match self.next {
            Next::Text => ((TokenKind::Str, text_length(rest)), Next::Joint),
            _ if rest.starts_with("\\(") => ((splice, 1), Next::Code),
            _ if rest.starts_with('"') => {
                self.open.pop();
                ((TokenKind::RParen, 1), Next::Code)
            }
            _ => ((splice, 0), Next::Text),
        };
        self.next = next;
        token
    }

    /// Notes a parenthesis of an expression.
    #[inline]
    pub fn parenthesis(&mut self, opens: bool) {
        if let Some(count) = self.open.last_mut() {
            *count = if opens { *count + 1 } else { *count - 1 };
            self.next = if *count == 0 { Next::Joint } else { Next::Code };
        }
    }
}

/// Up to a closing quote, an interpolation or the end of the line.
fn text_length(text: &str) -> usize {
    let mut at = 0;
    loop {
        at += match text.as_bytes()[at..] {
            [] | [b'"' | b'\n', ..] | [b'\\', b'(', ..] => return at,
            [b'\\', b'\\' | b'"', ..] => 2,
            _ => 1,
        };
    }
}

fn closes_on_its_line(text: &str) -> bool {
    let (mut open, mut at) = (Vec::new(), 0);
    loop {
        if open.last() == Some(&b'"') {
            at += text_length(&text[at..]);
        }
        match text.as_bytes()[at..] {
            [] | [b'\n', ..] | [b'/', b'/', ..] => return false,
            [b')', ..] => drop(open.pop()),
            [b'"', ..] if open.last() == Some(&b'"') => drop(open.pop()),
            [opener @ (b'"' | b'('), ..] => open.push(opener),
            [b'\\', b'(', ..] => {
                open.push(b'(');
                at += 1;
            }
            _ => {}
        }
        if open.is_empty() {
            return true;
        }
        at += 1;
    }
}

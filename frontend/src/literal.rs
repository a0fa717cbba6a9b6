//! String literals, which both languages write in the same way.

use crate::{Code, Diagnostic, Span};

/// The length of the literal that `text` starts with. If it is not closed, the error is the length of its line.
pub fn string_length(text: &str) -> Result<usize, usize> {
    let mut escaped = false;
    for (at, byte) in text.bytes().enumerate().skip(1) {
        match byte {
            b'\n' => return Err(at),
            b'"' if !escaped => return Ok(at + 1),
            _ => escaped = byte == b'\\' && !escaped,
        }
    }
    Err(text.len())
}

pub fn unclosed(span: Span) -> Diagnostic {
    Diagnostic::error(Code::Unclosed, "this string is never closed", span)
        .with_hint("a string ends with `\"` on the same line")
}

/// What the closed literal at `span` stands for, or the text between two of its interpolations.
pub fn string_value(source: &str, span: Span) -> Result<String, Diagnostic> {
    let quote = usize::from(source[span.range()].starts_with('"'));
    let end = span.end as usize - quote;
    let (mut value, mut rest) = (String::new(), &source[span.start as usize + quote..end]);
    while let Some(at) = rest.find(['\\', char::REPLACEMENT_CHARACTER]) {
        value += &rest[..at];
        rest = &rest[at..];
        let start = end - rest.len();
        if !rest.starts_with('\\') {
            return Err(crate::text::stray(char::REPLACEMENT_CHARACTER, start));
        }
        let (c, length) = escape(rest);
        value.push(c.ok_or_else(|| bad_escape(&rest[..length], start))?);
        rest = &rest[length..];
    }
    Ok(value + rest)
}

/// The character and the length of the escape that `text` starts with.
fn escape(text: &str) -> (Option<char>, usize) {
    if let Some(after) = text.strip_prefix("\\u{") {
        let digits = after.bytes().take(6).take_while(u8::is_ascii_hexdigit).count();
        let closed = after[digits..].starts_with('}');
        let code = u32::from_str_radix(&after[..digits], 16).ok().filter(|_| closed);
        return (code.and_then(char::from_u32), 3 + digits + usize::from(closed));
    }
    let letter = text[1..].chars().next().unwrap_or_default();
    let c = match letter {
        'n' => Some('\n'),
        't' => Some('\t'),
        'r' => Some('\r'),
        '\\' | '"' => Some(letter),
        _ => None,
    };
    (c, 1 + letter.len_utf8())
}

fn bad_escape(text: &str, start: usize) -> Diagnostic {
    let span = Span::new(start, start + text.len());
    if text.starts_with("\\u") {
        return Diagnostic::error(Code::BadLiteral, "this escape names no character", span)
            .with_hint("write a Unicode scalar value in hexadecimal, as in `\\u{1F600}`");
    }
    if text == "\\(" {
        return Diagnostic::error(Code::BadLiteral, "this string cannot have an interpolation", span);
    }
    Diagnostic::error(Code::BadLiteral, "a string cannot hold this escape", span)
        .with_hint("the escapes are `\\n`, `\\t`, `\\r`, `\\\\`, `\\\"`, `\\u{...}` and `\\(expression)`")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(text: &str) -> Result<String, &str> {
        let length = string_length(text).map_err(|length| &text[..length])?;
        string_value(text, Span::new(0, length)).map_err(|error| &text[error.span.range()])
    }

    #[test]
    fn escapes_are_decoded_or_marked() {
        assert_eq!(value(r#""a\n\t\r\\\"\u{1F600}é" rest"#).unwrap(), "a\n\t\r\\\"😀é");
        assert_eq!(value(r#""\\" "x""#).unwrap(), "\\");
        assert_eq!(value("\"open\\\nx\""), Err("\"open\\"));
        for escape in ["\\é", "\\u", "\\u{}", "\\u{D800}", "\\u{110000}", "\\u{12", "\u{FFFD}"] {
            assert_eq!(value(&format!("\"x{escape}\"")), Err(escape));
        }
    }
}

//! Source files as people save them: encodings, line ends, and characters that belong to neither language.

use crate::{Code, Diagnostic, Fix, Hint, Span};

/// The largest source file, in bytes.
pub const MAX_SOURCE: usize = 256 << 20;

/// The text of a file, with no byte-order mark and with every line end as LF.
///
/// Bytes that encode nothing become U+FFFD. A lexer skips that in a comment and reports it elsewhere, with
/// [`stray`], so the error has a line to show.
pub fn decode(bytes: &[u8]) -> Result<String, Diagnostic> {
    check_size(bytes.len())?;
    let text = match bytes {
        [0x7F, b'E', b'L', b'F', ..] | [0xCF, 0xFA, 0xED, 0xFE, ..] => {
            let error = Diagnostic::error(Code::NotSource, "this is an executable, not source", Span::NONE);
            return Err(error.with_hint("run it by itself, without llc"));
        }
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            let error = Diagnostic::error(
                Code::Encoding,
                "the source is in UTF-32, which llc does not read",
                Span::NONE,
            );
            return Err(error.with_hint("save it as UTF-8"));
        }
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => match std::str::from_utf8(rest) {
            Ok(text) => text.to_owned(),
            Err(_) => String::from_utf8_lossy(rest).into_owned(),
        },
    };
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

/// Fails past [`MAX_SOURCE`], which keeps every offset within a [`Span`].
pub fn check_size(bytes: usize) -> Result<(), Diagnostic> {
    if bytes <= MAX_SOURCE {
        return Ok(());
    }
    let message = format!("the source is larger than the limit of {} MB", MAX_SOURCE >> 20);
    Err(Diagnostic::error(Code::Limit, message, Span::NONE))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (pairs, odd) = bytes.as_chunks();
    char::decode_utf16(pairs.iter().copied().map(unit))
        .map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER))
        .chain(odd.iter().map(|_| char::REPLACEMENT_CHARACTER))
        .collect()
}

/// Keeps a huge token from filling the screen.
pub fn shorten(text: &str) -> String {
    cut(text, 60)
}

/// The first `most` characters, and dots if there are more.
pub fn cut(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// The hint for an unknown name that a REPL's user most likely meant as a command.
pub fn repl_command(name: &str) -> Option<&'static str> {
    match name {
        "exit" | "quit" => Some("type `:quit`, or Ctrl-D, to leave"),
        "help" => Some("type `:help` to list the commands"),
        _ => None,
    }
}

/// What to type for a character that a typesetter or an input method made.
pub fn plain_spelling(c: char) -> Option<String> {
    let plain = match c {
        '−' | '–' | '—' | '‐' | '‑' => "-",
        '×' | '·' | '⋅' | '∗' | '∙' | '•' => "*",
        '÷' | '∕' | '⁄' => "/",
        '≤' | '⩽' | '≦' => "<=",
        '≥' | '⩾' | '≧' => ">=",
        '≠' => "!=",
        '≡' => "==",
        '→' | '⟶' => "->",
        '∣' | '│' => "|",
        '∞' => "inf",
        '\u{37E}' => ";",
        '！'..='～' => return char::from_u32(c as u32 - 0xFEE0).map(String::from),
        _ => return None,
    };
    Some(plain.to_owned())
}

/// The error for a character at byte `at` that starts no token.
pub fn stray(c: char, at: usize) -> Diagnostic {
    let span = Span::new(at, at + c.len_utf8());
    let code = format!("U+{:04X}", c as u32);
    match (c, plain_spelling(c)) {
        (_, Some(plain)) => Diagnostic::error(
            Code::StrayCharacter,
            format!("`{c}` ({code}) is a typographic form of `{plain}`"),
            span,
        )
        .with_hint(Hint::type_instead(&plain, span)),
        (char::REPLACEMENT_CHARACTER, _) => {
            Diagnostic::error(Code::Encoding, "these bytes are not valid text", span)
                .with_hint("save the file as UTF-8")
        }
        ('\0', _) => Diagnostic::error(Code::Encoding, "unexpected zero byte", span)
            .with_hint("the file is binary, or UTF-16 with no byte-order mark; save it as UTF-8"),
        _ if c.is_ascii_graphic() => {
            Diagnostic::error(Code::StrayCharacter, format!("unexpected character `{c}`"), span)
        }
        _ if c.escape_debug().len() > 1 => {
            Diagnostic::error(Code::StrayCharacter, format!("unexpected invisible character {code}"), span)
                .with_hint("delete it")
                .with_fix(Fix::new("Delete it", span, ""))
        }
        _ => Diagnostic::error(Code::StrayCharacter, format!("unexpected character `{c}` ({code})"), span),
    }
}

/// `1 field`, `2 fields`
pub fn count(n: usize, noun: &str) -> String {
    format!("{n} {noun}{}", if n == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        let clean = "é 1\n𝑥\n\nz";
        let saved = "\u{FEFF}é 1\r\n𝑥\r\rz";
        let little: Vec<u8> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = saved.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [clean.as_bytes(), saved.as_bytes(), &little, &big] {
            assert_eq!(decode(bytes).unwrap(), clean);
        }
        assert_eq!(decode(b"").unwrap(), "");
    }

    #[test]
    fn bad_bytes_are_marked_and_keep_their_lines() {
        assert_eq!(decode(b"// caf\xE9\n1").unwrap(), "// caf\u{FFFD}\n1");
        assert_eq!(decode(b"\xFF\xFE1\0\0\xD8\n\0x").unwrap(), "1\u{FFFD}\n\u{FFFD}");
    }

    #[test]
    fn refusals_give_their_reason() {
        assert!(check_size(MAX_SOURCE).is_ok());
        assert!(check_size(MAX_SOURCE + 1).unwrap_err().message.contains("256 MB"));
        assert!(decode(b"\xFF\xFE\0\0").unwrap_err().message.contains("UTF-32"));
        assert!(decode(b"\x7FELF\x02").unwrap_err().message.contains("not source"));
    }
}

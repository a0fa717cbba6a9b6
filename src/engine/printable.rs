//! Users' text, made safe to show. File names and comments can hold commands for a terminal.

/// A character for each one of `text`: itself, or a visible stand-in. Line ends and tabs stay.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if matches!(c, '\n' | '\t') { c } else { visible(c) }).collect()
}

/// Like [`printable`], on one line. The result is also fit for XML.
pub fn printable_name(name: &str) -> String {
    name.chars().map(visible).collect()
}

fn visible(c: char) -> char {
    match c {
        // Unicode has a picture of each ASCII control.
        '\0'..='\x1F' => char::from_u32(0x2400 + c as u32).unwrap_or(char::REPLACEMENT_CHARACTER),
        '\x7F' => '␡',
        // The other controls, what breaks or reorders a line, and what XML forbids.
        '\u{80}'..='\u{9F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}' => {
            char::REPLACEMENT_CHARACTER
        }
        _ => c,
    }
}

//! How a file was saved, so that new text can be saved in the same way. It undoes `text::decode`.

const BYTE_ORDER_MARK: char = '\u{FEFF}';
const REPLACEMENT: &str = "\u{FFFD}";

pub struct Encoding<'a> {
    form: Form<'a>,
    has_mark: bool,
    /// The first in the file.
    line_end: &'static str,
}

enum Form<'a> {
    /// With the bytes behind each U+FFFD of the decoded text, such as a comment in Latin-1 has.
    Utf8(Vec<&'a [u8]>),
    Utf16(fn(u16) -> [u8; 2]),
}

impl<'a> Encoding<'a> {
    /// `None` for UTF-16 that is damaged, which could not be written back.
    pub fn of(bytes: &'a [u8]) -> Option<Encoding<'a>> {
        let utf16 = |read: fn([u8; 2]) -> u16, write| {
            let (pairs, []) = bytes.as_chunks() else { return None };
            let text = String::from_utf16(&pairs.iter().copied().map(read).collect::<Vec<_>>()).ok()?;
            Some(Encoding { form: Form::Utf16(write), has_mark: true, line_end: line_end(text.as_bytes()) })
        };
        match bytes {
            [0xFF, 0xFE, ..] => utf16(u16::from_le_bytes, u16::to_le_bytes),
            [0xFE, 0xFF, ..] => utf16(u16::from_be_bytes, u16::to_be_bytes),
            _ => {
                let replaced = bytes.utf8_chunks().flat_map(|chunk| {
                    let written = chunk.valid().matches(REPLACEMENT).map(str::as_bytes);
                    written.chain(Some(chunk.invalid()).filter(|bytes| !bytes.is_empty()))
                });
                let has_mark = bytes.starts_with(&[0xEF, 0xBB, 0xBF]);
                Some(Encoding { form: Form::Utf8(replaced.collect()), has_mark, line_end: line_end(bytes) })
            }
        }
    }

    pub fn encode(&self, text: &str) -> Vec<u8> {
        let mut whole = String::from_iter(self.has_mark.then_some(BYTE_ORDER_MARK));
        whole += &text.replace('\n', self.line_end);
        match &self.form {
            Form::Utf16(write) => whole.encode_utf16().flat_map(write).collect(),
            Form::Utf8(replaced) => {
                let (mut pieces, mut replaced) = (whole.split(REPLACEMENT), replaced.iter().copied());
                let mut bytes = Vec::from(pieces.next().unwrap_or_default());
                for piece in pieces {
                    bytes.extend(replaced.next().unwrap_or(REPLACEMENT.as_bytes()));
                    bytes.extend(piece.as_bytes());
                }
                bytes
            }
        }
    }
}

/// The first line end of a text.
pub fn line_end(text: &[u8]) -> &'static str {
    match text.iter().position(|byte| b"\r\n".contains(byte)).map(|at| &text[at..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    }
}

//! `.llbc` files. Numbers are little-endian.
//!
//! ```text
//! bytes  8      4         4        1         4 + n       4 + n    the rest
//!        magic  checksum  version  language  file name   source   G-code, in postcard's encoding
//! ```
//!
//! The checksum is the CRC-32 of all that follows it. Only the G-code may differ between versions, so any later
//! llc can take the source out of a file and compile it again.

use crate::{Invalid, Lang, Program, Verified, verify};

/// The first byte starts no text, and the line ends show a transfer that changed them.
pub const MAGIC: &[u8; 8] = b"\x89LLBC\r\n\x1a";
pub const VERSION: u32 = 1;
/// Where the bytes that the checksum covers start.
const BODY: usize = MAGIC.len() + 4;

#[derive(Clone, Debug)]
pub struct File {
    /// The source file's name, for messages.
    pub name: String,
    pub lang: Lang,
    pub source: String,
    /// `None` in a file of an older version: compile the source.
    pub program: Option<Verified>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LoadError {
    #[error("it does not start as a .llbc file does")]
    Magic,
    #[error("it is cut short")]
    Short,
    #[error("it is damaged or cut short: the checksum does not match")]
    Checksum,
    #[error("it is from a newer llc: its format is version {0}, and this llc reads up to version {VERSION}")]
    Newer(u32),
    #[error("it is malformed: {0}")]
    Malformed(&'static str),
    #[error("its code is not valid: {0}")]
    Invalid(#[from] Invalid),
}

/// Whether these bytes are meant as a `.llbc` file, whole or not.
pub fn is_llbc(bytes: &[u8]) -> bool {
    bytes.starts_with(&MAGIC[..5])
}

pub fn encode(name: &str, source: &str, program: &Program) -> Vec<u8> {
    let mut bytes = MAGIC.to_vec();
    bytes.extend([0; 4]);
    bytes.extend(VERSION.to_le_bytes());
    bytes.push(u8::from(program.lang == Lang::Core));
    for text in [name, source] {
        bytes.extend((text.len() as u32).to_le_bytes());
        bytes.extend(text.as_bytes());
    }
    let mut bytes = postcard::to_extend(program, bytes).expect("a vector takes any G-code");
    seal(&mut bytes);
    bytes
}

/// Makes the checksum fit the bytes, if there are enough of them to have one.
pub fn seal(bytes: &mut [u8]) {
    if let Some((head, body)) = bytes.split_at_mut_checked(BODY) {
        head[MAGIC.len()..].copy_from_slice(&crc32fast::hash(body).to_le_bytes());
    }
}

pub fn decode(mut bytes: &[u8]) -> Result<File, LoadError> {
    let rest = &mut bytes;
    if !rest.iter().zip(MAGIC).all(|(a, b)| a == b) {
        return Err(LoadError::Magic);
    }
    take(rest, MAGIC.len())?;
    if number(rest)? != crc32fast::hash(rest) {
        return Err(LoadError::Checksum);
    }
    let version = number(rest)?;
    if version > VERSION {
        return Err(LoadError::Newer(version));
    }
    let lang = match take(rest, 1)? {
        [0] => Lang::L,
        [1] => Lang::Core,
        _ => return Err(LoadError::Malformed("the language is unknown")),
    };
    let (name, source) = (text(rest)?, text(rest)?);
    let program = if version == VERSION { Some(code(rest, lang, &source)?) } else { None };
    Ok(File { name, lang, source, program })
}

fn code(bytes: &[u8], lang: Lang, source: &str) -> Result<Verified, LoadError> {
    let Ok((program, [])) = postcard::take_from_bytes::<Program>(bytes) else {
        return Err(LoadError::Malformed("the code cannot be read"));
    };
    if program.lang != lang || program.spans().any(|span| source.get(span.range()).is_none()) {
        return Err(LoadError::Malformed("the code does not belong to the source"));
    }
    Ok(verify(program)?)
}

fn take<'a>(rest: &mut &'a [u8], count: usize) -> Result<&'a [u8], LoadError> {
    rest.split_off(..count).ok_or(LoadError::Short)
}

fn number(rest: &mut &[u8]) -> Result<u32, LoadError> {
    take(rest, 4).map(|bytes| u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]))
}

fn text(rest: &mut &[u8]) -> Result<String, LoadError> {
    let length = number(rest)? as usize;
    String::from_utf8(take(rest, length)?.to_vec()).map_err(|_| LoadError::Malformed("a text is not UTF-8"))
}

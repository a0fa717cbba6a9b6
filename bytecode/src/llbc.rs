//! `.llbc` files. Numbers are little-endian.
//!
//! ```text
//! bytes  8      4         4        1         4       ..          the rest
//!        magic  checksum  version  language  count   each file   G-code, in postcard's encoding
//!
//! a file   4 + n   4 + n    4       4 each
//!          name    source   count   the number of the file that each of its imports is
//! ```
//!
//! The program's own file is the first. Version 1 has only that one's name and source, and no counts.
//!
//! The checksum is the CRC-32 of all that follows it. Only the G-code may differ in later versions, so any later
//! llc can take the sources out of a file and compile them again.

use crate::{Invalid, Lang, Program, SourceMap, Verified, verify};

/// The first byte starts no text, and the line ends show a transfer that changed them.
pub const MAGIC: &[u8; 8] = b"\x89LLBC\r\n\x1a";
pub const VERSION: u32 = 3;
/// Where the bytes that the checksum covers start.
const BODY: usize = MAGIC.len() + 4;

#[derive(Clone, Debug)]
pub struct File {
    pub lang: Lang,
    pub sources: SourceMap,
    /// `None` in a file of an older version: compile the sources.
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

/// The files' names lose the folder that the program's own is in, so that the bytes are the same wherever it lies.
pub fn encode(sources: &SourceMap, program: &Program) -> Vec<u8> {
    let mut bytes = MAGIC.to_vec();
    bytes.extend([0; 4]);
    bytes.extend(VERSION.to_le_bytes());
    bytes.push(u8::from(program.lang == Lang::Core));
    let put = |bytes: &mut Vec<u8>, number: usize| bytes.extend((number as u32).to_le_bytes());
    put(&mut bytes, sources.files().len());
    for (file, name) in sources.relative_names().iter().enumerate() {
        for text in [name, sources.text_of(file)] {
            put(&mut bytes, text.len());
            bytes.extend(text.as_bytes());
        }
        put(&mut bytes, sources[file].imports.len());
        for import in &sources[file].imports {
            put(&mut bytes, import.file.clone().expect("a program that compiled has all its imports"));
        }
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
    let sources = if version > 1 { sources(rest, lang)? } else { SourceMap::new(text(rest)?, text(rest)?) };
    let program = if version == VERSION { Some(code(rest, lang, sources.text())?) } else { None };
    Ok(File { lang, sources, program })
}

fn sources(rest: &mut &[u8], lang: Lang) -> Result<SourceMap, LoadError> {
    let (mut sources, mut imports) = (SourceMap::default(), Vec::new());
    for _ in 0..number(rest)? {
        sources.add(text(rest)?, &text(rest)?);
        let targets = (0..number(rest)?).map(|_| number(rest).map(|file| file as usize));
        imports.push(targets.collect::<Result<Vec<_>, _>>()?);
    }
    let fits = |(file, targets): (usize, &Vec<usize>)| sources.restore_imports(file, lang, targets);
    if imports.is_empty() || !imports.iter().enumerate().all(fits) {
        return Err(LoadError::Malformed("its files do not fit together"));
    }
    Ok(sources)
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

//! Makes a finding smaller. It knows only tokens and brackets: what does not compile is simply no finding.

/// The longest run of tokens and bracketed groups that is removed at once.
const MAX_RUN: usize = 9;

pub fn source(text: &str, mut is_wrong: impl FnMut(&[u8]) -> bool) -> String {
    let mut tokens = split(text);
    loop {
        let before = tokens.len();
        let mut at = 0;
        while at < tokens.len() {
            match smaller(&tokens, at).into_iter().find(|tokens| is_wrong(tokens.concat().as_bytes())) {
                Some(found) => tokens = found,
                None => at += 1,
            }
        }
        if tokens.len() == before {
            return tokens.concat();
        }
    }
}

/// Choices are zeroed rather than removed, so that the rest keep their meaning for as long as they can.
pub fn choices(mut bytes: Vec<u8>, mut is_wrong: impl FnMut(&[u8]) -> bool) -> Vec<u8> {
    for size in [1024, 128, 16, 4, 1] {
        for start in (0..bytes.len()).step_by(size) {
            let mut candidate = bytes.clone();
            candidate[start..].iter_mut().take(size).for_each(|byte| *byte = 0);
            if candidate != bytes && is_wrong(&candidate) {
                bytes = candidate;
            }
        }
    }
    bytes
}

/// Each token keeps the spaces after it.
fn split(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while !text.is_empty() {
        let word = text.find(|c: char| !c.is_alphanumeric() && !"_'".contains(c)).unwrap_or(text.len());
        let (token, rest) =
            text.split_at(text.len() - text[text.ceil_char_boundary(word.max(1))..].trim_start().len());
        tokens.push(token);
        text = rest;
    }
    tokens
}

/// The end of the token or group that starts here, unless a group ends here.
fn item_end(tokens: &[&str], start: usize) -> Option<usize> {
    let mut depth = 0usize;
    for (index, token) in tokens.iter().enumerate().skip(start) {
        depth += usize::from(token.starts_with(['(', '[', '{']));
        depth = depth.checked_sub(usize::from(token.starts_with([')', ']', '}'])))?;
        if depth == 0 {
            return Some(index + 1);
        }
    }
    None
}

/// Shorter programs that differ from this token on, the shortest kinds first.
fn smaller<'a>(tokens: &[&'a str], at: usize) -> Vec<Vec<&'a str>> {
    let replaced = |end: usize, with: &[&'a str]| [&tokens[..at], with, &tokens[end..]].concat();
    let ends: Vec<usize> =
        std::iter::successors(item_end(tokens, at), |end| item_end(tokens, *end)).collect();
    let Some(&end) = ends.first() else { return Vec::new() };
    let statement = ends.iter().find(|end| tokens[**end - 1].starts_with(';'));
    let runs = statement.into_iter().chain(ends.iter().take(MAX_RUN).rev());
    let mut all: Vec<_> = runs.map(|end| replaced(*end, &[])).collect();
    if end > at + 1 {
        let simple: [&[&str]; 5] = [&["1 "], &["0 "], &["nil "], &["[", "] "], &["{ ", "1 ", "} "]];
        all.extend(simple.iter().filter(|with| with.len() < end - at).map(|with| replaced(end, with)));
        let inner = (at + 1..end - 1).filter_map(|start| Some(&tokens[start..item_end(tokens, start)?]));
        let atoms = inner.filter(|atom| atom.len() > 1 || atom[0].starts_with(char::is_alphanumeric));
        all.extend(atoms.take(40).map(|atom| replaced(end, atom)));
    }
    all
}

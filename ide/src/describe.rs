//! What there is to say about a name: how it is defined, and the comment above that.

use crate::index::{Definition, DefinitionKind, Index};
use crate::program;
use llc_frontend::ir::Lang;
use llc_frontend::llang::predefined;
use llc_frontend::source::ROOT;
use llc_frontend::{FileId, SourceMap, Span, core};
use rustc_hash::FxHashSet;

/// The most characters of a definition that are shown.
const MAX_SIGNATURE: usize = 120;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Description {
    /// One line of code.
    pub signature: String,
    pub comment: String,
}

/// The name at an offset, and what there is to say about it.
pub fn at(index: &Index, offset: u32) -> Option<(Span, Description)> {
    let (name, meanings) = index.name_at(offset)?;
    let own = meanings.first().map(|&id| describe(index, &index.definitions[id]));
    Some((name, own.or_else(|| predefined(index.text(name), index.lang))?))
}

pub fn describe(index: &Index, definition: &Definition) -> Description {
    let signature = signature(index, definition);
    let comment = match definition.kind {
        DefinitionKind::Parameter => format!("`{}` is a parameter.", index.text(definition.name)),
        _ => {
            let start = index.files[index.file_of(definition.name)].span().start;
            comment_above(&index.files.text()[start as usize..definition.whole.start as usize], index.lang)
        }
    };
    Description { signature, comment }
}

pub fn signature(index: &Index, definition: &Definition) -> String {
    let header = index.text(definition.header);
    let cut = header
        .char_indices()
        .take(MAX_SIGNATURE + 1)
        .enumerate()
        .find(|&(count, (_, c))| c == '\n' || count == MAX_SIGNATURE);
    cut.map_or_else(|| header.into(), |(_, (at, _))| format!("{} ...", header[..at].trim_end()))
}

/// The comment lines that `before` ends in, if only spaces follow them.
fn comment_above(before: &str, lang: Lang) -> String {
    let marks: &[&str] = if lang == Lang::L { &["//"] } else { &["--", "||", "#"] };
    let mut lines = before.rsplit('\n').map(str::trim);
    if lines.next() != Some("") {
        return String::new();
    }
    let uncommented = lines.take_while(|line| !line.starts_with("#!")).map_while(|line| {
        let mark = marks.iter().find(|&mark| line.starts_with(mark))?;
        let text = line.trim_start_matches(|c| mark.contains(c));
        Some(text.strip_prefix(' ').unwrap_or(text))
    });
    let mut comment: Vec<&str> = uncommented.collect();
    comment.reverse();
    comment.join("\n")
}

pub fn predefined_names(lang: Lang) -> Vec<&'static str> {
    if lang == Lang::L { predefined::names().collect() } else { core::prelude::names().collect() }
}

/// From the prelude's own text.
pub fn predefined(name: &str, lang: Lang) -> Option<Description> {
    let name = predefined_names(lang).into_iter().find(|known| *known == name)?;
    let (signature, comment) = match (lang, predefined::function(name)) {
        (Lang::Core, _) => (core::prelude::definition(name)?, String::new()),
        (Lang::L, Some(span)) => {
            let (before, text) = predefined::PRELUDE.split_at(span.start as usize);
            (text.split(" {").next()?.to_owned(), comment_above(before, lang))
        }
        (Lang::L, None) => (name.to_owned(), String::new()),
    };
    Some(Description { signature, comment: if comment.is_empty() { "Predefined.".into() } else { comment } })
}

/// The latest definition of each wanted name among a REPL's inputs and their imports, the newest first.
pub fn in_session(sources: &SourceMap, lang: Lang, wanted: &[&str]) -> Vec<(String, Description)> {
    let all = 0..sources.files().len();
    let imported: FxHashSet<FileId> = all.clone().flat_map(|file| sources.imported_by(file)).collect();
    let (mut wanted, mut found) = (FxHashSet::from_iter(wanted.iter().copied()), Vec::new());
    for input in all.rev().filter(|file| !imported.contains(file)) {
        if wanted.is_empty() {
            break;
        }
        let index = Index::new(program::rebuild(sources, input, lang, |file| sources.text_of(file)), lang);
        for definition in index.visible_at(index.files[ROOT].span().end) {
            let name = index.text(definition.name);
            if definition.is_top_level && wanted.remove(name) {
                let mut description = describe(&index, definition);
                // A comment that is typed above a definition is an input of its own.
                if definition.whole.start == 0 {
                    let before = &sources.text()[..sources[input].span().start as usize];
                    description.comment = comment_above(before, lang);
                }
                found.push((name.to_owned(), description));
            }
        }
    }
    found
}

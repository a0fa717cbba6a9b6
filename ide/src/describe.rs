//! What there is to say about a name: how it is defined, and the comment above that.

use crate::index::{Definition, DefinitionKind, Index, UseKind};
use crate::program;
use crate::tokens::{self, Class};
use llc_frontend::ir::Lang;
use llc_frontend::llang::data::{self, Declared};
use llc_frontend::llang::operators::Operators;
use llc_frontend::llang::predefined;
use llc_frontend::source::ROOT;
use llc_frontend::{FileId, SourceMap, Span, core};
use rustc_hash::FxHashSet;

/// The most characters of a definition that are shown.
const MAX_SIGNATURE: usize = 120;

/// L-Lang's predefined names that have no text in the prelude, each with its signature and its comment.
const NOTES: &[(&str, &str, &str)] = &[
    ("Result", "type Result = Ok (value) | Error (message)", "The outcome of something that may fail."),
    ("Ok", "Ok (value)", "A `Result` that holds what was asked for."),
    ("Error", "Error (message)", "A `Result` that tells what went wrong."),
    ("Option", "type Option = None | Some (value)", "A value that may be missing."),
    ("None", "None", "The `Option` that has no value."),
    ("Some", "Some (value)", "An `Option` that has a value."),
    ("otherwise", "otherwise", "The number 1, which is true: the last guard of a `switch`."),
];

/// The same for the fields of the predefined types.
const FIELD_NOTES: &[(&str, &str, &str)] = &[
    ("value", "Ok (value) | Some (value)", "`value` is a field of the predefined `Ok` and `Some`."),
    ("message", "Error (message)", "`message` is a field of the predefined `Error`."),
];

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
    let text = index.text(name);
    let is_field = index.use_at(name.start).is_some_and(|it| it.kind != UseKind::Name);
    Some((
        name,
        own.or_else(|| if is_field { predefined_field(text) } else { predefined(text, index.lang) })?,
    ))
}

pub fn predefined_field(name: &str) -> Option<Description> {
    note(FIELD_NOTES, name)
}

fn note(notes: &[(&str, &str, &str)], name: &str) -> Option<Description> {
    let &(_, signature, comment) = notes.iter().find(|(known, ..)| *known == name)?;
    Some(Description { signature: signature.into(), comment: comment.into() })
}

pub fn describe(index: &Index, definition: &Definition) -> Description {
    let (name, owner) = (index.text(definition.name), definition.owner.map_or("", |owner| index.text(owner)));
    let before = |it: &Definition| {
        index.text(Span { end: it.whole.start, ..index.files[index.file_of(it.name)].span() })
    };
    let above = |it: &Definition| comment_above(before(it), index.lang);
    let comment = match definition.kind {
        DefinitionKind::Parameter => format!("`{name}` is a parameter."),
        DefinitionKind::Matched => format!("`{name}` is bound by this pattern."),
        DefinitionKind::Field => format!("`{name}` is a field of `{owner}`.\n\n{}", above(definition)),
        DefinitionKind::Constructor => {
            let before = before(definition).trim_end_matches(' ');
            let own = Some(comment_above(before.strip_suffix('|').unwrap_or(before), index.lang));
            let comment = own.filter(|it| !it.is_empty()).or_else(|| index.owner(definition).map(above));
            format!("A constructor of `{owner}`.\n\n{}", comment.unwrap_or_default())
        }
        _ => above(definition),
    };
    Description { signature: signature(index, definition), comment: comment.trim_end().into() }
}

/// The start of a declaration, or of a part of one, without its comments and line ends.
fn on_one_line(text: &str, lang: Lang) -> String {
    let text = &text[..text.floor_char_boundary(20 * MAX_SIGNATURE)];
    let (mut line, mut end) = (String::new(), 0);
    for (span, class) in tokens::classify(text, lang, &Operators::default()) {
        if class != Class::Comment {
            line.extend([if span.start > end { " " } else { "" }, &text[span.range()]]);
            end = span.end;
        }
    }
    line
}

pub fn signature(index: &Index, definition: &Definition) -> String {
    use DefinitionKind::{Constructor, Field, Type};
    let header = index.text(definition.header);
    let joined =
        matches!(definition.kind, Type | Constructor | Field).then(|| on_one_line(header, index.lang));
    let header = joined.as_deref().unwrap_or(header);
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

/// Whether a predefined name is a type or a constructor.
pub fn predefined_kind(name: &str, lang: Lang) -> Option<DefinitionKind> {
    match lang {
        Lang::L => data::predefined().find(|(known, _)| *known == name).map(|(_, declared)| match declared {
            Declared::Type(_) => DefinitionKind::Type,
            Declared::Constructor(_) => DefinitionKind::Constructor,
        }),
        Lang::Core => {
            let is_constructor = core::prelude::TYPES.iter().any(|(_, names)| names.contains(&name));
            is_constructor.then_some(DefinitionKind::Constructor)
        }
    }
}

/// From the prelude's own text.
pub fn predefined(name: &str, lang: Lang) -> Option<Description> {
    let name = predefined_names(lang).into_iter().find(|known| *known == name)?;
    if let Some(note) = note(NOTES, name).filter(|_| lang == Lang::L) {
        return Some(note);
    }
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
                // A constructor is shown with the rest of its type.
                let definition = index.owner(definition).unwrap_or(definition);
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

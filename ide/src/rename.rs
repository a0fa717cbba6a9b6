//! Renaming. The renamed program is resolved again, and every name in it must mean what it did.

use crate::index::{DefinitionKind, Index, UseKind};
use crate::tokens::{self, Class};
use crate::{describe, program};
use llc_frontend::ir::Lang;
use llc_frontend::llang::data::{self, is_capitalised};
use llc_frontend::llang::operators::{Operators, is_symbol};
use llc_frontend::llang::predefined::REG_OUT;
use llc_frontend::source::ROOT;
use llc_frontend::{Severity, Span, llang};

/// Whether `new` is the same sort of word as `old`. An error is the reason, as a sentence.
pub fn check_spelling(old: &str, new: &str, lang: Lang) -> Result<(), String> {
    if old.starts_with(is_symbol) {
        let is_spelling = !new.is_empty() && new.chars().all(is_symbol);
        return if is_spelling {
            Ok(())
        } else {
            Err("an operator's spelling must be made of symbols".into())
        };
    }
    if tokens::classify(new, lang, &Operators::default()) != [(Span::new(0, new.len()), Class::Name)] {
        return Err(format!("`{new}` is not a name"));
    }
    match lang {
        Lang::L if [old, new].contains(&REG_OUT) => Err(format!("primitives bind `{REG_OUT}` by that name")),
        _ => Ok(()),
    }
}

/// Whether the program stays the same with `new` in these places, which are in order and hold `old`.
pub fn check(index: &Index, places: &[Span], old: &str, new: &str) -> Result<(), String> {
    let (files, lang) = (&index.files, index.lang);
    // An L-Lang index stays whole after an error that loses no statement, such as a bad escape.
    if !index.is_whole || lang == Lang::L && !llang::parse(&llang::Bump::new(), files).errors.is_empty() {
        return Err(format!("{} has errors that may hide a use; mend those first", files[ROOT].name));
    }
    let is_renamed = |name: Span| places.binary_search_by_key(&name.start, |place| place.start).is_ok();
    if lang == Lang::Core
        && old == "main"
        && index.definitions.iter().any(|it| it.is_top_level && is_renamed(it.name))
    {
        return Err("a program starts at `main`, which must keep its name".into());
    }
    check_data(index, &is_renamed, old, new)?;
    let rewritten = |file| {
        let whole: Span = files[file].span();
        let (mut text, mut from) = (String::new(), whole.start);
        for place in places.iter().filter(|place| whole.contains(place.start)) {
            text.extend([index.text(Span { start: from, end: place.start }), new]);
            from = place.end;
        }
        text + index.text(Span { start: from, ..whole })
    };
    let texts: Vec<String> = (0..files.files().len()).map(rewritten).collect();
    let after = Index::new(program::rebuild(files, ROOT, lang, |file| &texts[file]), lang);

    let refusal = |at: Span| {
        format!(
            "renaming `{old}` to `{new}` would change what `{}` means{}",
            index.text(at),
            place(index, at)
        )
    };
    let predefined = describe::predefined_names(lang);
    let may_show_through = predefined.contains(&old) || predefined.contains(&new);
    for (before, now) in index.uses.iter().zip(&after.uses).filter(|_| after.is_whole) {
        if (before.kind, now.kind) == (UseKind::Name, UseKind::FieldOrIndex) {
            return Err(format!("{}: it would be a known field", refusal(before.name)));
        }
        let may_be_predefined = may_show_through && before.kind == UseKind::Name && !before.is_sure;
        let is_doubtful = may_be_predefined && is_renamed(before.name);
        let is_same = before.kind == now.kind
            && index.meanings(before) == after.meanings(now)
            && index.fields(before) == after.fields(now);
        let name = if is_renamed(before.name) { new } else { index.text(before.name) };
        if is_doubtful || !is_same || after.text(now.name) != name {
            return Err(refusal(before.name));
        }
    }
    let errors = |index: &Index| {
        let all = index.diagnostics.iter().filter(|it| it.severity == Severity::Error);
        all.map(|error| error.message.clone()).collect::<Vec<_>>()
    };
    let known = errors(index);
    match errors(&after).into_iter().find(|error| !known.contains(error)) {
        Some(error) => Err(format!("renaming `{old}` to `{new}` would make an error: {error}")),
        None if index.uses.len() != after.uses.len() => {
            Err(format!("`{new}` would change how other text is read"))
        }
        None => Ok(()),
    }
}

/// What types and patterns add: a capital tells a constructor from a variable, and nothing tells what `.x` is.
fn check_data(index: &Index, is_renamed: &dyn Fn(Span) -> bool, old: &str, new: &str) -> Result<(), String> {
    for definition in index.definitions.iter().filter(|it| is_renamed(it.name)) {
        let reason = match (definition.kind, is_capitalised(new)) {
            (DefinitionKind::Constructor, false) => "the name of a constructor starts with a capital letter",
            (DefinitionKind::Type, false) if index.lang == Lang::L => {
                "the name of a type starts with a capital letter"
            }
            (DefinitionKind::Matched, true) => {
                "in a pattern, a name that starts with a capital is a constructor"
            }
            (DefinitionKind::Matched, _) if new == "_" => "in a pattern, `_` binds nothing",
            _ => continue,
        };
        return Err(reason.into());
    }
    for mention in index.uses.iter().filter(|it| it.kind == UseKind::FieldOrIndex && is_renamed(it.name)) {
        let other = if !index.meanings(mention).is_empty() {
            format!(
                "a field or the variable `{old}`; an index that is written `.({old})` is always the variable"
            )
        } else if data::predefined_fields().any(|name| name == old) {
            "this field or that of a predefined constructor".into()
        } else {
            continue;
        };
        return Err(format!("cannot tell whether `.{old}`{} is {other}", place(index, mention.name)));
    }
    Ok(())
}

fn place(index: &Index, at: Span) -> String {
    let line = index.files.line_at(at.start as usize);
    line.map(|line| format!(" at {}:{}", line.file.name, line.number)).unwrap_or_default()
}

//! L-Lang's types, constructors and fields.

use super::Walk;
use crate::index::{Definition, DefinitionId, DefinitionKind, Facts, Use, UseKind};
use llc_frontend::llang::data::{Data, Declared, is_capitalised};
use llc_frontend::llang::syntax::{MatchArm, Name, Pattern, TypeDeclaration};
use llc_frontend::source::ROOT;
use llc_frontend::{FileId, SourceMap, Span};
use rustc_hash::FxHashMap;

/// The mentions that the resolver does not count as uses of a name.
#[derive(Default)]
pub(super) struct Mentions {
    /// Those in patterns.
    constructors: Vec<Name>,
    /// Each field that is given by name, after its constructor.
    labels: Vec<(Name, Name)>,
}

impl Walk<'_> {
    pub(super) fn declaration(&mut self, &TypeDeclaration { name, variants, span }: &TypeDeclaration) {
        let all = &mut self.facts.definitions;
        all.push(Definition::declared(name.span, DefinitionKind::Type, span, None));
        for variant in variants {
            let constructor = variant.name.span;
            all.push(Definition::declared(
                constructor,
                DefinitionKind::Constructor,
                variant.span,
                Some(name.span),
            ));
            for Name { span, .. } in variant.fields {
                let field = Definition::declared(*span, DefinitionKind::Field, *span, Some(constructor));
                all.push(Definition { header: variant.span, ..field });
            }
        }
    }

    /// The first pattern defines the names, and the others use them.
    pub(super) fn arm(&mut self, arm: &MatchArm) {
        for (index, pattern) in arm.patterns.iter().enumerate() {
            let whole = pattern.span();
            pattern.names(&mut |name| match &self.source[name.span.range()] {
                text if is_capitalised(text) => self.mentions.constructors.push(name),
                text if text == "_" || index > 0 => {}
                _ => self.define(name.span, DefinitionKind::Matched, whole, whole),
            });
            self.constructors(*pattern);
        }
        arm.guard.iter().for_each(|guard| self.expr(guard));
        self.block(arm.body);
    }

    /// Notes those that have an argument.
    pub(super) fn constructors(&mut self, pattern: Pattern) {
        if let Pattern::Constructor(&(name, argument)) = pattern {
            self.mentions.constructors.push(name);
            if let Pattern::Fields(fields, _) = argument.bare() {
                self.labels(name, fields);
            }
        }
        pattern.parts().for_each(|part| self.constructors(part));
    }

    pub(super) fn labels<T>(&mut self, constructor: Name, fields: &[(Name, T)]) {
        self.mentions.labels.extend(fields.iter().map(|(label, _)| (constructor, *label)));
    }
}

/// The definitions must be sorted, and the uses of names there.
pub(super) fn add_uses(facts: &mut Facts, mentions: Mentions, data: &Data, files: &SourceMap) {
    let text = |span: Span| &files.text()[span.range()];
    let file_of = |span: Span| files.file_at(span.start as usize).unwrap_or(ROOT);
    let tag_of = |name: Span| match data.declarations.get(&name.start)? {
        Declared::Constructor(tag) => Some(*tag),
        Declared::Type(_) => None,
    };
    let (mut by_tag, mut by_label) = (FxHashMap::default(), FxHashMap::default());
    let mut by_name: FxHashMap<&str, Vec<(FileId, DefinitionId)>> = FxHashMap::default();
    for (id, it) in facts.definitions.iter().enumerate() {
        if it.kind == DefinitionKind::Constructor {
            by_tag.extend(tag_of(it.name).map(|tag| (tag, id)));
        } else if it.is_field() {
            by_label.extend(it.owner.and_then(tag_of).map(|tag| ((tag, text(it.name)), id)));
            by_name.entry(text(it.name)).or_default().push((file_of(it.name), id));
        }
    }

    let (mut known, mut reached) = (FxHashMap::default(), FxHashMap::default());
    for at in 0..facts.uses.len() {
        let name = facts.uses[at].name;
        if data.fields.contains(&name.start) {
            let file = file_of(name);
            let fields = known.entry((file, text(name))).or_insert_with(|| {
                let reached: &Vec<FileId> = reached.entry(file).or_insert_with(|| files.run_order(file).0);
                let all = by_name.get(text(name)).into_iter().flatten();
                facts.add_fields(all.filter(|(file, _)| reached.contains(file)).map(|&(_, id)| id))
            });
            (facts.uses[at].kind, facts.uses[at].fields) = (UseKind::FieldOrIndex, fields.clone());
        }
    }
    for name in mentions.constructors {
        facts.add_use(name.span, true, data.tag_at(name).and_then(|tag| by_tag.get(&tag).copied()));
    }
    for (constructor, Name { span: name, .. }) in mentions.labels {
        let field = data.tag_at(constructor).and_then(|tag| by_label.get(&(tag, text(name))).copied());
        let fields = facts.add_fields(field);
        facts.uses.push(Use { name, is_sure: true, kind: UseKind::Label, meanings: 0..0, fields });
    }
}

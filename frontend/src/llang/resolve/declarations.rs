//! A file's types: declaring them, and what the names of constructors and fields mean in it.

use super::{Context, Resolver};
use crate::ir::{MAX_FIELDS, TypeName};
use crate::llang::data::{self, Declared};
use crate::llang::names::DefinitionKind;
use crate::llang::syntax::{Construct, Name, StatementKind, Symbol, Tree, TypeDeclaration};
use crate::text::{count, shorten};
use crate::{Code, Diagnostic, FileId, Hint, Span, imports, spelling};
use rustc_hash::FxHashSet;

fn declarations<'a>(tree: &Tree<'a>) -> impl Iterator<Item = &'a TypeDeclaration<'a>> {
    tree.body
        .statements
        .iter()
        .filter_map(|it| if let StatementKind::Type(own) = it.kind { Some(own) } else { None })
}

impl<'a> Resolver<'a> {
    /// Puts the file's types in the table, and notes the fields that it knows.
    pub(super) fn declare_types(&mut self, tree: &Tree<'a>, context: Context) {
        let text = |name: &Name| context.symbols.text(name.symbol);
        let mut fields = Vec::new();
        for TypeDeclaration { name, variants, .. } in declarations(tree) {
            let types = &mut self.names.data.types;
            let index = *types.declared_at.entry(name.span.start).or_insert_with(|| {
                let own = |names: &[Name]| names.iter().map(|name| text(name).into()).collect();
                types
                    .table
                    .declare(text(name), variants.iter().map(|it| (text(&it.name).into(), own(it.fields))))
            });
            let tags = types.table.types()[index as usize].tags.clone();
            match variants.iter().any(|it| it.name.symbol == name.symbol) {
                true => _ = self.names.data.declarations.insert(name.span.start, Declared::Type(index)),
                false => self.declare(*name, Declared::Type(index), context),
            }
            for (variant, tag) in variants.iter().zip(tags) {
                self.declare(variant.name, Declared::Constructor(tag), context);
                self.check_distinct(variant.fields.iter().copied(), context);
                if let Some(extra) = variant.fields.get(MAX_FIELDS) {
                    let message = format!("a constructor has at most {MAX_FIELDS} fields");
                    self.report(|_| Diagnostic::error(Code::Limit, message, extra.span));
                }
                fields.extend(variant.fields.iter().map(|field| field.symbol));
            }
        }
        if !fields.is_empty() {
            self.fields.insert(tree.file, fields);
        }
        let from_session = context.session.into_iter().flat_map(|session| session.fields());
        let others = data::predefined_fields().map(|name| name as &str).chain(from_session);
        let mut known: Vec<Symbol> = others.filter_map(|name| context.symbols.find(name)).collect();
        known.extend(self.fields_through_imports(tree.file, context));
        known.into_iter().for_each(|symbol| self.by_symbol[symbol as usize].field_in = Some(tree.file));
    }

    /// The fields of a file's types, and of those of every file that it imports, directly or not.
    fn fields_through_imports(&self, file: FileId, context: Context) -> Vec<Symbol> {
        let (mut waiting, mut seen, mut found) = (vec![file], FxHashSet::default(), Vec::new());
        // Counting the files that have any keeps a long chain of imports from being walked for each.
        let mut left = self.fields.len();
        while left > 0
            && let Some(file) = waiting.pop()
        {
            found.extend(self.fields.get(&file).inspect(|_| left -= 1).into_iter().flatten());
            waiting.extend(context.files.imported_by(file).filter(|next| seen.insert(*next)));
        }
        found
    }

    fn declare(&mut self, name: Name, meaning: Declared, context: Context) {
        self.names.data.declarations.insert(name.span.start, meaning);
        if let Some((first, _)) = self.declared.insert((self.file, name.symbol), (name.span, meaning)) {
            let message = format!("`{}` is declared twice", shorten(context.symbols.text(name.symbol)));
            let error = Diagnostic::error(Code::Duplicate, message, name.span)
                .with_label(first, "it is first declared here");
            self.report(|_| error.with_hint("only a type and one of its own constructors may share a name"));
        }
    }

    /// Binds the declared names for the whole file.
    pub(super) fn define_declared(&mut self, tree: &Tree<'a>) {
        for declaration in declarations(tree) {
            let constructors = declaration.variants.iter().map(|it| (it.name, DefinitionKind::Constructor));
            for (name, kind) in [(declaration.name, DefinitionKind::Type)].into_iter().chain(constructors) {
                if self.declared.get(&(self.file, name.symbol)).is_some_and(|(at, _)| *at == name.span) {
                    self.define(name, kind, tree.body.span.start);
                }
            }
        }
    }

    pub(super) fn check_not_declared(&mut self, bound: Name, context: Context) {
        let Some(&(at, meaning)) = self.declared.get(&(self.file, bound.symbol)) else { return };
        let (what, hint) = match meaning {
            Declared::Type(_) => ("type", "choose another name"),
            Declared::Constructor(_) => (
                "constructor",
                "a name alone is a variable here; choose another, or test the value with `switch`",
            ),
        };
        let message = format!(
            "`{}` is a {what} of this file, and cannot be bound",
            shorten(context.symbols.text(bound.symbol))
        );
        let error =
            Diagnostic::error(Code::Duplicate, message, bound.span).with_label(at, "it is declared here");
        self.report(|_| error.with_hint(hint));
    }

    /// Gives whether no two of the fields have one name.
    pub(super) fn check_distinct(&mut self, fields: impl Iterator<Item = Name>, context: Context) -> bool {
        let mut seen = FxHashSet::default();
        let repeated = fields.into_iter().find(|field| !seen.insert(field.symbol));
        if let Some(field) = repeated {
            let message =
                format!("the field `{}` appears twice", shorten(context.symbols.text(field.symbol)));
            self.report(|_| Diagnostic::error(Code::Duplicate, message, field.span));
        }
        repeated.is_none()
    }

    /// The names with a capital that a file is given and then those that it binds, each with what it declares.
    pub fn top_level_names(&self, file: FileId) -> impl Iterator<Item = (Symbol, Option<Declared>)> {
        let given = self.names.imported(file).filter_map(|(symbol, givers)| Some((*givers.last()?, symbol)));
        let own = self.names.variables(self.names.files[&file].scope).iter().map(move |it| (file, it.symbol));
        let names = given.chain(own).filter(|(_, symbol)| self.by_symbol[*symbol as usize].is_capitalised);
        names.map(|(owner, symbol)| {
            (symbol, self.declared.get(&(owner, symbol)).map(|(_, declared)| *declared))
        })
    }

    fn constructor_of(&self, file: FileId, symbol: Symbol) -> Option<u32> {
        if let (_, Declared::Constructor(tag)) = self.declared.get(&(file, symbol))? {
            Some(*tag)
        } else {
            None
        }
    }

    /// The constructor that a name means in a pattern, where no binding hides one; or two files that both give it.
    pub(super) fn constructor(&self, symbol: Symbol, context: Context) -> Result<Option<u32>, [FileId; 2]> {
        if self.declared.contains_key(&(self.file, symbol)) {
            return Ok(self.constructor_of(self.file, symbol));
        }
        let givers = self.names.givers(self.file, symbol).iter();
        let mut given = givers.filter_map(|giver| Some((*giver, self.constructor_of(*giver, symbol)?)));
        let text = context.symbols.text(symbol);
        let predefined = || match data::predefined().find(|(name, _)| *name == text) {
            Some((_, Declared::Constructor(tag))) => Some(tag),
            _ => None,
        };
        match (given.next(), given.next()) {
            (Some((first, _)), Some((second, _))) => Err([first, second]),
            (Some((_, tag)), None) => Ok(Some(tag)),
            _ => Ok(context.session.and_then(|session| session.constructor(text)).or_else(predefined)),
        }
    }

    /// Notes the tag of a name that must be a constructor, or reports it.
    pub(super) fn require_constructor(&mut self, name: Name, context: Context) -> Option<u32> {
        let text = context.symbols.text(name.symbol);
        match self.constructor(name.symbol, context) {
            Ok(Some(tag)) => return Some(*self.names.data.tags.entry(name.span.start).or_insert(tag)),
            Ok(None) => self.report(|this| this.unknown_constructor(name, context)),
            Err(files) => self.report(|_| imports::ambiguous(context.files, text, files, name.span)),
        }
        None
    }

    fn unknown_constructor(&self, name: Name, context: Context) -> Diagnostic {
        let (text, table) = (context.symbols.text(name.symbol), &self.names.data.types.table);
        let message = format!("`{}` is not a constructor", shorten(text));
        let error = Diagnostic::error(Code::UnknownConstructor, message, name.span);
        let names = table.iter().map(|(_, constructor)| constructor.name.as_str());
        if let Some(own) =
            table.types().iter().rfind(|it| it.name == text).and_then(|it| table.get(it.tags.start))
        {
            error.with_hint(format!("it is a type; name one of its constructors, such as `{}`", own.name))
        } else if table.iter().any(|(_, known)| known.name == text) {
            error.with_hint("a file gets constructors only from the files that it imports itself")
        } else if TypeName::ALL.iter().any(|it| it.name() == text) {
            error.with_hint(format!("it is a type, which a guard can test: `x if type x == {text}`"))
        } else if let Some(meant) = spelling::nearest(text, names, std::iter::empty()) {
            error.with_hint(Hint::did_you_mean(meant, name.span))
        } else {
            error.with_hint(format!("a variable in a pattern starts with a small letter; to compare with a value, write `x if x == {}`", shorten(text)))
        }
    }

    /// Whether an expression with this name surely gives the constructor that it means in a pattern.
    fn is_never_rebound(&self, symbol: Symbol, context: Context) -> bool {
        let text = context.symbols.text(symbol);
        self.by_symbol[symbol as usize].bound_in != Some(self.file)
            && match self.names.givers(self.file, symbol) {
                _ if self.declared.contains_key(&(self.file, symbol)) => true,
                [] => {
                    !context.session.is_some_and(|session| session.has_rebound(text))
                        && !context.files.granted.iter().any(|name| name == text)
                }
                givers => givers.iter().all(|giver| self.constructor_of(*giver, symbol).is_some()),
            }
    }

    /// For a name that is written straight before a product of `size`.
    pub(super) fn check_argument(&mut self, name: Name, size: usize, at: Span, context: Context) {
        if let Ok(Some(tag)) = self.constructor(name.symbol, context)
            && let fields @ [_, _, ..] = self.names.data.fields_of(tag)
            && fields.len() != size
            && self.is_never_rebound(name.symbol, context)
        {
            self.report(|this| {
                this.wrong_count(tag, &format!("this product has {}", count(size, "part")), at)
            });
        }
    }

    /// `but` says what there is instead.
    pub(super) fn wrong_count(&self, tag: u32, but: &str, at: Span) -> Diagnostic {
        let (name, fields) = (self.constructor_name(tag), self.names.data.fields_of(tag));
        let has = if fields.is_empty() { "no fields".into() } else { count(fields.len(), "field") };
        let error = Diagnostic::error(Code::FieldCount, format!("`{name}` has {has}, but {but}"), at);
        error.with_hint(self.declared_as(tag))
    }

    fn constructor_name(&self, tag: u32) -> String {
        self.names.data.types.table.get(tag).map_or_else(String::new, |it| shorten(&it.name))
    }

    fn declared_as(&self, tag: u32) -> String {
        match self.names.data.fields_of(tag) {
            [] => format!("write `{}` alone", self.constructor_name(tag)),
            fields => {
                let fields = crate::text::cut(&fields.join(", "), 80);
                format!("it is declared as `{} ({fields})`", self.constructor_name(tag))
            }
        }
    }

    /// Gives whether the names are distinct fields of the constructor.
    pub(super) fn check_fields(
        &mut self,
        tag: u32,
        given: impl Iterator<Item = Name> + Clone,
        context: Context,
    ) -> bool {
        let own: FxHashSet<&str> = self.names.data.fields_of(tag).iter().map(String::as_str).collect();
        let Some(unknown) = given.clone().find(|field| !own.contains(context.symbols.text(field.symbol)))
        else {
            return self.check_distinct(given, context);
        };
        self.report(|this| {
            let (text, own) = (context.symbols.text(unknown.symbol), this.names.data.fields_of(tag));
            let message = format!("`{}` has no field `{}`", this.constructor_name(tag), shorten(text));
            let meant = spelling::nearest(text, own.iter().map(String::as_str), std::iter::empty());
            let hint = meant.map_or_else(
                || this.declared_as(tag).into(),
                |meant| Hint::did_you_mean(meant, unknown.span),
            );
            Diagnostic::error(Code::UnknownField, message, unknown.span).with_hint(hint)
        });
        false
    }

    pub(super) fn check_construct(&mut self, construct: &Construct, context: Context) {
        let Construct { constructor, fields, parentheses } = *construct;
        let Some(tag) = self.require_constructor(constructor, context) else { return };
        if !self.is_never_rebound(constructor.symbol, context) {
            let message = format!(
                "`{}` is also bound to a value, so its fields cannot be given by name",
                self.constructor_name(tag)
            );
            let error = Diagnostic::error(Code::UnknownConstructor, message, constructor.span);
            return self.report(|_| error.with_hint("give them in order, or rename that binding"));
        }
        if !self.check_fields(tag, fields.iter().map(|(name, _)| *name), context) {
            return;
        }
        let given: FxHashSet<&str> =
            fields.iter().map(|(name, _)| context.symbols.text(name.symbol)).collect();
        if let Some(missing) = self.names.data.fields_of(tag).iter().find(|own| !given.contains(own.as_str()))
        {
            let but = format!("`{}` is not given", shorten(missing));
            self.report(|this| this.wrong_count(tag, &but, parentheses));
        }
    }

    /// The known field that an unknown name after a `.` may be a slip for.
    pub(super) fn nearest_field<'c>(&self, name: &str, context: Context<'c>) -> Option<&'c str> {
        let known = (0..).zip(&self.by_symbol).filter(|(_, it)| it.field_in == Some(self.file));
        spelling::nearest(
            name,
            known.map(|(symbol, _)| context.symbols.text(symbol)),
            data::predefined_fields().map(|it| it as &str),
        )
    }
}

//! Syntax to the checked form: resolves names, finds those bound twice, and brings in the prelude.

mod alternatives;
mod coverage;

use super::MAX_ARITY;
use super::checked::{self, Builtin, Expr, FALSE, Lambda, MAX_NAME, TRUE, Variable};
use super::hints::{self, quoted};
use super::modules::{Given, Modules};
use super::parser::Parser;
use super::prelude::{self, Meaning};
use super::syntax::{self, Form, Name, Unit};
use super::types::Types;
use crate::ir::Constructors;
use crate::text::cut;
use crate::{Code, Diagnostic, FileId, Hint, MAX_REPORTS, SourceMap, Span, imports, spelling, text};
use rustc_hash::{FxHashMap, FxHashSet};

/// A few bytes of text can name a huge constructor, whose function is as large as its arity.
const MAX_TOTAL_ARITY: u64 = 4 * MAX_ARITY as u64;

/// Each level of nesting may capture all the variables outside it, which would take quadratic time.
pub const MAX_CAPTURES: usize = 4_000_000;

/// The resolver's answers, for all the files of a program.
#[derive(Debug, Default)]
pub struct Names {
    pub bindings: Vec<Binding>,
    pub uses: Vec<Use>,
}

/// A name where it is defined, and the text that can see it.
#[derive(Clone, Copy, Debug)]
pub struct Binding {
    pub name: Span,
    pub scope: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Use {
    pub name: Span,
    /// The name in its binding. A predefined or an unknown name has none.
    pub definition: Option<Span>,
}

pub struct Resolved {
    /// The unit's bare expression, or else its `main`, is what runs.
    pub program: Result<checked::Program, Vec<Diagnostic>>,
    pub warnings: Vec<Diagnostic>,
}

pub fn resolve(modules: &Modules, unit: &Unit, names: Option<&mut Names>) -> Resolved {
    let table = &modules.types.table;
    let mut resolver =
        Resolver { names, in_session: modules.in_session, table: Some(table), ..Resolver::default() };
    if modules.in_session {
        resolver.first_new = modules.files[unit.file].span().start;
    }
    // The unit's own definitions get the first numbers.
    let mut tables = FxHashMap::default();
    for file in [unit].into_iter().chain(&modules.libraries) {
        let inherited = if file.file == unit.file { &modules.inherited[..] } else { &[] };
        tables.insert(file.file, resolver.number(file, inherited, modules));
    }
    let mut main = match tables[&unit.file].get("main") {
        Some(&(Global::Definition(index), _)) => Some(index),
        _ => None,
    };
    resolver.files = Some((modules.files, &tables));

    let mut definitions = Vec::with_capacity(resolver.first_mention);
    for file in [unit].into_iter().chain(&modules.libraries) {
        (resolver.globals, resolver.imported) = (tables.get(&file.file), modules.given.get(&file.file));
        for syntax::Definition { name, parameters, body, .. } in &file.definitions {
            if let ("main", Some(parameter)) = (name.text, parameters.first()) {
                resolver.report(|_| {
                    Diagnostic::error(Code::BadMain, "`main` cannot have parameters", parameter.span)
                });
            }
            definitions.push(resolver.definition(*name, parameters, body));
        }
        if let Some(body) = &file.expression {
            main = Some(definitions.len() as u32);
            definitions.push(resolver.definition(Name { text: "main", span: body.bare().span }, &[], body));
        }
    }
    resolver.add_prelude(&mut definitions);

    let program = if resolver.errors.is_empty() {
        let (args, constructors) = (resolver.shared.get(prelude::ARGS).copied(), table.clone());
        let (has_main, main) = (main.is_some(), main.unwrap_or(definitions.len() as u32));
        definitions.extend((!has_main).then(stand_in_for_main));
        Ok(checked::Program { definitions, main, has_main, args, constructors, warnings: Vec::new() })
    } else {
        resolver.errors.sort_by_key(|error| error.span.start);
        Err(resolver.errors.into_iter().map(|error| hints::blame_bars(modules.files.text(), error)).collect())
    };
    Resolved { program, warnings: resolver.warnings }
}

fn stand_in_for_main() -> checked::Definition {
    let (name, body, prelude) = ("main".into(), Expr::Number(0), Some("main = 0"));
    checked::Definition {
        name,
        span: Span::NONE,
        arity: 0,
        variables: Vec::new(),
        body,
        prelude,
        part_of: None,
    }
}

/// What a top-level name means.
#[derive(Clone, Copy)]
enum Global {
    Definition(u32),
    Constructor { tag: u32, arity: u32 },
}

/// One file's top-level names, each with its place.
type Globals<'a> = FxHashMap<&'a str, (Global, Span)>;

#[derive(Default)]
struct Resolver<'a> {
    files: Option<(&'a SourceMap, &'a FxHashMap<FileId, Globals<'a>>)>,
    in_session: bool,
    /// What lies before this in the text belongs to a REPL's earlier inputs, and has had its warnings.
    first_new: u32,
    /// The declared constructors, which the prelude's definitions do not see.
    table: Option<&'a Constructors>,
    /// The same and the prelude's, once a pattern has needed them.
    with_prelude: Option<Constructors>,
    names: Option<&'a mut Names>,
    /// What the file in hand defines, and what it is given.
    globals: Option<&'a Globals<'a>>,
    imported: Option<&'a Given<'a>>,
    /// The prelude definitions to add, each with its mention, and the index that the first will have.
    mentions: Vec<(&'static str, Span)>,
    first_mention: usize,
    shared: FxHashMap<&'static str, u32>,
    /// Inside a prelude definition, the mention that stands for all of its spans.
    mention: Option<Span>,
    constructors: FxHashSet<(u32, u32)>,
    total_arity: u64,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,

    // The top-level definition in hand.
    outer: &'a str,
    /// The name of each, by its number.
    variables: Vec<Span>,
    scope: FxHashMap<&'a str, Variable>,
    /// What each binding in scope has hidden, innermost last.
    hidden: Vec<(&'a str, Option<Variable>)>,
    /// The enclosing lambdas and cases: the first variable of each, and the earlier ones that it mentions.
    closures: Vec<(Variable, Vec<Variable>)>,
    captures: usize,
    /// The definitions of each enclosing plain `let`, while their right sides cannot see them.
    unseen: Vec<&'a [syntax::Definition<'a>]>,
}

impl<'a> Resolver<'a> {
    fn number(&mut self, unit: &'a Unit, inherited: &[Name<'a>], modules: &Modules) -> Globals<'a> {
        let Types { table, tags } = &modules.types;
        let constructor = |name: Name<'a>| {
            let tag = tags[&name.span];
            (name, Global::Constructor { tag, arity: table.get(tag).map_or(0, |it| it.fields.len() as u32) })
        };
        let constructors = inherited.iter().copied().chain(unit.constructors().map(|it| it.name));
        let definitions = unit.definitions.iter().zip(self.first_mention as u32..);
        let definitions = definitions.map(|(it, index)| (it.name, Global::Definition(index)));
        let (mut globals, scope) = (Globals::default(), modules.files[unit.file].span());
        for (name, global) in constructors.map(constructor).chain(definitions) {
            if let Some((_, other)) = globals.insert(name.text, (global, name.span)) {
                self.defined_twice(if other.start > name.span.start {
                    Name { span: other, ..name }
                } else {
                    name
                });
            }
            self.note(|names| names.bindings.push(Binding { name: name.span, scope }));
        }
        self.first_mention += unit.definitions.len() + usize::from(unit.expression.is_some());
        globals
    }

    fn note(&mut self, note: impl FnOnce(&mut Names)) {
        self.names.as_deref_mut().map(note);
    }

    fn add_prelude(&mut self, definitions: &mut Vec<checked::Definition>) {
        while let Some(&(text, span)) = self.mentions.get(definitions.len() - self.first_mention) {
            let unit = Parser::new(text, 0..text.len()).unit(false);
            let syntax::Definition { name, parameters, body, .. } = &unit.definitions[0];
            // A resolver of its own, which does not see the program's definitions.
            let mut inner = Resolver {
                mention: Some(span),
                first_mention: self.first_mention + self.mentions.len(),
                ..Resolver::default()
            };
            let definition = inner.definition(*name, parameters, body);
            definitions.push(checked::Definition { prelude: Some(text), ..definition });
            self.mentions.append(&mut inner.mentions);
        }
    }

    fn definition(
        &mut self,
        name: Name<'a>,
        parameters: &[Name<'a>],
        body: &'a syntax::Expr,
    ) -> checked::Definition {
        (self.outer, self.captures) = (name.text, 0);
        self.variables.clear();
        let (parameters, body) = match name.text {
            "main" if parameters.is_empty() => (Vec::new(), self.expr(body)),
            _ => self.function(parameters, body),
        };
        let (arity, variables) = (parameters.len() as u32, self.variables.clone());
        let (name, span) = (cut(name.text, MAX_NAME), self.place(name.span));
        checked::Definition { name, span, arity, variables, body, prelude: None, part_of: None }
    }

    /// Lambdas straight after the parameters add to them: no work can be shared in between.
    fn function(&mut self, parameters: &[Name<'a>], mut body: &'a syntax::Expr) -> (Vec<Variable>, Expr) {
        let mark = self.hidden.len();
        let mut variables = self.bind(parameters.iter().copied(), body.span);
        while let Form::Lambda(more, inner) = &body.bare().form {
            variables.extend(self.bind(more.iter().copied(), inner.span));
            body = inner;
        }
        let body = self.expr(body);
        self.unbind(mark);
        (variables, body)
    }

    fn lambda(&mut self, name: Name, parameters: &[Name<'a>], body: &'a syntax::Expr) -> Expr {
        self.open_closure();
        let (parameters, body) = self.function(parameters, body);
        let free = self.close_closure(name.span);
        let (name, span) = (format!("{:.60}.{}", self.outer, cut(name.text, MAX_NAME)), name.span);
        Expr::Lambda(Box::new(Lambda { name, span, parameters, free, body }))
    }

    fn open_closure(&mut self) {
        self.closures.push((self.next_variable(), Vec::new()));
    }

    fn next_variable(&self) -> Variable {
        self.variables.len() as Variable
    }

    /// Gives its free variables.
    fn close_closure(&mut self, span: Span) -> Vec<Variable> {
        let (_, mut free) = self.closures.pop().unwrap_or_default();
        if self.captures > MAX_CAPTURES {
            return Vec::new();
        }
        free.sort_unstable();
        free.dedup();
        free.iter().for_each(|&variable| self.note_use(variable));
        self.captures += free.len();
        if self.captures > MAX_CAPTURES {
            let message = format!("the lambdas and cases here capture more than {MAX_CAPTURES} variables");
            self.report(|_| {
                Diagnostic::error(Code::Limit, message, span).with_hint("split up this definition")
            });
        }
        free
    }

    fn expr(&mut self, expr: &'a syntax::Expr) -> Expr {
        let expr = expr.bare();
        let span = self.place(expr.span);
        let boolean = |tag| Expr::Builtin(Builtin::Pack { tag, arity: 0 }, span);
        let branch = |at, operands| Expr::Apply(Box::new(Expr::Builtin(Builtin::If, at)), operands, span);
        match &expr.form {
            Form::Name(name) => self.name(name, span),
            Form::Number(value) => Expr::Number(*value),
            &Form::Pack { tag, arity } => self.pack(tag, arity, span),
            Form::Apply(head, arguments) => match self.expr(head) {
                // `(f a) b` is one application, as `f a b` is.
                Expr::Apply(function, mut all, _) if matches!(head.bare().form, Form::Apply(..)) => {
                    all.extend(arguments.iter().map(|e| self.expr(e)));
                    Expr::Apply(function, all, span)
                }
                function => {
                    Expr::Apply(Box::new(function), arguments.iter().map(|e| self.expr(e)).collect(), span)
                }
            },
            Form::Parentheses(_) | Form::Broken => Expr::Builtin(Builtin::Abort, span),
            Form::Chain(first, links) => {
                let first = Box::new(self.expr(first));
                Expr::Chain(first, links.iter().map(|(op, at, e)| (*op, *at, self.expr(e))).collect())
            }
            Form::And(both, at) => {
                branch(*at, vec![self.expr(&both[0]), self.expr(&both[1]), boolean(FALSE)])
            }
            Form::Or(both, at) => branch(*at, vec![self.expr(&both[0]), boolean(TRUE), self.expr(&both[1])]),
            Form::Let { recursive, definitions, body } => self.let_form(*recursive, definitions, body),
            Form::Case(scrutinee, alternatives, header) => {
                let scrutinee = Box::new(self.expr(scrutinee));
                // The template machine makes a closure of the alternatives.
                self.open_closure();
                let case = self.case(scrutinee, alternatives, self.place(*header));
                self.close_closure(*header);
                case
            }
            Form::Lambda(..) => self.lambda(Name { text: "lambda", span }, &[], expr),
        }
    }

    fn let_form(
        &mut self,
        recursive: bool,
        definitions: &'a [syntax::Definition],
        body: &'a syntax::Expr,
    ) -> Expr {
        let mark = self.hidden.len();
        let names = definitions.iter().map(|definition| definition.name);
        let (variables, values) = if recursive {
            (self.bind(names, definitions[0].span.to(body.span)), self.right_sides(definitions))
        } else {
            self.unseen.push(definitions);
            let values = self.right_sides(definitions);
            self.unseen.pop();
            (self.bind(names, body.span), values)
        };
        let body = Box::new(self.expr(body));
        self.unbind(mark);
        Expr::Let { recursive, bindings: variables.into_iter().zip(values).collect(), body }
    }

    fn right_sides(&mut self, definitions: &'a [syntax::Definition]) -> Vec<Expr> {
        let right_side = |syntax::Definition { name, parameters, body, .. }: &'a syntax::Definition| {
            let is_function = !parameters.is_empty() || matches!(body.bare().form, Form::Lambda(..));
            if is_function { self.lambda(*name, parameters, body) } else { self.expr(body) }
        };
        definitions.iter().map(right_side).collect()
    }

    fn pack(&mut self, tag: u32, arity: u32, span: Span) -> Expr {
        self.check_tag(tag, span);
        if self.constructors.insert((tag, arity)) {
            self.total_arity += u64::from(arity);
            if self.total_arity > MAX_TOTAL_ARITY {
                let message =
                    format!("the arities of the constructors add up to more than {MAX_TOTAL_ARITY}");
                self.report(|_| Diagnostic::error(Code::Limit, message, span));
            }
        }
        Expr::Builtin(Builtin::Pack { tag, arity }, span)
    }

    /// The declared constructors keep clear of the tags that are written, but a REPL cannot foresee them all.
    fn check_tag(&mut self, tag: u32, span: Span) {
        if let Some(declared) = self.table.and_then(|table| table.get(tag)) {
            self.report(|_| {
                let message = format!("tag {tag} is taken by the constructor {}", quoted(&declared.name));
                Diagnostic::error(Code::Limit, message, span).with_hint("use a small tag")
            });
        }
    }

    fn name(&mut self, name: &str, span: Span) -> Expr {
        let local = self.scope.get(name).map(|&variable| (variable, self.variables[variable as usize]));
        let global = if local.is_none() { self.global(name, span) } else { None };
        let definition = local.map(|(_, at)| at).or(global.map(|(_, at)| at));
        self.note(|names| names.uses.push(Use { name: span, definition }));
        if let Some((variable, _)) = local {
            self.note_use(variable);
            return Expr::Variable(variable);
        }
        match global {
            Some((Global::Definition(index), _)) => return Expr::Global(index),
            Some((Global::Constructor { tag, arity }, _)) => {
                return Expr::Builtin(Builtin::Pack { tag, arity }, span);
            }
            None => {}
        }
        let next = (self.first_mention + self.mentions.len()) as u32;
        let (text, global) = match prelude::lookup(name) {
            Some(Meaning::Builtin(builtin)) => return Expr::Builtin(builtin, span),
            Some(Meaning::Shared(text)) => (text, *self.shared.entry(text).or_insert(next)),
            Some(Meaning::Copied(text)) => (text, next),
            None => {
                self.report(|resolver| resolver.unknown(name, span));
                return Expr::Builtin(Builtin::Abort, span);
            }
        };
        if global == next {
            self.mentions.push((text, span));
        }
        Expr::Global(global)
    }

    fn global(&mut self, name: &str, span: Span) -> Option<(Global, Span)> {
        self.global_such_that(name, span, |_| true)
    }

    /// The file's own meaning for a name, or else the one that it is given.
    fn global_such_that(
        &mut self,
        name: &str,
        span: Span,
        fits: fn(Global) -> bool,
    ) -> Option<(Global, Span)> {
        let find = |globals: &Globals| globals.get(name).copied().filter(|&(global, _)| fits(global));
        if let Some(own) = find(self.globals?) {
            return Some(own);
        }
        let (givers, (files, tables)) = (self.imported?.get(name)?, self.files?);
        let mut found = givers.iter().filter_map(|giver| Some((*giver, find(&tables[giver])?)));
        let (first, meaning) = found.next()?;
        if let Some((second, _)) = found.next() {
            self.report(|_| imports::ambiguous(files, name, [first, second], span));
        }
        Some(meaning)
    }

    fn unknown(&self, name: &str, span: Span) -> Diagnostic {
        let is_unseen =
            |name| self.unseen.iter().copied().flatten().any(|definition| definition.name.text == name);
        let error = |code| Diagnostic::error(code, format!("unknown name {}", quoted(name)), span);
        if self.outer == "data" {
            error(Code::ForeignWord).with_hint(hints::DATA)
        } else if is_unseen("rec") || self.scope.contains_key("rec") {
            error(Code::ForeignWord).with_hint("`letrec` is one word")
        } else if is_unseen(name) {
            error(Code::OutOfScope)
                .with_hint("the definitions of a `let` cannot see themselves or each other: use `letrec`")
        } else if let Some(hint) =
            text::repl_command(name).filter(|_| self.in_session).or(hints::foreign_word(name))
        {
            error(Code::ForeignWord).with_hint(hint)
        } else {
            let own = self.scope.keys().chain(self.globals.into_iter().flat_map(Globals::keys));
            let mut known: Vec<&str> =
                own.chain(self.imported.into_iter().flat_map(Given::keys)).copied().collect();
            known.sort_unstable();
            let meant = spelling::nearest(name, known.into_iter(), prelude::names());
            error(Code::UnknownName).with_hint_if_any(meant.map(|meant| Hint::did_you_mean(meant, span)))
        }
    }

    fn note_use(&mut self, variable: Variable) {
        if let Some((_, free)) = self.closures.last_mut().filter(|(first, _)| variable < *first) {
            free.push(variable);
        }
    }

    /// Brings a group of names into scope. Only `_` may be in it twice.
    fn bind(&mut self, names: impl Iterator<Item = Name<'a>>, scope: Span) -> Vec<Variable> {
        let first = self.next_variable();
        for name in names {
            self.check_not_constructor(name);
            let hidden = self.scope.insert(name.text, self.next_variable());
            if hidden.is_some_and(|variable| variable >= first) && name.text != "_" {
                self.defined_twice(name);
            }
            self.hidden.push((name.text, hidden));
            self.variables.push(name.span);
            self.note(|names| names.bindings.push(Binding { name: name.span, scope }));
        }
        (first..self.next_variable()).collect()
    }

    fn unbind(&mut self, mark: usize) {
        for (name, hidden) in self.hidden.drain(mark..).rev() {
            match hidden {
                Some(variable) => self.scope.insert(name, variable),
                None => self.scope.remove(name),
            };
        }
    }

    fn defined_twice(&mut self, name: Name) {
        self.report(|_| {
            Diagnostic::error(Code::Duplicate, format!("{} is defined twice", quoted(name.text)), name.span)
                .with_hint("rename or remove one of them")
        });
    }

    fn place(&self, span: Span) -> Span {
        self.mention.unwrap_or(span)
    }

    /// Takes a closure because the search for a hint is too slow to repeat without limit.
    fn report(&mut self, error: impl FnOnce(&Self) -> Diagnostic) {
        if self.errors.len() < MAX_REPORTS {
            self.errors.push(error(self));
        }
    }
}

//! Syntax to the checked form: resolves names, finds those bound twice, and brings in the prelude.

use super::checked::{self, Builtin, Expr, FALSE, Lambda, TRUE, Variable};
use super::hints::{self, quoted};
use super::parser::Parser;
use super::prelude::{self, Meaning};
use super::syntax::{self, Form, Name, Unit};
use super::{MAX_ARITY, MAX_REPORTS};
use crate::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

/// A few bytes of text can name a huge constructor, whose function is as large as its arity.
const MAX_TOTAL_ARITY: u64 = 4 * MAX_ARITY as u64;

/// Each level of nesting may capture all the variables outside it, which would take quadratic time.
const MAX_CAPTURES: usize = 4_000_000;

/// Later stages copy a function's name for each of its thunks and parameters, so it is cut to this many characters.
const MAX_NAME: usize = 100;

/// Checks a unit. Its bare expression, or else its `main`, is what runs; with neither, nothing does.
pub fn resolve(unit: &Unit) -> Result<Option<checked::Program>, Vec<Diagnostic>> {
    let mut resolver = Resolver::default();
    for (index, definition) in unit.definitions.iter().enumerate() {
        if resolver.globals.insert(definition.name.text, index as u32).is_some() {
            resolver.defined_twice(definition.name);
        }
    }
    resolver.first_mention = unit.definitions.len() + usize::from(unit.expression.is_some());

    let mut definitions = Vec::with_capacity(resolver.first_mention);
    for syntax::Definition { name, parameters, body, .. } in &unit.definitions {
        if let ("main", Some(parameter)) = (name.text, parameters.first()) {
            resolver.report(|_| Diagnostic::error("`main` cannot have parameters", parameter.span));
        }
        definitions.push(resolver.definition(*name, parameters, body));
    }
    let mut main = resolver.globals.get("main").copied();
    if let Some(body) = &unit.expression {
        main = Some(definitions.len() as u32);
        definitions.push(resolver.definition(Name { text: "main", span: body.span }, &[], body));
    }
    resolver.add_prelude(&mut definitions).map_err(|error| vec![error])?;

    if resolver.errors.is_empty() {
        return Ok(main.map(|main| checked::Program { definitions, main, warnings: Vec::new() }));
    }
    resolver.errors.sort_by_key(|error| error.span.start);
    Err(resolver.errors)
}

fn clipped(name: &str) -> String {
    name.char_indices().nth(MAX_NAME).map_or_else(|| name.into(), |(cut, _)| format!("{}...", &name[..cut]))
}

#[derive(Default)]
struct Resolver<'a> {
    globals: FxHashMap<&'a str, u32>,
    /// The prelude definitions to add, each with its mention, and the index that the first will have.
    mentions: Vec<(&'static str, Span)>,
    first_mention: usize,
    shared: FxHashMap<&'static str, u32>,
    /// Inside a prelude definition, the mention that stands for all of its spans.
    mention: Option<Span>,
    constructors: FxHashSet<(u32, u32)>,
    total_arity: u64,
    errors: Vec<Diagnostic>,

    // The top-level definition in hand.
    outer: &'a str,
    variables: u32,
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
    fn add_prelude(&mut self, definitions: &mut Vec<checked::Definition>) -> Result<(), Diagnostic> {
        while let Some(&(text, span)) = self.mentions.get(definitions.len() - self.first_mention) {
            let unit = Parser::new(text, 0..text.len())?.unit(false)?;
            let syntax::Definition { name, parameters, body, .. } = &unit.definitions[0];
            // A resolver of its own, which does not see the program's definitions.
            let mut inner = Resolver {
                mention: Some(span),
                first_mention: self.first_mention + self.mentions.len(),
                ..Resolver::default()
            };
            definitions.push(inner.definition(*name, parameters, body));
            self.mentions.append(&mut inner.mentions);
        }
        Ok(())
    }

    fn definition(
        &mut self,
        name: Name<'a>,
        parameters: &[Name<'a>],
        body: &'a syntax::Expr,
    ) -> checked::Definition {
        (self.outer, self.variables, self.captures) = (name.text, 0, 0);
        let (parameters, body) = match name.text {
            "main" if parameters.is_empty() => (Vec::new(), self.expr(body)),
            _ => self.function(parameters, body),
        };
        let (arity, variables) = (parameters.len() as u32, self.variables);
        checked::Definition { name: clipped(name.text), span: self.place(name.span), arity, variables, body }
    }

    /// Lambdas straight after the parameters add to them: no work can be shared in between.
    fn function(&mut self, parameters: &[Name<'a>], mut body: &'a syntax::Expr) -> (Vec<Variable>, Expr) {
        let mark = self.hidden.len();
        let mut variables = self.bind(parameters.iter().copied());
        while let Form::Lambda(more, inner) = &body.form {
            variables.extend(self.bind(more.iter().copied()));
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
        let (name, span) = (format!("{:.60}.{}", self.outer, clipped(name.text)), name.span);
        Expr::Lambda(Box::new(Lambda { name, span, parameters, free, body }))
    }

    fn open_closure(&mut self) {
        self.closures.push((self.variables, Vec::new()));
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
            self.report(|_| Diagnostic::error(message, span).with_hint("split up this definition"));
        }
        free
    }

    fn expr(&mut self, expr: &'a syntax::Expr) -> Expr {
        let span = self.place(expr.span);
        let boolean = |tag| Expr::Builtin(Builtin::Pack { tag, arity: 0 }, span);
        let branch = |at, operands| Expr::Apply(Box::new(Expr::Builtin(Builtin::If, at)), operands, span);
        match &expr.form {
            Form::Name(name) => self.name(name, span),
            Form::Number(value) => Expr::Number(*value),
            &Form::Pack { tag, arity } => self.pack(tag, arity, span),
            Form::Apply(head, arguments) => {
                Expr::Apply(Box::new(self.expr(head)), arguments.iter().map(|e| self.expr(e)).collect(), span)
            }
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
                let alternatives = self.alternatives(alternatives);
                self.close_closure(*header);
                Expr::Case(scrutinee, alternatives, self.place(*header))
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
            (self.bind(names), self.right_sides(definitions))
        } else {
            self.unseen.push(definitions);
            let values = self.right_sides(definitions);
            self.unseen.pop();
            (self.bind(names), values)
        };
        let body = Box::new(self.expr(body));
        self.unbind(mark);
        Expr::Let { recursive, bindings: variables.into_iter().zip(values).collect(), body }
    }

    fn right_sides(&mut self, definitions: &'a [syntax::Definition]) -> Vec<Expr> {
        let right_side = |syntax::Definition { name, parameters, body, .. }: &'a syntax::Definition| {
            let is_function = !parameters.is_empty() || matches!(body.form, Form::Lambda(..));
            if is_function { self.lambda(*name, parameters, body) } else { self.expr(body) }
        };
        definitions.iter().map(right_side).collect()
    }

    fn alternatives(&mut self, alternatives: &'a [syntax::Alternative]) -> Vec<checked::Alternative> {
        let mut tags = FxHashSet::default();
        let mut checked = Vec::with_capacity(alternatives.len());
        for &syntax::Alternative { tag, tag_span, ref binders, ref body } in alternatives {
            if !tags.insert(tag) {
                self.report(|_| {
                    Diagnostic::error(
                        format!("this `case` already has an alternative for tag {tag}"),
                        tag_span,
                    )
                    .with_hint(
                        "an inner `case` takes all the alternatives after it, unless it is in parentheses",
                    )
                });
            }
            let mark = self.hidden.len();
            let binders = self.bind(binders.iter().copied());
            checked.push(checked::Alternative { tag, binders, body: self.expr(body) });
            self.unbind(mark);
        }
        checked
    }

    fn pack(&mut self, tag: u32, arity: u32, span: Span) -> Expr {
        if self.constructors.insert((tag, arity)) {
            self.total_arity += u64::from(arity);
            if self.total_arity > MAX_TOTAL_ARITY {
                let message =
                    format!("the arities of the constructors add up to more than {MAX_TOTAL_ARITY}");
                self.report(|_| Diagnostic::error(message, span));
            }
        }
        Expr::Builtin(Builtin::Pack { tag, arity }, span)
    }

    fn name(&mut self, name: &str, span: Span) -> Expr {
        if let Some(&variable) = self.scope.get(name) {
            self.note_use(variable);
            return Expr::Variable(variable);
        }
        if let Some(&global) = self.globals.get(name) {
            return Expr::Global(global);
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

    fn unknown(&self, name: &str, span: Span) -> Diagnostic {
        let hint = if self.unseen.iter().copied().flatten().any(|definition| definition.name.text == name) {
            Some("the definitions of a `let` cannot see themselves or each other: use `letrec`".into())
        } else {
            hints::for_unknown(
                name,
                self.scope.keys().chain(self.globals.keys()).copied().chain(prelude::names()),
            )
        };
        Diagnostic { hint, ..Diagnostic::error(format!("unknown name {}", quoted(name)), span) }
    }

    fn note_use(&mut self, variable: Variable) {
        if let Some((_, free)) = self.closures.last_mut().filter(|(first, _)| variable < *first) {
            free.push(variable);
        }
    }

    /// Brings a group of names into scope. Only `_` may be in it twice.
    fn bind(&mut self, names: impl Iterator<Item = Name<'a>>) -> Vec<Variable> {
        let first = self.variables;
        for name in names {
            let hidden = self.scope.insert(name.text, self.variables);
            if hidden.is_some_and(|variable| variable >= first) && name.text != "_" {
                self.defined_twice(name);
            }
            self.hidden.push((name.text, hidden));
            self.variables += 1;
        }
        (first..self.variables).collect()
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
            Diagnostic::error(format!("{} is defined twice", quoted(name.text)), name.span)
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

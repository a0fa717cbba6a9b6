//! The alternatives of a `case`: tags, or patterns.

use super::{Global, Resolver, Use};
use crate::core::checked::{self, Clause, Expr, Pattern};
use crate::core::hints::{self, quoted};
use crate::core::syntax::{self, Alternative, Head, Name};
use crate::core::{is_capitalised, prelude};
use crate::{Code, Diagnostic, Hint, Span, patterns, spelling};
use rustc_hash::FxHashSet;

/// A constructor that a pattern names.
struct Named {
    tag: u32,
    arity: u32,
    /// Its tag for the warnings, to which `Nil` is not `False`.
    distinct_tag: u32,
}

impl Global {
    fn is_constructor(self) -> bool {
        matches!(self, Global::Constructor { .. })
    }
}

impl<'a> Resolver<'a> {
    pub(super) fn case(
        &mut self,
        scrutinee: Box<Expr>,
        alternatives: &'a [Alternative],
        header: Span,
    ) -> Expr {
        let (mut tags, mut by_tag) = (FxHashSet::default(), Vec::new());
        let (mut clauses, mut rows) = (Vec::new(), Vec::new());
        for Alternative { head, head_span, body } in alternatives {
            let mark = self.hidden.len();
            let binders = self.bind(head.binders().into_iter(), body.span);
            match *head {
                Head::Tag(tag, _) => {
                    self.check_alternative(tag, tags.insert(tag), *head_span);
                    by_tag.push(checked::Alternative { tag, binders, body: self.expr(body) });
                }
                Head::Pattern(ref pattern) => {
                    let (pattern, row) = self.pattern(pattern);
                    rows.push(row);
                    clauses.push(Clause { pattern, body: self.expr(body) });
                }
            }
            self.unbind(mark);
        }
        if clauses.is_empty() {
            return Expr::Case(scrutinee, by_tag, header);
        }
        self.check_coverage(rows, alternatives, header);
        // A first pattern that matches anything evaluates nothing.
        match clauses[0].pattern {
            Pattern::Any => clauses.swap_remove(0).body,
            Pattern::Variable(variable) => {
                let body = Box::new(clauses.swap_remove(0).body);
                Expr::Let { recursive: false, bindings: vec![(variable, *scrutinee)], body }
            }
            _ => Expr::Match(scrutinee, clauses, header),
        }
    }

    fn check_alternative(&mut self, tag: u32, is_new: bool, span: Span) {
        self.check_tag(tag, span);
        if !is_new {
            self.report(|_| {
                let message = format!("this `case` already has an alternative for tag {tag}");
                Diagnostic::error(Code::Duplicate, message, span).with_hint(hints::INNER_CASE)
            });
        }
    }

    /// Gives it checked, and as the warnings see it unless it has an error. Its variables are in scope.
    fn pattern(&mut self, pattern: &syntax::Pattern) -> (Pattern, Option<patterns::Pattern>) {
        match *pattern {
            syntax::Pattern::Variable(Name { text: "_", .. }) => (Pattern::Any, Some(patterns::Pattern::Any)),
            syntax::Pattern::Variable(name) => {
                (Pattern::Variable(self.scope[name.text]), Some(patterns::Pattern::Any))
            }
            syntax::Pattern::Number(value) => {
                (Pattern::Number(value), Some(patterns::Pattern::Literal(patterns::Literal::Integer(value))))
            }
            syntax::Pattern::Constructor(name, ref fields) => {
                let named = self.constructor(name, fields.len());
                let (mut checked, mut rows) = (Vec::new(), Vec::new());
                for field in fields {
                    let (field, row) = self.pattern(field);
                    checked.push(field);
                    rows.extend(row);
                }
                let Some(Named { tag, distinct_tag, .. }) = named else { return (Pattern::Any, None) };
                let row = (rows.len() == fields.len())
                    .then_some(patterns::Pattern::Constructor(distinct_tag, rows));
                (Pattern::Constructor(tag, checked, name.span), row)
            }
        }
    }

    /// A definition hides no constructor from a pattern.
    fn constructor(&mut self, name: Name, fields: usize) -> Option<Named> {
        let declared = self.global_such_that(name.text, name.span, Global::is_constructor);
        self.note(|names| names.uses.push(Use { name: name.span, definition: declared.map(|(_, at)| at) }));
        let named = match (declared, prelude::constructor(name.text)) {
            (Some((Global::Constructor { tag, arity }, _)), _) => Named { tag, arity, distinct_tag: tag },
            (_, Some((tag, arity))) => Named { tag, arity, distinct_tag: self.distinct_tag(name.text) },
            _ => {
                self.report(|resolver| resolver.unknown_constructor(name));
                return None;
            }
        };
        if named.arity as usize != fields {
            self.report(|_| field_count(name, named.arity as usize, fields));
            return None;
        }
        Some(named)
    }

    /// What the file's own or an imported definition or declaration makes of a name. It reports nothing.
    fn meanings(&self, name: &str) -> impl Iterator<Item = Global> {
        let givers = self.imported.and_then(|imported| imported.get(name)).into_iter().flatten();
        let given = givers.filter_map(|giver| self.files?.1.get(giver));
        self.globals.into_iter().chain(given).filter_map(move |globals| Some(globals.get(name)?.0))
    }

    fn unknown_constructor(&self, Name { text, span }: Name) -> Diagnostic {
        let is_defined = self.meanings(text).next().is_some() || prelude::lookup(text).is_some();
        if is_defined || self.scope.contains_key(text) {
            return Diagnostic::error(
                Code::BadPattern,
                format!("{} is not a constructor", quoted(text)),
                span,
            )
            .with_hint(
                "a name with a capital in a pattern must be declared with `::=`; `<tag>` matches a `Pack`",
            );
        }
        let own = self.globals.into_iter().flat_map(|globals| globals.keys());
        let known = own.chain(self.imported.into_iter().flat_map(|given| given.keys())).copied();
        let mut known: Vec<&str> =
            known.filter(|name| self.meanings(name).any(Global::is_constructor)).collect();
        known.sort_unstable();
        let predefined = prelude::TYPES.iter().flat_map(|(_, names)| names.iter().copied());
        let hint = match spelling::nearest(text, known.into_iter(), predefined) {
            Some(meant) => Hint::did_you_mean(meant, span),
            None => "declare it with `::=`, or start a variable's name with a small letter".into(),
        };
        Diagnostic::error(Code::UnknownConstructor, format!("unknown constructor {}", quoted(text)), span)
            .with_hint(hint)
    }

    /// `f Leaf = 0` would match nothing, and bind `Leaf` to whatever `f` gets.
    pub(super) fn check_not_constructor(&mut self, Name { text, span }: Name) {
        if is_capitalised(text) && self.meanings(text).next().is_some_and(Global::is_constructor) {
            self.report(|_| {
                let message = format!("{} is a constructor, and cannot be a variable", quoted(text));
                Diagnostic::error(Code::BadPattern, message, span)
                    .with_hint("only the alternatives of a `case` have patterns")
            });
        }
    }
}

fn field_count(name: Name, arity: usize, given: usize) -> Diagnostic {
    let plural = if arity == 1 { "" } else { "s" };
    let message = format!("{} has {arity} field{plural}, but this pattern has {given}", quoted(name.text));
    let hint =
        "write one pattern or `_` for each field, and put an inner constructor's pattern in parentheses";
    Diagnostic::error(Code::FieldCount, message, name.span).with_hint(hint)
}

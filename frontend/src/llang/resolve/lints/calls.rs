//! Warnings about a call's argument: a product of the wrong size, and an index that was meant to be part of it.

use crate::llang::names::Use;
use crate::llang::predefined;
use crate::llang::resolve::{Context, Resolver};
use crate::llang::syntax::{Expr, ExprKind, Function, Name, Pattern};
use crate::text::{count, shorten};
use crate::{Code, Diagnostic, Fix, Hint, Span};

/// The sizes of the products that all the functions of one name take. Most calls need no closer look.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Takes {
    #[default]
    NoProduct,
    Always(u32),
    Varies,
}

impl Takes {
    fn add(&mut self, size: usize) {
        let own = Takes::Always(size as u32);
        *self = if *self == Takes::NoProduct || *self == own { own } else { Takes::Varies };
    }

    pub fn may_refuse(self, size: usize) -> bool {
        self != Takes::NoProduct && self != Takes::Always(size as u32)
    }
}

impl<'a> Resolver<'a> {
    /// For the function that a `fun` or a `let` binds to a name.
    pub fn note_function(&mut self, name: Name, function: &Function) {
        if let Pattern::Group(parts @ [_, _, ..], span) = function.parameters.bare() {
            self.by_symbol[name.symbol as usize].takes.add(parts.len());
            self.parameters.insert(name.span.start, (parts.len(), span));
        }
    }

    pub fn note_predefined_functions(&mut self, context: Context) {
        for name in predefined::names() {
            if let Some(symbol) = context.symbols.find(name)
                && let Some(size @ 2..) = predefined::arity(name)
            {
                self.by_symbol[symbol as usize].takes.add(size);
            }
        }
    }

    /// For a name that is written straight before a product of `size`.
    pub(super) fn lint_call(&mut self, function: Use, size: usize, at: Span, context: Context) {
        let text = context.symbols.text(function.name.symbol);
        let answer = self.names.resolve(function);
        let is_given = context.session.is_some_and(|session| session.knows(text))
            || context.files.granted.iter().any(|it| it == text);
        let (wanted, parameters) = match answer.definitions[..] {
            [] if !is_given && let Some(wanted @ 2..) = predefined::arity(text) => (wanted, None),
            [only] if answer.is_sure || !is_given && !predefined::exists(text) => {
                let name = self.names.definitions[only as usize].name;
                let Some(&(wanted, parameters)) = self.parameters.get(&name.span.start) else { return };
                (wanted, Some(parameters))
            }
            _ => return,
        };
        if wanted != size {
            let (name, given) = (shorten(text), count(size, "part"));
            let message =
                format!("this call will fail: `{name}` takes a product of {wanted}, and this has {given}");
            let warning = Diagnostic::warning(Code::ArgumentSize, message, at);
            self.add_warning(match parameters {
                Some(parameters) => warning.with_label(parameters, "these are its parameters"),
                None => {
                    warning.with_hint_if_any(predefined::signature(text).map(|it| format!("it is `{it}`")))
                }
            });
        }
    }

    /// If an index is written close behind a name that is an argument, that name and all such indexes.
    pub(super) fn indexed_argument(&self, mut link: &'a Expr<'a>) -> Option<Span> {
        let is_close = |link: &Expr| match link.kind {
            ExprKind::Index([container, index]) => {
                container.span.end + 1 == index.span.start && !index.span.range().is_empty()
            }
            _ => false,
        };
        let ExprKind::Apply([_, argument]) = link.sides()?.0.kind else { return None };
        let name = argument.name().filter(|_| is_close(link))?;
        for next in self.links.iter().rev() {
            if !is_close(next) || next.sides()?.0.span != link.span {
                break;
            }
            link = next;
        }
        Some(name.span.to(link.span))
    }

    pub(super) fn lint_indexed_argument(&mut self, at: Span, context: Context) {
        let whole = &context.files.text()[at.range()];
        let (name, path) = whole.split_once('.').unwrap_or_default();
        let (name, path) = (shorten(name), shorten(path));
        let hint = format!("write `({name}.{path})` to pass that, or put the call in parentheses");
        let fix = Fix::new("Put the argument in parentheses", at, format!("({whole})"));
        let message = format!("`.{path}` applies to the result of the call, not to `{name}`");
        self.warn(Code::IndexedResult, message, at, Hint::fixed_by(hint, fix));
    }
}

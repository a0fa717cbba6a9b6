//! Warnings for text that runs, and most likely does not mean what its author thinks.

use super::{Context, Resolver};
use crate::ir::Compare;
use crate::llang::names::{DefinitionKind, Use};
use crate::llang::operators::Operator;
use crate::llang::syntax::{
    Block, Construct, Expr, ExprKind, If, Match, Name, Otherwise, Pattern, StatementKind,
};
use crate::llang::{habits, predefined};
use crate::text::shorten;
use crate::{Code, Diagnostic, Fix, Hint, MAX_REPORTS, Span};

/// Judging a suspect may look at every definition of its name, so only this many are.
const MAX_JUDGED: usize = 10 * MAX_REPORTS;

/// What can be judged only when the file's names are known.
pub enum Suspect<'a> {
    /// A name with a capital that is bound, and may be declared too.
    Bound(Name),
    /// A name with a capital before a product, with its size.
    Applied(Name, usize, Span),
    Construct(&'a Construct<'a>),
    /// That of a `let` or of parameters.
    Pattern(Pattern<'a>),
    Match(&'a Match<'a>, Span),
    /// A name that stands twice in one pattern.
    Repeated(Name, DefinitionKind),
    /// `f g x`, where `f` may be `print` and `g` a function; and `x`, if it is a name.
    Printed(Use, Use, Option<Name>),
    /// `f l[i]`, where `f` may be `print`; and the brackets.
    Bracketed(Use, Span),
    /// An argument that is the name which the `let` around it binds, and where the text before it ends.
    OwnArgument(Use, u32),
    /// A value that nothing takes, and the function at its left end.
    Dropped(Span, Option<Name>),
    /// The period of an index on a number, or of an empty one.
    OddIndex(Span),
}

impl<'a> Resolver<'a> {
    pub(super) fn warn(&mut self, code: Code, message: impl Into<String>, at: Span, hint: impl Into<Hint>) {
        if self.warnings.len() < MAX_REPORTS {
            self.warnings.push(Diagnostic::warning(code, message, at).with_hint(hint));
        }
    }

    #[inline]
    pub(super) fn lint_link(&mut self, link: &Expr<'a>) {
        let used = |name| Use { name, scope: self.scope };
        match link.kind {
            ExprKind::Apply([function, argument]) => {
                if let (Some(name), ExprKind::Product(parts)) = (function.name(), argument.kind)
                    && self.by_symbol[name.symbol as usize].is_capitalised
                {
                    self.suspects.push(Suspect::Applied(name, parts.len(), argument.span));
                }
                if let Some(name) = argument.name().filter(|name| Some(name.symbol) == self.binding) {
                    self.suspects.push(Suspect::OwnArgument(used(name), function.span.end));
                }
                if let (ExprKind::Apply([print, printed]), ExprKind::List([_])) =
                    (function.kind, argument.kind)
                    && let Some(print) = print.name().filter(|_| printed.span.end == argument.span.start)
                {
                    self.suspects.push(Suspect::Bracketed(used(print), argument.span));
                }
                if let ExprKind::Apply([before, printed]) = function.kind
                    && let last = if let ExprKind::Apply([_, last]) = before.kind { last } else { before }
                    && let (Some(print), Some(printed)) = (last.name(), printed.name())
                {
                    self.suspects.push(Suspect::Printed(used(print), used(printed), argument.name()));
                }
            }
            // `1..5` is read as `1.` and the index `5`, and `n..5` as `n`, an empty index, which is 0, and 5.
            ExprKind::Index([container, index])
                if matches!(container.kind, ExprKind::Number(_)) || index.span.range().is_empty() =>
            {
                self.suspects
                    .push(Suspect::OddIndex(Span { start: container.span.end, end: index.span.start }));
            }
            ExprKind::Binary(outer) => {
                let is_equality = |compare| matches!(compare, Compare::Eq | Compare::Ne);
                if let (Operator::Compare(second), ExprKind::Binary(inner)) =
                    (outer.operator, outer.left.kind)
                    && let Operator::Compare(first) = inner.operator
                    && is_equality(first) == is_equality(second)
                {
                    let message = "this compares the 1 or 0 that the comparison before it gives";
                    self.warn(
                        Code::ChainedComparison,
                        message,
                        outer.operator_span,
                        "join two comparisons with `&&`, as in `0 < x && x < 3`",
                    );
                }
            }
            _ => {}
        }
    }

    /// For a statement that is not the last of its block.
    pub(super) fn lint_dropped(&mut self, expr: &Expr<'a>) {
        match expr.bare().kind {
            ExprKind::Binary(binary)
                if matches!(binary.operator, Operator::And | Operator::Or | Operator::Declared(_)) => {}
            ExprKind::Binary(_) | ExprKind::Sign(..) | ExprKind::Function(_) => {
                let head = std::iter::successors(Some(expr), |expr| Some(expr.sides()?.0)).last();
                self.suspects.push(Suspect::Dropped(expr.span, head.and_then(Expr::name)));
            }
            ExprKind::If(choice) => self.lint_dropped_branches(choice),
            ExprKind::Switch(arms) => arms.iter().for_each(|arm| self.lint_dropped_block(arm.body)),
            ExprKind::Match(matching) => {
                matching.arms.iter().for_each(|arm| self.lint_dropped_block(arm.body))
            }
            ExprKind::Block(block) => self.lint_dropped_block(block),
            _ => {}
        }
    }

    fn lint_dropped_branches(&mut self, choice: &If<'a>) {
        self.lint_dropped_block(choice.then);
        match choice.otherwise {
            Otherwise::None => {}
            Otherwise::Block(block) => self.lint_dropped_block(block),
            Otherwise::If(next, _) => self.lint_dropped_branches(next),
        }
    }

    fn lint_dropped_block(&mut self, block: &Block<'a>) {
        if let Some(StatementKind::Expr(last)) = block.statements.last().map(|last| &last.kind) {
            self.lint_dropped(last);
        }
    }

    pub(super) fn check_suspects(&mut self, context: Context) {
        let (text, source) = (|name: Name| context.symbols.text(name.symbol), context.files.text());
        let mut judged = 0..MAX_JUDGED;
        for suspect in std::mem::take(&mut self.suspects) {
            match suspect {
                Suspect::Bound(name) => self.check_not_declared(name, context),
                Suspect::Applied(name, size, at) => self.check_argument(name, size, at, context),
                Suspect::Construct(construct) => self.check_construct(construct, context),
                Suspect::Pattern(pattern) => _ = self.check_pattern(pattern, false, context),
                Suspect::Match(matching, span) => self.check_match(matching, span, context),
                Suspect::Repeated(name, kind) if text(name) != "_" => {
                    self.report(|_| repeated(text(name), name.span, kind))
                }
                Suspect::Printed(print, printed, next)
                    if text(print.name) == "print"
                        && next.is_none_or(|next| text(next) != "print")
                        && judged.next().is_some()
                        && self.is_undefined(print, context)
                        && self.is_function(printed, context) =>
                {
                    let name = shorten(text(printed.name));
                    let hint = format!("application goes from the left; write `print ({name} ...)`");
                    self.warn(
                        Code::PrintedFunction,
                        format!("this prints the function `{name}`, and does not call it"),
                        printed.name.span,
                        hint,
                    );
                }
                Suspect::Bracketed(print, at)
                    if text(print.name) == "print"
                        && judged.next().is_some()
                        && self.is_undefined(print, context) =>
                {
                    self.warn(
                        Code::ListAsIndex,
                        "this is a list, not an index",
                        at,
                        "an element is read with a period: `print (l.0)`",
                    );
                }
                Suspect::OwnArgument(argument @ Use { name, .. }, previous_end)
                    if source[previous_end as usize..name.span.start as usize].contains('\n')
                        && !predefined::exists(text(name))
                        && !context.files.granted.iter().any(|it| it == text(name))
                        && judged.next().is_some()
                        && self.is_undefined(argument, context) =>
                {
                    let message =
                        format!("this `{}` is still part of the `let` that binds it", shorten(text(name)));
                    let hint = Hint::fixed_by(
                        "end the `let` before this line with `;`",
                        Fix::insert(previous_end, ";"),
                    );
                    self.warn(Code::UnendedLet, message, name.span, hint);
                }
                // `print a + b` fails when it runs, with a better hint.
                Suspect::Dropped(at, head) if head.is_none_or(|head| text(head) != "print") => {
                    let hint = "bind it with `let`, or show it with `print (...)`";
                    self.warn(Code::DroppedValue, "this value is computed and then dropped", at, hint);
                }
                Suspect::OddIndex(at)
                    if source[..at.end as usize].ends_with("..")
                        || source[at.start as usize..].starts_with("..") =>
                {
                    self.warn(Code::IndexAsRange, "this is an index, not a range", at, habits::RANGE);
                }
                _ => {}
            }
        }
    }

    /// Whether the program itself can have given the use no value.
    fn is_undefined(&self, mention: Use, context: Context) -> bool {
        let text = context.symbols.text(mention.name.symbol);
        self.names.resolve(mention).definitions.is_empty()
            && !context.session.is_some_and(|it| it.knows(text))
    }

    fn is_function(&self, mention: Use, context: Context) -> bool {
        if self.is_undefined(mention, context) {
            return predefined::function(context.symbols.text(mention.name.symbol)).is_some();
        }
        let kind = |&id| self.names.definitions[id as usize].kind;
        let answer = self.names.resolve(mention).definitions;
        !answer.is_empty()
            && answer.iter().map(kind).all(|it| matches!(it, DefinitionKind::Fun | DefinitionKind::OwnName))
    }
}

fn repeated(name: &str, at: Span, kind: DefinitionKind) -> Diagnostic {
    let what = if kind == DefinitionKind::Parameter { "parameter" } else { "name" };
    Diagnostic::error(Code::Duplicate, format!("the {what} `{}` appears twice", shorten(name)), at)
        .with_hint("rename one of them, or write `_` for a value that is not needed")
}

//! Warnings for text that runs, and most likely does not mean what its author thinks.

mod calls;

pub use calls::Takes;

use super::{Context, Resolver};
use crate::ir::Compare;
use crate::llang::names::{DefinitionKind, ScopeId, Use};
use crate::llang::operators::Operator;
use crate::llang::syntax::{
    Block, Construct, Expr, ExprKind, If, Match, Name, Otherwise, Pattern, StatementKind, Tree,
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
    /// A name before a product, with its size.
    Applied(Use, u32, Span),
    /// `x.i` in `f x.i`.
    IndexedArgument(Span),
    /// What a `let` binds in an arm's scope, if the rest of the arm does not mention it; and the scope around the arm.
    Unread(Use),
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
        self.add_warning(Diagnostic::warning(code, message, at).with_hint(hint));
    }

    fn add_warning(&mut self, warning: Diagnostic) {
        if self.warnings.len() < MAX_REPORTS {
            self.warnings.push(warning);
        }
    }

    #[inline]
    pub(super) fn lint_link(&mut self, link: &'a Expr<'a>) {
        let used = |name| Use { name, scope: self.scope };
        match link.kind {
            ExprKind::Apply([function, argument]) => {
                if let (Some(name), ExprKind::Product(parts)) = (function.name(), argument.kind) {
                    self.suspects.push(Suspect::Applied(used(name), parts.len() as u32, argument.span));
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
            ExprKind::Index(_) => {
                let argument = self.indexed_argument(link);
                self.suspects.extend(argument.map(Suspect::IndexedArgument));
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

    /// For the scope of an arm, just after its walk.
    pub(super) fn lint_arm(&mut self, arm: ScopeId) {
        for variable in self.names.variables(arm) {
            let last = &self.names.definitions[variable.last as usize];
            let mut history = self.names.history(arm, variable.symbol);
            if self.by_symbol[variable.symbol as usize].last_use < last.from
                && history.all(|(_, it)| it.kind == DefinitionKind::Let)
            {
                self.suspects.push(Suspect::Unread(Use { name: last.name, scope: self.scope }));
            }
        }
    }

    fn lint_unread(&mut self, bound: Use, context: Context) {
        let (text, outer) = (context.symbols.text(bound.name.symbol), self.names.resolve(bound));
        if !outer.is_sure && !context.session.is_some_and(|session| session.knows(text)) {
            return;
        }
        let name = shorten(text);
        let warning = Diagnostic::warning(Code::UnusedUpdate, format!("this new `{name}` ends with its arm, and is never used"), bound.name.span)
            .with_hint(format!("an arm with a pattern cannot change an outer name; give the value as its result: `let {name} = switch ... end;`"));
        let hidden =
            outer.definitions.iter().take(1).map(|&id| self.names.definitions[id as usize].name.span);
        let warning =
            hidden.fold(warning, |it, at| it.with_label(at, format!("this `{name}` keeps its value")));
        self.add_warning(warning);
    }

    pub(super) fn lint_comments(&mut self, tree: &Tree, context: Context) {
        let statements = tree.body.statements;
        for &comment in &tree.comments {
            if habits::is_division(context.files.text(), comment.start as usize) {
                let before = &statements[..statements.partition_point(|it| it.span().start < comment.start)];
                if !before.last().is_some_and(|it| matches!(it.kind, StatementKind::Type(_))) {
                    self.warn(
                        Code::CommentAsDivision,
                        "this is a comment, not a division",
                        comment,
                        habits::DIVISION,
                    );
                }
            }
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
        let (mut judged, mut calls) = (0..MAX_JUDGED, 0..MAX_JUDGED);
        for suspect in std::mem::take(&mut self.suspects) {
            match suspect {
                Suspect::Bound(name) => self.check_not_declared(name, context),
                Suspect::Applied(function, size, at) => {
                    let (sighting, size) = (self.by_symbol[function.name.symbol as usize], size as usize);
                    if sighting.is_capitalised {
                        self.check_argument(function.name, size, at, context);
                    }
                    if sighting.takes.may_refuse(size) && calls.next().is_some() {
                        self.lint_call(function, size, at, context);
                    }
                }
                Suspect::IndexedArgument(at) if judged.next().is_some() => {
                    self.lint_indexed_argument(at, context)
                }
                Suspect::Unread(bound)
                    if !predefined::is_hidden(text(bound.name)) && judged.next().is_some() =>
                {
                    self.lint_unread(bound, context)
                }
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

//! The errors in patterns, and the warnings about the arms of a `switch` with a subject.

use super::{Context, Resolver};
use crate::ir::Constructors;
use crate::llang::data::{Converter, is_capitalised};
use crate::llang::syntax::{Match, MatchArm, Name, Pattern, Symbol};
use crate::patterns::{self, Example, Literal};
use crate::text::{self, count, shorten};
use crate::{Code, Diagnostic, Fix, Hint, Span};
use rustc_hash::FxHashSet;

/// An example with more fields than this, all of which may be anything, is written `Rect _`.
const FEW_FIELDS: usize = 6;

impl Resolver<'_> {
    /// Finds a pattern's constructors, and gives whether they have the fields that it asks for.
    pub(super) fn check_pattern(&mut self, pattern: Pattern, is_arm: bool, context: Context) -> bool {
        let mut fits = match pattern {
            Pattern::Name(name) if is_arm && is_capitalised(context.symbols.text(name.symbol)) => {
                self.check_constructor(name, None, context)
            }
            Pattern::Constructor(&(name, argument)) => {
                if !is_arm {
                    self.lint_constructor_names(argument, context);
                }
                self.check_constructor(name, Some(argument.bare()), context)
            }
            Pattern::Join(join)
                if is_arm && is_capitalised(&context.files.text()[join.rest.bare().span().range()]) =>
            {
                let message = "the rest of a list or a string needs a name that starts with a small letter";
                self.report(|_| Diagnostic::error(Code::BadPattern, message, join.rest.span()));
                return false;
            }
            _ => true,
        };
        pattern.parts().for_each(|part| fits &= self.check_pattern(part, is_arm, context));
        fits
    }

    fn check_constructor(&mut self, name: Name, argument: Option<Pattern>, context: Context) -> bool {
        let Some(tag) = self.require_constructor(name, context) else { return false };
        let given = match (self.names.data.fields_of(tag).len(), argument) {
            (1.., Some(Pattern::Fields(given, _))) => {
                return self.check_fields(tag, given.iter().map(|(field, _)| *field), context);
            }
            (0, None) | (1, Some(_)) => return true,
            (2.., Some(Pattern::Name(name))) if context.symbols.text(name.symbol) == "_" => return true,
            (fields @ 2.., Some(Pattern::Group(parts, _))) if parts.len() == fields => return true,
            (_, None) => "none".into(),
            (2.., Some(Pattern::Group(parts, _))) => count(parts.len(), "part"),
            (_, Some(_)) => "one".into(),
        };
        let at = argument.map_or(name.span, |argument| name.span.to(argument.span()));
        self.report(|this| this.wrong_count(tag, &format!("this pattern has {given}"), at));
        false
    }

    /// For the argument of a constructor in a `let` or a parameter. One of an inner constructor comes in its turn.
    fn lint_constructor_names(&mut self, pattern: Pattern, context: Context) {
        match pattern {
            Pattern::Name(name) if matches!(self.constructor(name.symbol, context), Ok(Some(_))) => {
                let message = format!(
                    "this `{}` is a new variable, and matches anything",
                    shorten(context.symbols.text(name.symbol))
                );
                let hint = "only a `switch` tests for a constructor that is named alone";
                self.warn(Code::ConstructorAsVariable, message, name.span, hint);
            }
            Pattern::Constructor(_) => {}
            _ => pattern.parts().for_each(|part| self.lint_constructor_names(part, context)),
        }
    }

    pub(super) fn check_match(&mut self, matching: &Match, span: Span, context: Context) {
        let mut fits = true;
        for arm in matching.arms {
            arm.patterns.iter().for_each(|pattern| fits &= self.check_pattern(*pattern, true, context));
            self.check_alternatives(arm.patterns, context);
        }
        if fits {
            self.check_coverage(matching, span, context);
        }
    }

    /// The first pattern's names have been defined, and the others must bind the same.
    fn check_alternatives(&mut self, patterns: &[Pattern], context: Context) {
        let variables = |this: &Self, pattern: Pattern| {
            let mut names = Vec::new();
            pattern.names(&mut |name| names.extend(Some(name).filter(|name| this.binds_in_arm(name.symbol))));
            names
        };
        let [first, others @ ..] = patterns else { return };
        let wanted = if others.is_empty() { Vec::new() } else { variables(self, *first) };
        let symbols: FxHashSet<Symbol> = wanted.iter().map(|name| name.symbol).collect();
        for other in others {
            let (own, mut seen) = (variables(self, *other), FxHashSet::default());
            let text = |name: &Name| shorten(context.symbols.text(name.symbol));
            let (code, message, at) = if let Some(name) = own.iter().find(|name| !seen.insert(name.symbol)) {
                (Code::Duplicate, format!("the name `{}` appears twice", text(name)), name.span)
            } else if let Some(name) = own.iter().find(|name| !symbols.contains(&name.symbol)) {
                (
                    Code::BadPattern,
                    format!("the arm's first pattern does not bind `{}`", text(name)),
                    name.span,
                )
            } else if let Some(name) = wanted.iter().find(|name| !seen.contains(&name.symbol)) {
                (Code::BadPattern, format!("this pattern does not bind `{}`", text(name)), other.span())
            } else {
                continue;
            };
            let hint = "the patterns of one arm bind the same names, once each; `_` binds none";
            return self.report(|_| Diagnostic::error(code, message, at).with_hint(hint));
        }
    }

    fn check_coverage(&mut self, matching: &Match, span: Span, context: Context) {
        let (data, text) = (&self.names.data, |symbol| context.symbols.text(symbol));
        let mut converter =
            Converter { data, text: &text, is_arm: true, variable: &mut |_| patterns::Pattern::Any };
        let convert = |arm: &MatchArm| patterns::Arm {
            patterns: arm.patterns.iter().map(|pattern| converter.pattern(*pattern)).collect(),
            has_guard: arm.guard.is_some(),
        };
        let coverage = patterns::check(&Vec::from_iter(matching.arms.iter().map(convert)), &data.types.table);
        let examples: Vec<String> =
            coverage.missing.iter().map(|example| written(example, &data.types.table)).collect();
        let head = matching.head(span);
        if let Some(first) = examples.first() {
            let others = match examples.len() {
                1 => "add an arm for it",
                _ => "add arms for it and the others",
            };
            let has_guard = matching.arms.iter().any(|arm| arm.guard.is_some());
            let guards = if has_guard { "an arm with a guard does not count; " } else { "" };
            let hint = Hint::fixed_by(
                format!("{guards}{others}, or end with `| _ -> {{ ... }}`"),
                arms_for(&examples, matching, span, context),
            );
            self.warn(Code::MissingArm, format!("no arm matches `{}`", text::cut(first, 120)), head, hint);
        }
        if coverage.gave_up {
            let message = "this `switch` has too many cases to check for missing arms";
            self.warn(
                Code::UncheckedArms,
                message,
                head,
                "it runs as it is written; smaller ones would be checked",
            );
        }
        let unguarded = matching.arms.iter().enumerate().filter(|(_, arm)| arm.guard.is_none());
        let variable = unguarded
            .filter_map(|(index, arm)| Some((index, arm.patterns[0].bare().name()?)))
            .find(|(_, name)| self.binds_in_arm(name.symbol));
        for arm in coverage.unreached {
            let hint = match variable.filter(|&(index, _)| index < arm) {
                Some((_, name)) => {
                    format!(
                        "`{}` has no capital, so it is a new variable, and matches anything",
                        shorten(context.symbols.text(name.symbol))
                    )
                }
                None => "the arms before it match all that it would".into(),
            };
            self.warn(
                Code::UnreachableArm,
                "this arm is never reached",
                matching.arms[arm].patterns_span(),
                hint,
            );
        }
    }
}

/// Adds an arm for each example, on a line of its own if the `end` has one.
fn arms_for(examples: &[String], matching: &Match, span: Span, context: Context) -> Fix {
    let (source, last) = (context.files.text(), &matching.arms[matching.arms.len() - 1]);
    let after = last.body.span.end as usize;
    let (at, gap) = match source[after..span.end as usize].find(['\r', '\n']) {
        Some(rest) => {
            let line =
                context.files.line_at(last.patterns_span().start as usize).map_or("", |line| line.text);
            let line_end = if source[after + rest..].starts_with("\r\n") { "\r\n" } else { "\n" };
            (after + rest, format!("{line_end}{}", &line[..line.len() - line.trim_start().len()]))
        }
        None => (after, " ".into()),
    };
    let arms = examples.iter().map(|example| format!("{gap}| {example} -> {{ fail \"not handled yet\" }}"));
    Fix::new("Add the missing arms", Span::new(at, at), arms.collect::<String>())
}

fn written(example: &Example, table: &Constructors) -> String {
    let mut text = String::new();
    write(example, table, &mut text);
    text
}

fn write(example: &Example, table: &Constructors, out: &mut String) {
    let all = |parts: &[Example], [open, separator, close]: [&str; 3], out: &mut String| {
        out.push_str(open);
        for (index, part) in parts.iter().enumerate() {
            out.push_str(if index > 0 { separator } else { "" });
            write(part, table, out);
        }
        out.push_str(close);
    };
    match example {
        Example::Literal(Literal::Number(bits)) if f64::from_bits(*bits).is_finite() => {
            out.push_str(format!("{:?}", f64::from_bits(*bits)).trim_end_matches(".0"))
        }
        Example::Literal(Literal::Text(text)) => out.push_str(&format!("{text:?}").replace("\\0", "\\u{0}")),
        Example::Any | Example::Literal(_) => out.push('_'),
        Example::List { elements, may_be_longer } => {
            all(elements, ["[", "; ", if *may_be_longer { "] @ _" } else { "]" }], out)
        }
        Example::Constructor(tag, fields) => {
            let Some(constructor) = table.get(*tag) else { return all(fields, ["(", ", ", ")"], out) };
            out.push_str(&constructor.name);
            match &fields[..] {
                [] => {}
                [Example::Constructor(0, _)] => all(fields, [" ", "", ""], out),
                many if (many.len() == 1 || many.len() > FEW_FIELDS)
                    && many.iter().all(|it| *it == Example::Any) =>
                {
                    out.push_str(" _")
                }
                _ => all(fields, [" (", ", ", ")"], out),
            }
        }
    }
}

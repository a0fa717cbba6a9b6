//! The warnings for a `case` of patterns: values that it leaves out, and alternatives that it never reaches.

use super::Resolver;
use crate::core::hints::quoted;
use crate::core::prelude;
use crate::core::syntax::{self, Alternative, Expr, Form, Head};
use crate::diagnostic::Edit;
use crate::ir::Constructors;
use crate::patterns::{self, Arm, Example, Literal, Pattern};
use crate::{Code, Diagnostic, Fix, Hint, MAX_REPORTS, SourceMap, Span};

impl Resolver<'_> {
    /// The declared types, and then the prelude's under tags of their own.
    fn all_types(&mut self) -> &Constructors {
        self.with_prelude.get_or_insert_with(|| {
            let mut table = self.table.cloned().unwrap_or_default();
            let fields =
                |name| vec![String::new(); prelude::constructor(name).map_or(0, |(_, arity)| arity as usize)];
            for (name, constructors) in prelude::TYPES {
                table.declare(name, constructors.iter().map(|&name| (name.into(), fields(name))));
            }
            table
        })
    }

    /// For a constructor of the prelude.
    pub(super) fn distinct_tag(&mut self, name: &str) -> u32 {
        self.all_types().iter().rfind(|(_, constructor)| constructor.name == name).map_or(0, |(tag, _)| tag)
    }

    /// A row is missing where its pattern has an error.
    pub(super) fn check_coverage(
        &mut self,
        rows: Vec<Option<Pattern>>,
        alternatives: &[Alternative],
        header: Span,
    ) {
        let arms = rows.into_iter().map(|row| Some(Arm { patterns: vec![row?], has_guard: false }));
        let is_wanted = header.start >= self.first_new && self.warnings.len() < MAX_REPORTS;
        let Some(arms) = arms.collect::<Option<Vec<Arm>>>().filter(|_| is_wanted) else { return };
        let types = self.all_types();
        let coverage = patterns::check(&arms, types);
        let written = |example| {
            let mut text = String::new();
            write_example(example, types, false, &mut text);
            text
        };
        let examples: Vec<String> = coverage.missing.iter().map(written).collect();
        if let Some(first) = examples.first() {
            let fix =
                self.files.and_then(|(files, _)| alternatives_for(&examples, alternatives.last()?, files));
            let hint = Hint { text: "add one for it, or `_ -> ...` for all that are left".into(), fix };
            let message = format!("no alternative matches {}", quoted(first));
            self.warnings.push(Diagnostic::warning(Code::MissingArm, message, header).with_hint(hint));
        }
        if coverage.gave_up {
            let message = "this `case` is too intricate to check for missing alternatives";
            let hint = "it runs as it is written; smaller ones would be checked";
            self.warnings.push(Diagnostic::warning(Code::UncheckedArms, message, header).with_hint(hint));
        }
        let unreached = coverage.unreached.iter().take(MAX_REPORTS);
        self.warnings.extend(unreached.map(|&index| unreached_alternative(alternatives, index)));
    }
}

/// Adds an alternative for each example, on a line of its own if the last one has that.
fn alternatives_for(examples: &[String], last: &Alternative, files: &SourceMap) -> Option<Fix> {
    let (source, body) = (files.text(), last.body.span);
    let before = &source
        [files[files.file_at(body.start as usize)?].span().start as usize..last.head_span.start as usize];
    let above = before.trim_end_matches([' ', '\t']);
    let gap = match ["\r\n", "\n", "\r"].into_iter().find(|line_end| above.ends_with(line_end)) {
        Some(line_end) => [line_end, &before[above.len()..]].concat(),
        None => " ".into(),
    };
    let added: String = examples.iter().map(|example| format!(" ;{gap}{example} -> abort")).collect();
    let at = |offset| Span { start: offset, end: offset };
    let edits = match ends_in_case(&last.body) {
        // That one would take them.
        true => vec![
            Edit { span: at(body.start), text: "(".into() },
            Edit { span: at(body.end), text: format!("){added}") },
        ],
        false => vec![Edit { span: at(body.end), text: added }],
    };
    Some(Fix { title: "Add the missing alternatives".into(), edits })
}

fn ends_in_case(mut expr: &Expr) -> bool {
    loop {
        expr = match &expr.form {
            Form::Case(..) => return true,
            Form::Let { body, .. } | Form::Lambda(_, body) => body,
            Form::And(both, _) | Form::Or(both, _) => &both[1],
            Form::Chain(_, links) if let Some((.., last)) = links.last() => last,
            Form::Apply(_, arguments) if let Some(last) = arguments.last() => last,
            _ => return false,
        };
    }
}

fn write_example(example: &Example, types: &Constructors, is_field: bool, text: &mut String) {
    match example {
        Example::Literal(Literal::Integer(number)) => *text += &number.to_string(),
        Example::Constructor(tag, fields) => {
            let (open, close) = if is_field && !fields.is_empty() { ("(", ")") } else { ("", "") };
            text.extend([open, &types.core_name(*tag, fields.len())]);
            for field in fields {
                text.push(' ');
                write_example(field, types, true, text);
            }
            *text += close;
        }
        _ => text.push('_'),
    }
}

fn unreached_alternative(alternatives: &[Alternative], index: usize) -> Diagnostic {
    let variable = alternatives[..index].iter().find_map(|earlier| match earlier.head {
        Head::Pattern(syntax::Pattern::Variable(name)) if name.text != "_" => Some(name.text),
        _ => None,
    });
    let hint = variable.map_or("those before it match all that it does".into(), |name| {
        format!("{} has no capital, so it is a variable, and matches anything", quoted(name))
    });
    Diagnostic::warning(
        Code::UnreachableArm,
        "this alternative is never reached",
        alternatives[index].head_span,
    )
    .with_hint(hint)
}

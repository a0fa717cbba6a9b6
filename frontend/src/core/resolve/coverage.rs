//! The warnings for a `case` of patterns: values that it leaves out, and alternatives that it never reaches.

use super::Resolver;
use crate::core::hints::quoted;
use crate::core::prelude;
use crate::core::syntax::{self, Alternative, Head};
use crate::ir::Constructors;
use crate::patterns::{self, Arm, Example, Literal, Pattern};
use crate::{Code, Diagnostic, MAX_REPORTS, Span};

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
        let missing = coverage.missing.first().map(|example| {
            let mut text = String::new();
            write_example(example, types, false, &mut text);
            Diagnostic::warning(Code::MissingArm, format!("no alternative matches {}", quoted(&text)), header)
                .with_hint("add one for it, or `_ -> ...` for all that are left")
        });
        self.warnings.extend(missing);
        if coverage.gave_up {
            let message = "this `case` is too intricate to check for missing alternatives";
            let hint = "it runs as it is written; smaller ones would be checked";
            self.warnings.push(Diagnostic::warning(Code::UncheckedArms, message, header).with_hint(hint));
        }
        let unreached = coverage.unreached.iter().take(MAX_REPORTS);
        self.warnings.extend(unreached.map(|&index| unreached_alternative(alternatives, index)));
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

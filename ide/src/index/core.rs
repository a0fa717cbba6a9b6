//! Core's names, with the definitions that the tree has for them.

use super::{Definition, DefinitionKind, Facts};
use llc_frontend::core::syntax::{self, Expr, Form, Head, Name};
use llc_frontend::core::{self, Analysis};
use llc_frontend::{SourceMap, Span};

pub(super) fn facts(files: &SourceMap) -> Facts {
    let Analysis { units, names, is_broken, errors, warnings } = core::analyse(files);
    let mut facts = Facts { diagnostics: [errors, warnings].concat(), is_broken, ..Facts::default() };
    for definition in units.iter().flat_map(|unit| &unit.definitions) {
        add_definition(&mut facts, definition, true);
    }
    for declaration in units.iter().flat_map(|unit| &unit.declarations) {
        let name = declaration.name.span;
        facts.definitions.push(Definition::declared(name, DefinitionKind::Type, declaration.span, None));
        for syntax::Constructor { name: Name { span, .. }, fields } in &declaration.constructors {
            let whole = span.to(*fields.last().unwrap_or(span));
            facts.definitions.push(Definition::declared(
                *span,
                DefinitionKind::Constructor,
                whole,
                Some(name),
            ));
        }
    }
    facts.definitions.sort_by_key(|definition| definition.name.start);
    for binding in &names.bindings {
        if let Some(id) = facts.find(binding.name) {
            facts.definitions[id].scope = binding.scope;
        }
    }
    for mention in &names.uses {
        let meaning = mention.definition.and_then(|name| facts.find(name));
        facts.add_use(mention.name, meaning.is_some(), meaning);
    }
    facts
}

fn add_definition(facts: &mut Facts, definition: &syntax::Definition, is_top_level: bool) {
    let syntax::Definition { name, parameters, body, span } = definition;
    let (kind, header) = match parameters.last() {
        Some(last) => (DefinitionKind::Function, name.span.to(last.span)),
        None => (DefinitionKind::Variable, *span),
    };
    facts.definitions.push(Definition { is_top_level, ..Definition::new(name.span, kind, *span, header) });
    add_parameters(facts, parameters, name.span);
    walk(facts, body);
}

/// `start` is what stands before them.
fn add_parameters(facts: &mut Facts, names: &[Name], start: Span) {
    let header = start.to(names.last().map_or(start, |last| last.span));
    let parameter = |name: &Name| Definition::new(name.span, DefinitionKind::Parameter, header, header);
    facts.definitions.extend(names.iter().map(parameter));
}

fn walk(facts: &mut Facts, expr: &Expr) {
    match &expr.form {
        Form::Name(_) | Form::Number(_) | Form::Pack { .. } | Form::Broken => {}
        Form::Parentheses(inner) => walk(facts, inner),
        Form::Apply(head, arguments) => [&**head].into_iter().chain(arguments).for_each(|it| walk(facts, it)),
        Form::Chain(first, links) => {
            walk(facts, first);
            links.iter().for_each(|(.., operand)| walk(facts, operand));
        }
        Form::And(both, _) | Form::Or(both, _) => both.iter().for_each(|side| walk(facts, side)),
        Form::Let { definitions, body, .. } => {
            definitions.iter().for_each(|definition| add_definition(facts, definition, false));
            walk(facts, body);
        }
        Form::Case(scrutinee, alternatives, _) => {
            walk(facts, scrutinee);
            for alternative in alternatives {
                let at = alternative.head_span;
                let matched = |name: &Name| Definition::new(name.span, DefinitionKind::Matched, at, at);
                match &alternative.head {
                    Head::Tag(_, binders) => add_parameters(facts, binders, at),
                    pattern => facts.definitions.extend(pattern.binders().iter().map(matched)),
                }
                walk(facts, &alternative.body);
            }
        }
        Form::Lambda(parameters, body) => {
            add_parameters(facts, parameters, expr.span);
            walk(facts, body);
        }
    }
}

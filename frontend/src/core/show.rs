//! Tokens and syntax as text, for `--emit`.

use super::lexer::{self, Kind, Lexer};
use super::syntax::{Definition, Expr, Form, Head, Name, Pattern, Unit};
use crate::source::ROOT;
use crate::{Diagnostic, SourceMap};

/// Past this depth a line states its depth instead, which keeps the text linear in the source.
const MAX_INDENT: usize = 40;

/// One token a line, after its line, column and kind.
pub fn tokens(files: &SourceMap) -> Result<String, Diagnostic> {
    let mut tokens = Vec::new();
    for token in Lexer::new(files.text(), files[ROOT].span().range()) {
        let kind = match token.kind {
            Kind::Invalid => return Err(lexer::invalid(files.text(), token.span)),
            Kind::Name => "name",
            Kind::Number => "number",
            Kind::Str => "string",
            Kind::Let | Kind::Letrec | Kind::In | Kind::Case | Kind::Of | Kind::Pack => "keyword",
            Kind::Or | Kind::And | Kind::Compare(_) | Kind::Arith(_) => "operator",
            _ => "symbol",
        };
        tokens.push((token.span, kind));
    }
    Ok(files.token_listing(&tokens, [8, 9]))
}

/// One node a line, with its children indented below it.
pub fn tree(unit: &Unit) -> String {
    let mut tree = Tree::default();
    unit.imports.iter().for_each(|import| tree.line(0, &format!("import {:?}", import.path), &[]));
    for declaration in &unit.declarations {
        tree.line(0, "type", &[declaration.name]);
        for constructor in &declaration.constructors {
            tree.line(1, &format!("{}{}", constructor.name.text, " _".repeat(constructor.fields.len())), &[]);
        }
    }
    unit.definitions.iter().for_each(|definition| tree.definition(definition, 0));
    unit.expression.iter().for_each(|expression| tree.expr(expression, 0));
    tree.text
}

fn pattern_text(pattern: &Pattern) -> String {
    fn write(pattern: &Pattern, is_field: bool, text: &mut String) {
        match pattern {
            Pattern::Variable(name) => *text += name.text,
            Pattern::Number(value) => *text += &value.to_string(),
            Pattern::Constructor(name, fields) => {
                let (open, close) = if is_field && !fields.is_empty() { ("(", ")") } else { ("", "") };
                text.extend([open, name.text]);
                for field in fields {
                    text.push(' ');
                    write(field, true, text);
                }
                *text += close;
            }
        }
    }
    let mut text = String::new();
    write(pattern, false, &mut text);
    text
}

#[derive(Default)]
struct Tree {
    text: String,
}

impl Tree {
    fn line(&mut self, depth: usize, label: &str, names: &[Name]) {
        self.text += &"  ".repeat(depth.min(MAX_INDENT));
        if depth > MAX_INDENT {
            self.text += &format!("[{depth}] ");
        }
        self.text += label;
        self.text.extend(names.iter().flat_map(|name| [" ", name.text]));
        self.text.push('\n');
    }

    fn node<'e>(
        &mut self,
        depth: usize,
        label: &str,
        names: &[Name],
        children: impl IntoIterator<Item = &'e Expr<'e>>,
    ) {
        self.line(depth, label, names);
        children.into_iter().for_each(|child| self.expr(child, depth + 1));
    }

    fn definition(&mut self, definition: &Definition, depth: usize) {
        self.node(
            depth,
            &format!("define {}", definition.name.text),
            &definition.parameters,
            [&definition.body],
        );
    }

    fn expr(&mut self, expr: &Expr, depth: usize) {
        match &expr.form {
            Form::Name(name) => self.line(depth, name, &[]),
            Form::Number(value) => self.line(depth, &value.to_string(), &[]),
            Form::Pack { tag, arity } => self.line(depth, &format!("Pack{{{tag},{arity}}}"), &[]),
            Form::Parentheses(_) => self.expr(expr.bare(), depth),
            Form::Broken => self.line(depth, "error", &[]),
            Form::Apply(head, arguments) => {
                self.node(depth, "apply", &[], [&**head].into_iter().chain(arguments))
            }
            Form::Chain(first, links) => {
                let operators: Vec<_> = links.iter().map(|link| link.0.symbol()).collect();
                let operands = [&**first].into_iter().chain(links.iter().map(|link| &link.2));
                self.node(depth, &operators.join(" "), &[], operands);
            }
            Form::And(both, _) => self.node(depth, "&", &[], &**both),
            Form::Or(both, _) => self.node(depth, "|", &[], &**both),
            Form::Let { recursive, definitions, body } => {
                self.line(depth, if *recursive { "letrec" } else { "let" }, &[]);
                definitions.iter().for_each(|definition| self.definition(definition, depth + 1));
                self.node(depth + 1, "in", &[], [&**body]);
            }
            Form::Case(scrutinee, alternatives, _) => {
                self.node(depth, "case", &[], [&**scrutinee]);
                for alternative in alternatives {
                    let (label, binders) = match &alternative.head {
                        Head::Tag(tag, binders) => (format!("<{tag}>"), &binders[..]),
                        Head::Pattern(pattern) => (pattern_text(pattern), &[][..]),
                    };
                    self.node(depth + 1, &label, binders, [&alternative.body]);
                }
            }
            Form::Lambda(parameters, body) => self.node(depth, "lambda", parameters, [&**body]),
        }
    }
}

//! Tokens and syntax as text, for `--emit`.

use super::lexer::{Kind, Token};
use super::syntax::{Definition, Expr, Form, Name, Unit};

/// Past this depth a line states its depth instead, which keeps the text linear in the source.
const MAX_INDENT: usize = 40;

/// One token a line, after its line, column and kind.
pub fn tokens(source: &str, tokens: &[Token]) -> String {
    let mut text = String::new();
    let (mut line, mut column, mut at) = (1, 1, 0);
    for token in tokens {
        let kind = match token.kind {
            Kind::End => break,
            Kind::Name => "name",
            Kind::Number => "number",
            Kind::Let | Kind::Letrec | Kind::In | Kind::Case | Kind::Of | Kind::Pack => "keyword",
            Kind::Or | Kind::And | Kind::Compare(_) | Kind::Arith(_) => "operator",
            _ => "symbol",
        };
        for c in source[at..token.span.start as usize].chars() {
            (line, column) = if c == '\n' { (line + 1, 1) } else { (line, column + 1) };
        }
        at = token.span.start as usize;
        text += &format!("{:<8} {kind:<9} {}\n", format!("{line}:{column}"), &source[token.span.range()]);
    }
    text
}

/// One node a line, with its children indented below it.
pub fn tree(unit: &Unit) -> String {
    let mut tree = Tree::default();
    unit.definitions.iter().for_each(|definition| tree.definition(definition, 0));
    unit.expression.iter().for_each(|expression| tree.expr(expression, 0));
    tree.text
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
                    self.node(
                        depth + 1,
                        &format!("<{}>", alternative.tag),
                        &alternative.binders,
                        [&alternative.body],
                    );
                }
            }
            Form::Lambda(parameters, body) => self.node(depth, "lambda", parameters, [&**body]),
        }
    }
}

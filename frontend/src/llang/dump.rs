//! Tokens and syntax as text, for `--emit`.

use super::lexer::{Lexer, TokenKind};
use super::operators::Operators;
use super::parser::invalid;
use super::syntax::{
    Block, Expr, ExprKind, Function, If, Otherwise, Pattern, Sign, StatementKind, Symbols, Target,
};
use crate::source::ROOT;
use crate::{Diagnostic, SourceMap};
use std::fmt::Write;

/// One token of the program's own file a line: its place, its class and its text.
pub fn tokens(files: &SourceMap, operators: Operators) -> Result<String, Diagnostic> {
    use TokenKind as T;
    let (mut lexer, mut tokens) = (Lexer::new(files.text(), files[ROOT].span()), Vec::new());
    lexer.operators = operators;
    loop {
        let token = lexer.next_token();
        let class = match token.kind {
            T::Eof => return Ok(files.token_listing(&tokens, [9, 12])),
            T::Invalid => return Err(invalid(files.text(), token.span)),
            T::Number(_) => "number",
            T::Str => "string",
            T::Name => "name",
            T::Operator(_) | T::Bang | T::Period => "operator",
            T::Let | T::Fun | T::Lambda | T::If | T::Switch | T::End | T::Import | T::Infix(_) | T::Type => {
                "keyword"
            }
            _ => "punctuation",
        };
        tokens.push((token.span, class));
    }
}

/// One node a line, with children indented. A left-leaning chain is shown flat, in the order it runs.
pub fn tree(program: &Block, symbols: &Symbols) -> String {
    let mut tree = Tree { symbols, out: String::new() };
    tree.statements(program, 0);
    tree.out
}

struct Tree<'a> {
    symbols: &'a Symbols<'a>,
    out: String,
}

impl Tree<'_> {
    /// Past this depth a number stands for the indentation, so that the text grows linearly.
    const MAX_INDENT: usize = 40;

    fn line(&mut self, depth: usize, text: &str) {
        let _ = match depth {
            ..=Self::MAX_INDENT => writeln!(self.out, "{:1$}{text}", "", 2 * depth),
            _ => writeln!(self.out, "{:1$}[{depth}] {text}", "", 2 * Self::MAX_INDENT),
        };
    }

    fn statements(&mut self, block: &Block, depth: usize) {
        for statement in block.statements {
            match &statement.kind {
                StatementKind::Expr(expr) => self.expr("", expr, depth),
                StatementKind::Fun(function) => self.function("", function, depth),
                StatementKind::Let(binding) => {
                    self.line(depth, "<let>");
                    let (pattern, path) = match binding.target {
                        Target::Name(name) => (Pattern::Name(name), &[][..]),
                        Target::Element(name, path) => (Pattern::Name(name), path),
                        Target::Pattern(pattern) => (pattern, &[][..]),
                    };
                    self.pattern(pattern, depth + 1);
                    path.iter().chain([&binding.value]).for_each(|part| self.expr("", part, depth + 1));
                }
                StatementKind::Infix(infix) => {
                    let (spelling, fixity) = (self.symbols.text(infix.spelling.symbol), infix.fixity);
                    self.line(
                        depth,
                        &format!("<{}> {spelling:?} {}", fixity.grouping.keyword(), fixity.priority),
                    );
                    self.expr("", &infix.value, depth + 1);
                }
                StatementKind::Import(import) => self.line(depth, &format!("<import> {:?}", import.path)),
                StatementKind::Type(declaration) => {
                    self.line(depth, &format!("<type> {}", self.symbols.text(declaration.name.symbol)));
                    for variant in declaration.variants {
                        self.pattern(Pattern::Name(variant.name), depth + 1);
                        variant
                            .fields
                            .iter()
                            .for_each(|field| self.pattern(Pattern::Name(*field), depth + 2));
                    }
                }
                StatementKind::Broken(_) => self.line(depth, "<error>"),
            }
        }
    }

    fn block(&mut self, prefix: &str, block: &Block, depth: usize) {
        self.line(depth, &format!("{prefix}<block>"));
        self.statements(block, depth + 1);
    }

    fn pattern(&mut self, pattern: Pattern, depth: usize) {
        match pattern.bare() {
            Pattern::Name(name) | Pattern::Constructor(&(name, _)) => {
                self.line(depth, self.symbols.text(name.symbol))
            }
            Pattern::Group(..) => self.line(depth, "<product>"),
            Pattern::Literal(literal) => self.expr("", literal, depth),
            Pattern::List(..) => self.line(depth, "<list>"),
            Pattern::Join(_) => self.line(depth, "<join>"),
            Pattern::Fields(fields, _) => {
                for (name, field) in fields {
                    self.line(depth, &format!("<field> {}", self.symbols.text(name.symbol)));
                    self.pattern(*field, depth + 1);
                }
                return;
            }
        }
        pattern.bare().parts().for_each(|part| self.pattern(part, depth + 1));
    }

    fn function(&mut self, prefix: &str, function: &Function, depth: usize) {
        self.line(depth, &format!("{prefix}<fun>"));
        for pattern in function.name.map(Pattern::Name).into_iter().chain([function.parameters]) {
            self.pattern(pattern, depth + 1);
        }
        self.block("", function.body, depth + 1);
    }

    fn choice(&mut self, prefix: &str, choice: &If, depth: usize) {
        self.node(prefix, "if", std::slice::from_ref(&choice.condition), depth);
        self.block("", choice.then, depth + 1);
        match choice.otherwise {
            Otherwise::None => {}
            Otherwise::Block(block) => self.block("", block, depth + 1),
            Otherwise::If(next, _) => self.choice("", next, depth + 1),
        }
    }

    fn node(&mut self, prefix: &str, label: &str, children: &[Expr], depth: usize) {
        self.line(depth, &format!("{prefix}<{label}>"));
        children.iter().for_each(|child| self.expr("", child, depth + 1));
    }

    /// Parentheses show only in the shape.
    fn expr(&mut self, prefix: &str, expr: &Expr, depth: usize) {
        match expr.kind {
            ExprKind::Number(n) => {
                self.line(depth, &format!("{prefix}{}", format!("{n:?}").trim_end_matches(".0")))
            }
            ExprKind::Str(text) => self.line(depth, &format!("{prefix}{text:?}")),
            ExprKind::Name(symbol) => self.line(depth, &format!("{prefix}{}", self.symbols.text(symbol))),
            ExprKind::Parentheses(inner) => self.expr(prefix, inner, depth),
            ExprKind::Sign(sign, operand) => {
                let label = if sign == Sign::Minus { "negate" } else { "not" };
                self.node(prefix, label, std::slice::from_ref(operand), depth);
            }
            ExprKind::List(items) => self.node(prefix, "list", items, depth),
            ExprKind::Product(items) => self.node(prefix, "product", items, depth),
            ExprKind::Block(block) => self.block(prefix, block, depth),
            ExprKind::Function(function) => self.function(prefix, function, depth),
            ExprKind::If(choice) => self.choice(prefix, choice, depth),
            ExprKind::Switch(arms) => {
                self.node(prefix, "switch", &[], depth);
                for arm in *arms {
                    self.expr("", &arm.guard, depth + 1);
                    self.block("", arm.body, depth + 1);
                }
            }
            ExprKind::Match(matching) => {
                self.node(prefix, "match", std::slice::from_ref(&matching.subject), depth);
                for arm in matching.arms {
                    self.line(depth + 1, "<arm>");
                    arm.patterns.iter().for_each(|pattern| self.pattern(*pattern, depth + 2));
                    arm.guard.iter().for_each(|guard| self.expr("if ", guard, depth + 2));
                    self.block("", arm.body, depth + 2);
                }
            }
            ExprKind::Construct(construct) => {
                self.line(
                    depth,
                    &format!("{prefix}<construct> {}", self.symbols.text(construct.constructor.symbol)),
                );
                for (name, value) in construct.fields {
                    self.expr(&format!("{} = ", self.symbols.text(name.symbol)), value, depth + 1);
                }
            }
            ExprKind::Apply(_) | ExprKind::Index(_) | ExprKind::Binary(_) => self.chain(prefix, expr, depth),
        }
    }

    fn chain(&mut self, prefix: &str, chain: &Expr, depth: usize) {
        let mut links = Vec::new();
        self.node(prefix, "chain", std::slice::from_ref(chain.unchain(&mut links)), depth);
        for link in links.into_iter().rev() {
            let name = match link.kind {
                ExprKind::Binary(binary) => {
                    binary.operator.spelling().unwrap_or_else(|| self.symbols.text(binary.symbol))
                }
                ExprKind::Apply(_) => "apply",
                _ => "index",
            };
            link.sides().inspect(|(_, operand)| self.expr(&format!("{name} "), operand, depth + 1));
        }
    }
}

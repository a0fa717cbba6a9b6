//! The order in which a tree uses and binds names, which is that of the text.

use super::Resolver;
use super::lints::Suspect;
use crate::Span;
use crate::llang::names::{DefinitionId, DefinitionKind, Use};
use crate::llang::operators::Operator;
use crate::llang::syntax::{
    Binary, Block, Expr, ExprKind, Function, If, Let, MatchArm, Name, Otherwise, Pattern, StatementKind,
    Target,
};

/// The branch that has no text.
const NOWHERE: Span = Span { start: 0, end: 0 };

impl<'a> Resolver<'a> {
    pub(super) fn statements(&mut self, block: &Block<'a>) {
        let outer = self.binding.take();
        for (statement, number) in block.statements.iter().zip(1..) {
            match &statement.kind {
                StatementKind::Expr(expr) => {
                    if number < block.statements.len() {
                        self.lint_dropped(expr);
                    }
                    self.expr(expr);
                }
                StatementKind::Let(binding) => self.let_statement(binding),
                StatementKind::Fun(function) => {
                    self.function(function);
                    if let Some(name) = function.name {
                        self.define(name, DefinitionKind::Fun, function.span.end);
                        self.note_function(name, function);
                    }
                }
                StatementKind::Infix(infix) => {
                    self.expr(&infix.value);
                    self.define(infix.spelling, DefinitionKind::Operator, infix.span.end);
                }
                StatementKind::Import(_) | StatementKind::Type(_) => {}
                StatementKind::Broken(broken) => {
                    self.all(broken.parts);
                    broken.name.and_then(|name| self.define(name, DefinitionKind::Let, broken.span.end));
                }
            }
        }
        self.binding = outer;
    }

    fn let_statement(&mut self, Let { target, value, span }: &'a Let<'a>) {
        let pattern = match *target {
            Target::Name(name) => {
                self.binding = Some(name.symbol);
                if let ExprKind::Function(function) = value.bare().kind {
                    self.note_function(name, function);
                }
                Pattern::Name(name)
            }
            Target::Element(name, path) => {
                self.mention(name);
                path.iter().for_each(|index| self.index(index));
                Pattern::Name(name)
            }
            Target::Pattern(pattern) => pattern,
        };
        self.expr(value);
        self.binding = None;
        self.pattern(pattern, DefinitionKind::Let, span.end);
    }

    fn pattern(&mut self, pattern: Pattern<'a>, kind: DefinitionKind, from: u32) {
        let first = self.names.definitions.len() as DefinitionId;
        pattern.names(&mut |name| {
            let binds = kind != DefinitionKind::Matched || self.binds_in_arm(name.symbol);
            if binds && self.define(name, kind, from).is_some_and(|replaced| replaced >= first) {
                self.suspects.push(Suspect::Repeated(name, kind));
            }
        });
        if kind != DefinitionKind::Matched && pattern.name().is_none() {
            self.suspects.push(Suspect::Pattern(pattern));
        }
    }

    fn arm(&mut self, arm: &'a MatchArm<'a>) {
        let span = arm.patterns_span().to(arm.body.span);
        self.scoped_block(arm.body, span, |this| {
            this.pattern(arm.patterns[0], DefinitionKind::Matched, span.start);
            for other in &arm.patterns[1..] {
                other.names(&mut |name| _ = this.binds_in_arm(name.symbol).then(|| this.note_use(name)));
            }
            arm.guard.iter().for_each(|guard| this.expr(guard));
        });
        self.lint_arm(self.names.scope_of(arm.body));
    }

    /// A use of a name that need not be bound.
    fn note_use(&mut self, name: Name) {
        self.names.uses.push(Use { name, scope: self.scope });
        self.by_symbol[name.symbol as usize].last_use = name.span.start;
    }

    /// What follows a `.`.
    fn index(&mut self, index: &'a Expr<'a>) {
        match index.name().filter(|name| self.by_symbol[name.symbol as usize].field_in == Some(self.file)) {
            Some(field) => {
                self.names.data.fields.insert(field.span.start);
                self.note_use(field);
            }
            None => self.expr(index),
        }
    }

    fn function(&mut self, &Function { name, parameters, body, .. }: &Function<'a>) {
        let span = parameters.span().to(body.span);
        self.scoped(span, true, |this| {
            name.and_then(|name| this.define(name, DefinitionKind::OwnName, span.start));
            this.scoped_block(body, span, |this| {
                this.pattern(parameters, DefinitionKind::Parameter, span.start)
            });
        });
    }

    fn all(&mut self, exprs: &'a [Expr<'a>]) {
        exprs.iter().for_each(|expr| self.expr(expr));
    }

    fn expr(&mut self, expr: &'a Expr<'a>) {
        match expr.kind {
            ExprKind::Number(_) | ExprKind::Str(_) | ExprKind::Binary(Binary { constant: Some(_), .. }) => {}
            ExprKind::Name(symbol) => self.mention(Name { symbol, span: expr.span }),
            ExprKind::Parentheses(inner) | ExprKind::Sign(_, inner) => self.expr(inner),
            ExprKind::Product(items) | ExprKind::List(items) => self.all(items),
            ExprKind::Block(block) => self.scoped_block(block, block.span, |_| ()),
            ExprKind::Function(function) => self.function(function),
            ExprKind::If(choice) => self.choice(choice),
            ExprKind::Switch(arms) => {
                let outer = self.branch;
                for arm in *arms {
                    self.expr(&arm.guard);
                    self.branch_on(arm.body, Span { start: arm.body.span.end, end: expr.span.end });
                }
                self.branch = outer;
            }
            ExprKind::Match(matching) => {
                self.expr(&matching.subject);
                matching.arms.iter().for_each(|arm| self.arm(arm));
                self.suspects.push(Suspect::Match(matching, expr.span));
            }
            ExprKind::Construct(construct) => {
                self.note_use(construct.constructor);
                construct.fields.iter().for_each(|(_, value)| self.expr(value));
                self.suspects.push(Suspect::Construct(construct));
            }
            ExprKind::Apply(_) | ExprKind::Index(_) | ExprKind::Binary(_) => self.chain(expr),
        }
    }

    fn choice(&mut self, choice: &'a If<'a>) {
        self.expr(&choice.condition);
        let outer = self.branch;
        match choice.otherwise {
            Otherwise::None => self.branch_on(choice.then, NOWHERE),
            Otherwise::Block(block) => {
                self.branch_on(choice.then, block.span);
                self.statements(block);
            }
            Otherwise::If(next, span) => {
                self.branch_on(choice.then, span);
                self.choice(next);
            }
        }
        self.branch = outer;
    }

    /// Walks the first of two branches, and enters the second.
    fn branch_on(&mut self, first: &Block<'a>, second: Span) {
        let fork = self.fork([first.span, second]);
        self.branch = Some(fork);
        self.statements(first);
        self.branch = Some(fork + 1);
    }

    fn chain(&mut self, chain: &'a Expr<'a>) {
        let outer_links = self.links.len();
        let head = chain.unchain(&mut self.links);
        self.expr(head);
        while self.links.len() > outer_links
            && let Some(link) = self.links.pop()
        {
            self.lint_link(link);
            let outer = self.branch;
            if let ExprKind::Binary(binary) = link.kind {
                if let Some(name) = binary.declared() {
                    self.mention(name);
                } else if matches!(binary.operator, Operator::And | Operator::Or) {
                    self.branch = Some(self.fork([binary.right.span, NOWHERE]));
                }
            }
            match link.kind {
                ExprKind::Index([_, index]) => self.index(index),
                _ => _ = link.sides().inspect(|(_, right)| self.expr(right)),
            }
            self.branch = outer;
        }
    }
}

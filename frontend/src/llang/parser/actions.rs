//! How the grammar's rules build expressions and statements.

use super::{Parser, Part, SyntaxTerm, block, stuck};
use crate::Span;
use crate::llang::grammar::Kind;
use crate::llang::lexer::TokenKind;
use crate::llang::operators::Operator;
use crate::llang::syntax::{
    Arm, Binary, Block, Expr, ExprKind, Function, If, Let, Otherwise, Pattern, Sign, Statement,
    StatementKind, Target,
};
use crate::llang::table::{Made, Rewritten};
use llc_reducer::Rewrite::One;
use llc_reducer::{Priority, Term};

impl<'a> Part<'a> {
    pub(super) fn with(self, kind: ExprKind<'a>, span: Span) -> Made<'a> {
        Ok(Part { expr: Expr { kind, span }, ..self })
    }
}

/// Expressions. A closing token, or a term that has taken one in, is always the last token read.
impl<'a> Parser<'a> {
    pub fn item(&mut self, open: Part<'a>, item: Part<'a>) -> Made<'a> {
        self.items.push(item.expr);
        Ok(open)
    }

    pub(super) fn take_items(&mut self, open: Part<'a>) -> &'a [Expr<'a>] {
        let items = self.arena.alloc_slice_copy(&self.items[open.mark as usize..]);
        self.items.truncate(open.mark as usize);
        items
    }

    pub(super) fn pop_item(&mut self) -> Expr<'a> {
        self.items.pop().expect("an earlier rule has set it aside")
    }

    pub(super) fn since(&self, open: Part<'a>) -> Span {
        open.expr.span.to(self.token.span)
    }

    pub fn apply(&mut self, function: Part<'a>, argument: Part<'a>) -> Made<'a> {
        let sides = self.arena.alloc([function.expr, argument.expr]);
        argument.with(ExprKind::Apply(sides), function.expr.span.to(argument.expr.span))
    }

    pub fn index(&mut self, container: Part<'a>, index: Part<'a>) -> Made<'a> {
        let sides = self.arena.alloc([container.expr, index.expr]);
        index.with(ExprKind::Index(sides), container.expr.span.to(index.expr.span))
    }

    pub fn operator(&mut self, operand: Part<'a>, token: Part<'a>) -> Made<'a> {
        if nests(token.operator) {
            self.deepen();
        }
        let Span { start, end } = token.expr.span;
        Ok(Part { expr: operand.expr, mark: start, operator: token.operator, length: (end - start) as u8 })
    }

    pub fn operate(&mut self, left: Part<'a>, right: Part<'a>) -> Made<'a> {
        let Part { operator, mark, length, .. } = left;
        let operator_span = Span { start: mark, end: mark + u32::from(length) };
        let constant = match operator {
            Operator::Arith(arith) => {
                right.expr.constant().and_then(|b| Some(arith.on_doubles(left.expr.constant()?, b)))
            }
            _ => None,
        };
        let span = left.expr.span.to(right.expr.span);
        // The checks of grouping and of dropped values need their nodes.
        if let Some(value) = constant.filter(|_| self.shared.folds && self.lexer.operators.is_empty())
            && matches!(self.token.kind, TokenKind::Operator(_) | TokenKind::RParen)
        {
            return right.with(ExprKind::Number(value), span);
        }
        let binary = self.arena.alloc(Binary {
            left: left.expr,
            operator,
            operator_span,
            symbol: 0,
            right: right.expr,
            constant,
        });
        self.rise(usize::from(nests(operator)));
        if let Operator::Declared(_) = operator {
            binary.symbol = self.shared.symbols.intern(self.text(operator_span));
        }
        if !self.lexer.operators.is_empty() {
            self.check_grouping(binary);
        }
        right.with(ExprKind::Binary(binary), span)
    }

    /// Operators of one priority, with nothing looser between them, end up as parent and child.
    fn check_grouping(&mut self, parent: &Binary) {
        let own = parent.operator.fixity();
        for side in [parent.left, parent.right] {
            if let ExprKind::Binary(child) = side.kind
                && let other = child.operator.fixity()
                && other.priority == own.priority
                && other.grouping != own.grouping
            {
                self.report(stuck::mixed_grouping(self.files.text(), [parent, child]));
            }
        }
    }

    pub fn sign(&mut self, token: SyntaxTerm<'a>) -> Rewritten<'a> {
        self.deepen();
        Ok(One(Term::new(Kind::Sign, token.value.mark as Priority, token.value)))
    }

    pub fn negate(&mut self, sign: Part<'a>, operand: Part<'a>) -> Made<'a> {
        self.rise(1);
        let which = if self.text(sign.expr.span) == "!" { Sign::Not } else { Sign::Minus };
        operand
            .with(ExprKind::Sign(which, self.arena.alloc(operand.expr)), sign.expr.span.to(operand.expr.span))
    }

    pub fn parentheses(&mut self, open: Part<'a>, inner: Part<'a>) -> Made<'a> {
        open.with(ExprKind::Parentheses(self.arena.alloc(inner.expr)), self.since(open))
    }

    pub fn product(&mut self, open: Part<'a>, _: Part<'a>) -> Made<'a> {
        open.with(ExprKind::Product(self.arena.alloc(self.take_items(open))), self.since(open))
    }

    pub fn list(&mut self, open: Part<'a>, _: Part<'a>) -> Made<'a> {
        open.with(ExprKind::List(self.arena.alloc(self.take_items(open))), self.since(open))
    }

    /// From here on, the `if` is as deep as its braces make it.
    pub fn condition(&mut self, open: Part<'a>, condition: Part<'a>) -> Made<'a> {
        self.rise(1);
        self.item(open, condition)
    }

    /// A guard, or what follows `else`, lies inside the failure of the condition before it.
    pub fn nest(&mut self, open: Part<'a>, _: Part<'a>) -> Made<'a> {
        self.deepen();
        Ok(open)
    }

    pub fn choice(&mut self, open: Part<'a>, last: Option<Part<'a>>, has_else: bool) -> Made<'a> {
        self.rise(usize::from(has_else));
        let (then, condition) = (self.pop_item(), self.pop_item());
        let otherwise = match last.map(|last| last.expr) {
            None => Otherwise::None,
            Some(Expr { kind: ExprKind::If(next), span }) => Otherwise::If(next, span),
            Some(code) => Otherwise::Block(block(&code)),
        };
        let choice = self.arena.alloc(If { condition, then: block(&then), has_else, otherwise });
        open.with(ExprKind::If(choice), open.expr.span.to(last.map_or(then.span, |last| last.expr.span)))
    }

    pub fn switch(&mut self, open: Part<'a>, _: Part<'a>) -> Made<'a> {
        let (pairs, _) = self.items[open.mark as usize..].as_chunks();
        let arms = pairs.iter().map(|[guard, code]| Arm { guard: *guard, body: block(code) });
        let arms = &*self.arena.alloc_slice_fill_iter(arms);
        self.items.truncate(open.mark as usize);
        self.rise(arms.len());
        open.with(ExprKind::Switch(self.arena.alloc(arms)), self.since(open))
    }
}

/// Functions.
impl<'a> Parser<'a> {
    fn function(&mut self, open: Part<'a>, code: Part<'a>, is_named: bool) -> &'a Function<'a> {
        let parameters = self.pop_pattern();
        let name = is_named.then(|| self.pop_name());
        self.arena.alloc(Function { name, parameters, body: block(&code.expr), span: self.since(open) })
    }

    pub fn lambda(&mut self, open: Part<'a>, code: Part<'a>) -> Made<'a> {
        open.with(ExprKind::Function(self.function(open, code, false)), self.since(open))
    }

    pub fn fun_statement(&mut self, open: Part<'a>, code: Part<'a>) -> Made<'a> {
        let function = self.function(open, code, true);
        self.add(StatementKind::Fun(function));
        Ok(open)
    }
}

/// Statements and blocks.
impl<'a> Parser<'a> {
    pub(super) fn add(&mut self, kind: StatementKind<'a>) {
        self.statements.push(Statement { kind, semicolon: false });
    }

    pub fn open_block(&mut self, open: SyntaxTerm<'a>) -> Rewritten<'a> {
        self.begin_block();
        Ok(One(Term { kind: Kind::Block, ..open }))
    }

    pub fn close_block(&mut self, open: Part<'a>, _: Part<'a>) -> Made<'a> {
        let first = self.innermost().statements;
        let statements = self.arena.alloc_slice_copy(&self.statements[first..]);
        self.statements.truncate(first);
        self.blocks.pop();
        let (id, span) = (self.shared.blocks, self.since(open));
        self.shared.blocks += 1;
        open.with(ExprKind::Block(self.arena.alloc(Block { id, statements, span })), span)
    }

    pub fn close_block_with(&mut self, open: Part<'a>, last: Part<'a>) -> Made<'a> {
        self.add(StatementKind::Expr(last.expr));
        self.close_block(open, last)
    }

    pub fn statement(&mut self, block: SyntaxTerm<'a>, finished: SyntaxTerm<'a>) -> Rewritten<'a> {
        let (kind, semicolon) = (StatementKind::Expr(finished.value.expr), finished.kind == Kind::SemiV);
        self.statements.push(Statement { kind, semicolon });
        Ok(One(block))
    }

    pub fn separator(&mut self, block: SyntaxTerm<'a>, token: SyntaxTerm<'a>) -> Rewritten<'a> {
        let first = self.innermost().statements;
        if let Some(last) = self.statements[first..].last_mut() {
            last.semicolon |= token.kind == Kind::Semi;
        }
        Ok(One(block))
    }

    pub fn end_lead(&mut self, lead: SyntaxTerm<'a>, next: SyntaxTerm<'a>) -> Rewritten<'a> {
        self.add(StatementKind::Expr(lead.value.expr));
        Ok(One(next))
    }

    pub fn let_statement(&mut self, open: SyntaxTerm<'a>, value: SyntaxTerm<'a>) -> Rewritten<'a> {
        let target = match (self.pop_pattern(), self.take_items(open.value)) {
            (Pattern::Name(name), []) => Target::Name(name),
            (Pattern::Name(name), path) => Target::Element(name, path),
            (pattern, _) => Target::Pattern(pattern),
        };
        let span = open.value.expr.span.to(value.value.expr.span);
        self.add(StatementKind::Let(self.arena.alloc(Let { target, value: value.value.expr, span })));
        self.leave_closer(value)
    }

    /// Gives back the token that ended a statement.
    pub(super) fn leave_closer(&self, last: SyntaxTerm<'a>) -> Rewritten<'a> {
        let kind = match self.token.kind {
            TokenKind::Semicolon => Kind::Semi,
            TokenKind::RBrace => Kind::RBrace,
            _ => Kind::Eof,
        };
        Ok(One(Term::new(kind, last.priority, self.part())))
    }
}

/// Whether the operator counts as a level while it waits. The others have too few priorities to pile up.
fn nests(operator: Operator) -> bool {
    matches!(operator, Operator::And | Operator::Or | Operator::Declared(_))
}

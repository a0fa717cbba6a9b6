//! Statements and expressions.

use super::Lowerer;
use super::scope::VarId;
use crate::Span;
use crate::ir::{self, Const, Op, Primitive, Stmt};
use crate::llang::lexer::Operator;
use crate::llang::syntax::{Expr, Form, Link, Node};

/// Where code stands in its scope, which decides how it can bind names.
#[derive(Clone, Copy, PartialEq)]
pub enum Position {
    /// As `Direct`, and nothing in the scope runs after it.
    Last,
    /// It surely runs, and first in its statement, so it can add statements to the scope's code.
    Direct,
    /// Anywhere else.
    Inner,
}

impl Position {
    /// The position of the part that runs first.
    fn first_part(self) -> Position {
        if self == Position::Inner { Position::Inner } else { Position::Direct }
    }
}

const NOTHING: ir::Expr = ir::Expr::Const(Const::Nothing);

/// How many links of a chain make one tree. Deep in other expressions it is one, so depths do not multiply.
const RUN: usize = 16;

impl<'a> Lowerer<'a> {
    pub fn emit(&mut self, statement: Stmt, position: Position, nested: &mut Vec<Stmt>) {
        if position == Position::Inner { nested.push(statement) } else { self.scope().code.push(statement) }
    }

    /// Evaluates `value` now, into a new local.
    fn temporary(&mut self, value: ir::Expr, position: Position, nested: &mut Vec<Stmt>) -> ir::Expr {
        let local = self.new_local(self.level());
        self.emit(Stmt::Let(local, value), position, nested);
        ir::Expr::Local(local)
    }

    pub fn statements(&mut self, statements: &[Expr<'a>], position: Position) -> ir::Expr {
        let mut nested = Vec::new();
        let mut value = NOTHING;
        for (i, &statement) in statements.iter().enumerate() {
            if !matches!(value, ir::Expr::Const(_) | ir::Expr::Local(_)) {
                self.emit(Stmt::Do(value), position, &mut nested);
            }
            value = NOTHING;
            match statement.form() {
                Some(Form::Let(parts)) => self.let_statement(parts, position.first_part(), &mut nested),
                Some(Form::Fun(parts)) => self.fun_statement(parts, position.first_part(), &mut nested),
                _ if i + 1 == statements.len() => value = self.expr(statement, position),
                _ => value = self.expr(statement, position.first_part()),
            }
        }
        ir::Expr::block(nested, value)
    }

    fn target(&self, name: Expr<'a>) -> VarId {
        self.own_var(name.symbol()).expect("a scope declares its names when it opens")
    }

    fn let_statement(&mut self, parts: &[Expr<'a>], position: Position, nested: &mut Vec<Stmt>) {
        let name = parts[0];
        let value = match parts {
            [_, value] => self.needed(*value, position),
            _ => {
                let operands = self.all_needed(parts);
                self.op(Op::Replace, operands, name.span.to(parts[parts.len() - 2].span))
            }
        };
        self.bind(self.target(name), value, name.span, position, nested);
    }

    fn fun_statement(&mut self, parts: &[Expr<'a>], position: Position, nested: &mut Vec<Stmt>) {
        let var = self.target(parts[0]);
        let promised = self.vars[var].mirror.and_then(|mirror| mirror.function);
        let id = promised.unwrap_or_else(|| self.reserve_function());
        let (exports, closure) = self.function(id, parts);
        for export in exports {
            self.emit(export, position, nested);
        }
        self.bind(var, closure, parts[0].span, position, nested);
    }

    fn expr(&mut self, expr: Expr<'a>, position: Position) -> ir::Expr {
        let form = match expr.node {
            Node::Number(n) => return ir::Expr::Const(Const::Num(n)),
            Node::Name(symbol, at) => return self.name(symbol, at),
            Node::Form(form) => form,
        };
        self.depth += 1;
        let lowered = match *form {
            Form::Link(..) => self.chain(expr, position.first_part()),
            Form::Negate(at, operand) => {
                let operand = self.needed(operand, position.first_part());
                self.op(Op::Negate, [operand], at)
            }
            Form::List(at, items) => {
                let items = self.all_needed(items);
                self.op(Op::List, items, at)
            }
            Form::Product(items) => {
                let items = self.all_needed(items);
                self.op(Op::Product, items, expr.span)
            }
            Form::Block(_) => {
                self.open_scope(expr);
                self.finish_scope(expr)
            }
            Form::If(arms) | Form::Switch(arms) => self.choice(arms, position),
            Form::Let(_) | Form::Fun(_) => unreachable!("the grammar has these only as statements"),
        };
        self.depth -= 1;
        lowered
    }

    /// An expression that must give a value.
    fn needed(&mut self, expr: Expr<'a>, position: Position) -> ir::Expr {
        let value = self.expr(expr, position);
        if may_give_nothing(expr) { self.op(Op::Need, [value], expr.span) } else { value }
    }

    fn all_needed(&mut self, exprs: &[Expr<'a>]) -> Vec<ir::Expr> {
        exprs.iter().map(|&expr| self.needed(expr, Position::Inner)).collect()
    }

    /// Conditions and blocks in turn, and perhaps a last block that has no condition.
    fn choice(&mut self, arms: &[Expr<'a>], position: Position) -> ir::Expr {
        match arms {
            [] => NOTHING,
            [otherwise] => self.statements(otherwise.statements(), position),
            [condition, block, rest @ ..] => {
                let test = self.needed(*condition, position.first_part());
                let [then, otherwise] = self.fork(position, |this, first, position| {
                    if first {
                        this.statements(block.statements(), position)
                    } else {
                        this.choice(rest, position)
                    }
                });
                ir::Expr::branch(test, then, otherwise, self.site(condition.span))
            }
        }
    }

    /// Walks a left-leaning chain in a loop, and cuts it into statements.
    fn chain(&mut self, chain: Expr<'a>, position: Position) -> ir::Expr {
        let (head, links) = chain.unchain();
        let run = if self.depth < 2 * RUN { RUN } else { 1 };
        let mut nested = Vec::new();
        let mut value = self.expr(head, position);
        for (done, &(link, at, left, right)) in links.iter().rev().enumerate() {
            if done > 0 && done % run == 0 && value != NOTHING {
                value = self.temporary(value, position, &mut nested);
            }
            let op = match link {
                Link::Apply => {
                    value = self.apply(value, *right, at, position, &mut nested);
                    continue;
                }
                Link::Index => Op::Index,
                Link::Operator(Operator::Arith(arith)) => Op::Arith(arith),
                Link::Operator(Operator::Compare(compare)) => Op::Compare(compare),
                Link::Operator(Operator::Join) => Op::Join,
                Link::Operator(Operator::Ascribe) => Op::Ascribe,
            };
            if may_give_nothing(*left) {
                value = self.op(Op::Need, [value], left.span);
            }
            let right = self.needed(*right, Position::Inner);
            value = self.op(op, [value, right], at);
        }
        ir::Expr::block(nested, value)
    }

    fn apply(
        &mut self,
        callee: ir::Expr,
        argument: Expr<'a>,
        at: Span,
        position: Position,
        nested: &mut Vec<Stmt>,
    ) -> ir::Expr {
        if let ir::Expr::Const(Const::Nothing) = callee {
            return self.needed(argument, Position::Inner);
        }
        if let ir::Expr::Const(Const::Primitive(primitive)) = callee {
            let operand = self.needed(argument, Position::Inner);
            let result = self.op(Op::Primitive(primitive), [operand], at);
            if primitive == Primitive::Print {
                return result;
            }
            match self.observed_reg_out(at.end) {
                Some(var) => self.bind(var, result, at, position, nested),
                None => self.emit(Stmt::Do(result), position, nested),
            }
            return NOTHING;
        }
        let is_closure = matches!(callee, ir::Expr::Op(Op::Closure(_), ..));
        let mut operands = vec![callee];
        match argument.form() {
            Some(Form::Product(items @ [_, _, ..])) => operands.extend(self.all_needed(items)),
            _ => operands.push(self.needed(argument, Position::Inner)),
        }
        match self.observed_reg_out(at.end) {
            Some(var) if !is_closure => {
                let operands =
                    operands.into_iter().map(|value| self.temporary(value, position, nested)).collect();
                self.apply_unknown(operands, var, at)
            }
            _ => self.op(Op::Apply, operands, at),
        }
    }

    /// Applies what may be a primitive, whose result then goes to `reg_out`. The operands are locals.
    fn apply_unknown(&mut self, operands: Vec<ir::Expr>, reg_out: VarId, at: Span) -> ir::Expr {
        let callee = &operands[0];
        let [bind, apply] = self.fork(Position::Inner, |this, is_primitive, position| {
            if !is_primitive {
                return this.op(Op::Apply, operands.clone(), at);
            }
            let argument = match &operands[1..] {
                [only] => only.clone(),
                several => this.op(Op::Product, several, at),
            };
            let result = this.op(Op::ResultOf, [callee.clone(), argument], at);
            let mut code = Vec::new();
            this.bind(reg_out, result, at, position, &mut code);
            ir::Expr::block(code, NOTHING)
        });
        ir::Expr::branch(self.op(Op::HasResult, [callee.clone()], at), bind, apply, self.site(at))
    }
}

fn may_give_nothing(expr: Expr) -> bool {
    matches!(expr.form(), Some(Form::Link(Link::Apply, ..) | Form::Block(_) | Form::If(_) | Form::Switch(_)))
}

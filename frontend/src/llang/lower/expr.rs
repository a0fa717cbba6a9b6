//! Expressions.

use super::Lowerer;
use super::scope::VarId;
use crate::Span;
use crate::ir::{self, Const, Native, Op, Primitive, Stmt};
use crate::llang::operators::Operator;
use crate::llang::syntax::{Arm, Binary, Block, Expr, ExprKind, If, Otherwise, Sign};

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
    pub fn first_part(self) -> Position {
        if self == Position::Inner { Position::Inner } else { Position::Direct }
    }
}

pub const NOTHING: ir::Expr = ir::Expr::Const(Const::Nothing);

/// How many links of a chain make one tree. Deep in other expressions it is one, so depths do not multiply.
const RUN: usize = 16;

impl<'a> Lowerer<'a> {
    pub fn emit(&mut self, statement: Stmt, position: Position, nested: &mut Vec<Stmt>) {
        if position == Position::Inner { nested.push(statement) } else { self.scope().code.push(statement) }
    }

    /// Evaluates `value` now, into a new local.
    pub fn temporary(&mut self, value: ir::Expr, position: Position, nested: &mut Vec<Stmt>) -> ir::Expr {
        let local = self.new_local(self.level());
        self.emit(Stmt::Let(local, value), position, nested);
        ir::Expr::Local(local)
    }

    pub fn expr(&mut self, expr: &'a Expr<'a>, position: Position) -> ir::Expr {
        let &Expr { kind, span } = expr.bare();
        self.depth += 1;
        let lowered = match kind {
            ExprKind::Number(n) | ExprKind::Binary(&Binary { constant: Some(n), .. }) => number(n),
            ExprKind::Name(symbol) => self.name(symbol, span),
            ExprKind::Str(text) => {
                let symbol = self.reader.shared.symbols.intern(text);
                ir::Expr::Const(Const::Str(self.name_number(symbol)))
            }
            ExprKind::Apply([head, argument]) if let Some(native) = self.native(head) => {
                let operands = self.arguments(argument);
                self.op(Op::Native(native), operands, span)
            }
            ExprKind::Apply(_) | ExprKind::Index(_) | ExprKind::Binary(_) => {
                self.chain(expr.bare(), position.first_part())
            }
            ExprKind::Sign(sign, operand) => {
                let value = self.needed(operand, position.first_part());
                match (sign, &value) {
                    (Sign::Minus, ir::Expr::Const(Const::Num(n))) if operand.constant().is_some() => {
                        number(-n)
                    }
                    (Sign::Minus, _) => self.op(Op::Negate, [value], span),
                    (Sign::Not, _) => {
                        ir::Expr::branch(value, number(0.0), number(1.0), self.site(operand.span))
                    }
                }
            }
            ExprKind::List(items) => {
                let items = self.all_needed(items);
                self.op(Op::List, items, span)
            }
            ExprKind::Product(items) => {
                let items = self.all_needed(items);
                self.op(Op::Product, items, span)
            }
            ExprKind::Block(block) => {
                self.open_scope(block);
                self.finish_scope(block)
            }
            ExprKind::If(choice) => self.choice(choice, position),
            ExprKind::Switch(arms) => self.switch(arms, position),
            ExprKind::Match(matching) => self.match_switch(matching, span, position),
            ExprKind::Construct(construct) => self.construct(construct, span),
            ExprKind::Function(function) => {
                let (id, mut nested) = (self.reserve_function(), Vec::new());
                let closure = self.closure(id, function, position, &mut nested);
                ir::Expr::block(nested, closure)
            }
            ExprKind::Parentheses(_) => unreachable!("it has been bared"),
        };
        self.depth -= 1;
        lowered
    }

    /// Only the prelude can name one.
    fn native(&self, head: &Expr) -> Option<Native> {
        match head.kind {
            ExprKind::Name(symbol) if self.in_prelude => Native::with_symbol(self.text(symbol)),
            _ => None,
        }
    }

    /// A product that is written out is passed as its elements.
    fn arguments(&mut self, argument: &'a Expr<'a>) -> Vec<ir::Expr> {
        match argument.bare().kind {
            ExprKind::Product(items @ [_, _, ..]) => self.all_needed(items),
            _ => vec![self.needed(argument, Position::Inner)],
        }
    }

    /// An expression that must give a value.
    pub fn needed(&mut self, expr: &'a Expr<'a>, position: Position) -> ir::Expr {
        let value = self.expr(expr, position);
        self.need(expr, value)
    }

    #[inline]
    fn need(&self, expr: &Expr, value: ir::Expr) -> ir::Expr {
        if may_give_nothing(expr) { self.op(Op::Need, [value], last_operand(expr).span) } else { value }
    }

    pub fn all_needed(&mut self, exprs: &'a [Expr<'a>]) -> Vec<ir::Expr> {
        exprs.iter().map(|expr| self.needed(expr, Position::Inner)).collect()
    }

    fn choice(&mut self, choice: &'a If<'a>, position: Position) -> ir::Expr {
        self.guarded(&choice.condition, choice.then, position, |this, position| match choice.otherwise {
            Otherwise::None => NOTHING,
            Otherwise::Block(block) => this.statements(block, position),
            Otherwise::If(next, _) => this.choice(next, position),
        })
    }

    fn switch(&mut self, arms: &'a [Arm<'a>], position: Position) -> ir::Expr {
        let [arm, rest @ ..] = arms else { return NOTHING };
        self.guarded(&arm.guard, arm.body, position, |this, position| this.switch(rest, position))
    }

    pub fn guarded(
        &mut self,
        condition: &'a Expr<'a>,
        then: &Block<'a>,
        position: Position,
        otherwise: impl Fn(&mut Self, Position) -> ir::Expr,
    ) -> ir::Expr {
        let test = self.needed(condition, position.first_part());
        let [then, otherwise] = self.fork(position, |this, holds, position| {
            if holds { this.statements(then, position) } else { otherwise(this, position) }
        });
        ir::Expr::branch(test, then, otherwise, self.site(condition.span))
    }

    /// Walks a left-leaning chain in a loop, and cuts it into statements.
    fn chain(&mut self, chain: &'a Expr<'a>, position: Position) -> ir::Expr {
        let outer_links = self.links.len();
        let head = chain.unchain(&mut self.links);
        let run = if self.depth < 2 * RUN { RUN } else { 1 };
        let mut nested = Vec::new();
        let mut value = self.expr(head, position);
        for done in 0..self.links.len() - outer_links {
            let link = self.links.pop().expect("they were counted");
            if done > 0 && done % run == 0 && !matches!(value, ir::Expr::Const(_)) {
                value = self.temporary(value, position, &mut nested);
            }
            value = match link.kind {
                ExprKind::Apply([_, argument]) => {
                    let arguments = self.arguments(argument);
                    self.apply(value, arguments, (link.span, link.span.end), position, &mut nested)
                }
                ExprKind::Index([container, index]) => {
                    self.index(self.need(container, value), index, link.span)
                }
                ExprKind::Binary(binary) => self.binary(binary, value, position, &mut nested),
                _ => unreachable!("a chain has no other links"),
            };
        }
        ir::Expr::block(nested, value)
    }

    fn binary(
        &mut self,
        binary: &'a Binary<'a>,
        left: ir::Expr,
        position: Position,
        nested: &mut Vec<Stmt>,
    ) -> ir::Expr {
        let mut left = self.need(&binary.left, left);
        let op = match binary.operator {
            Operator::Arith(arith) => Op::Arith(arith),
            Operator::Compare(compare) => Op::Compare(compare),
            Operator::Join => Op::Join,
            Operator::Splice if matches!(binary.right.kind, ExprKind::Str(_)) => Op::Join,
            Operator::Splice => {
                let value = self.needed(&binary.right, Position::Inner);
                let text = self.op(Op::Native(Native::Show), [value], binary.operator_span);
                return self.op(Op::Join, [left, text], binary.operator_span);
            }
            Operator::Ascribe => Op::Ascribe,
            Operator::And | Operator::Or => {
                let [then, otherwise] = self.fork(Position::Inner, |this, holds, position| {
                    let goes_on = holds == (binary.operator == Operator::And);
                    if goes_on { this.expr(&binary.right, position) } else { number(holds.into()) }
                });
                return ir::Expr::branch(left, then, otherwise, self.site(binary.left.span));
            }
            Operator::Declared(_) => {
                let mut right = self.needed(&binary.right, Position::Inner);
                // In a REPL its declaration may have failed, which shows only after the operands have run.
                if self.in_session {
                    [left, right] = [left, right].map(|operand| self.temporary(operand, position, nested));
                }
                let span = binary.operator_span;
                let callee = self.name(binary.symbol, span);
                return self.apply(
                    callee,
                    vec![left, right],
                    (span, binary.right.span.end),
                    position,
                    nested,
                );
            }
        };
        let right = self.needed(&binary.right, Position::Inner);
        binary.constant.map_or_else(|| self.op(op, [left, right], binary.operator_span), number)
    }

    /// Several arguments stand for one product. The application is reported `at` a place, and its text has an `end`.
    fn apply(
        &mut self,
        callee: ir::Expr,
        mut arguments: Vec<ir::Expr>,
        (at, end): (Span, u32),
        position: Position,
        nested: &mut Vec<Stmt>,
    ) -> ir::Expr {
        match callee {
            ir::Expr::Const(Const::Nothing) => return self.argument(arguments, at),
            ir::Expr::Const(Const::Primitive(primitive)) => {
                let result = self.op(Op::Primitive(primitive), [self.argument(arguments, at)], at);
                if primitive == Primitive::Print {
                    return result;
                }
                match self.observed_reg_out(end) {
                    Some(var) => self.bind(var, result, at, position, nested),
                    None => self.emit(Stmt::Do(result), position, nested),
                }
                return NOTHING;
            }
            ir::Expr::Op(Op::Closure(f), ..) => match self.constructors.get(&f) {
                Some(&(tag, 1)) => return self.op(Op::Pack(tag), [self.argument(arguments, at)], at),
                Some(&(tag, fields)) if fields as usize == arguments.len() => {
                    return self.op(Op::Pack(tag), arguments, at);
                }
                _ => {}
            },
            _ => {}
        }
        let is_closure = matches!(callee, ir::Expr::Op(Op::Closure(_), ..));
        arguments.insert(0, callee);
        match self.observed_reg_out(end) {
            Some(var) if !is_closure => {
                let operands =
                    arguments.into_iter().map(|value| self.temporary(value, position, nested)).collect();
                self.apply_unknown(operands, var, at)
            }
            _ => self.op(Op::Apply, arguments, at),
        }
    }

    fn argument(&self, arguments: Vec<ir::Expr>, at: Span) -> ir::Expr {
        <[_; 1]>::try_from(arguments).map_or_else(|several| self.op(Op::Product, several, at), |[only]| only)
    }

    /// Applies what may be a primitive, whose result then goes to `reg_out`. The operands are locals.
    fn apply_unknown(&mut self, operands: Vec<ir::Expr>, reg_out: VarId, at: Span) -> ir::Expr {
        let callee = &operands[0];
        let [bind, apply] = self.fork(Position::Inner, |this, is_primitive, position| {
            if !is_primitive {
                return this.op(Op::Apply, operands.clone(), at);
            }
            let argument = this.argument(operands[1..].to_vec(), at);
            let result = this.op(Op::ResultOf, [callee.clone(), argument], at);
            let mut code = Vec::new();
            this.bind(reg_out, result, at, position, &mut code);
            ir::Expr::block(code, NOTHING)
        });
        ir::Expr::branch(self.op(Op::HasResult, [callee.clone()], at), bind, apply, self.site(at))
    }
}

/// There is one NaN, whatever the host makes, so that compiled code is the same everywhere.
pub fn number(n: f64) -> ir::Expr {
    ir::Expr::Const(Const::Num(if n.is_nan() { f64::NAN } else { n }))
}

/// Of `a && b` or `a || b`, the only part that can give nothing.
fn last_operand<'e>(mut expr: &'e Expr<'e>) -> &'e Expr<'e> {
    while let ExprKind::Binary(Binary { operator: Operator::And | Operator::Or, right, .. }) = expr.kind {
        expr = right;
    }
    expr
}

#[inline]
fn may_give_nothing(mut expr: &Expr) -> bool {
    while let ExprKind::Parentheses(inner)
    | ExprKind::Binary(Binary { operator: Operator::And | Operator::Or, right: inner, .. }) = expr.kind
    {
        expr = inner;
    }
    match expr.kind {
        ExprKind::Apply(_)
        | ExprKind::Block(_)
        | ExprKind::If(_)
        | ExprKind::Switch(_)
        | ExprKind::Match(_) => true,
        ExprKind::Binary(binary) => binary.declared().is_some(),
        _ => false,
    }
}

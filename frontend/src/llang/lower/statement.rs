//! Statements.

use super::Lowerer;
use super::expr::{NOTHING, Position};
use crate::ir::{self, FuncId, Op, Stmt};
use crate::llang::syntax::{Block, Function, Let, Name, Pattern, StatementKind, Target};

impl<'a> Lowerer<'a> {
    pub fn statements(&mut self, block: &Block<'a>, position: Position) -> ir::Expr {
        let (mut nested, mut value, first) = (Vec::new(), NOTHING, position.first_part());
        for (statement, number) in block.statements.iter().zip(1..) {
            if !matches!(value, ir::Expr::Const(_) | ir::Expr::Local(_)) {
                self.emit(Stmt::Do(value), position, &mut nested);
            }
            value = NOTHING;
            match &statement.kind {
                StatementKind::Expr(expr) if number == block.statements.len() => {
                    value = self.expr(expr, position)
                }
                StatementKind::Expr(expr) => value = self.expr(expr, first),
                StatementKind::Let(binding) => self.let_statement(binding, first, &mut nested),
                StatementKind::Fun(function) => self.fun_statement(function, first, &mut nested),
                StatementKind::Infix(infix) => {
                    let value = self.needed(&infix.value, first);
                    self.bind_name(infix.spelling, value, first, &mut nested);
                }
                StatementKind::Import(_) | StatementKind::Type(_) => {}
                StatementKind::Broken(_) => unreachable!("a tree with errors is not lowered"),
            }
        }
        ir::Expr::block(nested, value)
    }

    pub fn bind_name(&mut self, name: Name, value: ir::Expr, position: Position, nested: &mut Vec<Stmt>) {
        let var = self.own_var(name.symbol).expect("a scope declares its names when it opens");
        self.bind(var, value, name.span, position, nested);
    }

    fn let_statement(&mut self, binding: &'a Let<'a>, position: Position, nested: &mut Vec<Stmt>) {
        let pattern = match binding.target {
            Target::Name(name) => Pattern::Name(name),
            Target::Pattern(pattern) => pattern,
            Target::Element(name, path) => {
                let (container, mut first) = (self.name(name.symbol, name.span), Vec::new());
                let mut operands = self.path(container, path, &mut first);
                operands.push(self.needed(&binding.value, Position::Inner));
                let value = self.op(Op::Replace, operands, name.span.to(path[path.len() - 1].span));
                return self.bind_name(name, ir::Expr::block(first, value), position, nested);
            }
        };
        let value = self.needed(&binding.value, position);
        if let Pattern::Name(name) = pattern.bare() {
            return self.bind_name(name, value, position, nested);
        }
        self.let_pattern(pattern, value, position, nested);
    }

    fn fun_statement(&mut self, function: &Function<'a>, position: Position, nested: &mut Vec<Stmt>) {
        let name = function.name.expect("only `fun` before a name is a statement");
        let promised = self.own_var(name.symbol).and_then(|var| self.vars[var].mirror?.function);
        let id = promised.unwrap_or_else(|| self.reserve_function());
        let closure = self.closure(id, function, position, nested);
        self.bind_name(name, closure, position, nested);
    }

    pub fn closure(
        &mut self,
        id: FuncId,
        function: &Function<'a>,
        position: Position,
        nested: &mut Vec<Stmt>,
    ) -> ir::Expr {
        let (exports, closure) = self.function(id, function);
        for export in exports {
            self.emit(export, position, nested);
        }
        closure
    }
}

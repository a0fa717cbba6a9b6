//! Declared types: their names, their constructors and their fields.

use super::Lowerer;
use super::expr::Position;
use super::scope::Place;
use crate::Span;
use crate::ir::{self, Const, FuncId, Op, Stmt};
use crate::llang::data::Declared;
use crate::llang::names::DefinitionKind;
use crate::llang::syntax::{Block, Construct, Expr, Name};
use rustc_hash::FxHashMap;

impl<'a> Lowerer<'a> {
    /// Binds the types and constructors of the file whose scope has just opened.
    pub fn bind_declared(&mut self, file: &Block) {
        let names = &self.resolver.names;
        let definitions =
            names.variables(names.scope_of(file)).iter().map(|it| names.definitions[it.last as usize]);
        let is_declared = |kind| matches!(kind, DefinitionKind::Type | DefinitionKind::Constructor);
        let mut declared: Vec<Name> =
            definitions.filter(|it| is_declared(it.kind)).map(|it| it.name).collect();
        declared.sort_unstable_by_key(|name| name.span.start);
        for name in declared {
            let place = self.declared_place(self.resolver.names.data.declarations[&name.span.start]);
            if self.in_session && self.file == self.root {
                self.bind_name(name, self.read(place, name.span), Position::Direct, &mut Vec::new());
            } else {
                self.preset(name.symbol, place);
            }
        }
    }

    pub fn declared_place(&mut self, declared: Declared) -> Place {
        match declared {
            Declared::Type(index) => Place::Const(Const::Declared(index)),
            Declared::Constructor(tag) if self.resolver.names.data.fields_of(tag).is_empty() => {
                Place::Nullary(tag)
            }
            Declared::Constructor(tag) => Place::Function(self.constructor_function(tag)),
        }
    }

    /// Like the prelude's functions it has no place, so its errors belong to its caller.
    fn constructor_function(&mut self, tag: u32) -> FuncId {
        let constructor = self.resolver.names.data.types.table.get(tag).expect("it has been declared");
        let (name, arity) = (constructor.name.clone(), constructor.fields.len() as u32);
        let pattern = (arity > 1).then_some(arity).into_iter().chain((0..arity).map(|_| 0)).collect();
        let body = ir::Expr::op(Op::Pack(tag), Vec::from_iter((0..arity).map(ir::Expr::Local)), Span::NONE);
        let id = self.reserve_function();
        self.functions[id as usize] =
            Some(ir::Function { name, span: Span::NONE, arity, pattern, locals: arity, body });
        self.constructors.insert(id, (tag, arity));
        id
    }

    pub fn construct(&mut self, construct: &'a Construct<'a>, at: Span) -> ir::Expr {
        let tag = self.resolver.names.data.tag_at(construct.constructor).expect("the resolver has found it");
        let (mut statements, mut values) = (Vec::new(), FxHashMap::default());
        for (field, value) in construct.fields {
            let value = self.needed(value, Position::Inner);
            values.insert(self.text(field.symbol), self.temporary(value, Position::Inner, &mut statements));
        }
        let fields =
            self.resolver.names.data.fields_of(tag).iter().map(|field| values[field.as_str()].clone());
        ir::Expr::block(statements, self.op(Op::Pack(tag), Vec::from_iter(fields), at))
    }

    /// If the index is the name of a known field: that, and what the program's variable of that name holds.
    fn field(&mut self, index: &Expr) -> Option<(ir::Expr, Option<ir::Expr>)> {
        let name =
            index.name().filter(|name| !self.in_prelude && self.resolver.names.data.is_field(*name))?;
        Some((
            ir::Expr::Const(Const::Field(self.name_number(name.symbol))),
            self.variable(name.symbol, name.span),
        ))
    }

    /// `container.index`
    pub fn index(&mut self, container: ir::Expr, index: &'a Expr<'a>, at: Span) -> ir::Expr {
        let mut statements = Vec::new();
        let operands = match self.field(index) {
            None => [container, self.needed(index, Position::Inner)],
            Some((field, None)) => [container, field],
            Some((field, Some(variable))) => {
                let container = self.temporary(container, Position::Inner, &mut statements);
                [container.clone(), self.op(Op::Member, [container, variable, field], at)]
            }
        };
        ir::Expr::block(statements, self.op(Op::Index, operands, at))
    }

    /// The operands of `let container.path = ...` before its value. What they need first goes to `statements`.
    pub fn path(
        &mut self,
        container: ir::Expr,
        path: &'a [Expr<'a>],
        statements: &mut Vec<Stmt>,
    ) -> Vec<ir::Expr> {
        // The operands up to `reached` are locals, and `inner` is what they lead to, or unbound.
        let (mut operands, mut reached, mut inner) = (vec![container], 0, None);
        for index in path {
            let operand = match self.field(index) {
                None => self.needed(index, Position::Inner),
                Some((field, None)) => field,
                Some((field, Some(variable))) => {
                    for operand in &mut operands[reached..] {
                        if !matches!(operand, ir::Expr::Const(_)) {
                            let value = std::mem::replace(operand, field.clone());
                            *operand = self.temporary(value, Position::Inner, statements);
                        }
                        let read = match inner {
                            Some(outer) => {
                                self.op(Op::Try(ir::Read::Index), [outer, operand.clone()], index.span)
                            }
                            None => operand.clone(),
                        };
                        inner = Some(self.temporary(read, Position::Inner, statements));
                    }
                    reached = operands.len();
                    self.op(
                        Op::Member,
                        [inner.clone().expect("the container comes first"), variable, field],
                        index.span,
                    )
                }
            };
            operands.push(operand);
        }
        operands
    }
}

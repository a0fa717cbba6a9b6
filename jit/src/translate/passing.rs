//! Passing values in the shapes that a convention gives them.

use super::Translator;
use super::state::{Id, Known, Range, Val};
use crate::shape::Shape;
use cranelift::codegen::ir::{Block, Value as Ssa};
use cranelift::prelude::IntCC;
use llc_bytecode::Lang;
use llc_runtime::node::Shape as NodeShape;
use llc_runtime::value::THUNK;

impl Translator<'_> {
    pub(super) fn receive(
        &mut self,
        shape: &Shape,
        next: &mut impl FnMut(&mut Self, cranelift::prelude::Type) -> Ssa,
    ) -> Id {
        let known = match shape {
            Shape::Product(parts) => {
                let fields = parts.iter().map(|part| self.receive(part, next)).collect();
                return self.state.add(Val::Node { shape: NodeShape::Data, aux: 0, fields });
            }
            Shape::Int | Shape::Float => {
                let value = next(self, shape.types()[0]);
                return self.state.add(if *shape == Shape::Int {
                    Val::Int(value, Range::full(self.lang))
                } else {
                    Val::Float(value)
                });
            }
            Shape::List => Known::List,
            Shape::Closure(class) => Known::Closure(*class),
            Shape::Evaluated => Known::Evaluated,
            Shape::Never | Shape::Any => Known::Any,
        };
        let word = next(self, shape.types()[0]);
        let id = self.boxed(word, Known::Any);
        self.learn(id, known);
        id
    }

    /// Gives a block parameters of these shapes.
    pub(super) fn receive_all(&mut self, block: Block, shapes: &[Shape]) -> Vec<Id> {
        shapes.iter().map(|shape| self.receive(shape, &mut |this, of| this.parameter(block, of))).collect()
    }

    /// Guards that the values have these shapes, collects if that is due, and gives what passes them.
    pub(super) fn send(&mut self, ids: &[Id], shapes: &[Shape]) -> Vec<Ssa> {
        let mut leaves = Vec::new();
        ids.iter().zip(shapes).for_each(|(id, shape)| self.conform(*id, shape, &mut leaves));
        let (ids, shapes): (Vec<Id>, Vec<&Shape>) = leaves.into_iter().unzip();
        let ids = self.poll(&ids);
        let pass = |(id, shape): (Id, &Shape)| match shape {
            Shape::Int => self.int(id).0,
            Shape::Float => self.float(id),
            _ => self.word(id),
        };
        ids.into_iter().zip(shapes).map(pass).collect()
    }

    fn conform<'s>(&mut self, mut id: Id, shape: &'s Shape, leaves: &mut Vec<(Id, &'s Shape)>) {
        match shape {
            Shape::Product(parts) => {
                let fields = self.elements(id, parts.len() as u32);
                return fields
                    .into_iter()
                    .zip(parts)
                    .for_each(|(field, part)| self.conform(field, part, leaves));
            }
            Shape::Int => {
                let (n, range) = self.int(id);
                id = self.state.add(Val::Int(n, range));
            }
            Shape::Float => {
                let x = self.float(id);
                id = self.state.add(Val::Float(x));
            }
            Shape::List => drop(self.list(id)),
            Shape::Closure(class) => self.expect_closure(id, *class),
            Shape::Evaluated if self.state.known(id) == Known::Any => {
                let word = self.word(id);
                let is_value = self.tag_test(IntCC::NotEqual, word, THUNK);
                self.guard(is_value);
                self.learn(id, Known::Evaluated);
            }
            _ => {}
        }
        if matches!(self.state.values[id], Val::Node { .. }) {
            self.word(id);
        }
        leaves.push((id, shape));
    }

    /// The shape to pass a value in, instead of `shape`, so that a double is not made an integer over and over.
    pub(super) fn at_ease(&self, id: Option<Id>, shape: &Shape) -> Shape {
        match (shape, id.map(|id| &self.state.values[id])) {
            (Shape::Int, _)
                if self.lang == Lang::L && id.and_then(|id| self.state.range(id, self.lang)).is_none() =>
            {
                Shape::Float
            }
            (Shape::Product(parts), Some(Val::Node { fields, .. })) if fields.len() == parts.len() => {
                Shape::Product(
                    fields.iter().zip(parts).map(|(field, part)| self.at_ease(Some(*field), part)).collect(),
                )
            }
            (Shape::Product(parts), _) => {
                Shape::Product(parts.iter().map(|part| self.at_ease(None, part)).collect())
            }
            _ => shape.clone(),
        }
    }
}

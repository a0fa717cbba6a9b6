//! Passing values in the shapes that a convention gives them.

use super::Translator;
use super::state::{Id, Known, Range, Val, Window};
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
            Shape::Window => {
                let [header, buffer, start, length] =
                    [(); 4].map(|()| next(self, cranelift::prelude::types::I64));
                let (header, buffer) = (self.raw(header), self.boxed(buffer, Known::Evaluated));
                let (start, length) = (self.size(start), self.size(length));
                return self.state.add(Val::List(Window {
                    header,
                    buffer,
                    start,
                    length,
                    node: None,
                    fresh: true,
                    may_own: true,
                }));
            }
            Shape::List => Known::List,
            Shape::Closure(class) => Known::Closure(*class),
            Shape::Evaluated => Known::Evaluated,
            Shape::Never => return self.state.add(Val::Const(llc_runtime::Value::ZERO)),
            Shape::Any => Known::Any,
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
        for (index, id) in ids.iter().enumerate() {
            if ids[..index].contains(id) { self.disown(*id) } else { self.hand_on(*id) }
        }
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
                let (n, range) = self.bounded(n, range.low.into(), range.high.into());
                id = self.state.add(Val::Int(n, range));
            }
            Shape::Float => {
                let x = self.float(id);
                id = self.state.add(Val::Float(x));
            }
            Shape::Window => {
                let shapes = [&Shape::Int, &Shape::Any, &Shape::Int, &Shape::Int];
                return leaves.extend(self.fresh_window(id).parts().into_iter().zip(shapes));
            }
            Shape::Never => return,
            Shape::List => self.expect_list(id),
            Shape::Closure(class) => self.expect_closure(id, *class),
            Shape::Evaluated if self.state.known(id) == Known::Any => {
                let word = self.word(id);
                let is_value = self.tag_test(IntCC::NotEqual, word, THUNK);
                self.guard(is_value);
                self.learn(id, Known::Evaluated);
            }
            _ => {}
        }
        self.build(id);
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

//! Builds the graph of a template. It recurses on the nesting of the source, and on nothing else.

use crate::lazy::graph::{Graph, Node};
use crate::lazy::heap::Addr;
use crate::lazy::lifted::{Primitive, SiteId, Slot, Template};
use llc_frontend::core::checked::Binary;
use llc_runtime::Fault;

pub struct Instantiation<'m> {
    pub heap: &'m mut Graph,
    /// The address of each variable.
    pub env: &'m mut [Addr],
    pub owner: SiteId,
}

/// The top of an instance, which has no cell yet: its caller decides where it goes.
pub enum Top {
    New(Node, SiteId),
    /// The template was a variable. Only this needs an indirection.
    Existing(Addr),
}

impl Instantiation<'_> {
    pub fn top(&mut self, template: &Template) -> Result<Top, Fault> {
        Ok(match template {
            Template::Number(value) => Top::New(Node::Num(*value), self.owner),
            Template::Local(slot) => Top::Existing(self.env[*slot as usize]),
            Template::Global(addr) => Top::Existing(*addr),
            Template::Primitive(primitive, site) => Top::New(Node::Prim(*primitive), *site),
            Template::Apply(head, arguments, site) => {
                let mut top = self.top(head)?;
                for argument in arguments {
                    top = Top::New(Node::Ap(self.place(top)?, self.build(argument)?), *site);
                }
                top
            }
            Template::Chain(first, links) => self.chain(first, links)?,
            Template::Let { recursive, bindings, body } => {
                if *recursive { self.letrec(bindings) } else { self.plain_let(bindings) }?;
                self.top(body)?
            }
        })
    }

    fn build(&mut self, template: &Template) -> Result<Addr, Fault> {
        match (self.top(template)?, template) {
            // The `let` is a value of this definition, and gets the blame if it needs itself.
            (Top::Existing(addr), Template::Let { .. }) if self.heap[addr].owner != self.owner => {
                self.place(Top::New(Node::Alias(addr), self.owner))
            }
            (top, _) => self.place(top),
        }
    }

    fn place(&mut self, top: Top) -> Result<Addr, Fault> {
        match top {
            Top::New(node, site) => self.heap.alloc(node, site, self.owner),
            Top::Existing(addr) => Ok(addr),
        }
    }

    fn chain(&mut self, first: &Template, links: &[(Binary, SiteId, Template)]) -> Result<Top, Fault> {
        let mut top = self.top(first)?;
        for &(operator, site, ref operand) in links {
            let left = self.place(top)?;
            let operator = self.place(Top::New(Node::Prim(Primitive::Binary(operator)), site))?;
            let section = self.place(Top::New(Node::Ap(operator, left), site))?;
            top = Top::New(Node::Ap(section, self.build(operand)?), site);
        }
        Ok(top)
    }

    fn plain_let(&mut self, bindings: &[(Slot, Template)]) -> Result<(), Fault> {
        for (slot, template) in bindings {
            self.env[*slot as usize] = self.build(template)?;
        }
        Ok(())
    }

    /// Gives each name a cell first, so that the right sides can point to one another.
    fn letrec(&mut self, bindings: &[(Slot, Template)]) -> Result<(), Fault> {
        for (slot, _) in bindings {
            self.env[*slot as usize] = self.place(Top::New(Node::Hole, self.owner))?;
        }
        for (slot, template) in bindings {
            let (node, site) = match self.top(template)? {
                Top::New(node, site) => (node, site),
                Top::Existing(other) => (Node::Alias(other), self.owner),
            };
            let addr = self.env[*slot as usize];
            self.heap.update(addr, node);
            self.heap[addr].site = site;
        }
        Ok(())
    }
}

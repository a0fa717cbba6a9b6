//! The graph that the template machine and the G-machine reduce.

use super::heap::{Addr, Contents, Heap, try_push};
use super::lifted::Primitive;
use super::rule::{Stuck, stuck};
use super::step::{Entry, NodeView};
use super::value::{Value, data_name};
use llc_frontend::ir::Constructors;
use llc_runtime::{Fault, Whnf};

pub type Graph = Heap<Node>;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Node {
    Ap(Addr, Addr),
    /// Global `i` starts at address `i`.
    Global(u32),
    Num(i64),
    Ind(Addr),
    /// The template machine's only: the G-machine's primitives are globals.
    Prim(Primitive),
    Data(u32, Box<[Addr]>),
    /// An indirection that a `let` made, and nothing has entered yet. Only these can form a cycle.
    Alias(Addr),
    /// Waits to be overwritten.
    #[default]
    Hole,
}

impl Contents for Node {
    fn block_bytes(&self) -> usize {
        if let Node::Data(_, fields) = self { size_of_val(&**fields) } else { 0 }
    }
}

impl Node {
    /// The node for an operator's result.
    pub fn of(result: Value) -> Node {
        match result {
            Value::Int(number) => Node::Num(number),
            Value::Data { tag, .. } => Node::Data(tag, Box::default()),
            Value::Function => unreachable!("no operator gives a function"),
        }
    }

    /// What an evaluated node is.
    pub fn value(&self) -> Value {
        match self {
            Node::Num(number) => Value::Int(*number),
            Node::Data(tag, fields) => Value::Data { tag: *tag, fields: fields.len() },
            _ => Value::Function,
        }
    }

    /// The same, for the printer.
    pub fn whnf(&self) -> Whnf<'_, Addr> {
        match self {
            Node::Num(number) => Whnf::Int(*number),
            Node::Data(tag, fields) => Whnf::Data(*tag, fields),
            _ => Whnf::Function,
        }
    }

    pub fn fields(&self) -> &[Addr] {
        if let Node::Data(_, fields) = self { fields } else { &[] }
    }

    /// `data` is the machine's word for constructed data. `named` gives the kind and the label of a function.
    pub fn view(
        &self,
        address: Addr,
        data: &'static str,
        constructors: &Constructors,
        named: impl FnOnce() -> (&'static str, String),
    ) -> NodeView {
        let ((kind, label), children) = match self {
            Node::Ap(function, argument) => (("NAp", String::new()), vec![*function, *argument]),
            Node::Global(_) | Node::Prim(_) => (named(), Vec::new()),
            Node::Num(number) => (("NNum", number.to_string()), Vec::new()),
            Node::Ind(target) | Node::Alias(target) => (("NInd", String::new()), vec![*target]),
            Node::Data(tag, fields) => ((data, data_name(*tag, fields.len(), constructors)), fields.to_vec()),
            Node::Hole => (("NHole", String::new()), Vec::new()),
        };
        let children = children.into_iter().map(Entry::Address).collect();
        NodeView { address, kind, label, children, hidden_children: 0 }
    }
}

impl Graph {
    /// The argument of an application on the spine.
    pub fn argument(&self, application: Addr) -> Addr {
        match self[application].node {
            Node::Ap(_, argument) => argument,
            _ => unreachable!("a spine is made of applications"),
        }
    }

    /// The end of a chain of indirections. Each link is pointed there, so no chain is walked twice.
    pub fn follow(&mut self, start: Addr) -> Addr {
        let mut end = start;
        while let Node::Ind(next) = self[end].node {
            end = next;
        }
        let mut link = start;
        while let Node::Ind(next) = self[link].node
            && next != end
        {
            self.update(link, Node::Ind(end));
            link = next;
        }
        end
    }

    /// The black-hole test: a node under evaluation is waiting for whatever asks for it now.
    pub fn demand(&mut self, addr: Addr) -> Result<(), Stuck> {
        let end = self.follow(addr);
        if self[end].busy {
            return Err(stuck(Fault::NeedsItself, self[addr].owner));
        }
        Ok(())
    }

    /// Frees what the roots cannot reach. A global is no root: it lives while live code `mentions` it.
    pub fn collect<'m>(
        &mut self,
        roots: impl Iterator<Item = Addr>,
        mentions: impl Fn(u32) -> &'m [u32],
    ) -> Result<(), Fault> {
        let mut pending = Vec::new();
        for root in roots {
            self.reach(root, &mut pending)?;
            while let Some(addr) = pending.pop() {
                self.reach_children(addr, &mentions, &mut pending)?;
            }
        }
        self.sweep()
    }

    fn reach(&mut self, addr: Addr, pending: &mut Vec<Addr>) -> Result<(), Fault> {
        if self.mark(addr) { try_push(pending, addr) } else { Ok(()) }
    }

    fn reach_children<'m>(
        &mut self,
        addr: Addr,
        mentions: impl Fn(u32) -> &'m [u32],
        pending: &mut Vec<Addr>,
    ) -> Result<(), Fault> {
        match self[addr].node {
            Node::Ap(function, argument) => {
                [argument, function].iter().try_for_each(|&a| self.reach(a, pending))
            }
            Node::Alias(target) => self.reach(target, pending),
            // Skipping the chain frees the trail that a long loop leaves behind it.
            Node::Ind(_) => {
                let end = self.follow(addr);
                self.reach(end, pending)
            }
            Node::Global(global) | Node::Prim(Primitive::Case(global)) => {
                mentions(global).iter().try_for_each(|&a| self.reach(a, pending))
            }
            Node::Data(_, ref fields) => (0..fields.len())
                .rev()
                .try_for_each(|index| self.reach(self[addr].node.fields()[index], pending)),
            Node::Num(_) | Node::Prim(_) | Node::Hole => Ok(()),
        }
    }
}

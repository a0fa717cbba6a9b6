//! The transition rules, one function each. `docs/template-machine.md` has them as a table.

use super::code::{Body, Global, SiteId, Template};
use super::heap::{Addr, Node, Primitive, try_push};
use super::instantiate::{Instantiation, Top};
use super::machine::{Machine, Saved, Stuck, stuck};
use super::observe::Rule;
use crate::operators::{arith, compare};
use llc_frontend::core::checked::{Binary, Builtin, FALSE, TRUE};
use llc_runtime::{Arith, Fault, Kind};

type Fired = Result<Rule, Stuck>;

impl Machine<'_> {
    /// Fires the one rule that fits. None does when the stack holds a result and the dump is empty.
    pub fn step(&mut self) -> Result<Option<Rule>, Stuck> {
        let top = &self.heap[self.top()];
        let lacks_arguments = self.arity(&top.node).is_some_and(|arity| self.arguments() < arity);
        let fired = match top.node {
            Node::Ap(function, argument) => match self.heap.follow(argument) {
                // An indirection to a node under evaluation stays, to name the value if it needs itself.
                end if end != argument && !self.heap[end].busy => self.argument_indirection(function, end),
                _ => self.unwind(function),
            },
            Node::Ind(target) | Node::Alias(target) => self.stack_indirection(target),
            Node::Supercomb(global) if !lacks_arguments => self.supercombinator(self.global(global)),
            Node::Prim(primitive) if !lacks_arguments => self.primitive(primitive, top.site),
            Node::Num(_) | Node::Data(..) if self.arguments() > 0 => {
                Err(stuck(Fault::CoreNotAFunction(self.kind(self.top())), self.heap[self.below(1)].site))
            }
            _ => match self.dump.pop() {
                Some(saved) => self.restore(saved),
                None => return Ok(None),
            },
        };
        fired.map(Some)
    }

    /// Chooses among the rules for a primitive that has all of its arguments.
    fn primitive(&mut self, primitive: Primitive, site: SiteId) -> Fired {
        let needed = match primitive {
            Primitive::Builtin(Builtin::Pack { .. } | Builtin::Abort) => 0,
            Primitive::Builtin(_) | Primitive::Case(_) => 1,
            Primitive::Binary(_) => 2,
        };
        let mut values = [0; 2];
        for (index, value) in values.iter_mut().enumerate().take(needed) {
            *value = self.heap.follow(self.argument(index));
            if !self.is_evaluated(*value) {
                return self.evaluate_argument(index, site);
            }
        }
        let [first, second] = values;
        let fired = match primitive {
            Primitive::Binary(operator) => self.binary(operator, first, second),
            Primitive::Builtin(Builtin::Negate) => self.unary(first),
            Primitive::Builtin(Builtin::If) => match &self.heap[first].node {
                Node::Data(TRUE, fields) if fields.is_empty() => self.if_true(),
                Node::Data(FALSE, fields) if fields.is_empty() => self.if_false(),
                _ => Err(Fault::NotBoolean.into()),
            },
            Primitive::Builtin(Builtin::Pack { tag, arity }) => self.construct(tag, arity as usize),
            Primitive::Builtin(Builtin::Seq) => self.seq(),
            Primitive::Builtin(Builtin::CasePair) => self.case_pair(first, site),
            Primitive::Builtin(Builtin::CaseList) => match self.heap[first].node {
                Node::Data(1, _) => self.case_nil(first),
                _ => self.case_cons(first, site),
            },
            Primitive::Builtin(Builtin::Abort) => Err(Fault::Abort.into()),
            Primitive::Case(global) => self.case(self.global(global), first),
        };
        fired.map_err(|error| Stuck { site: error.site.or(Some(site)), ..error })
    }

    /// An application is on top: go down the spine.
    fn unwind(&mut self, function: Addr) -> Fired {
        self.push(function)?;
        Ok(Rule::Unwind)
    }

    /// The application on top has an indirection as its argument: point past it.
    fn argument_indirection(&mut self, function: Addr, target: Addr) -> Fired {
        self.heap.update(self.top(), Node::Ap(function, target));
        Ok(Rule::ArgumentIndirection)
    }

    /// An indirection is on top: its target takes its place.
    fn stack_indirection(&mut self, target: Addr) -> Fired {
        if let Node::Alias(_) = self.heap[self.top()].node {
            self.update_root(0, Top::Existing(target))?;
        }
        let target = self.heap.follow(self.top());
        self.pop(1);
        self.push(target)?;
        Ok(Rule::StackIndirection)
    }

    /// Builds the body over the root of the redex. A CAF is its own root, so it is evaluated once.
    fn supercombinator(&mut self, global: &Global) -> Fired {
        let Body::Supercombinator(body) = &global.body else { unreachable!("a `case` is a primitive") };
        self.instantiate(global, 0, body)?;
        Ok(if global.parameters.is_empty() { Rule::Caf } else { Rule::Supercombinator })
    }

    /// A primitive needs an argument: the stack goes on the dump, cut back to the root of the redex so
    /// that it is unwound afresh.
    fn evaluate_argument(&mut self, index: usize, site: SiteId) -> Fired {
        let argument = self.argument(index);
        self.pop(self.arity(&self.heap[self.top()].node).unwrap_or(0));
        try_push(&mut self.dump, Saved { base: self.base, site })?;
        self.base = self.stacks.len();
        self.push(argument)?;
        Ok(Rule::EvaluateArgument)
    }

    /// The stack holds an evaluated argument: take back the one that waited for it.
    fn restore(&mut self, saved: Saved) -> Fired {
        self.heap[self.stacks[self.base]].partial = self.arguments() > 0;
        self.pop(self.arguments() + 1);
        self.base = saved.base;
        Ok(Rule::Restore)
    }

    fn unary(&mut self, operand: Addr) -> Fired {
        let result = Arith::Sub.on_ints(0, self.number(operand)?)?;
        self.overwrite(1, Node::Num(result));
        Ok(Rule::Unary)
    }

    fn binary(&mut self, operator: Binary, left: Addr, right: Addr) -> Fired {
        let (a, b) = (self.number(left)?, self.number(right)?);
        let result = match operator {
            Binary::Arith(operator) => Node::Num(arith(operator).on_ints(a, b)?),
            Binary::Compare(operator) => {
                Node::Data(if compare(operator).holds(a, b) { TRUE } else { FALSE }, Box::default())
            }
        };
        self.overwrite(2, result);
        Ok(Rule::Binary)
    }

    fn if_true(&mut self) -> Fired {
        self.update_root(3, Top::Existing(self.argument(1)))?;
        Ok(Rule::IfTrue)
    }

    fn if_false(&mut self) -> Fired {
        self.update_root(3, Top::Existing(self.argument(2)))?;
        Ok(Rule::IfFalse)
    }

    fn seq(&mut self) -> Fired {
        self.update_root(2, Top::Existing(self.argument(1)))?;
        Ok(Rule::Seq)
    }

    fn construct(&mut self, tag: u32, arity: usize) -> Fired {
        let mut fields = Vec::new();
        fields.try_reserve_exact(arity).map_err(|_| Fault::OutOfMemory)?;
        fields.extend((0..arity).map(|index| self.argument(index)));
        self.overwrite(arity, Node::Data(tag, fields.into()));
        Ok(Rule::Construct)
    }

    fn case_pair(&mut self, pair: Addr, site: SiteId) -> Fired {
        self.pass_fields(2, 1, pair, site)?;
        Ok(Rule::CasePair)
    }

    fn case_nil(&mut self, list: Addr) -> Fired {
        self.fields(list, 1, 0)?;
        self.update_root(3, Top::Existing(self.argument(1)))?;
        Ok(Rule::CaseNil)
    }

    fn case_cons(&mut self, list: Addr, site: SiteId) -> Fired {
        self.pass_fields(3, 2, list, site)?;
        Ok(Rule::CaseCons)
    }

    /// Builds the alternative for the scrutinee's tag over the root, as if it were a supercombinator.
    fn case(&mut self, global: &Global, scrutinee: Addr) -> Fired {
        let Body::Case(alternatives) = &global.body else { unreachable!("this primitive is a `case`") };
        let tag = self.data(scrutinee)?.0;
        let found = alternatives.binary_search_by_key(&tag, |alternative| alternative.tag);
        let alternative = &alternatives[found.map_err(|_| Fault::NoAlternative(tag))?];
        for index in 0..self.fields(scrutinee, tag, alternative.binders.len())?.len() {
            self.env[alternative.binders[index] as usize] = self.data(scrutinee)?.1[index];
        }
        self.instantiate(global, 1, &alternative.body)?;
        Ok(Rule::Case)
    }

    // What the rules have in common.

    /// Binds the arguments from `first` on, and updates the root with an instance of `body`.
    fn instantiate(&mut self, global: &Global, first: usize, body: &Template) -> Result<(), Stuck> {
        for (index, &slot) in global.parameters.iter().enumerate() {
            self.env[slot as usize] = self.argument(first + index);
        }
        let top =
            Instantiation { heap: &mut self.heap, env: &mut self.env, owner: global.owner }.top(body)?;
        self.update_root(first + global.parameters.len(), top)
    }

    /// The root becomes the last argument applied to the two fields. The inner application is a new
    /// node, because the one on the spine may be shared.
    fn pass_fields(&mut self, arity: usize, tag: u32, data: Addr, site: SiteId) -> Result<(), Stuck> {
        let fields = self.fields(data, tag, 2)?;
        let (first, second) = (fields[0], fields[1]);
        let owner = self.heap[self.below(arity)].owner;
        let inner = self.heap.alloc(Node::Ap(self.argument(arity - 1), first), site, owner)?;
        self.update_root(arity, Top::New(Node::Ap(inner, second), site))
    }

    fn update_root(&mut self, arity: usize, top: Top) -> Result<(), Stuck> {
        self.pop(arity);
        let root = self.top();
        match top {
            Top::New(node, site) => {
                self.heap.update(root, node);
                self.heap[root].site = site;
            }
            Top::Existing(target) => {
                self.demand(target)?;
                self.heap.update(root, Node::Ind(target));
            }
        }
        Ok(())
    }

    fn overwrite(&mut self, arity: usize, value: Node) {
        self.pop(arity);
        self.heap.update(self.top(), value);
    }

    fn is_evaluated(&self, addr: Addr) -> bool {
        let cell = &self.heap[addr];
        let is_function = cell.partial || self.arity(&cell.node).is_some_and(|arity| arity > 0);
        is_function || matches!(cell.node, Node::Num(_) | Node::Data(..))
    }

    fn kind(&self, value: Addr) -> Kind {
        match self.heap[value].node {
            Node::Num(_) => Kind::Number,
            Node::Data(..) => Kind::Data,
            _ => Kind::Function,
        }
    }

    fn number(&self, value: Addr) -> Result<i64, Fault> {
        match self.heap[value].node {
            Node::Num(number) => Ok(number),
            _ => Err(Fault::NotInteger(self.kind(value))),
        }
    }

    fn data(&self, value: Addr) -> Result<(u32, &[Addr]), Fault> {
        match &self.heap[value].node {
            Node::Data(tag, fields) => Ok((*tag, fields)),
            _ => Err(Fault::NotData(self.kind(value))),
        }
    }

    /// The fields of data that must have this tag and this many of them.
    fn fields(&self, value: Addr, wanted: u32, binders: usize) -> Result<&[Addr], Fault> {
        match self.data(value)? {
            (tag, _) if tag != wanted => Err(Fault::NoAlternative(tag)),
            (tag, fields) if fields.len() != binders => {
                Err(Fault::BinderCount { tag, fields: fields.len(), binders })
            }
            (_, fields) => Ok(fields),
        }
    }
}

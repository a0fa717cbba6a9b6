//! The transition rules, one function each. `docs/template-machine.md` has them as a table.

use super::instantiate::{Instantiation, Top};
use super::machine::{Machine, Saved};
use crate::lazy::graph::Node;
use crate::lazy::heap::{Addr, try_block, try_push};
use crate::lazy::lifted::{Body, Global, Primitive, SiteId, Template};
use crate::lazy::pattern::Match;
use crate::lazy::rule::{Fired, Rule, Stuck, rules, stuck};
use crate::lazy::value::Value;
use llc_frontend::core::checked::{Binary, Builtin};
use llc_runtime::Fault;

rules! {
    UNWIND "unwind" "push the function of the application on top"
    ARGUMENT_INDIRECTION "argument-indirection" "point the argument past an indirection"
    STACK_INDIRECTION "stack-indirection" "replace the indirection on top by its target"
    EVALUATE_ARGUMENT "evaluate-argument" "save the stack, and start on an argument"
    RESTORE "restore" "the argument is evaluated: take the stack back from the dump"
    SUPERCOMBINATOR "supercombinator" "overwrite the root with an instance of the body"
    CAF "caf" "overwrite the definition with an instance of its body"
    CASE "case" "overwrite the root with an instance of the alternative for the tag"
    EVALUATE_FIELD "evaluate-field" "a pattern needs a field: save the stack, and start on that"
    MATCH "match" "overwrite the root with an instance of the first alternative whose pattern matches"
    UNARY "unary" "overwrite the root with the negated number"
    BINARY "binary" "overwrite the root with the operator's result"
    IF_TRUE "if-true" "point the root to the first branch"
    IF_FALSE "if-false" "point the root to the second branch"
    SEQ "seq" "the first argument is evaluated: point the root to the second"
    CONSTRUCT "construct" "overwrite the root with data that holds the arguments"
    CASE_PAIR "case-pair" "apply the function to the two halves of the pair"
    CASE_NIL "case-nil" "point the root to the result for an empty list"
    CASE_CONS "case-cons" "apply the function to the head and the tail"
}

/// How far a `case` of patterns gets with what is evaluated.
enum Matching<'c> {
    Matches(&'c Template),
    Needs(Addr),
}

impl Machine<'_> {
    /// Fires the one rule that fits. None does when the stack holds a result and the dump is empty.
    pub(super) fn fire(&mut self) -> Result<Option<&'static Rule>, Stuck> {
        self.reduced = false;
        let top = &self.heap[self.top()];
        let lacks_arguments = self.arity(&top.node).is_some_and(|arity| self.arguments() < arity);
        let fired = match top.node {
            Node::Ap(function, argument) => match self.heap.follow(argument) {
                // An indirection to a node under evaluation stays, to name the value if it needs itself.
                end if end != argument && !self.heap[end].busy => self.argument_indirection(function, end),
                _ => self.unwind(function),
            },
            Node::Ind(target) | Node::Alias(target) => self.stack_indirection(target),
            Node::Global(global) if !lacks_arguments => self.supercombinator(self.global(global)),
            Node::Prim(primitive) if !lacks_arguments => self.primitive(primitive, top.site),
            Node::Num(_) | Node::Data(..) if self.arguments() > 0 => {
                Err(stuck(Fault::CoreNotAFunction(top.node.value().kind()), self.heap[self.below(1)].site))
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
            Primitive::Builtin(Builtin::If) => match self.value(first).truth() {
                Ok(true) => self.if_true(),
                Ok(false) => self.if_false(),
                Err(fault) => Err(fault.into()),
            },
            Primitive::Builtin(Builtin::Pack { tag, arity }) => self.construct(tag, arity as usize),
            Primitive::Builtin(Builtin::Seq) => self.seq(),
            Primitive::Builtin(Builtin::CasePair) => self.case_pair(first, site),
            Primitive::Builtin(Builtin::CaseList) => match self.heap[first].node {
                Node::Data(1, _) => self.case_nil(first),
                _ => self.case_cons(first, site),
            },
            Primitive::Builtin(Builtin::Abort) => Err(Fault::Abort.into()),
            Primitive::Case(global) => match &self.global(global).body {
                Body::Match(patterns) => match self.try_patterns(patterns, first) {
                    Ok(Matching::Needs(field)) => return self.evaluate_field(field, site),
                    Ok(Matching::Matches(body)) => self.matched(self.global(global), body),
                    Err(fault) => Err(fault.into()),
                },
                _ => self.case(self.global(global), first),
            },
        };
        self.reduced = true;
        self.counts.primitives += u64::from(fired.is_ok());
        fired.map_err(|error| Stuck { site: error.site.or(Some(site)), ..error })
    }

    /// An application is on top: go down the spine.
    fn unwind(&mut self, function: Addr) -> Fired {
        self.push(function)?;
        Ok(UNWIND)
    }

    /// The application on top has an indirection as its argument: point past it.
    fn argument_indirection(&mut self, function: Addr, target: Addr) -> Fired {
        self.heap.update(self.top(), Node::Ap(function, target));
        Ok(ARGUMENT_INDIRECTION)
    }

    /// An indirection is on top: its target takes its place.
    fn stack_indirection(&mut self, target: Addr) -> Fired {
        if let Node::Alias(_) = self.heap[self.top()].node {
            self.update_root(0, Top::Existing(target))?;
        }
        let target = self.heap.follow(self.top());
        self.pop(1);
        self.push(target)?;
        Ok(STACK_INDIRECTION)
    }

    /// Builds the body over the root of the redex. A CAF is its own root, so it is evaluated once.
    fn supercombinator(&mut self, global: &Global) -> Fired {
        let Body::Supercombinator(body) = &global.body else { unreachable!("a `case` is a primitive") };
        self.instantiate(global, 0, body)?;
        self.reduced = true;
        self.counts.supercombinators += 1;
        Ok(if global.parameters.is_empty() { CAF } else { SUPERCOMBINATOR })
    }

    fn evaluate_argument(&mut self, index: usize, site: SiteId) -> Fired {
        self.wait_for(self.argument(index), site)?;
        Ok(EVALUATE_ARGUMENT)
    }

    fn evaluate_field(&mut self, field: Addr, site: SiteId) -> Fired {
        self.wait_for(field, site)?;
        Ok(EVALUATE_FIELD)
    }

    /// The stack holds an evaluated argument: take back the one that waited for it.
    fn restore(&mut self, saved: Saved) -> Fired {
        self.heap[self.stacks[self.base]].partial = self.arguments() > 0;
        self.pop(self.arguments() + 1);
        self.base = saved.base;
        Ok(RESTORE)
    }

    fn unary(&mut self, operand: Addr) -> Fired {
        self.overwrite(1, Node::of(self.value(operand).negated()?));
        Ok(UNARY)
    }

    fn binary(&mut self, operator: Binary, left: Addr, right: Addr) -> Fired {
        self.overwrite(2, Node::of(self.value(left).operate(operator, self.value(right))?));
        Ok(BINARY)
    }

    fn if_true(&mut self) -> Fired {
        self.update_root(3, Top::Existing(self.argument(1)))?;
        Ok(IF_TRUE)
    }

    fn if_false(&mut self) -> Fired {
        self.update_root(3, Top::Existing(self.argument(2)))?;
        Ok(IF_FALSE)
    }

    fn seq(&mut self) -> Fired {
        self.update_root(2, Top::Existing(self.argument(1)))?;
        Ok(SEQ)
    }

    fn construct(&mut self, tag: u32, arity: usize) -> Fired {
        let fields = try_block(arity, (0..arity).map(|index| self.argument(index)))?;
        self.overwrite(arity, Node::Data(tag, fields));
        Ok(CONSTRUCT)
    }

    fn case_pair(&mut self, pair: Addr, site: SiteId) -> Fired {
        self.pass_fields(2, 1, pair, site)?;
        Ok(CASE_PAIR)
    }

    fn case_nil(&mut self, list: Addr) -> Fired {
        self.fields(list, 1, 0)?;
        self.update_root(3, Top::Existing(self.argument(1)))?;
        Ok(CASE_NIL)
    }

    fn case_cons(&mut self, list: Addr, site: SiteId) -> Fired {
        self.pass_fields(3, 2, list, site)?;
        Ok(CASE_CONS)
    }

    /// Builds the alternative for the scrutinee's tag over the root, as if it were a supercombinator.
    fn case(&mut self, global: &Global, scrutinee: Addr) -> Fired {
        let Body::Case(alternatives) = &global.body else { unreachable!("this primitive is a `case`") };
        let alternative = self.value(scrutinee).choose(alternatives, |it| it.tag, &self.code.constructors)?;
        self.value(scrutinee).check_binders(alternative.binders.len())?;
        for (&binder, &field) in alternative.binders.iter().zip(self.heap[scrutinee].node.fields()) {
            self.env[binder as usize] = field;
        }
        self.instantiate(global, 1, &alternative.body)?;
        Ok(CASE)
    }

    /// The pattern's variables are bound.
    fn matched(&mut self, global: &Global, body: &Template) -> Fired {
        self.instantiate(global, 1, body)?;
        Ok(MATCH)
    }

    // What the rules have in common.

    /// A primitive needs a value: the stack goes on the dump, cut back to the root of the redex so that it is
    /// unwound afresh.
    fn wait_for(&mut self, needed: Addr, site: SiteId) -> Result<(), Stuck> {
        self.pop(self.arity(&self.heap[self.top()].node).unwrap_or(0));
        try_push(&mut self.dump, Saved { base: self.base, site })?;
        self.base = self.stacks.len();
        self.push(needed)
    }

    /// Goes from the top and from the left. It keeps no place, so it starts again once a field is evaluated.
    fn try_patterns<'p>(&mut self, patterns: &'p Match, scrutinee: Addr) -> Result<Matching<'p>, Fault> {
        self.env[patterns.subject as usize] = scrutinee;
        'clauses: for clause in &patterns.clauses {
            for test in &clause.tests {
                let subject = self.env[test.subject as usize];
                let value = self.heap.follow(subject);
                if !self.is_evaluated(value) {
                    return Ok(Matching::Needs(subject));
                }
                if !test.shape.fits(self.value(value))? {
                    continue 'clauses;
                }
                for (&slot, &field) in test.fields.iter().zip(self.heap[value].node.fields()) {
                    self.env[slot as usize] = field;
                }
            }
            return Ok(Matching::Matches(&clause.body));
        }
        Err(Fault::NoMatch)
    }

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
                self.heap.demand(target)?;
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

    fn value(&self, addr: Addr) -> Value {
        self.heap[addr].node.value()
    }

    /// The fields of data that must have this tag and this many of them.
    fn fields(&self, data: Addr, tag: u32, binders: usize) -> Result<&[Addr], Fault> {
        self.value(data).choose(&[tag], |tag| *tag, &self.code.constructors)?;
        self.value(data).check_binders(binders)?;
        Ok(self.heap[data].node.fields())
    }
}

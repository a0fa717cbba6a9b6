//! The transition rules, one function each. `docs/g-machine.md` has them as a table.

use super::instruction::Instruction;
use super::machine::{Machine, Saved};
use crate::lazy::graph::Node;
use crate::lazy::heap::{Addr, try_block, try_push};
use crate::lazy::pattern::Shape;
use crate::lazy::rule::{Fired, Rule, rules, stuck};
use crate::lazy::store::{Branch, Pc, Role, Routine};
use crate::lazy::value::Value;
use llc_frontend::core::checked::Binary;
use llc_runtime::Fault;

rules! {
    PUSHGLOBAL "pushglobal" "push the address of the global"
    PUSHINT "pushint" "make a node for the number, and push its address"
    PUSH "push" "push a copy of the entry at that offset from the top"
    MKAP "mkap" "replace the function on top, and the argument under it, by their application"
    UPDATE "update" "pop the result, and overwrite the root of the redex with an indirection to it"
    UPDATE_HOLE "update-hole" "pop a right side, and point the node that `Alloc` made for its name to it"
    POP "pop" "drop entries that the code has finished with"
    SLIDE "slide" "keep the top entry, and drop the variables under it"
    ALLOC "alloc" "push an empty node for each name, so that the right sides can point to one another"
    UNWIND_APPLICATION "unwind-application" "an application is on top: push its function"
    UNWIND_INDIRECTION "unwind-indirection" "an indirection is on top: its target takes its place"
    UNWIND_GLOBAL "unwind-global" "the global has all its arguments: lay them out above the root, and run its code"
    UNWIND_PARTIAL "unwind-partial" "the global lacks arguments, so this is a value: give it to the code on the dump"
    UNWIND_VALUE "unwind-value" "a number or data is on top: give it to the code on the dump"
    EVAL "eval" "save the code and the stack on the dump, and unwind the top entry alone"
    BINARY "binary" "replace the two numbers on top by a node for the result"
    NEG "neg" "replace the number on top by a node for its negation"
    COND "cond" "pop the condition, and run the first branch if it is `True`, or else the second"
    PACK "pack" "replace the fields on top by a node of data that holds them"
    CASEJUMP "casejump" "run the branch for the tag of the data on top"
    SPLIT "split" "replace the data on top by its fields, with the first on top"
    MATCH "match" "the value on top is what the pattern asks for: go on"
    MISMATCH "mismatch" "the value on top is not what the pattern asks for: drop its parts, and try the next alternative"
    PRINT "print" "pop the value, and give it to the printer"
}

impl Machine<'_> {
    pub(super) fn execute(&mut self, instruction: &Instruction) -> Fired {
        match *instruction {
            Instruction::Pushglobal(global) => self.pushglobal(global),
            Instruction::Pushint(number) => self.pushint(number),
            Instruction::Push(offset) => self.push_copy(offset),
            Instruction::Mkap => self.mkap(),
            Instruction::Update(offset) if self.root == Some(self.stacks.len() - 2 - offset) => {
                self.update(offset)
            }
            Instruction::Update(offset) => self.update_hole(offset),
            Instruction::Pop(count) => self.pop_entries(count),
            Instruction::Slide(count) => self.slide(count),
            Instruction::Alloc(count) => self.alloc(count),
            Instruction::Unwind => self.unwind(),
            Instruction::Eval => self.eval(),
            Instruction::Binary(operator) => self.binary(operator),
            Instruction::Neg => self.neg(),
            Instruction::Cond(yes, no) => self.cond(yes, no),
            Instruction::Pack(tag, arity) => self.pack(tag, arity),
            Instruction::Casejump(ref branches) => self.casejump(branches),
            Instruction::Split(count) => self.split(count),
            Instruction::Match(shape, count, otherwise) => self.test(shape, count, otherwise),
            Instruction::Nomatch => Err(Fault::NoMatch.into()),
            Instruction::Print => self.print(),
            Instruction::Abort => Err(Fault::Abort.into()),
        }
    }

    /// Chooses among the rules for `Unwind`, which runs again unless its rule says otherwise.
    fn unwind(&mut self) -> Fired {
        self.pc = self.running;
        let (top, arguments) = (self.below(0), self.stacks.len() - self.base - 1);
        match self.heap[top].node {
            Node::Ap(function, _) => self.unwind_application(function),
            Node::Ind(target) | Node::Alias(target) => self.unwind_indirection(target),
            Node::Global(global) => match self.code.store.routine(global) {
                routine if arguments >= routine.arity => self.unwind_global(routine),
                _ => self.unwind_partial(),
            },
            ref value @ (Node::Num(_) | Node::Data(..)) if arguments > 0 => {
                Err(stuck(Fault::CoreNotAFunction(value.value().kind()), self.heap[self.below(1)].site))
            }
            Node::Num(_) | Node::Data(..) => self.unwind_value(),
            Node::Hole | Node::Prim(_) => {
                unreachable!("a hole is filled or busy, and a primitive is a global")
            }
        }
    }

    fn pushglobal(&mut self, global: Addr) -> Fired {
        self.push(global)?;
        Ok(PUSHGLOBAL)
    }

    fn pushint(&mut self, number: i64) -> Fired {
        self.push_new(Node::Num(number))?;
        Ok(PUSHINT)
    }

    fn push_copy(&mut self, offset: usize) -> Fired {
        self.push(self.below(offset))?;
        Ok(PUSH)
    }

    fn mkap(&mut self) -> Fired {
        let (function, argument) = (self.pop(), self.pop());
        self.push_new(Node::Ap(function, argument))?;
        Ok(MKAP)
    }

    /// The result is unwound next, so it is demanded now: an indirection must never close a cycle.
    fn update(&mut self, offset: usize) -> Fired {
        let (result, root) = (self.pop(), self.below(offset));
        self.heap.demand(result)?;
        self.heap.update(root, Node::Ind(result));
        (self.heap[root].busy, self.root) = (false, None);
        Ok(UPDATE)
    }

    fn update_hole(&mut self, offset: usize) -> Fired {
        let (right_side, hole) = (self.pop(), self.below(offset));
        self.heap.update(hole, Node::Alias(right_side));
        Ok(UPDATE_HOLE)
    }

    fn pop_entries(&mut self, count: usize) -> Fired {
        self.discard(count);
        Ok(POP)
    }

    fn slide(&mut self, count: usize) -> Fired {
        let top = self.pop();
        self.discard(count);
        self.push(top)?;
        Ok(SLIDE)
    }

    fn alloc(&mut self, count: usize) -> Fired {
        (0..count).try_for_each(|_| self.push_new(Node::Hole))?;
        Ok(ALLOC)
    }

    fn unwind_application(&mut self, function: Addr) -> Fired {
        let application = self.below(0);
        self.heap[application].busy = true;
        self.heap.demand(function)?;
        self.push(function)?;
        Ok(UNWIND_APPLICATION)
    }

    fn unwind_indirection(&mut self, target: Addr) -> Fired {
        let indirection = self.pop();
        if let Node::Alias(_) = self.heap[indirection].node {
            self.heap[indirection].busy = true;
            self.heap.demand(target)?;
            self.heap[indirection].busy = false;
            self.heap.update(indirection, Node::Ind(target));
        }
        let end = self.heap.follow(indirection);
        self.push(end)?;
        Ok(UNWIND_INDIRECTION)
    }

    /// Each entry above the root gives way to the argument of the application under it. A CAF is its own root.
    fn unwind_global(&mut self, routine: &Routine) -> Fired {
        let root = self.stacks.len() - 1 - routine.arity;
        for at in (root + 1..self.stacks.len()).rev() {
            self.heap[self.stacks[at]].busy = false;
            self.stacks[at] = self.heap.argument(self.stacks[at - 1]);
        }
        self.heap[self.stacks[root]].busy = true;
        (self.root, self.pc) = (Some(root), Some(routine.start));
        self.counts.supercombinators += u64::from(routine.role == Role::Supercombinator);
        Ok(UNWIND_GLOBAL)
    }

    fn unwind_partial(&mut self) -> Fired {
        self.stacks[self.base..].iter().for_each(|&addr| self.heap[addr].busy = false);
        self.stacks.truncate(self.base + 1);
        self.restore();
        Ok(UNWIND_PARTIAL)
    }

    fn unwind_value(&mut self) -> Fired {
        self.restore();
        Ok(UNWIND_VALUE)
    }

    fn eval(&mut self) -> Fired {
        self.heap.demand(self.below(0))?;
        let eval = self.running.expect("this is an instruction");
        try_push(&mut self.dump, Saved { eval, base: self.base, root: self.root.take() })?;
        (self.base, self.pc) = (self.stacks.len() - 1, Some(self.code.unwind));
        Ok(EVAL)
    }

    /// The left operand is evaluated first, so the right one is on top.
    fn binary(&mut self, operator: Binary) -> Fired {
        let (right, left) = (self.operand(), self.operand());
        self.reduce_to(Node::of(left.operate(operator, right)?))?;
        Ok(BINARY)
    }

    fn neg(&mut self) -> Fired {
        let result = self.operand().negated()?;
        self.reduce_to(Node::of(result))?;
        Ok(NEG)
    }

    fn cond(&mut self, yes: Pc, no: Pc) -> Fired {
        self.pc = Some(if self.operand().truth()? { yes } else { no });
        self.counts.primitives += 1;
        Ok(COND)
    }

    fn pack(&mut self, tag: u32, arity: usize) -> Fired {
        let fields = try_block(arity, self.stacks.iter().rev().copied())?;
        self.discard(arity);
        self.reduce_to(Node::Data(tag, fields))?;
        Ok(PACK)
    }

    fn casejump(&mut self, branches: &[Branch]) -> Fired {
        let data = self.heap[self.below(0)].node.value();
        self.pc = Some(data.choose(branches, |branch| branch.tag, &self.code.store.constructors)?.start);
        self.counts.primitives += 1;
        Ok(CASEJUMP)
    }

    fn split(&mut self, count: usize) -> Fired {
        let data = self.pop();
        self.heap[data].node.value().check_binders(count)?;
        (0..count).rev().try_for_each(|index| self.push(self.heap[data].node.fields()[index]))?;
        Ok(SPLIT)
    }

    fn test(&mut self, shape: Shape, count: usize, otherwise: Pc) -> Fired {
        let fits = shape.fits(self.heap[self.below(0)].node.value())?;
        self.counts.primitives += 1;
        if fits {
            return Ok(MATCH);
        }
        self.discard(count);
        self.pc = Some(otherwise);
        Ok(MISMATCH)
    }

    fn print(&mut self) -> Fired {
        self.printed = Some(self.pop());
        Ok(PRINT)
    }

    // What the rules have in common.

    /// The stack's one entry becomes the top of the stack that waited for it.
    fn restore(&mut self) {
        let saved = self.dump.pop().expect("all unwinding starts with an `Eval`");
        (self.pc, self.base, self.root) = (self.resumption(&saved), saved.base, saved.root);
    }

    fn operand(&mut self) -> Value {
        let addr = self.pop();
        self.heap[addr].node.value()
    }

    fn reduce_to(&mut self, result: Node) -> Result<(), Fault> {
        self.counts.primitives += 1;
        self.push_new(result)
    }
}

//! The transition rules, one function each. `docs/tim.md` has them as a table.

use super::instruction::{FrameSlot, Instruction, Mode};
use super::machine::{Closure, FramePtr, GLOBAL_FRAME, Machine, Marker, Pushed};
use crate::lazy::heap::try_push;
use crate::lazy::lifted::SiteId;
use crate::lazy::pattern::Shape;
use crate::lazy::rule::{Fired, Rule, Stuck, rules};
use crate::lazy::store::{Branch, Line, Pc, Role, RoutineId};
use crate::lazy::value::Value;
use llc_frontend::core::checked::{Binary, TRUE};
use llc_runtime::Fault;

rules! {
    TAKE "take" "make a new frame, and move the arguments from the stack into its first slots"
    PUSH "push" "push a closure: an argument, or the code that waits for a value"
    ENTER "enter" "go on with the closure's code and its frame"
    MOVE "move" "put a closure in a slot of the current frame"
    PUSHV_FRAME "pushv-frame" "this closure is a number, kept in place of its frame: put it on the value stack"
    PUSHV_CONSTANT "pushv-constant" "put the number on the value stack"
    POPV "popv" "drop the value that `seq` has waited for"
    OP "op" "replace the operands on the value stack by the result"
    COND "cond" "pop the condition, and run the first branch if it is `True`, or else the second"
    RETURN "return" "the value is on the value stack: enter the continuation on top of the stack"
    RETURN_UPDATE "return-update" "the stack is empty: overwrite the marked slot with the value, and return again"
    PUSH_MARKER "push-marker" "a thunk starts: save the stack on the dump, with the slot that waits for its value"
    ENOUGH_ARGUMENTS "enough-arguments" "the stack holds all of the function's arguments: go on"
    PARTIAL_UPDATE "partial-update" "too few arguments: overwrite the marked slot with the partial application"
    PARTIAL_RETURN "partial-return" "too few arguments, then a continuation: enter that, with a function as its value"
    CONSTR_RETURN "constr-return" "this frame holds the fields: make it the data frame, and give the continuation the tag"
    CONSTR_UPDATE "constr-update" "the stack is empty: overwrite the marked slot with the data, and return again"
    SWITCH "switch" "pop the tag, and run its branch"
    MATCH "match" "pop the value, which is what the pattern asks for, and go on"
    MISMATCH "mismatch" "pop the value, which is not what the pattern asks for, and try the next alternative"
    PRINT "print" "pop the value, and give it to the printer"
}

impl Machine<'_> {
    pub(super) fn execute(&mut self, line: &Line<Instruction>) -> Fired {
        let is_empty = self.stacks.len() == self.base;
        match line.instruction {
            Instruction::Take(size, arguments) => self.take(line.routine, size as usize, arguments as usize),
            Instruction::Push(mode) => self.push_closure(mode, line.site),
            Instruction::Enter(mode) => self.enter(mode),
            Instruction::Move(slot, mode) => self.move_closure(slot, mode),
            Instruction::PushFramePtr => self.pushv_frame(),
            Instruction::PushConst(number) => self.pushv_constant(number),
            Instruction::PopV => self.popv(),
            Instruction::Op(operator) => self.op(Some(operator)),
            Instruction::Neg => self.op(None),
            Instruction::Cond(yes, no) => self.cond(yes, no),
            Instruction::Return if is_empty => self.return_update(),
            Instruction::Return => self.return_value(),
            Instruction::PushMarker(slot) => self.push_marker(slot, line.routine),
            Instruction::UpdateMarkers(arity) => self.update_markers(line.routine, arity as usize),
            Instruction::ReturnConstr(_) if is_empty => self.constr_update(),
            Instruction::ReturnConstr(tag) => self.constr_return(tag),
            Instruction::Switch(ref branches) => self.switch(branches),
            Instruction::Match(shape, otherwise) => self.test(shape, otherwise),
            Instruction::NoMatch => Err(Fault::NoMatch.into()),
            Instruction::Print => self.print(),
            Instruction::Abort => Err(Fault::Abort.into()),
        }
    }

    /// Chooses among the rules for `UpdateMarkers`.
    fn update_markers(&mut self, function: RoutineId, arity: usize) -> Fired {
        let stack = &self.stacks[self.base..];
        match stack.iter().rev().take(arity).take_while(|pushed| !pushed.is_continuation).count() {
            arguments if arguments == arity => self.enough_arguments(),
            arguments if arguments == stack.len() => self.partial_update(function, arguments),
            arguments => self.partial_return(function, arguments, arity),
        }
    }

    fn take(&mut self, routine: RoutineId, size: usize, arguments: usize) -> Fired {
        self.frame = self.new_frame(routine, size, arguments)?;
        self.stacks.truncate(self.stacks.len() - arguments);
        let routine = self.code.store.routine(routine);
        let constructs = self
            .pc
            .is_some_and(|pc| matches!(self.code.store.line(pc).instruction, Instruction::ReturnConstr(_)));
        self.counts.supercombinators += u64::from(routine.role == Role::Supercombinator);
        self.counts.primitives += u64::from(constructs);
        Ok(TAKE)
    }

    fn push_closure(&mut self, mode: Mode, site: Option<SiteId>) -> Fired {
        let is_continuation = matches!(mode, Mode::Continuation(_));
        self.push(Pushed { closure: self.closure(mode), site, is_continuation })?;
        Ok(PUSH)
    }

    /// Entering a CAF needs no indirection, for nothing is copied.
    fn enter(&mut self, mode: Mode) -> Fired {
        let closure = match mode {
            Mode::Label(routine) if let Some(slot) = self.code.linkage[routine as usize].slot => {
                self.slots(FramePtr::Addr(GLOBAL_FRAME))[slot as usize - 1]
            }
            _ => self.closure(mode),
        };
        self.data_frame = FramePtr::Null;
        self.jump(closure)?;
        Ok(ENTER)
    }

    fn move_closure(&mut self, slot: FrameSlot, mode: Mode) -> Fired {
        self.fill(self.current_frame(), slot, self.closure(mode));
        Ok(MOVE)
    }

    fn pushv_frame(&mut self) -> Fired {
        let FramePtr::Int(number) = self.frame else { unreachable!("only a number has `intCode`") };
        self.push_value(Value::Int(number))?;
        Ok(PUSHV_FRAME)
    }

    fn pushv_constant(&mut self, number: i64) -> Fired {
        self.push_value(Value::Int(number))?;
        Ok(PUSHV_CONSTANT)
    }

    fn popv(&mut self) -> Fired {
        self.pop_value();
        self.counts.primitives += 1;
        Ok(POPV)
    }

    /// With no operator, it negates. The left operand is evaluated first, so the right one is on top.
    fn op(&mut self, operator: Option<Binary>) -> Fired {
        let right = self.pop_value();
        let result = match operator {
            Some(operator) => self.pop_value().operate(operator, right)?,
            None => right.negated()?,
        };
        self.push_value(result)?;
        self.counts.primitives += 1;
        Ok(OP)
    }

    fn cond(&mut self, yes: Pc, no: Pc) -> Fired {
        self.pc = Some(if self.pop_value().truth()? { yes } else { no });
        self.counts.primitives += 1;
        Ok(COND)
    }

    fn return_value(&mut self) -> Fired {
        let value = self.pop_value();
        self.continue_with(value)?;
        Ok(RETURN)
    }

    fn return_update(&mut self) -> Fired {
        self.update(match self.values[self.values.len() - 1] {
            Value::Int(number) => self.closure(Mode::IntConst(number)),
            Value::Data { tag, .. } => {
                Closure::Code(self.code.truths[usize::from(tag == TRUE)], FramePtr::Null)
            }
            Value::Function => unreachable!("no operator gives a function"),
        });
        Ok(RETURN_UPDATE)
    }

    /// The slot is a black hole until its update.
    fn push_marker(&mut self, slot: FrameSlot, routine: RoutineId) -> Fired {
        let frame = self.current_frame();
        try_push(&mut self.dump, Marker { frame, slot, base: self.base })?;
        self.base = self.stacks.len();
        self.note_depth();
        self.fill(frame, slot, Closure::BlackHole(self.code.store.routine(routine).owner));
        Ok(PUSH_MARKER)
    }

    fn enough_arguments(&self) -> Fired {
        Ok(ENOUGH_ARGUMENTS)
    }

    /// The arguments stay, on top of the stack that comes back. A copy of them goes in a frame, for code that will
    /// push them again.
    fn partial_update(&mut self, function: RoutineId, arguments: usize) -> Fired {
        let enter = self.code.linkage[function as usize].partial.expect("it takes arguments");
        let closure = match self.new_frame(function, arguments, arguments)? {
            FramePtr::Null => self.closure(Mode::Label(function)),
            frame => Closure::Code(enter - arguments as Pc, frame),
        };
        self.update(closure);
        Ok(PARTIAL_UPDATE)
    }

    /// Only `seq` and the printer can do anything with a function.
    fn partial_return(&mut self, function: RoutineId, arguments: usize, arity: usize) -> Fired {
        self.stacks.truncate(self.stacks.len() - arguments);
        self.unsaturated = (function, arity - arguments);
        self.continue_with(Value::Function)?;
        Ok(PARTIAL_RETURN)
    }

    fn constr_return(&mut self, tag: u32) -> Fired {
        self.data_frame = self.frame;
        self.continue_with(Value::Data { tag, fields: self.slots(self.frame).len() })?;
        Ok(CONSTR_RETURN)
    }

    fn constr_update(&mut self) -> Fired {
        self.update(Closure::Code(self.running.expect("this is an instruction"), self.frame));
        Ok(CONSTR_UPDATE)
    }

    fn switch(&mut self, branches: &[Branch]) -> Fired {
        let data = self.pop_value();
        let branch = data.choose(branches, |branch| branch.tag, &self.code.store.constructors)?;
        data.check_binders(branch.binders)?;
        self.pc = Some(branch.start);
        self.counts.primitives += 1;
        Ok(SWITCH)
    }

    fn test(&mut self, shape: Shape, otherwise: Pc) -> Fired {
        let fits = shape.fits(self.pop_value())?;
        self.counts.primitives += 1;
        if fits {
            return Ok(MATCH);
        }
        self.pc = Some(otherwise);
        Ok(MISMATCH)
    }

    fn print(&mut self) -> Fired {
        self.printed = Some(self.pop_value());
        Ok(PRINT)
    }

    // What the rules have in common.

    /// Enters the closure on top of the stack, which must not be an argument.
    fn continue_with(&mut self, value: Value) -> Result<(), Stuck> {
        let top = self.stacks.pop().expect("the last continuation is `Print`");
        if !top.is_continuation {
            return Err(Stuck { fault: Fault::CoreNotAFunction(value.kind()), site: top.site });
        }
        self.continuations -= 1;
        self.push_value(value)?;
        self.jump(top.closure)
    }

    /// Overwrites the newest marker's slot and takes its stack back. The instruction then runs again.
    fn update(&mut self, closure: Closure) {
        let Marker { frame, slot, base } =
            self.dump.pop().expect("the last continuation is under every marker");
        self.fill(frame, slot, closure);
        (self.base, self.pc) = (base, self.running);
    }
}

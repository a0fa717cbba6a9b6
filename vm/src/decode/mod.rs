//! G-code to register form, by running the stack symbolically.

mod known_calls;

use crate::Builtin;
use crate::code::{Code, Origin};
use crate::liveness::{TRACKED, below, bit};
use crate::op::{Body, Compute, Kind, Op, Operand, Test};
use llc_bytecode::{Const, Function, Instr, Lang, Native};
use llc_runtime::{Runtime, TypeId, Value};
use rustc_hash::FxHashMap;

/// The stack between two instructions.
#[derive(Clone, Default)]
struct Stack {
    /// Where each tracked position's value is. A copy or a constant is not written until it must be.
    entries: Vec<Operand>,
    height: u32,
    /// The slots that hold no thunk.
    evaluated: u128,
}

struct Decoder<'a> {
    code: &'a mut Code,
    runtime: &'a mut Runtime,
    origin: &'a Origin,
    body: Body,
    stack: Stack,
    /// For each instruction, the number of ways to reach it.
    ways: Vec<u32>,
    waiting: FxHashMap<u32, Stack>,
    /// The instruction at hand, and the stack's height before it.
    at: (u32, u32),
    /// Ops before this cannot be changed, since a jump may land after them.
    sealed: usize,
}

pub(crate) fn decode(code: &mut Code, runtime: &mut Runtime, id: u32) -> Body {
    let (origin, holds_site) =
        (code.functions[id as usize].origin.clone(), code.functions[id as usize].holds_site());
    let function = origin.gcode();
    let tracked = if code.literal { 0 } else { TRACKED };
    let body = Body {
        ops: Vec::new(),
        operands: Vec::new(),
        cases: function.cases.clone(),
        frame: function.arity + 2,
        tracked,
        holds_site,
        live: Default::default(),
        cells: Box::default(),
        tables: Default::default(),
    };
    let entries = (0..function.arity.min(tracked)).map(Operand::Slot).collect();
    let stack = Stack { entries, height: function.arity, evaluated: 0 };
    let ways = count_ways(&function);
    let waiting = FxHashMap::default();
    let decoder =
        Decoder { code, runtime, origin: &origin, body, stack, ways, waiting, at: (0, 0), sealed: 0 };
    decoder.function(&function)
}

fn count_ways(function: &Function) -> Vec<u32> {
    let mut ways = vec![0; function.code.len() + 1];
    for (index, instr) in function.code.iter().enumerate() {
        ways[index + 1] += u32::from(!instr.ends_path());
        function.targets(*instr, |to| ways[to as usize] += 1);
    }
    ways
}

impl Decoder<'_> {
    fn function(mut self, function: &Function) -> Body {
        let mut starts = vec![0; function.code.len()];
        let (mut index, mut falls) = (0, true);
        while let Some(&instr) = function.code.get(index) {
            if !falls || self.ways[index] > 1 {
                if falls {
                    self.leave_for(index as u32);
                }
                self.stack = self.waiting.remove(&(index as u32)).unwrap_or_default();
                self.sealed = self.body.ops.len();
            }
            starts[index] = self.body.ops.len() as u32;
            self.at = (index as u32, self.stack.height);
            let fusable = !self.code.literal && self.ways[index + 1] == 1;
            match (test_of(instr), function.code.get(index + 1)) {
                (Some(test), Some(&Instr::JumpUnless(to))) if fusable => {
                    self.branch(test, instr.effect().0, to);
                    index += 1;
                }
                (_, Some(Instr::Return)) if instr == Instr::Eval => self.eval(true),
                _ => self.instruction(instr, function),
            }
            if self.code.literal && starts[index] == self.body.ops.len() as u32 {
                self.emit(Kind::Jump(index as u32 + 1), 0, &[]);
            }
            // Two more: a frame for `eval` starts above the top, and a tail call may need a spare slot.
            self.body.frame = self.body.frame.max(self.at.1.max(self.stack.height) + 2);
            (index, falls) = (index + 1, !instr.ends_path());
        }
        self.body.retarget(|to| starts.get(to as usize).map_or(0, |start| *start));
        self.body
    }

    fn emit(&mut self, kind: Kind, target: u32, operands: &[Operand]) {
        let start = self.body.operands.len() as u32;
        self.body.operands.extend(operands);
        self.emit_from(kind, target, start);
    }

    fn emit_from(&mut self, kind: Kind, target: u32, start: u32) {
        let (operands, (origin, height)) = ((start, self.body.operands.len() as u32), self.at);
        self.body.ops.push(Op { kind, target, operands, height, origin, takes: false });
    }

    fn entry(&self, position: u32) -> Operand {
        self.stack.entries.get(position as usize).copied().unwrap_or(Operand::Slot(position))
    }

    fn top(&self) -> Operand {
        self.entry(self.stack.height - 1)
    }

    fn is_evaluated(&self, operand: Operand) -> bool {
        !matches!(operand, Operand::Slot(slot) if self.stack.evaluated & bit(slot) == 0)
    }

    fn written(&mut self, slot: u32, evaluated: bool) {
        self.stack.evaluated = self.stack.evaluated & !bit(slot) | if evaluated { bit(slot) } else { 0 };
        if let Some(entry) = self.stack.entries.get_mut(slot as usize) {
            *entry = Operand::Slot(slot);
        }
    }

    fn copy(&mut self, slot: u32, from: Operand) {
        if from != Operand::Slot(slot) {
            self.emit(Kind::Move, slot, &[from]);
        }
        self.written(slot, self.is_evaluated(from));
    }

    /// Writes out the entries that `pending` picks.
    fn flush(&mut self, pending: impl Fn(u32, Operand) -> bool) {
        for position in 0..self.stack.entries.len() as u32 {
            if pending(position, self.entry(position)) {
                self.copy(position, self.entry(position));
            }
        }
    }

    fn pop(&mut self, n: u32) {
        self.stack.height -= n;
        self.stack.entries.truncate(self.stack.height as usize);
        self.stack.evaluated &= below(self.stack.height);
    }

    fn push(&mut self, operand: Operand) {
        if self.stack.height < self.body.tracked {
            self.stack.entries.push(operand);
        } else {
            self.copy(self.stack.height, operand);
        }
        self.stack.height += 1;
    }

    fn push_result(&mut self, evaluated: bool) {
        self.written(self.stack.height, evaluated);
        self.push(Operand::Slot(self.stack.height));
    }

    /// Emits an op on the top `n` values, and pops them.
    fn consume(&mut self, kind: Kind, n: u32) {
        let (first, start) = (self.stack.height - n, self.body.operands.len() as u32);
        for position in first..self.stack.height {
            self.body.operands.push(self.entry(position));
        }
        self.emit_from(kind, first, start);
        self.pop(n);
    }

    /// The same, for ops whose fast form takes slots only.
    fn consume_slots(&mut self, kind: Kind, n: u32) {
        let first = self.stack.height - n;
        self.flush(|position, entry| position >= first && matches!(entry, Operand::Const(_)));
        self.consume(kind, n);
    }

    /// Hands the stack to a jump's target. Where paths meet, each value must be in its own slot.
    fn leave_for(&mut self, to: u32) {
        if self.ways[to as usize] > 1 {
            self.flush(|_, _| true);
        }
        let stack = self.waiting.entry(to).or_insert_with(|| self.stack.clone());
        stack.evaluated &= self.stack.evaluated;
    }

    fn branch(&mut self, test: Test, n: u32, to: u32) {
        let operands: Vec<Operand> =
            (self.stack.height - n..self.stack.height).map(|at| self.entry(at)).collect();
        self.pop(n);
        self.leave_for(to);
        self.emit(Kind::Unless(test, to), 0, &operands);
    }

    fn slide(&mut self, n: u32) {
        let (top, from, to) = (self.top(), self.stack.height - 1, self.stack.height - 1 - n);
        let evaluated = self.is_evaluated(top);
        self.pop(n + 1);
        if !matches!(top, Operand::Slot(slot) if slot >= to) {
            return self.push(top);
        }
        let open = !self.code.literal && self.body.ops.len() > self.sealed && top == Operand::Slot(from);
        match self.body.ops.last_mut() {
            Some(last)
                if open && last.target == from && matches!(last.kind, Kind::Compute(_) | Kind::Move) =>
            {
                last.target = to;
            }
            _ if top == Operand::Slot(to) => {}
            _ => self.emit(Kind::Move, to, &[top]),
        }
        self.push_result(evaluated);
    }

    /// Evaluates in place, so a variable that was pushed is not forced twice.
    fn eval(&mut self, tail: bool) {
        let (top, result) = (self.top(), self.stack.height);
        if let (Operand::Slot(slot), false) = (top, self.is_evaluated(top)) {
            self.emit(Kind::Eval { tail: tail && !self.code.literal }, result, &[top]);
            self.at.1 = result + 1;
            self.emit(Kind::Update, slot, &[top, Operand::Slot(result)]);
            self.at.1 = result;
            self.stack.evaluated |= bit(slot);
        }
    }

    /// Replaces the top value by its `n` fields.
    fn split(&mut self, kind: Kind, n: u32) {
        self.consume(kind, 1);
        let end = self.stack.height + n;
        self.stack.entries.extend((self.stack.height..end.min(self.body.tracked)).map(Operand::Slot));
        self.stack.height = end;
    }

    fn constant(&mut self, constant: Const) {
        let value = match constant {
            Const::Num(x) => Value::number(x),
            Const::Int(n) => match Value::small_int(n) {
                Some(value) => value,
                None => return self.compute(Compute::BigInt(n), 0),
            },
            Const::Str(text) => self.runtime.literal(self.origin.name(text)),
            Const::Field(name) => {
                self.runtime.field(self.origin.name(name)).expect("the verifier has found it")
            }
            Const::Declared(index) => Value::of_type(self.runtime.declared_type(index)),
            Const::Nothing => Value::NOTHING,
            Const::Unbound => Value::UNBOUND,
            Const::Primitive(primitive) => Value::primitive(primitive),
            Const::Type(name) => Value::of_type(TypeId::named(name)),
        };
        self.push(Operand::Const(value));
    }

    fn compute(&mut self, compute: Compute, n: u32) {
        match compute {
            Compute::Arith(_) | Compute::Attempt(_) | Compute::Test(_) | Compute::Index | Compute::Try(_) => {
                self.consume(Kind::Compute(compute), n);
            }
            Compute::Member => {
                let variable = self.stack.height - 2;
                self.flush(|position, entry| position == variable && matches!(entry, Operand::Const(_)));
                self.consume(Kind::Compute(compute), n);
            }
            _ => self.consume_slots(Kind::Compute(compute), n),
        }
        self.push_result(!matches!(compute, Compute::Suspend(_) | Compute::Hole(_)));
    }

    fn instruction(&mut self, instr: Instr, function: &Function) {
        let (first, globals) = match self.origin {
            Origin::Chunk(chunk, _) => (chunk.first_function, chunk.globals.as_slice()),
            Origin::Builtin(_) => (0, &[][..]),
        };
        let pops = instr.effect().0;
        match instr {
            Instr::PushConst(constant) => self.constant(constant),
            Instr::Push(slot) => self.push(self.entry(slot)),
            Instr::PushGlobal(global) => match self.code.constant(globals[global as usize]) {
                Some(value) => self.push(Operand::Const(value)),
                None => {
                    self.consume(Kind::Global(globals[global as usize]), 0);
                    self.push_result(false);
                }
            },
            Instr::Pop(n) => self.pop(n),
            Instr::Slide(n) => self.slide(n),
            Instr::Store(slot) => {
                let value = self.top();
                self.pop(1);
                self.flush(|_, entry| entry == Operand::Slot(slot));
                self.copy(slot, value);
            }
            Instr::SetGlobal(global) => self.consume(Kind::SetGlobal(globals[global as usize]), 1),
            Instr::Jump(to) => {
                self.leave_for(to);
                self.emit(Kind::Jump(to), 0, &[]);
            }
            Instr::JumpUnless(to) => self.branch(Test::Truth, 1, to),
            Instr::CaseJump(table) => {
                let alts = &function.cases[table as usize];
                if alts.targets().any(|to| self.ways[to as usize] > 1) {
                    self.flush(|_, _| true);
                }
                alts.targets().for_each(|to| self.leave_for(to));
                self.emit(Kind::Case(table), 0, &[self.top()]);
            }
            Instr::Split(0) => self.pop(1),
            Instr::Split(n) => self.split(Kind::Split(n), n),
            Instr::Call(f, n) => {
                self.consume_slots(Kind::Call(first + f), n);
                self.push_result(true);
            }
            Instr::Native(Native::Try) => {
                self.consume_slots(Kind::Call(Builtin::Try.function()), pops);
                self.push_result(true);
            }
            Instr::TailCall(f, n) => self.consume_slots(Kind::TailCall(first + f), n),
            Instr::Apply(_) | Instr::Unwind(_) => {
                match self.known_callee(pops - 1) {
                    Some((class, true)) if instr.ends_path() => {
                        return self.call_class(class, pops - 1, true);
                    }
                    Some((class, _)) => self.call_class(class, pops - 1, false),
                    None => {
                        self.consume_slots(Kind::Apply { tail: instr.ends_path(), lent: 0 }, pops);
                        self.push_result(true);
                    }
                }
                if instr.ends_path() {
                    self.at.1 = self.stack.height;
                    self.consume(Kind::Return, 1);
                }
            }
            Instr::Return => {
                // Callers rely on a result being no thunk, whoever made the code.
                if self.code.lang == Lang::Core {
                    self.eval(true);
                }
                self.consume(Kind::Return, 1);
            }
            Instr::Abort => {
                self.emit(Kind::Abort, 0, &[]);
                self.push(Operand::Const(Value::ZERO));
            }
            Instr::Unmatched(what, n) => self.consume(Kind::Unmatched(what), n),
            Instr::Eval => self.eval(false),
            Instr::Need | Instr::Bound(_) => {
                if !matches!(self.top(), Operand::Const(value) if value != Value::NOTHING && value != Value::UNBOUND)
                {
                    self.emit(
                        if let Instr::Bound(name) = instr { Kind::Bound(name) } else { Kind::Need },
                        0,
                        &[self.top()],
                    );
                }
            }
            Instr::MkClosure(f, 0) => {
                let closure = self.code.only_closure(self.code.class_of(first + f, 0), self.runtime);
                self.push(Operand::Const(closure));
            }
            Instr::MkClosure(f, n) => self.compute(Compute::Closure(self.code.class_of(first + f, n)), n),
            Instr::MkAp(f, n) => self.compute(Compute::Suspend(self.code.class_of(first + f, n)), n),
            Instr::Alloc(f) => self.compute(Compute::Hole(self.code.class_of(first + f, 1)), 0),
            Instr::Update(slot) => {
                self.emit(
                    Kind::Compute(Compute::Fill),
                    self.stack.height - 1,
                    &[self.entry(slot), self.top()],
                );
                self.pop(1);
            }
            Instr::Pack(tag, 0) => self.push(Operand::Const(Value::nullary(tag))),
            Instr::Pack(tag @ 1.., n) if self.code.lang == Lang::L => self.compute(Compute::Variant(tag), n),
            _ => self.compute(compute_of(instr), pops),
        }
    }
}

fn test_of(instr: Instr) -> Option<Test> {
    match instr {
        Instr::Compare(op) | Instr::IntCompare(op) => Some(Test::Compare(op)),
        Instr::IsBound => Some(Test::IsBound),
        _ => None,
    }
}

fn compute_of(instr: Instr) -> Compute {
    match instr {
        Instr::Arith(op) | Instr::IntArith(op) => Compute::Arith(op),
        Instr::Attempt(op) => Compute::Attempt(op),
        Instr::Primitive(primitive) => Compute::Primitive(primitive),
        Instr::Native(native) => Compute::Native(native),
        Instr::Pack(tag, _) => Compute::Pack(tag),
        Instr::Negate => Compute::Negate,
        Instr::MkList(_) => Compute::List,
        Instr::Room => Compute::Room,
        Instr::Join => Compute::Join,
        Instr::Append => Compute::Append,
        Instr::Prepend => Compute::Prepend,
        Instr::Index => Compute::Index,
        Instr::Member => Compute::Member,
        Instr::Size(kind) => Compute::Size(kind),
        Instr::Try(read) => Compute::Try(read),
        Instr::Replace(_) => Compute::Replace,
        Instr::Ascribe => Compute::Ascribe,
        Instr::HasResult => Compute::HasResult,
        Instr::ResultOf => Compute::ResultOf,
        Instr::NewCell => Compute::NewCell,
        Instr::GetCell => Compute::GetCell,
        Instr::SetCell => Compute::SetCell,
        _ => Compute::Test(test_of(instr).expect("the decoder handles every other instruction")),
    }
}

//! Writes a function's code at random, keeping track of the stack's height as the verifier will.

use super::{constructor, field, instruction};
use crate::dice::Dice;
use llc_bytecode::{Alternative, CaseTable, Const, Function, Instr, Lang, Mismatch, Program, Read, Span};

/// Functions that every program from nothing has. The first is that of its CAFs.
const NULLARY: u32 = 1;
const UNARY: u32 = 2;
/// With `--gc-stress`.
const COLLECTIONS_PER_MAJOR: usize = 8;

pub fn write(program: &Program, id: usize, dice: &mut Dice) -> Function {
    let (function, height) = (program.functions[id].clone(), program.functions[id].arity);
    let mut writer = Writer { program, dice, function, id: id as u32, height };
    // The number of functions is a choice that they all see.
    if program.lang == Lang::Core && program.functions.len().is_multiple_of(4) {
        writer.around_a_hole();
    } else {
        writer.body();
    }
    writer.function
}

struct Writer<'a, 'd> {
    program: &'a Program,
    dice: &'a mut Dice<'d>,
    function: Function,
    id: u32,
    height: u32,
}

impl Writer<'_, '_> {
    fn emit(&mut self, instr: Instr) -> usize {
        let (pops, pushes) = instr.effect();
        while self.height < pops {
            self.operand();
        }
        self.height = self.height - pops + pushes;
        self.function.code.push(instr);
        self.function.sites.push(Span::NONE.into());
        self.function.code.len() - 1
    }

    fn operand(&mut self) {
        let (n, slot) = (self.dice.below(3), self.dice.below(self.height as usize) as u32);
        let copies = self.height > 0 && self.dice.one_in(2);
        self.emit(match self.program.lang {
            _ if copies => Instr::Push(slot),
            Lang::L => Instr::PushConst(Const::Num(n as f64)),
            Lang::Core => Instr::PushConst(Const::Int(n as i64)),
        });
    }

    fn body(&mut self) {
        // The entry calls everything several times, so that it is compiled.
        for _ in 0..if self.id == 0 { 8 } else { 0 } {
            let f = 1 + self.dice.below(self.program.functions.len() - 1);
            (0..self.program.functions[f].arity).for_each(|_| self.operand());
            self.emit(Instr::Call(f as u32, self.program.functions[f].arity));
        }
        self.run(2);
        self.end();
    }

    /// The entry ends with a hole, whose function needs a CAF.
    fn around_a_hole(&mut self) {
        match self.id {
            NULLARY => _ = self.emit(Instr::PushConst(Const::Int(7))),
            UNARY => [Instr::PushGlobal(0), Instr::Eval].into_iter().for_each(|instr| _ = self.emit(instr)),
            _ => self.hole(),
        }
        self.emit(Instr::Return);
    }

    fn end(&mut self) {
        let f = 1 + self.dice.below(self.program.functions.len() - 1);
        let instr = match self.dice.below(8) {
            6 => Instr::TailCall(f as u32, self.program.functions[f].arity),
            7 => Instr::Unwind(self.dice.pick(&[1, 2, 8])),
            5 if self.dice.one_in(4) => Instr::Unmatched(
                self.dice.pick(&[Mismatch::Arms, Mismatch::Pattern]),
                self.dice.below(4) as u32,
            ),
            _ => Instr::Return,
        };
        self.emit(instr);
    }

    fn run(&mut self, depth: usize) {
        for _ in 0..self.dice.below(8) {
            if depth > 0 && self.dice.one_in(6) {
                self.choice(depth - 1);
                continue;
            }
            if self.program.lang == Lang::Core && self.dice.one_in(12) {
                self.hole();
                continue;
            }
            if self.program.lang == Lang::L && self.dice.one_in(12) {
                self.use_field();
                continue;
            }
            let instr = instruction(self.program, self.height, self.dice);
            let function = instr.function().map(|f| &self.program.functions[f as usize]);
            let allowed = match instr {
                Instr::Push(slot) => slot < self.height,
                Instr::Store(slot) | Instr::Update(slot) => slot + 1 < self.height,
                Instr::SetGlobal(global) => self.id == 0 && global < 2,
                Instr::MkClosure(_, n) => function.is_some_and(|f| n < f.arity),
                Instr::Call(f, _) => f > self.id || self.dice.one_in(8),
                _ => true,
            };
            if allowed {
                self.emit(instr);
            }
        }
    }

    /// Instructions that are picked one by one seldom bring data and a field together.
    fn use_field(&mut self) {
        let (tag, size) = constructor(self.program, self.dice);
        self.emit(Instr::Pack(tag, size));
        if self.dice.one_in(2) {
            self.emit(Instr::Push(self.height - 1));
            self.operand();
            self.push_field();
            self.emit(Instr::Member);
        } else {
            self.push_field();
        }
        let instr = self.dice.pick(&[Instr::Try(Read::Index), Instr::Index, Instr::Replace(1)]);
        (instr == Instr::Replace(1)).then(|| self.operand());
        self.emit(instr);
    }

    fn push_field(&mut self) {
        let field = field(self.program, self.dice);
        self.emit(Instr::PushConst(field));
    }

    /// A hole that waits through a major collection, if every allocation collects. Its function may then be all
    /// that mentions a CAF.
    fn hole(&mut self) {
        let (slot, caf) = (self.height, self.dice.below(2) as u32);
        let is_filled_first = self.dice.one_in(4);
        self.emit(Instr::Alloc(UNARY));
        for fills in [is_filled_first, !is_filled_first] {
            if fills {
                let thunk =
                    if self.dice.one_in(4) { Instr::PushGlobal(caf) } else { Instr::MkAp(NULLARY, 0) };
                self.emit(thunk);
                self.emit(Instr::Update(slot));
            } else {
                // Native code allocates a large integer even if nothing uses it.
                for _ in 0..COLLECTIONS_PER_MAJOR {
                    self.emit(Instr::PushConst(Const::Int(i64::MAX)));
                    self.emit(Instr::Pop(1));
                }
            }
        }
        self.emit(Instr::Eval);
    }

    /// A tag and a size that data may have.
    fn case(&mut self) -> (u32, u32) {
        if self.program.lang == Lang::Core && !self.dice.one_in(4) {
            return (self.dice.pick(&[0, 1, 2]), self.dice.pick(&[0, 2]));
        }
        constructor(self.program, self.dice)
    }

    /// Two or three paths, which may share code, end the function, or meet again.
    fn choice(&mut self, depth: usize) {
        self.operand();
        let table = self.function.cases.len();
        let is_case = self.dice.one_in(2);
        let cases = [(); 3].map(|()| self.case());
        if is_case {
            let (tag, fields) = cases[self.dice.below(3)];
            self.dice.one_in(2).then(|| self.emit(Instr::Pack(tag, fields)));
            self.function.cases.push(Default::default());
        } else if self.program.lang == Lang::Core || self.dice.one_in(2) {
            self.emit(Instr::IsBound);
        }
        let fork = self.emit(if is_case { Instr::CaseJump(table as u32) } else { Instr::JumpUnless(0) });
        let (start, meeting) = (self.height, (self.height + self.dice.below(3) as u32).saturating_sub(1));
        let (mut starts, mut jumps) = (Vec::new(), Vec::new());
        for (path, &(_, size)) in cases[..2].iter().enumerate() {
            starts.push(self.function.code.len() as u32);
            self.height = start;
            (is_case && self.dice.one_in(3)).then(|| self.emit(Instr::Split(size)));
            self.run(depth);
            if path == 0 && self.dice.one_in(4) {
                self.end();
                continue;
            }
            while self.height < meeting {
                self.operand();
            }
            let extra = self.height - meeting;
            let slides = meeting > 0 && self.dice.one_in(2);
            self.emit(if slides { Instr::Slide(extra) } else { Instr::Pop(extra) });
            if path == 0 {
                jumps.push(self.emit(Instr::Jump(0)));
            }
        }
        let end = self.function.code.len() as u32;
        jumps.into_iter().for_each(|jump| self.function.code[jump] = Instr::Jump(end));
        let third = if start == meeting { end } else { starts[0] };
        if is_case {
            let is_core = self.program.lang == Lang::Core;
            let targets = cases.into_iter().zip([starts[0], starts[1], third]);
            let mut alternatives: Vec<_> =
                targets.map(|((tag, fields), to)| Alternative { tag, fields, to }).collect();
            let key = |alt: &Alternative| (alt.tag, if is_core { 0 } else { alt.fields });
            alternatives.sort_by_key(key);
            alternatives.dedup_by_key(|alt| key(alt));
            // The second path may have lost its alternative to an equal one.
            let lost = starts.iter().copied().find(|&start| alternatives.iter().all(|alt| alt.to != start));
            let otherwise = lost
                .or_else(|| (!is_core || self.dice.one_in(2)).then(|| self.dice.pick(&[third, starts[1]])));
            self.function.cases[table] = CaseTable { alternatives, otherwise };
        } else {
            self.function.code[fork] = Instr::JumpUnless(starts[1]);
        }
    }
}

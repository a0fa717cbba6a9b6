//! A branch whose two sides only pick or compute a number becomes a `select`, which cannot be mispredicted.

use super::Translator;
use cranelift::codegen::cursor::Cursor;
use cranelift::codegen::ir::{Block, Inst, InstructionData, Opcode, Value as Ssa};
use cranelift::prelude::types::{F64, I64};
use cranelift::prelude::{FloatCC, InstBuilder};

const MAX_WORK: usize = 4;

pub(super) struct Fork {
    pub branch: Inst,
    pub flag: Ssa,
    pub sides: [Block; 2],
    /// Whether each side has had a fair share of the runs.
    pub balanced: bool,
}

impl Translator<'_> {
    /// Ends the two blocks' fork with one jump to `target`, if that is better. Each has its arguments for it.
    pub(super) fn select(&mut self, blocks: &[Block], arguments: &[Vec<Ssa>], target: Block) -> Option<()> {
        let &[a, b] = blocks else { return None };
        let fork =
            self.forks.iter().rev().take(8).find(|fork| fork.sides == [a, b] || fork.sides == [b, a])?;
        let Fork { branch, flag, sides, balanced } = *fork;
        let (then, otherwise) =
            if sides[0] == a { (&arguments[0], &arguments[1]) } else { (&arguments[1], &arguments[0]) };
        let func = &self.code.func;
        let work: Vec<Inst> = sides.iter().flat_map(|side| func.layout.block_insts(*side)).collect();
        let costs: Option<usize> = work.iter().map(|inst| cost(func.dfg.insts[*inst].opcode())).sum();
        let extreme = then.len() == 1
            && (self.extreme(flag, then[0], otherwise[0]).is_some()
                || self.is_magnitude(flag, then[0], otherwise[0]));
        (costs? <= MAX_WORK && then.len() <= 2 && (balanced || extreme)).then_some(())?;

        let layout = &mut self.code.func.layout;
        let source = layout.inst_block(branch)?;
        layout.remove_inst(branch);
        for inst in work {
            layout.remove_inst(inst);
            layout.append_inst(inst, source);
        }
        sides.into_iter().for_each(|side| layout.remove_block(side));
        self.code.goto_bottom(source);
        let chosen: Vec<Ssa> = then.iter().zip(otherwise).map(|(x, y)| self.choose(flag, *x, *y)).collect();
        self.jump(target, &chosen);
        Some(())
    }

    /// The instruction that made a value, if it is a pure one.
    fn made_by(&self, value: Ssa) -> Option<InstructionData> {
        let dfg = &self.code.func.dfg;
        dfg.value_def(value).inst().map(|inst| dfg.insts[inst]).filter(|data| cost(data.opcode()).is_some())
    }

    fn same(&self, a: Ssa, b: Ssa) -> bool {
        a == b || self.made_by(a).is_some() && self.made_by(a) == self.made_by(b)
    }

    /// The two sides of a flag that is a `<` of doubles.
    fn as_less(&self, flag: Ssa) -> Option<(Ssa, Ssa)> {
        match self.made_by(flag)? {
            InstructionData::FloatCompare { cond: FloatCC::LessThan, args: [a, b], .. }
            | InstructionData::FloatCompare { cond: FloatCC::GreaterThan, args: [b, a], .. } => Some((a, b)),
            _ => None,
        }
    }

    /// Those sides, and whether `then` is the smaller, if the choice is between just those.
    fn extreme(&self, flag: Ssa, then: Ssa, otherwise: Ssa) -> Option<(Ssa, Ssa, bool)> {
        let (less, more) = self.as_less(flag)?;
        let smaller = self.same(then, less) && self.same(otherwise, more);
        (smaller || self.same(then, more) && self.same(otherwise, less)).then_some((less, more, smaller))
    }

    /// Whether the choice is `if (x > 0) { x } { 0 - x }`.
    fn is_magnitude(&self, flag: Ssa, then: Ssa, otherwise: Ssa) -> bool {
        let is_zero = |value: Ssa| matches!(self.made_by(value), Some(InstructionData::UnaryIeee64 { imm, .. }) if imm.bits() == 0);
        let is_difference = matches!(
            self.made_by(otherwise),
            Some(InstructionData::Binary { opcode: Opcode::Fsub, args: [zero, x] }) if is_zero(zero) && x == then
        );
        is_difference && self.as_less(flag).is_some_and(|(zero, x)| is_zero(zero) && x == then)
    }

    fn choose(&mut self, flag: Ssa, then: Ssa, otherwise: Ssa) -> Ssa {
        if self.code.func.dfg.value_type(then) != F64 {
            return self.ins().select(flag, then, otherwise);
        }
        if self.is_magnitude(flag, then, otherwise) {
            return self.ins().fabs(then);
        }
        // On x86 Cranelift has one instruction for these two forms, and a branch for any other choice of doubles.
        if let Some((less, more, smaller)) = self.extreme(flag, then, otherwise) {
            let flag = self.ins().fcmp(FloatCC::LessThan, less, more);
            return if smaller {
                self.ins().select(flag, less, more)
            } else {
                self.ins().select(flag, more, less)
            };
        }
        let (then, otherwise) = (self.cast(I64, then), self.cast(I64, otherwise));
        let chosen = self.ins().select(flag, then, otherwise);
        self.cast(F64, chosen)
    }
}

/// `None` for what must not run on the side that was not taken.
fn cost(opcode: Opcode) -> Option<usize> {
    use Opcode::*;
    match opcode {
        Iconst | F64const | Bitcast | Uextend => Some(0),
        Iadd | Isub | Ineg | Fadd | Fsub | Fneg | Fmul | Icmp | Fcmp | FcvtFromSint => Some(1),
        _ => None,
    }
}

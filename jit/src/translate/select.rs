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
        let extreme = then.len() == 1 && self.extreme(flag, then[0], otherwise[0]).is_some();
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

    /// The two sides of `flag` as a `<`, and whether `then` is the smaller, if it chooses between just those.
    fn extreme(&self, flag: Ssa, then: Ssa, otherwise: Ssa) -> Option<(Ssa, Ssa, bool)> {
        let dfg = &self.code.func.dfg;
        let made_by = |value: Ssa| {
            dfg.value_def(value)
                .inst()
                .map(|inst| dfg.insts[inst])
                .filter(|data| cost(data.opcode()).is_some())
        };
        let same = |a: Ssa, b: Ssa| a == b || made_by(a).is_some() && made_by(a) == made_by(b);
        let (less, more) = match made_by(flag)? {
            InstructionData::FloatCompare { cond: FloatCC::LessThan, args: [a, b], .. }
            | InstructionData::FloatCompare { cond: FloatCC::GreaterThan, args: [b, a], .. } => (a, b),
            _ => return None,
        };
        let smaller = same(then, less) && same(otherwise, more);
        (smaller || same(then, more) && same(otherwise, less)).then_some((less, more, smaller))
    }

    fn choose(&mut self, flag: Ssa, then: Ssa, otherwise: Ssa) -> Ssa {
        if self.code.func.dfg.value_type(then) != F64 {
            return self.ins().select(flag, then, otherwise);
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

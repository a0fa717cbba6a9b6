//! Which slots an op may still read. The collector keeps only those, so a consumed list is freed even though a
//! frame once held it.

use crate::op::{Body, Kind, Operand};

/// One bit for each tracked slot.
pub(crate) const TRACKED: u32 = u128::BITS;

pub(crate) fn bit(slot: u32) -> u128 {
    1u128.checked_shl(slot).unwrap_or(0)
}

/// The bits of the slots below this one.
pub(crate) fn below(slot: u32) -> u128 {
    bit(slot).wrapping_sub(1)
}

impl Body {
    /// The slots below `end` whose values are needed from op `pc` on, in order.
    #[inline]
    pub fn live_slots(&self, pc: u32, end: u32) -> impl Iterator<Item = u32> + use<> {
        let mut mask = self.live.get_or_init(|| self.analyse())[pc as usize] & below(end.min(self.tracked));
        let tracked = std::iter::from_fn(move || {
            let slot = (mask != 0).then(|| mask.trailing_zeros())?;
            mask &= mask - 1;
            Some(slot)
        });
        tracked.chain(self.tracked..end.min(self.ops[pc as usize].height))
    }

    /// Jumps go forward only, so one backward pass is exact.
    fn analyse(&self) -> Vec<u128> {
        let mut live = vec![0; self.ops.len()];
        for (pc, op) in self.ops.iter().enumerate().rev() {
            let mut mask = 0;
            self.successors(pc as u32, |next| mask |= live[next as usize]);
            mask &= !match op.kind {
                Kind::Move | Kind::Global(_) | Kind::Compute(_) | Kind::Update => bit(op.target),
                Kind::Call(_) | Kind::Apply { .. } | Kind::Eval { .. } => !below(op.target),
                Kind::Split(n) | Kind::Unpack { size: n, .. } => below(op.target + n) & !below(op.target),
                _ => 0,
            };
            for operand in self.operands(op) {
                if let Operand::Slot(slot) = operand {
                    mask |= bit(*slot);
                }
            }
            live[pc] = mask | u128::from(self.holds_site);
        }
        live
    }
}

//! Interval arithmetic. Operands fit in 64 bits, so every exact result fits in 128.

use crate::ir::IntOp;
use llc_runtime::Compare;

/// After this many walks, a loop's parameter that still grows may be anything.
const WIDENINGS: usize = 5;
/// From this walk on, an upper end that grows goes all the way.
const FIRST_UPWARD_WIDENING: usize = 2;

/// Both ends are in it, so it is never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub low: i128,
    pub high: i128,
}

impl Range {
    pub const ANY: Range = Range::new(i64::MIN as i128, i64::MAX as i128);
    pub const NATURAL: Range = Range::new(0, u32::MAX as i128);

    pub const fn new(low: i128, high: i128) -> Range {
        Range { low, high }
    }

    pub fn point(n: i128) -> Range {
        Range::new(n, n)
    }

    pub fn around_zero(bound: i64) -> Range {
        Range::new((-bound).into(), bound.into())
    }

    pub fn union(self, other: Range) -> Range {
        Range::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// It is always within `limits`. In code that cannot be reached the two may not meet, and any range will do.
    pub fn intersection(self, limits: Range) -> Range {
        Range::new(self.low.clamp(limits.low, limits.high), self.high.clamp(limits.low, limits.high))
    }

    pub fn is_within(self, other: Range) -> bool {
        self.union(other) == other
    }

    /// Covers `more` too, with room to spare in later rounds, so that a loop's analysis ends. Both are within `all`.
    pub fn widened(self, more: Range, round: usize, all: Range) -> Range {
        if round >= WIDENINGS {
            return all;
        }
        let Range { low, high } = self.union(more);
        let low = match low {
            _ if low == self.low || round == 0 => low,
            0.. => 0,
            _ => all.low,
        };
        Range::new(low, if high == self.high || round < FIRST_UPWARD_WIDENING { high } else { all.high })
    }

    /// Of an operation that is monotonic in each operand.
    fn corners(self, other: Range, operation: fn(i128, i128) -> i128) -> Range {
        let row = |a| Range::point(operation(a, other.low)).union(Range::point(operation(a, other.high)));
        row(self.low).union(row(self.high))
    }

    /// The exact results, which may not fit in a word.
    pub fn apply(self, op: IntOp, other: Range) -> Range {
        let divisor = other.intersection(Range::new(1, Range::ANY.high));
        let (is_count, are_natural) = (other.is_within(Range::new(0, 63)), self.low >= 0 && other.low >= 0);
        match op {
            IntOp::Add => Range::new(self.low + other.low, self.high + other.high),
            IntOp::Sub => Range::new(self.low - other.high, self.high - other.low),
            IntOp::Mul => self.corners(other, |a, b| a * b),
            IntOp::FloorDiv => self.corners(divisor, i128::div_euclid),
            IntOp::FloorRem if self.is_below(divisor) => self,
            IntOp::FloorRem => Range::new(0, divisor.high - 1),
            IntOp::SignedDiv => Range::new(self.low.min(-self.high), self.high.max(-self.low)),
            IntOp::ShiftLeft if is_count => self.corners(other, |a, b| a << b),
            IntOp::ShiftRight if is_count => self.corners(other, |a, b| a >> b),
            IntOp::And if are_natural => Range::new(0, self.high.min(other.high)),
            IntOp::Or | IntOp::Xor if are_natural => {
                Range::new(0, (self.high.max(other.high) as u128 + 1).next_power_of_two() as i128 - 1)
            }
            IntOp::CountOnes => Range::new(0, i64::BITS.into()),
            IntOp::ShiftLeft | IntOp::ShiftRight | IntOp::And | IntOp::Or | IntOp::Xor => Range::ANY,
            // Only this pass makes these.
            IntOp::UnsignedDiv | IntOp::UnsignedRem => Range::ANY,
        }
    }

    pub fn square(self) -> Range {
        Range::new(0, self.apply(IntOp::Mul, self).high)
    }

    /// What becomes of exact results, which wrap round unless overflow is checked.
    pub fn in_a_word(self, is_checked: bool) -> Range {
        if is_checked || self.is_within(Range::ANY) { self.intersection(Range::ANY) } else { Range::ANY }
    }

    /// The part that compares so with some number of `other`.
    pub fn given(self, compare: Compare, other: Range) -> Range {
        let up_to = |high: i128| Range::new(self.low.min(high), high);
        let from = |low: i128| Range::new(low, self.high.max(low));
        let limits = match compare {
            Compare::Lt => up_to(other.high - 1),
            Compare::Le => up_to(other.high),
            Compare::Gt => from(other.low + 1),
            Compare::Ge => from(other.low),
            Compare::Eq => other,
            Compare::Ne if other == Range::point(self.low) => from(self.low + 1),
            Compare::Ne if other == Range::point(self.high) => up_to(self.high - 1),
            Compare::Ne => self,
        };
        limits.intersection(self)
    }

    /// Whether all of it compares so with all of `other`.
    pub fn surely(self, compare: Compare, other: Range) -> bool {
        match compare {
            Compare::Lt | Compare::Le => compare.holds(self.high, other.low),
            Compare::Gt | Compare::Ge => compare.holds(self.low, other.high),
            Compare::Eq => self.low == self.high && self == other,
            Compare::Ne => self.high < other.low || self.low > other.high,
        }
    }

    /// Whether it is surely an index below `other`.
    pub fn is_below(self, other: Range) -> bool {
        self.low >= 0 && self.surely(Compare::Lt, other)
    }

    /// Whether a product of the two as doubles is never `-0`.
    pub fn keeps_sign(self, other: Range) -> bool {
        self.low >= 0 && other.low >= 0 || self.low > 0 || other.low > 0
    }
}

#[cfg(test)]
mod tests;

//! What the operators do to numbers, for the machines and for constant folding alike.

use crate::{Arith, Compare};

/// Why Core's arithmetic has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IntError {
    DivisionByZero,
    Overflow,
}

impl Arith {
    #[inline]
    pub fn on_doubles(self, a: f64, b: f64) -> f64 {
        match self {
            Arith::Add => a + b,
            Arith::Sub => a - b,
            Arith::Mul => a * b,
            Arith::Div => a / b,
            Arith::Rem => remainder(a, b),
        }
    }

    #[inline]
    pub fn on_ints(self, a: i64, b: i64) -> Result<i64, IntError> {
        if b == 0 && matches!(self, Arith::Div | Arith::Rem) {
            return Err(IntError::DivisionByZero);
        }
        let result = match self {
            Arith::Add => a.checked_add(b),
            Arith::Sub => a.checked_sub(b),
            Arith::Mul => a.checked_mul(b),
            Arith::Div => a.checked_div(b).map(|q| q - i64::from(a % b != 0 && (a < 0) != (b < 0))),
            // The least integer's remainder by -1 is 0, although the quotient overflows.
            Arith::Rem => {
                Some(a.wrapping_rem(b)).map(|r| if r != 0 && (r < 0) != (b < 0) { r + b } else { r })
            }
        };
        result.ok_or(IntError::Overflow)
    }
}

impl Compare {
    /// The comparison that gives the same with its operands swapped.
    pub fn mirrored(self) -> Compare {
        match self {
            Compare::Eq | Compare::Ne => self,
            Compare::Lt => Compare::Gt,
            Compare::Le => Compare::Ge,
            Compare::Gt => Compare::Lt,
            Compare::Ge => Compare::Le,
        }
    }

    /// The comparison of two integers that gives the opposite.
    pub fn negated(self) -> Compare {
        match self {
            Compare::Eq => Compare::Ne,
            Compare::Ne => Compare::Eq,
            Compare::Lt => Compare::Ge,
            Compare::Le => Compare::Gt,
            Compare::Gt => Compare::Le,
            Compare::Ge => Compare::Lt,
        }
    }

    #[inline]
    pub fn holds<T: PartialOrd>(self, a: T, b: T) -> bool {
        match self {
            Compare::Eq => a == b,
            Compare::Ne => a != b,
            Compare::Lt => a < b,
            Compare::Le => a <= b,
            Compare::Gt => a > b,
            Compare::Ge => a >= b,
        }
    }
}

/// The floored remainder: it has the divisor's sign, also when it is zero.
pub fn remainder(a: f64, b: f64) -> f64 {
    let r = a % b;
    if r == 0.0 {
        0f64.copysign(b)
    } else if (r < 0.0) != (b < 0.0) {
        r + b
    } else {
        r
    }
}

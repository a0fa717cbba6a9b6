//! Arithmetic on L-Lang's doubles and Core's integers, and how a double is written.

use crate::{Fault, PrintStyle};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arith {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Compare {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Arith {
    pub const ALL: [Arith; 5] = [Arith::Add, Arith::Sub, Arith::Mul, Arith::Div, Arith::Rem];

    pub fn symbol(self) -> &'static str {
        ["+", "-", "*", "/", "%"][self as usize]
    }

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
    pub fn on_ints(self, a: i64, b: i64) -> Result<i64, Fault> {
        if b == 0 && matches!(self, Arith::Div | Arith::Rem) {
            return Err(Fault::DivisionByZero);
        }
        let result = match self {
            Arith::Add => a.checked_add(b),
            Arith::Sub => a.checked_sub(b),
            Arith::Mul => a.checked_mul(b),
            Arith::Div => a.checked_div(b).map(|q| q - i64::from(a % b != 0 && (a < 0) != (b < 0))),
            Arith::Rem => a.checked_rem(b).map(|r| if r != 0 && (r < 0) != (b < 0) { r + b } else { r }),
        };
        match result {
            Some(result) => Ok(result),
            None => Err(Fault::Overflow),
        }
    }
}

impl Compare {
    pub const ALL: [Compare; 6] = [Self::Eq, Self::Ne, Self::Lt, Self::Le, Self::Gt, Self::Ge];

    pub fn symbol(self) -> &'static str {
        ["==", "!=", "<", "<=", ">", ">="][self as usize]
    }

    /// The comparison that gives the same with its operands swapped.
    pub fn mirrored(self) -> Compare {
        [Self::Eq, Self::Ne, Self::Gt, Self::Ge, Self::Lt, Self::Le][self as usize]
    }

    /// The comparison of two integers that gives the opposite.
    pub fn negated(self) -> Compare {
        [Self::Ne, Self::Eq, Self::Ge, Self::Gt, Self::Le, Self::Lt][self as usize]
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

/// The whole number that `x` is, if it is one below 2^63 and not negative, nor `-0`.
#[inline]
pub fn as_natural(x: f64) -> Option<u64> {
    // One comparison of the bits rules out signs, NaNs and all that is too large.
    if x.to_bits() >= (i64::MAX as f64).to_bits() {
        return None;
    }
    // SAFETY: `x` is in 0..2^63.
    let n: i64 = unsafe { x.to_int_unchecked() };
    (n as f64 == x).then_some(n as u64)
}

/// An index without its fraction, unless it is negative or far too large.
#[inline(always)]
pub fn as_index(x: f64) -> Option<usize> {
    // SAFETY: the bits say that `x` is in 0..4e9.
    (x.to_bits() < 4e9f64.to_bits()).then(|| unsafe { x.to_int_unchecked::<i64>() } as usize)
}

/// Plain x86-64 has no instruction for it, and a call is slow.
#[inline(always)]
pub fn floor(x: f64) -> f64 {
    as_index(x).map_or_else(|| x.floor(), |whole| whole as i64 as f64)
}

/// The floored remainder: it has the divisor's sign, also when it is zero.
#[inline]
pub fn remainder(a: f64, b: f64) -> f64 {
    match (as_natural(a), as_natural(b)) {
        (Some(a), Some(b @ 1..)) => (a % b) as i64 as f64,
        _ => fractional_remainder(a, b),
    }
}

fn fractional_remainder(a: f64, b: f64) -> f64 {
    let r = a % b;
    if r == 0.0 {
        0f64.copysign(b)
    } else if (r < 0.0) != (b < 0.0) {
        r + b
    } else {
        r
    }
}

pub fn format(x: f64, style: PrintStyle) -> String {
    if x.is_nan() {
        "nan".into()
    } else if x.is_infinite() {
        if x > 0.0 { "inf" } else { "-inf" }.into()
    } else if style == PrintStyle::Ilang {
        twelve_digits(x)
    } else if x == 0.0 && x.is_sign_negative() {
        "-0".into()
    } else {
        ryu_js::Buffer::new().format_finite(x).into()
    }
}

/// C's `%.12g`, with a point after a whole number.
fn twelve_digits(x: f64) -> String {
    let scientific = format!("{x:.11e}");
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let exponent: i32 = exponent.parse().unwrap_or(0);
    if !(-4..12).contains(&exponent) {
        return format!("{}e{exponent:+03}", mantissa.trim_end_matches('0').trim_end_matches('.'));
    }
    match (11 - exponent) as usize {
        0 => format!("{x:.0}."),
        decimals => format!("{x:.decimals$}").trim_end_matches('0').into(),
    }
}

//! The functions of numbers. They need no [`Runtime`], so native code can call them directly.

use super::Operands;
use crate::{Fault, Native, Runtime, Value};

/// Operands and results of the functions of whole numbers are less than this in size.
const WHOLE_LIMIT: u64 = 1 << f64::MANTISSA_DIGITS;

/// A function of one or two numbers. The host's own would round differently from one system to the next.
#[inline(always)]
pub fn on_doubles(native: Native, x: f64, y: f64) -> f64 {
    let result = match native {
        Native::Ceil => libm::ceil(x),
        Native::Round => libm::round(x),
        Native::Pow => libm::pow(x, y),
        // Here its result is the double after the nearest.
        Native::Exp if x == 1.0 => std::f64::consts::E,
        Native::Exp => libm::exp(x),
        Native::Log => libm::log(x),
        Native::Log2 => libm::log2(x),
        Native::Log10 => libm::log10(x),
        Native::Sin => libm::sin(x),
        Native::Cos => libm::cos(x),
        Native::Tan => libm::tan(x),
        Native::Asin => libm::asin(x),
        Native::Acos => libm::acos(x),
        Native::Atan => libm::atan(x),
        Native::Atan2 => libm::atan2(x, y),
        _ => unreachable!("it is no function of numbers"),
    };
    f64::from_bits(Value::number(result).bits())
}

/// A function of up to three whole numbers, each less than 2^53 in size. `None` is an error.
#[inline(always)]
pub fn on_whole_numbers(native: Native, [a, b, m]: [i64; 3]) -> Option<i64> {
    let shift = || u32::try_from(b.min(63)).ok();
    let result = match native {
        Native::BitAnd => (a & b).into(),
        Native::BitOr => (a | b).into(),
        Native::BitXor => (a ^ b).into(),
        Native::ShiftLeft => i128::from(a) << shift()?,
        Native::ShiftRight => (a >> shift()?).into(),
        Native::BitCount => u64::try_from(a).ok()?.count_ones().into(),
        Native::MulMod => {
            let rest = (i128::from(a) * i128::from(b)).checked_rem(m.into())?;
            if rest != 0 && (rest < 0) != (m < 0) { rest + i128::from(m) } else { rest }
        }
        _ => unreachable!("it is no function of whole numbers"),
    };
    (result.unsigned_abs() < WHOLE_LIMIT.into()).then_some(result as i64)
}

impl Runtime {
    pub(super) fn whole_numbers(&mut self, operands: Operands) -> Result<Value, Fault> {
        let mut numbers = [0; 3];
        for (index, value) in operands.values.iter().enumerate() {
            let x = operands.number(index)?;
            numbers[index] = x as i64;
            if numbers[index] as f64 != x || numbers[index].unsigned_abs() >= WHOLE_LIMIT {
                return Err(operands.refuse("whole numbers less than 2^53 in size", self.quote(*value)));
            }
        }
        let result = on_whole_numbers(operands.native, numbers);
        result.map(|n| Value::number(n as f64)).ok_or_else(|| match (operands.native, numbers) {
            (Native::ShiftLeft | Native::ShiftRight, [_, shift @ ..0, _]) => {
                operands.refuse("a shift of 0 or more", shift.to_string().into())
            }
            (Native::BitCount, [a, ..]) => operands.refuse("a number of 0 or more", a.to_string().into()),
            (Native::MulMod, _) => operands.refuse("a modulus other than 0", "0".into()),
            (_, [a, b, _]) => operands
                .refuse("numbers whose result is less than 2^53 in size", format!("{a} and {b}").into()),
        })
    }
}

//! Short cuts for doubles that are whole numbers, and how a double is written.

use crate::PrintStyle;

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

/// `a % b`, without the slow division of doubles where the operands allow.
#[inline]
pub fn remainder(a: f64, b: f64) -> f64 {
    match (as_natural(a), as_natural(b)) {
        (Some(a), Some(b @ 1..)) => (a % b) as i64 as f64,
        _ => llc_primitives::remainder(a, b),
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

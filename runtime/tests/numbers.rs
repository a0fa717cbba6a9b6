use llc_runtime::number::{format, remainder};
use llc_runtime::{Arith, IntError, Limits, PrintStyle, Runtime, Value};

#[test]
fn the_remainder_has_the_divisors_sign() {
    let inf = f64::INFINITY;
    let cases = [
        (7.0, 3.0, 1.0),
        (-7.0, 3.0, 2.0),
        (7.0, -3.0, -2.0),
        (-6.0, 3.0, 0.0),
        (6.0, -3.0, -0.0),
        (-0.0, 3.0, 0.0),
    ];
    for (a, b, rest) in
        cases.into_iter().chain([(5.5, 2.0, 1.5), (1e18, 7.0, 1.0), (1e30, 7.0, 5.0), (-1.0, inf, inf)])
    {
        assert_eq!(remainder(a, b).to_bits(), f64::to_bits(rest), "{a} % {b}");
    }
    assert!(remainder(1.0, 0.0).is_nan() && remainder(inf, 2.0).is_nan());
}

#[test]
fn integer_division_rounds_down_and_checks() {
    let quotients =
        [(7, 2), (-7, 2), (7, -2), (-7, -2), (-6, 2)].map(|(a, b)| Arith::Div.on_ints(a, b).unwrap());
    assert_eq!(quotients, [3, -4, -4, 3, -3]);
    assert_eq!(Arith::Div.on_ints(1, 0), Err(IntError::DivisionByZero));
    assert_eq!(Arith::Div.on_ints(i64::MIN, -1), Err(IntError::Overflow));
}

#[test]
fn no_number_is_taken_for_a_pointer() {
    let mut runtime = Runtime::new(&Limits::default()).unwrap();
    for n in [i64::MIN, -1, 0x7FF8_FFFF_FFFF_FFFF, 0x7FF9 << 48, 0x7FFC << 48, i64::MAX] {
        assert_eq!(runtime.heap.int(n).as_int(), Some(n));
    }
    assert!(Value::number(f64::from_bits(0x7FFC << 48 | 8)).as_number().unwrap().is_nan());
}

#[test]
fn the_ilang_style_is_twelve_digits() {
    let texts = [30.0, 0.1, 1.0 / 3.0, 1e15, 123456789012.0, 999999999999.5, 1e-5, 0.0001, -0.0]
        .map(|x| format(x, PrintStyle::Ilang));
    assert_eq!(
        texts,
        ["30.", "0.1", "0.333333333333", "1e+15", "123456789012.", "1e+12", "1e-05", "0.0001", "-0."]
    );
}

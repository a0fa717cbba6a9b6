//! Each rule against concrete values: for every pair of ranges whose ends are edges, at their ends and round zero.

use super::*;
use llc_runtime::Arith;

const COMPARES: [Compare; 6] = [Compare::Lt, Compare::Le, Compare::Gt, Compare::Ge, Compare::Eq, Compare::Ne];

fn ranges() -> Vec<Range> {
    let sizes = [1, 2, 1 << 31, (1 << 32) - 1, 1 << 32, 1 << 53, (1 << 62) - 1, Range::ANY.high];
    let edges: Vec<i128> = sizes.into_iter().flat_map(|n| [n, -n]).chain([0, Range::ANY.low]).collect();
    let from =
        |&low: &i128| edges.iter().filter(move |high| low <= **high).map(move |high| Range::new(low, *high));
    edges.iter().flat_map(from).collect()
}

fn has(range: Range, n: i128) -> bool {
    (range.low..=range.high).contains(&n)
}

fn samples(range: Range) -> impl Iterator<Item = i64> {
    let near = [range.low, range.low + 1, range.high - 1, range.high, -1, 0, 1];
    near.into_iter().filter(move |n| has(range, *n)).map(|n| n as i64)
}

fn for_all(holds: impl Fn(Range, Range, i64, i64) -> bool) {
    let ranges = ranges();
    for (&a, &b) in ranges.iter().flat_map(|a| ranges.iter().map(move |b| (a, b))) {
        for (x, y) in samples(a).flat_map(|x| samples(b).map(move |y| (x, y))) {
            assert!(holds(a, b, x, y), "{x} in {a:?} and {y} in {b:?}");
        }
    }
}

#[test]
fn sums_and_products_are_in_range_whether_they_wrap_or_are_checked() {
    type Overflowing = fn(i64, i64) -> (i64, bool);
    let rules: [(IntOp, Overflowing); 3] = [
        (IntOp::Add, i64::overflowing_add),
        (IntOp::Sub, i64::overflowing_sub),
        (IntOp::Mul, i64::overflowing_mul),
    ];
    for (op, concrete) in rules {
        for_all(|a, b, x, y| {
            let (exact, (result, overflows)) = (a.apply(op, b), concrete(x, y));
            has(exact.in_a_word(false), result.into())
                && exact.in_a_word(true).is_within(Range::ANY)
                && if overflows {
                    !exact.is_within(Range::ANY)
                } else {
                    has(exact.in_a_word(true), result.into())
                }
        });
    }
}

#[test]
fn bits_are_in_range() {
    type Concrete = fn(i64, i64) -> i64;
    let rules: [(IntOp, Concrete); 6] = [
        (IntOp::And, |x, y| x & y),
        (IntOp::Or, |x, y| x | y),
        (IntOp::Xor, |x, y| x ^ y),
        (IntOp::ShiftLeft, |x, y| x.wrapping_shl(y as u32)),
        (IntOp::ShiftRight, |x, y| x.wrapping_shr(y as u32)),
        (IntOp::CountOnes, |x, _| x.count_ones().into()),
    ];
    for (op, concrete) in rules {
        for_all(|a, b, x, y| has(a.apply(op, b).in_a_word(false), concrete(x, y).into()));
    }
}

#[test]
fn squares_are_in_range() {
    for range in ranges() {
        assert!(samples(range).all(|x| has(range.square(), i128::from(x).pow(2))), "{range:?}");
    }
}

#[test]
fn quotients_and_remainders_are_in_range() {
    for (op, arith) in
        [(IntOp::FloorDiv, Arith::Div), (IntOp::FloorRem, Arith::Rem), (IntOp::SignedDiv, Arith::Div)]
    {
        for_all(|a, b, x, y| {
            let result = arith.on_ints(x, y).ok().filter(|_| y > 0 || op == IntOp::SignedDiv);
            result.is_none_or(|result| has(a.apply(op, b), result.into()))
        });
    }
}

#[test]
fn an_index_is_its_own_remainder() {
    for_all(|a, b, x, y| !a.is_below(b) || Arith::Rem.on_ints(x, y) == Ok(x) && (0..y).contains(&x));
}

#[test]
fn narrowing_keeps_every_number_that_passes_the_test() {
    for compare in COMPARES {
        for_all(|a, b, x, y| {
            let narrowed = a.given(compare, b);
            narrowed.low <= narrowed.high
                && narrowed.is_within(a)
                && (has(narrowed, x.into()) || !compare.holds(x, y))
        });
    }
}

#[test]
fn what_is_decided_holds() {
    COMPARES
        .into_iter()
        .for_each(|compare| for_all(|a, b, x, y| !a.surely(compare, b) || compare.holds(x, y)));
    for_all(|a, b, x, y| !a.keeps_sign(b) || (x as f64 * y as f64).to_bits() != (-0f64).to_bits());
}

#[test]
fn unions_intersections_and_widenings_lose_nothing() {
    for_all(|a, b, x, y| {
        let has_both = |range: Range| has(range, x.into()) && has(range, y.into());
        has_both(a.union(b))
            && (0..=WIDENINGS).all(|round| has_both(a.widened(b, round, Range::ANY)))
            && a.intersection(b).is_within(b)
            && (has(a.intersection(b), x.into()) || !has(b, x.into()))
    });
}

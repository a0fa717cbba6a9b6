//! Native arithmetic against the VM's, on the values at which integers and doubles part.

use crate::{compile, jit, run};
use llc_runtime::Limits;
use llc_vm::Interpreter;

const DIVISORS: [i64; 10] = [1, 2, 3, 7, 10, 641, 1 << 20, 1_000_000_007, (1 << 32) + 1, (1 << 52) - 1];

/// A linear congruential generator, from its seed.
struct Random(u64);

impl Random {
    fn below(&mut self, limit: i64) -> i64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        ((u128::from(self.0) * limit as u128) >> 64) as i64
    }
}

/// The fixed divisors, and some of any size.
fn divisors(random: &mut Random, bits: u32) -> Vec<i64> {
    let mut divisors = DIVISORS.to_vec();
    for _ in 0..8 {
        let size = 2 + random.below(i64::from(bits) - 2);
        divisors.push(1 + random.below((1 << size) - 1));
    }
    divisors
}

/// Numbers beside a multiple of `divisor`, at each size up to 2^`bits`. The smallest come first, so that the code
/// for integers gets as far as it can.
fn dividends(random: &mut Random, divisor: i64, bits: u32) -> Vec<i64> {
    let mut all = Vec::new();
    for limit in [4, 31, 32, 47, bits - 3, bits - 2, bits - 1, bits].map(|size| (1i64 << size) - 1) {
        for near in [limit, random.below(limit)] {
            let multiple = near - near % divisor;
            all.extend([multiple - 1, multiple, near].into_iter().flat_map(|n| [n, -n]));
        }
    }
    all
}

#[track_caller]
fn agrees(source: &str) {
    let (program, limits) = (compile(source, true), &Limits::default());
    let (vm, native) = (run(&program, limits, &mut Interpreter), run(&program, limits, &mut jit(20)));
    assert_eq!(native.printed, vm.printed, "{source}");
    assert!(native.stats.functions_compiled > Some(0));
}

/// Applies `f` to small numbers until it is compiled for them, then to `values`.
fn l_lang(f: &str, warm_up: &str, values: &str) -> String {
    format!(
        "fun f (x) {{ {f} }}
         fun each (l, i, g) {{ if (i < len l) {{ print (g (l.i)); each (l, i + 1, g) }} {{ 0 }} }}
         each ({warm_up} @ [{values}], 0, f)"
    )
}

#[test]
fn l_lang_divides_by_constants_as_the_vm_does() {
    let random = &mut Random(1);
    for (k, warm_up) in
        divisors(random, 53).into_iter().zip(["range (0, 60)", "range (-30, 30)"].iter().cycle())
    {
        let values: Vec<String> = dividends(random, k, 53).iter().map(i64::to_string).collect();
        // The inverse shows the sign of a zero.
        let f = format!("let (q, r) = (floor (x / {k}), x % {k}); (q, r, 1 / q, 1 / r)");
        agrees(&l_lang(&f, warm_up, &format!("{}; -0; 0.5; 1e300; 1 / 0; 0 / 0", values.join("; "))));
    }
}

#[test]
fn core_divides_by_constants_as_the_vm_does() {
    let random = &mut Random(2);
    for (k, first) in divisors(random, 62).into_iter().zip([0, -30].into_iter().cycle()) {
        let cons = |rest: String, n: i64| format!("(Cons (0 + {} - {}) {rest})", n.max(0), -n.min(0));
        let values = (first..first + 60).chain(dividends(random, k, 62)).rev().fold("Nil".into(), cons);
        agrees(&format!(
            "each l = case l of <1> -> Nil ; <2> x xs -> let q = x / {k} ; r = x - (x / {k}) * {k}
                 in seq q (seq r (Cons q (Cons r (each xs)))) ;
             main = each {values}"
        ));
    }
}

#[test]
fn whole_numbers_become_doubles_where_those_differ() {
    let edges = "0; -1; 94906265; 94906267; -94906267; 4503599627370496; 9007199254740991; 9007199254740992;
                 -9007199254740992; 9007199254740994; 1e19; -0; 0.5; -1 / 0; 0 / 0";
    for f in [
        "x + 1 + 1 - x",
        "x - 1 - 1 - x",
        "x * x % 10",
        "x * 3 % 4",
        "1 / (x * (x - 1))",
        "1 / (x * -2)",
        "1 / -x",
        "1 / (x - x)",
        "1 / (x * 2 / 2)",
        "(x % -3, 1 / (x % -3))",
        "7 % (x + 1)",
        "(1 / abs x, 1 / min (x, 0), 1 / max (0, x))",
        "(x < 5, x >= 5, x == x)",
    ] {
        agrees(&l_lang(f, "range (2, 60)", edges));
    }
}

//! The engine against *Linear Reduction*: its Theorem 4.2.9, its definition of a step, and linear time.

use llc_reducer::priority::{INFINITY, fst, snd};
use llc_reducer::{Language, Priority, Reducer, Rewrite, Rules, Term};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use std::convert::Infallible;

fn seeded() -> Config {
    Config { cases: 2000, rng_seed: RngSeed::Fixed(429), failure_persistence: None, ..Config::default() }
}

/// A string of terms to read, and whatever its rules need to know.
struct Text<V, S> {
    terms: std::vec::IntoIter<Term<usize, V>>,
    state: S,
}

const KINDS: usize = 6;

impl<V, S> Language for Text<V, S> {
    type Kind = usize;
    type Value = V;
    type Error = Infallible;
    const KINDS: usize = KINDS;

    fn index(kind: usize) -> usize {
        kind
    }

    fn read(&mut self, _: &[Term<usize, V>]) -> Result<Option<Term<usize, V>>, Infallible> {
        Ok(self.terms.next())
    }
}

#[derive(Clone, Copy, Debug)]
struct Operator {
    priority: Priority,
    salt: u64,
}

impl Operator {
    /// Neither associative nor commutative, so any wrong grouping changes the result.
    fn apply(self, a: u64, b: u64) -> u64 {
        (a ^ self.salt).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(23).wrapping_add(b.wrapping_mul(3))
    }
}

#[derive(Clone, Copy, Debug)]
enum Symbol {
    Operand(u64),
    Operator(Operator),
    Left,
    Right,
}

/// Splits at the last of the loosest operators outside all parentheses.
fn eval(symbols: &[Symbol]) -> u64 {
    let (mut depth, mut split) = (0, None::<(usize, Operator)>);
    for (at, symbol) in symbols.iter().enumerate() {
        match *symbol {
            Symbol::Left => depth += 1,
            Symbol::Right => depth -= 1,
            Symbol::Operator(op)
                if depth == 0 && split.is_none_or(|(_, best)| op.priority <= best.priority) =>
            {
                split = Some((at, op));
            }
            _ => {}
        }
    }
    match (split, symbols) {
        (Some((at, op)), _) => op.apply(eval(&symbols[..at]), eval(&symbols[at + 1..])),
        (None, [Symbol::Operand(x)]) => *x,
        (None, _) => eval(&symbols[1..symbols.len() - 1]),
    }
}

type Operand = (u64, Option<Operator>);

/// The value, and how often the engine tested for a redex.
fn reduce(symbols: &[Symbol]) -> (u64, u64) {
    let [x, s, l, r, sx, rx] = [0, 1, 2, 3, 4, 5];
    let mut rules = Rules::<Text<Operand, ()>>::new();
    rules
        .pair("operator", &[x], &[s], sx, snd, |_, (u, _), (_, op)| Ok((u, op)))
        .absorb("operate", &[sx], &[sx, x, rx], |_, (u, op), (v, next)| Ok((op.unwrap().apply(u, v), next)))
        .pair("close", &[x], &[r], rx, snd, |_, u, _| Ok(u))
        .pair("parentheses", &[l], &[rx], x, fst, |_, _, u| Ok(u))
        .lower_last_to(0);
    let term = |symbol: &Symbol| match *symbol {
        Symbol::Operand(u) => Term::new(x, INFINITY, (u, None)),
        Symbol::Operator(op) => Term::new(s, op.priority, (0, Some(op))),
        Symbol::Left => Term::new(l, INFINITY, (0, None)),
        Symbol::Right => Term::new(r, 0, (0, None)),
    };
    let terms: Vec<_> = symbols.iter().map(term).collect();
    let mut reducer = Reducer::new(&rules, Text { terms: terms.into_iter(), state: () });
    (reducer.finish().unwrap().value.0, reducer.probes())
}

fn expressions() -> impl Strategy<Value = Vec<Symbol>> {
    let operator = (0..5, any::<u64>()).prop_map(|(priority, salt)| Operator { priority, salt });
    prop::collection::vec(operator, 1..7).prop_flat_map(|operators| {
        any::<u64>().prop_map(|u| vec![Symbol::Operand(u)]).prop_recursive(7, 80, 2, move |inner| {
            prop_oneof![
                4 => (inner.clone(), prop::sample::select(operators.clone()), inner.clone())
                    .prop_map(|(a, op, b)| [a, vec![Symbol::Operator(op)], b].concat()),
                1 => inner.prop_map(|a| [vec![Symbol::Left], a, vec![Symbol::Right]].concat()),
            ]
        })
    })
}

type Plain = Term<usize, u64>;

/// A random reducer. A row gives a kind and a priority, or erases its terms.
#[derive(Clone, Debug)]
struct Table {
    pairs: Vec<Option<Option<(usize, Priority)>>>,
    /// Each gives a lower kind, so that they cannot go round for ever.
    singles: Vec<bool>,
}

impl Table {
    fn pair(&self, left: Plain, right: Plain) -> Option<Option<Plain>> {
        let value = left.value.wrapping_mul(31).wrapping_add(right.value);
        Some(
            self.pairs[left.kind * KINDS + right.kind]?
                .map(|(kind, priority)| Term::new(kind, priority, value)),
        )
    }

    fn single(&self, term: Plain) -> Option<Option<Plain>> {
        self.singles[term.kind].then(|| term.kind.checked_sub(1).map(|kind| Term { kind, ..term }))
    }

    /// One step by the definition, which starts from the left every time. Gives the redex.
    fn step(&self, string: &mut Vec<Plain>) -> Option<std::ops::Range<usize>> {
        let (redex, result) = (0..string.len()).find_map(|at| {
            let left = string[at];
            let right = string.get(at + 1).filter(|right| left.priority >= right.priority);
            let alone = self.single(left).map(|result| (at..at + 1, result));
            alone.or_else(|| Some((at..at + 2, self.pair(left, *right?)?)))
        })?;
        string.splice(redex.clone(), result);
        Some(redex)
    }

    fn rules(&self) -> Rules<Text<u64, Table>> {
        let mut rules = Rules::<Text<u64, Table>>::new();
        for index in (0..KINDS * KINDS).filter(|&index| self.pairs[index].is_some()) {
            rules.rewrite("pair", &[index / KINDS], &[index % KINDS], |text, left, right| {
                Ok(text.state.pair(left, right).unwrap().map_or(Rewrite::Empty, Rewrite::One))
            });
        }
        for kind in (0..KINDS).filter(|&kind| self.singles[kind]) {
            rules.single("single", &[kind], |text, term| {
                Ok(text.state.single(term).unwrap().map_or(Rewrite::Empty, Rewrite::One))
            });
        }
        rules
    }
}

fn tables() -> impl Strategy<Value = Table> {
    let row = prop::option::weighted(0.6, prop::option::weighted(0.85, (0..KINDS, 0..4)));
    (prop::collection::vec(row, KINDS * KINDS), prop::collection::vec(prop::bool::weighted(0.2), KINDS))
        .prop_map(|(pairs, singles)| Table { pairs, singles })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn reduction_equals_eval(symbols in expressions()) {
        prop_assert_eq!(reduce(&symbols).0, eval(&symbols));
    }

    #[test]
    fn stepping_back_equals_starting_from_the_left(
        table in tables(),
        terms in prop::collection::vec((0..KINDS, 0..4, any::<u64>()), 0..40),
    ) {
        let mut string: Vec<Plain> = terms.into_iter().map(|(kind, priority, u)| Term::new(kind, priority, u)).collect();
        let rules = table.rules();
        let mut reducer = Reducer::new(&rules, Text { terms: string.clone().into_iter(), state: table.clone() });
        loop {
            let redex = reducer.peek().unwrap().map(|redex| redex.terms);
            prop_assert_eq!(&redex, &table.step(&mut string));
            reducer.step().unwrap();
            let whole: Vec<_> = reducer.terms().chain(reducer.language().terms.as_slice()).copied().collect();
            prop_assert_eq!(&whole, &string);
            if redex.is_none() {
                break;
            }
        }
    }
}

/// Rising priorities and deep parentheses are the worst cases for starting from the left.
#[test]
fn work_grows_linearly() {
    let one = Symbol::Operand(1);
    let operator = |priority| Symbol::Operator(Operator { priority, salt: 1 });
    for n in [100, 10_000, 300_000] {
        let flat: Vec<_> = (0..n).flat_map(|_| [one, operator(1)]).chain([one]).collect();
        let rising = (0..n).flat_map(|i| [one, operator(i)]).chain([one]).collect();
        let opened = (0..n).flat_map(|_| [one, operator(1), Symbol::Left]).chain([one]);
        let nested = opened.chain((0..n).map(|_| Symbol::Right)).collect();
        for symbols in [flat, rising, nested] {
            let (length, probes) = (symbols.len() as u64, reduce(&symbols).1);
            assert!((length..=2 * length + 2).contains(&probes), "{probes} probes for {length} terms");
        }
    }
}

#[test]
fn a_rule_can_leave_two_terms_and_a_later_row_wins() {
    let mut rules = Rules::<Text<char, ()>>::new();
    rules.rewrite("drop", &[1], &[0], |_, _, _| Ok(Rewrite::Empty));
    rules.rewrite("swap", &[1], &[0], |_, left, right| Ok(Rewrite::Two(right, left)));
    let terms: Vec<_> = "AbCde".chars().map(|c| Term::new(usize::from(c.is_uppercase()), 0, c)).collect();
    let error = Reducer::new(&rules, Text { terms: terms.into_iter(), state: () }).finish().unwrap_err();
    assert_eq!(error.to_string(), "ill-written: no rule reduces b_0 d_0 e_0 A_0 C_0");
}

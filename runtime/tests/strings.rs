//! `@` never changes a string that is still in use, and building one at either end costs what the manual says.

use llc_runtime::{Limits, Runtime, Stats, Tracer, Value};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn contents(string: Value) -> String {
    string.text().unwrap().chars().collect()
}

fn collect(runtime: &mut Runtime, roots: &mut [Value]) {
    runtime.collect(&mut |tracer: &mut Tracer| roots.iter_mut().for_each(|root| tracer.visit(root))).unwrap();
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_string_keeps_its_characters(
        steps in prop::collection::vec((0..8, 0..64usize, "[a-zé]{0,9}|[a-z]{1,3}|[a-cλ]{1,2}"), 1..80),
    ) {
        let mut runtime = Runtime::new(&Limits { gc_stress: true, ..Limits::default() }).unwrap();
        let (mut strings, mut models) = (vec![runtime.string("ab").unwrap()], vec![String::from("ab")]);
        for (operation, pick, text) in steps {
            let from = strings.len() - 1 - pick.saturating_sub(48) % strings.len();
            let (old, model, added) = (strings[from], &models[from], runtime.string(&text).unwrap());
            let (string, model) = match operation {
                0..3 => (runtime.join(added, old), format!("{text}{model}")),
                3 if !model.is_empty() => (runtime.tail(old), model.chars().skip(1).collect()),
                4 if model.len() < 200 => (runtime.join(old, old), model.repeat(2)),
                _ => (runtime.join(old, added), format!("{model}{text}")),
            };
            strings.push(string.unwrap());
            models.push(model);
            collect(&mut runtime, &mut strings);
        }
        prop_assert_eq!(strings.into_iter().map(contents).collect::<Vec<_>>(), models);
    }
}

#[test]
fn building_at_either_end_or_both_allocates_in_proportion() {
    const ROUNDS: usize = 20_000;
    for (before, after) in [("(", ""), ("", ")"), ("(", ")"), ("λx.", ""), ("<λ>", "</>")] {
        let mut runtime = Runtime::new(&Limits::default()).unwrap();
        let [front, back] = [before, after].map(|text| runtime.literal(text));
        let mut built = [runtime.string("").unwrap()];
        for round in 0..ROUNDS {
            let longer = runtime.join(front, built[0]).unwrap();
            built[0] = runtime.join(longer, back).unwrap();
            if round % 100 == 0 {
                collect(&mut runtime, &mut built);
            }
        }
        assert_eq!(contents(built[0]), before.repeat(ROUNDS) + &after.repeat(ROUNDS));
        let mut stats = Stats::default();
        runtime.heap.report(&mut stats);
        assert!(stats.allocated_bytes < 400 * ROUNDS as u64, "{before} {after}: {}", stats.allocated_bytes);
    }
}

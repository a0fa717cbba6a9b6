//! Lists behave as plain vectors do, whichever versions are used, and cost what the manual says.

use llc_runtime::{Limits, Runtime, Stats, Tracer, Value};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn number(n: usize) -> Value {
    Value::number(n as f64)
}

/// Elements are in the heap, so that a missed write barrier shows.
fn element(runtime: &mut Runtime, n: usize) -> Value {
    runtime.heap.product(&[number(n), number(0)])
}

fn contents(runtime: &mut Runtime, list: Value) -> Vec<usize> {
    let read = |index: usize| runtime.index(list, number(index)).unwrap().as_product().unwrap()[0];
    (0..list.list_length().unwrap()).map(read).map(|n| n.as_number().unwrap() as usize).collect()
}

proptest! {
    #![proptest_config(Config { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_version_keeps_its_elements(steps in prop::collection::vec((0..7, 0..64usize, 0..1000usize), 1..120)) {
        let mut runtime = Runtime::new(&Limits { gc_stress: true, ..Limits::default() }).unwrap();
        let elements: Vec<Value> = (0..20).map(|n| element(&mut runtime, n)).collect();
        let (mut lists, mut models) = (vec![runtime.list(&elements).unwrap()], vec![(0..20).collect::<Vec<_>>()]);
        for (operation, pick, n) in steps {
            // Mostly the newest version, as programs do.
            let (from, other) = (lists.len() - 1 - pick.saturating_sub(48) % lists.len(), n % lists.len());
            let (list, model, new) = (lists[from], models[from].clone(), element(&mut runtime, n));
            let (list, model) = match operation {
                0 => (runtime.append(list, new), [model, vec![n]].concat()),
                1 => (runtime.prepend(new, list), [vec![n], model].concat()),
                2 if !model.is_empty() => (runtime.tail(list), model[1..].to_vec()),
                3 if model.len() < 200 => (runtime.join(list, lists[other]), [&model[..], &models[other]].concat()),
                4 | 5 if !model.is_empty() => {
                    let at = n % model.len();
                    (runtime.replace(list, &[number(at)], new), [&model[..at], &[n], &model[at + 1..]].concat())
                }
                _ => {
                    runtime.collect(&mut |tracer: &mut Tracer| lists.iter_mut().for_each(|list| tracer.visit(list))).unwrap();
                    continue;
                }
            };
            lists.push(list.unwrap());
            models.push(model);
        }
        for (list, model) in lists.into_iter().zip(models) {
            prop_assert_eq!(contents(&mut runtime, list), model);
        }
    }
}

/// The bytes that are allocated for each of many steps on a list of 10,000 numbers.
fn cost(step: impl Fn(&mut Runtime, Value, usize) -> Value) -> u64 {
    let mut runtime = Runtime::new(&Limits::default()).unwrap();
    let start = runtime.list(&(0..10_000).map(number).collect::<Vec<_>>()).unwrap();
    (0..50_000).fold(start, |list, turn| step(&mut runtime, list, turn));
    let mut stats = Stats::default();
    runtime.heap.report(&mut stats);
    stats.allocated_bytes / 50_000
}

#[test]
fn going_on_with_the_new_list_takes_constant_space() {
    let appends = cost(|runtime, list, turn| runtime.append(list, number(turn)).unwrap());
    let updates = cost(|runtime, list, turn| {
        runtime.replace(list, &[number(turn * 7 % 10_000)], number(turn)).unwrap()
    });
    let both_ends = cost(|runtime, list, turn| {
        let longer = runtime.append(list, number(turn)).unwrap();
        runtime.prepend(number(turn), longer).unwrap()
    });
    let stack = cost(|runtime, list, turn| {
        let rest = runtime.tail(list).unwrap();
        runtime.prepend(number(turn), rest).unwrap()
    });
    let queue = cost(|runtime, list, turn| {
        let rest = runtime.tail(list).unwrap();
        runtime.append(rest, number(turn)).unwrap()
    });
    let costs = [appends, updates, both_ends, stack, queue];
    assert!(costs.iter().all(|bytes| *bytes < 200), "{costs:?}");
}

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

fn collect(runtime: &mut Runtime, roots: &mut [Value]) {
    runtime.collect(&mut |tracer: &mut Tracer| roots.iter_mut().for_each(|root| tracer.visit(root))).unwrap();
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_version_keeps_its_elements(
        length in prop::sample::select(vec![3, 30, 90, 400]),
        steps in prop::collection::vec((0..10, 0..64usize, 0..1000usize, any::<bool>()), 1..150),
    ) {
        let mut runtime = Runtime::new(&Limits { gc_stress: true, ..Limits::default() }).unwrap();
        let elements: Vec<Value> = (0..length).map(|n| element(&mut runtime, n)).collect();
        let (mut lists, mut models) = (vec![runtime.list(&elements).unwrap()], vec![(0..length).collect::<Vec<_>>()]);
        for (operation, pick, n, moves) in steps {
            // Mostly the newest version, as programs do.
            let (from, other) = (lists.len() - 1 - pick.saturating_sub(48) % lists.len(), n % lists.len());
            let (list, model, new) = (lists[from], models[from].clone(), element(&mut runtime, n));
            let at = n % model.len().max(1);
            if operation > 7 || operation > 2 && model.is_empty() || operation == 2 && model.len() > 600 {
                collect(&mut runtime, &mut lists);
                continue;
            }
            if !moves || operation == 2 {
                list.share();
            }
            let replaced = || [&model[..at], &[n], &model[at + 1..]].concat();
            let (list, model) = match operation {
                0 => (runtime.append_owned(list, new), [model.clone(), vec![n]].concat()),
                1 => (runtime.prepend_owned(new, list), [vec![n], model.clone()].concat()),
                2 => (runtime.join(list, lists[other]), [&model[..], &models[other]].concat()),
                3 => (runtime.tail_owned(list), model[1..].to_vec()),
                4 => ((0..at).try_fold(list, |list, _| runtime.tail_owned(list)), model[at..].to_vec()),
                5 => (runtime.replace_owned(list, &[number(at), number(0)], number(n)), replaced()),
                _ => (runtime.replace_owned(list, &[number(at)], new), replaced()),
            };
            if moves {
                lists.remove(from);
                models.remove(from);
            }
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
    (0..100_000).fold(start, |list, turn| step(&mut runtime, list, turn));
    let mut stats = Stats::default();
    runtime.heap.report(&mut stats);
    stats.allocated_bytes / 100_000
}

fn set(runtime: &mut Runtime, list: Value, turn: usize) -> Value {
    runtime.replace_owned(list, &[number(turn * 7 % 10_000)], number(turn)).unwrap()
}

fn shared(list: Value) -> Value {
    list.share();
    list
}

#[test]
fn a_list_that_is_not_shared_is_changed_in_place() {
    let stack = cost(|runtime, list, turn| {
        let rest = runtime.tail_owned(list).unwrap();
        runtime.prepend_owned(number(turn), rest).unwrap()
    });
    let shared_once =
        cost(|runtime, list, turn| set(runtime, if turn == 0 { shared(list) } else { list }, turn));
    assert_eq!([cost(set), stack, shared_once], [0, 0, 1]);
}

#[test]
fn going_on_with_the_new_list_takes_constant_space() {
    let appends = cost(|runtime, list, turn| runtime.append_owned(shared(list), number(turn)).unwrap());
    let updates = cost(|runtime, list, turn| set(runtime, shared(list), turn));
    let both_ends = cost(|runtime, list, turn| {
        let longer = runtime.append_owned(shared(list), number(turn)).unwrap();
        runtime.prepend_owned(number(turn), shared(longer)).unwrap()
    });
    let stack = cost(|runtime, list, turn| {
        let rest = runtime.tail(list).unwrap();
        runtime.prepend_owned(number(turn), shared(rest)).unwrap()
    });
    let queue = cost(|runtime, list, turn| {
        let rest = runtime.tail(list).unwrap();
        runtime.append_owned(shared(rest), number(turn)).unwrap()
    });
    let costs = [appends, updates, both_ends, stack, queue];
    assert!(costs.iter().all(|bytes| *bytes < 300), "{costs:?}");
}

#[test]
fn going_back_to_an_old_list_costs_what_has_changed() {
    let backtracks = cost(|runtime, list, turn| {
        set(runtime, shared(list), turn);
        list
    });
    let swaps = cost(|runtime, list, turn| {
        let changed = set(runtime, shared(list), turn);
        runtime.index(list, number(5)).unwrap();
        set(runtime, changed, turn + 1)
    });
    let environment = cost(|runtime, list, turn| {
        runtime.prepend_owned(number(turn), shared(list)).unwrap();
        list
    });
    let path = cost(|runtime, list, turn| {
        runtime.append_owned(shared(list), number(turn)).unwrap();
        list
    });
    let costs = [backtracks, swaps, environment, path];
    assert!(costs.iter().all(|bytes| *bytes < 500), "{costs:?}");
}

#[test]
fn trying_and_undoing_never_copies() {
    let mut runtime = Runtime::new(&Limits::default()).unwrap();
    let start = runtime.list(&(0..10_000).map(number).collect::<Vec<_>>()).unwrap();
    for turn in 0..100_000 {
        let tried = set(&mut runtime, shared(start), turn);
        set(&mut runtime, shared(tried), turn + 1);
        assert_eq!(runtime.index(start, number(7)).unwrap(), number(7));
    }
    assert_eq!(runtime.copied, 0);
}

#[test]
fn two_versions_that_stay_in_use_cost_one_copy() {
    let mut runtime = Runtime::new(&Limits::default()).unwrap();
    let old = runtime.list(&(0..10_000).map(number).collect::<Vec<_>>()).unwrap();
    let new = set(&mut runtime, shared(old), 1);
    for _ in 0..100_000 {
        assert_eq!([old, new].map(|list| runtime.index(list, number(7)).unwrap()), [number(7), number(1)]);
    }
    assert_eq!(runtime.copied, 10_000);
}

#[test]
fn a_list_keeps_its_room_only_while_it_is_young() {
    let mut runtime = Runtime::new(&Limits { gc_stress: true, ..Limits::default() }).unwrap();
    let empty = runtime.room(number(1000));
    let mut lists = [runtime.append_owned(empty, number(1)).unwrap()];
    collect(&mut runtime, &mut lists);
    assert!(!lists[0].is_full_list());
    (0..8).for_each(|_| collect(&mut runtime, &mut lists));
    assert!(lists[0].is_full_list());
}

//! Whole programs: errors, memory, depth and statistics.

use crate::{run, run_with};
use llc_frontend::core;
use llc_reference::lazy::CoreMachine;
use llc_runtime::{Fault, Kind, Limits, Output, PrintStyle};
use std::ops::ControlFlow;

const LISTS: &str = "from n = if (n < 0) abort (cons n (from (n + 1))) ;
    nth n l = case l of <2> x xs -> if (n == 0) x (nth (n - 1) xs) ;";

#[test]
fn errors_have_their_places() {
    for machine in CoreMachine::ALL {
        println!("{machine:?}");
        let lacks = |function: &str, missing| Fault::MainIsFunction { function: function.into(), missing };
        for (source, fault, place) in [
            ("main = 1 + 2 / 0", Fault::DivisionByZero, "/"),
            ("main = K + nil", Fault::NotInteger(Kind::Function), "+"),
            ("main = nil + abort", Fault::Abort, "abort"),
            ("main = 1 & True", Fault::NotBoolean, "&"),
            ("main = I not 1", Fault::NotBoolean, "not"),
            ("main = case K 1 of <1> -> 0", Fault::NotData(Kind::Function), "case K 1 of"),
            ("main = I head nil", Fault::NoAlternative(1), "head"),
            ("main = casePair nil K", Fault::BinderCount { tag: 1, fields: 0, binders: 2 }, "casePair"),
            ("f = K 1 ; main = 0 + f 2 3", Fault::CoreNotAFunction(Kind::Number), "f 2 3"),
            ("main = twice nil 1", Fault::CoreNotAFunction(Kind::Data), "twice"),
            ("a = I b ; b = 1 + a ; main = a", Fault::NeedsItself, "a"),
            ("a = I b ; b = negate (let c = 0 in a) ; main = a", Fault::NeedsItself, "a"),
            ("main = main", Fault::NeedsItself, "main"),
            ("main = S K", lacks("S", 2), "main"),
            ("main = cons 1", lacks("Pack{2,2}", 1), "main"),
            ("f k = let g a b = k in g 1 ; main = f 0", lacks("f.g", 1), "main"),
        ] {
            let failure = run(machine, source).1.result.unwrap_err();
            assert_eq!((failure.fault, &source[failure.trace[0].span.clone()]), (fault, place), "{source}");
        }
    }
}

#[test]
fn the_trace_names_those_who_waited() {
    for machine in CoreMachine::ALL {
        println!("{machine:?}");
        let failure = run(machine, "f x = 1 / x ; g x = f x + 1 ; main = negate (g 0)").1.result.unwrap_err();
        assert_eq!(failure.trace.iter().map(|frame| &frame.function).collect::<Vec<_>>(), ["f", "g", "main"]);
    }
}

#[test]
fn a_consumed_list_is_freed() {
    for machine in CoreMachine::ALL {
        println!("{machine:?}");
        let limits = Limits { max_heap: 64 << 10, ..Limits::default() };
        for main in [
            "main = 0 + nth 30000 (from 0)",
            "all = from 0 ; main = nth 30000 all",
            "all = from 0 ; main = nth 30000 all + 0",
            "f l z = nth 30000 l + z ; main = f (from 0) 0",
            "f l = if (head l == 0) (0 + nth 30000 l) (head l) ; main = f (from 0)",
            "main = let l = from 0 in fst (MkPair (nth 30000 l) 1)",
        ] {
            let (text, outcome) = run_with(machine, &format!("{LISTS} {main}"), &limits);
            assert_eq!((text.as_str(), outcome.result), ("30000\n", Ok(())));
            assert!(outcome.stats.collections > 10);
        }
    }
}

#[test]
fn an_infinite_list_streams_in_constant_space() {
    for machine in CoreMachine::ALL {
        println!("{machine:?}");
        let program = core::check(&format!("{LISTS} main = from 1")).unwrap();
        let mut room = vec![0; 200_000];
        let mut sink = room.as_mut_slice();
        let limits = Limits { max_heap: 64 << 10, max_stack: 1 << 10, ..Limits::default() };
        let outcome = machine.run(&program, &limits, &mut Output::new(&mut sink, PrintStyle::Plain, false));
        assert!(matches!(outcome.result.unwrap_err().fault, Fault::Output(_)));
        assert!(room.starts_with(b"Pack{2,2} 1 (Pack{2,2} 2 ("));
    }
}

#[test]
fn depth_needs_no_native_stack() {
    for machine in CoreMachine::ALL {
        println!("{machine:?}");
        assert_eq!(run(machine, "f n = if (n == 0) 0 (1 + f (n - 1)) ; main = f 100000").0, "100000\n");
        assert_eq!(run(machine, &format!("main = 0{}", " + 1".repeat(100_000))).0, "100000\n");
        assert_eq!(run(machine, &format!("main = {}7", "I ".repeat(100_000))).0, "7\n");
    }
}

#[test]
fn limits_stop_endless_programs() {
    for machine in CoreMachine::ALL {
        println!("{machine:?}");
        let fault = |source: &str, limits| run_with(machine, source, &limits).1.result.unwrap_err().fault;
        let small_stack = || Limits { max_stack: 4096, ..Limits::default() };
        assert_eq!(fault("f x = 1 + f x ; main = f 1", small_stack()), Fault::StackLimit(4096));
        assert_eq!(fault("main = MkPair main 1", small_stack()), Fault::StackLimit(4096));
        let small_heap = Limits { max_heap: 1 << 20, ..Limits::default() };
        assert_eq!(fault("f l = f (cons 1 l) ; main = f nil", small_heap), Fault::HeapLimit(1 << 20));
        let interrupted = Limits::default();
        interrupted.interrupt.raise();
        assert_eq!(fault("f x = f x ; main = f 1", interrupted), Fault::Interrupted);
    }
}

#[test]
fn statistics_count_the_two_kinds_of_reduction_apart() {
    let stats = run(CoreMachine::Template, "double x = x + x ; main = double (double 1)").1.stats;
    assert_eq!((stats.supercombinator_reductions, stats.primitive_reductions), (Some(3), Some(2)));
    assert_eq!((stats.steps, stats.allocations, stats.deepest_stack), (Some(15), 8, Some(4)));
}

#[test]
fn all_machines_make_the_same_reductions() {
    let source = "nfib n = if (n < 2) 1 (nfib (n - 1) + nfib (n - 2) + 1) ; main = let a = nfib 10 in a * a";
    for machine in
        [CoreMachine::GMachine { strict: false }, CoreMachine::GMachine { strict: true }, CoreMachine::Tim]
    {
        let stats = run(machine, source).1.stats;
        assert_eq!(
            (stats.supercombinator_reductions, stats.primitive_reductions),
            (Some(178), Some(707)),
            "{machine:?}"
        );
    }
}

#[test]
fn seq_ends_in_a_tail_call() {
    let source = "go n acc = if (n == 0) acc (let s = acc + n in seq s (go (n - 1) s)) ; main = go 30000 0";
    let limits = Limits { max_heap: 64 << 10, max_stack: 2 << 10, ..Limits::default() };
    for machine in CoreMachine::ALL {
        assert_eq!(run_with(machine, source, &limits).0, "450015000\n", "{machine:?}");
    }
}

#[test]
fn an_observer_can_stop_the_run() {
    for machine in CoreMachine::ALL {
        let (program, mut sink) = (core::check("f x = f x ; main = f 1").unwrap(), Vec::new());
        let mut out = Output::new(&mut sink, PrintStyle::Plain, false);
        let outcome = machine.trace(&program, &Limits::default(), &mut out, |step| {
            if step.number < 50 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        assert_eq!((outcome.result.unwrap_err().fault, outcome.stats.steps), (Fault::Interrupted, Some(50)));
    }
}

#[test]
fn code_too_long_to_look_through_keeps_what_it_may_use() {
    let sum = " + I x".repeat(3000);
    let source = format!("c = I 5 ; f x y = x{sum} + y + c ; main = f (I 1) (I 2)");
    for machine in CoreMachine::ALL {
        let limits = Limits { gc_stress: true, ..Limits::default() };
        assert_eq!(run_with(machine, &source, &limits).0, "3008\n", "{machine:?}");
    }
}

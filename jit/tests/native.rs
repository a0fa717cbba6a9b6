//! What native code must do besides agreeing with the VM: stay in bounded space, and save the work that it is
//! there to save. Counts stand in for times.

use llc_frontend::{core, llang};
use llc_jit::Jit;
use llc_runtime::{Fault, Limits, Outcome, Output, PrintStyle, Stats};
use llc_vm::{Driver, Interpreter, Machine, Stepper};

const SMALL: usize = 64 << 10;

fn run(source: &str, limits: &Limits, driver: &mut dyn Driver) -> (String, Outcome) {
    run_with(true, source, limits, driver)
}

fn run_with(optimise: bool, source: &str, limits: &Limits, driver: &mut dyn Driver) -> (String, Outcome) {
    let compiled = if source.contains("main =") { core::compile(source) } else { llang::compile(source) };
    let program = llc_bytecode::compile(compiled.unwrap().program, optimise).unwrap();
    let mut printed = Vec::new();
    let mut out = Output::new(&mut printed, PrintStyle::Plain, false);
    let outcome = Machine::new(program.lang, limits).unwrap().run(&program, &[], driver, &mut out, true);
    out.flush().unwrap();
    (String::from_utf8(printed).unwrap().trim().into(), outcome)
}

/// Checks the result on the VM and at three thresholds, and gives the figures for a threshold of 20.
#[track_caller]
fn gives(source: &str, limits: &Limits, expected: &str) -> Stats {
    let jit = |threshold: u32| Jit::new(threshold, true).unwrap();
    let drivers: [&mut dyn Driver; 4] = [&mut Interpreter, &mut jit(0), &mut jit(1000), &mut jit(20)];
    let runs = drivers.map(|driver| run(source, limits, driver));
    for (printed, outcome) in &runs {
        assert_eq!((printed.as_str(), &outcome.result), (expected, &Ok(())));
    }
    assert!(runs[3].1.stats.functions_compiled > Some(0));
    runs[3].1.stats.clone()
}

fn small_stack() -> Limits {
    Limits { max_stack: SMALL, ..Limits::default() }
}

#[test]
fn ten_million_tail_calls_take_no_stack() {
    let source = "fun ping (n, next) { if (n) { next (n - 1, ping) } { 7 } }
                  fun pong (n, next) { next (n, pong) }
                  ping (5e6, pong)";
    gives(source, &small_stack(), "7");
}

#[test]
fn tail_calls_between_compiled_and_interpreted_code_take_no_stack() {
    // Its branch that never runs makes `large` too long to compile.
    let source = format!(
        "fun large (n, next) {{ if (n < 0) {{ {} }} {{ next (n, large) }} }}
         fun small (n, next) {{ if (n) {{ next (n - 1, small) }} {{ 7 }} }}
         small (200000, large)",
        "print (n + 1);".repeat(9000)
    );
    gives(&source, &small_stack(), "7");
}

#[test]
fn a_tail_call_with_too_many_arguments_takes_no_stack() {
    let source =
        "next n = if (n == 0) I (step n) ; step n x = if (x < 0) 0 (pick (n - 1) next (n - 1) (x + 1)) ;
                  pick n f = if (n < 0) (pick n f) f ; main = next 300000 0";
    gives(source, &small_stack(), "300000");
}

#[test]
fn an_exit_deep_in_a_recursion_keeps_every_frame() {
    let source =
        "fun build (n) { if (n) { let p = (n, [n]); build (n - 1) + p.0 + p.1.0 } { 0.5 } } build 100000";
    gives(source, &Limits::default(), "10000100000.5");
}

#[test]
fn errors_in_native_code_have_the_vms_place() {
    for source in [
        "fun f (n) { 1 + f (n + 1) } f 0",
        "fun at (l, i) { l.i } fun f (l, i) { at (l, i) + f (l, i + 1) } f (range (0, 100), 0)",
        "f n = if (n < 0) 0 (f (n + n / 8)) ; main = f 8",
    ] {
        let failure = |driver: &mut dyn Driver| run(source, &small_stack(), driver).1.result.unwrap_err();
        let (vm, jit) = (failure(&mut Interpreter), failure(&mut Jit::new(20, false).unwrap()));
        assert_eq!((vm.fault, &vm.trace[0]), (jit.fault, &jit.trace[0]));
    }
}

#[test]
fn a_lazy_list_is_freed_as_it_is_consumed() {
    let functions = "upto a b = if (a > b) nil (cons a (upto (a + 1) b)) ;
                     last x l = case l of <1> -> x ; <2> y ys -> last y ys ;";
    let limits = Limits { max_heap: 32 << 20, ..Limits::default() };
    for (rest, expected) in [
        ("f l = MkPair 0 (1 + last 0 l) ; main = snd (f (upto 1 5000000))", "5000001"),
        ("numbers = upto 1 5000000 ; main = head numbers + last 0 numbers + 1", "5000002"),
    ] {
        gives(&format!("{functions} {rest}"), &limits, expected);
    }
    let kept = format!("{functions} numbers = upto 1 5000000 ; main = last 0 numbers + head numbers");
    let (_, outcome) = run(&kept, &limits, &mut Jit::new(20, false).unwrap());
    assert_eq!(outcome.result.unwrap_err().fault, Fault::HeapLimit(32 << 20));
}

#[test]
fn a_million_pending_additions_are_forced() {
    let source = "one n = if (n < 0) (one n) 1 ; add n acc = if (n == 0) acc (add (n - 1) (acc + one n)) ;
                  main = add 1000000 0";
    gives(source, &Limits::default(), "1000000");
}

#[test]
fn a_shared_redex_is_reduced_once() {
    let calls = |uses: &str| {
        let source = format!("slow n = if (n == 0) 1 (slow (n - 1)) ; main = let x = slow 5000 in {uses}");
        let drivers: [&mut dyn Driver; 2] = [&mut Stepper, &mut Jit::new(20, true).unwrap()];
        drivers.map(|driver| {
            run(&source, &Limits::default(), driver).1.stats.supercombinator_reductions.unwrap()
        })
    };
    assert!(calls("Pack{1,3} x x x").iter().all(|calls| (5000..5020).contains(calls)));
}

#[test]
fn products_and_closures_that_do_not_escape_are_not_allocated() {
    let source = "fun turn ((x, y), k) { if (k) { turn ((y, x + 1), k - 1) } { (x, y) } }
                  fun adder (k) { fun add (x) { x + k } add }
                  fun loop (i, make, p) { if (i) { loop (i - 1, make, turn ((make 1 (p.0), p.1), 2)) } { p } }
                  loop (100000, adder, (0, 0.5))";
    assert!(gives(source, &Limits::default(), "(200000, 100000.5)").allocations < 2000);
}

#[test]
fn a_list_that_a_loop_goes_on_with_needs_no_nodes_and_no_log() {
    let source = "fun bump (l, i) { if (i) { let l.(i % 100) = i; bump (l, i - 1) } { l } }
                  fun total (l, sum) { if (len l) { total (tail l, sum + l.0) } { sum } }
                  total (bump (range (0, 100), 200000), 0)";
    assert!(gives(source, &Limits::default(), "5050").allocated_bytes < 100_000);
}

#[test]
fn a_list_that_stays_in_use_is_not_overwritten() {
    let start =
        "fun set (l, i, v) { let l.i = v; l } fun fresh (n) { if (n) { fresh (n - 1) @ [0] } { [] } }";
    for (body, expected) in [
        ("let b = set (a, 0, i); a.0 + b.0", "4501500"),
        ("let b = tail a; let a.1 = i; a.1 + b.0", "4501500"),
        ("let p = (a, 0); let a.0 = i; a.0 + p.0.0", "4501500"),
        ("let b = if (i % 2) { a } { fresh 30 }; let a.0 = i; a.0 + b.0", "4501500"),
        ("let b = [i] @ tail a; a.0 + b.0", "4501500"),
        (
            "fun both (x, y, k) { if (k) { let x.0 = i; both (x, y, k - 1) } { x.0 + y.0 } } both (a, a, 2)",
            "4501500",
        ),
    ] {
        let source = format!(
            "{start} fun loop (i, sum) {{ if (i) {{ let a = fresh 30; loop (i - 1, sum + {{ {body} }}) }} {{ sum }} }}
             loop (3000, 0)"
        );
        gives(&source, &Limits::default(), expected);
    }
}

#[test]
fn a_loop_that_comes_round_through_a_closure_may_change_what_its_own_calls_keep() {
    let source = "fun go (again, k, i) {
                      switch | i == 2000 -> { k } | i % 4 -> { go (again, k, i + 1) } | 1 -> { again (again, k + 1, i + 1) } end
                  }
                  go (go, 0, 0)";
    gives(source, &Limits::default(), "500");
}

#[test]
fn a_loop_may_choose_between_a_list_and_its_changed_copy() {
    let source = "fun go (i, l) {
                      if (i < 2001) { let old = l; let l.0.1 = i; if (i % 2 < 1) { let l = old; } go (i + 1, l) } { l }
                  }
                  go (0, [(0, 1); (2, 3)])";
    gives(source, &Limits::default(), "[(0, 1999); (2, 3)]");
}

#[test]
fn nested_pairs_of_one_value_compile_without_being_unfolded() {
    let doublings = "let a = (a, a); ".repeat(40);
    let source = format!(
        "fun go (i, kept) {{ if (i < 2000) {{ let a = [i]; {doublings} go (i + 1, a) }} {{ kept{} }} }} go (0, 0)",
        ".1".repeat(40)
    );
    gives(&source, &Limits::default(), "[1999]");
}

#[test]
fn a_check_that_ranges_has_trusted_stays_when_its_operand_turns_out_to_be_an_integer() {
    // The dividend of `% 97` is natural while it is watched, and negative later.
    let source = "fun through (f, x) { f x }
        fun f0 (n, a, b, l, p, g) { switch
            | n > 20 -> { through (f0, (n - 1, a, b, l, p, g)) }
            | 1 -> { f3 (n, a, b, (l, 0, 2), (find (1, l), 1), g) }
        end }
        fun f3 (n, a, b, l, p, g) { switch
            | n <= 0 -> { b + 5 * p.0 }
            | n % 5 == 0 -> { f0 (n - 1, a, b, map (fun () { 0 }, l), p, g) }
            | a < b -> { f3 (n - 1, a, 1, l, p, g) }
            | 1 -> { let b = f3 (min (n, 2), b, len l, l, p, g) % 97; f3 (n - 1, a, b, l, p, g) }
        end }
        each (fun (k) { print (f0 (25, k, 2, [], 1, f3)) }, range (0, 3))";
    for threshold in 5..=12 {
        let (printed, _) =
            run_with(false, source, &Limits::default(), &mut Jit::new(threshold, false).unwrap());
        assert_eq!(printed, "-4\n88\n-4", "at a threshold of {threshold}");
    }
}

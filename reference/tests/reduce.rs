//! The `reduce` machine: the case files, limits, sessions and traces.

use llc_frontend::llang;
use llc_reference::reduce::{self, Session, Step};
use llc_runtime::{Fault, Limits, Outcome, Output, PrintStyle};
use std::ops::ControlFlow;

fn capture(run: impl FnOnce(&mut Output) -> Outcome) -> (String, Outcome) {
    let mut bytes = Vec::new();
    let mut out = Output::new(&mut bytes, PrintStyle::Plain, false);
    let outcome = run(&mut out);
    out.flush().unwrap();
    (String::from_utf8(bytes).unwrap(), outcome)
}

fn eval(source: &str, limits: &Limits) -> (String, Outcome) {
    llang::compile(source).unwrap();
    capture(|out| reduce::run(source, &[4.0], limits, out, true))
}

fn fault(source: &str, limits: &Limits) -> Fault {
    eval(source, limits).1.result.unwrap_err().fault
}

fn steps(source: &str) -> Vec<Step> {
    let mut steps = Vec::new();
    let observer = |step: &Step| {
        steps.push(step.clone());
        ControlFlow::Continue(())
    };
    capture(|out| reduce::trace(source, &[], &Limits::default(), out, false, observer)).1.result.unwrap();
    steps
}

fn line(step: &Step) -> String {
    let terms: Vec<_> = step.terms.iter().map(ToString::to_string).collect();
    format!("{:<19}{}", step.rule, terms.join(" "))
}

#[test]
fn cases_give_what_their_comments_say() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/cases/l-lang")).unwrap();
    let stands_alone = |path: &std::path::PathBuf| {
        let needs_more = |word| path.file_name().unwrap().to_string_lossy().contains(word);
        path.is_file()
            && !path.with_extension("in").exists()
            && !path.ends_with("arguments.ll")
            && !["import", "limit"].into_iter().any(needs_more)
    };
    let paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).filter(stands_alone).collect();
    assert!(paths.len() > 30);
    for path in paths {
        let source = llc_frontend::text::decode(&std::fs::read(&path).unwrap()).unwrap();
        let marked = |mark| source.lines().position(|line| line.ends_with(mark));
        let line_of = |at: usize| source[..at].matches('\n').count();
        let refused = llang::compile(&source).err().map(|errors| line_of(errors[0].span.start as usize));
        assert_eq!(refused, marked("// compile error"), "{path:?}");
        if refused.is_some() {
            continue;
        }
        let expected: Vec<_> = source.lines().filter_map(|line| line.strip_prefix("// out: ")).collect();
        let options = source.lines().find_map(|line| line.strip_prefix("// options: ")).unwrap_or_default();
        let args: Vec<f64> = options.split(' ').filter_map(|word| word.parse().ok()).collect();
        let mut limits = Limits::default();
        loop {
            let (printed, outcome) = capture(|out| reduce::run(&*source, &args, &limits, out, false));
            assert_eq!(printed.lines().collect::<Vec<_>>(), expected, "{path:?}");
            let failed = outcome.result.err().map(|failure| line_of(failure.trace[0].span.start));
            assert_eq!(failed, marked("// runtime error"), "{path:?}");
            if limits.gc_stress || outcome.stats.allocations > 2000 {
                break;
            }
            limits.gc_stress = true;
        }
    }
}

/// Statements that bind and print `x`. Each `let` binds a number of its own, and `#` is a condition.
fn scoping(random: &mut impl FnMut(usize) -> usize, depth: usize, count: &mut usize) -> String {
    let statement = |_| {
        *count += 1;
        let (number, choice) = (*count, random(if depth == 0 { 2 } else { 7 }));
        let mut inner = || scoping(random, depth - 1, count);
        match choice {
            0 => format!("let x = {number};"),
            1 => format!("print ({number}, x);"),
            2 => format!("{{ {} }};", inner()),
            3 => format!("if # {{ {} }};", inner()),
            4 => format!("if # {{ {} }} else if # {{ {} }} else {{ {} }};", inner(), inner(), inner()),
            _ => format!("fun f{number} () {{ {} }} {} f{number} ();", inner(), inner()),
        }
    };
    String::from_iter((0..3).map(statement))
}

#[test]
fn a_name_means_one_of_the_definitions_that_the_resolver_gives() {
    let mut state = 1u64;
    let mut random = |end: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % end
    };
    let mut checked = 0;
    for _ in 0..300 {
        let text = scoping(&mut random, 3, &mut 0) + "let x = 0;";
        let source: String = text.chars().map(|c| if c == '#' { ['0', '1'][random(2)] } else { c }).collect();
        let (arena, files) = (llang::Bump::new(), source.as_str().into());
        let names = llang::analyse(&arena, &files).names;
        for line in eval(&source, &Limits::default()).0.lines() {
            let (number, value) = line.trim_end_matches(')').split_once(", ").unwrap();
            let at = source.find(&format!("{number}, x")).unwrap() + number.len() + 2;
            let answer = names.resolve(names.use_at(0, at as u32).unwrap());
            let binds = |&id: &u32| {
                source[names.definitions[id as usize].name.span.range().end..]
                    .starts_with(&format!(" = {value};"))
            };
            assert!(answer.definitions.iter().any(binds), "{line} in {source}");
            checked += 1;
        }
    }
    assert!(checked > 500, "{checked}");
}

#[test]
fn tail_calls_take_constant_space() {
    let source = "fun a (n) { if (n) { { (b (n - 1)); } } { 7 } }
                  fun b (n) { switch | 0 -> { } | 1 -> { _prim_len [] a n } end }
                  a 50000";
    let (printed, outcome) = eval(source, &Limits { max_stack: 2048, ..Limits::default() });
    assert_eq!(printed, "7\n");
    assert_eq!(outcome.stats.supercombinator_reductions, Some(100_001));
    assert!(outcome.stats.deepest_stack.unwrap() < 12);
}

#[test]
fn the_arms_of_a_match_are_in_tail_position() {
    let source = "type Count = Count (left);
                  fun down (Count n) { switch Some n | Some 0 -> { 7 } | Some m if m -> { down (Count (left = m - 1)) } end }
                  down (Count 20000)";
    let (printed, outcome) = eval(source, &Limits { max_stack: 2048, ..Limits::default() });
    assert_eq!(printed, "7\n");
    assert_eq!(outcome.stats.supercombinator_reductions, Some(20_001));
}

#[test]
fn a_trace_names_fields_and_shows_patterns() {
    let steps = steps(
        "type P = P (x, y); let [p] = [P (y = 1, x = 2)]; let p.x = 3; switch p | P (a, _) -> { a } end",
    );
    let redex = |rule: &str| {
        let step = steps.iter().find(|step| step.rule == rule).unwrap();
        Vec::from_iter(step.terms[step.redex.clone()].iter().map(|term| term.text.as_str())).join(" ")
    };
    assert_eq!(redex("construct"), "⟨P (y = 1, x =⟩ ⟨2 )⟩");
    assert_eq!(redex("bind"), "⟨let [ p ] =⟩ ⟨[P (x = 2, y = 1)] ;⟩");
    assert_eq!(redex("match"), "⟨switch P (x = 3, y = 1) |⟩ ⟨P ( a , _ )⟩");
    assert!(steps.iter().any(|step| line(step).contains("⟨let p.x =⟩")));
}

#[test]
fn a_let_that_does_not_match_binds_nothing() {
    let mut session = Session::new(&[], &Limits::default()).unwrap();
    let mut enter = |input: &str| capture(|out| session.run(input, out, true));
    assert!(enter("let x = 1; let (x, [y], Some z) = (2, [3], None);").1.result.is_err());
    assert_eq!(enter("x").0, "1\n");
}

#[test]
fn depth_costs_no_native_stack() {
    let source = "fun down (n) { if (n) { [n] @ down (n - 1) } { [] } } len (down 1000000)";
    assert_eq!(eval(source, &Limits::default()).0, "1000000\n");
}

#[test]
fn limits_stop_a_run() {
    let limits = Limits { max_stack: 1 << 20, max_heap: 1 << 20, ..Limits::default() };
    assert_eq!(fault("fun f (n) { 1 + f n } f 0", &limits), Fault::StackLimit(1 << 20));
    assert_eq!(fault("fun f (l) { f (l @ l) } f [1]", &limits), Fault::HeapLimit(1 << 20));
    limits.interrupt.raise();
    assert_eq!(fault("fun f (n) { f n } f 0", &limits), Fault::Interrupted);
}

#[test]
fn a_failure_lists_the_users_calls() {
    let source =
        "fun inner (l) { tail l } fun outer (l) { 1 + inner l } fun start (l) { outer l } start [] * 2";
    let failure = eval(source, &Limits::default()).1.result.unwrap_err();
    let trace: Vec<_> = failure.trace.iter().map(|at| (&*at.function, &source[at.span.clone()])).collect();
    assert_eq!(failure.fault, Fault::EmptyTail("list"));
    assert_eq!(trace, [("inner", "tail l"), ("outer", "inner l"), ("main", "start []")]);
}

#[test]
fn a_session_keeps_bindings_through_a_failure() {
    let mut session = Session::new(&[], &Limits { gc_stress: true, ..Limits::default() }).unwrap();
    let mut enter = |input: &str| {
        let (printed, outcome) = capture(|out| session.run(input, out, true));
        (printed, outcome.result.is_ok())
    };
    assert_eq!(enter("let l = [1; 2]; fun size () { len l }\n"), ("".into(), true));
    assert_eq!(enter("let k = 3; { let l = 0; [5; size () + l.0] }\n"), ("".into(), false));
    assert_eq!(enter("(l, k, size ())\n"), ("([1; 2], 3, 2)\n".into(), true));
    assert_eq!(enter("fun len (x) { 9 } size ()\n"), ("9\n".into(), true));
}

#[test]
fn unchecked_text_is_refused() {
    for source in
        ["(1", "1 }", "1 +", "let", "\"", "if 1", "infixl \"+\"", "fun (", "switch 1 | end", "let ="]
    {
        let outcome = capture(|out| reduce::run(source, &[], &Limits::default(), out, true)).1;
        assert!(matches!(outcome.result.unwrap_err().fault, Fault::Malformed(_)), "{source}");
    }
}

#[test]
fn a_trace_shows_the_string_the_redex_and_the_state() {
    let source = "let k = 2; fun f (x) { x * k } f 3 + 1";
    let steps = steps(source);
    let step = steps.iter().find(|step| step.rule == "operate").unwrap();
    assert_eq!(line(step), "operate            ⟨top⟩_∞ ⟨body⟩_∞ ⟨3 *⟩_2 ⟨2 }⟩_-∞ +_1 1_∞ $_-∞");
    let left = &step.terms[step.redex.start];
    assert_eq!((step.redex.len(), &*left.kind, &source[left.span.clone().unwrap()]), (2, "op Num", "x"));
    assert_eq!((step.calls, step.function.as_deref()), (1, Some("f")));
    assert_eq!(step.captured.shown, [("k".into(), "2".into())]);
    assert_eq!(step.scopes[0].shown, [("x".into(), "3".into())]);
    assert_eq!(line(steps.last().unwrap()), "done               ⟨done 7⟩_-∞");
}

#[test]
fn a_trace_is_bounded_and_can_be_stopped() {
    let source = format!("fun f (n) {{ 1 + f [n; n] }} f 0 {}", "+ 1".repeat(100));
    let mut last = None;
    let observer = |step: &Step| {
        last = Some(step.clone());
        if step.number == 2000 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let outcome = capture(|out| reduce::trace(&*source, &[], &Limits::default(), out, false, observer)).1;
    assert_eq!((outcome.result.unwrap_err().fault, outcome.stats.steps), (Fault::Interrupted, Some(1999)));
    let last = last.unwrap();
    assert!(last.hidden_left > 100 && last.hidden_right && line(&last).len() < 1000);
}

/// Each `trace` block of the page is a program on its first line, and then its steps.
#[test]
fn the_traces_in_the_manual_are_real() {
    let page =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/linear-reduction.md")).unwrap();
    let blocks: Vec<_> =
        page.split("```trace\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    assert!(!blocks.is_empty());
    for block in blocks {
        let (source, shown) = block.split_once("\n\n").unwrap();
        let real: String = steps(source).iter().map(|step| line(step) + "\n").collect();
        assert!(real == shown, "the trace of `{source}` is\n{real}");
    }
}

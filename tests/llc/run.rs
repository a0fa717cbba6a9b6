//! `run`, `eval` and `check`: their options, and what their messages look like.

mod inspect;

use crate::{Folder, LLC, Ran, eval};

const FIB: &str = "fun fib (n) { if (n < 2) { n } { fib (n - 1) + fib (n - 2) } } fib 10";

fn figure(ran: &Ran, name: &str) -> Option<u64> {
    ran.stderr.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(':')?.trim().parse().ok())
}

#[test]
fn numbers_of_any_sign_stand_among_the_options() {
    let folder = Folder::new().with("a.ll", "print args");
    folder.llc("run a.ll").prints("[]\n");
    folder
        .llc("run a.ll -1 --jit 2.5 -1e-3 --max-heap 64M -.5 -inf")
        .prints("[-1; 2.5; -0.001; -0.5; -inf]\n");
    folder.llc("run --backend reduce -- a.ll -1").prints("[-1]\n");
    folder.llc("run a.ll ten").fails(2, "are numbers");
}

#[test]
fn eval_prints_the_final_value_and_run_does_not() {
    eval("", "-1").prints("-1\n");
    eval("--jit", "-(2) * 3").prints("-6\n");
    eval("", "let x = 1;").prints("");
    eval("--print ilang", "[30; 1e15]").prints("[30., 1e+15]\n");
    eval("--lang core", "K 1 2").prints("1\n");
    eval("--lang core --backend template", "f x = x + 1 ; f 2").prints("3\n");
    Folder::new().llc_fed("run -", "print 1; 2").prints("1\n");
}

#[test]
fn the_language_follows_the_name_unless_it_is_given() {
    let folder = Folder::new().with("A.CORE", "main = 1").with("b.Ifl", "main = 2").with("c", "main = 3");
    folder.llc("run A.CORE").prints("1\n");
    folder.llc("run b.Ifl").prints("2\n");
    folder.llc("run c --lang core").prints("3\n");
    folder.llc("run c").fails(3, "c:1:");
}

#[test]
fn wrong_usage_has_status_2() {
    let folder = Folder::new().with("a.ll", "print 1").with("a.core", "main = 1");
    folder.llc("").fails(2, "Usage");
    folder.llc("run missing.ll").fails(2, "cannot read missing.ll");
    folder.llc("run .").fails(2, "cannot read .");
    folder.llc("run a.ll --jitt").fails(2, "--jit");
    folder.llc("eval --jitt 1").fails(2, "no option `--jitt`");
    folder.llc("run a.ll --max-heap lots").fails(2, "such as 64M");
    folder.llc("run a.ll --backend template").fails(2, "does not run L-Lang");
    folder.llc("run a.core --backend reduce").fails(2, "does not run Core");
}

#[test]
fn the_last_of_two_options_wins() {
    eval("--backend template --jit --print ilang --print plain", "1").prints("1\n");
    eval("--jit --backend template", "1").fails(2, "does not run L-Lang");
}

#[test]
fn check_reports_on_every_file_and_runs_none() {
    let folder = Folder::new().with("a.ll", "print [].0").with("b.ll", "nope").with("c.core", "main = nope");
    folder.llc("check a.ll").prints("");
    let ran = folder.llc("check b.ll missing.ll a.ll c.core");
    assert_eq!(ran.fails(3, "b.ll:1:1").says("missing.ll").says("c.core:1:8").stdout, "");
}

#[test]
fn a_warning_does_not_stop_the_run() {
    let ran = eval("--lang core", "6 * 3 / 2");
    assert_eq!(ran.fails(0, "warning: ").says("<eval>:1:").stdout, "9\n");
}

#[test]
fn a_run_time_error_shows_its_line_a_hint_and_the_calls() {
    let source = "fun last (l) { l.(len l) }\nfun down (n) {\n    if n { 1 + down (n - 1) } { 1 + last [7] }\n}\n\
                  print 1;\nprint (down 5);";
    let expected = "\
error: index 1 is out of range for 1 element
 --> a.ll:1:16
  |
1 | fun last (l) { l.(len l) }
  |                ^^^^^^^^^
  |
  = hint: indexes start at 0
  = trace: in last, at a.ll:1:16
           in down, at a.ll:3:37
           in down, at a.ll:3:16
           ... this call 4 more times
           in main, at a.ll:6:8
";
    let folder = Folder::new().with("a.ll", source);
    for machine in ["", "--jit --jit-threshold 0", "--backend reduce"] {
        let ran = folder.llc(&format!("run a.ll {machine}"));
        assert_eq!((ran.status, &*ran.stdout, &*ran.stderr), (Some(1), "1\n", expected), "{machine}");
    }
}

#[test]
fn an_error_in_a_megabyte_line_is_short() {
    let half = "1 + ".repeat(125_000);
    let ran = Folder::new().llc_fed("run -", format!("{half}nope + {half}1"));
    assert!(ran.fails(3, "<stdin>:1:500001\n").says("1 + nope + 1").stderr.len() < 1000);
}

#[test]
fn colour_follows_the_environment() {
    let coloured = |variables: &[&str]| {
        let mut command = Folder::new().command(LLC);
        command.current_dir(".").args(["eval", "nope"]).envs(variables.iter().map(|name| (name, "1")));
        Ran::of(&mut command).fails(3, "nope").stderr.contains('\u{1b}')
    };
    assert!(!coloured(&[]));
    assert!(coloured(&["CLICOLOR_FORCE"]));
    assert!(!coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn stats_count_the_same_calls_on_every_machine() {
    for machine in ["", "--jit --jit-threshold 0", "--backend reduce"] {
        let ran = eval(&format!("--stats --no-opt {machine}"), FIB);
        // fib is called 177 times. The G-machine also counts the top level.
        let calls = 177 + u64::from(!machine.contains("reduce"));
        assert_eq!(
            (&*ran.stdout, figure(&ran, "supercombinator reductions")),
            ("55\n", Some(calls)),
            "{machine}"
        );
        assert!(figure(&ran, "primitive reductions") >= Some(177), "{ran:?}");
        assert!(["allocations", "collections", "deepest stack"].iter().all(|it| figure(&ran, it).is_some()));
        assert_eq!(figure(&ran, "functions compiled") > Some(0), machine.contains("jit"), "{ran:?}");
    }
    let ran = eval("--stats --lang core --backend template", "double x = x + x ; double (3 * 7)");
    assert_eq!(figure(&ran, "primitive reductions"), Some(2));
    assert!(figure(&ran, "steps") > Some(2));
}

#[test]
fn time_names_each_phase() {
    let ran = eval("--time --jit --jit-threshold 0", FIB);
    let phases: Vec<_> = ran.stderr.lines().filter_map(|line| line.split(':').next()).collect();
    assert_eq!(phases, ["read", "front end", "G-code", "JIT compiler", "run", "total"]);
    assert_eq!(ran.stdout, "55\n");
}

#[test]
fn a_limit_names_its_option() {
    for machine in ["vm", "jit", "reduce"] {
        let endless = eval(&format!("--backend {machine} --max-stack 1M"), "fun f (n) { 1 + f n } f 0");
        endless.fails(1, "1M (--max-stack)").says("more times");
        eval(&format!("--backend {machine} --max-heap 8M"), "fun f (l) { f (l @ l) } f [1]")
            .fails(1, "--max-heap");
    }
}

#[test]
fn the_deepest_nesting_compiles_and_more_is_refused() {
    let nest = |depth: usize, open: &str, close: &str| {
        [open.repeat(depth), "x".into(), close.repeat(depth)].concat()
    };
    let folder = Folder::new()
        .with("a.ll", format!("fun f (x) {{ {} }} print (f 1)", nest(9990, "if x { 1 + ", " } { 0 }")))
        .with("a.core", format!("f x = {} ; main = f 1", nest(9990, "let x = x + 1 in ", "")))
        .with("b.ll", nest(1_000_000, "[", "]"));
    for words in ["a.ll", "a.ll --backend reduce", "a.core", "a.core --backend template"] {
        folder.llc(&format!("run {words}")).prints("9991\n");
    }
    folder.llc("run b.ll").fails(3, "limit of 10000");
}

#[test]
fn every_command_has_examples_and_completions() {
    let folder = Folder::new();
    let script = folder.llc("completions bash").stdout;
    assert!(script.contains("--jit-threshold"));
    for command in ["run", "eval", "check", "build", "bench", "trace", "repl", "completions"] {
        let help = folder.llc(&format!("{command} --help"));
        let (text, examples) = help.fails(0, "").stdout.split_once("Example").expect(command);
        assert!(
            folder.llc("--help").stdout.contains(&format!("  {}\n", text.lines().next().unwrap())),
            "{text}"
        );
        assert!(examples.contains(&format!("llc {command} ")) && script.contains(command), "{command}");
    }
}

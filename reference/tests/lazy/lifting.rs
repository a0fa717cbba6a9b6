//! The lambda lifters: what each makes of small programs, and that all cases print the same after them.

use llc_frontend::core::{self, checked::Program};
use llc_frontend::imports::ByPath;
use llc_frontend::ir::Lang;
use llc_frontend::source::ROOT;
use llc_frontend::{Code, MAX_NESTING, SourceMap};
use llc_reference::lazy::CoreMachine;
use llc_reference::lifting::Lifter::{self, Full, Johnsson, Simple};
use llc_runtime::{Limits, Outcome, Output, PrintStyle};
use std::path::Path;

const SHARES: &str = "f x = let g = \\y. x * x + y in g 3 + g 4";

fn definitions(source: &str) -> Program {
    core::check_definitions(&source.into()).unwrap_or_else(|errors| panic!("{source:.300}\n{errors:?}"))
}

/// On one line.
fn lifted(lifter: Lifter, source: &str) -> String {
    let text = lifter.text(definitions(source), source, false).unwrap();
    Vec::from_iter(text.split_whitespace()).join(" ")
}

fn run(machine: CoreMachine, program: &Program) -> (String, Outcome) {
    let mut bytes = Vec::new();
    let outcome =
        machine.run(program, &Limits::default(), &mut Output::new(&mut bytes, PrintStyle::Plain, true));
    (String::from_utf8(bytes).unwrap(), outcome)
}

fn on_large_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(160 << 20).spawn(test).unwrap().join().unwrap();
}

#[test]
fn the_three_lifters_on_the_books_example() {
    assert_eq!(lifted(Simple, SHARES), "f x = let g = f_g x in g 3 + g 4 ; f_g x y = x * x + y ;");
    assert_eq!(lifted(Johnsson, SHARES), "f x = f_g x 3 + f_g x 4 ; f_g x y = x * x + y ;");
    assert_eq!(lifted(Full, SHARES), "f x = let g = let v = x * x in f_g v in g 3 + g 4 ; f_g v y = v + y ;");
}

#[test]
fn full_laziness_saves_a_multiplication() {
    let source = format!("{SHARES} ; main = f 6");
    for machine in CoreMachine::ALL {
        let count = |lifter: Lifter| {
            let (text, outcome) = run(machine, &lifter.lift(definitions(&source), &source).unwrap());
            assert_eq!(text, "79\n");
            outcome.stats.primitive_reductions.unwrap()
        };
        assert_eq!(Lifter::ALL.map(count), [5, 5, 4], "{machine:?}");
    }
}

#[test]
fn johnsson_passes_what_a_called_function_needs() {
    assert_eq!(
        lifted(Johnsson, "f a b = letrec g n = g (n + a) in let h m = g m + b in \\z. h z"),
        "f a b = f_lambda a b ; f_g a n = f_g a (n + a) ; f_h a b m = f_g a m + b ; f_lambda a b z = f_h a b z ;"
    );
}

#[test]
fn what_floats_and_how_far() {
    for (source, expected) in [
        // Between two parameters, and to the top.
        ("f x y = x * x + y", "f x = let v = x * x in f_lambda v ; f_lambda v y = v + y ;"),
        ("f x = let k = 2 * 3 in k + x", "f x = f_k + x ; f_k = 2 * 3 ;"),
        // The start of an application, but not of a primitive's.
        ("f x y = K x y", "f x = let v = K x in f_lambda v ; f_lambda v y = v y ;"),
        ("f x y = if x y 0", "f x y = if x y 0 ;"),
        // A `letrec` is split first.
        (
            "f x = letrec a = cons 1 a ; b = cons x a in b",
            "f x = let b = cons x f_a in b ; f_a = cons 1 f_a ;",
        ),
        // Nothing passes the `case` that binds its variable.
        (
            "f p = case p of <1> a -> \\y. a * a + y",
            "f p = case p of <1> a -> let v = a * a in f_lambda v ; f_lambda v y = v + y ;",
        ),
    ] {
        assert_eq!(lifted(Full, source), expected);
    }
}

#[test]
fn no_printed_name_hides_another() {
    assert_eq!(
        lifted(Johnsson, "if = 1 ; f_g = 2 ; f x = let g y = x in \\x. g x & f_g"),
        "if_2 = 1 ; f_g = 2 ; f x = f_lambda x ; f_g_2 x y = x ; f_lambda x x_2 = if (f_g_2 x x_2) f_g Pack{1,0} ;"
    );
    let files =
        SourceMap::of_texts(Lang::Core, &["import \"1\" ; t ::= A ; main = MkPair A b", "u ::= A ; b = A"]);
    let error = Simple.text(core::check_definitions(&files).unwrap(), files.text(), false).unwrap_err();
    assert_eq!(error.code, Code::AmbiguousName);
}

#[test]
fn the_program_after_each_pass_has_its_notes_and_runs() {
    let source = format!("{SHARES} ; main = f 6");
    let text = Full.text(definitions(&source), &source, true).unwrap();
    assert!(text.contains("\\y. -- level 2\n") && text.contains("\\y. -- free: {v}\n"), "{text}");
    let passes =
        text.split("-- After").skip(1).map(|pass| crate::run(CoreMachine::Tim, &format!("--{pass}")).0);
    assert_eq!(Vec::from_iter(passes), ["79\n"; 8]);
}

#[test]
fn every_short_case_prints_the_same_and_so_does_its_text() {
    on_large_stack(|| {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/cases");
        let files = ["core", "core-data", "space"].iter().flat_map(|it| root.join(it).read_dir().unwrap());
        let mut count = 0;
        for path in files.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()) {
            let read = |path: &Path| std::fs::read_to_string(path).map_err(|error| error.to_string());
            let mut files = SourceMap::new("case", read(&path).unwrap());
            files.load_imports(ROOT, Some(&path), Lang::Core, &mut ByPath(read));
            let Ok(program) = core::check_files(&files, false) else { continue };
            if !crate::agreement::ends_within(&program, 50_000) {
                continue;
            }
            let ending = |program: &Program| {
                let (text, outcome) = run(CoreMachine::GMachine { strict: true }, program);
                (text, outcome.result.err().map(|failure| std::mem::discriminant(&failure.fault)))
            };
            let expected = ending(&program);
            for lifter in Lifter::ALL {
                let text = lifter.text(program.clone(), files.text(), false).unwrap();
                assert!(!text.contains('\\'), "{text}");
                let lifted = lifter.lift(program.clone(), files.text()).unwrap();
                assert_eq!(
                    [ending(&lifted), ending(&definitions(&text))],
                    [expected.clone(), expected.clone()],
                    "{text}"
                );
            }
            count += 1;
        }
        assert!(count > 60, "only {count} cases compile");
    });
}

#[test]
fn large_programs_are_lifted_and_deep_results_are_refused() {
    on_large_stack(|| {
        let many = |count: usize, each: &dyn Fn(usize) -> String| String::from_iter((0..count).map(each));
        let lift = |lifter: Lifter, source: &str| {
            lifter.text(definitions(source), source, false).map(|text| text.len())
        };
        for source in [
            format!("main = {}1", "\\x. let y = x in ".repeat(MAX_NESTING / 2)),
            format!("main = {}1{}", "K (\\x. ".repeat(MAX_NESTING / 2), ") 1".repeat(MAX_NESTING / 2)),
            format!("f{} = a4999{}", many(5000, &|i| format!(" a{i}")), many(5000, &|i| format!(" + a{i}"))),
            format!("f x y = y{}", " + x * x".repeat(20_000)),
            format!("f x = letrec {}g5000 y = x in g0", many(5000, &|i| format!("g{i} y = g{} y ; ", i + 1))),
        ] {
            for lifter in Lifter::ALL {
                assert!(lift(lifter, &source).unwrap() < 40 * source.len(), "{lifter:?} on {source:.40}");
            }
        }
        let functions = many(3000, &|i| format!("a{i} = x ; g{i} y = a{i} ; "));
        for (lifter, source) in [
            (Full, format!("f{} = 1", many(3 * MAX_NESTING, &|i| format!(" a{i}")))),
            (Full, format!("f = letrec {}z = 1 in z", many(3 * MAX_NESTING, &|i| format!("a{i} = 1 ; ")))),
            (Johnsson, format!("f x = letrec {functions}z = 1 in z")),
        ] {
            assert_eq!(lift(lifter, &source).unwrap_err().code, Code::Limit, "{source:.40}");
        }
    });
}

#[test]
fn a_file_with_no_main_is_listed_without_one() {
    for machine in [CoreMachine::GMachine { strict: true }, CoreMachine::Tim] {
        let listing = machine.listing(&definitions("f x = x"));
        assert_eq!(
            Vec::from_iter(listing.iter().filter(|it| !it.is_machine_code).map(|it| &it.label)),
            ["f"]
        );
    }
}

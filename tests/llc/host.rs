//! The library's calls in both directions: of an embedder's functions, and of a program's.

use llc::{Backend, Compiler, Error, ErrorKind, Language, Options, Program, Value};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};

const BACKENDS: [Backend; 3] = [Backend::Vm, Backend::Jit, Backend::Reduce];

fn compiler() -> Compiler<'static> {
    Compiler::new(Language::LLang).function("echo", Ok)
}

fn compile(source: &str) -> Program {
    compiler().compile("test.ll", source).unwrap()
}

/// The output, and then the error's sentence and place. All back ends must agree on them.
#[track_caller]
fn ending(program: &Program) -> String {
    let endings = BACKENDS.map(|backend| {
        let mut output = Vec::new();
        let error = program.run(&Options::new().backend(backend).max_heap(64 << 20), &mut output).err();
        String::from_utf8(output).unwrap() + &error.as_ref().map(describe).unwrap_or_default()
    });
    assert_eq!(endings[1..], [&*endings[0]; 2]);
    endings[0].clone()
}

fn describe(error: &Error) -> String {
    let first = &error.diagnostics()[0];
    let place = first.file().zip(first.line()).zip(first.column());
    let place = place.map_or(String::new(), |((file, line), column)| format!(" at {file}:{line}:{column}"));
    format!("{:?}: {}{place}", error.kind(), first.message())
}

#[track_caller]
fn call(program: &Program, name: &str, argument: &Value) -> Result<Value, String> {
    let results = BACKENDS.map(|backend| {
        let options = Options::new().backend(backend);
        program.call(name, argument.clone(), &options, &mut std::io::sink()).map_err(|error| describe(&error))
    });
    assert!(results.iter().all(|result| *result == results[0]), "{results:?}");
    results[0].clone()
}

#[test]
fn every_kind_of_data_goes_there_and_back() {
    let text = r#"(-0.5, "", "é𝑥", [], [[1]; []], (), dict [((1, "a"), [2]); ("b", dict [])])"#;
    assert_eq!(ending(&compile(&format!("print (echo {text})"))), format!("{text}\n"));
    let value = call(&compile(&format!("fun get (_) {{ {text} }}")), "get", &().into()).unwrap();
    assert_eq!(format!("{value:?}"), text);
    let parts = value.as_product().unwrap();
    assert_eq!(
        (parts[0].as_number(), parts[2].as_str(), parts[3].as_list()),
        (Some(-0.5), Some("é𝑥"), Some(&[][..]))
    );
    assert_eq!(parts[6].as_dict().unwrap().last(), Some((&"b".into(), &Value::dict([]))));
    assert_eq!(call(&compile(""), "show", &value), Ok(text.into()));
    // A NaN's payload must not be taken for a pointer.
    assert_eq!(call(&compile(""), "show", &f64::from_bits(0x7FFC_0000_0000_1000).into()), Ok("nan".into()));
}

#[test]
fn a_part_that_comes_twice_is_still_two_values() {
    let program = compile("fun change (rows) { let rows.0.0 = 9; let d = rows.1; let d.1 = 8; (rows, d) }");
    let row = Value::list([1.0.into(), 2.0.into()]);
    let result = call(&program, "change", &Value::list([row.clone(), row])).unwrap();
    assert_eq!(format!("{result:?}"), "([[9; 2]; [1; 2]], [1; 8])");
    let versions =
        "let a = range (0, 100); let b = a; let b.0 = 7; let c = echo (a, b, a); print (c.0.0, c.1.0, c.2.0)";
    assert_eq!(ending(&compile(versions)), "(0, 7, 0)\n");
}

#[test]
fn a_granted_name_lies_between_the_programs_and_the_predefined() {
    let source =
        r#"import "lib.ll"; print (min 1, pi 2, zip ([1; 2], [3]), twice 4, echo); let min = 5; print min"#;
    let program = compiler()
        .function("min", |_| Ok("first".into()))
        .function("min", |_| Ok("mine".into()))
        .function("pi", Ok)
        .imports(|_| Ok("fun twice (x) { echo (x, x) }".into()))
        .compile("test.ll", source);
    assert_eq!(ending(&program.unwrap()), "(\"mine\", 2, [(1, 3)], (4, 4), <fun echo>)\n5\n");
    assert_eq!(
        compiler().compile("", "ecko 1").unwrap_err().diagnostics()[0].hint(),
        Some("did you mean `echo`?")
    );
    for source in ["echo 1", "_host (0, 1)", "_native__host (0, 1)"] {
        assert_eq!(Program::compile(Language::LLang, "", source).unwrap_err().kind(), ErrorKind::Compile);
    }
}

#[test]
fn a_function_runs_once_for_each_call_even_if_hot_code_then_fails() {
    const ROUNDS: u32 = 300_000;
    let source =
        "fun go (n, total) {\n  let x = tick n;\n  go (n + 1, total + len (show x) + x)\n}\ngo (0, 0)";
    type Last = fn() -> Result<Value, &'static str>;
    let endings: [(Last, &str); 4] = [
        (|| Err("worn out"), "Run: `tick` failed: worn out at test.ll:2:11"),
        (|| panic!("broken"), "Run: `tick` panicked: broken at test.ll:2:11"),
        (|| Ok("late".into()), "Run: `+` needs two numbers, but got a number and a string at test.ll:3:35"),
        (
            || Ok(Value::list([1.0.into(), "a".into()])),
            "Run: a list's elements must have one type, but `Num` meets `Str` at test.ll:2:11",
        ),
    ];
    for ((last, expected), backend) in
        endings.into_iter().flat_map(|it| BACKENDS.map(|backend| (it, backend)))
    {
        let (calls, rounds) =
            (Arc::new(AtomicU32::new(0)), if backend == Backend::Jit { ROUNDS } else { 100 });
        let counter = calls.clone();
        let tick = move |n: Value| {
            let count = counter.fetch_add(1, Ordering::Relaxed);
            assert_eq!(n.as_number(), Some(count.into()));
            // Half way, the compiled code's guess that these are whole numbers fails.
            Ok(if count == rounds {
                last()?
            } else if count > rounds / 2 {
                0.5.into()
            } else {
                n
            })
        };
        let program = compiler().function("tick", tick).compile("test.ll", source).unwrap();
        let error = program.run(&Options::new().backend(backend), &mut std::io::sink()).unwrap_err();
        assert_eq!(
            (&*describe(&error), calls.load(Ordering::Relaxed)),
            (expected, rounds + 1),
            "{backend:?}"
        );
    }
}

#[test]
fn calls_whose_results_are_dropped_still_run_in_order() {
    let log = Arc::new(Mutex::new(String::new()));
    let kept = log.clone();
    let note = move |text: Value| {
        kept.lock().unwrap().push_str(text.as_str().ok_or("no string")?);
        Ok(().into())
    };
    let source = r#"fun f (x) { let unused = note x; note x; 0 } each (note, "ab"); f "c"; map (f, "d")"#;
    assert_eq!(ending(&compiler().function("note", note).compile("", source).unwrap()), "");
    assert_eq!(*log.lock().unwrap(), "abccdd".repeat(3));
}

#[test]
fn what_is_no_data_is_refused() {
    let refused = "1\nRun: `echo` takes only data, but got a function at test.ll:1:10";
    assert_eq!(ending(&compile("print 1; echo (1, [len])")), refused);
    let program = compile("fun kind (x) { [type x] }");
    assert_eq!(
        call(&program, "kind", &().into()),
        Err("Run: `kind` must give only data, but gave a type".into())
    );
    let nan_key = Value::dict([(f64::NAN.into(), 1.0.into())]);
    assert_eq!(call(&program, "kind", &nan_key), Err("Run: `nan` cannot be in a key".into()));
}

#[test]
fn deep_values_need_no_stack_and_shared_ones_no_time() {
    let program = compile(
        "fun deep (n, v) { if (n) { deep (n - 1, (n, [v])) } { echo v } }
         fun wide (n, v) { if (n) { wide (n - 1, (v, v)) } { echo v } }
         fun depth (n, v) { if (v == ()) { n } { depth (n + 1, v.1.0) } }",
    );
    let work = move || {
        let deep = call(&program, "deep", &Value::product([100_000.0.into(), ().into()])).unwrap();
        assert!(format!("{deep:?}").ends_with('…'));
        assert_eq!(call(&program, "depth", &Value::product([0.0.into(), deep])), Ok(100_000.0.into()));
        let wide = call(&program, "wide", &Value::product([200.0.into(), 1.0.into()])).unwrap();
        assert_eq!(wide, (0..200).fold(Value::from(1.0), |half, _| Value::product([half.clone(), half])));
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn a_copy_must_fit_the_heap() {
    let limit = "Limit: the heap grew past its limit of 64M (--max-heap) at test.ll:2:1";
    let tails = "let l = repeat (\"a\", 9000); let all = map (fun (n) { slice (l, n, inf) }, range (0, 9000));\necho all";
    assert_eq!(ending(&compile(tails)), limit);
    let flood =
        compiler().function("flood", |_| Ok("x".repeat(65 << 20).into())).compile("test.ll", "\nflood ()");
    assert_eq!(ending(&flood.unwrap()), limit);
}

#[test]
fn a_call_runs_the_program_and_then_the_function() {
    let source =
        "print \"start\";\nlet argument = 2;\nlet scale = fun (x) { x * argument };\nfun say (x) { print x }";
    let program = compile(source);
    for backend in BACKENDS {
        let mut output = Vec::new();
        let said = program.call("say", "hello".into(), &Options::new().backend(backend), &mut output);
        assert_eq!((said.unwrap(), &*output), (().into(), &b"start\nhello\n"[..]));
    }
    assert_eq!(call(&program, "scale", &21.0.into()), Ok(42.0.into()));
    for (name, error) in [
        ("scale", "Run: `*` needs two numbers, but got a string and a number at test.ll:3:25"),
        ("argument", "Run: a number cannot be applied to an argument"),
        ("missing", "Compile: unknown name `missing`"),
        ("say 1; say", "Unsupported: \"say 1; say\" must be an L-Lang name that does not start with `_`"),
    ] {
        assert_eq!(call(&program, name, &"a".into()), Err(error.into()));
    }
}

#[test]
fn a_function_may_run_another_program() {
    let inner = compile("fun double (x) { 2 * x }");
    let double =
        move |x| Ok(inner.call("double", x, &Options::new().backend(Backend::Jit), &mut std::io::sink())?);
    let outer = compiler().function("double", double).compile("", "print (double (double 3))").unwrap();
    assert_eq!(ending(&outer), "12\n");
}

#[test]
fn core_and_improper_names_are_unsupported() {
    for name in ["", "_x", "let", "a b", "+", "1"] {
        assert_eq!(
            compiler().function(name, Ok).compile("", "1").unwrap_err().kind(),
            ErrorKind::Unsupported
        );
    }
    let granted = Compiler::new(Language::Core).function("f", Ok).compile("", "1");
    assert_eq!(granted.unwrap_err().kind(), ErrorKind::Unsupported);
    let core = Program::compile(Language::Core, "", "f x = x; main = 1").unwrap();
    assert!(call(&core, "f", &1.0.into()).unwrap_err().starts_with("Unsupported"));
}

#[test]
fn declared_data_goes_there_and_back() {
    let program = compile(
        "type Tree = Leaf | Fork (left, key, right);
         fun grow (key) { echo (Fork (Leaf, key, Leaf)) }
         fun key (tree) { Some (tree.key) }",
    );
    let leaf = || Value::data("Leaf", []);
    let tree = call(&program, "grow", &"k".into()).unwrap();
    assert_eq!(tree, Value::data("Fork", [leaf(), "k".into(), leaf()]));
    assert_eq!(format!("{tree:?}"), r#"Fork (Leaf, "k", Leaf)"#);
    assert_eq!((tree.field("key"), tree.field("value")), (Some(&"k".into()), None));
    assert_eq!(call(&program, "key", &tree).unwrap().as_data(), Some(("Some", &["k".into()][..])));

    let refusal = |value| call(&program, "key", &value).unwrap_err();
    assert!(refusal(Value::data("Twig", [])).contains("no constructor `Twig`"));
    assert!(refusal(Value::data("Fork", [leaf()])).contains("has 3 fields, but was given 1"));
}

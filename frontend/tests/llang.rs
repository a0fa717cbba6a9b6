//! L-Lang's tokens and grammar, the shape of its IR, and its limits.

use llc_frontend::ir::{Const, Expr, Function, GlobalKind, Op, Primitive, Program, Stmt};
use llc_frontend::{MAX_NESTING, SourceMap, Span, llang};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn compile(source: &str) -> Program {
    llang::compile(source).unwrap_or_else(|errors| panic!("{errors:?}")).program
}

fn function<'a>(program: &'a Program, name: &str) -> &'a Function {
    program.functions.iter().find(|function| function.name == name).expect(name)
}

fn children(expr: &Expr) -> Vec<&Expr> {
    match expr {
        Expr::Op(_, operands, _) => operands.iter().collect(),
        Expr::If(parts, _) => parts.iter().collect(),
        Expr::Block(statements, value) => statements
            .iter()
            .map(|statement| match statement {
                Stmt::Let(_, e) | Stmt::Assign(_, e) | Stmt::Do(e) => e,
                Stmt::LetRec(..) => panic!("Core only"),
            })
            .chain([&**value])
            .collect(),
        _ => Vec::new(),
    }
}

fn depth(expr: &Expr) -> usize {
    1 + children(expr).into_iter().map(depth).max().unwrap_or(0)
}

fn mentions(function: &Function, word: &str) -> bool {
    format!("{:?}", function.body).contains(word)
}

fn with_big_stack(test: fn()) {
    std::thread::Builder::new().stack_size(512 << 20).spawn(test).unwrap().join().unwrap();
}

#[test]
fn a_period_indexes_only_after_an_operand() {
    let listing =
        llang::tokens(&"#!/bin/llc\nm.1.0 (.5, 1., 2.5e-3) 4 .1\u{A0}2*-é_1 // no\nend.0".into()).unwrap();
    let texts: Vec<_> = listing.lines().map(|line| line.rsplit(' ').next().unwrap()).collect();
    assert_eq!(texts.join(" "), "m . 1 . 0 ( .5 , 1. , 2.5e-3 ) 4 . 1 2 * - é_1 end . 0");
    assert!(listing.starts_with("2:1 "));
}

#[test]
fn syntax_tree() {
    let source = "fun f (a, (b, ())) { let l.0.i = -a : T * 2; if (a) { } { [1; 2;] } (a, b) }
                  f l.0 + 1 * 2 < 3; switch | 1 -> { 2 } end - 1";
    insta::assert_snapshot!(llang::ast(&source.into()).unwrap());
}

#[test]
fn literal_arithmetic_is_folded() {
    let program = compile("(1 + 2 * -3) / 2 - 1");
    assert_eq!(function(&program, "main").body, Expr::Const(Const::Num(-3.5)));
}

#[test]
fn only_the_used_prelude_is_lowered() {
    let program = compile("len [1]");
    assert_eq!(program.functions.len(), 2);
    let len = function(&program, "len");
    assert_eq!(len.span, Span::NONE);
    assert_eq!(len.body, Expr::op(Op::Primitive(Primitive::Len), [Expr::Local(0)], Span::NONE));
}

#[test]
fn every_predefined_name_compiles() {
    for name in llang::Session::new().names() {
        assert!(llang::compile(&name).is_ok(), "{name}");
    }
}

#[test]
fn top_level_functions_capture_nothing() {
    let program = compile("let n = args.0; fun f (x) { g (x + n) } fun g (x) { f (x * n) }");
    assert_eq!((function(&program, "f").arity, function(&program, "g").arity), (1, 1));
    assert_eq!(program.globals.iter().filter(|global| global.name == "n").count(), 1);
    assert!(mentions(function(&program, "f"), "Closure"));
}

#[test]
fn captures_come_before_parameters() {
    let program = compile("fun f (k) { fun g (a, (b, c)) { g (c, k) } g }");
    let g = function(&program, "g");
    assert_eq!((g.arity, &g.pattern[..]), (4, &[2, 0, 2, 0, 0][..]));
    let Expr::Op(Op::Apply, operands, _) = &g.body else { panic!("{g:?}") };
    assert_eq!(children(&operands[0]), [&Expr::Local(0)]);
    assert_eq!(operands[1..], [Expr::Local(3), Expr::Local(0)]);
}

#[test]
fn plain_code_pays_for_no_dynamic_names() {
    let program = compile(
        "fun plain (f, l) { if (f l) { let l.0 = 1; f l } { let m = _prim_len l _reg_out; f m } }
         fun sure (c) { if (c) { let x = 1; } { let x = 2; } x }
         fun unsure (c) { if (c) { let x = 1; } { } x }
         fun quiet (f) { f 1; f 2 }
         fun watching (f) { f 1; _reg_out }",
    );
    assert!(!mentions(function(&program, "sure"), "Bound("));
    assert!(mentions(function(&program, "unsure"), "Bound("));
    assert!(!mentions(function(&program, "quiet"), "HasResult"));
    assert!(mentions(function(&program, "watching"), "HasResult"));
    assert!(!mentions(function(&program, "plain"), "Bound("));
}

#[test]
fn a_session_keeps_names_from_good_inputs_only() {
    let mut session = llang::Session::new();
    let mut files = SourceMap::default();
    let mut enter = |session: &mut llang::Session, input: &str| {
        let input = files.add("", input.trim_end());
        session.compile(&files, input).map(|compiled| compiled.program).map_err(|errors| errors[0].clone())
    };
    enter(&mut session, "let width = 1;\n").unwrap();
    let error = enter(&mut session, "let y = widht;\n").unwrap_err();
    assert_eq!((error.span, error.hint.unwrap().as_str()), (Span::new(23, 28), "did you mean `width`?"));
    assert!(session.names().contains(&"width".into()) && !session.names().contains(&"y".into()));
    let program = enter(&mut session, "fun f (a) { a + width }").unwrap();
    assert!(program.globals.iter().all(|global| global.kind == GlobalKind::Shared));
    assert_eq!(function(&program, "f").arity, 2);
    // A later input may bind `early` at the top level, and the first use would then see it.
    let program = enter(&mut session, "fun g () { print early; let early = 1; }").unwrap();
    assert!(program.globals.iter().any(|global| global.name == "early"));
    assert!(enter(&mut session, "early").is_err());
}

#[test]
fn incomplete_input_is_told_from_wrong_input() {
    for open in [
        "fun f (x) {",
        "1 +",
        "[1;",
        "if (1) { 2 }",
        "let x =",
        "switch | 1 -> { 2 }",
        "1 &&",
        "if (1) { 2 } else if (3) { 4 }\n",
    ] {
        assert!(llang::Session::new().is_incomplete(open), "{open}");
    }
    for closed in [
        "",
        "let x = 1",
        "unknown",
        "(1]",
        "{ \"",
        "if (1) { 2 } 3",
        "if (1) { 2 };",
        "if (1) { 2 }\n\n",
        "(1]\n(",
    ] {
        assert!(!llang::Session::new().is_incomplete(closed), "{closed}");
    }
}

#[test]
fn nesting_is_limited() {
    let endless =
        ["(", "[", "{", "-", "if ", "1 + (", "if 1 { ", "switch | ", "!", "fun (x) {", "if 1 { } else "]
            .map(|opener| opener.repeat(1_000_000));
    let pattern = format!("fun f {}", "(".repeat(1_000_000));
    let guards = format!("switch {} end", "| 0 -> { } ".repeat(MAX_NESTING));
    let powers = format!("infixr \"^\" 3 = max; {}", "1 ^ ".repeat(1_000_000));
    let sources = Vec::from_iter(endless.into_iter().chain([pattern, guards, powers]));
    for source in &sources {
        let errors = llang::compile(source).unwrap_err();
        assert!(errors[0].message.contains(&MAX_NESTING.to_string()), "{errors:?}");
    }
}

#[test]
fn nesting_up_to_the_limit_compiles_to_a_bounded_depth() {
    with_big_stack(|| {
        let tail = format!("){}", " + x".repeat(20));
        for (open, close) in [("x + (", &*tail), ("[", "]"), ("if x { ", "} { x }"), ("fun f (y) { x; ", "}")]
        {
            let source = format!("let x = args; {}x{}", open.repeat(MAX_NESTING), close.repeat(MAX_NESTING));
            let deepest = compile(&source).functions.iter().map(|f| depth(&f.body)).max().unwrap();
            assert!(deepest < 3 * MAX_NESTING, "{open}: {deepest}");
        }
    });
}

#[test]
fn quadratic_captures_are_refused() {
    with_big_stack(|| {
        let source = format!("{}x{}", "fun f () { ".repeat(9000), "} let x = 1;".repeat(9000));
        assert!(llang::compile(&source).unwrap_err()[0].message.contains("too many nested"));
    });
}

/// This runs on the small stack of a test thread.
#[test]
fn length_needs_no_stack_and_gives_shallow_ir() {
    let repeat = |text: &str| text.repeat(100_000);
    let programs = [
        repeat("x + ") + "x",
        repeat("x && x || ") + "x",
        format!("infixl \"?\" 1 = x; {}x", repeat("x ? ")),
        repeat("x "),
        repeat("x.") + "0",
        format!("[{}]", repeat("x; ")),
        format!("({}x)", repeat("x, ")),
        format!("let x{} = 1;", repeat(".0")),
        repeat("let x = -x; "),
        repeat("fun f (y) { x + g y } ") + "fun g (y) { y }",
        repeat("if x { let y = 1; } { } switch | x -> { } end "),
    ];
    for program in programs {
        let source = format!("let x = args; {program}");
        assert!(depth(&function(&compile(&source), "main").body) < 50);
        assert!(llang::ast(&source.as_str().into()).unwrap().len() < 20 * source.len());
    }
}

proptest! {
    #![proptest_config(Config { cases: 5000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_tokens_compile_or_get_an_error_inside_the_source(
        words in prop::collection::vec(prop::sample::select(&[
            "let x =", "let", "fun f (x) {", "fun", "if", "switch", "end", "|", "->", "(", ")", "[", "]", "{", "}",
            "{ }", ";", ",", ".", ":", "=", "-", "*", "==", "1", "x", "f", "é", "_reg_out", "_prim_len", "\n",
            "&&", "||", "!", "else", "if 1 { }", "fun (x) {", "infixr \"^\" 3 =", "^", "import \"a\"", "\"", "\"s\"", "let (x, f) =",
        ][..]), 0..14)
    ) {
        let source = words.join(" ");
        llang::analyse(&bumpalo::Bump::new(), &source.as_str().into());
        match llang::compile(&source) {
            Ok(compiled) => prop_assert_eq!(&compiled.program.functions[compiled.program.main as usize].name, "main"),
            Err(errors) => prop_assert!(errors.iter().all(|error| source.get(error.span.range()).is_some())),
        }
    }
}

//! The verifier refuses each kind of code that a machine could not run safely.

use llc_bytecode::Instr::{self, *};
use llc_bytecode::{Arith, Const, Function, Lang, Program, Span, verify};

const ONE: Instr = PushConst(Const::Num(1.0));

/// Why a program is refused whose `main` has this code, beside an identity function with the number 1.
fn reason(code: &[Instr]) -> &'static str {
    let function = |arity: u32, code: &[Instr]| Function {
        name: "f".into(),
        span: Span::NONE,
        arity,
        pattern: vec![0; arity as usize],
        code: code.to_vec(),
        sites: vec![Span::NONE.into(); code.len()],
        cases: Vec::new(),
    };
    let functions = vec![function(0, code), function(1, &[Return])];
    let program = Program {
        lang: Lang::L,
        functions,
        globals: vec![],
        main: 0,
        names: vec![],
        constructors: Default::default(),
        inlined: vec![],
    };
    verify(program).err().map_or("accepted", |invalid| invalid.reason)
}

#[test]
fn sound_code_is_accepted() {
    assert_eq!(reason(&[ONE, JumpUnless(4), ONE, TailCall(1, 1), MkClosure(1, 0), Return]), "accepted");
}

#[test]
fn the_stack_is_checked() {
    assert!(reason(&[Return]).contains("pops more"));
    assert!(reason(&[ONE, Slide(u32::MAX), Return]).contains("pops more"));
    assert!(reason(&[ONE, Push(1), Return]).contains("out of range"));
    assert!(reason(&[ONE, ONE, JumpUnless(4), ONE, Return]).contains("different heights"));
}

#[test]
fn control_is_checked() {
    assert!(reason(&[]).contains("past its end"));
    assert!(reason(&[ONE]).contains("past its end"));
    assert!(reason(&[Jump(0)]).contains("goes back"));
    assert!(reason(&[Jump(9)]).contains("out of the code"));
    assert!(reason(&[ONE, Return, Return]).contains("cannot be reached"));
}

#[test]
fn calls_and_indexes_are_checked() {
    assert!(reason(&[TailCall(2, 0)]).contains("no such function"));
    assert!(reason(&[TailCall(0, 0)]).contains("no such function"));
    for code in
        [&[TailCall(1, 0)][..], &[ONE, MkClosure(1, 1), Return], &[ONE, Unwind(0)], &[PushGlobal(0), Return]]
    {
        assert!(reason(code).contains("out of range"), "{code:?}");
    }
}

#[test]
fn the_languages_are_kept_apart() {
    assert!(reason(&[ONE, ONE, IntArith(Arith::Add), Return]).contains("other language"));
    assert!(reason(&[PushConst(Const::Int(-1)), Negate, Return]).contains("out of range"));
}

#[test]
fn the_manual_has_the_instruction_table() {
    let manual =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/machines.md")).unwrap();
    assert!(manual.contains(&Instr::reference()), "docs/machines.md should have:\n{}", Instr::reference());
}

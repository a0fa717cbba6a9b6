//! The G-machine: each compilation scheme by its code, and each rule by the state before and after it.
//! The last stack of a state is that of the printer, which is empty.

use crate::states::{self, graphs};
use llc_reference::lazy::{CoreMachine, Step};

const PLAIN: CoreMachine = CoreMachine::GMachine { strict: false };
const STRICT: CoreMachine = CoreMachine::GMachine { strict: true };

/// The code of the definition `f`.
fn code(machine: CoreMachine, definition: &str) -> String {
    crate::code(machine, &format!("{definition} ; main = 0"), "f")
}

#[track_caller]
fn fires(source: &str, rule: &str, before: &str, after: &str) -> Step {
    let [_, step] = states::fires(&states::steps(STRICT, source, false, graphs), rule, before, after);
    step
}

#[test]
fn the_plain_scheme_builds_every_graph() {
    for (definition, expected) in [
        ("f x y = x", "Push 0; Update 2; Pop 2; Unwind"),
        ("f g h x = g x (h x)", "Push 2; Push 2; Mkap; Push 3; Push 2; Mkap; Mkap; Update 3; Pop 3; Unwind"),
        ("f x = x - 1", "Pushint 1; Push 1; Pushglobal -; Mkap; Mkap; Update 1; Pop 1; Unwind"),
        ("f x = let y = 1 in x", "Pushint 1; Push 1; Slide 1; Update 1; Pop 1; Unwind"),
        (
            "f = letrec y = cons 1 y in y",
            "Alloc 1; Push 0; Pushint 1; Pack 2 2; Update 0; Push 0; Slide 1; Update 0; Pop 0; Unwind",
        ),
        (
            "f x y = case x of <1> -> y",
            "Push 1; Push 1; Pushglobal f.case; Mkap; Mkap; Update 2; Pop 2; Unwind",
        ),
    ] {
        assert_eq!(code(PLAIN, definition), expected);
    }
}

#[test]
fn primitives_are_globals_that_evaluate_their_arguments() {
    let source = "main = K (1 - 2) (K if (K cons (case nil of <2> a b -> a)))";
    for (label, expected) in [
        ("-", "Push 0; Eval; Push 2; Eval; Sub; Update 2; Pop 2; Unwind"),
        ("if", "Push 0; Eval; Cond 3 7; Push 1; Update 3; Pop 3; Unwind; Push 2; Update 3; Pop 3; Unwind"),
        ("Pack{2,2}", "Pack 2 2; Update 0; Unwind"),
        ("main.case", "Push 0; Eval; Casejump [2 -> 3]; Split 2; Push 0; Update 3; Pop 3; Unwind"),
    ] {
        assert_eq!(crate::code(PLAIN, source, label), expected);
    }
}

#[test]
fn the_strict_schemes_evaluate_what_is_sure_to_be_needed() {
    for (definition, expected) in [
        ("f x = x - 1", "Push 0; Eval; Pushint 1; Sub; Update 1; Pop 1; Unwind"),
        (
            "f x = f (x - 1)",
            "Pushint 1; Push 1; Pushglobal -; Mkap; Mkap; Pushglobal f; Mkap; Update 1; Pop 1; Unwind",
        ),
        (
            "f x = negate (if x 1 2)",
            "Push 0; Eval; Cond 3 4; Pushint 1; Pushint 2; Neg; Update 1; Pop 1; Unwind",
        ),
        (
            "f x = negate (case x of <1> a -> a)",
            "Push 0; Eval; Casejump [1 -> 3]; Split 1; Push 0; Eval; Slide 1; Neg; Update 1; Pop 1; Unwind",
        ),
        ("f x y = seq x y", "Push 0; Eval; Pop 1; Push 1; Update 2; Pop 2; Unwind"),
    ] {
        assert_eq!(code(STRICT, definition), expected);
    }
}

#[test]
fn pushglobal() {
    fires("main = 1", "pushglobal", "", "main");
}

#[test]
fn pushint() {
    fires("main = 7", "pushint", "main | ", "7 : main | ");
}

#[test]
fn push() {
    fires("main = K1 1 2", "push", "1 : 2 : ((K1 1) 2) | ", "2 : 1 : 2 : ((K1 1) 2) | ");
}

#[test]
fn mkap() {
    fires("main = I 1", "mkap", "I : 1 : main | ", "(I 1) : main | ");
}

#[test]
fn update() {
    fires("main = I 1", "update", "1 : 1 : (I 1) | ", "1 : #1 | ");
}

#[test]
fn alloc() {
    fires("main = letrec a = b ; b = 1 in a", "alloc", "main | ", "? : ? : main | ");
}

#[test]
fn update_hole() {
    fires("main = letrec a = K 1 a in a", "update-hole", "((K 1) ?) : ? : main | ", "#((K 1) ^) : main | ");
}

#[test]
fn pop() {
    fires("main = K 1 2", "pop", "1 : 2 : #1 | ", "#1 | ");
}

#[test]
fn slide() {
    fires("main = negate (let a = 1 in 2)", "slide", "2 : 1 : main | ", "2 : main | ");
}

#[test]
fn unwind_application() {
    fires("main = K 1 2", "unwind-application", "((K 1) 2) | ", "(K 1) : ((K 1) 2) | ");
}

#[test]
fn unwind_indirection() {
    fires("main = I I 1", "unwind-indirection", "#I : (#I 1) | ", "I : (#I 1) | ");
}

#[test]
fn unwind_global() {
    let step = fires("main = K 1 2", "unwind-global", "K : (K 1) : ((K 1) 2) | ", "1 : 2 : ((K 1) 2) | ");
    assert_eq!(step.state.code, ["Push 0", "Update 2", "Pop 2", "Unwind"]);
}

#[test]
fn unwind_partial() {
    fires("main = seq (K 1) 2", "unwind-partial", "K : (K 1) | main | ", "(K 1) : main | ");
}

#[test]
fn unwind_value() {
    let step = fires("main = negate (I 1)", "unwind-value", "1 | main | ", "1 : main | ");
    assert_eq!(step.state.code[0], "Neg");
}

#[test]
fn eval() {
    let step = fires("main = negate (I 1)", "eval", "(I 1) : main | ", "(I 1) | main | ");
    assert_eq!(step.state.code, ["Unwind"]);
}

#[test]
fn binary() {
    fires("main = 7 - 2", "binary", "2 : 7 : main | ", "5 : main | ");
    fires("main = 7 > 2", "binary", "2 : 7 : main | ", "{Pack{2,0}} : main | ");
}

#[test]
fn neg() {
    fires("main = negate 4", "neg", "4 : main | ", "-4 : main | ");
}

#[test]
fn cond() {
    for (condition, data, chosen) in
        [("True", "{Pack{2,0}}", "Pushint 1"), ("False", "{Pack{1,0}}", "Pushint 2")]
    {
        let source = format!("main = negate (if {condition} 1 2)");
        let step = fires(&source, "cond", &format!("{data} : main | "), "main | ");
        assert_eq!(step.state.code[..2], [chosen, "Neg"]);
    }
}

#[test]
fn pack() {
    fires("main = Pack{7,2} 1 2", "pack", "1 : 2 : main | ", "{Pack{7,2} 1 2} : main | ");
}

#[test]
fn casejump() {
    let state = "{Pack{2,1} 5} : main | ";
    let step = fires("main = case Pack{2,1} 5 of <1> -> 0 ; <2> a -> a", "casejump", state, state);
    assert_eq!(step.state.code[0], "Split 1");
}

#[test]
fn split() {
    fires("main = case MkPair 1 2 of <1> a b -> a", "split", "{Pack{1,2} 1 2} : main | ", "1 : 2 : main | ");
}

#[test]
fn print() {
    fires("main = 7", "print", "7", "");
}

#[test]
fn a_collection_empties_the_root_and_the_entries_that_will_not_be_read() {
    let steps = states::steps(STRICT, "main = K 1 2", true, graphs);
    states::fires(&steps, "unwind-global", "K : (K 1) : ((K 1) 2) | ", "1 : - : ? | ");
}

#[test]
fn patterns_are_tried_in_turn() {
    assert_eq!(
        code(STRICT, "t ::= A | B t t ; f x = case x of B y 0 -> B y A ; A -> 1"),
        "Push 0; Eval; Push 0; Match B 1 15; Split 2; Push 1; Eval; Match 0 3 15; Pop 1; \
         Pack A 0; Push 1; Pack B 2; Update 4; Pop 4; Unwind; \
         Push 0; Match A 1 22; Pop 1; Pushint 1; Update 2; Pop 2; Unwind; Nomatch"
    );
}

#[test]
fn match_and_mismatch() {
    let source = "t ::= B t ; main = case B 5 of B 4 -> 0 ; _ -> 1";
    fires(source, "match", "{B 5} : {B 5} : main | ", "{B 5} : {B 5} : main | ");
    fires(source, "mismatch", "5 : 5 : {B 5} : main | ", "{B 5} : main | ");
}

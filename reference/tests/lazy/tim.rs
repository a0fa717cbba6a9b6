//! TIM: each compilation scheme by its code, and each rule by the state before and after it.
//!
//! A state is `code @ frame; stack | dump | ..; values`, tops first. The current frame is written as its slots, and a
//! closure as its code, or as its number.

use crate::states::{self, Heap};
use llc_reference::lazy::{CoreMachine, Entry, StackView, Step};

fn closure(entry: &Entry) -> String {
    match entry {
        Entry::Closure(code, number) if code == "intCode" => closure(number),
        Entry::Closure(text, _) | Entry::Text(text) => text.clone(),
        Entry::Address(address) => format!("#{address}"),
    }
}

fn closures(entries: &[Entry], separator: &str) -> String {
    entries.iter().map(closure).collect::<Vec<_>>().join(separator)
}

fn show(heap: &Heap, Step { state, .. }: &Step) -> String {
    let registers = state.registers.as_ref().unwrap();
    let frame = match &registers.frame {
        Entry::Address(frame) => format!("[{}]", closures(&heap[frame].children, ", ")),
        other => closure(other),
    };
    let stack = |stack: &StackView| closures(&stack.entries, " : ");
    let stacks: Vec<_> = [&state.current].into_iter().chain(&state.dump).map(stack).collect();
    let code = state.code.first().map_or("", String::as_str);
    format!("{code} @ {frame}; {}; {}", stacks.join(" | "), registers.values.join(" : "))
}

#[track_caller]
fn fires(source: &str, rule: &str, before: &str, after: &str) -> Step {
    let [_, step] = states::fires(&states::steps(CoreMachine::Tim, source, false, show), rule, before, after);
    step
}

/// The slots of the frame that a step has changed last.
fn changed(step: &Step) -> String {
    closures(&step.changed[0].children, ", ")
}

#[test]
fn schemes() {
    for (definition, expected) in [
        ("f x y = x", "UpdateMarkers 2; Take 2 2; Enter (Arg 1)"),
        ("f x = x 1 f", "UpdateMarkers 1; Take 1 1; Push (Label f); Push (IntConst 1); Enter (Arg 1)"),
        (
            "f g x = g (g x)",
            "UpdateMarkers 2; Take 3 2; Move 3 (Code 3); PushMarker 3; Push (Arg 2); Enter (Arg 1); Push (Code [Enter (Arg 3)]); Enter (Arg 1)",
        ),
        (
            "f x = x - 1",
            "UpdateMarkers 1; Take 1 1; Push (Code 4); Enter (Arg 1); PushV (IntVConst 1); Op Sub; Return",
        ),
        (
            "f = letrec a = I a in a",
            "PushMarker 1; Take 1 0; Move 1 (Code 3); PushMarker 1; Push (Code [Enter (Arg 1)]); Enter (Label I); Enter (Arg 1)",
        ),
        (
            "f x = case x of <1> a -> a ; <2> b -> b",
            "UpdateMarkers 1; Take 2 1; Push (Code 4); Enter (Arg 1); Switch [1 -> 5, 2 -> 7]; Move 2 (Data 1); Enter (Arg 2); Move 2 (Data 1); Enter (Arg 2)",
        ),
    ] {
        assert_eq!(crate::code(CoreMachine::Tim, &format!("{definition} ; main = 0"), "f"), expected);
    }
    assert_eq!(
        crate::code(CoreMachine::Tim, "main = cons", "Pack{2,2}"),
        "UpdateMarkers 2; Take 2 2; ReturnConstr 2"
    );
}

#[test]
fn take() {
    let source = "f x = I (I x) ; main = f I 2";
    fires(source, "take", "Take 2 1 @ null; I : 2 | <print>; ", "Move 2 (Code 3) @ [I, -]; 2 | <print>; ");
}

#[test]
fn push() {
    fires(
        "main = I 1",
        "push",
        "Push (IntConst 1) @ null;  | <print>; ",
        "Enter (Label I) @ null; 1 | <print>; ",
    );
}

#[test]
fn enter() {
    fires("main = I 7", "enter", "Enter (Arg 1) @ [7];  | <print>; ", "PushV FramePtr @ 7;  | <print>; ");
}

#[test]
fn move_closure() {
    let source = "main = let a = I 1 in a";
    fires(source, "move", "Move 1 (Code 3) @ [-];  | <print>; ", "Enter (Arg 1) @ [main+3];  | <print>; ");
}

#[test]
fn pushv_frame() {
    fires("main = I 7", "pushv-frame", "PushV FramePtr @ 7;  | <print>; ", "Return @ 7;  | <print>; 7");
}

#[test]
fn pushv_constant() {
    fires(
        "main = 7",
        "pushv-constant",
        "PushV (IntVConst 7) @ null;  | <print>; ",
        "Return @ null;  | <print>; 7",
    );
}

#[test]
fn popv() {
    fires("main = seq 1 2", "popv", "PopV @ null;  | <print>; 1", "PushV (IntVConst 2) @ null;  | <print>; ");
}

#[test]
fn op() {
    fires("main = 7 - 2", "op", "Op Sub @ null;  | <print>; 2 : 7", "Return @ null;  | <print>; 5");
    fires("main = 7 > 2", "op", "Op Gr @ null;  | <print>; 2 : 7", "Return @ null;  | <print>; tag 2");
    fires("main = negate 2", "op", "Op Neg @ null;  | <print>; 2", "Return @ null;  | <print>; -2");
}

#[test]
fn cond() {
    fires(
        "main = if (1 < 2) 3 4",
        "cond",
        "Cond 6 8 @ null;  | <print>; tag 2",
        "PushV (IntVConst 3) @ null;  | <print>; ",
    );
    fires(
        "main = if (1 > 2) 3 4",
        "cond",
        "Cond 6 8 @ null;  | <print>; tag 1",
        "PushV (IntVConst 4) @ null;  | <print>; ",
    );
}

#[test]
fn return_value() {
    fires("main = negate (I 7)", "return", "Return @ 7; main+5 | <print>; 7", "Op Neg @ null;  | <print>; 7");
}

#[test]
fn return_update() {
    let step =
        fires("main = 7", "return-update", "Return @ null;  | <print>; 7", "Return @ null; <print>; 7");
    assert_eq!(changed(&step), "7");
}

#[test]
fn push_marker() {
    let source = "main = let a = I I in a 2";
    let before = "PushMarker 1 @ [main+3]; 2 | <print>; ";
    let step = fires(source, "push-marker", before, "Push (Label I) @ [black hole];  | 2 | <print>; ");
    assert_eq!((step.state.dump[0].redex, step.state.dump[0].slot), (Some(1), Some(1)));
}

#[test]
fn enough_arguments() {
    fires(
        "main = I 1",
        "enough-arguments",
        "UpdateMarkers 1 @ null; 1 | <print>; ",
        "Take 1 1 @ null; 1 | <print>; ",
    );
}

#[test]
fn partial_update() {
    let source = "main = let a = K 1 in a 2 + a 3";
    let before = "UpdateMarkers 2 @ null; 1 | 2 : main+9 | <print>; ";
    let step = fires(source, "partial-update", before, "UpdateMarkers 2 @ null; 1 : 2 : main+9 | <print>; ");
    assert_eq!(changed(&step), "<partial K>");
    fires(
        source,
        "push",
        "Push (Arg 1) @ [1]; 3 : main+12 | <print>; 1",
        "Enter (Label K) @ [1]; 1 : 3 : main+12 | <print>; 1",
    );
}

#[test]
fn partial_return() {
    let before = "UpdateMarkers 2 @ null; 1 : main+5 | <print>; ";
    fires("main = seq (K 1) 2", "partial-return", before, "PopV @ null;  | <print>; function");
}

#[test]
fn constr_return() {
    let before = "ReturnConstr 7 @ [5]; main+5 | <print>; ";
    let step = fires(
        "main = case Pack{7,1} 5 of <7> a -> a",
        "constr-return",
        before,
        "Switch [7 -> 6] @ [-];  | <print>; tag 7",
    );
    assert_eq!(step.state.registers.unwrap().data_frame, Entry::Address(2));
}

#[test]
fn constr_update() {
    let step = fires(
        "main = Pack{7,1} 5",
        "constr-update",
        "ReturnConstr 7 @ [5];  | <print>; ",
        "ReturnConstr 7 @ [5]; <print>; ",
    );
    assert_eq!(changed(&step), "Pack{7,1}+2");
}

#[test]
fn switch() {
    let source = "main = case Pack{7,1} 5 of <1> -> 0 ; <7> a -> a";
    fires(
        source,
        "switch",
        "Switch [1 -> 6, 7 -> 8] @ [-];  | <print>; tag 7",
        "Move 1 (Data 1) @ [-];  | <print>; ",
    );
}

#[test]
fn print() {
    fires("main = 7", "print", "Print @ null; ; 7", " @ null; ; ");
}

#[test]
fn a_collection_empties_the_slots_that_will_not_be_read() {
    let steps = states::steps(CoreMachine::Tim, "main = K 1 2", true, show);
    states::fires(
        &steps,
        "take",
        "Take 2 2 @ null; 1 : 2 | <print>; ",
        "Enter (Arg 1) @ [1, -];  | <print>; ",
    );
}

#[test]
fn patterns_are_tried_in_turn() {
    let source = "t ::= A | B t ; f x = case x of B 0 -> A ; B y -> y ; main = B";
    assert_eq!(
        crate::code(CoreMachine::Tim, source, "f"),
        "UpdateMarkers 1; Take 2 1; Push (Code 4); Enter (Arg 1); Match B 10; Move 2 (Data 1); \
         Push (Code 8); Enter (Arg 2); Match 0 10; Enter (Label A); \
         Push (Code 12); Enter (Arg 1); Match B 15; Move 2 (Data 1); Enter (Arg 2); NoMatch"
    );
    assert_eq!(crate::code(CoreMachine::Tim, source, "B"), "UpdateMarkers 1; Take 1 1; ReturnConstr B");
}

#[test]
fn match_and_mismatch() {
    let source = "t ::= A | B ; main = case B of A -> 1 ; B -> 2";
    fires(source, "mismatch", "Match A 7 @ null;  | <print>; B", "Push (Code 9) @ null;  | <print>; ");
    fires(source, "match", "Match B 12 @ null;  | <print>; B", "PushV (IntVConst 2) @ null;  | <print>; ");
}

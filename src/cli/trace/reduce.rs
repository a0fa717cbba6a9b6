//! The steps of the `reduce` machine.

use super::recorder::Recorder;
use super::step::{Reduction, Scope, State, Term};
use crate::engine::{self, Settings, Source};
use llc_reference::reduce::{self, Bindings, Step, TermView};
use llc_runtime::{Outcome, Output};
use std::ops::{ControlFlow, Range};

pub fn trace(source: &Source, settings: &Settings, out: &mut Output, recorder: &Recorder) -> Outcome {
    engine::with_input(source, |input| {
        reduce::trace(input, &settings.args, &settings.limits, out, settings.show_value, |step| {
            observe(step, recorder)
        })
    })
}

pub fn observe(step: &Step, recorder: &Recorder) -> ControlFlow<()> {
    let state = state(step, recorder.takes_long_values());
    if step.rule == Step::DONE {
        return recorder.show(step.number, None, state);
    }
    recorder.step(step.number, place(&step.terms[step.redex.clone()]).or_else(|| caller(step)), state)
}

/// The source of a pair. Terms from different places, such as a caller and its callee, give the right one's.
fn place(redex: &[TermView]) -> Option<Range<usize>> {
    let (left, right) = (redex.first()?, redex.last()?);
    let collects = ["top", "body", "block", "branch"].contains(&left.kind.as_str());
    match (left.span.clone(), right.span.clone()?) {
        (Some(left), right) if !collects && left.start <= right.start => Some(left.start..right.end),
        (_, right) => Some(right),
    }
}

/// The prelude has no source, so its place is that of the call.
fn caller(step: &Step) -> Option<Range<usize>> {
    step.terms[..step.redex.end].iter().rev().find_map(|term| term.span.clone())
}

fn state(step: &Step, long_values: bool) -> State {
    let choose = |short: &String, long: &Option<String>| {
        long.as_ref().filter(|_| long_values).unwrap_or(short).clone()
    };
    let scope = |scope: &Bindings| {
        let values = scope.shown.iter().zip(&scope.long_values);
        let bindings = values.map(|((name, short), long)| (name.clone(), choose(short, long))).collect();
        Scope { bindings, hidden: scope.hidden }
    };
    let term = |term: &TermView| Term {
        kind: term.kind.clone(),
        text: choose(&term.text, &term.long_text),
        priority: term.shown_priority(),
    };
    State::Reduce(Reduction {
        rule: step.rule,
        terms: step.terms.iter().map(term).collect(),
        redex: [step.redex.start, step.redex.end],
        hidden_left: step.hidden_left,
        hidden_right: step.hidden_right,
        calls: step.calls,
        function: step.function.clone(),
        captured: scope(&step.captured),
        scopes: step.scopes.iter().map(scope).collect(),
    })
}

/// What a rule does, in a few words.
pub fn meaning(rule: &str) -> Option<&'static str> {
    Some(match rule {
        "look up" => "replace the name by its value in the state",
        "operator" => "the value takes in the operator and its priority",
        "sign" => "with no value on its left, this is a sign",
        "operate" => "the waiting operator has its second operand: compute",
        "negate" => "the sign has its operand: compute",
        "decide" => "pass over the second operand, if the first settles the matter",
        "pass" => "the second operand is the result",
        "capture row" => "take the new operator's spelling, grouping and priority",
        "add row" => "add the operator to the table, and bind it to its function",
        "group right" => "wait just below the operator's priority, so that its like does not finish it",
        "call operator" => "the declared operator has its second operand: call its function",
        "close" => "the value takes in the closing token and its priority",
        "parentheses" => "the parentheses hold one value: drop them",
        "component" => "add the value to the product",
        "product" => "the product is complete",
        "element" => "add the value to the list",
        "list" => "the list is complete",
        "period" => "the value takes in the period, and waits for an index",
        "index" => "pick the element",
        "let name" => "take the name to bind, without looking it up",
        "capture pattern" => "set the pattern aside",
        "let period" => "the binding will replace an element",
        "let index" => "note which element to replace",
        "let equal" => "wait, at the lowest priority, for the whole right side",
        "bind" => "bind the name in the innermost scope",
        "statement" => "the statement is finished: keep its value",
        "skip" => "drop an empty statement",
        "lead" => "a value from braces that opens a statement is never applied",
        "next" => "a new statement starts here",
        "atom" => "the value from the braces is an ordinary value",
        "open scope" => "push a scope on the state",
        "close scope" => "pop the scope, and leave the block's value",
        "finish" => "the file ends",
        "capture code" => "set the tokens between the braces aside, unreduced",
        "fun name" => "take the function's name, without looking it up",
        "capture parameters" => "set the parameters aside",
        "closure" => "bind the name to the parameters, the code and the state",
        "lambda" => "make a value of the parameters, the code and the state",
        "apply" => "apply the value on the left to the value on the right",
        "tail call" => "nothing is left to do after the call, so close this first",
        "call" => "put the function's code into the string, and bind its parameters",
        "return" => "the body is finished: leave its value where the call was",
        "attempt" => "make the call that `try` waits for",
        "succeed" => "the call has returned, so `try` gives `Ok`",
        "catch" => "the call has failed and its terms are gone, so `try` gives `Error`",
        "condition" => "note whether the condition holds",
        "then" => "keep the first branch's code, or decide now if there is no other",
        "else" => "the second branch follows",
        "else if" => "run the first branch if its condition holds, or else go on to this `if`",
        "choose" => "put the chosen branch's code back into the string",
        "bar" => "a guard starts",
        "guard" => "note whether the guard holds",
        "segment" => "run the code if its guard holds, or else go on to the next",
        "no guard" => "no guard holds, so the switch gives nothing",
        "end branch" => "the branch is finished: leave its value",
        "subject" => "the switch holds its subject, and waits for a pattern",
        "match" => "bind the pattern's names in a new scope if the subject matches, or else pass on",
        "next pattern" => "another pattern starts",
        "when" => "the pattern has matched, and its guard starts",
        "arm guard" => "choose this arm if its guard holds, or else pop its scope and pass on",
        "arrow" => "the pattern has matched and has no guard: choose this arm",
        "arm" => "run the arm as a block, in the scope of its pattern",
        "no arm" => "no arm matches the subject, which is an error",
        "type" => "pass over the declaration, whose names have been bound since the file began",
        "field" => "pick the field if the value is data, or else index by the variable of that name",
        "let field" => "note which field to replace, or which element if the value is not data",
        "open fields" => "the constructor's fields will be given by name",
        "field name" => "take the field's name, without looking it up",
        "field equal" => "wait for the field's value",
        "field value" => "give the field its value",
        "construct" => "the last field has its value: make the data",
        _ => return None,
    })
}

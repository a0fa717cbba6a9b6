//! The example calculators take the steps that *Linear Reduction* works through.

#[allow(dead_code)]
#[path = "../examples/new_operator.rs"]
mod new_operator;

use new_operator::calculator::{self, Definition};

fn trace(language: &Definition, source: &str) -> (Vec<String>, Result<u64, String>) {
    let mut strings = Vec::new();
    let result = language.evaluate(source, |string, _| strings.push(string));
    (strings, result)
}

#[test]
fn stateless() {
    let (strings, result) = trace(&calculator::stateless(), "1 + 2 * 3 + 4");
    let expected = [
        "1_∞ +_1 2_∞ *_2 3_∞ +_1 4_∞",
        "⟨1+⟩_1 2_∞ *_2 3_∞ +_1 4_∞",
        "⟨1+⟩_1 ⟨2*⟩_2 3_∞ +_1 4_∞",
        "⟨1+⟩_1 ⟨2*⟩_2 ⟨3+⟩_1 4_∞",
        "⟨1+⟩_1 ⟨6+⟩_1 4_∞",
        "⟨7+⟩_1 4_∞",
        "⟨7+⟩_1 4_0",
    ];
    assert_eq!((strings, result), (expected.map(String::from).to_vec(), Ok(11)));
}

#[test]
fn parentheses() {
    let (strings, result) = trace(&calculator::with_parentheses(), "2 * ((1 + 2) * 2) + 1");
    let expected = [
        "2_∞ *_2 (_∞ (_∞ 1_∞ +_1 2_∞ )_0 *_2 2_∞ )_0 +_1 1_∞",
        "⟨2*⟩_2 (_∞ (_∞ 1_∞ +_1 2_∞ )_0 *_2 2_∞ )_0 +_1 1_∞",
        "⟨2*⟩_2 (_∞ (_∞ ⟨1+⟩_1 2_∞ )_0 *_2 2_∞ )_0 +_1 1_∞",
        "⟨2*⟩_2 (_∞ (_∞ ⟨1+⟩_1 ⟨2)⟩_0 *_2 2_∞ )_0 +_1 1_∞",
        "⟨2*⟩_2 (_∞ (_∞ ⟨3)⟩_0 *_2 2_∞ )_0 +_1 1_∞",
        "⟨2*⟩_2 (_∞ 3_∞ *_2 2_∞ )_0 +_1 1_∞",
        "⟨2*⟩_2 (_∞ ⟨3*⟩_2 2_∞ )_0 +_1 1_∞",
        "⟨2*⟩_2 (_∞ ⟨3*⟩_2 ⟨2)⟩_0 +_1 1_∞",
        "⟨2*⟩_2 (_∞ ⟨6)⟩_0 +_1 1_∞",
        "⟨2*⟩_2 6_∞ +_1 1_∞",
        "⟨2*⟩_2 ⟨6+⟩_1 1_∞",
        "⟨12+⟩_1 1_∞",
        "⟨12+⟩_1 1_0",
    ];
    assert_eq!((strings, result), (expected.map(String::from).to_vec(), Ok(13)));
}

#[test]
fn variables() {
    let (strings, result) = trace(&calculator::with_variables(), "let x = 1 + 2; let y = 2; x * y;");
    assert!(strings.iter().any(|string| string.starts_with("⟨let x =⟩_0 3_0 let_∞ y_∞")), "{strings:#?}");
    assert_eq!(result, Ok(6));
}

#[test]
fn rows_add_an_operator() {
    assert_eq!(trace(&new_operator::with_powers(), "let n = 2; 3 * n ^ 3 ^ n + (1 ^ 5)").1, Ok(1537));
    assert_eq!(trace(&calculator::with_variables(), "2 ^ 3").1, Err("cannot read `^`".into()));
}

#[test]
fn failures_say_what_was_left() {
    let error = |source| trace(&calculator::with_variables(), source).1.unwrap_err();
    assert_eq!(error("2 * (3 + 4"), "ill-written: no rule reduces ⟨2*⟩_2 (_∞ 7_0");
    assert_eq!(error("1 +"), "ill-written: no rule reduces ⟨1+⟩_0");
    assert_eq!(error(""), "ill-written: no term is left");
    assert_eq!(error("x + 1"), "`x` is not bound");
    assert_eq!(error("4294967296 * 4294967296"), "the result is too large");
}

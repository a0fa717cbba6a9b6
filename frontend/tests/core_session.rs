//! Core for `llc eval` and the REPL.

use llc_frontend::core::{self, Entered};
use llc_frontend::{Code, Diagnostic, SourceMap};
use std::ops::Range;

#[derive(Default)]
struct Session {
    front: core::Session,
    files: SourceMap,
}

impl Session {
    fn enter(&mut self, text: &str) -> Result<Entered, Vec<Diagnostic>> {
        let input = self.files.add("", text);
        self.front.enter(&self.files, input)
    }

    fn load(&mut self, text: &str, earlier: Range<usize>) -> Result<Entered, Vec<Diagnostic>> {
        let input = self.files.add("", text);
        self.front.load(&self.files, input, earlier)
    }
}

#[test]
fn a_bare_expression_keeps_its_spans() {
    assert_eq!(core::compile_files(&"1 + oops".into(), true).unwrap_err()[0].span.range(), 4..8);
    for source in ["1 + 2", "main = 3", "f x = x ; f 3 ;"] {
        assert!(core::compile_files(&source.into(), true).is_ok(), "{source}");
    }
    assert!(core::compile("1 + 2").is_err());
}

#[test]
fn definitions_persist_and_are_replaced() {
    let mut session = Session::default();
    let entered = session.enter("a = (1) ; b = a + 1 -- note").unwrap();
    assert_eq!(entered.defined, ["a", "b"]);
    assert!(entered.program.is_none());
    assert!(!entered.redefines && session.enter("a = 20").unwrap().redefines);
    let program = session.enter("b").unwrap().program.unwrap();
    let a = program.definitions.iter().find(|definition| definition.name == "a").unwrap();
    assert!(session.files.text()[a.span.start as usize..].starts_with("a = 20"));
    assert!(["a", "b", "cons"].iter().all(|name| session.front.names().contains(&name.to_string())));
}

#[test]
fn an_error_changes_nothing() {
    let mut session = Session::default();
    session.enter("a = 1").unwrap();
    assert_eq!(session.enter("a = 2 ; c = oops").unwrap_err()[0].span.range(), 18..22);
    assert!(session.enter("c").is_err());
    let program = session.enter("a").unwrap().program.unwrap();
    assert!(program.definitions.iter().any(|it| it.name == "a" && it.span.range() == (0..1)));
}

#[test]
fn main_runs_when_it_is_defined_and_can_be_named_later() {
    let mut session = Session::default();
    assert_eq!(session.enter("main = 2 * 3 / 4").unwrap().warnings.len(), 1);
    let later = session.enter("x = 1").unwrap();
    assert!(later.program.is_none() && later.warnings.is_empty());
    let program = session.enter("main + 1").unwrap().program.unwrap();
    assert_eq!(program.definitions[program.main as usize].span.range(), 23..31);
}

#[test]
fn unfinished_input_is_told_from_wrong_input() {
    for source in ["f x =", "(1 +", "(1", "let a = 1", "case x of", "f l = case l of\n <1> -> 0 ;\n"] {
        assert!(core::is_incomplete(source), "{source}");
    }
    for source in ["", "f x", "f = 1 ;", "1 )", "1 $", "Pack{1,9999999", "f l = case l of\n <1> -> 0 ;\n\n"] {
        assert!(!core::is_incomplete(source), "{source}");
    }
}

#[test]
fn an_input_is_compiled_with_only_the_definitions_that_it_reaches() {
    let mut session = Session::default();
    session.enter("a = b ; b = 1 ; unused = 2").unwrap();
    let program = session.enter("a").unwrap().program.unwrap();
    assert_eq!(Vec::from_iter(program.definitions.iter().map(|it| &it.name)), ["a", "b", "main"]);
    assert_eq!(session.enter("unusde").unwrap_err()[0].hint.as_deref(), Some("did you mean `unused`?"));
}

#[test]
fn a_file_replaces_all_that_it_defined_and_sees_the_prelude() {
    let mut session = Session::default();
    session.load("a = b ; b = 1", 0..0).unwrap();
    session.enter("K = 1 ; I = 2").unwrap();
    assert!(session.load("a = b", 0..13).is_err() && session.enter("b").is_ok());
    assert_eq!(session.load("a = K 1 2", 0..13).unwrap().restored, ["K"]);
    assert!(session.enter("b").is_err());
    assert!(session.load("c = I + a", 0..0).unwrap().restored.is_empty());
}

#[test]
fn a_long_name_is_cut_before_it_is_copied() {
    let name = "f".repeat(10_000);
    let source = format!("{name} x = let {name}2 y = x in {name}2 ; main = {name} 1 2");
    let functions = core::compile(&source).unwrap().program.functions;
    assert!(functions.iter().all(|function| function.name.len() < 200));
}

#[test]
fn a_type_may_be_declared_again_and_the_table_only_grows() {
    let mut session = Session::default();
    assert_eq!(session.enter("t ::= A | B num ; f v = case v of A -> 0").unwrap().warnings.len(), 1);
    let first = session.enter("f A").unwrap();
    assert!(first.warnings.is_empty() && !first.redefines);
    assert!(session.enter("t ::= C ; x = oops").is_err() && session.enter("C").is_err());
    assert!(session.enter("t ::= A | C").unwrap().redefines);
    let (old, new) = (first.program.unwrap(), session.enter("f (B C)").unwrap().program.unwrap());
    assert!(new.constructors.extends(&old.constructors));
    assert_eq!(Vec::from_iter(new.constructors.iter().map(|(_, it)| &it.name)), ["A", "B", "A", "C"]);
    assert!(session.enter("A = 1").is_ok() && session.enter("f 1").is_err());
}

#[test]
fn a_later_tag_cannot_be_that_of_a_declared_constructor() {
    let mut session = Session::default();
    session.enter("t ::= A").unwrap();
    for input in ["Pack{2147483648,0}", "case A of <2147483648> -> 1"] {
        assert_eq!(session.enter(input).unwrap_err()[0].code, Code::Limit);
    }
}

#[test]
fn a_function_may_wait_for_its_type() {
    let mut session = Session::default();
    assert_eq!(session.enter("f v = case v of Leaf -> 0").unwrap().warnings[0].code, Code::NotYetDefined);
    assert!(session.enter("t ::= Leaf").is_ok() && session.enter("f Leaf").is_ok());
    assert!(
        ["t ::=", "t * ::= A |", "t ::= A (t", "f l = case l of\n Nil -> 0 ;\n"]
            .into_iter()
            .all(core::is_incomplete)
    );
}

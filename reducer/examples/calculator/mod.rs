//! What the example calculators share: terms, tokens, and three tables that each extend the one before.
// Each example uses a different part.
#![allow(dead_code)]

use llc_reducer::priority::{INFINITY, fst, snd};
use llc_reducer::{Language, Priority, Reducer, Rewrite, Rules, Term};
use std::collections::HashMap;
use std::fmt;
use std::process::ExitCode;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Number,
    Plus,
    Times,
    /// A number and the `+` after it.
    Sum,
    /// A number and the `*` after it.
    Product,
    Open,
    Close,
    /// A number and the `)` after it.
    Closed,
    Name,
    Let,
    Equal,
    Semicolon,
    LetName,
    LetEqual,
    /// Two kinds that no table here uses, for an extension.
    Extra,
    ExtraWaiting,
}
use Kind::*;

/// A term's number, if it has one, and the tokens that it has taken in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Value {
    pub number: Option<u64>,
    pub text: String,
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.number {
            Some(n) if self.text.is_empty() => write!(f, "{n}"),
            Some(n) => write!(f, "⟨{n}{}⟩", self.text),
            None if self.text.contains(' ') => write!(f, "⟨{}⟩", self.text),
            None => f.write_str(&self.text),
        }
    }
}

pub struct Calculator {
    /// Last first.
    unread: Vec<Term<Kind, Value>>,
    variables: HashMap<String, u64>,
}

impl Language for Calculator {
    type Kind = Kind;
    type Value = Value;
    type Error = String;
    const KINDS: usize = ExtraWaiting as usize + 1;

    fn index(kind: Kind) -> usize {
        kind as usize
    }

    fn read(&mut self, _: &[Term<Kind, Value>]) -> Result<Option<Term<Kind, Value>>, String> {
        Ok(self.unread.pop())
    }
}

/// A language: its tokens with their initial priorities, and its rules.
pub struct Definition {
    pub tokens: Vec<(&'static str, Kind, Priority)>,
    pub rules: Rules<Calculator>,
}

/// The number on the left, with the token on the right.
pub fn attach(_: &mut Calculator, left: Value, token: Value) -> Result<Value, String> {
    Ok(Value { number: left.number, text: token.text })
}

/// Operates on two numbers, and keeps the token that the right one holds.
pub fn combine(left: Value, right: Value, operation: fn(u64, u64) -> Option<u64>) -> Result<Value, String> {
    let number = left.number.zip(right.number).and_then(|(a, b)| operation(a, b));
    Ok(Value { number: Some(number.ok_or("the result is too large")?), text: right.text })
}

pub fn add(_: &mut Calculator, left: Value, right: Value) -> Result<Value, String> {
    combine(left, right, u64::checked_add)
}

pub fn multiply(_: &mut Calculator, left: Value, right: Value) -> Result<Value, String> {
    combine(left, right, u64::checked_mul)
}

pub fn stateless() -> Definition {
    let mut rules = Rules::new();
    rules
        .pair("plus", &[Number], &[Plus], Sum, snd, attach)
        .pair("times", &[Number], &[Times], Product, snd, attach)
        .absorb("add", &[Sum], &[Number, Sum], add)
        .absorb("multiply", &[Product], &[Number, Sum, Product], multiply)
        .lower_last_to(0);
    Definition { tokens: vec![("+", Plus, 1), ("*", Times, 2)], rules }
}

pub fn with_parentheses() -> Definition {
    let Definition { mut tokens, mut rules } = stateless();
    tokens.extend([("(", Open, INFINITY), (")", Close, 0)]);
    rules
        .pair("close", &[Number], &[Close], Closed, snd, attach)
        .absorb("add", &[Sum], &[Closed], add)
        .absorb("multiply", &[Product], &[Closed], multiply)
        .pair("parentheses", &[Open], &[Closed], Number, fst, |_, _, n| {
            Ok(Value { text: String::new(), ..n })
        });
    Definition { tokens, rules }
}

pub fn with_variables() -> Definition {
    let Definition { mut tokens, mut rules } = with_parentheses();
    tokens.extend([("let", Let, INFINITY), ("=", Equal, 0), (";", Semicolon, 0)]);
    let join = |_: &mut Calculator, left: Value, right: Value| {
        Ok(Value { number: None, text: format!("{} {}", left.text, right.text) })
    };
    rules
        .pair("end", &[Number], &[Semicolon], Number, snd, |_, n, _| Ok(n))
        .pair("let name", &[Let], &[Name], LetName, snd, join)
        .pair("let equal", &[LetName], &[Equal], LetEqual, snd, join)
        .rewrite("bind", &[LetEqual], &[Number], |calculator, target, n| {
            let name = target.value.text.split(' ').nth(1).map(String::from);
            calculator.variables.extend(name.zip(n.value.number));
            Ok(Rewrite::Empty)
        })
        .single("look up", &[Name], |calculator, name| {
            let n =
                calculator.variables.get(&name.value.text).ok_or(format!("`{}` is not bound", name.value))?;
            Ok(Rewrite::One(Term::new(
                Number,
                name.priority,
                Value { number: Some(*n), text: String::new() },
            )))
        });
    Definition { tokens, rules }
}

impl Definition {
    fn term(&self, text: &str) -> Result<Term<Kind, Value>, String> {
        let token = Value { number: None, text: text.to_owned() };
        if let Some(&(_, kind, priority)) = self.tokens.iter().find(|(spelling, ..)| *spelling == text) {
            Ok(Term::new(kind, priority, token))
        } else if text.starts_with(char::is_alphabetic) {
            Ok(Term::new(Name, INFINITY, token))
        } else {
            let n = text.parse().map_err(|_| format!("cannot read `{text}`"))?;
            Ok(Term::new(Number, INFINITY, Value { number: Some(n), text: String::new() }))
        }
    }

    /// Reduces `source`. Before each step, `show` gets the whole string and the rule's name.
    pub fn evaluate(&self, source: &str, mut show: impl FnMut(String, &str)) -> Result<u64, String> {
        let spaced: String = source
            .chars()
            .flat_map(|c| if c.is_alphanumeric() { vec![c] } else { vec![' ', c, ' '] })
            .collect();
        let unread = spaced.split_whitespace().rev().map(|text| self.term(text)).collect::<Result<_, _>>()?;
        let mut reducer = Reducer::new(&self.rules, Calculator { unread, variables: HashMap::new() });
        while let Some(redex) = reducer.peek()? {
            let terms = reducer.terms().chain(reducer.language().unread.iter().rev());
            show(terms.map(Term::to_string).collect::<Vec<_>>().join(" "), redex.rule);
            reducer.step()?;
        }
        match reducer.finish().map_err(|error| error.to_string())? {
            Term { kind: Number, value: Value { number: Some(n), .. }, .. } => Ok(n),
            term => Err(llc_reducer::Error::<_, _, String>::IllWritten(vec![term]).to_string()),
        }
    }

    /// Traces the program on the command line, or else `sample`.
    pub fn main(&self, sample: &str) -> ExitCode {
        let source = std::env::args().nth(1).unwrap_or_else(|| sample.to_owned());
        match self.evaluate(&source, |string, rule| println!("{rule:<12} {string}")) {
            Ok(n) => println!("{n}"),
            Err(error) => {
                eprintln!("error: {error}");
                return ExitCode::FAILURE;
            }
        }
        ExitCode::SUCCESS
    }
}

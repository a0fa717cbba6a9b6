//! The book's machines and the lowering agree on random programs: in output, error and place.

use crate::{ir_machine, run_with};
use llc_frontend::core;
use llc_reference::lazy::{CoreMachine, Step};
use llc_runtime::{Limits, Output, PrintStyle};
use std::collections::HashSet;
use std::ops::ControlFlow;

const ATOMS: &str = "0 1 2 9223372036854775807 I K K1 S compose twice negate abort True False if not xor \
                     MkPair casePair fst snd nil cons caseList head tail seq Pack{3,1} A B C";
/// Each with its arity.
const CONSTRUCTORS: &[(&str, usize)] =
    &[("A", 0), ("B", 1), ("C", 2), ("Nil", 0), ("Cons", 2), ("True", 0), ("MkPair", 2)];

struct Generator {
    state: u64,
    scope: Vec<String>,
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.state >> 33) as usize % bound
    }

    fn pick(&mut self, words: &str) -> String {
        let words: Vec<_> = words.split_whitespace().collect();
        words[self.below(words.len())].into()
    }

    /// Brings new names into scope.
    fn bind(&mut self, count: usize) -> Vec<String> {
        let names: Vec<_> = (0..count).map(|index| format!("v{}", self.scope.len() + index)).collect();
        self.scope.extend(names.clone());
        names
    }

    /// `names separator body`
    fn abstraction(&mut self, count: usize, separator: &str, depth: usize) -> String {
        let text = format!("{} {separator} {}", self.bind(count).join(" "), self.expr(depth));
        self.scope.truncate(self.scope.len() - count);
        text
    }

    fn definitions(&mut self, names: &[String], depth: usize) -> String {
        let definition = |name| {
            let parameters = self.below(4).saturating_sub(1);
            format!("{name} {}", self.abstraction(parameters, "=", depth))
        };
        names.iter().map(definition).collect::<Vec<_>>().join(" ;\n")
    }

    /// Brings its variables into scope.
    fn pattern(&mut self, depth: usize) -> String {
        match self.below(3 + 3 * depth) {
            0 => self.pick("_ _ 0 1"),
            1 | 2 => self.bind(1).concat(),
            _ => {
                let (name, arity) = CONSTRUCTORS[self.below(7) % if self.below(2) == 0 { 3 } else { 7 }];
                format!(
                    "({})",
                    (0..arity).fold(name.to_owned(), |text, _| format!("{text} {}", self.pattern(depth - 1)))
                )
            }
        }
    }

    fn expr(&mut self, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        let count = 1 + self.below(3);
        let text = match self.below(if depth == 0 { 3 } else { 18 }) {
            0 => return self.pick(ATOMS),
            1 | 2 => return self.pick(&self.scope.join(" ")),
            3..=5 => (0..count).fold(self.expr(inner / 2), |text, _| format!("{text} {}", self.expr(inner))),
            6 => format!("{} {} {}", self.expr(inner), self.pick("+ - * / % == < & |"), self.expr(inner)),
            7 => {
                format!("{} {} {}", self.pick("cons MkPair casePair seq"), self.expr(inner), self.expr(inner))
            }
            8 => format!("{} {} {}", self.pick("if(1<2) caseList(nil)"), self.expr(inner), self.expr(inner)),
            9 => format!("\\{}", self.abstraction(count, ".", inner)),
            10 => {
                let scrutinee = format!("{} {}", self.pick("I cons(1) K(nil)"), self.expr(inner));
                format!(
                    "case {scrutinee} of <1> -> {} ; <2> {}",
                    self.expr(inner),
                    self.abstraction(2, "->", inner)
                )
            }
            12 => format!("{} {} {}", self.pick("C C K(B(A))"), self.expr(inner), self.expr(inner)),
            13..=15 => {
                let scrutinee =
                    format!("{} {}", self.pick("I B B C(A) C(1) C(B(0)) cons(1) K(1)"), self.expr(inner));
                let alternative = |_| {
                    let outside = self.scope.len();
                    let text = format!("{} -> {}", self.pattern(2), self.expr(inner));
                    self.scope.truncate(outside);
                    text
                };
                format!(
                    "case {scrutinee} of {}",
                    (0..=count).map(alternative).collect::<Vec<_>>().join(" ; ")
                )
            }
            11 => {
                let name = format!("v{}", self.scope.len());
                format!("let {} in {}", self.definitions(&[name], inner), {
                    self.bind(1);
                    let body = self.expr(inner);
                    self.scope.pop();
                    body
                })
            }
            _ => {
                let names = self.bind(count);
                let text = format!("letrec {} in {}", self.definitions(&names, inner), self.expr(inner));
                self.scope.truncate(self.scope.len() - count);
                text
            }
        };
        format!("({text})")
    }
}

pub fn ends_within(program: &core::checked::Program, steps: u64) -> bool {
    let mut sink = std::io::sink();
    let mut out = Output::new(&mut sink, PrintStyle::Plain, false);
    let stop = |step: &Step| {
        if step.number < steps { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    CoreMachine::Template.trace(program, &Limits::default(), &mut out, stop).stats.steps < Some(steps)
}

#[test]
fn random_programs() {
    let mut endings = HashSet::new();
    for seed in 0..std::env::var("LLC_PROGRAMS").map_or(4000, |count| count.parse().unwrap()) {
        let mut generator = Generator { state: seed, scope: Vec::new() };
        let names = generator.bind(3);
        let source = format!(
            "t ::= A | B t | C t t ;\n{} ;\nmain = {}",
            generator.definitions(&names, 2),
            generator.expr(3)
        );
        if !ends_within(&core::check(&source).unwrap(), 400) {
            continue;
        }
        let mut bytes = Vec::new();
        let mut out = Output::new(&mut bytes, PrintStyle::Plain, true);
        let result = ir_machine::run(&core::compile(&source).unwrap().program, &mut out);
        out.end_line().unwrap();
        let lowered = result.err().map(|(fault, span)| (fault, span.range()));
        let expected = (String::from_utf8(bytes).unwrap(), lowered);
        for machine in CoreMachine::ALL {
            let (text, outcome) =
                run_with(machine, &source, &Limits { gc_stress: seed % 4 > 0, ..Limits::default() });
            let ending = outcome.result.err().map(|failure| (failure.fault, failure.trace[0].span.clone()));
            assert_eq!((text, ending), expected, "seed {seed} on {machine:?}:\n{source}");
        }
        endings.insert(expected.1.map(|(fault, _)| std::mem::discriminant(&fault)));
    }
    assert!(endings.len() >= 10, "the programs end in only {} ways", endings.len());
}

#[test]
fn local_functions_with_very_many_captures() {
    let chain: String =
        (1..=100).map(|i| format!("a{i} = {i} ; f{i} x = f{} (x + a{i}) ; ", i - 1)).collect();
    let source = format!("main = letrec f0 x = if (x < 10000) (f100 x) x ; {chain} in f0 0");
    let (program, mut bytes) = (core::compile(&source).unwrap().program, Vec::new());
    // The IR's interpreter recurses on each call.
    std::thread::scope(|scope| {
        let run =
            || ir_machine::run(&program, &mut Output::new(&mut bytes, PrintStyle::Plain, true)).unwrap();
        std::thread::Builder::new().stack_size(64 << 20).spawn_scoped(scope, run).unwrap();
    });
    assert_eq!(bytes, b"10100\n");
    for machine in CoreMachine::ALL {
        assert_eq!(crate::run(machine, &source).0, "10100\n");
    }
}

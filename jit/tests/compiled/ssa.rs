//! The JIT's IR for a function, read back from its text.

use crate::{compile, jit, run};
use llc_jit::{Dump, Stage};
use llc_runtime::Limits;
use llc_vm::Interpreter;
use std::cell::RefCell;
use std::rc::Rc;

/// Enough calls for a profile.
const THRESHOLD: u32 = 100;

/// Some blocks of a unit. Each is its head, then its instructions.
pub struct Code(Vec<Vec<String>>);

/// The last code that the function `go` gets, in a run that gives what the VM gives.
#[track_caller]
pub fn code_of_go(source: &str) -> Code {
    let (program, last) = (compile(source, true), Rc::new(RefCell::new(Vec::new())));
    let shown = last.clone();
    let show = Box::new(move |title: String, lines| {
        if title.ends_with(": go") {
            *shown.borrow_mut() = lines;
        }
    });
    let mut jit = jit(THRESHOLD).with_dump(Some(Dump { stage: Stage::Ssa, show }));
    let limits = &Limits::default();
    assert_eq!(run(&program, limits, &mut jit).printed, run(&program, limits, &mut Interpreter).printed);
    let lines: Vec<String> = last.take().into_iter().map(|(line, _)| line).collect();
    assert!(!lines.is_empty(), "`go` was not compiled");
    Code(lines.chunk_by(|_, next| next.starts_with(' ')).map(<[String]>::to_vec).collect())
}

#[track_caller]
pub fn loop_of_go(source: &str) -> Code {
    code_of_go(source).loops()
}

impl Code {
    fn successors(&self, block: usize) -> impl Iterator<Item = usize> {
        let words = self.0[block].last().unwrap().split_whitespace();
        words.filter_map(|word| word.strip_prefix('b')?.parse().ok())
    }

    fn is_in_a_loop(&self, block: usize) -> bool {
        let (mut reached, mut work) = (vec![false; self.0.len()], Vec::from_iter(self.successors(block)));
        while let Some(next) = work.pop() {
            if !std::mem::replace(&mut reached[next], true) {
                work.extend(self.successors(next));
            }
        }
        reached[block]
    }

    #[track_caller]
    pub fn loops(&self) -> Code {
        let blocks = (0..self.0.len()).filter(|block| self.is_in_a_loop(*block));
        let loops = Code(blocks.map(|block| self.0[block].clone()).collect());
        assert!(!loops.0.is_empty(), "no loop in\n{}", self.text());
        loops
    }

    /// The blocks that have this instruction.
    pub fn beside(&self, name: &str) -> Code {
        Code(self.0.iter().filter(|block| Code(vec![block.to_vec()]).count(name) > 0).cloned().collect())
    }

    fn text(&self) -> String {
        self.0.concat().join("\n")
    }

    /// The instruction's name must be a whole word.
    fn count(&self, name: &str) -> usize {
        let is_named = |line: &&String| {
            line.split_once(" = ").map_or(line.as_str(), |(_, op)| op).split_whitespace().next() == Some(name)
        };
        self.0.iter().flatten().filter(is_named).count()
    }

    #[track_caller]
    pub fn has(&self, count: usize, name: &str) -> &Code {
        assert_eq!(self.count(name), count, "`{name}` in\n{}", self.text());
        self
    }

    #[track_caller]
    pub fn has_some(&self, name: &str) -> &Code {
        assert!(self.count(name) > 0, "no `{name}` in\n{}", self.text());
        self
    }

    #[track_caller]
    pub fn lacks(&self, names: &[&str]) -> &Code {
        for name in names {
            self.has(0, name);
        }
        self
    }

    /// No value is held boxed.
    #[track_caller]
    pub fn is_unboxed(&self) -> &Code {
        assert!(!self.text().contains(": word"), "a word in\n{}", self.text());
        self
    }
}

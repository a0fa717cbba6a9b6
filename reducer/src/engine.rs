//! The step-back engine.

use crate::rules::{Action, Rule};
use crate::{Language, Rewrite, Rules, Term, TermOf};
use std::fmt;
use std::ops::Range;

/// The reduction of one program.
pub struct Reducer<'r, L: Language> {
    rules: &'r Rules<L>,
    language: L,
    /// Irreducible without its last term, so only its end is ever examined.
    string: Vec<TermOf<L>>,
    /// Terms that rules have put in front of the unread input, nearest last.
    ahead: Vec<TermOf<L>>,
    reductions: u64,
    probes: u64,
}

/// The reduction that comes next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Redex {
    /// The name of its rule.
    pub rule: &'static str,
    /// Its one or two terms, as indexes into [`Reducer::terms`].
    pub terms: Range<usize>,
}

/// Why a program gave no value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error<K, V, E> {
    /// Reading a term or running an action failed.
    Failed(E),
    /// No rule applies to these terms, and they are not exactly one.
    IllWritten(Vec<Term<K, V>>),
}

type ErrorOf<L> = Error<<L as Language>::Kind, <L as Language>::Value, <L as Language>::Error>;

impl<'r, L: Language> Reducer<'r, L> {
    /// Starts on the program that `language` reads.
    pub fn new(rules: &'r Rules<L>, language: L) -> Self {
        Reducer { rules, language, string: Vec::new(), ahead: Vec::new(), reductions: 0, probes: 0 }
    }

    /// Reads as far as the next reduction and describes it, without making it. Use it before each
    /// [`step`](Self::step) to trace a run. `None` means that the whole program is read and irreducible.
    pub fn peek(&mut self) -> Result<Option<Redex>, L::Error> {
        Ok(self.find()?.map(|rule| {
            let width = if matches!(rule.action, Action::Single(_) | Action::Lower(_)) { 1 } else { 2 };
            Redex { rule: rule.name, terms: self.string.len() - width..self.string.len() }
        }))
    }

    /// Makes one reduction and gives its rule's name, or `None` if there is none to make.
    /// If the action fails, the terms that it was given are gone from the string.
    #[inline(always)]
    pub fn step(&mut self) -> Result<Option<&'static str>, L::Error> {
        let Some(rule) = self.find()? else { return Ok(None) };
        self.fire(rule)?;
        Ok(Some(rule.name))
    }

    /// Reduces to the end, and gives the one term that a well-written program leaves.
    pub fn finish(&mut self) -> Result<TermOf<L>, ErrorOf<L>> {
        while self.step().map_err(Error::Failed)?.is_some() {}
        match <[_; 1]>::try_from(std::mem::take(&mut self.string)) {
            Ok([term]) => Ok(term),
            Err(terms) => Err(Error::IllWritten(terms)),
        }
    }

    /// The string from the left, as far as it has been read.
    pub fn terms(&self) -> impl DoubleEndedIterator<Item = &TermOf<L>> {
        self.string.iter().chain(self.ahead.iter().rev())
    }

    /// How many terms [`terms`](Self::terms) gives.
    pub fn term_count(&self) -> usize {
        self.string.len() + self.ahead.len()
    }

    /// The language, with its state.
    pub fn language(&self) -> &L {
        &self.language
    }

    /// The language and every value in the string, to change between steps, as a moving collector must.
    pub fn parts_mut(&mut self) -> (&mut L, impl Iterator<Item = &mut L::Value>) {
        let terms = self.string.iter_mut().chain(self.ahead.iter_mut().rev());
        (&mut self.language, terms.map(|term| &mut term.value))
    }

    /// Ends the run and gives the language back.
    pub fn into_language(self) -> L {
        self.language
    }

    /// Keeps only the first `count` terms, so that a language can go on after an action has failed.
    pub fn truncate(&mut self, count: usize) {
        self.string.extend(self.ahead.drain(..).rev());
        self.string.truncate(count);
    }

    /// The reductions made so far.
    pub fn reductions(&self) -> u64 {
        self.reductions
    }

    /// How often a place in the string has been tested for a redex: the engine's whole work.
    pub fn probes(&self) -> u64 {
        self.probes
    }

    #[inline(always)]
    fn find(&mut self) -> Result<Option<&'r Rule<L>>, L::Error> {
        loop {
            self.probes += 1;
            if let Some(rule) = self.rules.matching(&self.string) {
                return Ok(Some(rule));
            }
            if let Some(term) = self.ahead.pop() {
                self.string.push(term);
            } else if let Some(term) = self.language.read(&self.string)? {
                self.string.push(term);
            } else {
                return Ok(self.rules.at_end(&self.string));
            }
        }
    }

    #[inline(always)]
    fn fire(&mut self, rule: &Rule<L>) -> Result<(), L::Error> {
        self.reductions += 1;
        let right = self.pop();
        match rule.action {
            Action::Pair(kind, priority, action) => {
                let left = self.pop();
                let priority = priority(left.priority, right.priority);
                let value = action(&mut self.language, left.value, right.value)?;
                self.string.push(Term { kind, priority, value });
            }
            Action::Absorb(action) => {
                let left = self.pop();
                let value = action(&mut self.language, left.value, right.value)?;
                self.string.push(Term { value, ..right });
            }
            Action::Rewrite(action) => {
                let left = self.pop();
                let result = action(&mut self.language, left, right)?;
                self.put(result);
            }
            Action::Single(action) => {
                let result = action(&mut self.language, right)?;
                self.put(result);
            }
            Action::Lower(priority) => self.string.push(Term { priority, ..right }),
        }
        Ok(())
    }

    #[inline(always)]
    fn pop(&mut self) -> TermOf<L> {
        self.string.pop().expect("a rule matches only terms that are there")
    }

    #[inline(always)]
    fn put(&mut self, result: Rewrite<L::Kind, L::Value>) {
        match result {
            Rewrite::Empty => {}
            Rewrite::One(term) => self.string.push(term),
            Rewrite::Two(first, second) => {
                self.string.push(first);
                self.ahead.push(second);
            }
        }
    }
}

impl<K, V: fmt::Display, E: fmt::Display> fmt::Display for Error<K, V, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Failed(error) => error.fmt(f),
            Error::IllWritten(terms) if terms.is_empty() => f.write_str("ill-written: no term is left"),
            Error::IllWritten(terms) => {
                f.write_str("ill-written: no rule reduces")?;
                terms.iter().try_for_each(|term| write!(f, " {term}"))
            }
        }
    }
}

impl<K: fmt::Debug, V: fmt::Debug + fmt::Display, E: std::error::Error> std::error::Error for Error<K, V, E> {}

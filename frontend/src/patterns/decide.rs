//! Builds the decision tree of a match.
//!
//! A *row* is a pattern with the tests that it still has to pass, and a *matrix* the rows that may still match. Both are
//! lists that share their tails, so a matrix that comes up twice is known by its number and gets one node.
//!
//! A tree can be exponential in its patterns. Past a budget, the match backtracks instead: it tests one run of rows at a
//! time and falls back on the next, as in Augustsson's *Compiling pattern matching*, which is linear.

use super::tree::{FAIL, Interner, Node, NodeId, Place, SUBJECT, Test, Tree};
use super::{Arm, Literal, MAX_DEPTH, Pattern, Step};
use crate::ir::{Constructors, TypeName};
use rustc_hash::{FxHashMap, FxHashSet};
use std::hash::{Hash, Hasher};

/// Why there is no tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Refusal {
    TooLarge,
    TooDeep,
}

type Built = Result<NodeId, Refusal>;

/// What a tree is for.
#[derive(Clone, Copy)]
pub(super) enum Purpose<'p> {
    /// It may look at a list's element by either end, since it binds nothing.
    Warnings,
    Strict,
    /// A test evaluates its place, and can fail. Only a tag that is not in the table can have the wrong fields.
    Lazy(&'p Constructors),
}

/// A place, and the pattern that it must match.
#[derive(Clone, Copy)]
struct Pending<'p>(Place, &'p Pattern);

impl PartialEq for Pending<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 && std::ptr::eq(self.1, other.1)
    }
}

impl Eq for Pending<'_> {}

impl Hash for Pending<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.0, std::ptr::from_ref(self.1)).hash(hasher);
    }
}

/// The number of a list in [`Lists`].
type List = u32;
const EMPTY: List = 0;

struct Lists<T>(Interner<Option<(T, List)>>);

impl<T: Copy + Eq + Hash> Lists<T> {
    fn split(&self, list: List) -> Option<(T, List)> {
        *self.0.get(list)
    }

    fn join(&mut self, front: &[T], rest: List) -> List {
        front.iter().rev().fold(rest, |rest, item| self.0.add(Some((*item, rest))))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Row {
    /// The arm and its pattern. A row that cannot match has none, and stays for what it would evaluate first.
    clause: Option<(usize, usize)>,
    tests: List,
}

/// A row that tests the place in hand, cut at that test.
struct Cut<'p> {
    before: Vec<Pending<'p>>,
    pattern: &'p Pattern,
    after: List,
}

/// The kinds of pattern that one switch tells apart.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Family {
    Constructor,
    Literal,
    Sequence(TypeName),
}

impl Family {
    fn of(pattern: &Pattern) -> Family {
        match pattern {
            Pattern::Sequence(sequence) => Family::Sequence(sequence.kind),
            Pattern::Literal(_) => Family::Literal,
            _ => Family::Constructor,
        }
    }

    /// Whether a value that passes a test of this family may match a pattern of another.
    fn overlaps(self, other: &Pattern) -> bool {
        match (self, other) {
            (Family::Literal, Pattern::Sequence(sequence)) => sequence.kind == TypeName::Str,
            (Family::Sequence(kind), Pattern::Literal(Literal::Text(_))) => kind == TypeName::Str,
            _ => false,
        }
    }
}

pub(super) struct Builder<'p> {
    pub tree: Tree,
    arms: &'p [Arm],
    purpose: Purpose<'p>,
    tests: Lists<Pending<'p>>,
    rows: Lists<Row>,
    /// For each arm, the matrix of it and all after it.
    matrices: Vec<List>,
    known: FxHashMap<(List, NodeId), NodeId>,
    /// The work that it may still do. Without one it backtracks.
    budget: Option<usize>,
    /// While it backtracks, where the guard in hand goes on.
    retry: NodeId,
    depth: usize,
}

impl<'p> Builder<'p> {
    /// With `parts`, the subject is known to be a product of so many.
    pub fn new(
        arms: &'p [Arm],
        purpose: Purpose<'p>,
        parts: Option<usize>,
        budget: Option<usize>,
    ) -> Builder<'p> {
        let mut builder = Builder {
            tree: Tree { nodes: Interner::new(Node::Fail), places: Interner::new(None), root: FAIL },
            arms,
            purpose,
            tests: Lists(Interner::new(None)),
            rows: Lists(Interner::new(None)),
            matrices: vec![EMPTY; arms.len() + 1],
            known: FxHashMap::default(),
            budget,
            retry: FAIL,
            depth: 0,
        };
        for (arm, Arm { patterns, has_guard }) in arms.iter().enumerate().rev() {
            let row = |(index, pattern)| {
                Some(Row { clause: Some((arm, index)), tests: builder.start(pattern, parts)? })
            };
            let rows: Vec<Row> = patterns.iter().enumerate().filter_map(row).collect();
            let rest = if *has_guard && budget.is_none() { EMPTY } else { builder.matrices[arm + 1] };
            builder.matrices[arm] = builder.rows.join(&rows, rest);
        }
        builder
    }

    fn start(&mut self, pattern: &'p Pattern, parts: Option<usize>) -> Option<List> {
        let tests = match (pattern, parts) {
            _ if !pattern.tests() => Vec::new(),
            (_, None) => vec![Pending(SUBJECT, pattern)],
            (Pattern::Constructor(0, fields), Some(size)) if fields.len() == size => {
                self.parts(SUBJECT, pattern, None)
            }
            _ => return None,
        };
        Some(self.tests.join(&tests, EMPTY))
    }

    /// The node that tries the arms from this one on.
    pub fn arms_from(&mut self, first: usize) -> Built {
        if self.budget.is_some() {
            return self.build(self.matrices[first], FAIL);
        }
        // A guard ends a run of arms, since the other patterns of its arm must not be tried after it.
        self.retry = FAIL;
        for arm in (first..self.arms.len()).rev().filter(|arm| *arm == first || self.arms[arm - 1].has_guard)
        {
            self.retry = self.build(self.matrices[arm], self.retry)?;
        }
        Ok(self.retry)
    }

    fn spend(&mut self, work: usize) -> Result<(), Refusal> {
        self.budget = self.budget.map(|left| left.checked_sub(work).ok_or(Refusal::TooLarge)).transpose()?;
        Ok(())
    }

    /// `fail` is where to go on if no row matches.
    fn build(&mut self, matrix: List, fail: NodeId) -> Built {
        let Some((row, rest)) = self.rows.split(matrix) else { return Ok(fail) };
        if let Some(known) = self.known.get(&(matrix, fail)) {
            return Ok(*known);
        } else if self.depth == MAX_DEPTH {
            return Err(Refusal::TooDeep);
        }
        self.depth += 1;
        let node = match (self.tests.split(row.tests), row.clause) {
            (Some((Pending(place, pattern), _)), _) => {
                self.switch(matrix, place, Family::of(pattern), fail)?
            }
            (None, Some((arm, pattern))) => {
                let retry =
                    self.arms[arm].has_guard.then(|| self.after_guard(arm, rest, fail)).transpose()?;
                self.tree.nodes.add(Node::Matched { arm, pattern, retry })
            }
            (None, None) => self.build(rest, fail)?,
        };
        self.depth -= 1;
        self.known.insert((matrix, fail), node);
        Ok(node)
    }

    fn after_guard(&mut self, arm: usize, mut rest: List, fail: NodeId) -> Built {
        if self.budget.is_none() {
            return Ok(self.retry);
        }
        while let Some((Row { clause: Some((other, _)), .. }, later)) = self.rows.split(rest)
            && other == arm
        {
            self.spend(1)?;
            rest = later;
        }
        self.build(rest, fail)
    }

    /// Whether it matches whatever comes, so that no later row matters.
    fn is_final(&self, row: Row) -> bool {
        row.tests == EMPTY && row.clause.is_some_and(|(arm, _)| !self.arms[arm].has_guard)
    }

    /// The tests of a pattern's parts, for a sequence of which the `length` may be known.
    fn parts(&mut self, place: Place, pattern: &'p Pattern, length: Option<u32>) -> Vec<Pending<'p>> {
        let pending = |(step, part): (Step, &'p Pattern)| {
            let step = match (step, length) {
                (Step::Back(index), Some(length)) => Step::Front(length - 1 - index),
                _ => step,
            };
            Pending(self.tree.places.add(Some((place, step))), part)
        };
        pattern.parts().filter(|(_, part)| part.tests()).map(pending).collect()
    }

    fn cut(&mut self, row: Row, place: Place) -> Result<Option<Cut<'p>>, Refusal> {
        let (mut before, mut rest) = (Vec::new(), row.tests);
        while let Some((test @ Pending(own, pattern), after)) = self.tests.split(rest) {
            self.spend(1)?;
            if own == place {
                return Ok(Some(Cut { before, pattern, after }));
            } else if self.budget.is_none() {
                break;
            }
            before.push(test);
            rest = after;
        }
        Ok(None)
    }

    /// Tests a place once for all the rows that it can.
    fn switch(&mut self, mut matrix: List, place: Place, family: Family, mut fail: NodeId) -> Built {
        let (mut rows, mut cases) = (Vec::new(), Cases::default());
        // Whether every row so far would make this test next.
        let mut is_certain = true;
        while let Some((row, rest)) = self.rows.split(matrix) {
            self.spend(1)?;
            let cut = self.cut(row, place)?;
            is_certain &= cut.as_ref().is_some_and(|cut| cut.before.is_empty());
            let is_case = cut.as_ref().is_some_and(|cut| {
                Family::of(cut.pattern) == family && cases.admit(cut.pattern, is_certain, self.purpose)
            });
            is_certain &= is_case;
            if self.budget.is_none() && !is_certain {
                fail = self.build(matrix, fail)?;
                break;
            }
            rows.push((row, cut));
            matrix = if self.is_final(row) { EMPTY } else { rest };
        }
        let tests = cases.finish(self.purpose);
        self.spend(tests.len())?;
        let mut branches = Branches::new(tests.len() + 1);
        for (row, cut) in rows {
            self.distribute(row, cut, (place, family, &tests, &cases), &mut branches)?;
        }
        let mut nodes = Vec::with_capacity(branches.rows.len());
        for rows in branches.rows {
            let matrix = self.rows.join(&rows, EMPTY);
            nodes.push(self.build(matrix, fail)?);
        }
        let otherwise = nodes.pop().expect("the last branch is the default");
        Ok(self.tree.nodes.add(Node::Switch {
            place,
            cases: tests.into_iter().zip(nodes).collect(),
            otherwise,
        }))
    }

    /// Adds what is left of a row to each branch of a switch.
    fn distribute(
        &mut self,
        row: Row,
        cut: Option<Cut<'p>>,
        (place, family, tests, cases): (Place, Family, &[Test], &Cases),
        branches: &mut Branches,
    ) -> Result<(), Refusal> {
        let is_lazy = matches!(self.purpose, Purpose::Lazy(_));
        // In Core, a test that does not fit the value fails with an error, so it must still be made.
        let is_decided = |cut: &Cut| match Family::of(cut.pattern) == family {
            true => !is_lazy || !cases.clashes(cut.pattern),
            false => !is_lazy && !family.overlaps(cut.pattern),
        };
        let Some(Cut { before, pattern, after }) = cut.filter(is_decided) else {
            self.spend(branches.open.len())?;
            branches.add_outside(0..0, row, self.is_final(row));
            return Ok(());
        };
        let passed =
            Some(cases.passed_by(pattern, tests)).filter(|_| Family::of(pattern) == family).flatten();
        let passed = passed.unwrap_or_else(|| {
            branches.add(tests.len(), row, false);
            tests.len()..tests.len() + 1
        });
        for index in passed.clone().filter(|index| *index < tests.len()) {
            let length = match (&tests[index], tests.get(index + 1), self.purpose) {
                (Test::Length(_, from), Some(Test::Length(_, next)), Purpose::Warnings) => {
                    Some(*from).filter(|from| from + 1 == *next)
                }
                _ => None,
            };
            let front = [&before[..], &self.parts(place, pattern, length)].concat();
            self.spend(1 + front.len())?;
            let row = Row { tests: self.tests.join(&front, after), ..row };
            branches.add(index, row, self.is_final(row));
        }
        if is_lazy && !before.is_empty() {
            self.spend(branches.open.len() + before.len())?;
            branches.add_outside(passed, Row { clause: None, tests: self.tests.join(&before, EMPTY) }, false);
        }
        Ok(())
    }
}

/// The rows of each case of a switch, and last those of its default.
struct Branches {
    rows: Vec<Vec<Row>>,
    /// A branch is closed by a row that always matches.
    is_closed: Vec<bool>,
    open: Vec<usize>,
}

impl Branches {
    fn new(count: usize) -> Branches {
        Branches { rows: vec![Vec::new(); count], is_closed: vec![false; count], open: (0..count).collect() }
    }

    fn add(&mut self, index: usize, row: Row, closes: bool) {
        if !self.is_closed[index] {
            self.rows[index].push(row);
            self.is_closed[index] = closes;
        }
    }

    fn add_outside(&mut self, skipped: std::ops::Range<usize>, row: Row, closes: bool) {
        let mut open = std::mem::take(&mut self.open);
        open.retain(|index| !self.is_closed[*index]);
        open.iter().filter(|index| !skipped.contains(index)).for_each(|index| self.add(*index, row, closes));
        self.open = open;
    }
}

/// The cases of a switch, while they are collected.
#[derive(Default)]
struct Cases {
    tests: Vec<Test>,
    indexes: FxHashMap<Test, usize>,
    tags: FxHashSet<u32>,
    /// Whether a sequence is looked at from its back.
    has_back: bool,
}

fn test_of(pattern: &Pattern) -> Test {
    match pattern {
        Pattern::Constructor(tag, fields) => Test::Constructor(*tag, fields.len() as u32),
        Pattern::Literal(literal) => Test::Literal(literal.clone()),
        Pattern::Sequence(sequence) => Test::Length(sequence.kind, sequence.length),
        Pattern::Any | Pattern::Variable(_) => unreachable!("a row holds only patterns that test"),
    }
}

impl Cases {
    fn add(&mut self, test: Test) {
        self.indexes.entry(test).or_insert_with_key(|test| {
            self.tests.push(test.clone());
            self.tests.len() - 1
        });
    }

    /// Gives the pattern a case, unless that could raise an error which the match would not.
    fn admit(&mut self, pattern: &Pattern, is_certain: bool, purpose: Purpose) -> bool {
        match (pattern, purpose) {
            (Pattern::Constructor(tag, _), Purpose::Lazy(declared)) => {
                if self.clashes(pattern) || !is_certain && declared.get(*tag).is_none() {
                    return false;
                }
                self.tags.insert(*tag);
            }
            (Pattern::Sequence(sequence), _) => {
                self.add(Test::Length(sequence.kind, 0));
                self.add(Test::Length(sequence.kind, sequence.length + u32::from(!sequence.may_be_longer)));
                self.has_back |=
                    pattern.parts().any(|(step, part)| matches!(step, Step::Back(_)) && part.tests());
            }
            _ => {}
        }
        self.add(test_of(pattern));
        true
    }

    /// Whether a case has its tag, and another number of fields.
    fn clashes(&self, pattern: &Pattern) -> bool {
        matches!(pattern, Pattern::Constructor(tag, _) if self.tags.contains(tag))
            && !self.indexes.contains_key(&test_of(pattern))
    }

    fn finish(&mut self, purpose: Purpose) -> Vec<Test> {
        let length = |test: &Test| if let Test::Length(_, length) = test { *length } else { 0 };
        let mut tests = std::mem::take(&mut self.tests);
        tests.sort_by_key(length);
        match (tests.last(), purpose) {
            // In a shorter list, the elements that are counted from the two ends may be the same.
            (Some(&Test::Length(kind, most)), Purpose::Warnings) if self.has_back => {
                (0..=2 * most).map(|length| Test::Length(kind, length)).collect()
            }
            _ => tests,
        }
    }

    /// The cases in which a pattern's own test passes, if it has any.
    fn passed_by(&self, pattern: &Pattern, tests: &[Test]) -> Option<std::ops::Range<usize>> {
        let Pattern::Sequence(sequence) = pattern else {
            return self.indexes.get(&test_of(pattern)).map(|index| *index..index + 1);
        };
        let first =
            tests.partition_point(|test| matches!(test, Test::Length(_, from) if *from < sequence.length));
        Some(first..if sequence.may_be_longer { tests.len() } else { first + 1 })
    }
}

//! Makes trees of a block's steps again, in the same order, since a local keeps its slot to the end of its block.
//! A step that only names an operand becomes that operand. Steps whose results are needed no further move into a
//! block inside the last statement that uses them.

use super::anf::{Atom, Var};
use super::tree::take;
use llc_frontend::ir::{Expr, Op, Stmt};

/// Keeps a long chain of steps from becoming one deep tree.
const MAX_HEIGHT: u32 = 32;
/// The most statements that move into one block.
const MAX_ENCLOSED: usize = 64;
/// In a frame with this many slots, blocks are made where they cost nothing.
const SOME_SLOTS: usize = 8;
/// With this many, they are worth a move of their value.
const MANY_SLOTS: usize = 32;

pub struct Tree {
    pub expr: Expr,
    pub height: u32,
    /// Paths meet in it.
    pub branches: bool,
}

struct Statement {
    statement: Stmt,
    height: u32,
    branches: bool,
    /// Nothing after this statement uses what those from this index up to it bind.
    dead_from: usize,
}

/// A block's statements so far.
pub struct Statements {
    list: Vec<Statement>,
    /// The slots that are in use when the block starts.
    below: usize,
}

impl Statement {
    fn bound(&self) -> Option<Var> {
        if let Stmt::Let(var, _) = self.statement { Some(var) } else { None }
    }

    fn value(&mut self) -> Option<&mut Expr> {
        match &mut self.statement {
            Stmt::Let(_, value) | Stmt::Assign(_, value) | Stmt::Do(value) => Some(value),
            Stmt::LetRec(..) => None,
        }
    }

    fn can_move(&self) -> bool {
        self.height < MAX_HEIGHT
    }

    /// Whether the VM can compute its value straight into any slot.
    fn ends_in_place(&self) -> bool {
        use Op::*;
        matches!(&self.statement, Stmt::Let(_, Expr::Op(op, ..)) if !matches!(op, Call(_) | Apply | Eval | Need | Bound(_)))
    }

    /// Makes these statements the start of its value.
    fn enclose(&mut self, inner: Vec<Statement>) {
        self.height = inner.iter().map(|it| it.height + 1).fold(self.height, u32::max);
        self.branches |= inner.iter().any(|it| it.branches);
        if let Some(value) = self.value() {
            *value = Expr::block(inner.into_iter().map(|it| it.statement).collect(), take(value));
        }
    }
}

impl Statements {
    pub fn new(below: usize) -> Statements {
        Statements { list: Vec::new(), below }
    }

    /// An upper bound for those that are in use after them.
    pub fn slots(&self) -> usize {
        self.below + self.list.len()
    }

    /// It stays where it is.
    pub fn push_letrec(&mut self, statement: Stmt) {
        self.list.push(Statement {
            statement,
            height: MAX_HEIGHT,
            branches: false,
            dead_from: self.list.len(),
        });
    }

    /// The block that ends in `value`.
    pub fn finish(self, value: Tree) -> Tree {
        let list = if self.slots() > SOME_SLOTS { self.compact() } else { self.list };
        Tree {
            height: list.iter().map(|it| it.height).fold(value.height, u32::max),
            branches: value.branches,
            expr: Expr::block(list.into_iter().map(|it| it.statement).collect(), value.expr),
        }
    }

    fn compact(self) -> Vec<Statement> {
        let (mut list, mut indexes): (Vec<Statement>, Vec<usize>) = Default::default();
        let mut slots = self.below;
        for (index, mut next) in self.list.into_iter().enumerate() {
            if slots >= if next.ends_in_place() { SOME_SLOTS } else { MANY_SLOTS } {
                let is_dead = |at: &usize| indexes[*at] >= next.dead_from && list[*at].can_move();
                let dead = (0..list.len()).rev().take(MAX_ENCLOSED).take_while(is_dead);
                if let Some(first) = dead.filter(|at| list[*at].bound().is_some()).last() {
                    slots -= list[first..].iter().filter_map(Statement::bound).count();
                    indexes.truncate(first);
                    next.enclose(list.split_off(first));
                }
            }
            slots += usize::from(next.bound().is_some());
            list.push(next);
            indexes.push(index);
        }
        list
    }
}

/// The uses of a function's variables.
pub struct Nester {
    uses: Vec<u32>,
    /// Those that are still to come.
    left: Vec<u32>,
}

impl Nester {
    pub fn new(uses: Vec<u32>) -> Nester {
        Nester { left: uses.clone(), uses }
    }

    pub fn is_used(&self, var: Var) -> bool {
        self.uses[var as usize] > 0
    }

    pub fn note_use(&mut self, var: Var) {
        self.left[var as usize] -= 1;
    }

    pub fn push(&self, done: &mut Statements, value: Tree, statement: impl FnOnce(Expr) -> Stmt) {
        let is_dead =
            |it: &&Statement| it.can_move() && it.bound().is_none_or(|var| self.left[var as usize] == 0);
        let mut dead_from = done.list.len();
        while let Some(last) = done.list[..dead_from].last().filter(is_dead) {
            dead_from = last.dead_from;
        }
        let Tree { expr, height, branches } = value;
        done.list.push(Statement { statement: statement(expr), height, branches, dead_from });
    }

    /// Takes the statements that only name one of these operands out of `done`, the last first.
    fn definitions(&self, atoms: &[Atom], done: &mut Statements) -> Vec<(usize, Statement)> {
        let mut taken: Vec<(usize, Statement)> = Vec::new();
        for (index, atom) in atoms.iter().enumerate().rev() {
            let Some(var) = atom.var().filter(|var| self.uses[*var as usize] == 1) else { continue };
            // What stands between this operand and the next must become a part of that one.
            let end = taken.last().map_or(done.list.len(), |(_, next)| next.dead_from);
            if let Some(moving) = end.checked_sub(1).map(|own| &done.list[own..])
                && moving[0].bound() == Some(var)
                && moving.len() <= MAX_ENCLOSED
                && moving.iter().all(Statement::can_move)
            {
                if let Some((_, next)) = taken.last_mut().filter(|_| moving.len() > 1) {
                    next.enclose(done.list.split_off(end));
                }
                taken.extend(done.list.pop().map(|own| (index, own)));
            }
        }
        // Where paths meet, the VM would have to copy the operands that come before it.
        while let Some((_, first)) = taken.pop_if(|(index, first)| *index > 0 && first.branches) {
            done.list.push(Statement { dead_from: first.dead_from.min(done.list.len()), ..first });
        }
        taken
    }

    /// What `make` gives for these operands.
    pub fn node(
        &mut self,
        atoms: &[Atom],
        done: &mut Statements,
        plain: impl Fn(Atom) -> Expr,
        make: impl FnOnce(Vec<Expr>) -> Expr,
    ) -> Tree {
        let mut operands: Vec<Expr> = atoms.iter().copied().map(plain).collect();
        let (mut height, mut branches) = (0, false);
        for (index, mut definition) in self.definitions(atoms, done) {
            (height, branches) = (height.max(definition.height), branches | definition.branches);
            operands[index] = definition.value().map(take).expect("it is a `let`");
        }
        atoms.iter().filter_map(|atom| atom.var()).for_each(|var| self.note_use(var));
        Tree { expr: make(operands), height: height + 1, branches }
    }
}

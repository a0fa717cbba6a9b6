//! Where a name's value is at one point: the places that may hold it, nearest first, and what closures capture.

use super::Lowerer;
use super::scope::{Mirror, Place, State, VarId};
use crate::ir::{self, Const, GlobalKind, Op, Stmt};
use crate::llang::data;
use crate::llang::predefined::{self, ARGS, ARGV};
use crate::llang::syntax::Symbol;
use crate::{Code, Diagnostic, Span};

/// Flat closures copy a name into every function between its binding and its use, which is quadratic in
/// the nesting. This bounds that work, far above any real program's.
pub const BUDGET: usize = 4_000_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    /// A variable of this function, or a value that was captured.
    Now { place: Place, mutable: bool, sure: bool },
    /// A binding that an enclosing scope had not made when the function was made.
    Later(Mirror),
}

/// The first source that is bound gives the value.
#[derive(Clone, Default)]
pub struct Meaning {
    sources: Vec<Source>,
}

impl Meaning {
    fn is_sure(&self) -> bool {
        matches!(self.sources.last(), Some(Source::Now { sure: true, .. }))
    }
}

impl Lowerer<'_> {
    pub fn read(&self, place: Place, at: Span) -> ir::Expr {
        match place {
            Place::Const(constant) => ir::Expr::Const(constant),
            Place::Nullary(tag) => self.op(Op::Pack(tag), [], at),
            Place::Function(f) | Place::Own(f) => self.op(Op::Closure(f), [], at),
            Place::Local(local) => ir::Expr::Local(local),
            Place::Global(global) => ir::Expr::Global(global),
            Place::Cell(cell) => self.op(Op::GetCell, [ir::Expr::Local(cell)], at),
        }
    }

    /// A use of a name.
    pub fn name(&mut self, symbol: Symbol, at: Span) -> ir::Expr {
        if let Some(&var) = self.declared.get(symbol as usize).and_then(|vars| vars.last())
            && self.vars[var].level == self.level()
            && let State { place: Some(place), sure: true, .. } = self.vars[var].state
        {
            return self.read(place, at);
        }
        let meaning = self.meaning_here(symbol, at);
        if meaning.is_sure() {
            return self.first_bound(&meaning.sources, None, at);
        }
        if let Some(place) = self.predefined(symbol, at) {
            return self.first_bound(&meaning.sources, Some(self.read(place, at)), at);
        }
        let (last, nearer) = match meaning.sources.split_last() {
            Some((&last, nearer)) => (self.checked(symbol, last, at), nearer),
            None => (self.bound(symbol, ir::Expr::Const(Const::Unbound), at), &[][..]),
        };
        self.first_bound(nearer, Some(last), at)
    }

    /// What the program itself binds the name to, or unbound, unless it surely binds it to nothing.
    pub fn variable(&mut self, symbol: Symbol, at: Span) -> Option<ir::Expr> {
        let Meaning { sources } = self.meaning_here(symbol, at);
        (!sources.is_empty()).then(|| self.first_bound(&sources, None, at))
    }

    /// With what the file's imports give.
    fn meaning_here(&mut self, symbol: Symbol, at: Span) -> Meaning {
        let mut meaning = self.meaning(self.level(), symbol, at);
        if !meaning.is_sure() && (self.in_session || !self.exports.is_empty()) {
            meaning.sources.extend(self.imported(symbol));
        }
        meaning
    }

    /// Its index in [`ir::Program::names`].
    pub fn name_number(&mut self, symbol: Symbol) -> u32 {
        let text = self.text(symbol);
        *self.name_numbers.entry(symbol).or_insert_with(|| {
            self.names.push(text.to_owned());
            self.names.len() as u32 - 1
        })
    }

    fn bound(&mut self, symbol: Symbol, value: ir::Expr, at: Span) -> ir::Expr {
        let number = self.name_number(symbol);
        self.op(Op::Bound(number), [value], at)
    }

    /// The source's value, or a failure if it has none.
    fn checked(&mut self, symbol: Symbol, source: Source, at: Span) -> ir::Expr {
        let value = self.bound(symbol, self.read(source.place(), at), at);
        match source {
            Source::Later(Mirror { function: Some(f), .. }) => {
                ir::Expr::block(vec![Stmt::Do(value)], self.read(Place::Function(f), at))
            }
            _ => value,
        }
    }

    /// Tries the sources in turn. With no `otherwise`, the last one is taken as it is, even unbound.
    fn first_bound(&self, sources: &[Source], otherwise: Option<ir::Expr>, at: Span) -> ir::Expr {
        let chain = sources.iter().rev().fold(otherwise, |rest, &source| {
            let held = self.read(source.place(), at);
            let Some(rest) = rest else { return Some(held) };
            let value = match source {
                Source::Later(Mirror { function: Some(f), .. }) => self.read(Place::Function(f), at),
                _ => held.clone(),
            };
            Some(ir::Expr::branch(self.op(Op::IsBound, [held], at), value, rest, self.site(at)))
        });
        chain.unwrap_or(ir::Expr::Const(Const::Unbound))
    }

    /// The variables of the function at `level` that have this name, innermost first.
    fn vars_at(&self, level: usize, symbol: Symbol) -> impl Iterator<Item = VarId> {
        let all = self.declared.get(symbol as usize).map_or(&[][..], Vec::as_slice);
        let within = &all[..all.partition_point(|&var| self.vars[var].level <= level)];
        within.iter().rev().copied().take_while(move |&var| self.vars[var].level == level)
    }

    /// What the name means at the point that the function at `level` has reached.
    fn meaning(&mut self, level: usize, symbol: Symbol, at: Span) -> Meaning {
        let mut meaning = Meaning::default();
        if self.budget == 0 {
            return meaning;
        }
        let mut work = 1;
        for var in self.vars_at(level, symbol) {
            work += 1;
            if let State { place: Some(place), mutable, sure } = self.vars[var].state {
                meaning.sources.push(Source::Now { place, mutable, sure });
                if sure {
                    break;
                }
            }
        }
        if level > 0 && !meaning.is_sure() {
            if !self.frames[level].free.contains_key(&symbol) {
                let free = self.capture(level, symbol, at);
                self.frames[level].free.insert(symbol, free);
            }
            meaning.sources.extend(&self.frames[level].free[&symbol].sources);
        }
        self.spend(work + meaning.sources.len(), at);
        meaning
    }

    fn spend(&mut self, work: usize, at: Span) {
        if (1..=work).contains(&self.budget) {
            let error =
                Diagnostic::error(Code::Limit, "names pass through too many nested functions and blocks", at);
            self.error = Some(error.with_hint("nest less deeply, and pass values as arguments"));
        }
        self.budget = self.budget.saturating_sub(work);
    }

    /// Brings a free name into the function at `level`: its value when `fun` runs, and in case it has none
    /// then, the bindings that the enclosing scopes make later.
    fn capture(&mut self, level: usize, symbol: Symbol, at: Span) -> Meaning {
        let outer = self.meaning(level - 1, symbol, at);
        if self.budget == 0 {
            return Meaning::default();
        }
        let sure = outer.is_sure();
        let mut later = Vec::new();
        if !sure {
            let pending: Vec<_> =
                self.vars_at(level - 1, symbol).filter(|&v| self.vars[v].remaining > 0).collect();
            later.extend(pending.into_iter().map(|var| self.mirror(var, at)));
            later.extend(outer.sources.iter().filter_map(|source| match source {
                Source::Later(mirror) => Some(*mirror),
                Source::Now { .. } => None,
            }));
        }
        let now = match outer.sources[..] {
            [] => None,
            // What is written only once reads the same later as now.
            [Source::Later(only)] if only.once && later.len() == 1 => None,
            [Source::Now { place, mutable: false, .. }] => Some(self.bring_in(level, symbol, place, at)),
            _ => Some(self.copy_in(level, symbol, self.first_bound(&outer.sources, None, at), at)),
        };
        let mut sources = Vec::from_iter(now.map(|place| Source::Now { place, mutable: false, sure }));
        for mut mirror in later {
            if let Place::Cell(cell) = mirror.place {
                mirror.place = Place::Cell(self.add_capture(level, ir::Expr::Local(cell)));
            }
            sources.push(Source::Later(mirror));
        }
        Meaning { sources }
    }

    /// Makes an unchanging place of the enclosing function readable in the function at `level`.
    fn bring_in(&mut self, level: usize, symbol: Symbol, place: Place, at: Span) -> Place {
        match place {
            Place::Const(_) | Place::Nullary(_) | Place::Function(_) | Place::Global(_) => place,
            Place::Local(local) if self.is_top_level(level) => {
                if let Some(&global) = self.exported.get(&local) {
                    return Place::Global(global);
                }
                let copy = self.copy_in(level, symbol, ir::Expr::Local(local), at);
                // A copy made in a branch may not have been made when the next function needs it.
                if let (Place::Global(global), 0) = (copy, self.frames[0].open_branches) {
                    self.exported.insert(local, global);
                }
                copy
            }
            _ => self.copy_in(level, symbol, self.read(place, at), at),
        }
    }

    /// Evaluates `value` when `fun` runs, and keeps it for the function at `level`.
    fn copy_in(&mut self, level: usize, symbol: Symbol, value: ir::Expr, at: Span) -> Place {
        if !self.is_top_level(level) {
            return Place::Local(self.add_capture(level, value));
        }
        let global = self.new_global(symbol, GlobalKind::Variable);
        let set = self.op(Op::SetGlobal(global), [value], at);
        self.frames[level].exports.push(Stmt::Do(set));
        Place::Global(global)
    }

    /// Whether the function at `level` is made by code that runs once, so that globals can be its captures.
    pub fn is_top_level(&self, level: usize) -> bool {
        level == 1 && !self.in_session
    }

    fn mirror(&mut self, var: VarId, at: Span) -> Mirror {
        if let Some(mirror) = self.vars[var].mirror {
            return mirror;
        }
        let (level, once) = (self.vars[var].level, self.vars[var].remaining == 1);
        let mirror = if self.is_top_level(level + 1) {
            let place = Place::Global(self.new_global(self.vars[var].symbol, GlobalKind::Variable));
            let function = (once && self.vars[var].only_functions).then(|| self.reserve_function());
            Mirror { place, once, function }
        } else {
            let cell = self.new_local(level);
            let empty = self.op(Op::NewCell, [ir::Expr::Const(Const::Unbound)], at);
            self.scopes[self.vars[var].scope].cells.push(Stmt::Let(cell, empty));
            Mirror { place: Place::Cell(cell), once, function: None }
        };
        self.vars[var].mirror = Some(mirror);
        mirror
    }

    fn predefined(&mut self, symbol: Symbol, at: Span) -> Option<Place> {
        let text = self.text(symbol);
        if let Some(number) = self.granted.iter().position(|name| name == text && !self.in_prelude) {
            return Some(Place::Function(self.host_caller(number)));
        }
        if text == predefined::DEBUG {
            return Some(Place::Function(self.debugger(at)));
        }
        if let Some(&place) = self.predefined.get(&symbol) {
            return Some(place);
        }
        let place = if let Some((_, constant)) = predefined::constants().find(|(name, _)| *name == text) {
            Place::Const(constant)
        } else if let Some((_, declared)) = data::predefined().find(|(name, _)| *name == text) {
            self.declared_place(declared)
        } else if text == ARGS {
            Place::Global(self.new_global(symbol, GlobalKind::Args))
        } else if text == ARGV {
            Place::Global(self.new_global(symbol, GlobalKind::Argv))
        } else if self.in_prelude || !predefined::is_hidden(text) {
            let source = predefined::function(text)?;
            let id = self.reserve_function();
            self.wanted.push((id, source));
            Place::Function(id)
        } else {
            return None;
        };
        self.predefined.insert(symbol, place);
        Some(place)
    }
}

impl Source {
    fn place(self) -> Place {
        match self {
            Source::Now { place, .. } | Source::Later(Mirror { place, .. }) => place,
        }
    }
}

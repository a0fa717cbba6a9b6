//! Scopes, and what is known of each variable as the pass moves through them.
//!
//! There are no loops, so code runs in the order it is written, skipping branches. That lets one pass know at
//! each point whether a variable is surely bound, and how many of its bindings are still to come.

use super::Lowerer;
use super::expr::Position;
use crate::Span;
use crate::ir::{self, Const, FuncId, GlobalId, Local, Op, Stmt};
use crate::llang::syntax::{Block, Symbol};

pub type VarId = usize;

/// Where a value can be read.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Const(Const),
    /// A constructor without fields, by its tag.
    Nullary(u32),
    /// A function with no captures.
    Function(FuncId),
    /// The function being lowered, whose captures are not all known yet.
    Own(FuncId),
    Local(Local),
    Global(GlobalId),
    /// Inside the cell that this local holds.
    Cell(Local),
}

#[derive(Clone, Copy, Default)]
pub struct State {
    /// `None` until some binding may have run.
    pub place: Option<Place>,
    /// The place is assigned to, so a closure has to copy it.
    pub mutable: bool,
    pub sure: bool,
}

/// A copy of a variable's later bindings, for the closures that were made before them.
#[derive(Clone, Copy, PartialEq)]
pub struct Mirror {
    pub place: Place,
    /// It is written at most once.
    pub once: bool,
    /// If it is written, it is with this function, which has no captures.
    pub function: Option<FuncId>,
}

/// One name in one scope.
pub struct Var {
    pub symbol: Symbol,
    pub scope: usize,
    pub level: usize,
    pub state: State,
    /// The bindings that the pass has not reached.
    pub remaining: u32,
    pub only_functions: bool,
    pub mirror: Option<Mirror>,
    shared: bool,
}

/// For a variable that can be bound any number of times.
const COUNTLESS: u32 = u32::MAX;

impl Var {
    /// Keeps the variable in a global that other inputs of a REPL also set.
    pub fn share(&mut self, global: GlobalId) {
        let place = Place::Global(global);
        self.state = State { place: Some(place), mutable: true, sure: false };
        self.mirror = Some(Mirror { place, once: false, function: None });
        self.remaining = COUNTLESS;
        self.shared = true;
    }
}

#[derive(Default)]
pub struct Scope {
    first_var: VarId,
    /// Where the last `_reg_out` in it starts.
    last_reg_out: Option<u32>,
    /// Makes the cells, before anything else runs.
    pub cells: Vec<Stmt>,
    /// The statements whose locals everything still to come in the scope can see.
    pub code: Vec<Stmt>,
    /// Earlier states, to go back to after a branch that ends the scope.
    undo: Vec<(VarId, State)>,
    /// The variables that became surely bound, in order.
    made_sure: Vec<VarId>,
}

impl<'a> Lowerer<'a> {
    pub fn scope(&mut self) -> &mut Scope {
        self.scopes.last_mut().expect("code is always in a scope")
    }

    pub fn open_empty_scope(&mut self) {
        self.scopes.push(Scope { first_var: self.vars.len(), ..Scope::default() });
    }

    /// Opens the scope of `block`, and declares every name that it binds.
    pub fn open_scope(&mut self, block: &Block) {
        self.open_empty_scope();
        let scope = self.resolver.names.scope_of(block);
        for index in 0..self.resolver.names.variables(scope).len() {
            let variable = self.resolver.names.variables(scope)[index];
            let var = self.declare(variable.symbol);
            (self.vars[var].remaining, self.vars[var].only_functions) =
                (variable.statements, variable.only_functions);
        }
        self.scope().last_reg_out = self.resolver.names.scopes[scope as usize].last_reg_out;
        if self.scope().last_reg_out.is_some() {
            let var = self.declare(self.reg_out);
            self.vars[var].remaining = COUNTLESS;
        }
    }

    /// Lowers the statements of the block whose scope is open, and closes it.
    pub fn finish_scope(&mut self, block: &Block<'a>) -> ir::Expr {
        let value = self.statements(block, Position::Last);
        block_of(self.close_scope(), value)
    }

    /// Gives its code.
    pub fn close_scope(&mut self) -> Vec<Stmt> {
        let Scope { first_var, mut cells, mut code, .. } =
            self.scopes.pop().expect("scopes open and close in pairs");
        for var in self.vars.drain(first_var..) {
            self.declared[var.symbol as usize].pop();
        }
        if cells.is_empty() {
            return code;
        }
        cells.append(&mut code);
        cells
    }

    /// The current scope's variable of this name, if it has one.
    pub fn own_var(&self, symbol: Symbol) -> Option<VarId> {
        let var = *self.declared.get(symbol as usize)?.last()?;
        (self.vars[var].scope + 1 == self.scopes.len()).then_some(var)
    }

    pub fn declare(&mut self, symbol: Symbol) -> VarId {
        if let Some(var) = self.own_var(symbol) {
            return var;
        }
        if self.declared.len() <= symbol as usize {
            self.declared.resize(self.reader.shared.symbols.count(), Vec::new());
        }
        self.declared[symbol as usize].push(self.vars.len());
        self.vars.push(Var {
            symbol,
            scope: self.scopes.len() - 1,
            level: self.level(),
            state: State::default(),
            remaining: 0,
            only_functions: true,
            mirror: None,
            shared: false,
        });
        self.vars.len() - 1
    }

    /// This scope's `_reg_out`, if anything could see what an application that ends at `at` binds it to.
    pub fn observed_reg_out(&self, at: u32) -> Option<VarId> {
        let var = self.own_var(self.reg_out)?;
        let is_mentioned_later = self.scopes[self.vars[var].scope].last_reg_out >= Some(at);
        (self.vars[var].mirror.is_some() || is_mentioned_later).then_some(var)
    }

    /// Binds a variable of the current scope. Statements go to `nested` if `position` is `Inner`.
    pub fn bind(
        &mut self,
        var: VarId,
        value: ir::Expr,
        at: Span,
        position: Position,
        nested: &mut Vec<Stmt>,
    ) {
        let Var { state: old, mirror, shared, .. } = self.vars[var];
        if self.vars[var].remaining != COUNTLESS {
            self.vars[var].remaining -= 1;
        }
        let mutable = shared || position == Position::Inner;
        let mirrored = if shared {
            value
        } else {
            let place = if mutable {
                let local = self.assignable(old, at);
                nested.push(Stmt::Assign(local, value));
                Place::Local(local)
            } else {
                self.fix(value)
            };
            self.vars[var].state.place = Some(place);
            self.read(place, at)
        };
        (self.vars[var].state.mutable, self.vars[var].state.sure) = (mutable, true);
        self.scope().undo.push((var, old));
        if !old.sure {
            self.scope().made_sure.push(var);
        }
        let write = match mirror.map(|mirror| mirror.place) {
            Some(Place::Global(global)) => self.op(Op::SetGlobal(global), [mirrored], at),
            Some(Place::Cell(cell)) => self.op(Op::SetCell, [ir::Expr::Local(cell), mirrored], at),
            _ => return,
        };
        self.emit(Stmt::Do(write), position, nested);
    }

    /// A place that holds `value` for the rest of the scope.
    fn fix(&mut self, value: ir::Expr) -> Place {
        let own = self.frames[self.level()].own;
        match value {
            ir::Expr::Const(constant) => Place::Const(constant),
            ir::Expr::Op(Op::Closure(f), captures, _) if captures.is_empty() && own != Some(f) => {
                Place::Function(f)
            }
            value => {
                let local = self.new_local(self.level());
                self.scope().code.push(Stmt::Let(local, value));
                Place::Local(local)
            }
        }
    }

    /// A local that branches can assign. It is made before the statement that they are part of.
    fn assignable(&mut self, state: State, at: Span) -> Local {
        if let State { place: Some(Place::Local(local)), mutable: true, .. } = state {
            return local;
        }
        let initial = self.read(state.place.unwrap_or(Place::Const(Const::Unbound)), at);
        let local = self.new_local(self.level());
        self.scope().code.push(Stmt::Let(local, initial));
        local
    }

    /// Lowers two branches, of which one runs.
    pub fn fork(
        &mut self,
        position: Position,
        mut lower: impl FnMut(&mut Self, bool, Position) -> ir::Expr,
    ) -> [ir::Expr; 2] {
        let level = self.level();
        self.frames[level].open_branches += 1;
        let branches = if position == Position::Last {
            [true, false].map(|first| self.last_branch(|this| lower(this, first, Position::Last)))
        } else {
            let (then, sure_in_then) = self.inner_branch(|this| lower(this, true, Position::Inner));
            let (otherwise, mut sure) = self.inner_branch(|this| lower(this, false, Position::Inner));
            sure.retain(|var| sure_in_then.binary_search(var).is_ok());
            for &var in &sure {
                self.vars[var].state.sure = true;
            }
            self.scope().made_sure.extend(sure);
            [then, otherwise]
        };
        self.frames[level].open_branches -= 1;
        branches
    }

    /// Nothing in the scope follows such a branch, so its bindings are plain ones, forgotten afterwards.
    fn last_branch(&mut self, lower: impl FnOnce(&mut Self) -> ir::Expr) -> ir::Expr {
        let outer = std::mem::take(&mut self.scope().code);
        let mark = self.scope().undo.len();
        let value = lower(self);
        for (var, state) in self.scope().undo.split_off(mark).into_iter().rev() {
            self.vars[var].state = state;
        }
        block_of(std::mem::replace(&mut self.scope().code, outer), value)
    }

    /// Also gives, sorted, the variables that are surely bound only if the branch runs.
    fn inner_branch(&mut self, lower: impl FnOnce(&mut Self) -> ir::Expr) -> (ir::Expr, Vec<VarId>) {
        let mark = self.scope().made_sure.len();
        let value = lower(self);
        let mut made_sure = self.scope().made_sure.split_off(mark);
        for &var in &made_sure {
            self.vars[var].state.sure = false;
        }
        made_sure.sort_unstable();
        (value, made_sure)
    }
}

/// A block, without a last `Let` that only names its value.
pub fn block_of(mut code: Vec<Stmt>, mut value: ir::Expr) -> ir::Expr {
    let names_value =
        |last: &mut Stmt| matches!(last, Stmt::Let(local, _) if value == ir::Expr::Local(*local));
    if let Some(Stmt::Let(_, bound)) = code.pop_if(names_value) {
        value = bound;
    }
    ir::Expr::block(code, value)
}

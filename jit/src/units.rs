//! The pieces of native code.
//!
//! Units call each other through a word that holds the callee's address, or 0. So a unit gets new code, or loses
//! it, without its callers knowing.

use crate::emit::stubs::Trampoline;
use crate::ir::Rep;
use crate::profile::Context;
use crate::shape::{Convention, Shape};
use llc_bytecode::MAX_APPLY;
use llc_vm::{Builtin, Machine};
use rustc_hash::FxHashMap;
use std::cell::Cell;

/// The most units of one function that are made for the closures that it is given.
const MAX_VERSIONS: usize = 24;

pub type UnitId = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    /// A function, with its arguments passed in this way.
    Direct(u32, Convention),
    /// Evaluates and updates a thunk of this class.
    Thunk(u32),
    /// Applies a closure of this class to so many arguments.
    Apply(u32, u32),
}

impl Key {
    pub fn convention(&self) -> Convention {
        match self {
            Key::Direct(_, convention) => convention.clone(),
            Key::Thunk(_) => Convention::generic(1),
            // The place of the application, the closure, and the arguments.
            Key::Apply(_, arguments) => Convention::generic(2 + arguments),
        }
    }

    /// The function whose work it does.
    pub fn function(&self, machine: &Machine) -> u32 {
        match *self {
            Key::Direct(function, _) => function,
            Key::Thunk(class) | Key::Apply(class, _) => machine.code.classes[class as usize].function,
        }
    }

    /// The function of the VM that takes the same arguments.
    pub fn stand_in(&self) -> u32 {
        match *self {
            Key::Direct(function, _) => function,
            Key::Thunk(_) => Builtin::Force.function(),
            Key::Apply(_, n) => Builtin::Apply { first: n, n }.function(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// Its code, if it has any, is good enough.
    Idle,
    Queued,
    Compiling,
    /// It is too large, or Cranelift refused it.
    Hopeless,
}

pub struct Unit {
    pub key: Key,
    /// The call whose profile it is compiled with.
    pub context: Context,
    code: Box<Cell<u64>>,
    pub state: State,
    pub compilations: u32,
    /// How often it was missed, or has exited, since it last got code.
    pub setbacks: u32,
    /// It has had results that its convention cannot return, so the VM does not enter it.
    pub is_too_narrow: bool,
    pub trampoline: Option<Trampoline>,
}

impl Unit {
    pub fn code(&self) -> Option<u64> {
        Some(self.code.get()).filter(|code| *code != 0)
    }

    /// Where callers find the code.
    pub fn cell(&self) -> u64 {
        self.code.as_ptr().expose_provenance() as u64
    }
}

#[derive(Default)]
pub struct Units {
    pub all: Vec<Unit>,
    by_key: FxHashMap<Key, UnitId>,
    /// Each function's direct units.
    versions: FxHashMap<u32, Vec<UnitId>>,
    /// The code of [`Key::Thunk`]s, by class, then a row for each number of arguments of [`Key::Apply`].
    entries: Box<[Cell<u64>]>,
    classes: usize,
    /// Stands in for a thunk's code.
    no_thunk_code: u64,
}

impl Units {
    /// Makes the table of entries, once there is native code.
    pub fn make_entries(&mut self, classes: usize) {
        (self.entries, self.classes) =
            (vec![Cell::new(0); classes * (1 + MAX_APPLY as usize)].into(), classes);
    }

    pub fn fill_thunk_entries(&mut self, stand_in: u64) {
        self.no_thunk_code = stand_in;
        self.entries[..self.classes].iter().for_each(|entry| entry.set(stand_in));
    }

    /// The address of the entries, and the bytes from one row to the next.
    pub fn table(&self) -> (u64, u64) {
        (self.entries.as_ptr().expose_provenance() as u64, 8 * self.classes as u64)
    }

    pub fn thunk_code(&self, class: u32) -> Option<u64> {
        self.entries.get(class as usize).map(Cell::get).filter(|code| *code != self.no_thunk_code)
    }

    pub fn unit(&mut self, key: Key, context: Context) -> UnitId {
        let id = *self.by_key.entry(key.clone()).or_insert(self.all.len());
        if id == self.all.len() {
            if let Key::Direct(function, _) = key {
                self.versions.entry(function).or_default().push(id);
            }
            self.all.push(Unit {
                key,
                context,
                code: Box::default(),
                state: State::Idle,
                compilations: 0,
                setbacks: 0,
                is_too_narrow: false,
                trampoline: None,
            });
        }
        id
    }

    /// Oldest first.
    pub fn versions(&self, function: u32) -> impl DoubleEndedIterator<Item = (UnitId, &Convention)> {
        self.versions.get(&function).into_iter().flatten().filter_map(|id| match &self.all[*id].key {
            Key::Direct(_, convention) => Some((*id, convention)),
            _ => None,
        })
    }

    /// The unit for a call that passes these classes of closures, where they are known. `convention` gives what the
    /// profile says for a context. A tail call asks for its caller's `result`.
    pub fn for_call(
        &mut self,
        function: u32,
        context: Context,
        closures: &[Option<u32>],
        result: Option<Rep>,
        convention: impl Fn(Context) -> Convention,
    ) -> UnitId {
        let with_result =
            |convention: Convention| Convention { result: result.unwrap_or(convention.result), ..convention };
        if closures.iter().any(Option::is_some) {
            let mut own = with_result(convention(context));
            for (shape, class) in
                own.parameters.iter_mut().zip(closures).filter(|(shape, _)| **shape != Shape::Never)
            {
                *shape = class.map_or(shape.clone(), Shape::Closure);
            }
            if self.versions(function).count() < MAX_VERSIONS
                || self.versions(function).any(|(_, known)| *known == own)
            {
                return self.unit(Key::Direct(function, own), context);
            }
        }
        self.unit(Key::Direct(function, with_result(convention(None))), None)
    }

    pub fn set_code(&mut self, id: UnitId, address: Option<u64>) {
        let unit = &mut self.all[id];
        unit.code.set(address.unwrap_or(0));
        match unit.key {
            Key::Direct(..) => {}
            Key::Thunk(class) => self.entries[class as usize].set(address.unwrap_or(self.no_thunk_code)),
            Key::Apply(class, n) => {
                self.entries[self.classes * n as usize + class as usize].set(address.unwrap_or(0))
            }
        }
    }
}

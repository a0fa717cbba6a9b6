//! The pieces of native code, and compiling them.
//!
//! Units call each other through a word that holds the callee's address, or 0. Dropping a unit's code is
//! clearing that word: its callers exit when they next need it, and it is compiled again with what was learnt.

use crate::backend::Backend;
use crate::native::{Context, FrameMap};
use crate::profile::Profile;
use crate::shape::Convention;
use crate::translate::{Job, Kept, Options, Translation, translate};
use cranelift::codegen::CompiledCode;
use cranelift_module::FuncId;
use llc_bytecode::MAX_APPLY;
use llc_vm::Machine;
use rustc_hash::FxHashMap;
use std::cell::Cell;

/// The most callees that are compiled along with a unit. The rest wait until they are missed.
const BATCH: usize = 16;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    /// A function, with its arguments passed in this way.
    Direct(u32, Convention),
    /// Evaluates a thunk of this class.
    Thunk(u32),
    /// Applies a closure of this class to so many arguments.
    Apply(u32, u32),
}

pub struct Unit {
    pub key: Key,
    /// For a direct unit, what the profile said when it was asked for. Callers may have known more.
    basis: Option<Convention>,
    pub code: Box<Cell<u64>>,
    pub compilations: u32,
    pub misses: u32,
    /// It is too large, or Cranelift refused it.
    pub hopeless: bool,
}

pub struct Units {
    pub all: Vec<Unit>,
    by_key: FxHashMap<Key, usize>,
    /// For each function, how many direct units it has.
    pub versions: FxHashMap<u32, u32>,
    /// The code of [`Key::Thunk`]s, by class, then a row for each number of arguments of [`Key::Apply`].
    entries: Vec<u64>,
    kept: Vec<Kept>,
    pub compiled: u64,
}

impl Units {
    pub fn new(machine: &Machine) -> Units {
        Units {
            all: Vec::new(),
            by_key: FxHashMap::default(),
            versions: FxHashMap::default(),
            entries: vec![0; machine.code.classes.len() * (1 + MAX_APPLY as usize)],
            kept: Vec::new(),
            compiled: 0,
        }
    }

    pub fn knows(&self, key: &Key) -> bool {
        self.by_key.contains_key(key)
    }

    pub fn unit(&mut self, key: Key, basis: Option<Convention>) -> usize {
        let id = *self.by_key.entry(key.clone()).or_insert(self.all.len());
        if id == self.all.len() {
            if let Key::Direct(function, _) = key {
                *self.versions.entry(function).or_default() += 1;
            }
            self.all.push(Unit {
                key,
                basis: None,
                code: Box::default(),
                compilations: 0,
                misses: 0,
                hopeless: false,
            });
        }
        self.all[id].basis = basis;
        id
    }

    /// The unit for a function's usual convention.
    pub fn usual(&mut self, function: u32, machine: &Machine, profile: &Profile) -> usize {
        let convention = profile.convention(machine, function);
        self.unit(Key::Direct(function, convention.clone()), Some(convention))
    }

    /// The unit's function, if its usual convention has widened since the unit was asked for.
    pub fn outdated(&self, id: usize, machine: &Machine, profile: &Profile) -> Option<u32> {
        let Unit { key: Key::Direct(function, _), basis: Some(basis), .. } = &self.all[id] else {
            return None;
        };
        (*basis != profile.convention(machine, *function)).then_some(*function)
    }

    fn row_start(&self, arguments: u32) -> usize {
        self.entries.len() / (1 + MAX_APPLY as usize) * arguments as usize
    }

    /// The address of the entries for this many arguments; 0 gives those of thunks.
    pub fn row(&self, arguments: u32) -> u64 {
        self.entries[self.row_start(arguments)..].as_ptr() as u64
    }

    pub fn set_code(&mut self, id: usize, address: u64) {
        let unit = &mut self.all[id];
        unit.code.set(address);
        unit.misses = 0;
        let (class, arguments) = match unit.key {
            Key::Direct(..) => return,
            Key::Thunk(class) => (class, 0),
            Key::Apply(class, arguments) => (class, arguments),
        };
        let index = self.row_start(arguments) + class as usize;
        self.entries[index] = address;
    }
}

/// All that compiling needs.
pub struct Compiler<'a> {
    pub machine: &'a mut Machine,
    pub profile: &'a mut Profile,
    pub units: &'a mut Units,
    pub backend: &'a mut Backend,
    pub context: &'a mut Context,
    pub options: Options,
}

impl Compiler<'_> {
    /// Compiles the unit that `pick` names, and those that it calls.
    ///
    /// Translating can find that a convention is too narrow, which changes keys. It is cheap beside Cranelift's
    /// work, so it is done again until nothing changes.
    pub fn compile(&mut self, pick: impl Fn(&Machine, &Profile, &mut Units) -> usize) -> usize {
        loop {
            let (revision, first) = (self.profile.revision, pick(self.machine, self.profile, self.units));
            let (mut wanted, mut done) = (vec![first], Vec::new());
            let mut next = 0;
            while let Some(&id) =
                wanted.get(next).filter(|_| next < BATCH && revision == self.profile.revision)
            {
                next += 1;
                if self.units.all[id].code.get() != 0 || self.units.all[id].hopeless {
                    continue;
                }
                let Some((name, translation)) = self.translate(id) else {
                    self.units.all[id].hopeless = revision == self.profile.revision;
                    continue;
                };
                for callee in &translation.callees {
                    if !wanted.contains(callee) {
                        wanted.push(*callee);
                    }
                }
                done.push((id, name, translation));
            }
            if revision == self.profile.revision {
                done.into_iter().for_each(|(id, name, translation)| self.install(id, name, translation));
                return first;
            }
        }
    }

    fn translate(&mut self, unit: usize) -> Option<(FuncId, Translation)> {
        let convention = self.units.all[unit].key.convention(self.machine.code.lang);
        let name = self.backend.declare(&convention.signature())?;
        let (addresses, options) = (self.backend.addresses, self.options);
        let job =
            Job { machine: self.machine, profile: self.profile, units: self.units, addresses, options, unit };
        Some((name, translate(job, name.as_u32())?))
    }

    fn install(&mut self, id: usize, name: FuncId, translation: Translation) {
        let Translation { function, places, roots, kept, .. } = translation;
        let installed = self.backend.define(name, function).and_then(|(address, code)| {
            let layout = code.buffer.frame_layout()?;
            let first_root = layout.stackslots[roots].offset as i32 - layout.frame_to_fp_offset as i32;
            for call in code.buffer.call_sites() {
                let place = place_at(code, call.ret_addr - 1);
                debug_assert!(place.is_some(), "a call has lost its place");
                if let Some(map) = &places.get(place?)?.map {
                    let roots = map.roots.iter().map(|offset| first_root + offset).collect();
                    self.context
                        .maps
                        .insert(address + u64::from(call.ret_addr), FrameMap { roots, ..map.clone() });
                }
            }
            Some(address)
        });
        self.units.kept.push(kept);
        self.units.set_code(id, installed.unwrap_or(0));
        self.units.all[id].hopeless = installed.is_none();
        self.units.all[id].compilations += 1;
        self.units.compiled += u64::from(installed.is_some());
    }
}

/// The place that the translator gave to the code at this offset.
pub fn place_at(code: &CompiledCode, offset: u32) -> Option<usize> {
    let ranges = code.buffer.get_srclocs_sorted();
    let range = ranges.get(ranges.partition_point(|range| range.end <= offset))?;
    (range.start <= offset && !range.loc.is_default()).then_some(range.loc.bits() as usize)
}

impl Key {
    pub fn convention(&self, lang: llc_bytecode::Lang) -> Convention {
        match self {
            Key::Direct(_, convention) => convention.clone(),
            Key::Thunk(_) => Convention::generic(1, lang),
            // The place of the application, the closure, and the arguments.
            Key::Apply(_, arguments) => Convention::generic(2 + arguments, lang),
        }
    }
}

//! Compiled code, for the G-machine and TIM, and the assembler that their compilers write it with.
//!
//! The book nests code inside instructions. Here all code lies in one array, in the order of its text, and each line
//! names the one that follows it. So leaving a branch takes no step, as in the book.

use super::lifted::{Body, Global, GlobalId, Lifted, Primitive, SiteId, Template};
use super::step::Position;
use llc_frontend::core::checked::{Binary, Builtin};
use llc_frontend::ir::{Arith, Compare, Constructors};
use rustc_hash::FxHashMap;

/// An index into [`Store::lines`].
pub type Pc = u32;
/// An index into [`Store::routines`]. A top-level definition has the same number as a routine and as a global.
pub type RoutineId = u32;

/// How many of the instructions to come a step shows.
const CODE_SHOWN: usize = 6;
/// How many lines a collector reads to learn what code will use. Of longer code, it assumes the worst.
pub const LOOKAHEAD: usize = 4096;

pub trait Instruction: Sized {
    /// As the book writes it. A place in the code is given as its distance from `start`.
    fn text(&self, store: &Store<Self>, start: Pc) -> String;
}

pub struct Line<I> {
    pub instruction: I,
    /// The machine's own code has none.
    pub site: Option<SiteId>,
    /// None if control does not go on.
    pub next: Option<Pc>,
    pub routine: RoutineId,
    /// How deeply it is nested in other instructions.
    pub depth: u32,
    /// Whether an instruction names this line.
    pub is_target: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Supercombinator,
    /// A built-in function, a constructor or a `case`.
    Primitive,
    /// A piece of the machine itself, which listings leave out.
    Machine,
}

pub struct Routine {
    /// What errors call it.
    pub name: String,
    pub label: String,
    pub role: Role,
    pub is_from_prelude: bool,
    pub arity: usize,
    pub start: Pc,
    pub site: SiteId,
    /// The site of the top-level definition that it is part of.
    pub owner: SiteId,
    /// The routines that its code names.
    pub mentions: Vec<RoutineId>,
}

pub struct Store<I> {
    pub lines: Vec<Line<I>>,
    pub routines: Vec<Routine>,
    pub constructors: Constructors,
}

impl<I: Instruction> Store<I> {
    pub fn line(&self, pc: Pc) -> &Line<I> {
        &self.lines[pc as usize]
    }

    pub fn routine(&self, routine: RoutineId) -> &Routine {
        &self.routines[routine as usize]
    }

    pub fn routine_at(&self, pc: Pc) -> &Routine {
        self.routine(self.line(pc).routine)
    }

    pub fn position(&self, pc: Pc) -> Position {
        let Routine { label, start, .. } = self.routine_at(pc);
        Position { routine: self.line(pc).routine, label: label.clone(), index: pc - start }
    }

    pub fn text(&self, pc: Pc) -> String {
        self.line(pc).instruction.text(self, self.routine_at(pc).start)
    }

    /// The first instructions from `pc` on.
    pub fn upcoming(&self, pc: Option<Pc>) -> Vec<String> {
        let mut lines = std::iter::successors(pc, |pc| self.line(*pc).next);
        let mut texts: Vec<_> = lines.by_ref().take(CODE_SHOWN).map(|pc| self.text(pc)).collect();
        texts.extend(lines.next().map(|_| "…".into()));
        texts
    }
}

/// The code for one tag, and how many fields it expects.
#[derive(Clone, Copy)]
pub struct Branch {
    pub tag: u32,
    pub binders: usize,
    pub start: Pc,
}

/// As in `[1 -> 4, 2 -> 9]`.
pub fn branches_text(branches: &[Branch], start: Pc) -> String {
    let texts: Vec<_> =
        branches.iter().map(|branch| format!("{} -> {}", branch.tag, branch.start - start)).collect();
    format!("[{}]", texts.join(", "))
}

/// The book's names for an operator: on the G-machine, and on TIM.
pub fn operator_names(operator: Binary) -> (&'static str, &'static str) {
    match operator {
        Binary::Arith(Arith::Add) => ("Add", "Add"),
        Binary::Arith(Arith::Sub) => ("Sub", "Sub"),
        Binary::Arith(Arith::Mul) => ("Mul", "Mult"),
        Binary::Arith(Arith::Div) => ("Div", "Div"),
        Binary::Arith(Arith::Rem) => ("Rem", "Rem"),
        Binary::Compare(Compare::Eq) => ("Eq", "Eq"),
        Binary::Compare(Compare::Ne) => ("Ne", "NotEq"),
        Binary::Compare(Compare::Lt) => ("Lt", "Lt"),
        Binary::Compare(Compare::Le) => ("Le", "LtEq"),
        Binary::Compare(Compare::Gt) => ("Gt", "Gr"),
        Binary::Compare(Compare::Ge) => ("Ge", "GrEq"),
    }
}

/// What a routine is compiled from.
pub enum Source<'a> {
    Global(&'a Global),
    Constructor {
        tag: u32,
        arity: u32,
    },
    /// A built-in function that is mentioned without its arguments, as a global whose body supplies them.
    Wrapper(Global),
}

/// Gives out routines as code mentions them, so what nothing mentions is not compiled.
pub struct Assembler<'a, I> {
    pub store: Store<I>,
    lifted: &'a Lifted,
    pending: std::collections::VecDeque<(RoutineId, Source<'a>)>,
    globals: FxHashMap<GlobalId, RoutineId>,
    constructors: FxHashMap<(u32, u32), RoutineId>,
    /// The routine being written, and the place in the source of what comes next.
    pub routine: RoutineId,
    pub site: Option<SiteId>,
    /// The lines that go on to whichever is written next.
    pub open: Vec<Pc>,
    pub depth: u32,
    is_target: bool,
}

impl<'a, I: Instruction> Assembler<'a, I> {
    pub fn new(lifted: &'a Lifted) -> Assembler<'a, I> {
        let mut assembler = Assembler {
            store: Store {
                lines: Vec::new(),
                routines: Vec::new(),
                constructors: lifted.constructors.clone(),
            },
            lifted,
            pending: Default::default(),
            globals: FxHashMap::default(),
            constructors: FxHashMap::default(),
            routine: 0,
            site: None,
            open: Vec::new(),
            depth: 0,
            is_target: false,
        };
        for global in 0..lifted.definitions {
            assembler.routine_of(global as GlobalId);
        }
        assembler
    }

    /// Starts on a routine that has no code yet.
    pub fn next_routine(&mut self) -> Option<Source<'a>> {
        let (routine, source) = self.pending.pop_front()?;
        self.begin(routine, Some(self.store.routine(routine).site));
        Some(source)
    }

    /// Writes a piece of the machine's own code, and gives its start.
    pub fn machine_code(&mut self, label: String, instructions: impl IntoIterator<Item = I>) -> Pc {
        let routine = self.declare(&Global { label, ..Global::default() }, Role::Machine, 0);
        self.begin(routine, None);
        for instruction in instructions {
            self.emit(instruction);
        }
        self.store.routine(routine).start
    }

    fn begin(&mut self, routine: RoutineId, site: Option<SiteId>) {
        self.store.routines[routine as usize].start = self.here();
        (self.routine, self.site) = (routine, site);
        self.open.clear();
    }

    fn declare(&mut self, global: &Global, role: Role, arity: usize) -> RoutineId {
        let (name, label, site, owner) =
            (global.name.clone(), global.label.clone(), global.site, global.owner);
        self.store.routines.push(Routine {
            name,
            label,
            role,
            is_from_prelude: global.is_from_prelude,
            arity,
            start: 0,
            site,
            owner,
            mentions: Vec::new(),
        });
        self.store.routines.len() as RoutineId - 1
    }

    fn routine_of(&mut self, id: GlobalId) -> RoutineId {
        if let Some(&routine) = self.globals.get(&id) {
            return routine;
        }
        let global = self.lifted.global(id);
        let role = if global.is_case() { Role::Primitive } else { Role::Supercombinator };
        let routine = self.declare(global, role, global.arity());
        self.pending.push_back((routine, Source::Global(global)));
        self.globals.insert(id, routine);
        routine
    }

    pub fn mention_global(&mut self, global: GlobalId) -> RoutineId {
        let routine = self.routine_of(global);
        self.mention(routine)
    }

    /// A primitive that can fail gets a routine for each mention, whose errors are reported there.
    pub fn mention_primitive(&mut self, primitive: Primitive, site: SiteId) -> RoutineId {
        let constructor = match primitive {
            Primitive::Builtin(Builtin::Pack { tag, arity }) => Some((tag, arity)),
            _ => None,
        };
        if let Some(&routine) = constructor.and_then(|constructor| self.constructors.get(&constructor)) {
            return self.mention(routine);
        }
        let (name, arity) = (self.lifted.label(primitive), self.lifted.arity(primitive));
        let owner = self.store.routine(self.routine).owner;
        let global =
            Global { label: name.clone(), name, site, owner, is_from_prelude: true, ..Global::default() };
        let routine = self.declare(&global, Role::Primitive, arity);
        let source = match constructor {
            Some((tag, arity)) => {
                self.constructors.insert((tag, arity), routine);
                Source::Constructor { tag, arity }
            }
            None => {
                let (slots, body) =
                    (arity as u32, Body::Supercombinator(saturated(primitive, arity as u32, site)));
                Source::Wrapper(Global { parameters: (0..slots).collect(), slots, body, ..global })
            }
        };
        self.pending.push_back((routine, source));
        self.mention(routine)
    }

    /// Notes that the routine being written names this one.
    pub fn mention(&mut self, routine: RoutineId) -> RoutineId {
        self.store.routines[self.routine as usize].mentions.push(routine);
        routine
    }

    fn here(&self) -> Pc {
        self.store.lines.len() as Pc
    }

    /// The place of the next line, for an instruction to name.
    pub fn target(&mut self) -> Pc {
        self.is_target = true;
        self.here()
    }

    pub fn emit(&mut self, instruction: I) -> Pc {
        let pc = self.here();
        for line in self.open.drain(..) {
            self.store.lines[line as usize].next = Some(pc);
        }
        let (site, routine, depth) = (self.site, self.routine, self.depth);
        let is_target = std::mem::take(&mut self.is_target);
        self.store.lines.push(Line { instruction, site, next: None, routine, depth, is_target });
        self.open.push(pc);
        pc
    }

    /// Writes an instruction from which control does not go on to the next.
    pub fn emit_last(&mut self, instruction: I) -> Pc {
        let pc = self.emit(instruction);
        self.open.clear();
        pc
    }

    /// Replaces an instruction, once the places that it names are known.
    pub fn patch(&mut self, pc: Pc, instruction: I) {
        self.store.lines[pc as usize].instruction = instruction;
    }
}

/// A primitive applied to the first `arity` variables.
fn saturated(primitive: Primitive, arity: u32, site: SiteId) -> Template {
    let head = Template::Primitive(primitive, site);
    match primitive {
        Primitive::Binary(operator) => {
            Template::Chain(Box::new(Template::Local(0)), vec![(operator, site, Template::Local(1))])
        }
        _ if arity == 0 => head,
        _ => Template::Apply(Box::new(head), (0..arity).map(Template::Local).collect(), site),
    }
}

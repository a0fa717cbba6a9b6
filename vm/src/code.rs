//! The functions, classes and globals of all that a machine has loaded. A REPL loads one program per input.

use crate::Builtin;
use crate::decode::decode;
use crate::encode::{Cell, SMALL_FRAME, encode};
use crate::op::Body;
use crate::ownership::{self, Demand};
use crate::selectors::selector;
use llc_bytecode::{Function, GlobalKind, Instr, Lang, Span, Verified};
use llc_runtime::{Fault, Runtime, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;
use std::rc::Rc;

/// A loaded program, and how its numbers map to the machine's.
pub struct Chunk {
    pub program: Verified,
    pub(crate) first_function: u32,
    pub(crate) globals: Vec<u32>,
}

#[derive(Clone)]
pub enum Origin {
    Builtin(Builtin),
    Chunk(Rc<Chunk>, u32),
}

impl Origin {
    /// One of its program's names.
    pub(crate) fn name(&self, index: u32) -> &str {
        match self {
            Origin::Builtin(_) => unreachable!("a builtin has no names"),
            Origin::Chunk(chunk, _) => &chunk.program.names[index as usize],
        }
    }

    pub fn gcode(&self) -> Cow<'_, Function> {
        match self {
            Origin::Builtin(builtin) => Cow::Owned(builtin.gcode()),
            Origin::Chunk(chunk, index) => Cow::Borrowed(&chunk.program.functions[*index as usize]),
        }
    }
}

pub struct Func {
    pub origin: Origin,
    pub arity: u32,
    /// Whether it is of L-Lang's prelude. A call of one keeps the caller's frame, which has the place for errors.
    pub in_prelude: bool,
    pub(crate) first_class: u32,
    pub(crate) body: Option<Rc<Body>>,
    /// Where the tight loop enters it: null until it is decoded, and if its frame is large.
    pub(crate) entry: *const Cell,
    /// What an L-Lang function does with each parameter, once it is decoded.
    pub(crate) demands: Box<[Demand]>,
    /// A bit for each parameter that it owns.
    pub(crate) owned: u64,
}

/// A function with so many of its arguments: what a closure's or a thunk's header names.
#[derive(Clone, Copy, Debug)]
pub struct Class {
    pub function: u32,
    pub held: u32,
    /// `apply` with this many arguments is a plain call. 0 if a pattern is nested, or nothing is missing.
    pub takes: u32,
    /// The one closure of a class that holds nothing, once it has been asked for.
    pub(crate) only: Option<Value>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GlobalUse {
    /// Once it is bound it never changes.
    Once,
    Mutable,
    /// It is let go when no code that can still run mentions it.
    Caf,
}

pub struct Code {
    pub lang: Lang,
    pub functions: Vec<Func>,
    pub classes: Vec<Class>,
    pub globals: Vec<Value>,
    pub global_uses: Vec<GlobalUse>,
    shared: FxHashMap<(String, Span), u32>,
    /// For a REPL: a CAF other than `main` is shared, by its name and place, with the programs loaded later.
    pub keeps_cafs: bool,
    /// Whether each G-code instruction is a step of its own, for tracing.
    pub(crate) literal: bool,
}

impl Code {
    pub(crate) fn new(lang: Lang) -> Code {
        let builtin = |builtin: Builtin| Func::new(Origin::Builtin(builtin), builtin.arity(), false, 0);
        Code {
            lang,
            functions: Builtin::all().map(builtin).collect(),
            classes: Vec::new(),
            globals: Vec::new(),
            global_uses: Vec::new(),
            shared: FxHashMap::default(),
            keeps_cafs: false,
            literal: false,
        }
    }

    /// Links a program, and gives the number of its entry.
    pub(crate) fn load(
        &mut self,
        program: &Verified,
        args: &[f64],
        runtime: &mut Runtime,
    ) -> Result<u32, Fault> {
        if program.lang != self.lang {
            return Err(Fault::Malformed("one machine runs one language"));
        }
        runtime.declare(&program.constructors)?;
        let first_function = self.functions.len() as u32;
        let first_classes: Vec<u32> = (first_function..)
            .zip(&program.functions)
            .map(|(id, f)| self.add_classes(id, f, runtime))
            .collect();
        let mut stores = vec![0u32; program.globals.len()];
        for instr in &program.functions[program.main as usize].code {
            if let Instr::SetGlobal(global) = instr {
                stores[*global as usize] += 1;
            }
        }
        let mut globals = Vec::with_capacity(stores.len());
        for (global, stores) in program.globals.iter().zip(stores) {
            let next = self.globals.len() as u32;
            let kept = match global.kind {
                GlobalKind::Shared => Some(Span::NONE),
                GlobalKind::Caf(f) if self.keeps_cafs && global.name != "main" => {
                    Some(program.functions[f as usize].span)
                }
                _ => None,
            };
            if let Some(place) = kept {
                let slot = *self.shared.entry((global.name.clone(), place)).or_insert(next);
                if slot != next {
                    globals.push(slot);
                    continue;
                }
            }
            let (value, usage) = match global.kind {
                GlobalKind::Shared => (Value::UNBOUND, GlobalUse::Mutable),
                GlobalKind::Variable => {
                    (Value::UNBOUND, if stores > 1 { GlobalUse::Mutable } else { GlobalUse::Once })
                }
                GlobalKind::Caf(f) => (
                    runtime.heap.application(first_classes[f as usize], &[]),
                    if kept.is_some() { GlobalUse::Once } else { GlobalUse::Caf },
                ),
                GlobalKind::Args if self.lang == Lang::Core => {
                    let cons = |rest: Value, number: &f64| {
                        let first = runtime.heap.int(*number as i64);
                        runtime.heap.data(2, &[first, rest])
                    };
                    (args.iter().rev().fold(Value::nullary(1), cons), GlobalUse::Once)
                }
                GlobalKind::Argv => (runtime.argv()?, GlobalUse::Once),
                GlobalKind::Args => {
                    let numbers: Vec<Value> = args.iter().copied().map(Value::number).collect();
                    let list = runtime.list(&numbers)?;
                    list.share();
                    (list, GlobalUse::Once)
                }
            };
            globals.push(next);
            self.globals.push(value);
            self.global_uses.push(usage);
        }
        let chunk = Rc::new(Chunk { program: program.clone(), first_function, globals });
        for ((index, function), first_class) in (0..).zip(&program.functions).zip(first_classes) {
            if self.lang == Lang::Core
                && let Some(selector) = selector(program, function)
            {
                runtime.heap.declare_selector(first_class + 1, selector);
            }
            let in_prelude = self.lang == Lang::L && function.span == Span::NONE;
            self.functions.push(Func::new(
                Origin::Chunk(chunk.clone(), index),
                function.arity,
                in_prelude,
                first_class,
            ));
        }
        Ok(first_function + program.main)
    }

    /// An L-Lang function has one class. A Core function has one for each number of arguments.
    fn add_classes(&mut self, id: u32, function: &Function, runtime: &mut Runtime) -> u32 {
        let first = self.classes.len() as u32;
        let mut add = |held: u32, takes: u32| {
            runtime.new_class(&function.name);
            self.classes.push(Class { function: id, held, takes, only: None });
        };
        match (self.lang, function.leaves()) {
            (Lang::Core, _) => (0..=function.arity).for_each(|held| add(held, function.arity - held)),
            (Lang::L, leaves) => {
                let flat = function.pattern.iter().skip(1).all(|size| *size == 0);
                add(function.arity - leaves, if flat { leaves } else { 0 });
            }
        }
        first
    }

    pub fn class_of(&self, function: u32, held: u32) -> u32 {
        self.functions[function as usize].first_class + if self.lang == Lang::Core { held } else { 0 }
    }

    /// The closure of a class that holds nothing.
    pub fn only_closure(&mut self, class: u32, runtime: &mut Runtime) -> Value {
        *self.classes[class as usize].only.get_or_insert_with(|| runtime.heap.static_closure(class))
    }

    /// A global's value, if it will never change or move.
    pub fn constant(&self, global: u32) -> Option<Value> {
        let value = self.globals[global as usize];
        let fixed = !value.is_pointer()
            || value.as_closure().is_some_and(|(class, _)| self.classes[class as usize].only == Some(value));
        (fixed && self.global_uses[global as usize] == GlobalUse::Once && value != Value::UNBOUND)
            .then_some(value)
    }

    /// Decodes the function, if that has not been done.
    #[inline]
    pub fn body(&mut self, function: u32, runtime: &mut Runtime) -> &Rc<Body> {
        if self.functions[function as usize].body.is_none() {
            self.prepare(function, runtime);
        }
        self.decoded(function)
    }

    #[inline(never)]
    fn prepare(&mut self, function: u32, runtime: &mut Runtime) {
        let mut bodies = vec![(function, decode(self, runtime, function))];
        if self.lang == Lang::L && !self.literal {
            // Who owns an argument depends on the callee. The top-level code does without knowing: the globals
            // that its callees use are not bound yet, so they would be decoded without their values.
            if self.functions[function as usize].arity > 0 {
                self.decode_callees(&mut bodies, runtime);
            }
            ownership::infer(&mut bodies, &mut self.functions);
        }
        for (function, mut body) in bodies {
            encode(&mut body, function, self.lang);
            let func = &mut self.functions[function as usize];
            if body.frame <= SMALL_FRAME {
                func.entry = body.cells.as_ptr();
            }
            func.body = Some(Rc::new(body));
        }
    }

    fn decode_callees(&mut self, bodies: &mut Vec<(u32, Body)>, runtime: &mut Runtime) {
        let (mut seen, mut next) = (FxHashSet::from_iter([bodies[0].0]), 0);
        while let Some((_, body)) = bodies.get(next) {
            let is_new =
                |callee: &u32| self.functions[*callee as usize].body.is_none() && seen.insert(*callee);
            let callees: Vec<u32> = body.callees().filter(is_new).collect();
            bodies.extend(callees.into_iter().map(|callee| (callee, decode(self, runtime, callee))));
            next += 1;
        }
    }

    /// The body of a function that has been entered.
    #[inline]
    pub fn decoded(&self, function: u32) -> &Rc<Body> {
        self.functions[function as usize].body.as_ref().expect("a function is decoded before it runs")
    }
}

impl Func {
    fn new(origin: Origin, arity: u32, in_prelude: bool, first_class: u32) -> Func {
        let (body, entry, demands) = (None, std::ptr::null(), Box::default());
        Func { origin, arity, in_prelude, first_class, body, entry, demands, owned: 0 }
    }

    /// A bit for each parameter that it owns, after the first `held`. It must have been decoded.
    #[inline(always)]
    pub fn owned_leaves(&self, held: u32) -> u64 {
        self.owned.unbounded_shr(held)
    }

    /// How an L-Lang closure of it takes its argument apart.
    pub fn pattern(&self) -> &[u32] {
        match &self.origin {
            Origin::Builtin(_) => &[],
            Origin::Chunk(chunk, index) => &chunk.program.functions[*index as usize].pattern,
        }
    }

    /// Whether its first argument is the place of an application.
    pub fn holds_site(&self) -> bool {
        matches!(self.origin, Origin::Builtin(Builtin::Apply { .. }))
    }
}

//! Names for listings and traces, each of which means one thing.

use crate::{Constructors, Global, Instr, Lang, Program, Span};
use llc_frontend::ir;
use rustc_hash::{FxHashMap, FxHashSet};

/// A function has its name, or `f~2` if it is the second of that name. The code of a suspension in `f` is `f.thunk1`,
/// the code that a run starts with is `<entry>`, and a global is `$x`.
pub struct Labels {
    functions: Vec<String>,
    globals: Vec<String>,
    lang: Lang,
    constructors: Constructors,
}

impl Labels {
    pub fn of(program: &Program) -> Labels {
        let (mut suspended, mut called) = (FxHashSet::default(), FxHashSet::default());
        for instr in program.functions.iter().flat_map(|function| &function.code) {
            let uses =
                if matches!(instr, Instr::MkAp(..) | Instr::Alloc(_)) { &mut suspended } else { &mut called };
            uses.extend(instr.function());
        }
        // A suspension has the name of the function that makes it, and the place of a definition.
        let (mut names, mut spans) = (FxHashSet::default(), FxHashSet::default());
        let functions = program.functions.iter().zip(0..).map(|(function, id)| {
            let Span { start, end } = function.span;
            let is_derived = !names.insert(&function.name) & !spans.insert((start, end));
            (function.name.as_str(), is_derived && suspended.contains(&id) && !called.contains(&id))
        });
        Labels::new(functions, program.main, &program.globals, (program.lang, &program.constructors))
    }

    /// The IR's suspensions are no functions yet.
    pub(crate) fn of_ir(program: &ir::Program) -> Labels {
        let functions = program.functions.iter().map(|function| (function.name.as_str(), false));
        Labels::new(functions, program.main, &program.globals, (program.lang, &program.constructors))
    }

    /// Each function comes with whether it is the code of a suspension.
    fn new<'a>(
        functions: impl Iterator<Item = (&'a str, bool)>,
        main: u32,
        globals: &[Global],
        (lang, constructors): (Lang, &Constructors),
    ) -> Labels {
        let mut uses: FxHashMap<String, u32> = FxHashMap::default();
        let mut numbered = |name: String, is_thunk: bool| {
            let count = uses.entry(name.clone()).or_default();
            *count += 1;
            match *count {
                count if is_thunk => format!("{name}{count}"),
                1 => name,
                count => format!("{name}~{count}"),
            }
        };
        let functions = functions.zip(0..).map(|((name, is_thunk), id)| match is_thunk {
            _ if id == main => "<entry>".into(),
            true => numbered(format!("{name}.thunk"), true),
            false => numbered(name.into(), false),
        });
        let functions = functions.collect();
        let globals = globals.iter().map(|global| numbered(format!("${}", global.name), false)).collect();
        Labels { functions, globals, lang, constructors: constructors.clone() }
    }

    pub fn function(&self, function: u32) -> &str {
        &self.functions[function as usize]
    }

    pub fn constructor(&self, tag: u32) -> Option<&str> {
        self.constructors.get(tag).map(|constructor| constructor.name.as_str())
    }

    pub fn declared_type(&self, index: u32) -> &str {
        &self.constructors.types()[index as usize].name
    }

    /// What an alternative matches: `Leaf`, `<2>`, or for a product of three `(3)`.
    pub fn alternative(&self, tag: u32, fields: u32) -> String {
        match self.constructor(tag) {
            Some(name) => name.into(),
            None if self.lang == Lang::L => format!("({fields})"),
            None => format!("<{tag}>"),
        }
    }

    pub fn global(&self, global: u32) -> &str {
        &self.globals[global as usize]
    }
}

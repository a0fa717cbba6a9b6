//! A program while it is optimised, with what is known of its functions and globals.

use super::Options;
use super::anf::{Atom, Body, Term, Var};
use super::copies::Recipe;
use super::import::import;
use super::lazy::cafs::Static;
use super::lazy::results::Demand;
use super::lazy::strictness::Signature;
use super::strict::top_level;
use super::summary::Summary;
use super::traces::Traces;
use llc_frontend::Span;
use llc_frontend::ir::{self, Constructors, FuncId, GlobalId, GlobalKind, Lang, Op};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// What inlining and copying may add to any program, beside a multiple of its size.
const ALLOWANCE: usize = 60_000;
const ALLOWANCE_PER_TERM: usize = 2;
/// L-Lang's does not grow with the program.
const STRICT_ALLOWANCE: usize = 25_000;

/// Rewrites the body of one function, and tells whether another pass may now find more to do.
pub type Pass = fn(&mut Module, FuncId, &mut Body) -> bool;

/// Each stage goes on until it finds nothing to do. An early one keeps the shapes that a later one destroys.
/// L-Lang has only the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// Makes calls of known functions direct.
    Calls,
    /// Also specialises the closures that are left.
    Closures,
    /// Also fuses consumers with producers, whose calls are still suspended.
    Fusion,
    /// Also passes strict arguments evaluated.
    Strictness,
    /// Inlines and copies no more.
    Finish,
}

pub struct Module {
    pub lang: Lang,
    pub functions: Vec<Function>,
    /// How many of those are the program's own.
    pub originals: usize,
    pub globals: Vec<Global>,
    pub main: FuncId,
    /// It stays as it is, and its body here may be empty. Core's only evaluates the CAF `main`.
    pub keeps_main: bool,
    /// These two are the program's, until they are given back.
    pub names: Vec<String>,
    pub constructors: Constructors,
    pub traces: Traces,
    pub stage: Stage,
    /// The terms that inlining and copying may still add, so that any program compiles quickly.
    pub allowance: usize,
    pub copies: FxHashMap<Recipe, FuncId>,
    /// New functions that are yet to be optimised, with their recipes if they are yet to be made.
    pub pending: VecDeque<(FuncId, Option<Recipe>)>,
    pub options: Options,
}

#[derive(Default)]
pub struct Global {
    /// The function that computes it.
    pub caf: Option<FuncId>,
    pub value: Static,
}

pub struct Function {
    /// The program's own function that this is, or is a copy of. It gives the name.
    pub origin: FuncId,
    /// For a copy, the function that first asked for it.
    pub parent: Option<FuncId>,
    pub span: Span,
    pub arity: u32,
    pub pattern: Vec<u32>,
    pub body: Body,
    /// The global that it computes.
    pub caf: Option<GlobalId>,
    pub size: usize,
    /// Its size before anything was inlined into it.
    pub first_size: usize,
    /// An L-Lang function that is worth inlining anywhere.
    pub is_small: bool,
    /// The longest chain of inlined calls in its code.
    pub trace_depth: u32,
    pub may_give_nothing: bool,
    /// Equal for functions that can reach each other.
    pub group: FuncId,
    /// It is never inlined, which keeps inlining from going round a cycle.
    pub breaks_loop: bool,
    /// It is a copy of a loop breaker. Its recursion may not show until it has been specialised further.
    pub copies_loop: bool,
    /// How many of its last parameters `raise-arity` has added.
    pub raised: usize,
    pub mentioned_once: bool,
    /// The last round found nothing to do in it, and nothing to wait for.
    pub is_settled: bool,
    /// How many copies of it take some data in pieces.
    pub unpacked_copies: u32,
    /// Its copies that evaluate fields of the result.
    pub forcing_copies: Vec<FuncId>,
    /// For such a copy, its model and those fields.
    pub forces: Option<(FuncId, Demand)>,
    pub summary: Summary,
    pub signature: Signature,
    /// The parameters that never get a thunk, or in L-Lang *unbound*.
    pub evaluated: Vec<Var>,
}

impl Function {
    pub fn new(id: FuncId, origin: FuncId, span: Span, arity: u32, body: Body) -> Function {
        let size = body.block.size();
        Function {
            origin,
            parent: None,
            span,
            arity,
            pattern: Vec::new(),
            is_small: false,
            trace_depth: 0,
            may_give_nothing: true,
            size,
            first_size: size,
            body,
            caf: None,
            group: id,
            breaks_loop: true,
            copies_loop: false,
            raised: 0,
            mentioned_once: false,
            is_settled: false,
            unpacked_copies: 0,
            forcing_copies: Vec::new(),
            forces: None,
            summary: Summary::new(arity),
            signature: Signature::default(),
            evaluated: Vec::new(),
        }
    }
}

impl Module {
    pub fn new(program: &mut ir::Program, options: Options) -> Module {
        let lang = program.lang;
        let skips_main = lang == Lang::L && !top_level::is_worth_optimising(program);
        let new = |(id, f): (FuncId, &ir::Function)| {
            let leaves = f.pattern.iter().filter(|size| **size == 0).count() as Var;
            let (pattern, evaluated) = (f.pattern.clone(), (f.arity - leaves..f.arity).collect());
            let body = if skips_main && id == program.main { Body::default() } else { import(f, lang) };
            Function { pattern, evaluated, ..Function::new(id, id, f.span, f.arity, body) }
        };
        let mut functions: Vec<Function> = (0..).zip(&program.functions).map(new).collect();
        let mut globals = Vec::new();
        for (id, global) in (0..).zip(&program.globals) {
            let caf = if let GlobalKind::Caf(f) = global.kind { Some(f) } else { None };
            caf.inspect(|f| functions[*f as usize].caf = Some(id));
            globals.push(Global { caf, value: Static::Unknown });
        }
        let size: usize = functions.iter().map(|function| function.size).sum();
        Module {
            lang,
            originals: functions.len(),
            names: std::mem::take(&mut program.names),
            constructors: std::mem::take(&mut program.constructors),
            functions,
            globals,
            main: program.main,
            keeps_main: skips_main || lang == Lang::Core,
            traces: Traces::new(lang),
            stage: Stage::Calls,
            allowance: if lang == Lang::L { STRICT_ALLOWANCE } else { ALLOWANCE + ALLOWANCE_PER_TERM * size },
            copies: FxHashMap::default(),
            pending: VecDeque::new(),
            options,
        }
    }

    pub fn runs(&self, pass: &str) -> bool {
        self.options.without != Some(pass)
    }

    /// Lends out a function's body.
    pub fn rewrite<T>(&mut self, id: FuncId, change: impl FnOnce(&mut Module, &mut Body) -> T) -> T {
        let mut body = std::mem::take(&mut self[id].body);
        let result = change(self, &mut body);
        self[id].body = body;
        result
    }

    pub fn run(&mut self, id: FuncId, name: &str, pass: Pass) -> bool {
        self.runs(name) && self.rewrite(id, |module, body| pass(module, id, body))
    }

    /// Makes a CAF for a part of function `owner`, and gives its function and its global.
    pub fn add_caf(&mut self, owner: FuncId, span: Span, body: Body) -> (FuncId, Atom) {
        let (id, global) = (self.functions.len() as FuncId, self.globals.len() as GlobalId);
        self.functions
            .push(Function { caf: Some(global), ..Function::new(id, self[owner].origin, span, 0, body) });
        self.globals.push(Global { caf: Some(id), value: Static::Unknown });
        (id, Atom::Global(global))
    }

    /// The functions that run without being mentioned by other code. L-Lang's are all optimised, used or not.
    pub fn roots(&self) -> Vec<FuncId> {
        if self.lang == Lang::L {
            return (0..self.originals as FuncId).filter(|id| *id != self.main).chain([self.main]).collect();
        }
        let shared = self.globals.iter().filter(|_| self.options.shares_cafs).filter_map(|global| global.caf);
        [self.main].into_iter().chain(shared).collect()
    }

    /// Whether a term may end in a call that is recursive for function `id`.
    pub fn ends_in_group_of(&self, id: FuncId, term: &Term) -> bool {
        !term.all_leaves(
            &mut |leaf| !matches!(leaf, Term::Op(Op::Call(f), ..) if self[*f].group == self[id].group),
        )
    }

    /// Visits each function that a term itself mentions. A CAF stands for its function.
    pub fn mentioned(&self, term: &Term, mut visit: impl FnMut(FuncId)) {
        if let Term::Op(Op::Call(f) | Op::Closure(f), ..) = term {
            visit(*f);
        }
        for atom in term.atoms() {
            match *atom {
                Atom::Function(f) => visit(f),
                Atom::Global(global) => self.globals[global as usize].caf.into_iter().for_each(&mut visit),
                _ => {}
            }
        }
    }

    /// For each function that can run, every mention that it makes of a function.
    pub fn references(&self) -> Vec<Vec<FuncId>> {
        let mut edges = vec![Vec::new(); self.functions.len()];
        let (mut seen, mut waiting) = (vec![false; edges.len()], self.roots());
        while let Some(id) = waiting.pop() {
            if !std::mem::replace(&mut seen[id as usize], true) {
                let own = &mut edges[id as usize];
                self[id].body.block.walk(&mut |_, term| self.mentioned(term, |f| own.push(f)));
                waiting.extend_from_slice(own);
            }
        }
        edges
    }
}

impl std::ops::Index<FuncId> for Module {
    type Output = Function;

    fn index(&self, id: FuncId) -> &Function {
        &self.functions[id as usize]
    }
}

impl std::ops::IndexMut<FuncId> for Module {
    fn index_mut(&mut self, id: FuncId) -> &mut Function {
        &mut self.functions[id as usize]
    }
}

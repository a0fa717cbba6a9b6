//! `simplify` rebuilds a function from the top, with what it has learnt on the way. It propagates atoms, folds
//! operations, picks the arm for known data, calls known closures directly and, as `inline`, copies in calls.
//! What is left runs in the same order as before.

mod branches;
mod calls;
mod facts;
mod fold;

use super::anf::{Atom, Block, Body, Point, Step, Steps, Term, Var};
use super::module::{Function, Global, Module, Stage};
use super::traces::Traces;
use branches::Arrivals;
use facts::Fact;
use llc_frontend::ir::{Constructors, FuncId, Lang, Op, Site};
use rustc_hash::{FxHashMap, FxHashSet};

/// The most allocations that are done early, for a suspension of data or of a function to go.
const MAX_FLOATED_FOR_DATA: usize = 3;
const MAX_FLOATED: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Progress {
    None,
    /// Other passes may now find more to do.
    Some,
    /// So may this one.
    Unfinished,
}

pub fn run(module: &mut Module, id: FuncId, body: &mut Body) -> bool {
    rebuild(module, id, body, module.stage < Stage::Finish) > Progress::None
}

pub fn rebuild(module: &mut Module, id: FuncId, body: &mut Body, inlines: bool) -> Progress {
    let inlines = inlines && module.runs("inline");
    let Module { lang, functions, globals, main, names, constructors, traces, stage, allowance, .. } = module;
    let size = if inlines { body.block.size() } else { 0 };
    let mut simplifier = Simplifier {
        lang: *lang,
        functions,
        globals,
        names,
        constructors,
        traces,
        stage: *stage,
        allowance,
        id,
        is_main: id == *main,
        facts: facts::of_parameters(&functions[id as usize], *lang),
        trail: Vec::new(),
        matched: FxHashSet::default(),
        computed: Vec::new(),
        arrivals: FxHashMap::default(),
        size,
        fuel: if inlines { calls::fuel(size) } else { 0 },
        depth: 0,
        nested_calls: 0,
        trace_depth: 0,
        progress: Progress::None,
    };
    let mut scope = Scope::new(body, (0..body.vars).map(Atom::Var).collect(), 0);
    let block = simplifier.block(&body.block, &mut scope, |_, _| {});
    let Simplifier { facts, trace_depth, progress, .. } = simplifier;
    *body = Body { block, vars: facts.len() as u32 };
    module[id].trace_depth = trace_depth;
    progress
}

/// How to read the old code: that of the function itself, or of one inlined call.
struct Scope<'a> {
    body: &'a Body,
    atoms: Vec<Atom>,
    /// The join points that have been met, and from the first of those on, [`Body::uses`].
    points: FxHashMap<Var, &'a Point>,
    uses: Vec<u32>,
    /// The number of the inlined call, or 0.
    call: u32,
    /// The last [`Site::inlined`] that was translated, and what it became.
    last: (u32, u32),
}

impl<'a> Scope<'a> {
    fn new(body: &'a Body, atoms: Vec<Atom>, call: u32) -> Scope<'a> {
        Scope { body, atoms, points: FxHashMap::default(), uses: Vec::new(), call, last: (0, call) }
    }

    fn bind(&mut self, vars: &[Var], atoms: &[Atom]) {
        vars.iter().zip(atoms).for_each(|(var, atom)| self.atoms[*var as usize] = *atom);
    }
}

struct Simplifier<'a> {
    lang: Lang,
    functions: &'a [Function],
    globals: &'a [Global],
    names: &'a [String],
    constructors: &'a Constructors,
    traces: &'a mut Traces,
    stage: Stage,
    allowance: &'a mut usize,
    id: FuncId,
    is_main: bool,
    facts: Vec<Fact>,
    /// The facts to put back when the block that replaced them ends.
    trail: Vec<(Var, Fact)>,
    /// The variables whose fields are known from a `case`.
    matched: FxHashSet<Atom>,
    /// Core's arithmetic and comparisons on the way here, with their results.
    computed: Vec<(Op, [Atom; 2], Var)>,
    /// By the new label of a join point.
    arrivals: FxHashMap<Var, Arrivals>,
    /// An upper bound for the new code.
    size: usize,
    fuel: usize,
    depth: u32,
    nested_calls: u32,
    /// See [`Function::trace_depth`].
    trace_depth: u32,
    progress: Progress,
}

impl<'a> Simplifier<'a> {
    fn note(&mut self, progress: Progress) {
        self.progress = self.progress.max(progress);
    }

    fn atom(&self, atom: Atom, scope: &Scope) -> Atom {
        self.current(atom.var().map_or(atom, |var| scope.atoms[var as usize]))
    }

    fn atoms(&self, atoms: &[Atom], scope: &Scope) -> Vec<Atom> {
        atoms.iter().map(|atom| self.atom(*atom, scope)).collect()
    }

    fn site(&mut self, site: Site, scope: &mut Scope) -> Site {
        if scope.last.0 != site.inlined {
            scope.last = (site.inlined, self.traces.within(site, scope.call).inlined);
        }
        let site = Site { inlined: scope.last.1, ..site };
        self.trace_depth = self.trace_depth.max(self.traces.depth(site));
        site
    }

    /// A block of its own. What `enter` and the block's steps teach holds only inside it.
    fn block(
        &mut self,
        block: &'a Block,
        scope: &mut Scope<'a>,
        enter: impl FnOnce(&mut Self, &mut Scope),
    ) -> Block {
        let (mark, computed) = (self.trail.len(), self.computed.len());
        let mut steps = Steps::with_capacity(block.steps.len());
        self.depth += 1;
        enter(self, scope);
        let mut tail = self.steps(block, scope, &mut steps);
        if let Term::Atom(result) = tail
            && let Some(Step::Let(_, last)) =
                steps.pop_back_if(|step| matches!(step, Step::Let(var, _) if Atom::Var(*var) == result))
        {
            tail = last;
            self.note(Progress::Some);
        }
        self.depth -= 1;
        self.computed.truncate(computed);
        for (var, fact) in self.trail.drain(mark..).rev() {
            self.facts[var as usize] = fact;
        }
        Block { steps, tail }
    }

    /// Appends a block's steps to `out`, and gives its tail.
    fn steps(&mut self, block: &'a Block, scope: &mut Scope<'a>, out: &mut Steps) -> Term {
        for step in &block.steps {
            match step {
                Step::Let(var, term) => {
                    let term = self.term(term, scope, out);
                    if term.aborts() {
                        return term;
                    }
                    scope.atoms[*var as usize] = self.bind(term, out);
                }
                Step::LetRec(group, site) => {
                    let group = self.letrec(group, scope);
                    out.push_back(Step::LetRec(group, self.site(*site, scope)));
                }
            }
        }
        self.term(&block.tail, scope, out)
    }

    /// The variables stay lazy even if they name data: they are holes that come to point to it.
    fn letrec(&mut self, group: &'a [(Var, Term)], scope: &mut Scope<'a>) -> Vec<(Var, Term)> {
        let vars: Vec<Var> = group.iter().map(|_| self.fresh(Fact::Lazy)).collect();
        group.iter().zip(&vars).for_each(|((old, _), new)| scope.atoms[*old as usize] = Atom::Var(*new));
        let mut side = |(_, term): &'a (Var, Term)| match term {
            Term::Delay(body, site) => {
                Term::Delay(Box::new(self.block(body, scope, |_, _| {})), self.site(*site, scope))
            }
            _ => self.term(term, scope, &mut Steps::new()),
        };
        vars.into_iter().zip(group.iter().map(&mut side)).collect()
    }

    fn bind(&mut self, term: Term, out: &mut Steps) -> Atom {
        if let Term::Atom(atom) = term {
            return atom;
        }
        let var = self.fresh(self.fact_of_result(&term));
        self.learn_from(&term, var);
        out.push_back(Step::Let(var, term));
        Atom::Var(var)
    }

    fn term(&mut self, term: &'a Term, scope: &mut Scope<'a>, out: &mut Steps) -> Term {
        match term {
            Term::Atom(atom) => Term::Atom(self.atom(*atom, scope)),
            Term::Op(op, operands, site) => {
                let (operands, site) = (self.atoms(operands, scope), self.site(*site, scope));
                match *op {
                    Op::Apply if self.lang == Lang::L => self.apply_to_product(operands, site, out),
                    Op::Apply => self.apply_curried(operands[0], &operands[1..], site, out),
                    // L-Lang's callees have already taken in all that they should.
                    Op::Call(f) if self.lang == Lang::Core || self.nested_calls == 0 => {
                        self.call(f, operands, site, out)
                    }
                    op => self.fold(op, &operands).map_or_else(|| Term::op(op, operands, site), Term::Atom),
                }
            }
            Term::Delay(body, site) => {
                let (body, site) = (self.block(body, scope, |_, _| {}), self.site(*site, scope));
                self.delay(body, site, out)
            }
            Term::Branch(branch) => self.branch(branch, scope, out),
            Term::Jump(label, arguments) => self.jump(*label, self.atoms(arguments, scope), scope, out),
        }
    }

    /// Building a value costs no more than suspending it, and shows it to the code that uses it.
    fn delay(&mut self, mut body: Block, site: Site, out: &mut Steps) -> Term {
        let floats = |most: usize| body.steps.len() <= most && body.steps.iter().all(Step::allocates);
        let value = match &body.tail {
            Term::Op(Op::Eval, lazy, _) if body.steps.is_empty() => Term::Atom(lazy[0]),
            Term::Atom(_) | Term::Op(Op::Pack(_), ..) if floats(MAX_FLOATED_FOR_DATA) => body.tail,
            Term::Op(Op::Closure(_), ..) if floats(MAX_FLOATED) => body.tail,
            // With its arguments outside, the call can be made again wherever its result is applied.
            Term::Op(Op::Call(f), ..)
                if self.stage < Stage::Strictness
                    && self.functions[*f as usize].summary.cheap
                    && floats(MAX_FLOATED) =>
            {
                Term::Delay(Box::new(body.tail.into()), site)
            }
            _ => return Term::Delay(Box::new(body), site),
        };
        out.append(&mut body.steps);
        value
    }
}

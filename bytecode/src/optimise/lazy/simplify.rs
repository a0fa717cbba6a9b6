//! `simplify` rebuilds a function from the top, with what it has learnt on the way. It drops an `eval` of a value,
//! folds or reuses arithmetic, picks the arm for known data, calls known closures directly and, as `inline`, copies in calls.

use super::anf::{Arm, Atom, Block, Body, Branch, FALSE, Step, Steps, TRUE, Term, Var};
use super::cafs::Static;
use super::fusion::Consumption;
use super::module::{Function, Global, Module, Stage};
use super::traces::Traces;
use llc_frontend::ir::{FuncId, Op, Site};
use std::rc::Rc;

/// A function of this size is no larger than the call.
const TINY: usize = 4;
const SMALL: usize = 16;
/// The size that is worth inlining if an argument is known that the function applies or takes apart.
const PROMISING: usize = 48;
/// Inlining makes no function larger than this. Tiny functions may add three times its first size.
const MAX_CALLER: usize = 500;
/// How much one run may inline, beside a multiple of the function's size. Most of that cancels out.
const FUEL: usize = 1500;
const MAX_NESTED_CALLS: u32 = 24;
/// Nothing is inlined this deep in a function, so that nesting stays bounded.
const MAX_DEPTH: u32 = 100;
/// How far back the same arithmetic is looked for.
const MAX_REMEMBERED: usize = 16;
/// A closure that holds more is not copied to where it is applied.
const MAX_HELD: usize = 64;
/// The most allocations that are done early, for a suspension of data or of a function to go.
const MAX_FLOATED_FOR_DATA: usize = 3;
const MAX_FLOATED: usize = 32;

pub fn run(module: &mut Module, id: FuncId, body: &mut Body) -> bool {
    let inlines = module.stage < Stage::Finish && module.runs("inline");
    let Module { functions, globals, traces, stage, allowance, .. } = module;
    let function = &functions[id as usize];
    let size = body.block.size();
    let mut simplifier = Simplifier {
        functions,
        globals,
        traces,
        stage: *stage,
        allowance,
        id,
        facts: vec![Fact::Lazy; function.arity as usize],
        trail: Vec::new(),
        computed: Vec::new(),
        size,
        fuel: if inlines { FUEL + TINY * size } else { 0 },
        depth: 0,
        nested_calls: 0,
        changed: false,
    };
    function.evaluated.iter().for_each(|parameter| simplifier.facts[*parameter as usize] = Fact::Value);
    let mut scope = Scope::new((0..body.vars).map(Atom::Var).collect(), 0);
    body.block = simplifier.block(&body.block, &mut scope, |_, _| {});
    body.vars = simplifier.facts.len() as u32;
    simplifier.changed
}

/// What is known of a variable of the new code.
#[derive(Clone)]
enum Fact {
    Lazy,
    /// A thunk that this function has made.
    Suspended,
    Value,
    /// It has been evaluated or tested on the way here, and gave this.
    Equals(Atom),
    Data(u32, Rc<[Atom]>),
    Closure(FuncId, Rc<[Atom]>),
}

/// How to read the old code: that of the function itself, or of one inlined call.
struct Scope {
    atoms: Vec<Atom>,
    /// The number of the inlined call, or 0.
    call: u32,
    /// The last [`Site::inlined`] that was translated, and what it became.
    last: (u32, u32),
}

impl Scope {
    fn new(atoms: Vec<Atom>, call: u32) -> Scope {
        Scope { atoms, call, last: (0, call) }
    }
}

struct Simplifier<'a> {
    functions: &'a [Function],
    globals: &'a [Global],
    traces: &'a mut Traces,
    stage: Stage,
    allowance: &'a mut usize,
    id: FuncId,
    facts: Vec<Fact>,
    /// The facts to put back when the block that replaced them ends.
    trail: Vec<(Var, Fact)>,
    /// The arithmetic and comparisons on the way here, with their results.
    computed: Vec<(Op, [Atom; 2], Var)>,
    /// An upper bound for the new code.
    size: usize,
    fuel: usize,
    depth: u32,
    nested_calls: u32,
    changed: bool,
}

impl Simplifier<'_> {
    fn fresh(&mut self, fact: Fact) -> Var {
        self.facts.push(fact);
        self.facts.len() as Var - 1
    }

    fn learn(&mut self, atom: Atom, fact: Fact) {
        if let Atom::Var(var) = atom {
            self.trail.push((var, std::mem::replace(&mut self.facts[var as usize], fact)));
        }
    }

    /// The best name for an atom of the new code.
    fn current(&self, atom: Atom) -> Atom {
        match atom {
            Atom::Var(var) => match self.facts[var as usize] {
                Fact::Equals(other) => self.current(other),
                _ => atom,
            },
            Atom::Global(global) => match self.globals[global as usize].value {
                Static::Constant(constant) => constant,
                _ => atom,
            },
            _ => atom,
        }
    }

    fn fact(&self, atom: Atom) -> Fact {
        match atom {
            Atom::Var(var) => self.facts[var as usize].clone(),
            Atom::Global(_) => Fact::Lazy,
            Atom::Int(_) => Fact::Value,
            Atom::Tag(tag) => Fact::Data(tag, Rc::default()),
            Atom::Function(f) => Fact::Closure(f, Rc::default()),
        }
    }

    fn atom(&self, atom: Atom, scope: &Scope) -> Atom {
        self.current(atom.var().map_or(atom, |var| scope.atoms[var as usize]))
    }

    fn site(&mut self, site: Site, scope: &mut Scope) -> Site {
        if scope.last.0 != site.inlined {
            scope.last = (site.inlined, self.traces.within(site, scope.call).inlined);
        }
        Site { inlined: scope.last.1, ..site }
    }

    /// A block of its own. What `enter` and the block's steps teach holds only inside it.
    fn block(
        &mut self,
        block: &Block,
        scope: &mut Scope,
        enter: impl FnOnce(&mut Self, &mut Scope),
    ) -> Block {
        let (mark, computed, mut steps) = (self.trail.len(), self.computed.len(), Steps::new());
        self.depth += 1;
        enter(self, scope);
        let mut tail = self.steps(block, scope, &mut steps);
        if let Term::Atom(result) = tail
            && let Some(Step::Let(_, last)) =
                steps.pop_back_if(|step| matches!(step, Step::Let(var, _) if Atom::Var(*var) == result))
        {
            (tail, self.changed) = (last, true);
        }
        self.depth -= 1;
        self.computed.truncate(computed);
        for (var, fact) in self.trail.drain(mark..).rev() {
            self.facts[var as usize] = fact;
        }
        Block { steps, tail }
    }

    /// Appends a block's steps to `out`, and gives its tail.
    fn steps(&mut self, block: &Block, scope: &mut Scope, out: &mut Steps) -> Term {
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
    fn letrec(&mut self, group: &[(Var, Term)], scope: &mut Scope) -> Vec<(Var, Term)> {
        let vars: Vec<Var> = group.iter().map(|_| self.fresh(Fact::Lazy)).collect();
        group.iter().zip(&vars).for_each(|((old, _), new)| scope.atoms[*old as usize] = Atom::Var(*new));
        let mut side = |(_, term): &(Var, Term)| match term {
            Term::Delay(body, site) => {
                Term::Delay(Box::new(self.block(body, scope, |_, _| {})), self.site(*site, scope))
            }
            _ => self.term(term, scope, &mut Steps::new()),
        };
        vars.into_iter().zip(group.iter().map(&mut side)).collect()
    }

    fn bind(&mut self, term: Term, out: &mut Steps) -> Atom {
        let fact = match &term {
            Term::Atom(atom) => return *atom,
            Term::Delay(..) => Fact::Suspended,
            Term::Op(Op::Pack(tag), fields, _) => Fact::Data(*tag, fields[..].into()),
            Term::Op(Op::Closure(f), held, _) if held.len() <= MAX_HELD => Fact::Closure(*f, held[..].into()),
            _ => match term.evaluated() {
                Some(Atom::Global(global)) => match &self.globals[global as usize].value {
                    Static::Data { tag, fields, .. } => Fact::Data(*tag, fields.clone()),
                    _ => Fact::Value,
                },
                _ => Fact::Value,
            },
        };
        let var = self.fresh(fact);
        if let Some(lazy) = term.evaluated() {
            self.learn(lazy, Fact::Equals(Atom::Var(var)));
        }
        if let Term::Op(op @ (Op::IntArith(_) | Op::IntCompare(_)), operands, _) = &term {
            self.computed.push((*op, [operands[0], operands[1]], var));
        }
        out.push_back(Step::Let(var, term));
        Atom::Var(var)
    }

    fn term(&mut self, term: &Term, scope: &mut Scope, out: &mut Steps) -> Term {
        match term {
            Term::Atom(atom) => Term::Atom(self.atom(*atom, scope)),
            Term::Op(op, operands, site) => {
                let operands = operands.iter().map(|atom| self.atom(*atom, scope)).collect();
                let site = self.site(*site, scope);
                self.operation(*op, operands, site, out)
            }
            Term::Delay(body, site) => {
                let (body, site) = (self.block(body, scope, |_, _| {}), self.site(*site, scope));
                self.delay(body, site, out)
            }
            Term::Branch(branch) => self.branch(branch, scope, out),
        }
    }

    fn operation(&mut self, op: Op, operands: Vec<Atom>, site: Site, out: &mut Steps) -> Term {
        let folded = match (op, &operands[..]) {
            (Op::Apply, [function, arguments @ ..]) => return self.apply(*function, arguments, site, out),
            (Op::Call(f), _) => return self.call(f, operands, site, out),
            (Op::Eval, [value]) if !matches!(self.fact(*value), Fact::Lazy | Fact::Suspended) => Some(*value),
            (Op::IntNegate, [Atom::Int(n)]) => n.checked_neg().map(Atom::Int),
            (Op::IntArith(op), [Atom::Int(a), Atom::Int(b)]) => op.on_ints(*a, *b).ok().map(Atom::Int),
            (Op::IntCompare(op), [Atom::Int(a), Atom::Int(b)]) => {
                Some(Atom::Tag(if op.holds(a, b) { TRUE } else { FALSE }))
            }
            (Op::IntArith(_) | Op::IntCompare(_), &[a, b]) => {
                let mut recent = self.computed.iter().rev().take(MAX_REMEMBERED);
                recent.find(|old| (old.0, old.1) == (op, [a, b])).map(|old| self.current(Atom::Var(old.2)))
            }
            _ => None,
        };
        folded.map_or_else(|| Term::op(op, operands, site), Term::Atom)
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

    fn branch(&mut self, branch: &Branch, scope: &mut Scope, out: &mut Steps) -> Term {
        let subject = self.atom(branch.subject, scope);
        if let Fact::Data(tag, fields) = self.fact(subject)
            && let Some(index) = branch.arm_for(tag, fields.len())
        {
            let arm = &branch.arms[index];
            arm.binders
                .iter()
                .zip(&*fields)
                .for_each(|(binder, field)| scope.atoms[*binder as usize] = *field);
            return self.steps(&arm.body, scope, out);
        }
        let mut arms = Vec::with_capacity(branch.arms.len());
        for Arm { tag, binders: old, body } in &branch.arms {
            let binders: Vec<Var> = old.iter().map(|_| self.fresh(Fact::Lazy)).collect();
            let body = self.block(body, scope, |this, scope| {
                let fields: Rc<[Atom]> = binders.iter().copied().map(Atom::Var).collect();
                old.iter().zip(&*fields).for_each(|(binder, field)| scope.atoms[*binder as usize] = *field);
                let fact =
                    if old.is_empty() { Fact::Equals(Atom::Tag(*tag)) } else { Fact::Data(*tag, fields) };
                this.learn(subject, fact);
            });
            arms.push(Arm { tag: *tag, binders, body });
        }
        Term::Branch(Box::new(Branch {
            subject,
            arms,
            is_if: branch.is_if,
            site: self.site(branch.site, scope),
        }))
    }

    fn apply(&mut self, mut function: Atom, mut arguments: &[Atom], site: Site, out: &mut Steps) -> Term {
        while let Fact::Closure(f, held) = self.fact(function) {
            let missing = self.functions[f as usize].arity as usize - held.len();
            let taken;
            (taken, arguments) = arguments.split_at(missing.min(arguments.len()));
            let all = held.iter().chain(taken).map(|atom| self.current(*atom)).collect();
            let result = if taken.len() < missing {
                Term::op(Op::Closure(f), all, site)
            } else {
                self.call(f, all, site, out)
            };
            self.changed = true;
            if arguments.is_empty() {
                return result;
            }
            function = self.bind(result, out);
        }
        let operands = [function].into_iter().chain(arguments.iter().map(|atom| self.current(*atom)));
        Term::Op(Op::Apply, operands.collect(), site)
    }

    fn call(&mut self, f: FuncId, mut arguments: Vec<Atom>, site: Site, out: &mut Steps) -> Term {
        let callee = &self.functions[f as usize];
        if f == self.id || !self.is_worth_inlining(callee, &arguments) {
            return Term::Op(Op::Call(f), arguments, site);
        }
        self.fuel -= callee.size;
        self.size += callee.size - 1;
        *self.allowance = self.allowance.saturating_sub(callee.size);
        self.changed = true;
        arguments.resize(callee.body.vars as usize, Atom::Int(0));
        let mut scope = Scope::new(arguments, self.traces.enter(callee.origin, site));
        self.nested_calls += 1;
        let result = self.steps(&callee.body.block, &mut scope, out);
        self.nested_calls -= 1;
        result
    }

    /// Whether a loop over a list gets an empty one, or one cell before the end or before a producer to fuse with.
    fn ends_soon(&self, callee: &Function, arguments: &[Atom]) -> bool {
        self.stage == Stage::Fusion
            && arguments.iter().zip(&callee.summary.parameters).any(|(argument, usage)| {
                let is_short = |fields: &[Atom]| match fields {
                    [_, rest] => matches!(rest, Atom::Tag(_)) || matches!(self.fact(*rest), Fact::Suspended),
                    _ => fields.is_empty(),
                };
                usage.consumed == Some(Consumption::First)
                    && !usage.rebuilt
                    && matches!(self.fact(*argument), Fact::Data(_, fields) if is_short(&fields))
            })
    }

    fn is_worth_inlining(&self, callee: &Function, arguments: &[Atom]) -> bool {
        let has_room =
            self.nested_calls < MAX_NESTED_CALLS && self.depth < MAX_DEPTH && callee.size <= self.fuel;
        if callee.breaks_loop && !self.ends_soon(callee, arguments)
            || !has_room
            || callee.body.vars as usize > FUEL
        {
            return false;
        }
        let is_promising = || {
            arguments.iter().zip(&callee.summary.parameters).any(|(argument, usage)| {
                let is_known = match *argument {
                    Atom::Global(global) => !matches!(self.globals[global as usize].value, Static::Unknown),
                    _ => matches!(self.fact(*argument), Fact::Data(..) | Fact::Closure(..)),
                };
                is_known && (usage.applied || usage.matched_here)
            })
        };
        let size = self.size + callee.size;
        if callee.size <= TINY {
            let is_paid_for = *self.allowance > 0 || self.nested_calls == 0;
            return is_paid_for && size <= MAX_CALLER + 3 * self.functions[self.id as usize].first_size;
        }
        *self.allowance > 0
            && size <= MAX_CALLER
            && (callee.size <= SMALL || callee.mentioned_once || callee.size <= PROMISING && is_promising())
    }
}

//! The book's compilation schemes. They recurse on the nesting of the source, and on nothing else.

use super::instruction::Code;
use super::instruction::Instruction::{self, *};
use crate::lazy::form::{Arm, Choice, Form};
use crate::lazy::lifted::{Body, Global, Lifted, Primitive, SiteId, Slot, Template};
use crate::lazy::pattern;
use crate::lazy::store::{Assembler, Branch, Pc, Source};

/// What the code for an expression must do.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scheme {
    /// Overwrite the root of the redex with it, and unwind.
    R,
    /// Push its value.
    E,
    /// Push its graph.
    C,
}

struct Compiler<'a> {
    lifted: &'a Lifted,
    out: Assembler<'a, Instruction>,
    /// Whether R evaluates what it can, instead of building it all.
    strict: bool,
    /// How many entries lie above the root of the redex.
    height: usize,
    /// For each variable, the height of the stack when it is on top.
    env: Vec<usize>,
}

pub fn compile(lifted: &Lifted, strict: bool) -> Code {
    let mut compiler = Compiler { lifted, out: Assembler::new(lifted), strict, height: 0, env: Vec::new() };
    while let Some(source) = compiler.out.next_routine() {
        compiler.strict = strict || matches!(source, Source::Wrapper(_));
        match source {
            Source::Global(global) => compiler.supercombinator(global),
            Source::Wrapper(global) => compiler.supercombinator(&global),
            Source::Constructor { tag, arity } => {
                for instruction in [Pack(tag, arity as usize), Update(0), Unwind] {
                    compiler.out.emit(instruction);
                }
            }
        }
    }
    let mut out = compiler.out;
    let print = out.machine_code("<print>".into(), [Pushglobal(lifted.main), Eval, Print]);
    let unwind = out.machine_code("<eval>".into(), [Unwind]);
    Code { store: out.store, main: lifted.main, print, unwind }
}

impl Compiler<'_> {
    /// The scheme SC. The arguments are on the stack, with the first on top.
    fn supercombinator(&mut self, global: &Global) {
        (self.height, self.env) = (global.arity(), vec![0; global.slots as usize]);
        self.bind_top_first(&global.parameters, global.parameters.len());
        match &global.body {
            Body::Supercombinator(body) => self.r(body),
            case => {
                self.emit(Push(0));
                self.emit(Eval);
                self.choose(&Choice::of(case).expect("this is a `case`"), Scheme::R);
            }
        }
    }

    fn r(&mut self, template: &Template) {
        if !self.strict {
            self.c(template);
            return self.finish(Scheme::R);
        }
        match (template, Form::of(template, self.lifted)) {
            (_, Some((form, site))) => self.form(form, site, Scheme::R),
            (Template::Let { recursive, bindings, body }, _) => {
                self.bind(*recursive, bindings, body, Scheme::R)
            }
            (Template::Chain(..), _) => {
                self.e(template);
                self.finish(Scheme::R);
            }
            // No `Eval`: unwinding the updated root makes this a tail call.
            _ => {
                self.c(template);
                self.finish(Scheme::R);
            }
        }
    }

    fn e(&mut self, template: &Template) {
        match (template, Form::of(template, self.lifted)) {
            (_, Some((form, site))) => self.form(form, site, Scheme::E),
            (Template::Number(number), _) => self.emit(Pushint(*number)),
            (Template::Let { recursive, bindings, body }, _) => {
                self.bind(*recursive, bindings, body, Scheme::E)
            }
            (Template::Chain(first, links), _) => {
                self.at(links[0].1, |this| this.e(first));
                for (operator, site, operand) in links {
                    self.at(*site, |this| {
                        this.e(operand);
                        this.emit(Binary(*operator));
                    });
                }
            }
            _ => {
                self.c(template);
                self.emit(Eval);
            }
        }
    }

    fn c(&mut self, template: &Template) {
        if let Some((form @ Form::Pack(..), site)) = Form::of(template, self.lifted) {
            return self.form(form, site, Scheme::C);
        }
        match template {
            Template::Number(number) => self.emit(Pushint(*number)),
            Template::Local(slot) => self.emit(Push(self.height - self.env[*slot as usize])),
            Template::Global(global) => {
                let routine = self.out.mention_global(*global);
                self.emit(Pushglobal(routine));
            }
            Template::Primitive(primitive, site) => self.push_primitive(*primitive, *site),
            Template::Apply(head, arguments, site) => self.at(*site, |this| {
                arguments.iter().rev().for_each(|argument| this.argument(argument));
                this.c(head);
                arguments.iter().for_each(|_| this.emit(Mkap));
            }),
            Template::Chain(first, links) => {
                links.iter().rev().for_each(|(_, site, operand)| self.at(*site, |this| this.c(operand)));
                self.at(links[0].1, |this| this.c(first));
                for &(operator, site, _) in links {
                    self.push_primitive(Primitive::Binary(operator), site);
                    self.at(site, |this| [Mkap, Mkap].into_iter().for_each(|mkap| this.emit(mkap)));
                }
            }
            Template::Let { recursive, bindings, body } => self.bind(*recursive, bindings, body, Scheme::C),
        }
    }

    /// C, for a graph that others may come to share. A `let` that builds no node for its body gets an indirection,
    /// because it is a value of this definition, and takes the blame if it needs itself.
    fn argument(&mut self, template: &Template) {
        let mut body = template;
        while let Template::Let { recursive, bindings, body: inner } = body {
            body = inner;
            match *body {
                Template::Local(name) if *recursive && bindings.iter().any(|(slot, _)| *slot == name) => {
                    break;
                }
                Template::Local(_) | Template::Global(_) => {
                    self.emit(Alloc(1));
                    self.c(template);
                    return self.emit(Update(0));
                }
                _ => {}
            }
        }
        self.c(template);
    }

    fn form(&mut self, form: Form, site: SiteId, scheme: Scheme) {
        self.at(site, |this| match form {
            Form::If { condition, yes, no } => {
                this.e(condition);
                this.height -= 1;
                let (cond, starts) = this.branches(&[yes, no], |this, branch| this.by(scheme, branch));
                this.out.patch(cond, Cond(starts[0], starts[1]));
            }
            Form::Case(case) => {
                this.e(case.scrutinee);
                let outer = case.environment(&this.env).map(|inner| std::mem::replace(&mut this.env, inner));
                this.choose(&case.choice, scheme);
                if let Some(outer) = outer {
                    this.env = outer;
                }
            }
            Form::Seq(first, second) => {
                this.e(first);
                this.emit(Pop(1));
                this.by(scheme, second);
            }
            Form::Negate(operand) => {
                this.e(operand);
                this.emit(Neg);
                this.finish(scheme);
            }
            Form::Pack(tag, fields) => {
                fields.iter().rev().for_each(|field| this.argument(field));
                this.emit(Pack(tag, fields.len()));
                this.finish(scheme);
            }
            Form::Abort => {
                this.emit(Abort);
                this.out.open.clear();
            }
        });
    }

    /// The evaluated scrutinee is on top.
    fn choose(&mut self, choice: &Choice, scheme: Scheme) {
        match choice {
            Choice::Tags(arms) => self.casejump(arms, scheme),
            Choice::Patterns(patterns) => self.patterns(patterns, scheme),
        }
    }

    /// The scheme M. The scrutinee stays on the stack, and each alternative lays the fields that it finds above it.
    fn patterns(&mut self, patterns: &pattern::Match, scheme: Scheme) {
        let (height, mut ends) = (self.height, Vec::new());
        self.env[patterns.subject as usize] = height;
        for clause in &patterns.clauses {
            let mut jumps = Vec::new();
            for test in &clause.tests {
                self.c(&Template::Local(test.subject));
                if test.subject != patterns.subject {
                    self.emit(Eval);
                }
                jumps.push((self.out.emit(Abort), test.shape, self.height - height));
                self.emit(if test.fields.is_empty() { Pop(1) } else { Split(test.fields.len()) });
                self.bind_top_first(&test.fields, self.height);
            }
            let count = self.height + 1 - height;
            self.out.depth += 1;
            self.by(scheme, &clause.body);
            self.slide(count, scheme);
            self.out.depth -= 1;
            ends.append(&mut self.out.open);
            self.height = height;
            for (jump, shape, count) in jumps {
                let next = self.out.target();
                self.out.patch(jump, Match(shape, count, next));
            }
        }
        if patterns.clauses.last().is_some_and(|last| !last.tests.is_empty()) {
            self.out.emit_last(Nomatch);
        }
        self.out.open = ends;
    }

    /// The schemes D and A.
    fn casejump(&mut self, arms: &[Arm], scheme: Scheme) {
        let (jump, starts) = self.branches(arms, |this, arm| {
            let fields = arm.pattern().1;
            this.emit(Split(fields));
            match *arm {
                Arm::Bind { binders, body, .. } => {
                    this.bind_top_first(binders, this.height);
                    this.by(scheme, body);
                    this.slide(fields, scheme);
                }
                Arm::Pass { function, .. } => {
                    this.c(function);
                    this.emit(Mkap);
                    this.emit(Mkap);
                    if scheme == Scheme::E { this.emit(Eval) } else { this.finish(scheme) }
                }
            }
        });
        let branch = |((tag, binders), start)| Branch { tag, binders, start };
        self.out.patch(jump, Casejump(arms.iter().map(Arm::pattern).zip(starts).map(branch).collect()));
    }

    /// Leaves room for a jump, and writes its branches. Gives the jump's place, and theirs.
    fn branches<B>(&mut self, branches: &[B], mut write: impl FnMut(&mut Self, &B)) -> (Pc, Vec<Pc>) {
        let (jump, height) = (self.out.emit_last(Abort), self.height);
        let (mut starts, mut ends) = (Vec::new(), Vec::new());
        self.out.depth += 1;
        for branch in branches {
            self.height = height;
            starts.push(self.out.target());
            write(self, branch);
            ends.append(&mut self.out.open);
        }
        self.out.depth -= 1;
        self.out.open = ends;
        (jump, starts)
    }

    /// A `let`, or a `letrec`, which first gives each name a node so that the right sides can point to one another.
    fn bind(&mut self, recursive: bool, bindings: &[(Slot, Template)], body: &Template, scheme: Scheme) {
        if recursive {
            bindings.iter().zip(self.height + 1..).for_each(|((slot, _), at)| self.env[*slot as usize] = at);
            self.emit(Alloc(bindings.len()));
        }
        for (index, (slot, template)) in bindings.iter().enumerate() {
            if recursive {
                self.c(template);
                self.emit(Update(bindings.len() - 1 - index));
            } else {
                self.argument(template);
                self.env[*slot as usize] = self.height;
            }
        }
        self.by(scheme, body);
        self.slide(bindings.len(), scheme);
    }

    fn by(&mut self, scheme: Scheme, template: &Template) {
        match scheme {
            Scheme::R => self.r(template),
            Scheme::E => self.e(template),
            Scheme::C => self.c(template),
        }
    }

    /// Ends R's code, once the result is on top.
    fn finish(&mut self, scheme: Scheme) {
        if scheme == Scheme::R {
            self.emit(Update(self.height - 1));
            self.emit(Pop(self.height));
            self.out.emit_last(Unwind);
        }
    }

    /// Drops variables that have gone out of scope. R's code has popped them.
    fn slide(&mut self, count: usize, scheme: Scheme) {
        if scheme != Scheme::R {
            self.emit(Slide(count));
        }
    }

    fn bind_top_first(&mut self, slots: &[Slot], top: usize) {
        slots.iter().enumerate().for_each(|(below, slot)| self.env[*slot as usize] = top - below);
    }

    fn push_primitive(&mut self, primitive: Primitive, site: SiteId) {
        let routine = self.out.mention_primitive(primitive, site);
        self.at(site, |this| this.emit(Pushglobal(routine)));
    }

    fn at(&mut self, site: SiteId, write: impl FnOnce(&mut Self)) {
        let outer = self.out.site.replace(site);
        write(self);
        self.out.site = outer;
    }

    fn emit(&mut self, instruction: Instruction) {
        let (pops, pushes) = instruction.effect();
        self.height = self.height + pushes - pops;
        self.out.emit(instruction);
    }
}

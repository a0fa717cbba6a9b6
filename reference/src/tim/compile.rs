//! The book's compilation schemes. They recurse on the nesting of the source, and on nothing else.

use super::instruction::Instruction::{self, *};
use super::instruction::{Code, FrameSlot, Linkage, Mode};
use crate::lazy::form::{Arm, Case, Choice, Form};
use crate::lazy::lifted::{Body, Global, Lifted, SiteId, Slot, Template};
use crate::lazy::pattern;
use crate::lazy::store::{Assembler, Branch, Pc, RoutineId, Source};
use llc_frontend::core::checked::{FALSE, TRUE};

struct Compiler<'a> {
    lifted: &'a Lifted,
    out: Assembler<'a, Instruction>,
    /// How to name each variable as an argument.
    env: Vec<Mode>,
    /// How many slots of the frame are given out.
    slots: FrameSlot,
    /// The highest slot that an indirection may lead to.
    highest: FrameSlot,
}

pub fn compile(lifted: &Lifted) -> Code {
    let mut compiler =
        Compiler { lifted, out: Assembler::new(lifted), env: Vec::new(), slots: 0, highest: 0 };
    let (mut linkage, mut cafs) = (Vec::new(), 0);
    while let Some(source) = compiler.out.next_routine() {
        let is_caf = matches!(source, Source::Global(global) if global.arity() == 0);
        cafs += FrameSlot::from(is_caf);
        let slot = is_caf.then_some(cafs);
        linkage.push(Linkage { slot, partial: None });
        match source {
            Source::Global(global) => compiler.supercombinator(global, slot),
            Source::Wrapper(global) => compiler.supercombinator(&global, None),
            Source::Constructor { tag, arity } => {
                compiler.take(arity);
                compiler.out.emit(ReturnConstr(tag));
            }
        }
    }

    let mut out = compiler.out;
    for (linkage, id) in linkage.iter_mut().zip(0 as RoutineId..) {
        let routine = out.store.routine(id);
        if let Some(most) = (routine.arity as u32).checked_sub(1) {
            let code = (1..=most).rev().map(|slot| Push(Mode::Arg(slot))).chain([Enter(Mode::Label(id))]);
            linkage.partial = Some(out.machine_code(format!("<partial {}>", routine.label), code) + most);
            out.mention(id);
        }
    }
    let mut own = |label: &str, instruction| out.machine_code(label.into(), [instruction]);
    let (start, print) = (own("<start>", Enter(Mode::Label(lifted.main))), own("<print>", Print));
    let truths = [own("<False>", ReturnConstr(FALSE)), own("<True>", ReturnConstr(TRUE))];
    let indirection = |slot| own(&format!("[Enter (Arg {slot})]"), Enter(Mode::Arg(slot)));
    let indirections = (1..=compiler.highest.max(cafs)).map(indirection).collect();
    let int_code = out.machine_code("intCode".into(), [PushFramePtr, Return]);
    Code { store: out.store, main: lifted.main, linkage, start, print, int_code, truths, indirections }
}

impl Compiler<'_> {
    /// The scheme SC. A CAF starts as a thunk in a slot of the global frame.
    fn supercombinator(&mut self, global: &Global, caf: Option<FrameSlot>) {
        let Body::Supercombinator(body) = &global.body else { unreachable!("a `case` is compiled in place") };
        let arity = global.parameters.len() as u32;
        (self.slots, self.env) = (arity, vec![Mode::default(); global.slots as usize]);
        global.parameters.iter().zip(1..).for_each(|(name, slot)| self.env[*name as usize] = Mode::Arg(slot));
        if let Some(slot) = caf {
            self.out.emit(PushMarker(slot));
        }
        let take = self.take(arity);
        self.r(body);
        self.out.patch(take, Take(self.slots, arity));
    }

    fn take(&mut self, arity: u32) -> Pc {
        if arity > 0 {
            self.out.emit(UpdateMarkers(arity));
        }
        self.out.emit(Take(arity, arity))
    }

    /// R: applies the expression to whatever is on the stack. Control does not come back.
    fn r(&mut self, template: &Template) {
        match (template, Form::of(template, self.lifted)) {
            (Template::Number(_) | Template::Chain(..), _) | (_, Some((Form::Negate(_), _))) => {
                self.b(template);
                self.out.emit_last(Return);
            }
            (_, Some((Form::If { condition, yes, no }, site))) => self.at(site, |this| {
                this.b(condition);
                let (cond, starts) = this.branches(&[yes, no], |this, branch| this.r(branch));
                this.out.patch(cond, Cond(starts[0], starts[1]));
            }),
            (_, Some((Form::Case(case), site))) => self.at(site, |this| this.case(&case)),
            (_, Some((Form::Seq(first, second), site))) => self.at(site, |this| {
                this.b(first);
                this.out.emit(PopV);
                this.r(second);
            }),
            (_, Some((Form::Abort, site))) => self.at(site, |this| _ = this.out.emit_last(Abort)),
            (Template::Let { recursive, bindings, body }, _) => {
                if *recursive {
                    self.letrec(bindings)
                } else {
                    self.plain_let(bindings)
                }
                self.r(body);
            }
            (Template::Apply(head, arguments, site), _) => self.at(*site, |this| {
                for argument in arguments.iter().rev() {
                    let mode = this.closure(argument);
                    this.out.emit(Push(mode));
                }
                this.r(head);
            }),
            (Template::Local(_) | Template::Global(_) | Template::Primitive(..), _) => {
                let mode = match self.a(template).expect("this is an atom") {
                    Mode::Indirect(slot) => Mode::Arg(slot),
                    mode => mode,
                };
                self.out.emit_last(Enter(mode));
            }
        }
    }

    /// B: puts the expression's value on the value stack, and goes on with the code that is written next.
    fn b(&mut self, template: &Template) {
        match (template, Form::of(template, self.lifted)) {
            (Template::Number(number), _) => _ = self.out.emit(PushConst(*number)),
            (Template::Chain(first, links), _) => {
                self.at(links[0].1, |this| this.b(first));
                for (operator, site, operand) in links {
                    self.at(*site, |this| {
                        this.b(operand);
                        this.out.emit(Op(*operator));
                    });
                }
            }
            (_, Some((Form::Negate(operand), site))) => self.at(site, |this| {
                this.b(operand);
                this.out.emit(Neg);
            }),
            _ => {
                let push = self.out.emit(Abort);
                self.r(template);
                let continuation = self.out.target();
                self.out.patch(push, Push(Mode::Continuation(continuation)));
            }
        }
    }

    /// A: the closure for an atom.
    fn a(&mut self, template: &Template) -> Option<Mode> {
        Some(match *template {
            Template::Number(number) => Mode::IntConst(number),
            Template::Local(name) => self.env[name as usize],
            Template::Global(global) => Mode::Label(self.out.mention_global(global)),
            Template::Primitive(primitive, site) => Mode::Label(self.out.mention_primitive(primitive, site)),
            _ => return None,
        })
    }

    /// U: fills a slot with a thunk, which will overwrite that slot with its value.
    fn u(&mut self, template: &Template, slot: FrameSlot) {
        if let Template::Number(number) = *template {
            self.out.emit(Move(slot, Mode::IntConst(number)));
            return;
        }
        let fill = self.out.emit_last(Abort);
        self.out.depth += 1;
        let start = self.out.target();
        self.out.emit(PushMarker(slot));
        self.r(template);
        self.out.depth -= 1;
        self.out.patch(fill, Move(slot, Mode::Code(start)));
        self.out.open.push(fill);
    }

    /// A for an atom, and otherwise U in a new slot.
    fn closure(&mut self, template: &Template) -> Mode {
        self.a(template).unwrap_or_else(|| {
            let slot = self.thunk_slot();
            self.u(template, slot);
            Mode::Indirect(slot)
        })
    }

    /// A name for an atom is only another way to write it.
    fn plain_let(&mut self, bindings: &[(Slot, Template)]) {
        for (name, template) in bindings {
            self.env[*name as usize] = self.closure(template);
        }
    }

    fn letrec(&mut self, bindings: &[(Slot, Template)]) {
        let first = self.slots + 1;
        bindings.iter().for_each(|(name, _)| self.env[*name as usize] = Mode::Indirect(self.thunk_slot()));
        bindings.iter().zip(first..).for_each(|((_, template), slot)| self.u(template, slot));
    }

    fn case(&mut self, case: &Case) {
        let mut scrutinee = Mode::default();
        match case.choice {
            Choice::Tags(_) => self.b(case.scrutinee),
            // Each alternative enters it again.
            Choice::Patterns(_) => scrutinee = self.closure(case.scrutinee),
        }
        let outer = case.environment(&self.env).map(|inner| std::mem::replace(&mut self.env, inner));
        match &case.choice {
            Choice::Tags(arms) => self.switch(arms),
            Choice::Patterns(patterns) => self.patterns(patterns, scrutinee),
        }
        if let Some(outer) = outer {
            self.env = outer;
        }
    }

    /// E, for each arm.
    fn switch(&mut self, arms: &[Arm]) {
        let (switch, starts) = self.branches(arms, |this, arm| match *arm {
            Arm::Bind { binders, body, .. } => {
                this.move_fields(binders);
                this.r(body);
            }
            Arm::Pass { function, .. } => {
                this.out.emit(Push(Mode::Data(2)));
                this.out.emit(Push(Mode::Data(1)));
                this.r(function);
            }
        });
        let branch = |((tag, binders), start)| Branch { tag, binders, start };
        self.out.patch(switch, Switch(arms.iter().map(Arm::pattern).zip(starts).map(branch).collect()));
    }

    /// M: tries each alternative in turn. One that fails has made no closure, so the next can use its slots.
    fn patterns(&mut self, patterns: &pattern::Match, scrutinee: Mode) {
        let (first, mut most) = (self.slots, self.slots);
        self.env[patterns.subject as usize] = scrutinee;
        for clause in &patterns.clauses {
            self.slots = first;
            let mut jumps = Vec::new();
            for test in &clause.tests {
                self.b(&Template::Local(test.subject));
                jumps.push((self.out.emit(Abort), test.shape));
                self.move_fields(&test.fields);
            }
            self.out.depth += 1;
            self.r(&clause.body);
            self.out.depth -= 1;
            most = most.max(self.slots);
            for (jump, shape) in jumps {
                let next = self.out.target();
                self.out.patch(jump, Match(shape, next));
            }
        }
        if patterns.clauses.last().is_some_and(|last| !last.tests.is_empty()) {
            self.out.emit_last(NoMatch);
        }
        self.slots = most;
    }

    /// From the data frame into new slots of this one.
    fn move_fields(&mut self, names: &[Slot]) {
        for (name, field) in names.iter().zip(1..) {
            self.slots += 1;
            self.env[*name as usize] = Mode::Arg(self.slots);
            self.out.emit(Move(self.slots, Mode::Data(field)));
        }
    }

    /// Leaves room for a jump, and writes its branches. Gives the jump's place, and theirs. Only one branch will
    /// run, so they all use the same slots.
    fn branches<B>(&mut self, branches: &[B], mut write: impl FnMut(&mut Self, &B)) -> (Pc, Vec<Pc>) {
        let (jump, first, mut most) = (self.out.emit_last(Abort), self.slots, self.slots);
        let mut starts = Vec::new();
        self.out.depth += 1;
        for branch in branches {
            self.slots = first;
            starts.push(self.out.target());
            write(self, branch);
            most = most.max(self.slots);
        }
        self.out.depth -= 1;
        self.slots = most;
        (jump, starts)
    }

    fn thunk_slot(&mut self) -> FrameSlot {
        self.slots += 1;
        self.highest = self.highest.max(self.slots);
        self.slots
    }

    fn at(&mut self, site: SiteId, write: impl FnOnce(&mut Self)) {
        let outer = self.out.site.replace(site);
        write(self);
        self.out.site = outer;
    }
}

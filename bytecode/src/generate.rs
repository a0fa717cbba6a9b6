//! IR to G-code. Locals live in the stack slots where they were computed.

use crate::optimise::{Unit, lift_delays};
use crate::{Alternative, CaseTable, Function, Instr, MAX_APPLY, Program};
use llc_frontend::Span;
use llc_frontend::ir::{
    self, Alt, Arith, Const, Expr, FuncId, JoinPoint, Label, Lang, Local, Op, Site, Stmt,
};
use rustc_hash::FxHashMap;

pub fn generate(mut unit: Unit) -> Program {
    lift_delays::run(&mut unit);
    let Unit {
        program: ir::Program { lang, functions, globals, main, names, constructors }, inlined, ..
    } = unit;
    let in_prelude: Vec<bool> = functions.iter().map(|f| f.span == Span::NONE).collect();
    let mut fillers = Fillers { first: functions.len() as FuncId, made: Vec::new() };
    let mut done = Vec::with_capacity(functions.len());
    for (id, function) in functions.into_iter().enumerate() {
        let ir::Function { name, span, arity, pattern, locals, body } = function;
        let mut generator = Generator {
            lang,
            in_prelude: &in_prelude,
            is_prelude: in_prelude[id] && id != main as usize,
            fillers: &mut fillers,
            function: Function {
                name,
                span,
                arity,
                pattern,
                code: Vec::new(),
                sites: Vec::new(),
                cases: Vec::new(),
            },
            slots: (0..locals.max(arity)).collect(),
            points: FxHashMap::default(),
            height: arity,
            reachable: true,
            site: span.into(),
        };
        generator.expr(&body, true);
        done.push(generator.function);
    }
    done.extend(fillers.made);
    Program { lang, functions: done, globals, main, names, constructors, inlined }
}

/// For each `letrec`, a function that evaluates its argument. It gives the holes a place to report.
struct Fillers {
    first: FuncId,
    made: Vec<Function>,
}

impl Fillers {
    fn add(&mut self, name: &str, site: Site) -> FuncId {
        let code = vec![Instr::Eval, Instr::Return];
        let (name, sites) = (name.into(), vec![site; code.len()]);
        self.made.push(Function {
            name,
            span: site.span,
            arity: 1,
            pattern: Vec::new(),
            code,
            sites,
            cases: Vec::new(),
        });
        self.first + self.made.len() as FuncId - 1
    }
}

/// The outcome of a condition that is a constant.
fn truth(condition: &Expr, lang: Lang) -> Option<bool> {
    match condition {
        Expr::Const(Const::Num(x)) => Some(*x != 0.0),
        Expr::Op(Op::Pack(tag @ (1 | 2)), fields, _) if lang == Lang::Core && fields.is_empty() => {
            Some(*tag == 2)
        }
        _ => None,
    }
}

/// Jumps that wait for their target.
type Jumps = Vec<usize>;

struct Generator<'a> {
    lang: Lang,
    in_prelude: &'a [bool],
    is_prelude: bool,
    fillers: &'a mut Fillers,
    function: Function,
    slots: Vec<u32>,
    /// For each join point that is still to come, the slot of its first parameter and the jumps to it.
    points: FxHashMap<Label, (u32, Jumps)>,
    height: u32,
    reachable: bool,
    /// Instructions that cannot fail get the site of the expression around them, for listings.
    site: Site,
}

impl Generator<'_> {
    fn emit(&mut self, instr: Instr) {
        let (pops, pushes) = instr.effect();
        self.height = self.height - pops + pushes;
        if self.reachable {
            self.function.code.push(instr);
            self.function.sites.push(self.site);
            self.reachable = !instr.ends_path();
        }
    }

    fn jump(&mut self, instr: Instr, jumps: &mut Jumps) {
        if self.reachable {
            jumps.push(self.function.code.len());
        }
        self.emit(instr);
    }

    fn land(&mut self, mut jumps: Jumps, height: u32) {
        let Function { code, sites, .. } = &mut self.function;
        let is_needless = |jump: &mut usize| *jump + 1 == code.len() && matches!(code[*jump], Instr::Jump(_));
        if !self.reachable && jumps.pop_if(is_needless).is_some() {
            code.pop();
            sites.pop();
            self.reachable = true;
        }
        let here = self.function.code.len() as u32;
        self.height = height;
        for jump in jumps {
            self.reachable = true;
            if let Instr::Jump(to) | Instr::JumpUnless(to) = &mut self.function.code[jump] {
                *to = here;
            }
        }
    }

    fn bind(&mut self, local: Local, slot: u32) {
        self.slots[local as usize] = slot;
    }

    /// Pushes the value, or in tail position returns it.
    fn expr(&mut self, expr: &Expr, tail: bool) {
        let height = self.height;
        match expr {
            Expr::Const(value) => self.emit(Instr::PushConst(*value)),
            Expr::Local(local) => self.emit(Instr::Push(self.slots[*local as usize])),
            Expr::Global(global) => self.emit(Instr::PushGlobal(*global)),
            Expr::Op(op, operands, site) => self.operation(*op, operands, *site, tail),
            Expr::Block(statements, value) => {
                statements.iter().for_each(|statement| self.statement(statement));
                self.expr(value, tail);
                return self.slide_to(height, tail);
            }
            Expr::If(parts, site) => {
                let [condition, then, otherwise] = &**parts;
                let (mut unless, mut done) = (Jumps::new(), Jumps::new());
                self.condition(condition, *site, &mut unless);
                if let Expr::Jump(label, arguments) = otherwise
                    && let Some((first, jumps)) = self.points.get_mut(label)
                    && arguments.is_empty()
                    && *first == height
                {
                    jumps.append(&mut unless);
                    return self.expr(then, tail);
                }
                self.expr(then, tail);
                self.jump(Instr::Jump(0), &mut done);
                self.land(unless, height);
                self.expr(otherwise, tail);
                return self.land(done, height + 1);
            }
            Expr::Case(data, alts, otherwise, site) => {
                return self.case(data, alts, otherwise.as_deref(), *site, tail);
            }
            Expr::Join(scope, points) => return self.join(scope, points, tail),
            Expr::Jump(label, arguments) => self.jump_to_point(*label, arguments),
            Expr::Delay(..) => unreachable!("delays have been lifted"),
        }
        if tail && self.reachable {
            self.emit(Instr::Return);
        }
        self.height = height + 1;
    }

    fn slide_to(&mut self, height: u32, tail: bool) {
        if !tail && self.height > height + 1 {
            self.emit(Instr::Slide(self.height - height - 1));
        }
        self.height = height + 1;
    }

    /// Falls through if the condition is true. Nested conditions jump, and make no truth value.
    fn condition(&mut self, condition: &Expr, site: Site, unless: &mut Jumps) {
        match (condition, truth(condition, self.lang)) {
            (_, Some(true)) => {}
            (_, Some(false)) => self.jump(Instr::Jump(0), unless),
            (Expr::If(parts, inner), _) => {
                let (height, mut otherwise, mut holds) = (self.height, Jumps::new(), Jumps::new());
                if truth(&parts[2], self.lang) == Some(false) {
                    self.condition(&parts[0], *inner, unless);
                    return self.condition(&parts[1], site, unless);
                }
                self.condition(&parts[0], *inner, &mut otherwise);
                self.condition(&parts[1], site, unless);
                self.jump(Instr::Jump(0), &mut holds);
                self.land(otherwise, height);
                self.condition(&parts[2], site, unless);
                self.land(holds, height);
            }
            _ => {
                self.expr(condition, false);
                self.site = site;
                self.jump(Instr::JumpUnless(0), unless);
            }
        }
    }

    fn case(&mut self, data: &Expr, alts: &[Alt], otherwise: Option<&Expr>, site: Site, tail: bool) {
        let height = self.height;
        self.expr(data, false);
        if !self.reachable {
            self.height = height + 1;
            return;
        }
        self.site = site;
        let table = self.function.cases.len();
        self.function.cases.push(CaseTable::default());
        self.emit(Instr::CaseJump(table as u32));
        let mut done = Jumps::new();
        for (index, alt) in alts.iter().enumerate() {
            let (fields, to) = (alt.binders.len() as u32, self.function.code.len() as u32);
            self.function.cases[table].alternatives.push(Alternative { tag: alt.tag, fields, to });
            (self.height, self.reachable, self.site) = (height + 1, true, site);
            self.emit(Instr::Split(fields));
            alt.binders.iter().zip(height..).for_each(|(binder, slot)| self.bind(*binder, slot));
            self.expr(&alt.body, tail);
            self.slide_to(height, tail);
            if index + 1 < alts.len() || otherwise.is_some() {
                self.jump(Instr::Jump(0), &mut done);
            }
        }
        if let Some(otherwise) = otherwise {
            self.function.cases[table].otherwise = Some(self.function.code.len() as u32);
            (self.height, self.reachable, self.site) = (height + 1, true, site);
            self.emit(Instr::Pop(1));
            self.expr(otherwise, tail);
        }
        self.function.cases[table].alternatives.sort_by_key(|alt| (alt.tag, alt.fields));
        self.land(done, height + 1);
    }

    fn join(&mut self, scope: &Expr, points: &[JoinPoint], tail: bool) {
        let (height, mut done) = (self.height, Jumps::new());
        self.points.extend(points.iter().map(|point| (point.label, (height, Jumps::new()))));
        self.expr(scope, tail);
        for JoinPoint { label, parameters, body } in points {
            let (_, jumps) = self.points.remove(label).expect("it was added above");
            if jumps.is_empty() {
                continue;
            }
            self.jump(Instr::Jump(0), &mut done);
            self.land(jumps, height + parameters.len() as u32);
            parameters.iter().zip(height..).for_each(|(parameter, slot)| self.bind(*parameter, slot));
            self.expr(body, tail);
            self.slide_to(height, tail);
        }
        self.land(done, height + 1);
    }

    /// The arguments take the place of all that has been pushed since the `join`.
    fn jump_to_point(&mut self, label: Label, arguments: &[Expr]) {
        let (above, site) = (self.height, self.site);
        self.operands(arguments, site);
        let (first, mut jumps) = self.points.remove(&label).expect("a jump is in the scope of its point");
        match arguments.len() as u32 {
            _ if above == first => {}
            1 => self.emit(Instr::Slide(above - first)),
            count => {
                for index in 0..count {
                    self.emit(Instr::Push(above + index));
                    self.emit(Instr::Store(first + index));
                }
                self.emit(Instr::Pop(above - first));
            }
        }
        self.jump(Instr::Jump(0), &mut jumps);
        self.points.insert(label, (first, jumps));
    }

    fn statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Let(local, value) => {
                self.expr(value, false);
                self.bind(*local, self.height - 1);
            }
            Stmt::Assign(local, value) => {
                self.expr(value, false);
                self.emit(Instr::Store(self.slots[*local as usize]));
            }
            Stmt::LetRec(bindings, site) => {
                let filler = self.fillers.add(&self.function.name, *site);
                for (local, _) in bindings {
                    self.bind(*local, self.height);
                    self.emit(Instr::Alloc(filler));
                }
                for (local, value) in bindings {
                    self.expr(value, false);
                    self.emit(Instr::Update(self.slots[*local as usize]));
                }
            }
            Stmt::Do(Expr::Op(Op::SetGlobal(global), operands, site)) => {
                self.operands(operands, *site);
                self.emit(Instr::SetGlobal(*global));
            }
            Stmt::Do(value) => {
                self.expr(value, false);
                self.emit(Instr::Pop(1));
            }
        }
    }

    fn operands(&mut self, operands: &[Expr], site: Site) {
        for operand in operands {
            self.site = site;
            self.expr(operand, false);
        }
        self.site = site;
    }

    fn apply(&mut self, operands: &[Expr], site: Site, tail: bool) {
        let (head, mut arguments) = operands.split_at(1);
        self.operands(head, site);
        while self.lang == Lang::Core && arguments.len() > MAX_APPLY as usize {
            let first;
            (first, arguments) = arguments.split_at(MAX_APPLY as usize);
            self.operands(first, site);
            self.emit(Instr::Apply(MAX_APPLY));
        }
        self.operands(arguments, site);
        let mut n = arguments.len() as u32;
        if n > MAX_APPLY {
            self.emit(Instr::Pack(0, n));
            n = 1;
        }
        self.emit(if tail { Instr::Unwind(n) } else { Instr::Apply(n) });
    }

    fn operation(&mut self, op: Op, operands: &[Expr], site: Site, tail: bool) {
        match op {
            Op::Apply => return self.apply(operands, site, tail),
            Op::IntNegate => self.emit(Instr::PushConst(Const::Int(0))),
            _ => {}
        }
        self.operands(operands, site);
        let n = operands.len() as u32;
        let instr = match op {
            // The caller's frame stays under the prelude's, to give its errors a place. The prelude makes no
            // tail call back, so that costs one frame.
            Op::Call(f) if tail && (self.is_prelude || !self.in_prelude[f as usize]) => Instr::TailCall(f, n),
            Op::Call(f) => Instr::Call(f, n),
            Op::Apply => unreachable!("handled above"),
            Op::SetGlobal(global) => {
                self.emit(Instr::SetGlobal(global));
                Instr::PushConst(Const::Nothing)
            }
            Op::Closure(f) => Instr::MkClosure(f, n),
            Op::Suspend(f) => Instr::MkAp(f, n),
            Op::Pack(tag) => Instr::Pack(tag, n),
            Op::Product => Instr::Pack(0, n),
            Op::List => Instr::MkList(n),
            Op::Replace => Instr::Replace(n - 2),
            Op::Arith(op) => Instr::Arith(op),
            Op::Compare(op) => Instr::Compare(op),
            Op::IntArith(op) => Instr::IntArith(op),
            Op::IntNegate => Instr::IntArith(Arith::Sub),
            Op::IntCompare(op) => Instr::IntCompare(op),
            Op::Attempt(op) => Instr::Attempt(op),
            Op::Primitive(primitive) => Instr::Primitive(primitive),
            Op::Native(native) => Instr::Native(native),
            Op::Bound(name) => Instr::Bound(name),
            Op::Negate => Instr::Negate,
            Op::Join => Instr::Join,
            Op::Append => Instr::Append,
            Op::Prepend => Instr::Prepend,
            Op::Index => Instr::Index,
            Op::Room => Instr::Room,
            Op::Try(read) => Instr::Try(read),
            Op::Ascribe => Instr::Ascribe,
            Op::HasResult => Instr::HasResult,
            Op::ResultOf => Instr::ResultOf,
            Op::Need => Instr::Need,
            Op::IsBound => Instr::IsBound,
            Op::NewCell => Instr::NewCell,
            Op::GetCell => Instr::GetCell,
            Op::SetCell => Instr::SetCell,
            Op::Eval => Instr::Eval,
            Op::Abort => Instr::Abort,
            Op::Member => Instr::Member,
            Op::Size(kind) => Instr::Size(kind),
            Op::Unmatched(what) => Instr::Unmatched(what, n),
        };
        self.emit(instr);
    }
}

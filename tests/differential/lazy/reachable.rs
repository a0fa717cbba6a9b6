//! Which errors a failing program could reach, since optimised code may end in any of them.
//!
//! The unoptimised IR runs, but an error is only noted, and poisons what depends on it. No branch is taken on
//! poison. Then every suspension that the run has left is evaluated in the same way, oldest first.

use crate::llang::library::ARGS;
use llc_frontend::Span;
use llc_frontend::ir::{Const, Expr, FuncId, GlobalKind, Label, Op, Program, Stmt};
use llc_runtime::{Arith, Fault, Kind};
use std::ops::Range;

/// How many calls one evaluation may make before it counts as endless, and how many all of them may.
const FUEL: u32 = 100_000;
const TOTAL_FUEL: u32 = 1_000_000;
const STACK: usize = 1 << 30;

/// An index into the heap.
type Value = usize;
const POISON: Value = 0;

#[derive(Clone)]
enum Node<'p> {
    Poison,
    Int(i64),
    Data(u32, Vec<Value>),
    Closure(FuncId, Vec<Value>),
    Thunk(&'p Expr, Vec<Value>, Span),
    /// Its place among the thunks under evaluation.
    BlackHole(usize),
}

#[derive(Default)]
pub struct Endings {
    errors: Vec<(Fault, Range<usize>)>,
    pub endless: bool,
}

impl Endings {
    pub fn include(&self, fault: &Fault, place: Option<&Range<usize>>) -> bool {
        self.errors.iter().any(|error| (&error.0, Some(&error.1)) == (fault, place))
    }
}

pub fn endings(program: &Program) -> Endings {
    std::thread::scope(|scope| {
        let explorer = std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, || explore(program));
        explorer.expect("there is memory").join().expect("the IR is Core's")
    })
}

fn explore(program: &Program) -> Endings {
    let cafs = program.globals.iter().map(|global| match global.kind {
        GlobalKind::Caf(id) => {
            let function = &program.functions[id as usize];
            Node::Thunk(&function.body, vec![POISON; function.locals as usize], function.span)
        }
        _ => Node::Poison,
    });
    let heap = [Node::Poison].into_iter().chain(cafs).collect();
    let mut machine =
        Machine { program, heap, forcing: Vec::new(), jump: None, fuel: FUEL, found: Endings::default() };
    if let Some(args) = program.globals.iter().position(|global| global.kind == GlobalKind::Args) {
        machine.heap[1 + args] = ARGS.iter().rev().fold(Node::Data(1, Vec::new()), |rest, &number| {
            Node::Data(2, vec![machine.alloc(Node::Int(number as i64)), machine.alloc(rest)])
        });
    }
    let mut to_print = vec![machine.call(program.main, Vec::new())];
    while let Some(value) =
        to_print.pop().filter(|_| machine.found.errors.is_empty() && !machine.found.endless)
    {
        if let Node::Data(_, fields) = machine.force(value) {
            to_print.extend(fields.iter().rev());
        }
    }
    let (mut next, mut spent) = (0, 0);
    while next < machine.heap.len() && spent < TOTAL_FUEL {
        machine.fuel = FUEL;
        machine.force(next);
        (next, spent) = (next + 1, spent + 1 + FUEL - machine.fuel);
    }
    machine.found
}

struct Machine<'p> {
    program: &'p Program,
    /// Starts with poison and the globals.
    heap: Vec<Node<'p>>,
    /// The definitions that hold the thunks under evaluation.
    forcing: Vec<Span>,
    /// A jump on its way out to its `Join`.
    jump: Option<(Label, Vec<Value>)>,
    fuel: u32,
    found: Endings,
}

impl<'p> Machine<'p> {
    fn alloc(&mut self, node: Node<'p>) -> Value {
        self.heap.push(node);
        self.heap.len() - 1
    }

    fn fail(&mut self, fault: Fault, span: Span) -> Value {
        if !self.found.include(&fault, Some(&span.range())) {
            self.found.errors.push((fault, span.range()));
        }
        POISON
    }

    /// Fails on a value of the wrong kind. Poison has had its error.
    fn reject(&mut self, value: Value, fault: fn(Kind) -> Fault, span: Span) -> Value {
        match self.heap[value] {
            Node::Int(_) => self.fail(fault(Kind::Number), span),
            Node::Data(..) => self.fail(fault(Kind::Data), span),
            Node::Closure(..) => self.fail(fault(Kind::Function), span),
            _ => POISON,
        }
    }

    fn force(&mut self, value: Value) -> Node<'p> {
        match self.heap[value].clone() {
            // In another order, any thunk on the cycle could be the one that is entered twice.
            Node::BlackHole(first) => {
                (first..self.forcing.len())
                    .for_each(|index| _ = self.fail(Fault::NeedsItself, self.forcing[index]));
                Node::Poison
            }
            Node::Thunk(body, mut locals, span) => {
                self.heap[value] = Node::BlackHole(self.forcing.len());
                self.forcing.push(span);
                let result = self.expr(body, &mut locals);
                self.forcing.pop();
                self.heap[value] = self.heap[result].clone();
                self.heap[value].clone()
            }
            evaluated => evaluated,
        }
    }

    fn call(&mut self, id: FuncId, mut locals: Vec<Value>) -> Value {
        if self.fuel == 0 {
            self.found.endless = true;
            return POISON;
        }
        self.fuel -= 1;
        let function = &self.program.functions[id as usize];
        locals.resize(function.locals as usize, POISON);
        self.expr(&function.body, &mut locals)
    }

    fn expr(&mut self, expr: &'p Expr, locals: &mut [Value]) -> Value {
        match expr {
            Expr::Const(Const::Int(n)) => self.alloc(Node::Int(*n)),
            Expr::Const(other) => panic!("{other:?} in Core"),
            Expr::Local(local) => locals[*local as usize],
            Expr::Global(global) => *global as Value + 1,
            Expr::Delay(body, site) => self.alloc(Node::Thunk(body, locals.to_vec(), site.span)),
            Expr::Op(op, operands, site) => {
                let operands = operands.iter().map(|operand| self.expr(operand, locals)).collect();
                self.op(*op, operands, site.span)
            }
            Expr::Block(statements, value) => {
                statements.iter().for_each(|statement| self.statement(statement, locals));
                self.expr(value, locals)
            }
            Expr::If(parts, site) => {
                let condition = self.expr(&parts[0], locals);
                match &self.heap[condition] {
                    Node::Data(tag @ (1 | 2), fields) if fields.is_empty() => {
                        self.expr(&parts[3 - *tag as usize], locals)
                    }
                    _ => self.reject(condition, |_| Fault::NotBoolean, site.span),
                }
            }
            Expr::Jump(label, arguments) => {
                self.jump = Some((*label, arguments.iter().map(|it| self.expr(it, locals)).collect()));
                POISON
            }
            Expr::Join(body, points) => {
                let mut value = self.expr(body, locals);
                for point in points {
                    if let Some((_, arguments)) = self.jump.take_if(|(label, _)| *label == point.label) {
                        point
                            .parameters
                            .iter()
                            .zip(arguments)
                            .for_each(|(&local, it)| locals[local as usize] = it);
                        value = self.expr(&point.body, locals);
                    }
                }
                value
            }
            Expr::Case(data, alts, default, site) => {
                let value = self.expr(data, locals);
                let Node::Data(tag, fields) = self.heap[value].clone() else {
                    return self.reject(value, Fault::NotData, site.span);
                };
                let Some(alt) = alts.iter().find(|alt| alt.tag == tag) else {
                    return match default {
                        Some(default) => self.expr(default, locals),
                        None => self.fail(Fault::no_alternative(tag, &self.program.constructors), site.span),
                    };
                };
                if alt.binders.len() != fields.len() {
                    let fault = Fault::BinderCount { tag, fields: fields.len(), binders: alt.binders.len() };
                    return self.fail(fault, site.span);
                }
                alt.binders.iter().zip(fields).for_each(|(binder, field)| locals[*binder as usize] = field);
                self.expr(&alt.body, locals)
            }
        }
    }

    fn statement(&mut self, statement: &'p Stmt, locals: &mut [Value]) {
        match statement {
            Stmt::Let(local, value) | Stmt::Assign(local, value) => {
                locals[*local as usize] = self.expr(value, locals)
            }
            Stmt::Do(value) => _ = self.expr(value, locals),
            Stmt::LetRec(group, _) => {
                group.iter().for_each(|(local, _)| locals[*local as usize] = self.alloc(Node::Poison));
                for (local, value) in group {
                    let value = self.expr(value, locals);
                    self.heap.swap(locals[*local as usize], value);
                }
            }
        }
    }

    fn op(&mut self, op: Op, mut operands: Vec<Value>, span: Span) -> Value {
        let node = match op {
            Op::Pack(tag) => Node::Data(tag, operands),
            Op::Closure(id) => Node::Closure(id, operands),
            Op::Abort => return self.fail(Fault::Abort, span),
            Op::Unmatched(_) => return self.fail(Fault::NoMatch, span),
            Op::Eval => self.force(operands[0]),
            Op::Call(id) => return self.call(id, operands),
            Op::Apply => return operands[1..].iter().fold(operands[0], |f, x| self.apply(f, *x, span)),
            Op::IntNegate => {
                operands.insert(0, self.alloc(Node::Int(0)));
                return self.op(Op::IntArith(Arith::Sub), operands, span);
            }
            _ => match (op, &self.heap[operands[0]], &self.heap[operands[1]]) {
                (Op::IntCompare(op), Node::Int(a), Node::Int(b)) => {
                    Node::Data(1 + u32::from(op.holds(*a, *b)), Vec::new())
                }
                (Op::IntArith(op), Node::Int(a), Node::Int(b)) => match op.on_ints(*a, *b) {
                    Ok(n) => Node::Int(n),
                    Err(error) => return self.fail(error.into(), span),
                },
                (_, Node::Int(_), _) => return self.reject(operands[1], Fault::NotInteger, span),
                _ => return self.reject(operands[0], Fault::NotInteger, span),
            },
        };
        self.alloc(node)
    }

    fn apply(&mut self, function: Value, argument: Value, span: Span) -> Value {
        let Node::Closure(id, mut held) = self.heap[function].clone() else {
            return self.reject(function, Fault::CoreNotAFunction, span);
        };
        held.push(argument);
        if held.len() == self.program.functions[id as usize].arity as usize {
            return self.call(id, held);
        }
        self.alloc(Node::Closure(id, held))
    }
}

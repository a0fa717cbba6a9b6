//! A naive interpreter for the IR that Core is lowered to, before any optimisation.

use llc_frontend::Span;
use llc_frontend::ir::{Const, Expr, FuncId, GlobalKind, JoinPoint, Label, Op, Program, Stmt};
use llc_runtime::{Arith, DataPrinter, Fault, IntError, Kind, Output, Whnf};

/// An index into the heap.
type Value = usize;
type Failure = (Fault, Span);

#[derive(Clone)]
enum Node<'p> {
    Int(i64),
    Data(u32, Vec<Value>),
    Closure(FuncId, Vec<Value>),
    Thunk(&'p Expr, Vec<Value>, Span),
    BlackHole(Span),
}

struct Machine<'p> {
    program: &'p Program,
    /// Starts with the globals.
    heap: Vec<Node<'p>>,
    /// A jump on its way out to its `Join`.
    jump: Option<(Label, Vec<Value>)>,
}

pub fn run(program: &Program, out: &mut Output) -> Result<(), Failure> {
    let caf = |kind| match kind {
        GlobalKind::Caf(id) => &program.functions[id as usize],
        other => panic!("{other:?} in Core"),
    };
    let cafs = program.globals.iter().map(|global| caf(global.kind));
    let heap = cafs.map(|f| Node::Thunk(&f.body, vec![Value::MAX; f.locals as usize], f.span)).collect();
    let mut machine = Machine { program, heap, jump: None };
    let mut printer = DataPrinter::new(machine.call(program.main, Vec::new())?);
    while let Some(value) = printer.next_handle() {
        machine.force(value)?;
        let whnf = match &machine.heap[value] {
            Node::Int(n) => Whnf::Int(*n),
            Node::Data(tag, fields) => Whnf::Data(*tag, fields),
            Node::Closure(id, held) if printer.at_root() => {
                let function = &program.functions[*id as usize];
                let missing = function.arity as usize - held.len();
                let fault = Fault::MainIsFunction { function: function.name.as_str().into(), missing };
                return Err((fault, program.functions[program.main as usize].span));
            }
            _ => Whnf::Function,
        };
        printer.print(whnf, &program.constructors, out).unwrap();
    }
    Ok(())
}

impl<'p> Machine<'p> {
    fn alloc(&mut self, node: Node<'p>) -> Value {
        self.heap.push(node);
        self.heap.len() - 1
    }

    fn kind(&self, value: Value) -> Kind {
        match self.heap[value] {
            Node::Int(_) => Kind::Number,
            Node::Data(..) => Kind::Data,
            Node::Closure(..) => Kind::Function,
            _ => panic!("a value was used before it was evaluated"),
        }
    }

    fn force(&mut self, value: Value) -> Result<Value, Failure> {
        match self.heap[value].clone() {
            Node::BlackHole(span) => return Err((Fault::NeedsItself, span)),
            Node::Thunk(body, mut locals, span) => {
                self.heap[value] = Node::BlackHole(span);
                let result = self.expr(body, &mut locals)?;
                self.kind(result);
                self.heap[value] = self.heap[result].clone();
            }
            _ => {}
        }
        Ok(value)
    }

    fn call(&mut self, id: FuncId, mut locals: Vec<Value>) -> Result<Value, Failure> {
        let function = &self.program.functions[id as usize];
        assert_eq!(locals.len(), function.arity as usize);
        locals.resize(function.locals as usize, Value::MAX);
        self.expr(&function.body, &mut locals)
    }

    fn expr(&mut self, expr: &'p Expr, locals: &mut [Value]) -> Result<Value, Failure> {
        match expr {
            Expr::Const(Const::Int(n)) => Ok(self.alloc(Node::Int(*n))),
            Expr::Const(other) => panic!("{other:?} in Core"),
            Expr::Local(local) => Ok(locals[*local as usize]),
            Expr::Global(global) => Ok(*global as Value),
            Expr::Delay(body, site) => Ok(self.alloc(Node::Thunk(body, locals.to_vec(), site.span))),
            Expr::Op(op, operands, site) => {
                let operands = operands.iter().map(|e| self.expr(e, locals)).collect::<Result<_, _>>()?;
                self.op(*op, operands, site.span)
            }
            Expr::Block(statements, value) => {
                statements.iter().try_for_each(|statement| self.statement(statement, locals))?;
                self.expr(value, locals)
            }
            Expr::If(parts, site) => {
                let condition = self.expr(&parts[0], locals)?;
                match &self.heap[condition] {
                    Node::Data(tag @ (1 | 2), fields) if fields.is_empty() => {
                        self.expr(&parts[3 - *tag as usize], locals)
                    }
                    _ => Err((Fault::NotBoolean, site.span)),
                }
            }
            Expr::Jump(label, arguments) => {
                let arguments = arguments.iter().map(|e| self.expr(e, locals)).collect::<Result<_, _>>()?;
                self.jump = Some((*label, arguments));
                Ok(Value::MAX)
            }
            Expr::Join(body, points) => self.join(body, points, locals),
            Expr::Case(scrutinee, alts, default, site) => {
                let value = self.expr(scrutinee, locals)?;
                let &Node::Data(tag, ref fields) = &self.heap[value] else {
                    return Err((Fault::NotData(self.kind(value)), site.span));
                };
                let Some(alt) = alts.iter().find(|alt| alt.tag == tag) else {
                    let none = (Fault::no_alternative(tag, &self.program.constructors), site.span);
                    return self.expr(default.as_ref().ok_or(none)?, locals);
                };
                if alt.binders.len() != fields.len() {
                    return Err((
                        Fault::BinderCount { tag, fields: fields.len(), binders: alt.binders.len() },
                        site.span,
                    ));
                }
                alt.binders.iter().zip(fields).for_each(|(&binder, &field)| locals[binder as usize] = field);
                self.expr(&alt.body, locals)
            }
        }
    }

    fn join(
        &mut self,
        body: &'p Expr,
        points: &'p [JoinPoint],
        locals: &mut [Value],
    ) -> Result<Value, Failure> {
        let mut value = self.expr(body, locals)?;
        for point in points {
            if let Some((_, arguments)) = self.jump.take_if(|(label, _)| *label == point.label) {
                assert_eq!(arguments.len(), point.parameters.len());
                point.parameters.iter().zip(arguments).for_each(|(&local, it)| locals[local as usize] = it);
                value = self.expr(&point.body, locals)?;
            }
        }
        Ok(value)
    }

    fn statement(&mut self, statement: &'p Stmt, locals: &mut [Value]) -> Result<(), Failure> {
        match statement {
            Stmt::Let(local, value) => locals[*local as usize] = self.expr(value, locals)?,
            Stmt::Do(value) => _ = self.expr(value, locals)?,
            Stmt::LetRec(group, site) => {
                group
                    .iter()
                    .for_each(|(local, _)| locals[*local as usize] = self.alloc(Node::BlackHole(site.span)));
                for (local, value) in group {
                    let value = self.expr(value, locals)?;
                    self.heap[locals[*local as usize]] = self.heap[value].clone();
                }
            }
            other => panic!("{other:?} in Core"),
        }
        Ok(())
    }

    fn op(&mut self, op: Op, operands: Vec<Value>, span: Span) -> Result<Value, Failure> {
        let int = |index: usize| match self.heap[operands[index]] {
            Node::Int(n) => Ok(n),
            _ => Err((Fault::NotInteger(self.kind(operands[index])), span)),
        };
        let number =
            |result: Result<i64, IntError>| result.map(Node::Int).map_err(|error| (error.into(), span));
        let node = match op {
            Op::IntArith(operator) => number(operator.on_ints(int(0)?, int(1)?))?,
            Op::IntNegate => number(Arith::Sub.on_ints(0, int(0)?))?,
            Op::IntCompare(operator) => {
                Node::Data(1 + u32::from(operator.holds(int(0)?, int(1)?)), Vec::new())
            }
            Op::Pack(tag) => Node::Data(tag, operands),
            Op::Closure(id) => Node::Closure(id, operands),
            Op::Abort => return Err((Fault::Abort, span)),
            Op::Unmatched(_) => return Err((Fault::NoMatch, span)),
            Op::Eval => return self.force(operands[0]),
            Op::Call(id) => return self.call(id, operands),
            Op::Apply => return operands[1..].iter().try_fold(operands[0], |f, &x| self.apply(f, x, span)),
            other => panic!("{other:?} in Core"),
        };
        Ok(self.alloc(node))
    }

    fn apply(&mut self, function: Value, argument: Value, span: Span) -> Result<Value, Failure> {
        let Node::Closure(id, mut held) = self.heap[function].clone() else {
            return Err((Fault::CoreNotAFunction(self.kind(function)), span));
        };
        held.push(argument);
        if held.len() == self.program.functions[id as usize].arity as usize {
            return self.call(id, held);
        }
        Ok(self.alloc(Node::Closure(id, held)))
    }
}

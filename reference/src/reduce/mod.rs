//! The interpreter of Feiglin and Kaplinski's *Linear Reduction*: L-Lang is run by reducing its tokens.
//!
//! It builds no syntax tree and looks names up as it meets them, so it is an independent check on the compiler.
//! Give it only programs that the front end accepts. Depth costs heap, never native stack.

mod catching;
mod code;
mod control;
mod data;
mod files;
mod machine;
mod matching;
mod observe;
mod operators;
mod patterns;
mod read;
mod rules;
mod state;

pub use files::Input;
pub use observe::{Bindings, Step, TermView};

use code::{Code, Namespace, PREDEFINED, PROGRAM, Position, Symbol, UNCHECKED};
use files::Unit;
use llc_frontend::llang::lexer::Lexer;
use llc_frontend::llang::predefined::{self, ARGS, ARGV, PRELUDE};
use llc_frontend::{FileId, Span};
use llc_reducer::Reducer;
use llc_runtime::{
    Failure, Fault, Limits, Native, Outcome, Output, Primitive, PrintStyle, Runtime, Stats, TraceFrame,
    Tracer, TypeId, TypeName, Value,
};
use machine::{At, Fallible, Machine, Stop};
use rules::Kind;
use rustc_hash::FxHashMap;
use state::State;
use std::ops::ControlFlow;

type Observer<'a> = dyn FnMut(&Step) -> ControlFlow<()> + 'a;

/// Runs a program. With `show_value` it then prints the program's value, unless that is nothing.
pub fn run<'a>(
    input: impl Into<Input<'a>>,
    args: &[f64],
    limits: &Limits,
    out: &mut Output,
    show_value: bool,
) -> Outcome {
    let input = input.into();
    Session::for_only(&input, args, limits)
        .map_or_else(failed, |mut session| session.run(input, out, show_value))
}

/// Like [`run`], and shows the observer each step. If it breaks, the run ends with `Fault::Interrupted`.
pub fn trace<'a>(
    input: impl Into<Input<'a>>,
    args: &[f64],
    limits: &Limits,
    out: &mut Output,
    show_value: bool,
    observer: impl FnMut(&Step) -> ControlFlow<()>,
) -> Outcome {
    let input = input.into();
    Session::for_only(&input, args, limits)
        .map_or_else(failed, |mut session| session.trace(input, out, show_value, observer))
}

fn failed(fault: Fault) -> Outcome {
    Outcome { result: Err(fault.into()), stats: Stats::default() }
}

/// A top level that lasts from one input to the next. A failed input keeps the bindings that it had made.
pub struct Session {
    runtime: Runtime,
    limits: Limits,
    code: Code,
    state: State,
    /// The class of each `fun` that has run, by the position of its name.
    classes: FxHashMap<Position, u32>,
    /// The class that names `let` in the error for a value that does not fit its pattern.
    let_class: Option<u32>,
    /// The operators that each imported file declares.
    rows: FxHashMap<FileId, Vec<read::Row>>,
    /// The place of each mention of `debug`, as a string that never moves.
    debug_places: FxHashMap<Position, Value>,
}

impl Session {
    pub fn new(args: &[f64], limits: &Limits) -> Result<Session, Fault> {
        Session::with_prelude(PRELUDE.into(), args, limits)
    }

    /// One that starts quickly, since it has only the predefined functions that this input may use.
    fn for_only(input: &Input, args: &[f64], limits: &Limits) -> Result<Session, Fault> {
        Session::with_prelude(predefined::prelude_for(input.files.text()), args, limits)
    }

    fn with_prelude(prelude: String, args: &[f64], limits: &Limits) -> Result<Session, Fault> {
        let mut code = Code::default();
        assert_eq!([(); 2].map(|()| code.new_namespace()), [PREDEFINED, PROGRAM]);
        let mut session = Session {
            runtime: Runtime::new(limits)?,
            limits: limits.clone(),
            let_class: None,
            rows: FxHashMap::default(),
            debug_places: FxHashMap::default(),
            code,
            state: State::default(),
            classes: FxHashMap::default(),
        };
        let granted = session.load_prelude(prelude)?;
        let numbers: Vec<Value> = args.iter().copied().map(Value::number).collect();
        let others = [
            ("inf", Value::number(f64::INFINITY)),
            ("nan", Value::number(f64::NAN)),
            ("pi", Value::number(std::f64::consts::PI)),
            ("otherwise", Value::number(1.0)),
        ];
        session.predefine_types()?;
        let constants = (Primitive::ALL.iter().map(|&which| (which.name(), Value::primitive(which))))
            .chain(TypeName::ALL.iter().map(|&name| (name.name(), Value::of_type(TypeId::named(name)))))
            .chain(others)
            .chain([(ARGS, session.runtime.list(&numbers)?), (ARGV, session.runtime.argv()?)])
            .chain(limits.grants.functions.iter().map(|(name, _)| name.as_str()).zip(granted));
        for (name, value) in constants {
            let symbol = session.intern(PREDEFINED, name);
            session.state.predefine(symbol, value);
        }
        session.state.push();
        Ok(session)
    }

    /// Runs the prelude in a scope of its own, and makes what it binds predefined. Gives a closure for each of the
    /// embedder's functions, which are hidden meanwhile so that the prelude keeps its own of the same names.
    fn load_prelude(&mut self, mut text: String) -> Result<Vec<Value>, Fault> {
        let hidden: Vec<String> =
            self.limits.grants.functions.iter().map(|(name, _)| format!("___{name}")).collect();
        for (number, name) in hidden.iter().enumerate() {
            text += &format!("fun {name} (x) {{ {} ({number}, x) }}\n", Native::Host.symbol());
        }
        self.code.append(&text, Lexer::new(&text, Span::new(0, text.len())), PREDEFINED, true)?;
        self.make_room();
        self.state.push();
        for &native in Native::ALL {
            let Some(symbol) = self.code.find(PREDEFINED, native.symbol()) else { continue };
            self.state.bind(symbol, Value::native(native), &mut self.runtime.heap);
        }
        let mut sink = std::io::sink();
        let outcome =
            self.reduce(Vec::new(), &mut Output::new(&mut sink, PrintStyle::Plain, false), false, None);
        outcome.result.map_err(|failure| failure.fault)?;
        let bindings: Vec<_> =
            self.state.visible().flatten().map(|bound| (bound.symbol, bound.value)).collect();
        let closure = |name: &String| self.state.look_up(self.code.find(PREDEFINED, name)?);
        let granted = hidden.iter().map(closure).collect::<Option<_>>().ok_or(UNCHECKED);
        self.state.pop();
        for (symbol, value) in bindings {
            if !predefined::is_hidden(self.code.name(symbol)) {
                self.state.predefine(symbol, value);
            }
        }
        granted
    }

    fn intern(&mut self, namespace: Namespace, name: &str) -> Symbol {
        let symbol = self.code.intern(namespace, name);
        self.make_room();
        symbol
    }

    fn make_room(&mut self) {
        let code = &self.code;
        self.state.make_room(code.names.len(), |symbol| code.find(PREDEFINED, code.name(symbol)));
    }

    pub fn run<'a>(&mut self, input: impl Into<Input<'a>>, out: &mut Output, show_value: bool) -> Outcome {
        self.read(input.into()).map_or_else(failed, |units| self.reduce(units, out, show_value, None))
    }

    /// Makes it as if no input had bound or imported this name.
    pub fn forget(&mut self, name: &str) {
        let symbol = self.intern(PROGRAM, name);
        self.state.unbind(symbol, &mut self.runtime.heap);
        let original = self.code.find(PREDEFINED, name).and_then(|base| self.state.look_up(base));
        self.state.predefine(symbol, original.unwrap_or(Value::UNBOUND));
    }

    /// Like [`Session::run`], with an observer as in [`trace`].
    pub fn trace<'a>(
        &mut self,
        input: impl Into<Input<'a>>,
        out: &mut Output,
        show_value: bool,
        mut observer: impl FnMut(&Step) -> ControlFlow<()>,
    ) -> Outcome {
        self.read(input.into())
            .map_or_else(failed, |units| self.reduce(units, out, show_value, Some(&mut observer)))
    }

    /// With no `units` it runs the prelude, whose tokens come first.
    fn reduce(
        &mut self,
        units: Vec<Unit>,
        out: &mut Output,
        show: bool,
        observer: Option<&mut Observer>,
    ) -> Outcome {
        self.make_room();
        let mut before = Stats::default();
        self.runtime.heap.report(&mut before);
        let rules = rules::rules();
        let mut reducer = Reducer::new(&rules, Machine::new(self, out, units));
        let result = drive(&mut reducer, observer);
        let steps = reducer.reductions();
        let Machine { session, out, calls, primitives, longest_string, .. } = reducer.into_language();
        let result = match result {
            Ok(value) if show => session.runtime.conclude(value, out).map_err(Failure::from),
            Ok(_) => Ok(()),
            Err(stop) => {
                // The fault at hand matters more than one in ending the line.
                let _ = out.end_line();
                Err(session.failure(*stop))
            }
        };
        session.state.unwind();

        let mut after = Stats::default();
        session.runtime.heap.report(&mut after);
        let stats = Stats {
            steps: Some(steps),
            supercombinator_reductions: Some(calls),
            primitive_reductions: Some(primitives),
            allocations: after.allocations - before.allocations,
            allocated_bytes: after.allocated_bytes - before.allocated_bytes,
            collections: after.collections - before.collections,
            deepest_stack: Some(longest_string as u64),
            ..Stats::default()
        };
        Outcome { result, stats }
    }

    fn failure(&self, stop: Stop) -> Failure {
        let marks = self.state.marks.iter().rev();
        let functions = marks.clone().map(|mark| self.runtime.class_name(mark.class)).chain(["main"]);
        let spans = std::iter::once(stop.span).chain(marks.map(|mark| mark.site));
        let trace = (functions.zip(spans).filter(|&(_, span)| span != Span::NONE).take(Failure::MAX_TRACE))
            .map(|(function, span)| TraceFrame { function: function.to_owned(), span: span.range() });
        Failure { fault: self.worded(stop.fault), trace: trace.collect() }
    }

    /// A fault in the prelude's code, as the function that was called would put it.
    fn worded(&self, fault: Fault) -> Fault {
        let innermost =
            self.state.marks.last().filter(|mark| self.state.functions[mark.class as usize].in_prelude);
        let library = innermost.and_then(|mark| predefined::contract(self.runtime.class_name(mark.class)));
        fault.within(library)
    }
}

/// Steps to the end, and collects garbage between steps, when every value is in a place that is known.
fn drive(reducer: &mut Reducer<Machine>, mut observer: Option<&mut Observer>) -> Fallible<Value> {
    let place =
        |reducer: &Reducer<Machine>| reducer.terms().next_back().map_or(Span::NONE, |term| term.value.span);
    loop {
        if let Some(observer) = &mut observer {
            let redex = reducer.peek()?;
            if observer(&observe::snapshot(reducer, redex)).is_break() {
                return Err(Fault::Interrupted).at(place(reducer));
            }
        }
        if reducer.step().or_else(|stop| catching::catch(reducer, stop).map(|()| Some("")))?.is_none() {
            let done = reducer.terms().next().filter(|term| term.kind == Kind::Done);
            return done.map(|term| term.value.value).ok_or(UNCHECKED).at(place(reducer));
        }
        if reducer.language().session.runtime.heap.wants_collection() {
            collect(reducer).at(place(reducer))?;
        }
    }
}

#[cold]
fn collect(reducer: &mut Reducer<Machine>) -> Result<(), Fault> {
    let (Machine { session, items, arguments, caught, .. }, parts) = reducer.parts_mut();
    let mut roots: Vec<&mut Value> =
        parts.chain(caught).map(|part| &mut part.value).chain(items).chain(arguments).collect();
    session.runtime.collect(&mut |tracer: &mut Tracer| {
        roots.iter_mut().for_each(|root| tracer.visit(root));
        session.state.trace(tracer);
    })
}

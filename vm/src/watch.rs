//! Runs G-code an instruction at a time and shows the machine before each, for `llc trace`.

use crate::code::Origin;
use crate::op::Kind;
use crate::stack::Frame;
use crate::{Driver, Machine};
use llc_bytecode::{Instr, Lang};
use llc_runtime::node::Shape;
use llc_runtime::value::{ADDRESS, DATA, THUNK, VARIANT};
use llc_runtime::{Fault, Output, Stats, Value};
use std::ops::{ControlFlow, Range};

/// A driver for a new machine. When the observer breaks, the run ends with [`Fault::Interrupted`].
pub struct Watcher<F>(pub F);

impl<F: FnMut(&mut View) -> ControlFlow<()>> Driver for Watcher<F> {
    fn prepare(&mut self, machine: &mut Machine) {
        machine.code.literal = true;
    }

    fn drive(&mut self, machine: &mut Machine, out: &mut Output) -> Result<(), Fault> {
        while !machine.is_halted() {
            if (self.0)(&mut View(machine)).is_break() {
                return Err(Fault::Interrupted);
            }
            machine.step(out)?;
        }
        Ok(())
    }

    fn report(&self, machine: &Machine, stats: &mut Stats) {
        machine.counts.report(stats);
    }
}

/// The machine between two instructions. Its values are valid until the observer returns.
pub struct View<'a>(&'a mut Machine);

pub struct FrameView {
    pub function: String,
    /// The function's index in its program. A builtin has none.
    pub number: Option<u32>,
    /// The instruction that it runs next, or goes on with after its call, and its index.
    pub index: u32,
    /// None for the second half of `eval`, which updates the redex.
    pub instruction: Option<Instr>,
    /// The user's source for that, if there is any.
    pub span: Option<Range<usize>>,
    /// Bottom first.
    pub stack: Vec<Value>,
    /// How many slots lie below those.
    pub hidden: u32,
    /// The application that the call under way will update: the redex.
    pub redex: Option<Value>,
}

pub struct NodeView {
    /// `None` for a value that is not in the heap. A collection changes addresses.
    pub address: Option<u64>,
    /// `ap`, `ind`, `hole`, `blackhole`, `closure`, `data`, `product`, `list`, `cell` or `value`.
    pub kind: &'static str,
    /// A function's name, a constructor or a value as it prints. It may be empty.
    pub label: String,
    /// If the label is a function's name, its index in its program.
    pub function: Option<u32>,
    pub children: Vec<Value>,
    /// How many children are left out.
    pub hidden: usize,
}

impl View<'_> {
    /// The current frame, then those on the dump, newest first. Each shows at most the top `slots` of its stack.
    pub fn frames(&self, slots: u32) -> impl Iterator<Item = FrameView> {
        let (stack, mut above) = (&self.0.stack, None);
        [stack.current].into_iter().chain(stack.suspended().iter().copied()).map(move |frame| {
            let end =
                above.replace(frame.base).map(|above| ((above as usize - frame.base as usize) / 8) as u32);
            self.frame(frame, end, slots)
        })
    }

    /// If a function of the program has just been entered: its index, and its parameters.
    pub fn entry(&self) -> Option<(u32, Vec<Value>)> {
        let at = Some(self.0.position()).filter(|at| at.pc == 0)?;
        let func = &self.0.code.functions[at.function as usize];
        Some((
            number_of(&func.origin)?,
            (0..func.arity).map(|slot| *self.0.stack.current.slot(slot)).collect(),
        ))
    }

    /// What the current function is about to return.
    pub fn result(&self) -> Option<Value> {
        let at = self.0.position();
        let body = self.0.code.decoded(at.function);
        let op = Some(&body.ops[at.pc as usize]).filter(|op| op.kind == Kind::Return)?;
        Some(self.0.read(body.operands(op)[0]))
    }

    pub fn dump_depth(&self) -> usize {
        self.0.stack.suspended().len()
    }

    /// In the order of the program's table, if the machine has loaded just one program.
    pub fn globals(&self) -> &[Value] {
        &self.0.code.globals
    }

    pub fn collections(&self) -> u64 {
        let mut stats = Stats::default();
        self.0.runtime.heap.report(&mut stats);
        stats.collections
    }

    fn frame(&self, frame: Frame, end: Option<u32>, slots: u32) -> FrameView {
        let (at, code) = (frame.position(), &self.0.code);
        let (op, origin) =
            (code.decoded(at.function).ops[at.pc as usize], &code.functions[at.function as usize].origin);
        let function = origin.gcode();
        let instr = function.code[op.origin as usize];
        let instruction = match op.kind {
            Kind::Update => None,
            // Also the second half of `unwind`.
            Kind::Return => Some(Instr::Return),
            _ => Some(instr),
        };
        let end = end.unwrap_or(op.height);
        let bottom = u32::from(code.functions[at.function as usize].holds_site());
        let first = bottom.max(end.saturating_sub(slots));
        FrameView {
            function: function.name.clone(),
            number: number_of(origin),
            index: op.origin,
            instruction,
            span: self.0.calls_at(at).into_iter().next().map(|call| call.span),
            stack: (first..end).map(|slot| *frame.slot(slot)).collect(),
            hidden: first - bottom,
            redex: (op.kind == Kind::Update).then(|| *frame.slot(op.target)),
        }
    }

    /// An L-Lang value as it prints, cut off after about `width` bytes.
    pub fn show(&mut self, value: Value, width: usize) -> String {
        self.0.runtime.show(value, width)
    }

    /// Describes a value, with at most `most` of its children.
    pub fn node(&mut self, value: Value, most: usize) -> NodeView {
        let (runtime, core) = (&mut self.0.runtime, self.0.code.lang == Lang::Core);
        let one;
        let (kind, label, children): (_, String, &[Value]) =
            if let Some(thunk) = value.node(THUNK).filter(|_| core) {
                let name = || runtime.class_name(thunk.aux()).into();
                match thunk.result() {
                    Some(result) => {
                        one = [result];
                        ("ind", String::new(), &one)
                    }
                    None if thunk.is(Shape::Application) => ("ap", name(), thunk.fields()),
                    None if thunk.is(Shape::Hole) => ("hole", String::new(), &[]),
                    None => ("blackhole", name(), &[]),
                }
            } else if let Some((class, held)) = value.as_closure() {
                ("closure", runtime.class_name(class).into(), held)
            } else if let Some(data) = value.node(DATA).filter(|_| core) {
                ("data", runtime.constructors().core_name(data.aux(), data.count()), data.fields())
            } else if let Some(data) = value.node(VARIANT) {
                ("data", runtime.constructor(data.aux()).name.clone(), data.fields())
            } else if let Some(product) = value.node(DATA) {
                ("product", String::new(), product.fields())
            } else if let Some(list) =
                value.ready_elements().filter(|l| l.first().is_some_and(|v| v.is_pointer()))
            {
                ("list", String::new(), list)
            } else if let Some(content) = value.in_cell() {
                one = [content];
                ("cell", String::new(), &one)
            } else if value == Value::UNBOUND {
                ("value", "unbound".into(), &[])
            } else if core {
                let nullary = || runtime.constructors().core_name(value.as_nullary().unwrap_or(0), 0);
                ("value", value.as_int().map_or_else(nullary, |n| n.to_string()), &[])
            } else {
                ("value", runtime.show(value, 24), &[])
            };
        let address = value.is_pointer().then_some(value.bits() & ADDRESS);
        let hidden = children.len().saturating_sub(most);
        let class = match kind {
            "ap" | "blackhole" => value.node(THUNK).map(|thunk| thunk.aux()),
            _ => value.as_closure().map(|(class, _)| class),
        };
        let code = &self.0.code;
        let function = class.map(|class| &code.functions[code.classes[class as usize].function as usize]);
        let function = function.and_then(|function| number_of(&function.origin));
        NodeView {
            address,
            kind,
            label,
            function,
            children: children.iter().take(most).copied().collect(),
            hidden,
        }
    }
}

fn number_of(origin: &Origin) -> Option<u32> {
    if let Origin::Chunk(_, number) = origin { Some(*number) } else { None }
}

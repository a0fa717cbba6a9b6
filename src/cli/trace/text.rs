//! A trace for people to read.

use super::recorder::Sink;
use super::step::{
    Ending, Frame, Graph, Instruction, Reduction, Scope, State, Step, Term, Transition, Value,
};
use crate::engine::printable_name;
use clap::builder::styling::{AnsiColor, Style};
use rustc_hash::FxHashMap;
use std::fmt::Display;
use std::io::{self, Write};

/// The width of the longest of `reduce`'s rules.
const RULE: usize = 18;
const HEADING: Style = Style::new().bold();
const REDEX: Style = AnsiColor::Red.on_default().bold().underline();
const OUTPUT: Style = AnsiColor::Green.on_default().bold();

pub struct Text<'a> {
    out: &'a mut dyn Write,
    colour: bool,
    /// Whether a line of the program's output is open.
    printing: bool,
    /// `reduce`'s state, or the VM's globals, as last shown. They are shown only when they change.
    bindings: String,
    /// The program's own file, and the imported one that the steps have been in last.
    own_file: String,
    imported_file: Option<String>,
    /// Each node's text, to put beside its address on the stack.
    heap: FxHashMap<u64, String>,
}

impl<'a> Text<'a> {
    pub fn new(out: &'a mut dyn Write, colour: bool) -> Text<'a> {
        Text {
            out,
            colour,
            printing: false,
            bindings: String::new(),
            own_file: String::new(),
            imported_file: None,
            heap: FxHashMap::default(),
        }
    }

    fn paint(&self, style: Style, text: impl Display) -> String {
        if self.colour { format!("{style}{text}{style:#}") } else { text.to_string() }
    }

    fn end_output(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.printing) { writeln!(self.out) } else { Ok(()) }
    }

    fn field(&mut self, name: &str, value: impl Display) -> io::Result<()> {
        writeln!(self.out, "{:7}{name:8}{}", "", printable_name(&value.to_string()))
    }

    fn changed_bindings(&mut self, name: &str, bindings: String) -> io::Result<()> {
        if bindings != self.bindings {
            self.field(name, if bindings.is_empty() { "(empty)" } else { &bindings })?;
            self.bindings = bindings;
        }
        Ok(())
    }

    fn reduction(&mut self, number: u64, step: &Reduction) -> io::Result<()> {
        self.changed_bindings("state", state(step))?;
        let spell = |terms: &[Term]| -> String {
            terms.iter().map(|term| format!(" {}_{}", printable_name(&term.text), term.priority)).collect()
        };
        let dots = |hidden| if hidden { " …" } else { "" };
        let [start, end] = step.redex;
        let before = format!("{}{}", dots(step.hidden_left > 0), spell(&step.terms[..start]));
        let after = format!("{}{}", spell(&step.terms[end..]), dots(step.hidden_right));
        let rule = self.paint(HEADING, format_args!("{:RULE$}", step.rule));
        let redex = spell(&step.terms[start..end]);
        let Some(redex) = redex.strip_prefix(' ') else {
            return writeln!(self.out, "{:7}{rule}{before}", "");
        };
        writeln!(self.out, "{number:5}  {rule}{before} {}{after}", self.paint(REDEX, redex))?;
        if !self.colour {
            let indent = " ".repeat(7 + RULE + before.chars().count() + 1);
            writeln!(self.out, "{indent}{}", "^".repeat(redex.chars().count()))?;
        }
        Ok(())
    }

    fn transition(&mut self, number: u64, step: &Transition) -> io::Result<()> {
        // Most instructions have one rule, of their own name.
        let is_namesake = |ran: &str| {
            ran.split(' ').next().is_some_and(|name| name.eq_ignore_ascii_case(&step.rule.replace('-', "")))
        };
        let rule = step.ran.as_ref().filter(|ran| !is_namesake(ran)).map(|_| format!(" ({})", step.rule));
        let heading = self.paint(HEADING, step.ran.as_deref().unwrap_or(step.rule));
        writeln!(self.out, "{number:5}  {heading}{}", rule.unwrap_or_default())?;
        if let Some(code) = step.code.as_ref().filter(|code| !code.is_empty()) {
            self.field("code", format_args!("{}  at {}", code.join("; "), position(&step.graph.current)))?;
        }
        if let Some(registers) = &step.registers {
            match registers.data_frame {
                Value::Address(data) => {
                    self.field("frame", format_args!("{}, data #{data}", registers.frame))?
                }
                _ => self.field("frame", &registers.frame)?,
            }
            let values = listed(registers.values.iter().cloned(), " : ", registers.hidden_values);
            self.field("values", format_args!("[{values}]"))?;
        }
        self.graph(&step.graph)
    }

    fn instruction(&mut self, step: &Step, vm: &Instruction) -> io::Result<()> {
        let instruction = self.paint(HEADING, format_args!("{:26}", printable_name(&vm.instruction)));
        let line = step.place.line.map(|line| format!(", line {line}")).unwrap_or_default();
        writeln!(self.out, "{:5}  {instruction} in {}{line}", step.step, position(&vm.graph.current))?;
        self.graph(&vm.graph)?;
        let globals = vm.globals.iter().map(|(name, value)| format!("{name} = {value}"));
        self.changed_bindings("globals", listed(globals, ", ", 0))
    }

    fn graph(&mut self, graph: &Graph) -> io::Result<()> {
        for address in &graph.freed {
            self.heap.remove(address);
        }
        self.heap.extend(graph.changed.iter().map(|node| (node.address, node.to_string())));
        let entry = |value: &Value| match value {
            Value::Address(address) if self.heap.contains_key(address) => {
                format!("{value} ({})", self.heap[address])
            }
            _ => value.to_string(),
        };
        let stack = listed(graph.current.stack.iter().map(entry), " : ", graph.current.hidden_stack);
        self.field("stack", format_args!("[{stack}]"))?;

        let saved = |frame: &Frame| {
            let stack = listed(frame.stack.iter().map(Value::to_string), " : ", frame.hidden_stack);
            format!("{} [{stack}]", position(frame)).trim_start().to_owned()
        };
        let dump = listed(graph.dump.iter().map(saved), ", ", graph.hidden_dump);
        self.field("dump", if dump.is_empty() { "(empty)" } else { &dump })?;
        if !graph.freed.is_empty() {
            self.field("freed", counted(graph.freed.len() as u64, "node"))?;
        }
        for (index, node) in graph.changed.iter().enumerate() {
            self.field(if index == 0 { "heap" } else { "" }, format_args!("#{} = {node}", node.address))?;
        }
        Ok(())
    }
}

impl Sink for Text<'_> {
    fn start(&mut self, machine: &str, file: &str, limit: Option<u64>) -> io::Result<()> {
        self.own_file = file.into();
        let limit = limit.map(|limit| format!(", for at most {}", counted(limit, "step")));
        writeln!(self.out, "{file} on {machine}{}", limit.unwrap_or_default())
    }

    fn step(&mut self, step: &Step) -> io::Result<()> {
        self.end_output()?;
        if step.place.line.is_some() && step.place.file != self.imported_file {
            self.imported_file.clone_from(&step.place.file);
            let file = step.place.file.as_ref().unwrap_or(&self.own_file).clone();
            self.field("file", file)?;
        }
        match &step.state {
            State::Reduce(reduction) => self.reduction(step.step, reduction),
            State::Lazy(transition) => self.transition(step.step, transition),
            State::Vm(instruction) => self.instruction(step, instruction),
        }
    }

    fn output(&mut self, text: &str) -> io::Result<()> {
        for piece in text.split_inclusive('\n') {
            if !self.printing {
                write!(self.out, "{} ", self.paint(OUTPUT, "output:"))?;
            }
            self.out.write_all(piece.as_bytes())?;
            self.printing = !piece.ends_with('\n');
        }
        Ok(())
    }

    fn end(&mut self, ending: &Ending) -> io::Result<()> {
        self.end_output()?;
        let (words, steps) = match *ending {
            Ending::Done { steps } => ("finished after", steps),
            Ending::Limit { steps } => ("stopped at the limit of", steps),
            Ending::Error { steps, .. } => ("failed after", steps),
        };
        writeln!(self.out, "{words} {}", counted(steps, "step"))
    }
}

pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn listed(items: impl Iterator<Item = String>, separator: &str, hidden: usize) -> String {
    items.chain((hidden > 0).then(|| format!("… {hidden} more"))).collect::<Vec<_>>().join(separator)
}

/// What waits with a stack: code, as in `fib+4`, or on TIM a frame's slot. The template machine has neither.
fn position(frame: &Frame) -> String {
    if let Some((frame, slot)) = frame.redex.zip(frame.slot) {
        return format!("slot {slot} of #{frame}");
    }
    frame
        .function
        .as_ref()
        .zip(frame.index)
        .map(|(name, index)| format!("{name}+{index}"))
        .unwrap_or_default()
}

fn state(step: &Reduction) -> String {
    let scope = |scope: &Scope| {
        let bindings = scope.bindings.iter().map(|(name, value)| format!("{name} = {value}"));
        format!("{{{}}}", listed(bindings, ", ", scope.hidden))
    };
    let scopes = listed(step.scopes.iter().map(scope), " ", 0);
    match &step.function {
        Some(function) => format!("{scopes} in {function}, which captured {}", scope(&step.captured)),
        None if scopes == "{}" => String::new(),
        None => scopes,
    }
}

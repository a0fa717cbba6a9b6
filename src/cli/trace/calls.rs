//! `llc trace --calls`: the calls of an L-Lang program's own functions, with their arguments and results.

use super::Job;
use crate::cli::console::{self, Done, Stdout};
use crate::engine::{self, Report, printable};
use llc_bytecode::{Function, Lang, Span};
use llc_runtime::{Output, Value};
use llc_vm::{Machine, View, Watcher};
use std::cell::RefCell;
use std::io::{self, BufWriter, Write};
use std::ops::ControlFlow;
use std::time::Instant;

/// Values are cut after about so many bytes.
const WIDTH: usize = 200;
/// Deeper calls give their depth as a number.
const MAX_INDENT: usize = 30;

/// A call gets one line if nothing is shown during it, and otherwise one at each end.
struct Log {
    out: BufWriter<Stdout>,
    /// The calls under way, each with the depth of its frame.
    open: Vec<(usize, String)>,
    /// Whether the innermost has yet to get its first line.
    is_pending: bool,
    is_mid_line: bool,
    calls: u64,
}

impl Log {
    fn line(&mut self, ending: &str) -> io::Result<()> {
        let Some((_, call)) = self.open.last() else { return Ok(()) };
        let level = self.open.len() - 1;
        let start = if std::mem::take(&mut self.is_mid_line) { "\n" } else { "" };
        let number = if level > MAX_INDENT { format!("[{level}] ") } else { String::new() };
        self.is_pending = false;
        writeln!(self.out, "{start}{:1$}{number}{call}{ending}", "", 2 * level.min(MAX_INDENT))
    }

    fn announce(&mut self) -> io::Result<()> {
        if self.is_pending { self.line("") } else { Ok(()) }
    }

    /// Ends the calls whose frames are at least so deep.
    fn close(&mut self, depth: usize, ending: &str) -> io::Result<()> {
        while self.open.last().is_some_and(|(own, _)| *own >= depth) {
            self.line(ending)?;
            self.open.pop();
        }
        Ok(())
    }

    fn enter(&mut self, depth: usize, call: String) -> io::Result<()> {
        self.announce()?;
        // A tail call takes its caller's place.
        self.open.pop_if(|(own, _)| *own == depth);
        self.open.push((depth, call));
        (self.is_pending, self.calls) = (true, self.calls + 1);
        Ok(())
    }
}

/// What the program prints goes between the lines.
struct Printed<'a>(&'a RefCell<Log>);

impl Write for Printed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let log = &mut *self.0.borrow_mut();
        log.announce()?;
        log.is_mid_line = bytes.last().map_or(log.is_mid_line, |last| *last != b'\n');
        log.out.write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.borrow_mut().out.flush()
    }
}

impl Job<'_> {
    pub(super) fn show_calls(&self, only: &[String]) -> Done {
        let (Job { source, code, settings, .. }, start) = (self, Instant::now());
        if source.lang != Lang::L {
            return Err(console::usage("--calls is for L-Lang; leave it out to see Core's reductions"));
        }
        let is_own = |index: usize, function: &Function| {
            let file =
                source.files.file_at(function.span.start as usize).filter(|_| function.span != Span::NONE);
            index != code.main as usize && file.is_some_and(|file| !source.files.is_module(file))
        };
        let own = || code.functions.iter().enumerate().filter(|(index, function)| is_own(*index, function));
        if let Some(name) = only.iter().find(|name| own().all(|(_, function)| function.name != **name)) {
            return Err(console::usage(format!("the program has no function `{name}`")));
        }
        let mut is_shown = vec![false; code.functions.len()];
        own().for_each(|(index, it)| is_shown[index] = only.is_empty() || only.contains(&it.name));

        let out = BufWriter::new(Stdout);
        let log =
            RefCell::new(Log { out, open: Vec::new(), is_pending: false, is_mid_line: false, calls: 0 });
        let (mut written, mut is_cut) = (Ok(()), false);
        let observer = |view: &mut View| {
            let (log, depth) = (&mut *log.borrow_mut(), view.dump_depth());
            written = (|| {
                log.close(depth + 1, " fails")?;
                if let Some((index, slots)) = view.entry().filter(|(index, _)| is_shown[*index as usize]) {
                    is_cut = Some(log.calls) == self.limit;
                    if is_cut {
                        return Ok(());
                    }
                    log.enter(depth, call(view, &code.functions[index as usize], &slots))?;
                }
                match view.result().filter(|_| log.open.last().is_some_and(|(own, _)| *own == depth)) {
                    Some(Value::NOTHING) => log.close(depth, " gives nothing"),
                    Some(value) => log.close(depth, &format!(" = {}", printable(&view.show(value, WIDTH)))),
                    None => Ok(()),
                }
            })();
            if written.is_err() || is_cut { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let mut printed = Printed(&log);
        let mut out = Output::new(&mut printed, self.style, true);
        let outcome = Machine::new(Lang::L, &settings.limits).map_or_else(engine::failed, |mut machine| {
            machine.run(code, &settings.args, &mut Watcher(observer), &mut out, false)
        });
        let outcome = engine::flushed(outcome, &mut out);
        let log = &mut *log.borrow_mut();
        let written = written.and_then(|()| log.announce()).and_then(|()| log.out.flush());
        written.map_err(|error| console::output_failed(&error))?;
        let done = match outcome.result {
            Err(failure) if !is_cut => Err(console::failure(&failure, source.sources())),
            _ => Ok(()),
        };
        if is_cut {
            let message =
                format!("the trace stops at its limit of {}", super::text::counted(log.calls, "call"));
            console::show(&Report::warning(message).with_hint("raise the limit with --max-steps"));
        }
        self.measure.report(&self.phases, start.elapsed(), &outcome.stats);
        done
    }
}

/// A function's slots are its captures, and then the leaves of its pattern.
fn call(view: &mut View, function: &Function, slots: &[Value]) -> String {
    let leaves = function.pattern.iter().filter(|size| **size == 0).count();
    let mut leaves = slots[slots.len().saturating_sub(leaves)..].iter();
    let (mut argument, mut left) = (String::new(), Vec::new());
    for &size in &function.pattern {
        if size > 0 {
            argument.push('(');
            left.push(size);
            continue;
        }
        argument.extend(leaves.next().map(|leaf| view.show(*leaf, WIDTH)));
        while left.pop_if(|count| *count == 1).is_some() {
            argument.push(')');
        }
        if let Some(count) = left.last_mut() {
            *count -= 1;
            argument += ", ";
        }
    }
    let (open, close) = if argument.starts_with('(') { ("", "") } else { ("(", ")") };
    printable(&format!("{} {open}{argument}{close}", function.name)).to_string()
}

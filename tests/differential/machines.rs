//! Runs one program in several ways, and compares how they end.

use crate::dice::Dice;
use crate::lazy::reachable;
use crate::llang::forms::files;
use crate::llang::library::ARGS;
use llc_bytecode::{Instr, Lang, Verified, llbc};
use llc_frontend::{core, ir, llang};
use llc_jit::Jit;
use llc_reference::lazy::CoreMachine;
use llc_reference::reduce;
use llc_runtime::{Fault, Limits, Outcome, Output, PrintStyle, Stats};
use llc_vm::{Driver, Interpreter, Machine};
use std::ops::Range;

/// A program that takes more steps, or prints more bytes, is passed over.
const FUEL: u64 = 80_000;
const MAX_OUTPUT: usize = 256 << 10;
/// `--gc-stress` takes quadratic time, so it is for programs that allocate at most this much.
const STRESS_ALLOCATIONS: u64 = 4000;
const STRESS_BYTES: u64 = 4 << 20;

#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    Ran,
    /// Every way ended in the same run-time error.
    Failed,
    /// It runs too long, or meets a limit.
    Skipped,
    /// It does not compile.
    Invalid,
    Wrong(String),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Engine {
    /// The VM's plain steps, a limited number of them.
    Steps,
    Reduce,
    Book(CoreMachine),
    Vm,
    /// `counts` as for `--stats`, and `checks` as for `--jit-check`.
    Jit {
        threshold: u32,
        counts: bool,
        checks: bool,
    },
}

impl Engine {
    /// Claims keep values alive, so some runs go without, to test the very code that users get.
    fn jit(dice: &mut Dice, thresholds: &[u32], counts_one_in: usize) -> Engine {
        Engine::Jit {
            threshold: dice.pick(thresholds),
            counts: dice.one_in(counts_one_in),
            checks: !dice.one_in(4),
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Way {
    engine: Engine,
    optimised: bool,
    stress: bool,
}

const BASELINE: Way = Way { engine: Engine::Steps, optimised: false, stress: false };

struct Ending {
    output: String,
    error: Option<(Fault, Option<Range<usize>>)>,
    stats: Stats,
}

struct Fuelled;

impl Driver for Fuelled {
    fn drive(&mut self, machine: &mut Machine, out: &mut Output) -> Result<(), Fault> {
        while !machine.is_halted() {
            if machine.counts.steps > FUEL {
                return Err(Fault::Interrupted);
            }
            machine.step(out)?;
        }
        Ok(())
    }
}

/// Compiling to native code takes most of the time, so each program gets a few of the possible ways.
fn ways(references: &[Engine], choices: &[u8]) -> Vec<Way> {
    let mut dice = Dice(choices);
    let mut way = |engine, optimised, odds| Way { engine, optimised, stress: dice.one_in(odds) };
    let mut ways: Vec<_> = references.iter().map(|&engine| way(engine, false, 16)).collect();
    ways.extend([way(Engine::Vm, false, 3), way(Engine::Vm, true, 3)]);
    for thresholds in [[0, 1, 1, 2], [2, 5, 5, 20]] {
        let engine = Engine::jit(&mut dice, &thresholds, 8);
        ways.push(Way { engine, optimised: !dice.one_in(3), stress: dice.one_in(2) });
    }
    ways
}

pub fn compare_source(lang: Lang, source: &str, choices: &[u8], limits: &Limits) -> Verdict {
    let files = &files(lang, source);
    let compiled =
        if lang == Lang::L { llang::compile_files(files) } else { core::compile_files(files, false) };
    let Ok(compiled) = compiled else { return Verdict::Invalid };
    let compile =
        |optimised| llc_bytecode::compile(compiled.program.clone(), optimised).expect("it verifies");
    let loaded = llbc::decode(&llbc::encode(files, &compile(true))).expect("it loads");
    let code = [compile(false), loaded.program.expect("the version is this one")];
    let references =
        if lang == Lang::L { &[Engine::Reduce][..] } else { &CoreMachine::ALL.map(Engine::Book) };
    let (ways, run) =
        (ways(references, choices), |way: Way| run(way, &code[usize::from(way.optimised)], source, limits));
    let has_jit = source.len().is_multiple_of(crate::setting("LLC_JIT_ONE_IN", 1) as usize);
    let ways: Vec<Way> =
        ways.into_iter().filter(|way| has_jit || !matches!(way.engine, Engine::Jit { .. })).collect();
    if lang == Lang::L { compare(&ways, run) } else { compare_lazy(&compiled.program, &ways, run) }
}

/// Optimised Core that fails has printed the same, but may end in any way that the program could reach. All
/// machines that run it must then end in that way.
fn compare_lazy(program: &ir::Program, ways: &[Way], run: impl Fn(Way) -> Ending) -> Verdict {
    let exact = run(BASELINE);
    if exact.met_limit() {
        return Verdict::Skipped;
    }
    let stepped = Way { optimised: true, ..BASELINE };
    let optimised = run(stepped);
    let is_reachable = |(fault, place): &(Fault, Option<Range<usize>>)| {
        let endings = reachable::endings(program);
        endings.include(fault, place.as_ref()) || optimised.met_limit() && endings.endless
    };
    let may_differ = exact.error.is_some() && exact.output == optimised.output;
    if let Some(difference) = exact.difference(stepped, &optimised)
        && !(may_differ && optimised.error.as_ref().is_some_and(is_reachable))
    {
        // Cheap eagerness may cost a few steps more than the limit had left.
        let was_close = optimised.met_limit() && exact.stats.steps > Some(FUEL / 2);
        return if was_close { Verdict::Skipped } else { difference };
    }
    let ways = ways.iter().filter(|way| !way.optimised || !optimised.met_limit());
    let mut differences = ways.filter_map(|way| {
        let (expected, way) = (if way.optimised { &optimised } else { &exact }, exact.affordable(*way));
        expected.difference(way, &run(way))
    });
    differences.next().unwrap_or_else(|| exact.verdict())
}

/// `reduce` judges these, since it changes nothing in place. So that many can be run, each gets one JIT run.
pub fn compare_aliasing(source: &str, choices: &[u8], limits: &Limits) -> Verdict {
    let Ok(compiled) = llang::compile(source) else { return Verdict::Invalid };
    let compile =
        |optimised| llc_bytecode::compile(compiled.program.clone(), optimised).expect("it verifies");
    let code = [compile(false), compile(true)];
    let run = |way: Way| run(way, &code[usize::from(way.optimised)], source, limits);
    // No other limit excuses the program: a value that has come to contain itself would meet one.
    let stepped = run(BASELINE);
    if matches!(stepped.error, Some((Fault::Interrupted, _))) {
        return Verdict::Skipped;
    }
    let expected = run(Way { engine: Engine::Reduce, ..BASELINE });
    if expected.met_limit() {
        return Verdict::Skipped;
    }
    let mut dice = Dice(choices);
    let jit = Engine::jit(&mut dice, &[1, 2, 5, 5, 8, 8, 12, 12], 16);
    let ways = [Engine::Vm, jit]
        .map(|engine| stepped.affordable(Way { engine, optimised: !dice.one_in(4), stress: dice.one_in(3) }));
    let ways = &ways[..if dice.one_in(crate::setting("LLC_JIT_ONE_IN", 1) as usize) { 2 } else { 1 }];
    let difference = expected.difference(BASELINE, &stepped);
    let difference = difference.or_else(|| ways.iter().find_map(|way| expected.difference(*way, &run(*way))));
    difference.unwrap_or_else(|| expected.verdict())
}

/// Code that no compiler made may see whether a thunk has been collected, so in most Core any ending will do.
pub fn compare_gcode(code: &Verified, choices: &[u8], limits: &Limits) -> Verdict {
    let ways = &ways(&[], choices)[1..];
    let is_blind = |instr: &Instr| {
        use Instr::*;
        matches!(
            instr,
            PushConst(_) | PushGlobal(_) | Pop(_) | MkAp(..) | Alloc(_) | Update(_) | Eval | Return
        )
    };
    if code.lang == Lang::L || code.functions.iter().flat_map(|function| &function.code).all(is_blind) {
        return compare(ways, |way| run(way, code, "", limits));
    }
    let first = run(BASELINE, code, "", limits);
    if first.met_limit() {
        return Verdict::Skipped;
    }
    for way in ways {
        if let Some((fault @ Fault::FalseClaim { .. }, _)) =
            run(first.affordable(*way), code, "", limits).error
        {
            return Verdict::Wrong(format!("{way:?}: {fault}"));
        }
    }
    first.verdict()
}

fn compare(ways: &[Way], run: impl Fn(Way) -> Ending) -> Verdict {
    let expected = run(BASELINE);
    if expected.met_limit() {
        return Verdict::Skipped;
    }
    let mut ways = ways.iter().map(|way| expected.affordable(*way));
    ways.find_map(|way| expected.difference(way, &run(way))).unwrap_or_else(|| expected.verdict())
}

fn run(way: Way, code: &Verified, source: &str, limits: &Limits) -> Ending {
    let limits = &Limits { gc_stress: way.stress, grants: crate::llang::library::grants(), ..limits.clone() };
    let mut room = vec![0; MAX_OUTPUT];
    let mut sink = std::io::Cursor::new(room.as_mut_slice());
    let out = &mut Output::new(&mut sink, PrintStyle::Plain, false);
    let mut drive = |driver: &mut dyn Driver| {
        Machine::new(code.lang, limits).expect("there is memory").run(code, &ARGS, driver, out, true)
    };
    let Outcome { result, stats } = match way.engine {
        Engine::Steps => drive(&mut Fuelled),
        Engine::Vm => drive(&mut Interpreter),
        Engine::Jit { threshold, counts, checks } => match Jit::new(threshold, counts) {
            Ok(jit) => drive(&mut jit.with_checks(checks)),
            Err(_) => drive(&mut Interpreter),
        },
        Engine::Reduce => reduce::run(&files(Lang::L, source), &ARGS, limits, out, true),
        Engine::Book(machine) => {
            let mut program = core::check_files(&files(Lang::Core, source), false).expect("it has compiled");
            program.supply_args(ARGS.map(|number| number as i64).into_iter());
            machine.run(&program, limits, out)
        }
    };
    let failure = out.flush().err().map(Into::into).or(result.err());
    let error = failure.map(|failure| (failure.fault, failure.trace.first().map(|frame| frame.span.clone())));
    let length = sink.position() as usize;
    Ending { output: String::from_utf8_lossy(&room[..length]).into(), error, stats }
}

impl Ending {
    fn met_limit(&self) -> bool {
        use Fault::{HeapLimit, Interrupted, Output, StackLimit};
        matches!(self.error, Some((StackLimit(_) | HeapLimit(_) | Interrupted | Output(_), _)))
    }

    fn affordable(&self, way: Way) -> Way {
        let small =
            self.stats.allocations <= STRESS_ALLOCATIONS && self.stats.allocated_bytes <= STRESS_BYTES;
        Way { stress: way.stress && small, ..way }
    }

    fn difference(&self, way: Way, found: &Ending) -> Option<Verdict> {
        ((&found.output, &found.error) != (&self.output, &self.error)).then(|| {
            let same = found.output.bytes().zip(self.output.bytes()).take_while(|(a, b)| a == b).count();
            let (expected, found) = (self.from(same), found.from(same));
            Verdict::Wrong(format!("{way:?} differs at byte {same}: {found}, and not {expected}"))
        })
    }

    fn verdict(&self) -> Verdict {
        if self.error.is_some() { Verdict::Failed } else { Verdict::Ran }
    }

    fn from(&self, byte: usize) -> String {
        let near: String = self.output.chars().skip(byte.saturating_sub(20)).take(60).collect();
        format!("{near:?} with {:?}", self.error)
    }
}

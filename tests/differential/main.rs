//! Generates programs and checks that every back end agrees on them. `docs/testing.md` says how to run more.

mod dice;
mod drift;
#[path = "../emulator/mod.rs"]
mod emulator;
mod formatting;
mod gcode;
mod lazy;
mod lifting;
mod llang;
mod machines;
mod shrink;
mod worker;

use libtest_mimic::{Arguments, Failed, Trial};
use llc_bytecode::{Const, Function, Instr, Lang, Program, Read, Span};
use machines::Verdict;
use std::collections::HashSet;
use worker::{Ways, Worker};

const QUICK_RUN: u64 = 60;
/// Bytes of choices for one program.
const CHOICES: usize = 4096;
/// One fault tends to show in many programs, and shrinking takes a while.
const MAX_FINDINGS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    LLang,
    Core,
    Gcode,
    Aliasing,
    Forms,
    Collections,
    Library,
    Calls,
    Drift,
    CoreDrift,
    Data,
}

impl Kind {
    const ALL: [Kind; 11] = [
        Kind::LLang,
        Kind::Core,
        Kind::Gcode,
        Kind::Aliasing,
        Kind::Forms,
        Kind::Collections,
        Kind::Library,
        Kind::Calls,
        Kind::Drift,
        Kind::CoreDrift,
        Kind::Data,
    ];

    fn lang(self) -> Lang {
        if matches!(self, Kind::Core | Kind::CoreDrift) { Lang::Core } else { Lang::L }
    }
}

fn main() {
    if std::env::var_os(worker::MARK).is_some() {
        return worker::serve();
    }
    let agree =
        |kind: Kind| Trial::test(format!("{kind:?}_programs_agree").to_lowercase(), move || batch(kind));
    let mut trials = Vec::from(Kind::ALL.map(agree));
    for kind in Kind::ALL.into_iter().filter(|&kind| kind != Kind::Gcode) {
        trials.push(Trial::test(format!("formatting_keeps_{kind:?}").to_lowercase(), move || {
            formatting::batch(kind)
        }));
    }
    trials.push(Trial::test("lifting_keeps_core", lifting::batch));
    trials.push(Trial::test("library_programs_use_every_predefined_name", coverage));
    trials.push(Trial::test("shrinking_keeps_only_what_matters", shrinking));
    trials.push(Trial::test("a_frame_holds_arguments_that_are_applied_at_once", applied_at_once));
    trials.push(Trial::test("a_field_that_is_only_tried_does_not_fail", tried_field));
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect("a whole number"))
}

fn generate(kind: Kind, seed: u64) -> (Vec<u8>, Ways) {
    let (mut random, mut choices, mut ways) =
        (fastrand::Rng::with_seed(seed), vec![0; CHOICES], Ways::default());
    random.fill(&mut choices);
    random.fill(&mut ways);
    let program = match kind {
        Kind::LLang => llang::program(&choices).into_bytes(),
        Kind::Core => lazy::program(&choices).into_bytes(),
        Kind::Forms => llang::forms::program(&choices).into_bytes(),
        Kind::Collections => llang::collections::program(&choices).into_bytes(),
        Kind::Library => llang::library::program(&choices).into_bytes(),
        Kind::Calls => llang::calls::program(&choices).into_bytes(),
        Kind::Drift | Kind::CoreDrift => drift::program(kind.lang(), &choices).into_bytes(),
        Kind::Data => llang::data::program(&choices).into_bytes(),
        Kind::Gcode => choices,
        Kind::Aliasing => llang::aliasing::program(&choices).into_bytes(),
    };
    (program, ways)
}

fn batch(kind: Kind) -> Result<(), Failed> {
    let (first, count) = (setting("LLC_SEED", 0), setting("LLC_PROGRAMS", QUICK_RUN));
    let (mut worker, mut findings) = (Worker::default(), Vec::new());
    let (mut ran, mut failed, mut skipped) = (0, 0, 0);
    for seed in first..first + count {
        let (program, ways) = generate(kind, seed);
        if let Some(folder) = std::env::var_os("LLC_KEEP").filter(|_| kind != Kind::Gcode) {
            let extension = if kind.lang() == Lang::Core { "core" } else { "ll" };
            let name = format!("{kind:?}-{seed}.{extension}").to_lowercase();
            std::fs::write(std::path::Path::new(&folder).join(name), &program)?;
        }
        match worker.judge(kind, &ways, &program) {
            Verdict::Ran => ran += 1,
            Verdict::Failed => failed += 1,
            Verdict::Skipped => skipped += 1,
            Verdict::Invalid => {
                findings
                    .push(format!("seed {seed} does not compile:\n{}", String::from_utf8_lossy(&program)));
            }
            Verdict::Wrong(how) => {
                eprintln!("{kind:?} seed {seed}: {how}");
                findings.push(format!("seed {seed}: {}", shrunk(&mut worker, kind, &ways, program, &how)));
            }
        }
        if findings.len() == MAX_FINDINGS {
            break;
        }
    }
    eprintln!("{kind:?}: {ran} ran to their end, {failed} ended in an error, {skipped} were too long");
    if !findings.is_empty() {
        return Err(findings.join("\n\n").into());
    }
    // A generator that has come to make only broken programs tests little.
    let enough = if kind == Kind::Gcode { count / 20 } else { count / 2 };
    if count >= QUICK_RUN && ran < enough { Err("too few programs ran to their end".into()) } else { Ok(()) }
}

/// Describes the smallest program found that goes wrong in the same way.
fn shrunk(worker: &mut Worker, kind: Kind, ways: &Ways, program: Vec<u8>, how: &str) -> String {
    let mut last = how.to_owned();
    let is_wrong = |program: &[u8]| match worker.judge(kind, ways, program) {
        Verdict::Wrong(now) if now.bytes().take(20).eq(how.bytes().take(20)) => {
            last = now;
            true
        }
        _ => false,
    };
    let text = if kind == Kind::Gcode {
        let code = gcode::program(&shrink::choices(program, is_wrong));
        llc_bytecode::disassemble(&code, &Default::default())
    } else {
        shrink::source(&String::from_utf8_lossy(&program), is_wrong)
    };
    format!("{last}\n{text}")
}

fn coverage() -> Result<(), Failed> {
    use llc_frontend::llang::predefined;
    let programs = String::from_utf8((0..500).flat_map(|seed| generate(Kind::Library, seed).0).collect())?;
    let words: HashSet<&str> = programs.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
    let unused = Vec::from_iter(
        predefined::names().filter(|name| !predefined::is_hidden(name) && !words.contains(name)),
    );
    if unused.is_empty() { Ok(()) } else { Err(format!("no program uses {unused:?}").into()) }
}

fn shrinking() -> Result<(), Failed> {
    let text = "let a = [1; 2];\nfun f (x) { if (x < 3) { x % 77 } { len a } };\nprint (f (2 * 4));\n";
    let is_wrong = |bytes: &[u8]| {
        let text = String::from_utf8_lossy(bytes);
        text.contains("% 77") && llc_frontend::llang::compile(&text).is_ok()
    };
    let small = shrink::source(text, is_wrong);
    if is_wrong(small.as_bytes()) && small.len() < text.len() / 3 { Ok(()) } else { Err(small.into()) }
}

/// Judges G-code that has no source: functions with their arities, of which the first is the entry.
fn ends_as(expected: Verdict, functions: Vec<(u32, Vec<Instr>)>) -> Result<(), Failed> {
    let function = |(arity, code): (u32, Vec<Instr>)| {
        let (name, sites) = ("f".into(), vec![Span::NONE.into(); code.len()]);
        Function { name, span: Span::NONE, arity, pattern: vec![], code, sites, cases: vec![] }
    };
    let program = Program {
        lang: Lang::L,
        functions: functions.into_iter().map(function).collect(),
        globals: vec![],
        main: 0,
        names: vec!["value".into()],
        constructors: llc_frontend::llang::compile("1").expect("it compiles").program.constructors,
        inlined: vec![],
    };
    let verdict = machines::compare_gcode(&llc_bytecode::verify(program)?, &[], &Default::default());
    if verdict == expected { Ok(()) } else { Err(format!("{verdict:?}").into()) }
}

/// The function's first instruction consumes its arguments.
fn applied_at_once() -> Result<(), Failed> {
    let main =
        [vec![Instr::PushConst(Const::Num(0.0)); 10], vec![Instr::Call(1, 10), Instr::Return]].concat();
    ends_as(Verdict::Failed, vec![(0, main), (10, vec![Instr::Unwind(8)])])
}

fn tried_field() -> Result<(), Failed> {
    let (zero, field) = (Instr::PushConst(Const::Num(0.0)), Instr::PushConst(Const::Field(0)));
    let read = vec![zero, zero, Instr::Pack(0, 2), field, Instr::Try(Read::Index), zero, Instr::Return];
    ends_as(Verdict::Ran, vec![(0, vec![Instr::Call(1, 0), Instr::Return]), (0, read)])
}

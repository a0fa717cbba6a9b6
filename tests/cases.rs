//! Runs every program in `tests/cases` and `examples`, and every `llang` and `core` block of the manual, in every way.
//!
//! A program states what it expects in comments. `out: TEXT` is the next line of its output, and `compile error`
//! or `runtime error` ends the line that the message must name. `options: WORDS` adds to the command line.
//! Its standard input is the `.in` file of its name, or in the manual its `in: TEXT` lines.
//! The files in a `lib` folder are there to be imported; the manual's programs see those of `examples`.

mod emulator;

use libtest_mimic::{Arguments, Trial};
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// `--gc-stress` takes quadratic time, so it is for programs that allocate at most this often.
const STRESS_ALLOCATIONS: u64 = 5000;
/// Only so that a hang fails.
const PATIENCE: Duration = Duration::from_secs(300);

const GCODE_MACHINES: [&str; 4] =
    ["", "--jit", "--jit --jit-check --jit-threshold 0", "--jit --jit-check --jit-threshold 1"];
const BOOK_MACHINES: [&str; 4] =
    ["--backend template", "--backend gmachine", "--backend gmachine --no-opt", "--backend tim"];

struct Case {
    name: String,
    extension: &'static str,
    text: String,
    lib: PathBuf,
    /// Its standard input.
    input: Vec<u8>,
}

#[derive(Debug, PartialEq)]
struct Ending {
    status: Option<i32>,
    stdout: String,
    /// The first error's sentence and place.
    error: Option<(String, String)>,
}

fn main() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut cases = Vec::new();
    for place in ["tests/cases", "examples", "docs", "README.md"] {
        let before = cases.len();
        files(&root.join(place)).iter().for_each(|file| cases.extend(cases_in(root, file)));
        assert!(cases.len() > before, "no programs in {place}");
    }
    let trial = |case: Case| {
        Trial::test(case.name.clone(), move || {
            case.check();
            Ok(())
        })
    };
    libtest_mimic::run(&Arguments::from_args(), cases.into_iter().map(trial).collect()).exit();
}

fn files(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = path.read_dir() else { return vec![path.to_owned()] };
    let mut all: Vec<_> = entries
        .map(|entry| entry.unwrap().path())
        .filter(|path| !path.ends_with("lib"))
        .flat_map(|path| files(&path))
        .collect();
    all.sort();
    all
}

fn cases_in(root: &Path, file: &Path) -> Vec<Case> {
    let name = file.strip_prefix(root).unwrap().display().to_string();
    let read = || fs::read_to_string(file).unwrap();
    let (lib, input) = (file.with_file_name("lib"), fs::read(file.with_extension("in")).unwrap_or_default());
    match file.extension().and_then(|extension| extension.to_str()) {
        Some("ll") => vec![Case { name, extension: "ll", text: read(), lib, input }],
        Some("core") => vec![Case { name, extension: "core", text: read(), lib, input }],
        Some("md") => blocks(&name, &read(), &root.join("examples/lib")),
        _ => Vec::new(),
    }
}

fn blocks(page: &str, markdown: &str, lib: &Path) -> Vec<Case> {
    let (mut cases, mut lines) = (Vec::new(), markdown.lines().zip(1..));
    while let Some((line, number)) = lines.next() {
        let extension = match line {
            "```llang" => "ll",
            "```core" => "core",
            _ => continue,
        };
        let body = lines.by_ref().map(|(line, _)| line).take_while(|line| *line != "```");
        let text: String = body.flat_map(|line| [line, "\n"]).collect();
        let input =
            text.lines().filter_map(|line| line.strip_prefix("// in: ")).flat_map(|line| [line, "\n"]);
        let input = input.collect::<String>().into();
        cases.push(Case { name: format!("{page}:{number}"), extension, text, lib: lib.into(), input });
    }
    cases
}

/// The ending, and all of standard error.
fn llc(folder: &Path, words: &str) -> (Ending, String) {
    let mut command = assert_cmd::Command::from_std(emulator::command(env!("CARGO_BIN_EXE_llc")));
    command.current_dir(folder).env("NO_COLOR", "1").args(words.split_whitespace()).timeout(PATIENCE);
    let output = command.pipe_stdin(folder.join("case.in")).unwrap().output().unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    let mut lines = stderr.lines().skip_while(|line| !line.starts_with("error: "));
    let error = lines.next().map(|sentence| {
        (sentence.to_owned(), lines.next().unwrap_or_default().trim_start_matches([' ', '-', '>']).to_owned())
    });
    (
        Ending { status: output.status.code(), stdout: String::from_utf8(output.stdout).unwrap(), error },
        stderr,
    )
}

impl Case {
    fn check(&self) {
        let folder = tempfile::tempdir().unwrap();
        let (folder, file) = (folder.path(), format!("case.{}", self.extension));
        fs::write(folder.join(&file), &self.text).unwrap();
        fs::write(folder.join("case.in"), &self.input).unwrap();
        fs::create_dir(folder.join("lib")).unwrap();
        for library in self.lib.read_dir().into_iter().flatten().map(Result::unwrap) {
            fs::copy(library.path(), folder.join("lib").join(library.file_name())).unwrap();
        }
        let options =
            self.text.lines().find_map(|line| line.get(2..)?.strip_prefix(" options: ")).unwrap_or_default();

        let (expected, stderr) = llc(folder, &format!("run --no-opt --stats {file} {options}"));
        self.check_comments(&expected, &stderr);
        let same = |words: &str| {
            let options = if words.starts_with("run") { options } else { "" };
            let (ending, stderr) = llc(folder, &format!("{words} {options}"));
            assert_eq!(ending, expected, "llc {words}\n{stderr}");
        };
        let references = if self.extension == "ll" { &["--backend reduce"][..] } else { &BOOK_MACHINES };
        let allocations =
            stderr.lines().find_map(|line| line.strip_prefix("allocations:")?.trim().parse().ok());
        for machine in GCODE_MACHINES.iter().chain(references) {
            same(&format!("run {machine} {file}"));
            if allocations.is_some_and(|count: u64| count <= STRESS_ALLOCATIONS) {
                same(&format!("run {machine} --gc-stress {file}"));
            }
        }
        same(&format!("run --no-opt {file}"));
        same(&format!("run --no-opt --jit --jit-check --jit-threshold 0 {file}"));
        same(&format!("run --jit --jit-check --jit-threshold 100 {file}"));
        same(&format!("run --stats --jit --jit-threshold 1 {file}"));

        if expected.status == Some(3) {
            same(&format!("check {file}"));
            same(&format!("build {file}"));
            assert!(!folder.join("case.llbc").exists());
            return;
        }
        assert_eq!(llc(folder, &format!("build {file}")).0.status, Some(0));
        fs::remove_file(folder.join(&file)).unwrap();
        fs::remove_dir_all(folder.join("lib")).unwrap();
        same(&format!("run {} case.llbc", references[0]));
        same("run case.llbc");
        same("run --jit --jit-threshold 0 case.llbc");
    }

    fn check_comments(&self, ending: &Ending, stderr: &str) {
        let mark = if self.extension == "ll" { "//" } else { "--" };
        let (mut stdout, mut status, mut place) = (String::new(), 0, None);
        for (line, number) in self.text.lines().zip(1..) {
            if let Some(text) = line.strip_prefix(&format!("{mark} out: ")) {
                stdout.extend([text, "\n"]);
            }
            for (kind, code) in [("compile", 3), ("runtime", 1)] {
                if line.ends_with(&format!("{mark} {kind} error")) {
                    (status, place) = (code, Some(format!("case.{}:{number}", self.extension)));
                }
            }
        }
        assert!(status != 0 || !stdout.is_empty(), "the program states no output and no error");
        assert_eq!((ending.status, &ending.stdout), (Some(status), &stdout), "{stderr}");
        let named = ending.error.as_ref().and_then(|(_, place)| Some(place.rsplit_once(':')?.0));
        // A program that sets its own status names its place with `debug`.
        let debugged =
            stderr.lines().next().filter(|_| status != 0).and_then(|line| line.rsplitn(3, ':').nth(2));
        assert_eq!(named.or(debugged), place.as_deref(), "{stderr}");
    }
}

//! `llc test`.

use super::console::{self, Done, Status};
use super::inspect::InspectOptions;
use super::load::Input;
use super::measure::MeasureOptions;
use super::options::{BackendOptions, CompileOptions, MachineOptions};
use super::run::{self, RunOptions};
use super::{files, signals};
use crate::engine::{Report, printable, printable_name};
use llc_bytecode::Lang;
use llc_frontend::source::ROOT;
use llc_frontend::text;
use llc_ide::tokens::{Class, classify};
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;
use walkdir::WalkDir;

const EXAMPLES: &str = "\
A test is a top-level function named test_..., or a file whose `out:` comments give its output.

Examples:
  llc test
  llc test --jit --filter parse tests";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Files, and folders to search
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// Run only the tests that have this text in their name, which is FILE or FILE::FUNCTION
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    filter: String,
    #[command(flatten)]
    backend: BackendOptions,
    #[command(flatten)]
    machine: MachineOptions,
    #[command(flatten)]
    compile: CompileOptions,
    #[command(flatten)]
    measure: MeasureOptions,
    #[command(flatten)]
    inspect: InspectOptions,
}

enum Test {
    Function(String),
    /// The whole file must print this.
    Output(String),
}

pub fn main(args: Args) -> Done {
    let Args { paths, filter, backend, machine, compile, measure, inspect } = args;
    let options = RunOptions { words: Vec::new(), backend, machine, compile, measure, inspect };
    let (mut passed, mut failed) = (0, 0);
    for path in source_files(&paths)? {
        let (lang, (name, bytes)) = (options.compile.lang_of(&path), files::read(&path)?);
        let label = |test: &Test| match test {
            Test::Function(function) => printable_name(&format!("{name}::{function}")).to_string(),
            Test::Output(_) => printable_name(&name).to_string(),
        };
        let mut tests = text::decode(&bytes).map_or(Vec::new(), |text| find_tests(&text, lang));
        tests.retain(|test| label(test).contains(&filter));
        if tests.is_empty() {
            continue;
        }
        let backend = options.backend.chosen().unwrap_or_default();
        if let Err(reason) = backend.accepts(lang) {
            console::show(&Report::warning(format!("{name} is skipped: {reason}")));
            continue;
        }
        // Its errors and warnings are shown once.
        let input = Input::from_text(name.clone(), Some(&path), &bytes, lang)
            .and_then(|input| input.compile(backend, &options.compile).map(|_| input));
        for test in &tests {
            let problem = match &input {
                Ok(input) => problem(input, &path, test, &options)?,
                Err(_) => Some(String::new()),
            };
            *(if problem.is_none() { &mut passed } else { &mut failed }) += 1;
            let verdict = if problem.is_none() { "ok  " } else { "FAIL" };
            console::print(format!("{verdict} {}\n{}", label(test), problem.unwrap_or_default()))?;
            if signals::interrupted() {
                return Err(Status::RunError);
            }
        }
    }
    if passed + failed == 0 {
        let hint = "a test is a top-level function named `test_...`, or a file with `out:` comments";
        return Err(console::usage_report(&Report::error("no test was found").with_hint(hint)));
    }
    console::print(format!("{passed} passed, {failed} failed\n"))?;
    if failed == 0 { Ok(()) } else { Err(Status::RunError) }
}

/// In order, each once, and without what is hidden in a folder.
fn source_files(paths: &[PathBuf]) -> Done<Vec<PathBuf>> {
    let (mut found, mut seen) = (Vec::new(), std::collections::HashSet::new());
    for path in paths {
        let is_visible =
            |it: &walkdir::DirEntry| it.depth() == 0 || !it.file_name().as_encoded_bytes().starts_with(b".");
        for entry in WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_visible) {
            let entry = entry.map_err(|error| {
                let reason = error.io_error().map_or_else(|| error.to_string(), files::reason);
                console::usage(format!("cannot read {}: {reason}", error.path().unwrap_or(path).display()))
            })?;
            let file = entry.path().strip_prefix(".").unwrap_or(entry.path());
            let is_source = entry.depth() == 0 || Lang::of_path(file).is_some();
            if is_source && file.is_file() && seen.insert(file.canonicalize().unwrap_or_else(|_| file.into()))
            {
                found.push(file.to_owned());
            }
        }
    }
    Ok(found)
}

/// It reads only tokens, so that the tests of a file with errors fail, and are not missed.
fn find_tests(text: &str, lang: Lang) -> Vec<Test> {
    let (mut tests, mut output, mut depth, mut before) = (Vec::new(), None::<String>, 0usize, "");
    for (span, class) in classify(text, lang, &Default::default()) {
        let token = &text[span.range()];
        match (class, token) {
            (Class::Comment, _) => {
                if let Some(line) =
                    token.trim_start_matches(['/', '-', '#']).trim_start().strip_prefix("out:")
                {
                    output.get_or_insert_default().extend([line.strip_prefix(' ').unwrap_or(line), "\n"]);
                }
                continue;
            }
            (Class::Punctuation, "{") => depth += 1,
            (Class::Punctuation, "}") => depth = depth.saturating_sub(1),
            (Class::Name, _) if lang == Lang::L && depth == 0 && token.starts_with("test_") => {
                let rest = text[span.end as usize..].trim_start().strip_prefix('=').map(str::trim_start);
                let is_lambda = rest.and_then(|it| it.strip_prefix("fun")?.trim_start().strip_prefix('('));
                let is_new = !tests.iter().any(|test| matches!(test, Test::Function(name) if name == token));
                if is_new && (before == "fun" || before == "let" && is_lambda.is_some()) {
                    tests.push(Test::Function(token.into()));
                }
            }
            _ => {}
        }
        before = token;
    }
    tests.extend(output.map(Test::Output));
    tests
}

/// Runs a test. If it fails, gives what there is to add to the error that has been shown.
fn problem(file: &Input, path: &Path, test: &Test, options: &RunOptions) -> Done<Option<String>> {
    let (source, unseen) = match test {
        Test::Function(name) => (file.source.with_caller(&format!("{name} ()")), Some(ROOT)),
        Test::Output(_) => (file.source.clone(), None),
    };
    let input = Input { source, is_built: true, stored: None, unseen };
    let fed = path.with_extension("in");
    let fed: Arc<[u8]> = if fed.is_file() { files::read(&fed)?.1.into() } else { Arc::default() };
    let mut printed = Vec::new();
    let done = run::execute_with(&input, options, Instant::now(), &mut printed, |grants| {
        grants.input = Some(Arc::new(move |()| Ok(Box::new(Cursor::new(fed.clone())))));
    });
    let printed = String::from_utf8_lossy(&printed);
    let shown = |line: Option<&str>| line.map_or("no more lines".into(), |it| format!("`{}`", printable(it)));
    Ok(match (test, done) {
        (Test::Function(_), Ok(())) => None,
        (Test::Output(expected), Ok(()) | Err(Status::Exit(0))) => {
            let (mut got, mut wanted) = (printed.lines(), expected.lines());
            let pairs = (1..).map(|number| (number, got.next(), wanted.next()));
            let mut pairs = pairs.take_while(|(_, got, wanted)| got.or(*wanted).is_some());
            pairs.find(|(_, got, wanted)| got != wanted).map(|(number, got, wanted)| {
                format!(
                    "     at line {number} of the output, expected {}, but got {}\n",
                    shown(wanted),
                    shown(got)
                )
            })
        }
        (_, Err(status)) => {
            let mut lines: String =
                printed.lines().map(|line| format!("     | {}\n", printable(line))).collect();
            if let Status::Exit(code) = status {
                lines += &format!("     it called `exit {code}`\n");
            }
            Some(lines)
        }
    })
}

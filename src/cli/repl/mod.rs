//! `llc repl`: gathers lines into inputs, and carries out the commands.

mod catch_up;
mod core;
mod definitions;
mod editor;
mod highlight;
mod llang;
mod machines;
mod pieces;
mod probe;
mod stdin;
mod terminal;

use super::batch::Batched;
use super::console::{self, Done, Status};
use super::load::Input;
use super::measure::MeasureOptions;
use super::options::{self, BackendOptions, CompileOptions, MachineOptions};
use super::{files, signals};
use crate::engine::{self, Backend, Report, Settings, language_name};
use definitions::Definitions;
use editor::{Editor, Helper, Line};
use highlight::Colours;
use llc_bytecode::Lang;
use llc_frontend::Span;
use llc_frontend::llang::lexer::{Lexer, TokenKind};
use llc_runtime::{Output, PrintStyle};
use pieces::Piece;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering;

/// Each command's name, its argument and its help.
const COMMANDS: [(&str, &str, &str); 10] = [
    (":load", "FILE", "run a file and keep its definitions"),
    (":reload", "", "load the files again, after an edit"),
    (":backend", "[NAME]", "show the back end, or choose vm, jit, reduce, template, gmachine or tim"),
    (":lang", "[NAME]", "show the language, or choose l or core; each keeps its definitions"),
    (":time", "[CODE]", "time this code; alone, switch timing on or off"),
    (":trace", "[CODE]", "show this code's steps on the paper's machine; alone, switch that on or off"),
    (":doc", "NAME", "show how a name is defined, and the comment above that"),
    (":defs", "", "list what is defined"),
    (":help", "", "show this list"),
    (":quit", "", "leave, as Ctrl-D does"),
];
const KEYS: &str =
    "An unfinished input goes on in the next line. Tab completes a name; Ctrl-C stops an evaluation.\n";

/// Parsing an input again after each line takes quadratic time, so from this size on its brackets are counted first.
const LONG_INPUT: usize = 4 << 10;

const EXAMPLES: &str = "\
Examples:
  llc repl
  llc repl --lang core
  llc repl --jit fib.ll";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Files to load first
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    backend: BackendOptions,
    #[command(flatten)]
    machine: MachineOptions,
    #[command(flatten)]
    compile: CompileOptions,
    #[command(flatten)]
    measure: MeasureOptions,
}

/// How one input is to be evaluated.
#[derive(Clone)]
struct Mode {
    settings: Settings,
    compile: CompileOptions,
    measure: MeasureOptions,
    style: PrintStyle,
    trace: bool,
}

struct Repl {
    lang: Lang,
    mode: Mode,
    llang: llang::Session,
    core: core::Session,
    /// The files that `:reload` reads, in the order of their first loading, each with its language.
    loaded: Vec<(PathBuf, Lang)>,
}

pub fn main(args: Args) -> Done {
    let backend = args.backend.chosen().unwrap_or_default();
    let lang = match (args.files.first(), args.compile.lang) {
        (None, None) if !backend.runs(Lang::L) => Lang::Core,
        (file, _) => args.compile.lang_of(file.map_or("".as_ref(), PathBuf::as_path)),
    };
    backend.accepts(lang).map_err(console::usage)?;
    let mut settings = Settings {
        count: args.measure.stats,
        show_value: true,
        ..args.machine.settings(backend, &[], &args.compile)
    };
    let (stdin, llang) = (stdin::Stdin::default(), llang::Session::default());
    let (grants, shared) = (&mut settings.limits.grants, stdin.clone());
    grants.input = Some(Arc::new(move |()| Ok(Box::new(shared.clone()))));
    grants.transcript = Some(llang.transcript.clone());
    let Args { files, machine, compile, measure, .. } = args;
    let mode = Mode { settings, compile, measure, style: machine.style(), trace: false };
    let mut repl = Repl { lang, mode, llang, core: Default::default(), loaded: Vec::new() };

    let terminated = signals::termination();
    let mut editor = Editor::open(stdin)?;
    files.iter().try_for_each(|file| repl.load(file, repl.lang))?;
    // The input so far, and the number of its first line.
    let (mut pending, mut line_number, mut open_brackets) = (String::new(), 1, 0);
    while !terminated.load(Ordering::Relaxed) {
        signals::interrupt().clear();
        let prompt = if repl.lang == Lang::L { ["l> ", ".. "] } else { ["core> ", "  ... "] };
        let line = match editor.read(prompt[usize::from(!pending.is_empty())], || repl.helper(&pending))? {
            Line::Text(line) => Some(line),
            Line::End => None,
            Line::Cancelled => {
                pending.clear();
                continue;
            }
        };
        // A command or the end of the input cuts an unfinished input off.
        let cut = line.as_deref().is_none_or(|line| command(line).is_some());
        if cut && !pending.is_empty() {
            line_number += repl.take(&mut pending, line_number, &mut editor)?;
        }
        let Some(line) = line else { return Ok(()) };
        open_brackets =
            if pending.is_empty() { 0 } else { open_brackets } + opened_brackets(&line, repl.lang);
        pending.extend([&line, "\n"]);
        if (pending.len() < LONG_INPUT || open_brackets <= 0) && !repl.is_incomplete(&pending) {
            line_number += repl.take(&mut pending, line_number, &mut editor)?;
        }
    }
    Err(Status::RunError)
}

fn opened_brackets(line: &str, lang: Lang) -> isize {
    if lang == Lang::L {
        let mut lexer = Lexer::new(line, Span::new(0, line.len()));
        let changes = std::iter::from_fn(|| match lexer.next_token().kind {
            TokenKind::LParen | TokenKind::LBrack | TokenKind::LBrace => Some(1),
            TokenKind::RParen | TokenKind::RBrack | TokenKind::RBrace => Some(-1),
            kind => (kind != TokenKind::Eof).then_some(0),
        });
        return changes.sum();
    }
    let end = ["--", "#"].iter().filter_map(|mark| line.find(mark)).min().unwrap_or(line.len());
    line[..end].chars().map(|c| isize::from("({".contains(c)) - isize::from(")}".contains(c))).sum()
}

/// The command that a line starts with, by any prefix of its name, and the rest.
fn command(line: &str) -> Option<(&'static str, &str)> {
    let line = line.trim_start();
    let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let word = if word == ":?" { ":help" } else { word };
    COMMANDS
        .iter()
        .find(|(name, ..)| word.len() > 1 && name.starts_with(word))
        .map(|(name, ..)| (*name, rest))
}

/// The methods report a wrong input and go on. They fail only if the REPL has to end.
impl Repl {
    /// `pending` is the unfinished input that the next line goes on with.
    fn helper(&self, pending: &str) -> Helper {
        let names = if self.lang == Lang::L { self.llang.names() } else { self.core.names() };
        Helper { names, colours: Colours::new(self.lang, self.llang.operators(), pending) }
    }

    fn definitions(&self) -> Definitions<'_> {
        if self.lang == Lang::L { self.llang.definitions() } else { self.core.definitions() }
    }

    fn is_incomplete(&self, input: &str) -> bool {
        let code = match command(input) {
            Some((":time" | ":trace", code)) => code,
            _ if input.trim_start().starts_with(':') => return false,
            _ => input,
        };
        let is_incomplete = || match self.lang {
            Lang::L => self.llang.is_incomplete(code),
            Lang::Core => llc_frontend::core::is_incomplete(code),
        };
        engine::with_stack_for(code.len(), is_incomplete).unwrap_or(false)
    }

    /// Carries out and clears the pending input, and counts its lines.
    fn take(&mut self, pending: &mut String, first_line: usize, editor: &mut Editor) -> Done<usize> {
        let input = std::mem::take(pending);
        editor.remember(input.trim_end());
        let piece = |code: &str| Piece::typed(code.trim_end(), first_line);
        let mut mode = self.mode.clone();
        match command(&input).map(|(name, rest)| (name, rest.trim())) {
            Some((":quit", _)) => return Err(Status::Success),
            Some((":help", _)) => help()?,
            Some((":load", "")) => complain("`:load` needs a file's name"),
            Some((":load", path)) => self.load(&editor::path(path), self.lang)?,
            Some((":reload", "")) => self.reload()?,
            Some((":reload", _)) => complain("`:reload` takes no name; `:load` does"),
            Some((":doc", "")) => complain("`:doc` needs a name"),
            Some((":doc", name)) => self.definitions().document(name)?,
            Some((":defs", "")) => self.definitions().list()?,
            Some((":defs", _)) => complain("`:defs` takes no name; `:doc` does"),
            Some((":backend", name)) => self.choose_backend(name)?,
            Some((":lang", name)) => self.choose_language(name)?,
            Some((":time", "")) => toggle("timing", &mut self.mode.measure.time),
            Some((":trace", "")) => toggle("tracing", &mut self.mode.trace),
            Some((name, code)) => {
                *(if name == ":time" { &mut mode.measure.time } else { &mut mode.trace }) = true;
                self.enter(piece(code), &mode)?;
            }
            None => match input.split_whitespace().next() {
                Some(word) if word.starts_with(':') => {
                    complain(format!("there is no command `{word}`; `:help` lists them"));
                }
                Some(_) => self.enter(piece(&input), &mode)?,
                None => {}
            },
        }
        Ok(input.lines().count())
    }

    fn enter(&mut self, piece: Piece, mode: &Mode) -> Done {
        let mut stdout = Batched::stdout();
        let mut out = Output::new(&mut stdout, mode.style, false);
        signals::deferred(|| {
            let ended = match self.lang {
                Lang::L => self.llang.enter(piece, mode, &mut out),
                Lang::Core => self.core.enter(piece, mode, &mut out),
            };
            // The prompt needs a line of its own.
            let _ = out.end_line();
            // Only `exit` and the loss of the output end the REPL.
            let is_lost = out.flush().is_err() && !signals::interrupted();
            if is_lost || matches!(ended, Err(Status::Exit(_))) { ended } else { Ok(()) }
        })
    }

    /// A name that tells no language is read as `lang`.
    fn load(&mut self, path: &Path, lang: Lang) -> Done {
        let mut options = CompileOptions::default();
        let is_llang =
            path.extension().is_some_and(|it| ["ll", "llbc"].iter().any(|e| it.eq_ignore_ascii_case(e)));
        if lang == Lang::Core && !is_llang {
            options.lang = Some(options::LangName::Core);
        }
        let Ok(Input { source, is_built, .. }) = Input::read(path, &options) else { return Ok(()) };
        if source.lang != self.lang {
            self.set_language(source.lang);
        }
        let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.into());
        let path = (!files::is_standard_stream(path)).then(|| {
            if self.loaded.iter().all(|(earlier, _)| real(earlier) != real(path)) {
                self.loaded.push((path.into(), source.lang));
            }
            real(path)
        });
        self.enter(Piece { files: source.files, path, is_built }, &self.mode.clone())
    }

    /// A later file may have captured the definitions of an earlier one, so all are loaded.
    fn reload(&mut self) -> Done {
        if self.loaded.is_empty() {
            complain("no file has been loaded; `:load FILE` loads one");
        }
        let mut files = self.loaded.clone().into_iter().take_while(|_| !signals::interrupted());
        files.try_for_each(|(path, lang)| self.load(&path, lang))
    }

    fn choose_backend(&mut self, name: &str) -> Done {
        let backend = &mut self.mode.settings.backend;
        match options::backend_named(name).map(|chosen| chosen.accepts(self.lang).map(|()| chosen)) {
            Some(Ok(chosen)) => *backend = chosen,
            Some(Err(reason)) => complain(reason),
            None if name.is_empty() => console::print(format!("{}\n", backend.name()))?,
            None => complain(format!(
                "there is no back end `{name}`; choose vm, jit, reduce, template, gmachine or tim"
            )),
        }
        Ok(())
    }

    fn choose_language(&mut self, name: &str) -> Done {
        match name.to_ascii_lowercase().as_str() {
            "" => console::print(format!("{}\n", language_name(self.lang)))?,
            "l" => self.set_language(Lang::L),
            "core" => self.set_language(Lang::Core),
            _ => complain(format!("there is no language `{name}`; choose l or core")),
        }
        Ok(())
    }

    fn set_language(&mut self, lang: Lang) {
        self.lang = lang;
        let backend = &mut self.mode.settings.backend;
        if backend.accepts(lang).is_err() {
            *backend = Backend::reference(lang);
        }
        console::note(format!("the language is {}, on {}", language_name(lang), backend.name()));
    }
}

fn help() -> Done {
    let rows = COMMANDS.map(|(name, argument, help)| format!("{:18}{help}\n", format!("{name} {argument}")));
    console::print(rows.concat() + KEYS)
}

fn toggle(what: &str, on: &mut bool) {
    *on = !*on;
    console::note(format!("{what} is {}", if *on { "on" } else { "off" }));
}

fn complain(message: impl std::fmt::Display) {
    console::show(&Report::error(message));
}

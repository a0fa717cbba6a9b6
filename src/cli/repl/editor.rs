//! The REPL's lines: edited, remembered and completed on a terminal, and plain from a pipe.

use super::COMMANDS;
use super::highlight::Colours;
use super::stdin::Stdin;
use super::terminal::Terminal;
use crate::cli::console::{self, Done, Stdout};
use crate::cli::files;
use crate::engine::Backend;
use llc_frontend::text;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Context};
use std::borrow::Cow;
use std::io::{self, BufRead, IsTerminal, Read};
use std::path::{Path, PathBuf};

pub enum Line {
    Text(String),
    /// Ctrl-C at the prompt.
    Cancelled,
    End,
}

pub struct Editor {
    /// `None` on a pipe.
    prompt: Option<Prompt>,
    stdin: Stdin,
}

struct Prompt {
    editor: rustyline::Editor<Helper, FileHistory>,
    history: Option<PathBuf>,
    terminal: Terminal,
}

impl Editor {
    pub fn open(stdin: Stdin) -> Done<Editor> {
        let is_terminal = io::stdin().is_terminal() && Stdout::is_terminal();
        Ok(Editor { prompt: is_terminal.then(Prompt::open).transpose()?, stdin })
    }

    /// `helper` is called only on a terminal.
    pub fn read(&mut self, prompt: &str, helper: impl FnOnce() -> Helper) -> Done<Line> {
        if let Some(line) = self.stdin.next_queued() {
            return Ok(Line::Text(line));
        }
        let bytes = match self.prompt.as_mut().map(|it| it.read(prompt, helper())).transpose()? {
            Some(Line::Text(text)) if text.ends_with('\n') => text.into_bytes(),
            Some(Line::Text(text)) => (text + "\n").into_bytes(),
            Some(other) => return Ok(other),
            None => next_bytes(self.stdin.clone()).map_err(|error| unreadable(files::reason(&error)))?,
        };
        let text = text::decode(&bytes).map_err(|error| unreadable(error.message))?;
        self.stdin.queue(&text);
        Ok(self.stdin.next_queued().map_or(Line::End, Line::Text))
    }

    pub fn remember(&mut self, input: &str) {
        if let Some(Prompt { editor, history, .. }) = &mut self.prompt {
            let _ = editor.add_history_entry(input);
            let _ = history.as_ref().map(|file| editor.append_history(file));
        }
    }
}

impl Prompt {
    fn open() -> Done<Prompt> {
        let config = Config::builder().completion_type(CompletionType::List).max_history_size(1000);
        let mut editor =
            config.and_then(|it| rustyline::Editor::with_config(it.build())).map_err(unreadable)?;
        // History is a convenience: the REPL works where it cannot be read or kept.
        let history = history_file();
        let _ = history.as_ref().map(|file| editor.load_history(file));
        console::print(concat!(
            "llc ",
            env!("CARGO_PKG_VERSION"),
            ". :help lists the commands; Ctrl-D leaves.\n"
        ))?;
        Ok(Prompt { editor, history, terminal: Terminal::guard() })
    }

    /// After a bracketed paste, the text may have many lines.
    fn read(&mut self, prompt: &str, helper: Helper) -> Done<Line> {
        self.editor.set_helper(Some(helper));
        match self.terminal.while_raw(|| self.editor.readline(prompt)) {
            Ok(line) => Ok(Line::Text(line)),
            Err(ReadlineError::Interrupted) => Ok(Line::Cancelled),
            Err(ReadlineError::Eof) => Ok(Line::End),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                super::complain("the terminal sent bytes that are not UTF-8");
                Ok(Line::Cancelled)
            }
            Err(error) => Err(unreadable(error)),
        }
    }
}

/// The file that was typed, perhaps in quotes, with `~`, or with the escapes that completion writes.
pub fn path(typed: &str) -> PathBuf {
    if Path::new(typed).exists() {
        return typed.into();
    }
    let plain = rustyline::completion::unescape(typed.trim_matches(['"', '\'']), Some('\\'));
    plain.strip_prefix("~/").zip(std::env::home_dir()).map_or((*plain).into(), |(rest, home)| home.join(rest))
}

/// One line, or all of a stream in UTF-16, where the byte of a line end can be half of any character.
fn next_bytes(stdin: Stdin) -> io::Result<Vec<u8>> {
    let (mut stdin, mut bytes) = (io::BufReader::new(stdin).take(text::MAX_SOURCE as u64 + 1), Vec::new());
    stdin.read_until(b'\n', &mut bytes)?;
    if matches!(bytes[..], [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]) {
        stdin.read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

fn unreadable(reason: impl std::fmt::Display) -> console::Status {
    console::usage(format!("cannot read the input: {reason}"))
}

fn history_file() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    let folder = state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("llc");
    std::fs::create_dir_all(&folder).ok().map(|()| folder.join("history"))
}

pub struct Helper {
    /// What Tab can complete.
    pub names: Vec<String>,
    pub colours: Colours,
}

impl Helper {
    /// Where the word that `typed` ends in starts, and what it could become.
    fn matching(&self, typed: &str) -> (usize, Vec<&str>) {
        let start = typed.trim_end_matches(|c: char| c.is_alphanumeric() || "_'".contains(c)).len();
        let word = &typed[start..];
        let (start, mut words): (_, Vec<&str>) =
            match (typed[..start].trim_start(), super::command(&typed[..start])) {
                (":", _) => (start - 1, COMMANDS.iter().map(|(name, ..)| *name).collect()),
                (_, Some((":backend", _))) => (start, Backend::ALL.map(Backend::name).into()),
                (_, Some((":lang", _))) => (start, vec!["l", "core"]),
                _ if word.is_empty() || self.names.iter().any(|name| name == word) => (start, Vec::new()),
                _ => (start, self.names.iter().map(String::as_str).collect()),
            };
        words.retain(|word| word.starts_with(&typed[start..]));
        // With nothing to finish, the key is a tab in the text, as it is in a paste that has no brackets.
        if words.is_empty() {
            return (typed.len(), vec!["\t"]);
        }
        (start, words)
    }
}

impl Completer for Helper {
    type Candidate = Pair;

    fn complete(&self, line: &str, at: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let typed = &line[..at];
        if typed.trim_start().contains(' ') && matches!(super::command(typed), Some((":load", _))) {
            return FilenameCompleter::new().complete_path(line, at);
        }
        let (start, words) = self.matching(typed);
        Ok((
            start,
            words.into_iter().map(|word| Pair { display: word.into(), replacement: word.into() }).collect(),
        ))
    }
}

impl rustyline::Helper for Helper {}
impl Highlighter for Helper {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        self.colours.paint(line)
    }

    fn highlight_char(&self, line: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor && self.colours.paints(line)
    }
}
impl rustyline::validate::Validator for Helper {}
impl rustyline::hint::Hinter for Helper {
    type Hint = String;
}

#[cfg(test)]
mod tests {
    use super::{Colours, Helper};

    #[test]
    fn completes_names_commands_and_their_arguments() {
        let colours = Colours::new(llc_bytecode::Lang::L, Default::default(), "");
        let names = Helper { names: ["fib", "filter", "größe", "len"].map(String::from).into(), colours };
        assert_eq!(names.matching("1 + fi"), (4, vec!["fib", "filter"]));
        assert_eq!(names.matching("(grö"), (1, vec!["größe"]));
        assert_eq!(names.matching(":t"), (0, vec![":time", ":trace"]));
        assert_eq!(names.matching(":backend j"), (9, vec!["jit"]));
        assert_eq!(names.matching(":time le"), (6, vec!["len"]));
        for typed in ["", "1 + ", "let", "fib"] {
            assert_eq!(names.matching(typed), (typed.len(), vec!["\t"]));
        }
    }
}

//! The options after a program's file that llc does not know. They are the program's, if it uses `argv`.
//!
//! That is known only once it has been compiled. Until then they count as its words, and clap's objection waits.

use super::console::{self, Done};
use crate::engine::Report;
use clap::error::{ContextKind, ErrorKind};
use clap::{Arg, Command, Error};
use std::ffi::OsString;
use std::path::Path;
use std::sync::OnceLock;

static OBJECTION: OnceLock<Error> = OnceLock::new();

/// The same arguments with all the program's words after `--`, if that may answer clap's objection.
pub fn hand_over(mut root: Command, arguments: &[OsString], objection: &Error) -> Option<Vec<OsString>> {
    if !matches!(objection.kind(), ErrorKind::UnknownArgument | ErrorKind::DisplayHelp) {
        return None;
    }
    root.build();
    let (command, start) =
        if root.has_subcommands() { (root.find_subcommand(arguments.get(1)?)?, 2) } else { (&root, 1) };
    // An executable carries its program, and any other command takes it first.
    let mut lacks_program = command.get_positionals().position(|arg| arg.get_id() == "words")? > 0;
    let (mut own, mut words) = (arguments[..start].to_vec(), Vec::new());
    let mut rest = arguments[start..].iter().cloned();
    while let Some(word) = rest.next().filter(|word| word != "--") {
        let text = word.to_string_lossy().into_owned();
        match option(command, &text) {
            Some(option) => {
                let awaits_value = option.get_action().takes_values() && !text.contains('=');
                own.extend([word].into_iter().chain(awaits_value.then(|| rest.next()).flatten()));
            }
            None if !lacks_program => words.push(word),
            None if text.len() > 1 && text.starts_with('-') => return None,
            // Without a file to ask, help is llc's.
            None if objection.kind() == ErrorKind::DisplayHelp && !Path::new(&word).is_file() => return None,
            None => {
                own.push(word);
                lacks_program = false;
            }
        }
    }
    (!lacks_program).then(|| own.into_iter().chain(["--".into()]).chain(words).chain(rest).collect())
}

/// The option of llc's own that a word names. Apart from `-h`, those have two dashes.
fn option<'a>(command: &'a Command, word: &str) -> Option<&'a Arg> {
    let name = word.strip_prefix("--")?.split('=').next().filter(|name| *name != "help")?;
    command.get_arguments().find(|arg| arg.get_long() == Some(name))
}

pub fn keep_objection(objection: Error) {
    OBJECTION.get_or_init(|| objection);
}

/// For a program that does not use `argv`: shows the help or the error that has waited.
pub fn raise_objection() -> Done {
    let Some(objection) = OBJECTION.get() else { return Ok(()) };
    let Some(option) = objection.get(ContextKind::InvalidArg) else { return Err(super::refuse(objection)) };
    let guess =
        objection.get(ContextKind::SuggestedArg).map(|known| format!("did you mean `{known}`? If not, "));
    let hint = format!(
        "{}`--` hands the words after it to the program, which reads them in `argv`",
        guess.unwrap_or_default()
    );
    Err(console::usage_report(&Report::error(format!("unknown option `{option}`")).with_hint(hint)))
}

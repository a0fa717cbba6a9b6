//! `llc eval`.

use super::console::{self, Done};
use super::load::Input;
use super::run::{self, RunOptions};
use std::ffi::OsString;
use std::time::Instant;

const EXAMPLES: &str = "\
Examples:
  llc eval 'fun square (x) { x * x } map (square, range (1, 6))'
  llc eval --lang core 'twice twice (\\x. x * 2) 1'";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The program; in Core, a bare expression stands for `main`
    #[arg(allow_hyphen_values = true)]
    code: OsString,
    #[command(flatten)]
    run: RunOptions,
}

pub fn main(args: Args) -> Done {
    let start = Instant::now();
    // Code may start with a minus, so clap takes a mistyped option for it.
    let name = args.code.to_str().and_then(|code| code.strip_prefix("--")?.split('=').next());
    let is_word =
        |name: &&str| name.split('-').all(|part| part.len() > 1 && part.chars().all(char::is_alphabetic));
    if let Some(name) = name.filter(is_word) {
        return Err(console::usage(format!("there is no option `--{name}`; `llc eval --help` lists them")));
    }
    let lang = args.run.compile.lang_of("".as_ref());
    let input = Input::from_text("<eval>".into(), None, args.code.as_encoded_bytes(), lang)?;
    let mut input = input.with_lifter(&args.run.compile)?;
    input.source.bare = true;
    run::execute(&input, &args.run, start)
}

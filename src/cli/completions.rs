//! `llc completions`.

use super::Cli;
use super::console::{self, Done};
use clap::CommandFactory;

const EXAMPLES: &str = "\
Examples:
  source <(llc completions bash)
  llc completions fish > ~/.config/fish/completions/llc.fish";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    shell: clap_complete::Shell,
}

pub fn main(args: Args) -> Done {
    // The generator panics if its writer fails, and a vector does not.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "llc", &mut script);
    console::print(script)
}

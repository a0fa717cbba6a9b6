//! The command and the library, used as people use them. They share one binary, since linking is slow.

mod bench;
mod build;
mod check;
mod core_data;
mod data;
#[cfg(unix)]
mod escapes;
mod extremes;
mod fmt;
mod grants;
mod host;
mod imports;
mod library;
#[cfg(target_os = "linux")]
mod limits;
#[cfg(unix)]
mod lsp;
mod messages;
#[cfg(target_os = "linux")]
mod mishaps;
#[cfg(target_os = "linux")]
mod outside;
mod refusals;
mod repl;
mod run;
mod scripts;
mod sources;
mod space;
#[cfg(target_os = "linux")]
mod terminal;
mod text;
mod trace;
mod words;

use std::path::PathBuf;
use std::time::Duration;

const LLC: &str = env!("CARGO_BIN_EXE_llc");
/// Only so that a hang fails.
const PATIENCE: Duration = Duration::from_secs(120);

/// An empty folder to run llc in.
struct Folder(tempfile::TempDir);

#[derive(Debug, PartialEq)]
struct Ran {
    /// `None` after a signal.
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    fn with(self, name: &str, bytes: impl AsRef<[u8]>) -> Folder {
        self.write(name, bytes);
        self
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let entries = self.0.path().read_dir().unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn command(&self, program: &str) -> assert_cmd::Command {
        let mut command = assert_cmd::Command::new(program);
        command.current_dir(&self.0).env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE").timeout(PATIENCE);
        command
    }

    /// Runs llc with arguments that hold no spaces.
    fn llc(&self, words: &str) -> Ran {
        self.llc_fed(words, "")
    }

    fn llc_fed(&self, words: &str, stdin: impl Into<Vec<u8>>) -> Ran {
        Ran::of(self.command(LLC).args(words.split_whitespace()).write_stdin(stdin))
    }

    /// Runs a script in which `$0` is llc.
    #[cfg(unix)]
    fn shell(&self, script: &str) -> Ran {
        Ran::of(self.command("sh").args(["-c", script, LLC]))
    }
}

fn eval(options: &str, code: &str) -> Ran {
    Ran::of(Folder::new().command(LLC).args(["eval", code]).args(options.split_whitespace()))
}

impl Ran {
    fn of(command: &mut assert_cmd::Command) -> Ran {
        command.output().unwrap().into()
    }

    /// It succeeded with just this output.
    #[track_caller]
    fn prints(&self, stdout: &str) {
        assert_eq!((self.status, &*self.stdout, &*self.stderr), (Some(0), stdout, ""));
    }

    #[track_caller]
    fn says(&self, words: &str) -> &Ran {
        assert!(self.stderr.contains(words), "no `{words}` in {}", self.stderr);
        self
    }

    #[track_caller]
    fn fails(&self, status: i32, words: &str) -> &Ran {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        self.says(words)
    }
}

impl From<std::process::Output> for Ran {
    fn from(output: std::process::Output) -> Ran {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

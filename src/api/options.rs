//! How to run a program, and how to stop one.

use crate::engine::{Backend, Settings};
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

/// How to run a program.
///
/// ```
/// use llc::{ErrorKind, Language, Options, Program};
///
/// let program = Program::compile(Language::LLang, "grow", "fun grow (l) { grow (l @ l) }  grow [1]")?;
/// let error = program.run(&Options::new().max_heap(8 << 20), &mut std::io::sink()).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Limit);
/// # Ok::<(), llc::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options(pub(super) Settings);

impl Options {
    /// The VM, no arguments, and the limits that the `llc` command has.
    pub fn new() -> Options {
        Options::default()
    }

    /// The machine to run on. On a host that has no JIT, [`Backend::Jit`] is the VM.
    pub fn backend(mut self, backend: Backend) -> Options {
        self.0.backend = backend;
        self
    }

    /// The elements of the program's `args`. Core takes only whole numbers.
    pub fn args(mut self, args: impl IntoIterator<Item = f64>) -> Options {
        self.0.args = args.into_iter().collect();
        self
    }

    /// The elements of an L-Lang program's `argv`.
    pub fn argv(mut self, words: impl IntoIterator<Item = impl Into<String>>) -> Options {
        self.0.limits.grants.argv = words.into_iter().map(Into::into).collect();
        self
    }

    /// Grants `read` and `read_line` these bytes as standard input. Each run gets all of them.
    ///
    /// ```
    /// use llc::{Language, Options, Program};
    ///
    /// let program = Program::compile(Language::LLang, "shout", "write (upper (read ()))")?;
    /// let mut output = Vec::new();
    /// assert!(program.run(&Options::new(), &mut output).is_err());
    /// program.run(&Options::new().input("hello"), &mut output)?;
    /// assert_eq!(output, b"HELLO");
    /// # Ok::<(), llc::Error>(())
    /// ```
    pub fn input(mut self, bytes: impl Into<Vec<u8>>) -> Options {
        let bytes: Arc<[u8]> = bytes.into().into();
        self.0.limits.grants.input = Some(Arc::new(move |()| Ok(Box::new(Cursor::new(bytes.clone())))));
        self
    }

    /// Grants `read_file` what `open` gives. It gets the path as the program wrote it, and decides what that may see.
    pub fn files<R: Read + 'static>(
        mut self,
        open: impl Fn(&Path) -> io::Result<R> + Send + Sync + 'static,
    ) -> Options {
        self.0.limits.grants.files = Some(Arc::new(move |path| Ok(Box::new(open(path)?))));
        self
    }

    /// Grants `eprint` and `debug`. `write` gets their text, a long line in several pieces, once the sink has had all
    /// that was printed before it.
    pub fn error_output(mut self, write: impl Fn(&str) -> io::Result<()> + Send + Sync + 'static) -> Options {
        self.0.limits.grants.errors = Some(Arc::new(write));
        self
    }

    /// Grants `write_file`. `write` gets the path as the program wrote it, and the file's new text.
    pub fn write_files(
        mut self,
        write: impl Fn(&Path, &str) -> io::Result<()> + Send + Sync + 'static,
    ) -> Options {
        self.0.limits.grants.write = Some(Arc::new(write));
        self
    }

    /// Grants `append_file`, in the same way.
    pub fn append_files(
        mut self,
        append: impl Fn(&Path, &str) -> io::Result<()> + Send + Sync + 'static,
    ) -> Options {
        self.0.limits.grants.append = Some(Arc::new(append));
        self
    }

    /// Grants the program's `exists` these answers.
    pub fn exists(mut self, exists: impl Fn(&Path) -> bool + Send + Sync + 'static) -> Options {
        self.0.limits.grants.exists = Some(Arc::new(exists));
        self
    }

    /// Grants the program's `files` the names that `list` gives for a folder, in any order.
    pub fn folders(
        mut self,
        list: impl Fn(&Path) -> io::Result<Vec<String>> + Send + Sync + 'static,
    ) -> Options {
        self.0.limits.grants.folders = Some(Arc::new(list));
        self
    }

    /// Grants `env` the variables for which `look_up` gives a value.
    pub fn env(mut self, look_up: impl Fn(&str) -> Option<String> + Send + Sync + 'static) -> Options {
        self.0.limits.grants.environment = Some(Arc::new(look_up));
        self
    }

    /// Grants `clock`. `now` gives the time since any fixed moment, and is also asked once when a run starts.
    pub fn clock(mut self, now: impl Fn() -> Duration + Send + Sync + 'static) -> Options {
        self.0.limits.grants.clock = Some(Arc::new(now));
        self
    }

    /// Grants `random` and `random_seed`. Each run starts as if the program had called `random_seed seed`.
    pub fn random_seed(mut self, seed: u64) -> Options {
        self.0.limits.grants.seed = Some(Arc::new(move || seed as f64));
        self
    }

    /// The most live data, in bytes.
    pub fn max_heap(mut self, bytes: usize) -> Options {
        self.0.limits.max_heap = bytes;
        self
    }

    /// The most stack, in bytes. It is the machine's own, not the calling thread's.
    pub fn max_stack(mut self, bytes: usize) -> Options {
        self.0.limits.max_stack = bytes;
        self
    }

    /// Whether to print an L-Lang program's final value too, as `llc eval` does. Core always prints its value.
    pub fn print_value(mut self, print: bool) -> Options {
        self.0.show_value = print;
        self
    }

    /// Lets `interrupt` stop the run.
    pub fn interrupt(mut self, interrupt: &Interrupt) -> Options {
        self.0.limits.interrupt = interrupt.0.clone();
        self
    }
}

/// Stops runs from another thread, which is the way to limit their time. Clones share one flag.
///
/// ```
/// use llc::{ErrorKind, Interrupt, Language, Options, Program};
///
/// let program = Program::compile(Language::LLang, "spin", "fun spin (n) { spin (n + 1) }  spin 0")?;
/// let interrupt = Interrupt::new();
/// let options = Options::new().interrupt(&interrupt);
/// std::thread::spawn(move || {
///     std::thread::sleep(std::time::Duration::from_millis(10));
///     interrupt.raise();
/// });
/// let error = program.run(&options, &mut std::io::sink()).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Interrupted);
/// # Ok::<(), llc::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Interrupt(llc_runtime::Interrupt);

impl Interrupt {
    /// One that has not been raised.
    pub fn new() -> Interrupt {
        Interrupt::default()
    }

    /// Stops the runs that were given this interrupt. It stays raised, so use a new one for the next run.
    pub fn raise(&self) {
        self.0.raise();
    }
}

//! How to run a program, and how to stop one.

use crate::engine::{Backend, Settings};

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

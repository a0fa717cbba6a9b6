//! Gives the terminal back as it was, when a signal ends the process at the prompt.

use crate::cli::signals;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub struct Terminal {
    /// `None` if no thread watches for the signals.
    is_raw: Option<Arc<AtomicBool>>,
}

impl Terminal {
    pub fn guard() -> Terminal {
        let is_raw = Arc::default();
        Terminal { is_raw: watch(Arc::clone(&is_raw)).ok().map(|()| is_raw) }
    }

    /// Runs the line editor.
    pub fn while_raw<T>(&self, edit: impl FnOnce() -> T) -> T {
        let Some(is_raw) = &self.is_raw else { return edit() };
        is_raw.store(true, Ordering::SeqCst);
        let result = signals::deferred(edit);
        is_raw.store(false, Ordering::SeqCst);
        result
    }
}

/// The line editor reads on after a signal, and a handler cannot do this much. So a thread does.
#[cfg(unix)]
fn watch(is_raw: Arc<AtomicBool>) -> std::io::Result<()> {
    use crate::cli::console::{self, Status};
    use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};
    use signal_hook::consts::{SIGHUP, SIGQUIT, SIGTERM};
    use signal_hook::{iterator::Signals, low_level};
    const END_BRACKETED_PASTE: &str = "\x1b[?2004l\n";

    let modes = tcgetattr(std::io::stdin())?;
    let mut caught = Signals::new(signals::heeded(&[SIGTERM, SIGHUP, SIGQUIT]))?;
    let restore = move || {
        for signal in caught.forever() {
            let was_raw = is_raw.load(Ordering::SeqCst);
            if was_raw && tcsetattr(std::io::stdin(), OptionalActions::Now, &modes).is_ok() {
                let _ = console::print(END_BRACKETED_PASTE);
            }
            if signal != SIGTERM {
                let _ = low_level::emulate_default_handler(signal);
            } else if was_raw {
                low_level::exit(Status::RunError.code().into());
            }
        }
    };
    std::thread::Builder::new().spawn(restore).map(drop)
}

#[cfg(not(unix))]
fn watch(_is_raw: Arc<AtomicBool>) -> std::io::Result<()> {
    Err(std::io::ErrorKind::Unsupported.into())
}

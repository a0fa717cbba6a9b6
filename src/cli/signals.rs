//! Ctrl-C and `kill`. They end the process at once, with status 1, unless there is something to lose. Then the first
//! asks the work to stop, and a second does not wait for it.

use super::console::Status;
use llc_runtime::Interrupt;
use signal_hook::{consts, flag};
use std::fs::{File, OpenOptions};
use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Once};
use std::thread;
use std::time::Duration;

/// A pipe that is ready takes this much without blocking.
pub const PIPE_BUF: usize = if cfg!(target_os = "linux") { 4096 } else { 512 };

static INTERRUPT: LazyLock<Interrupt> = LazyLock::new(Interrupt::default);
static END_AT_ONCE: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(AtomicBool::new(true)));
/// Whether a signal has come a moment ago, and the work that it should stop is still going on.
static IS_OVERDUE: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// If the system refuses a handler, the signal keeps its usual effect.
pub fn install() {
    for signal in heeded(&[consts::SIGINT, consts::SIGTERM]) {
        for condition in [&END_AT_ONCE, &IS_OVERDUE] {
            let _ = flag::register_conditional_shutdown(
                signal,
                Status::RunError.code().into(),
                Arc::clone(condition),
            );
        }
        let _ = flag::register_usize(signal, INTERRUPT.word().clone(), Interrupt::RAISED);
    }
    // When an allocation fails, Rust says so and aborts. That should end with a status, not a signal.
    let _ = flag::register_conditional_shutdown(
        consts::SIGABRT,
        Status::Usage.code().into(),
        Arc::new(true.into()),
    );
    // With any handler, a write past `ulimit -f` fails as one to a full disk does.
    #[cfg(unix)]
    let _ = flag::register(consts::SIGXFSZ, Arc::default());
}

/// Those that the parent has not told llc to ignore, as a shell does for a job in the background.
pub fn heeded(signals: &[i32]) -> impl Iterator<Item = i32> {
    static IGNORED: LazyLock<u64> = LazyLock::new(|| ignored_mask().unwrap_or(0));
    signals.iter().copied().filter(|signal| *IGNORED >> (signal - 1) & 1 == 0)
}

/// Only Linux tells this to safe code.
fn ignored_mask() -> Option<u64> {
    /// Its place among the fields after the command's name.
    const FIELD: usize = 30;
    let mut stat = [0; 2048];
    let length = io::Read::read(&mut File::open("/proc/self/stat").ok()?, &mut stat).ok()?;
    String::from_utf8_lossy(&stat[..length]).rsplit_once(") ")?.1.split(' ').nth(FIELD)?.parse().ok()
}

/// For a command that outlives Ctrl-C: a flag that is set when the process is asked to end.
pub fn termination() -> Arc<AtomicBool> {
    let asked = Arc::default();
    for signal in heeded(&[consts::SIGTERM]) {
        let _ = flag::register(signal, Arc::clone(&asked));
    }
    asked
}

/// What a signal raises during [`deferred`].
pub fn interrupt() -> Interrupt {
    INTERRUPT.clone()
}

pub fn interrupted() -> bool {
    INTERRUPT.check().is_err()
}

/// Runs brief work as if no signal had come.
pub fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    let was_interrupted = interrupted();
    INTERRUPT.clear();
    let result = work();
    if was_interrupted {
        INTERRUPT.raise();
    }
    result
}

/// Runs work that holds unwritten output or a temporary file, and that watches [`interrupt`] to stop by itself.
pub fn deferred<T>(work: impl FnOnce() -> T) -> T {
    static WATCHER: Once = Once::new();
    WATCHER.call_once(|| drop(thread::Builder::new().stack_size(64 << 10).spawn(watch)));
    IS_OVERDUE.fetch_and(interrupted(), Ordering::SeqCst);
    let before = END_AT_ONCE.swap(false, Ordering::SeqCst);
    let result = work();
    END_AT_ONCE.store(before, Ordering::SeqCst);
    result
}

/// Tools such as `timeout` signal both a process and its group. Only the time between two signals tells those from
/// a person's second, and a handler cannot read the clock.
fn watch() {
    const TICK: Duration = Duration::from_millis(40);
    let mut was_interrupted = false;
    loop {
        thread::sleep(TICK);
        IS_OVERDUE.store(was_interrupted && interrupted(), Ordering::SeqCst);
        was_interrupted = interrupted();
    }
}

/// Opening a named pipe would wait for its other end, and start again after a signal. This leaves the waiting to
/// [`read`] and [`write`].
pub fn open(options: &mut OpenOptions, path: &Path) -> io::Result<File> {
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::custom_flags(options, rustix::fs::OFlags::NONBLOCK.bits() as i32);
    options.open(path)
}

/// Opens a device or a pipe for [`write`].
pub fn await_reader(path: &Path) -> io::Result<File> {
    loop {
        match open(File::options().write(true), path) {
            #[cfg(unix)]
            Err(error)
                if error.raw_os_error() == Some(rustix::io::Errno::NXIO.raw_os_error())
                    && std::os::unix::fs::FileTypeExt::is_fifo(&path.metadata()?.file_type())
                    && !interrupted() => {}
            opened => return opened,
        }
        thread::sleep(Duration::from_millis(10));
    }
}

/// A blocked `write` would start again after a signal, so the waiting is done in `poll`, which does not.
#[cfg(unix)]
pub fn write(stream: impl std::os::fd::AsFd, bytes: &[u8]) -> io::Result<usize> {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use rustix::io::Errno;
    const PATIENCE: Timespec = Timespec { tv_sec: 1, tv_nsec: 0 };
    loop {
        let stopping = interrupted();
        let length = if stopping { bytes.len().min(PIPE_BUF) } else { bytes.len() };
        match poll(&mut [PollFd::new(&stream, PollFlags::OUT)], Some(&PATIENCE)) {
            Ok(0) if stopping => return Err(io::ErrorKind::TimedOut.into()),
            Ok(0) | Err(Errno::INTR) => {}
            _ => match rustix::io::write(&stream, &bytes[..length]) {
                Err(Errno::AGAIN | Errno::INTR) => {}
                written => return Ok(written?),
            },
        }
    }
}

/// Waits until there is something to read. Fails as interrupted after a signal, or a moment in which nothing has come.
#[cfg(unix)]
pub fn await_input(stream: impl std::os::fd::AsFd) -> io::Result<()> {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    const PATIENCE: Timespec = Timespec { tv_sec: 0, tv_nsec: 200_000_000 };
    match poll(&mut [PollFd::new(&stream, PollFlags::IN)], Some(&PATIENCE)) {
        Ok(0) | Err(rustix::io::Errno::INTR) => Err(io::ErrorKind::Interrupted.into()),
        _ => Ok(()),
    }
}

#[cfg(not(unix))]
pub fn await_input<T>(_stream: T) -> io::Result<()> {
    if interrupted() { Err(io::ErrorKind::Interrupted.into()) } else { Ok(()) }
}

/// Waits no longer than [`await_input`] does.
#[cfg(unix)]
pub fn read(stream: impl std::os::fd::AsFd, buffer: &mut [u8]) -> io::Result<usize> {
    use rustix::io::Errno;
    await_input(&stream)?;
    Ok(rustix::io::read(&stream, buffer)
        .map_err(|error| if error == Errno::AGAIN { Errno::INTR } else { error })?)
}

#[cfg(not(unix))]
pub fn write(mut stream: impl io::Write, bytes: &[u8]) -> io::Result<usize> {
    stream.write(bytes)
}

//! A running program's standard output. A write for each line is slow, but no line may wait for the next.

use super::console::Stdout;
use super::signals::PIPE_BUF;
use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

/// So many writes go straight through, which spares most programs the timer's thread.
const DIRECT_WRITES: usize = 100;
const BATCH: usize = 16 << 10;
const TICK: Duration = Duration::from_millis(10);

/// Gathers writes, and passes them on when there are enough or at the next tick of a timer.
pub struct Batched {
    direct_writes: usize,
    /// Shared with the timer, once that runs.
    batch: Option<Arc<Mutex<Batch>>>,
}

#[derive(Default)]
struct Batch {
    bytes: Vec<u8>,
    /// The timer's, for the program to hear of.
    error: Option<io::Error>,
}

impl Batched {
    pub fn stdout() -> Batched {
        let direct_writes = if Stdout::is_terminal() { usize::MAX } else { DIRECT_WRITES };
        Batched { direct_writes, batch: None }
    }

    /// Without a thread, the writes stay direct.
    fn start_timer(&mut self) {
        let batch = Arc::new(Mutex::new(Batch::default()));
        let weak = Arc::downgrade(&batch);
        let timer = move || {
            while let Some(batch) = weak.upgrade() {
                thread::sleep(TICK);
                let mut batch = lock(&batch);
                // Signals go to the main thread, so this one must never block in a write.
                batch.error = batch.send(PIPE_BUF).err();
            }
        };
        match thread::Builder::new().spawn(timer) {
            Ok(_) => self.batch = Some(batch),
            Err(_) => self.direct_writes = usize::MAX,
        }
    }
}

impl Write for Batched {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some(batch) = &self.batch else {
            self.direct_writes -= 1;
            if self.direct_writes == 0 {
                self.start_timer();
            }
            return Stdout.write_all(bytes).and_then(|()| Stdout.flush()).map(|()| bytes.len());
        };
        let mut batch = lock(batch);
        batch.bytes.extend_from_slice(bytes);
        if batch.bytes.len() >= BATCH || batch.error.is_some() {
            batch.send(usize::MAX)?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.batch.as_deref().map_or(Ok(()), |batch| lock(batch).send(usize::MAX))
    }
}

impl Batch {
    /// Empties the batch, in writes of up to `most` bytes.
    fn send(&mut self, most: usize) -> io::Result<()> {
        let write = || self.bytes.chunks(most).try_for_each(|piece| Stdout.write_all(piece));
        let sent = self.error.take().map_or_else(write, Err).and_then(|()| Stdout.flush());
        self.bytes.clear();
        sent
    }
}

fn lock(batch: &Mutex<Batch>) -> MutexGuard<'_, Batch> {
    batch.lock().unwrap_or_else(PoisonError::into_inner)
}

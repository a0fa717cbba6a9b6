//! The thread on which Cranelift runs, while the program goes on in the VM. Nobody waits for it to end.

use crate::backend::{Codegen, Compiled, Task};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::time::{Duration, Instant};

const STACK: usize = 8 << 20;

/// A batch's code, and the time that making it has taken from the program.
type Finished = (Vec<Option<Compiled>>, Duration);

pub struct Worker {
    tasks: Sender<Vec<Task>>,
    results: Receiver<Finished>,
    /// The thread stops when this is gone.
    _alive: Arc<()>,
}

impl Worker {
    pub fn start(mut codegen: Codegen) -> Option<Worker> {
        let ((tasks, inbox), (outbox, results)) = (channel::<Vec<Task>>(), channel());
        let alive = Arc::new(());
        let is_wanted = Arc::downgrade(&alive);
        let work = move || {
            let has_own_core = std::thread::available_parallelism().is_ok_and(|cores| cores.get() > 1);
            for batch in inbox {
                let start = Instant::now();
                let compiled = batch
                    .into_iter()
                    .take_while(|_| is_wanted.strong_count() > 0)
                    .map(|task| codegen.compile(task))
                    .collect();
                let _ = outbox.send((compiled, if has_own_core { Duration::ZERO } else { start.elapsed() }));
            }
        };
        std::thread::Builder::new().name("llc-jit".into()).stack_size(STACK).spawn(work).ok()?;
        Some(Worker { tasks, results, _alive: alive })
    }

    pub fn send(&self, batch: Vec<Task>) {
        // If the thread is gone, `finished` says that nothing was compiled.
        let _ = self.tasks.send(batch);
    }

    pub fn finished(&self) -> Option<Finished> {
        match self.results.try_recv() {
            Ok(finished) => Some(finished),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => Some(Finished::default()),
        }
    }
}

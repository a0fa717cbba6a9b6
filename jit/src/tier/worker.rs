//! The thread on which Cranelift runs, while programs go on in the VM. A process has one, and nobody waits for it.

use crate::backend::{Codegen, Compiled, Task};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process;
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

const STACK: usize = 8 << 20;

/// A batch's code, and the time that making it has taken from the program.
type Finished = (Vec<Option<Compiled>>, Duration);

struct Order {
    codegen: Codegen,
    tasks: Vec<Task>,
    reply: Sender<Finished>,
    is_wanted: Weak<()>,
}

#[derive(Clone)]
pub struct Worker {
    /// A child of `fork` has its parent's memory, but not its threads.
    process: u32,
    orders: Sender<Order>,
}

impl Worker {
    /// `None` if the system gives no thread.
    pub fn of_this_process() -> Option<Worker> {
        static WORKER: Mutex<Option<Worker>> = Mutex::new(None);
        // Waiting would never end if another thread held the lock during a fork. Its caller compiles by itself instead.
        let (mut worker, process) = (WORKER.try_lock().ok()?, process::id());
        if worker.as_ref().is_none_or(|worker| worker.process != process) {
            let (orders, inbox) = channel();
            std::thread::Builder::new()
                .name("llc-jit".into())
                .stack_size(STACK)
                .spawn(|| work(inbox))
                .ok()?;
            // A parent's channel may be locked in the same way.
            std::mem::forget(worker.replace(Worker { process, orders }));
        }
        worker.clone()
    }

    pub fn order(&self, codegen: Codegen, tasks: Vec<Task>) -> Ticket {
        let ((reply, receiver), wanted) = (channel(), Arc::new(()));
        // If the order is lost, so is `reply`, which says that nothing was compiled.
        let _ = self.orders.send(Order { codegen, tasks, reply, is_wanted: Arc::downgrade(&wanted) });
        Ticket { process: self.process, reply: receiver, _wanted: wanted }
    }
}

fn work(inbox: Receiver<Order>) {
    let has_own_core = std::thread::available_parallelism().is_ok_and(|cores| cores.get() > 1);
    for Order { mut codegen, tasks, reply, is_wanted } in inbox {
        let (start, wanted) =
            (Instant::now(), tasks.into_iter().take_while(|_| is_wanted.strong_count() > 0));
        // What cannot be compiled stays with the VM, and other runs still get their code.
        let compiled = catch_unwind(AssertUnwindSafe(|| wanted.map(|task| codegen.compile(task)).collect()));
        let _ = reply.send((
            compiled.unwrap_or_default(),
            if has_own_core { Duration::ZERO } else { start.elapsed() },
        ));
    }
}

/// A batch that is being compiled. Dropping it stops the work after the current unit.
pub struct Ticket {
    process: u32,
    reply: Receiver<Finished>,
    _wanted: Arc<()>,
}

impl Ticket {
    /// Whether the process has forked since, so that no answer will come.
    pub fn is_from_parent(&self) -> bool {
        self.process != process::id()
    }

    pub fn finished(&self) -> Option<Finished> {
        match self.reply.try_recv() {
            Ok(finished) => Some(finished),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => Some(Finished::default()),
        }
    }
}

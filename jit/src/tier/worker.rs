//! The thread on which Cranelift runs, while programs go on in the VM. A process has one, and nobody waits for it.

use crate::backend::{Codegen, Compiled, Task};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::sync::{Arc, LazyLock, Weak};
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

/// `None` if the system gives no thread.
static WORKER: LazyLock<Option<Sender<Order>>> = LazyLock::new(|| {
    let (orders, inbox) = channel();
    std::thread::Builder::new().name("llc-jit".into()).stack_size(STACK).spawn(|| work(inbox)).ok()?;
    Some(orders)
});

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

pub fn is_available() -> bool {
    WORKER.is_some()
}

/// A batch that is being compiled. Dropping it stops the work after the current unit.
pub struct Ticket {
    reply: Receiver<Finished>,
    _wanted: Arc<()>,
}

impl Ticket {
    pub fn for_batch(codegen: Codegen, tasks: Vec<Task>) -> Ticket {
        let ((reply, receiver), wanted) = (channel(), Arc::new(()));
        // If the order is lost, so is `reply`, which says that nothing was compiled.
        if let Some(worker) = &*WORKER {
            let _ = worker.send(Order { codegen, tasks, reply, is_wanted: Arc::downgrade(&wanted) });
        }
        Ticket { reply: receiver, _wanted: wanted }
    }

    pub fn finished(&self) -> Option<Finished> {
        match self.reply.try_recv() {
            Ok(finished) => Some(finished),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => Some(Finished::default()),
        }
    }
}

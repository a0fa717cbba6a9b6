//! What a program may have of the world, and the calls of an embedder's functions.

use super::Transcript;
use crate::{Fault, Output, Runtime, Value};
use std::fmt;
use std::io::{self, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;

pub(super) type Open<T> = Arc<dyn Fn(&T) -> io::Result<Box<dyn Read>> + Send + Sync>;

/// It only reads its operand, and its result holds no part of that.
pub type HostFunction = Arc<dyn Fn(&mut Runtime, Value) -> Result<Value, Fault> + Send + Sync>;

/// By default it has nothing.
#[derive(Clone, Default)]
pub struct Grants {
    pub argv: Vec<String>,
    /// Called when a machine first reads.
    pub input: Option<Open<()>>,
    pub files: Option<Open<Path>>,
    /// For a REPL, which may have to run an input again.
    pub transcript: Option<Transcript>,
    /// With their names, in the order that the compiler was given those.
    pub functions: Vec<(String, HostFunction)>,
    /// Takes the final value of a run that would otherwise print it.
    pub receiver: Option<HostFunction>,
}

impl fmt::Debug for Grants {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Grants").field("argv", &self.argv).finish_non_exhaustive()
    }
}

impl Runtime {
    pub(super) fn call_host(&mut self, number: usize, argument: Value) -> Result<Value, Fault> {
        let granted = self.grants.functions.get(number);
        let function = granted.ok_or(Fault::Malformed("it calls a function that is not granted"))?.1.clone();
        // A panic could not unwind through native frames.
        catch_unwind(AssertUnwindSafe(|| function(self, argument))).unwrap_or_else(|payload| {
            let text = payload.downcast_ref::<String>().map(String::as_str);
            let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("it gave no reason");
            let fault = Fault::Host(format!("`{}` panicked: {text}", self.grants.functions[number].0).into());
            // Dropping a payload can panic in its turn.
            let _ = catch_unwind(AssertUnwindSafe(|| drop(payload))).map_err(std::mem::forget);
            Err(fault)
        })
    }

    /// Shows an L-Lang program's final value, if it has one.
    pub fn conclude(&mut self, value: Value, out: &mut Output) -> Result<(), Fault> {
        match self.grants.receiver.clone() {
            _ if value == Value::NOTHING => Ok(()),
            Some(receiver) => receiver(self, value).map(drop),
            None => self.print(value, out),
        }
    }

    /// For a long copy into or out of the heap, which has come to so many bytes: whether it may go on.
    pub fn allow_copy(&self, bytes: usize) -> Result<(), Fault> {
        self.interrupt.check().and(self.afford(bytes))
    }
}

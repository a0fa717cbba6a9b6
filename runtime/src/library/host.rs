//! What a program may have of the world, and the calls of an embedder's functions.

use super::Transcript;
use crate::{Fault, Output, Runtime, Value};
use std::fmt;
use std::io::{self, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

pub(super) type Ask<T, R> = Arc<dyn Fn(&T) -> R + Send + Sync>;
pub(super) type Open<T> = Ask<T, io::Result<Box<dyn Read>>>;
pub(super) type Store = Arc<dyn Fn(&Path, &str) -> io::Result<()> + Send + Sync>;

/// It only reads its operand, and its result holds no part of that.
pub type HostFunction = Arc<dyn Fn(&mut Runtime, Value) -> Result<Value, Fault> + Send + Sync>;

/// All that a program has of the outside, apart from its output. By default it has nothing.
#[derive(Clone, Default)]
pub struct Grants {
    pub argv: Vec<String>,
    /// Called when a machine first reads.
    pub input: Option<Open<()>>,
    pub files: Option<Open<Path>>,
    /// Standard error. It gets a long line in several pieces.
    pub errors: Option<Ask<str, io::Result<()>>>,
    pub write: Option<Store>,
    pub append: Option<Store>,
    pub exists: Option<Ask<Path, bool>>,
    /// The names in a folder, in any order.
    pub folders: Option<Ask<Path, io::Result<Vec<String>>>>,
    pub environment: Option<Ask<str, Option<String>>>,
    /// The time since some fixed moment.
    pub clock: Option<Arc<dyn Fn() -> Duration + Send + Sync>>,
    /// What a run's random numbers start from, as if the program had called `random_seed`.
    pub seed: Option<Arc<dyn Fn() -> f64 + Send + Sync>>,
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

/// A panic could not unwind through native frames.
pub(super) fn guarded<T>(work: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(io::Error::other("the host panicked")))
}

pub(super) fn ask<G, T>(grant: &Option<G>, call: impl FnOnce(&G) -> io::Result<T>) -> io::Result<T> {
    let grant = grant.as_ref().ok_or_else(|| io::Error::other("the program has not been granted that"))?;
    guarded(|| call(grant))
}

/// As in "cannot read standard input: permission denied".
pub(super) fn failed(verb: &str, what: &str, reason: impl fmt::Display) -> Fault {
    let reason = reason.to_string();
    let mut reason = reason.split(" (os error").next().unwrap_or_default().to_owned();
    if let Some(first) = reason.get_mut(..1) {
        first.make_ascii_lowercase();
    }
    Fault::Input(format!("cannot {verb} {what}: {reason}").into())
}

/// A path or a name, as an error shows it.
pub(super) fn quoted(name: &str) -> String {
    format!("{:?}", name.chars().take(200).collect::<String>())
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

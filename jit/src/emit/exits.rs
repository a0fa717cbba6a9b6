//! Leaving native code. All the guards with one snapshot share the code that hands its values over.

use super::Emitter;
use super::roots::needed_by;
use super::values::type_of;
use crate::ir::{Exit, Graph, Rep, SnapshotId, Val};
use crate::native::{Departure, ExitRecord, Source, Status, WORDS, helpers};
use cranelift::codegen::ir::{Block, Value as Ssa};
use cranelift::prelude::types::{F64, I32, I64};
use cranelift::prelude::{InstBuilder, IntCC};
use cranelift_entity::EntityRef;
use llc_runtime::Value;
use llc_vm::Builtin;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// What is still to be emitted for a snapshot.
pub(super) struct SharedExit {
    /// It takes the address of a record.
    block: Block,
    departure: Arc<Departure>,
    /// Each with whether it is in its root slot. That is the same for all the guards, since no call lies between them.
    values: Vec<(Val, bool)>,
    /// Each guard's own block, and its record.
    entries: Vec<(Block, u64)>,
    /// An instruction whose result is this word, and not what it would have been.
    result: Option<(Val, Ssa)>,
}

fn describe(graph: &Graph, snapshot: SnapshotId, values: &[Val], as_word: Option<Val>) -> Departure {
    let rep = |val: Val| {
        if Some(val) == as_word || graph[val].rep == Rep::Bool { Rep::Word } else { graph[val].rep }
    };
    let mut sources: FxHashMap<Val, Source> =
        (0..).zip(values).map(|(index, val)| (*val, Source::Word(index, rep(*val)))).collect();
    let find = |val: Val, sources: &FxHashMap<Val, Source>| {
        graph.as_constant(val).map(Source::Const).or(sources.get(&val).copied())
    };
    let (mut departure, mut work): (_, Vec<Val>) = (Departure::default(), graph.held(snapshot).collect());
    while let Some(&val) = work.last() {
        let Some((new, fields)) = graph.as_new(val).filter(|_| !sources.contains_key(&val)) else {
            work.pop();
            continue;
        };
        match fields.iter().map(|field| find(*field, &sources)).collect::<Option<Vec<Source>>>() {
            Some(found) => {
                sources.insert(val, Source::Node(departure.nodes.len() as u32));
                departure.nodes.push((new.shape, new.aux, found));
            }
            None => work.extend(fields),
        }
    }
    let slot =
        |(slot, val): &(u32, Val)| (*slot, find(*val, &sources).expect("each value has a source by now"));
    departure.frames =
        graph.frames(snapshot).map(|frame| (frame.at, frame.slots.iter().map(slot).collect())).collect();
    departure
}

impl Emitter<'_> {
    /// A block that takes the current instruction's exit.
    pub(super) fn exit(&mut self) -> Block {
        if let Some(block) = self.claim_exit {
            return block;
        }
        let exit = self.graph[self.current].exit.expect("it has an exit");
        let mut shared = self.exits.remove(&exit.snapshot).unwrap_or_else(|| self.shared_exit(exit, None));
        let block = self.add_entry(&mut shared, exit);
        self.exits.insert(exit.snapshot, shared);
        block
    }

    /// The same for an exit to the state after it, with this word as its result.
    pub(super) fn exit_after(&mut self, result: Ssa) -> Block {
        let exit = self.graph[self.current].exit.expect("it has an exit");
        let mut shared = self.shared_exit(exit, Some((self.current, result)));
        let block = self.add_entry(&mut shared, exit);
        self.own_exits.push(shared);
        block
    }

    fn shared_exit(&mut self, exit: Exit, result: Option<(Val, Ssa)>) -> SharedExit {
        let (block, values) = (self.code.block(true), needed_by(self.graph, exit.snapshot));
        self.code.param(block, I64);
        let departure = Arc::new(describe(self.graph, exit.snapshot, &values, result.map(|(val, _)| val)));
        let values = values.into_iter().map(|val| (val, self.saved.contains(val.index()))).collect();
        SharedExit { block, departure, values, entries: Vec::new(), result }
    }

    fn add_entry(&mut self, shared: &mut SharedExit, Exit { reason, .. }: Exit) -> Block {
        let blame = self.graph.sites[self.graph[self.current].site].at;
        let record = Arc::new(ExitRecord {
            unit: self.unit,
            reason,
            blame,
            departure: shared.departure.clone(),
            times: 0.into(),
        });
        let block = self.code.block(true);
        shared.entries.push((block, Arc::as_ptr(&record).expose_provenance() as u64));
        self.records.exits.push(record);
        block
    }

    /// A block that returns because the run has failed.
    pub(super) fn failed(&mut self) -> Block {
        *self.failed.get_or_insert_with(|| self.code.block(true))
    }

    /// Returns without a result.
    pub(super) fn leave(&mut self, status: Status) {
        let status = self.code.ins().iconst(I32, status as i64);
        let nothing = if type_of(self.graph.convention.result) == F64 {
            self.code.ins().f64const(0.0)
        } else {
            self.code.constant(0)
        };
        self.code.ins().return_(&[status, nothing]);
    }

    /// Gives `None` if an exit has too many values.
    pub(super) fn finish_exits(&mut self) -> Option<()> {
        self.locate(self.graph.entry_site(), None);
        self.unloaded.clear();
        let mut all: Vec<SharedExit> =
            self.exits.drain().map(|(_, shared)| shared).chain(self.own_exits.drain(..)).collect();
        all.sort_by_key(|shared| shared.block);
        if let Some(failed) = self.failed {
            self.code.switch(failed);
            if self.graph.sites[self.graph.entry_site()].at.function == Builtin::Try.function() {
                let (none, caught) = (self.code.constant(0), self.code.block(true));
                self.code.call_helper(helpers::catch, none, false);
                let word = self.code.load_at(self.code.addresses.context);
                self.code.require(IntCC::Equal, word, Value::FAILED.bits(), caught);
                self.leave(Status::Failed);
                self.code.switch(caught);
                self.leave(Status::Exited);
            } else {
                self.leave(Status::Failed);
            }
        }
        if all.is_empty() {
            return Some(());
        }
        let end = self.code.block(true);
        let record = self.code.param(end, I64);
        for SharedExit { block, values, entries, result, .. } in all {
            for (entry, record) in entries {
                self.code.switch(entry);
                let record = self.code.constant(record);
                self.code.jump(block, &[record]);
            }
            self.code.switch(block);
            let handed = |&(val, is_saved): &(Val, bool)| match (result, self.graph[val].rep) {
                (Some((own, word)), _) if own == val => word,
                _ if is_saved => self.load_root(val),
                (_, Rep::Bool) => self.word(val),
                _ => self.value(val),
            };
            let values: Vec<Ssa> = values.iter().map(handed).collect();
            (values.len() <= WORDS).then(|| self.code.pass(&values))?;
            self.code.jump(end, &[self.code.builder.block_params(block)[0]]);
        }
        self.code.switch(end);
        self.code.call_helper(helpers::exit, record, false);
        self.leave(Status::Exited);
        Some(())
    }
}

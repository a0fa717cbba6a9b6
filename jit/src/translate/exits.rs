//! Leaving native code, and letting the collector in.

use super::Translator;
use super::state::{Id, Known, Val};
use crate::backend::TRUSTED;
use crate::native::{self, Context, Exit, FrameMap, Reason, Source};
use cranelift::codegen::ir::{Block, Value as Ssa};
use cranelift::prelude::types::{F64, I32, I64};
use cranelift::prelude::{InstBuilder, IntCC};
use llc_bytecode::Lang;
use llc_runtime::Value;
use llc_vm::Position;
use std::mem::offset_of;
use std::rc::Rc;

impl Translator<'_> {
    /// Checks the stack, and with the same comparison whether the run has been interrupted.
    pub(super) fn prologue(&mut self) {
        let (entry, leave) = (self.current(), self.leave);
        self.code.func.layout.append_block(leave);
        self.code.func.layout.set_cold(leave);
        self.switch(leave);
        let (helper, argument) = (self.parameter(leave, I64), self.parameter(leave, I64));
        let (stub, signature) =
            (self.constant(self.job.addresses.stub), crate::backend::stub_signature(false));
        let signature = self.code.func.import_signature(signature);
        self.ins().call_indirect(signature, stub, &[helper, argument]);
        let mut results = vec![self.ins().iconst(I32, 1)];
        for of in self.convention.result.types() {
            results.push(if of == F64 { self.ins().f64const(0.0) } else { self.constant(0) });
        }
        self.ins().return_(&results);

        let stop = self.cold_block();
        self.switch(stop);
        self.leave_through(native::stop, 0);

        self.switch(entry);
        let (pointer, flag) = (self.ins().get_stack_pointer(I64), self.interrupt_flag());
        let limit = self.job.addresses.stack_limit as i64;
        let limit = self.ins().bor_imm_u(flag, limit);
        let fits = self.ins().icmp(IntCC::UnsignedGreaterThan, pointer, limit);
        self.unless(fits, stop);
        if self.job.options.count {
            let address =
                self.constant(self.job.addresses.context + offset_of!(Context, lowest_stack) as u64);
            let lowest = self.load(address, 0);
            let lowest = self.ins().umin(lowest, pointer);
            self.store(address, 0, lowest);
        }
    }

    fn leave_through(&mut self, helper: native::Helper, argument: u64) {
        let arguments = [self.constant(helper as usize as u64), self.constant(argument)];
        self.jump(self.leave, &arguments);
    }

    /// An atomic load, so that it is neither merged with another nor taken out of a loop.
    pub(super) fn interrupt_flag(&mut self) -> Ssa {
        let address = self.constant(self.job.machine.interrupt.word().as_ptr().expose_provenance() as u64);
        self.ins().atomic_load(I64, TRUSTED, address)
    }

    /// An exit that goes on at the op at hand.
    pub(super) fn exit_before(&mut self, reason: Reason) -> Block {
        let Some(top) = self.state.frames.last_mut() else { return self.exit_as_is(reason) };
        let all = top.slots.clone();
        top.keep_live(top.at.pc, u32::MAX);
        let exit = self.exit_as_is(reason);
        self.state.top_mut().slots = all;
        exit
    }

    /// An exit with every slot that the frames have not forgotten.
    pub(super) fn exit_as_is(&mut self, reason: Reason) -> Block {
        let (back, block, mut words) = (self.current(), self.cold_block(), Vec::new());
        self.switch(block);
        let mut frames = Vec::new();
        for frame in self.state.frames.clone().iter().rev() {
            let slots = (0..)
                .zip(&frame.slots)
                .filter_map(|(slot, id)| Some((slot, self.source((*id)?, &mut words))));
            frames.push((frame.at, slots.collect()));
        }
        let exit = Rc::new(Exit { unit: self.job.unit, reason, frames });
        self.share(&words);
        self.leave_through(native::exit, Rc::as_ptr(&exit).expose_provenance() as u64);
        self.kept.exits.push(exit);
        self.switch(back);
        block
    }

    fn source(&mut self, id: Id, words: &mut Vec<Ssa>) -> Source {
        let (word, make): (Ssa, fn(u32) -> Source) = match self.state.values[id].clone() {
            Val::Const(value) => return Source::Const(value),
            Val::Node { shape, aux, fields } => {
                return Source::Node(
                    shape,
                    aux,
                    fields.iter().map(|field| self.source(*field, words)).collect(),
                );
            }
            Val::List(window) => {
                let first = words.len() as u32;
                words.extend(window.parts().map(|part| match self.state.values[part] {
                    Val::Int(bits, _) => bits,
                    Val::Word { register: None, home: Some(home), .. } => self.load_root(home),
                    _ => self.word(part),
                }));
                return Source::List(first);
            }
            Val::Int(n, _) if self.lang == Lang::L => (n, Source::Int),
            Val::Float(x) => (x, Source::Word),
            Val::Word { register: None, home: Some(home), .. } => (self.load_root(home), Source::Word),
            _ => (self.word(id), Source::Word),
        };
        let index =
            words.iter().rev().take(16).position(|other| *other == word).map(|back| words.len() - 1 - back);
        make(index.unwrap_or_else(|| {
            words.push(word);
            words.len() - 1
        }) as u32)
    }

    /// Where a failed guard of the op at hand goes.
    pub(super) fn failure(&mut self) -> Block {
        self.fallback.or(self.exit).unwrap_or_else(|| {
            let exit = self.exit_before(Reason::Guard);
            *self.exit.insert(exit)
        })
    }

    pub(super) fn guard(&mut self, holds: Ssa) {
        let failure = self.failure();
        self.unless(holds, failure);
    }

    pub(super) fn give_up<T>(&mut self, reason: Reason) -> Option<T> {
        let exit = self.exit_before(reason);
        self.jump(exit, &[]);
        None
    }

    /// Fails if the value is this marker.
    pub(super) fn exclude(&mut self, id: Id, marker: Value) -> Option<u32> {
        if let Some(is_other) = self.differs(id, marker) {
            self.guard(is_other);
        }
        self.falls_through()
    }

    /// `None` if the value surely is not this marker.
    pub(super) fn differs(&mut self, id: Id, marker: Value) -> Option<Ssa> {
        let may_be = match self.state.values[id] {
            Val::Const(value) => value == marker,
            Val::Word { known, .. } => matches!(known, Known::Any | Known::Evaluated),
            _ => false,
        };
        let word = may_be.then(|| self.word(id))?;
        Some(self.compare(IntCC::NotEqual, word, marker.bits()))
    }

    /// Prepares for a call that can collect: puts the words of the slots and of `extra` at their homes, and notes
    /// them in the place that the next instructions get. The top frame goes on `ahead` ops from where it stands.
    pub(super) fn save_roots(&mut self, extra: &[Id], ahead: u32) {
        let (live, mut map) = (self.state.reachable(extra), FrameMap::default());
        let home_of = |value: &Val| if let Val::Word { home, .. } = value { *home } else { None };
        let taken: Vec<u32> = live.iter().filter_map(|id| home_of(&self.state.values[*id])).collect();
        let mut free = (0..).filter(|home| !taken.contains(home));
        for id in live {
            if let (Known::Closure(class), Lang::Core) = (self.state.known(id), self.lang) {
                map.classes.push(class);
            }
            let Val::Word { register, home, known } = self.state.values[id] else { continue };
            let new_home = home.or_else(|| free.next()).unwrap_or_default();
            if let (None, Some(register), roots) = (home, register, self.roots) {
                let size = &mut self.code.func.sized_stack_slots[roots].size;
                *size = (*size).max(8 * (new_home + 1));
                self.ins().stack_store(I64, register, roots, 8 * new_home as i32);
            }
            self.state.values[id] = Val::Word { register: None, home: Some(new_home), known };
            map.roots.push(8 * new_home as i32);
        }
        if self.lang == Lang::Core {
            let frames = self.state.frames.iter().rev().enumerate();
            let next = |(depth, frame): (usize, &super::state::Frame)| Position {
                pc: frame.at.pc + if depth == 0 { ahead } else { 1 },
                ..frame.at
            };
            map.positions = frames.map(next).collect();
        }
        self.exit = None;
        self.state.elements.clear();
        self.locate(self.places.last().expect("the unit has a place").at, Some(map));
    }

    /// Collects if that is due, before the op at hand passes control on. The values get new numbers, so this
    /// gives `ids` anew.
    pub(super) fn poll(&mut self, ids: &[Id]) -> Vec<Id> {
        if !std::mem::take(&mut self.state.allocated) {
            return ids.to_vec();
        }
        let (pc, cold) = (self.at().pc, self.cold_block());
        self.state.top_mut().keep_live(pc, u32::MAX);
        let limit = self.job.machine.runtime.heap.limit();
        let (top, limit) = (self.ins().get_pinned_reg(I64), self.constant(limit.expose_provenance() as u64));
        let limit = self.load(limit, 0);
        let has_room = self.ins().icmp(IntCC::UnsignedLessThanOrEqual, top, limit);
        self.unless(has_room, cold);
        let usual = self.edge().with(ids);

        self.switch(cold);
        self.save_roots(ids, 0);
        let (context, none) = (self.share(&[]), self.constant(0));
        self.call_helper(native::collect, none, true);
        let failed = self.load(context, 0);
        let (goes_on, exit) = (self.compare(IntCC::Equal, failed, 0), self.exit_as_is(Reason::Passing));
        self.unless(goes_on, exit);
        let collected = self.edge().with(ids);
        self.join(vec![usual, collected])
    }
}

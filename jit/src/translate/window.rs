//! Lists in registers. A list's node is only its header, buffer, start and length, so native code carries those,
//! and builds a node when the list escapes.
//!
//! A window that nothing else shares its buffer with *owns* it, and overwrites elements with no log. It gets
//! that right when the runtime makes it a new buffer, and loses it when it is built, or is used while its value
//! is still needed. Ownership is a bit in the header's register, and never in the heap.

use super::Translator;
use super::state::{Id, Known, Range, Val, Window};
use crate::native::OWNED;
use cranelift::codegen::ir::Value as Ssa;
use cranelift::prelude::{InstBuilder, IntCC};
use llc_runtime::value::LIST;
use llc_vm::op::Kind;

const VERSION_BITS: i64 = 0xFFFF_FF00;

impl Translator<'_> {
    /// An integer that is no value of the program.
    pub(super) fn raw(&mut self, bits: Ssa) -> Id {
        self.state.add(Val::Int(bits, Range::new(i64::MIN, i64::MAX)))
    }

    pub(super) fn size(&mut self, size: Ssa) -> Id {
        self.state.add(Val::Int(size, Range::new(0, u32::MAX.into())))
    }

    /// Guards that a value is a list.
    pub(super) fn expect_list(&mut self, id: Id) {
        if self.state.known(id) != Known::List {
            self.tagged(id, LIST);
            self.force_word(id);
            self.learn(id, Known::List);
        }
    }

    /// Guards that a value is a list, and keeps it in registers from here on.
    pub(super) fn window(&mut self, id: Id) -> Window {
        if let Val::List(window) = self.state.values[id] {
            return window;
        }
        self.expect_list(id);
        let address = self.node(id);
        let (header, buffer) = (self.load(address, 0), self.load(address, 1));
        let (start, length) = (self.load_half(address, 2, false), self.load_half(address, 2, true));
        let window = Window {
            header: self.raw(header),
            buffer: self.boxed(buffer, Known::Evaluated),
            start: self.size(start),
            length: self.size(length),
            node: Some(self.state.add(self.state.values[id].clone())),
            fresh: false,
            may_own: false,
        };
        self.state.values[id] = Val::List(window);
        window
    }

    /// The same, and guards that it is not stale.
    pub(super) fn fresh_window(&mut self, id: Id) -> Window {
        let mut window = self.window(id);
        if !window.fresh {
            let (header, buffer) = (self.int(window.header).0, self.node(window.buffer));
            let buffer_header = self.load(buffer, 0);
            let difference = self.ins().bxor(header, buffer_header);
            let difference = self.ins().ireduce(cranelift::prelude::types::I32, difference);
            let difference = self.ins().band_imm_u(difference, VERSION_BITS);
            let same_version = self.compare(IntCC::Equal, difference, 0);
            self.guard(same_version);
            window.fresh = true;
            self.state.values[id] = Val::List(window);
        }
        window
    }

    /// The list that the runtime has just made from the one in the node `source`.
    pub(super) fn made_from(&mut self, list: Ssa, source: Ssa) -> Id {
        let id = self.boxed(list, Known::List);
        let (window, source) = (self.window(id), self.address(source));
        let (old, new) = (self.load(source, 1), self.word(window.buffer));
        let (is_new, header) = (self.ins().icmp(IntCC::NotEqual, old, new), self.int(window.header).0);
        let owning = self.ins().bor_imm_u(header, OWNED as i64);
        let header = self.ins().select(is_new, owning, header);
        let header = self.raw(header);
        self.state.add(Val::List(Window { header, node: None, fresh: true, may_own: true, ..window }))
    }

    pub(super) fn build_list(&mut self, id: Id) -> Ssa {
        self.disown(id);
        let window = self.window(id);
        if let Some(node) = window.node {
            return self.word(node);
        }
        let [header, start, length] = [window.header, window.start, window.length].map(|id| self.int(id).0);
        let (buffer, length) = (self.word(window.buffer), self.ins().ishl_imm_u(length, 32));
        let extent = self.ins().bor(start, length);
        let list = self.allocate(LIST, header, &[buffer, extent]);
        let node = Some(self.boxed(list, Known::List));
        self.state.values[id] = Val::List(Window { node, ..window });
        list
    }

    pub(super) fn disown(&mut self, id: Id) {
        if let Val::List(window @ Window { may_own: true, .. }) = self.state.values[id] {
            let header = self.int(window.header).0;
            let header = self.ins().band_imm_s(header, !OWNED as i64);
            self.state.values[id] = Val::List(Window { header: self.raw(header), may_own: false, ..window });
        }
    }

    /// Whether the value is needed after the op at hand, which passes it on or makes another list from it.
    pub(super) fn outlives_op(&mut self, id: Id) -> bool {
        let Some(top) = self.state.frames.last_mut() else { return false };
        let (all, op) = (top.slots.clone(), top.body.ops[top.at.pc as usize]);
        match op.kind {
            Kind::TailCall(_) | Kind::Return => top.slots.fill(None),
            _ => {
                top.keep_live(top.at.pc + 1, u32::MAX);
                top.slots[op.target as usize] = None;
            }
        }
        let needed = self.state.reachable(&[]).contains(&id);
        self.state.top_mut().slots = all;
        needed
    }

    /// For a list that the op at hand hands its buffer on from.
    pub(super) fn hand_on(&mut self, id: Id) {
        if matches!(self.state.values[id], Val::List(Window { may_own: true, .. })) && self.outlives_op(id) {
            self.disown(id);
        }
    }

    /// Some buffer's version may have gone up.
    pub(super) fn doubt_windows(&mut self) {
        for value in &mut self.state.values {
            if let Val::List(window) = value {
                window.fresh = false;
            }
        }
    }

    /// Before a call: a list that has a node is cheaper to keep as that.
    pub(super) fn fold_windows(&mut self) {
        self.doubt_windows();
        for id in 0..self.state.values.len() {
            if let Val::List(Window { node: Some(node), .. }) = self.state.values[id] {
                self.state.values[id] = self.state.values[node].clone();
            }
        }
    }
}

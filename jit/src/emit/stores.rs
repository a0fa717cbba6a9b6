//! `let container.path = value`: in place, or with copies of the short containers that are shared.

use super::Emitter;
use super::code::{Code, Half, host_convention, signature_of};
use super::lists::VISIBLE;
use crate::ir::{Fit, Keeps, Rep, Sharing, Val};
use crate::native::queries;
use cranelift::codegen::ir::{Block, Value as Ssa};
use cranelift::prelude::types::{I64, I64X2};
use cranelift::prelude::{InstBuilder, IntCC, MemFlagsData};
use llc_runtime::node::layout::*;
use llc_runtime::node::{Shape, flag};
use llc_runtime::value::{DATA, LIST, OTHER, VARIANT};
use llc_runtime::{SHORT_LIST, SHORT_NUMBERS, TypeId};
use llc_vm::op::Compute;

/// More numbers than this are copied by a call.
const FEW: u64 = 32;

impl Code<'_> {
    /// Calls `each` with the index of every run of `step` words, from the last down. The first run may start below 0.
    fn count_down(&mut self, count: Ssa, step: i64, each: impl FnOnce(&mut Self, Ssa)) {
        let (again, done) = (self.next_block(), self.next_block());
        let left = self.param(again, I64);
        self.jump(again, &[count]);
        self.builder.switch_to_block(again);
        let index = self.add(left, -step);
        each(self, index);
        let has_more = self.compare(IntCC::SignedGreaterThan, index, 0);
        self.ins().brif(has_more, again, &[index.into()], done, &[]);
        self.builder.seal_block(again);
        self.switch(done);
    }

    /// Copies at least one value, and gives each a second owner.
    fn copy_values(&mut self, to: Ssa, from: Ssa, count: Ssa) {
        self.count_down(count, 1, |code, index| {
            let (source, target) = (code.offset(from, index), code.offset(to, index));
            let word = code.load(source, 0);
            code.store(target, 0, word);
            code.share_word(word);
        });
    }

    /// Copies at least one element of a buffer, four at a time. That may overwrite the new buffer's first three words.
    fn copy_numbers(&mut self, to: Ssa, from: Ssa, count: Ssa) {
        const { assert!(ELEMENTS >= 3) };
        self.count_down(count, 4, |code, index| {
            let (source, target) = (code.offset(from, index), code.offset(to, index));
            for bytes in [0, 16] {
                let unaligned = MemFlagsData::new().with_notrap();
                let pair = code.ins().load(I64X2, unaligned, source, bytes);
                code.ins().store(unaligned, pair, target, bytes);
            }
        });
    }

    /// Gives the copy and its elements. The list is not empty.
    fn copy_list(&mut self, list: Ssa, too_long: Block) -> (Ssa, Ssa) {
        let (header, length) = (self.load(list, 0), self.load_half(list, LIST_WINDOW, Half::High));
        let irregular = self.mask(header, flag::IRREGULAR);
        self.expect(irregular, false, too_long);
        self.require_fresh(list, too_long);
        let element = self.ins().ushr_imm_u(header, i64::from(AUX_SHIFT));
        let are_numbers = self.compare(IntCC::Equal, element, TypeId::NUM.number().into());
        let limits = [SHORT_NUMBERS, SHORT_LIST].map(|limit| self.constant(limit as u64));
        let limit = self.ins().select(are_numbers, limits[0], limits[1]);
        self.require_of(IntCC::UnsignedLessThanOrEqual, length, limit, too_long);

        let (from, copy) = (self.first_element(list), self.allocate_with(LIST_WORDS + ELEMENTS, length, 2));
        let to = self.add(copy, 8 * (LIST_WORDS + ELEMENTS) as i64);
        let (others, many, done) = (self.next_block(), self.next_block(), self.next_block());
        self.expect(are_numbers, true, others);
        self.require(IntCC::UnsignedLessThanOrEqual, length, FEW, many);
        self.copy_numbers(to, from, length);
        self.jump(done, &[]);
        self.switch(many);
        let function = self.constant(queries::copy_words as *const () as u64);
        self.call(signature_of(host_convention(), &[I64; 3], &[]), function, &[to, from, length]);
        self.jump(done, &[]);
        self.switch(others);
        self.copy_values(to, from, length);
        self.rejoin(done);

        let (header, zero) = (self.mask(header, !VISIBLE), self.constant(0));
        let (buffer, window) =
            (self.add(copy, (OTHER + 8 * LIST_WORDS as u64) as i64), self.ins().ishl_imm_u(length, 32));
        let buffer_header = self.add(window, Shape::Buffer as i64);
        for (word, value) in [
            (0, header),
            (LIST_BUFFER, buffer),
            (LIST_VERSION, zero),
            (LIST_WINDOW, window),
            (LIST_WORDS, buffer_header),
            (LIST_WORDS + BUFFER_VERSION, zero),
            (LIST_WORDS + BUFFER_USED, window),
        ] {
            self.store(copy, word, value);
        }
        (copy, to)
    }

    /// Gives the copy and its fields.
    fn copy_product(&mut self, product: Ssa, too_long: Block) -> (Ssa, Ssa) {
        let (header, low) = (self.load(product, 0), self.load_half(product, 0, Half::Low));
        let count = self.ins().ushr_imm_u(low, i64::from(COUNT_SHIFT));
        self.require(IntCC::UnsignedLessThanOrEqual, count, SHORT_NUMBERS as u64, too_long);
        let (copy, header) = (self.allocate_with(FIELDS, count, 1), self.mask(header, !VISIBLE));
        self.store(copy, 0, header);
        let [to, from] = [copy, product].map(|node| self.add(node, 8 * FIELDS as i64));
        self.copy_values(to, from, count);
        (copy, to)
    }
}

impl Emitter<'_> {
    pub(super) fn store(
        &mut self,
        depth: usize,
        keeps: &Keeps,
        sharing: Sharing,
        args: &[Val],
    ) -> Option<Ssa> {
        let (operands, rest) = args.split_at(depth + 2);
        let path = self.graph.containers(self.current);
        let (value, base, index) = (operands[depth + 1], rest[path.len() - 1], rest[path.len()]);
        let copies = sharing == Sharing::Copies;
        let usual = |this: &mut Self, slow: Block| {
            for &node in path.iter().filter(|_| sharing == Sharing::Calls) {
                let is_owned = this.is_owned(node);
                this.code.expect(is_owned, true, slow);
            }
            let (mut root, mut address) = (this.value(path[0]), this.address_of(base, index));
            let fit = match keeps {
                Keeps::KnownNumber => &Fit::Number,
                Keeps::Anything => {
                    let position = this.int(index);
                    this.code.expect(position, true, slow);
                    &Fit::Anything
                }
                Keeps::Constructor => &Fit::Anything,
                Keeps::Number => {
                    this.require_fit(None, Some((address, 0)), &Fit::Number, slow);
                    &Fit::Number
                }
                Keeps::Type(id, fit) => {
                    let leaf = this.value(path[path.len() - 1]);
                    this.code.require_aux(leaf, *id, slow);
                    fit
                }
            };
            this.require_value(value, fit, slow);
            if copies {
                (root, address) = this.own_path(&path, &operands[1..=depth], slow);
            }
            if *fit == Fit::Number {
                let value = this.stored(value);
                this.code.store(address, 0, value);
            } else {
                this.write(address, value, true);
            }
            if let Some(&follower) = this.followers.get(&this.current) {
                let elements =
                    if copies { this.code.first_element(root) } else { this.value(args[args.len() - 1]) };
                this.define(follower, elements);
            }
            root
        };
        if sharing != Sharing::Exits {
            return Some(self.or_runtime(Compute::Replace, operands, usual));
        }
        let exit = self.exit();
        usual(self, exit);
        None
    }

    pub(super) fn is_owned(&mut self, val: Val) -> Ssa {
        let shape = match self.graph[val].rep {
            Rep::Node(LIST) => Shape::List,
            Rep::Node(DATA | VARIANT) => Shape::Data,
            _ => Shape::Dict,
        };
        let node = self.value(val);
        self.has_shape(node, shape)
    }

    /// Puts equal copies in place of the shared containers on a path. Gives the first, and the place at its end.
    fn own_path(&mut self, path: &[Val], indexes: &[Val], slow: Block) -> (Ssa, Ssa) {
        let mut found: Option<(Ssa, Ssa)> = None;
        for (&val, &index) in path.iter().zip(indexes) {
            let index = match self.graph.as_position(index) {
                Some(position) => self.code.constant(position as u64),
                None => self.int(index),
            };
            let (node, is_owned) = (self.value(val), self.is_owned(val));
            let Rep::Node(tag) = self.graph[val].rep else { unreachable!("a container has been checked") };
            let (shared, done) = (self.code.next_block(), self.code.next_block());
            let (own, first) = (self.code.param(done, I64), self.code.param(done, I64));
            let is_list = tag == LIST;
            self.code.expect(is_owned, true, shared);
            let elements =
                if is_list { self.code.first_element(node) } else { self.code.add(node, 8 * FIELDS as i64) };
            self.code.jump(done, &[node, elements]);
            self.code.switch(shared);
            let (copy, elements) =
                if is_list { self.code.copy_list(node, slow) } else { self.code.copy_product(node, slow) };
            if let Some((_, place)) = found {
                let word = self.code.add(copy, tag as i64);
                self.write_pointer(place, word, true);
            }
            self.code.jump(done, &[copy, elements]);
            self.code.switch(done);
            found = Some((found.map_or(own, |(root, _)| root), self.code.offset(first, index)));
        }
        found.expect("a path has a level")
    }
}

//! The small functions between native code and Rust, and those that all units share.

use super::code::{Code, host_convention, signature_of};
use super::signature;
use crate::native::{Context, Frames, Status, helpers};
use crate::shape::Convention;
use cranelift::codegen::ir::Value as Ssa;
use cranelift::codegen::isa::CallConv;
use cranelift::prelude::types::{I32, I64};
use cranelift::prelude::{InstBuilder, IntCC, Signature};
use llc_runtime::NOTES;
use llc_runtime::value::{ADDRESS, DATA};
use std::mem::offset_of;

/// Their addresses.
#[derive(Clone, Copy, Default)]
pub struct Stubs {
    /// These call a helper. The cold one keeps every register.
    pub plain: u64,
    pub cold: u64,
    pub barrier: u64,
    pub settle: u64,
    pub force: u64,
}

/// A signature, and what writes the body from the parameters.
pub type Stub<'a> = (Signature, &'a dyn Fn(&mut Code, &[Ssa]));

/// These come first, since the others call them.
pub fn helper_stubs() -> [Stub<'static>; 2] {
    [CallConv::Tail, CallConv::PreserveAll]
        .map(|convention| (signature_of(convention, &[I64; 2], &[]), &call_helper as _))
}

pub fn shared_stubs() -> [Stub<'static>; 3] {
    [
        (signature_of(CallConv::PreserveAll, &[I64; 3], &[]), &barrier),
        (signature_of(CallConv::Tail, &[I32], &[]), &settle),
        (signature(&Convention::generic(1)), &force),
    ]
}

fn call_helper(code: &mut Code, parameters: &[Ssa]) {
    let addresses = code.addresses;
    let (top, frame) = (code.ins().get_pinned_reg(I64), code.ins().get_frame_pointer(I64));
    code.store_at(addresses.heap_top, top);
    code.store_at(addresses.segment + Frames::INNER as u64, frame);
    let context = code.constant(addresses.context);
    code.call(signature_of(host_convention(), &[I64; 2], &[]), parameters[0], &[context, parameters[1]]);
    let top = code.load_at(addresses.heap_top);
    code.ins().set_pinned_reg(top);
    code.ins().return_(&[]);
}

/// Takes the address of a word outside the nursery, its new value and its old one. If the old one is young, the
/// word is remembered already.
fn barrier(code: &mut Code, parameters: &[Ssa]) {
    let (done, note) = (code.block(false), code.block(false));
    for (word, if_not_young) in [(parameters[1], done), (parameters[2], note)] {
        code.require(IntCC::SignedGreaterThanOrEqual, word, DATA, if_not_young);
        let address = code.mask(word, ADDRESS);
        let is_old = code.is_old(address);
        code.expect(is_old, false, if_not_young);
    }
    code.jump(done, &[]);
    code.switch(note);
    let notes = code.constant(code.addresses.notes);
    let count = code.load(notes, 0);
    let count = code.add(count, 1);
    let entry = code.offset(notes, count);
    code.store(entry, 0, parameters[0]);
    code.store(notes, 0, count);
    code.require(IntCC::Equal, count, NOTES as u64, done);
    code.call_helper(helpers::flush_notes, count, true);
    code.rejoin(done);
    code.ins().return_(&[]);
}

/// Takes the status of a call that has not returned a result, and leaves that or a failure in the first word.
fn settle(code: &mut Code, parameters: &[Ssa]) {
    let (again, other, done) = (code.block(false), code.block(false), code.block(false));
    let status = code.param(again, I32);
    code.jump(again, parameters);
    code.builder.switch_to_block(again);
    code.require(IntCC::Equal, status, Status::Thunk as u64, other);
    let thunk = code.load_at(code.addresses.context);
    let node = code.mask(thunk, ADDRESS);
    let entry = code.entry(node, 0);
    let results = code.call(signature(&Convention::generic(1)), entry, &[thunk]);
    let returned = code.block(false);
    code.ins().brif(results[0], again, &[results[0].into()], returned, &[]);
    code.switch(returned);
    code.pass(&results[1..]);
    code.jump(done, &[]);
    code.switch(other);
    code.require(IntCC::Equal, status, Status::Exited as u64, done);
    let none = code.constant(0);
    code.call_helper(helpers::resume, none, false);
    code.rejoin(done);
    code.ins().return_(&[]);
}

/// Stands in for a thunk's code.
fn force(code: &mut Code, parameters: &[Ssa]) {
    code.call_helper(helpers::force, parameters[0], false);
    let (context, status) = (code.constant(code.addresses.context), offset_of!(Context, status) / 8);
    let results = [code.load_as(I32, context, status), code.load(context, 0)];
    code.ins().return_(&results);
}

/// Takes the code to call, with the arguments in the context's words, and gives its status.
pub type Trampoline = unsafe extern "C" fn(u64) -> Status;

pub fn trampoline_signature() -> Signature {
    signature_of(host_convention(), &[I64], &[I32])
}

pub fn trampoline(code: &mut Code, target: Ssa, callee: &Signature) {
    let addresses = code.addresses;
    // Cranelift leaves it to us to keep the pinned register for Rust.
    let (kept, frame) = (code.ins().get_pinned_reg(I64), code.ins().get_frame_pointer(I64));
    code.store_at(addresses.segment + Frames::OUTER as u64, frame);
    let (top, words) = (code.load_at(addresses.heap_top), code.constant(addresses.context));
    code.ins().set_pinned_reg(top);
    let arguments: Vec<Ssa> = callee
        .params
        .iter()
        .enumerate()
        .map(|(index, param)| code.load_as(param.value_type, words, index))
        .collect();
    let results = code.call(callee.clone(), target, &arguments);
    let done = code.block(false);
    code.expect(results[0], false, done);
    code.pass(&results[1..]);
    code.rejoin(done);
    let top = code.ins().get_pinned_reg(I64);
    code.store_at(addresses.heap_top, top);
    code.ins().set_pinned_reg(kept);
    code.ins().return_(&results[..1]);
}

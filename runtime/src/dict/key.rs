//! What can be a key, and its hash. Depth costs no native stack.

use super::REMOVED;
use crate::library::reserve;
use crate::node::layout::FIELDS;
use crate::node::{Shape, flag};
use crate::query::{self, BUDGET};
use crate::text::{Text, ends};
use crate::value::{ADDRESS, DATA, LIST, STRING, VARIANT, Value};
use crate::{Fault, Runtime, TypeId, View};

const SEED: u64 = 0x243F_6A88_85A3_08D3;

/// Folding the whole product lets every bit of a word reach every bit of the hash.
#[inline(always)]
fn mix(hash: u64, word: u64) -> u64 {
    let product = u128::from(hash ^ word) * 0x9E37_79B9_7F4A_7C15;
    product as u64 ^ (product >> 64) as u64
}

/// 30 bits, and never 0, which in a string's header means that it has not been hashed.
#[inline(always)]
fn finish(hash: u64) -> u32 {
    ((mix(hash, SEED) >> 34) as u32).max(1)
}

#[inline]
fn hash_bytes(bytes: &[u8]) -> u32 {
    let (chunks, rest) = bytes.as_chunks();
    let start = mix(SEED, bytes.len() as u64);
    let hash = chunks.iter().fold(start, |hash, chunk| mix(hash, u64::from_le_bytes(*chunk)));
    finish(mix(hash, ends(rest)))
}

/// It is the same for equal strings in buffers of either width.
#[inline(always)]
fn hash_string(string: Value, text: Text) -> u32 {
    match string.node(STRING).map(|node| node.aux()) {
        Some(known @ 1..) => known,
        _ => hash_text(string, text),
    }
}

fn hash_text(string: Value, text: Text) -> u32 {
    let mut short = [0; 32];
    let hash = match text {
        Text::Narrow(bytes) => hash_bytes(bytes),
        _ if text.width() == crate::text::WIDE => finish(text.codes().map(u64::from).fold(SEED, mix)),
        _ if text.len() <= short.len() => {
            short.iter_mut().zip(text.codes()).for_each(|(byte, code)| *byte = code as u8);
            hash_bytes(&short[..text.len()])
        }
        _ => hash_bytes(&text.codes().map(|code| code as u8).collect::<Vec<_>>()),
    };
    string.node(STRING).inspect(|node| node.set_aux(hash));
    hash
}

/// Adding 0 turns `-0` into `0`.
#[inline(always)]
fn normal(x: f64) -> Value {
    Value::number(x + 0.0)
}

/// What [`Runtime::hash`] gives, for a small key that has no `: T` in it.
#[inline(always)]
pub(super) fn quick_hash(key: Value) -> Option<u32> {
    match key.text() {
        Some(text) => Some(hash_string(key, text)),
        None => mix_in(SEED, key, &mut { BUDGET }).map(finish),
    }
}

#[inline(always)]
fn mix_in(hash: u64, part: Value, budget: &mut u32) -> Option<u64> {
    match f64::from_bits(part.0) {
        x if !x.is_nan() => Some(mix(hash, (x + 0.0).to_bits())),
        _ => mix_in_other(hash, part, budget),
    }
}

fn mix_in_other(hash: u64, part: Value, budget: &mut u32) -> Option<u64> {
    if let Some(text) = part.text() {
        return Some(mix(hash, hash_string(part, text).into()));
    }
    let (hash, parts) = match part.as_variant() {
        Some((tag, fields)) => {
            *budget = budget.checked_sub(1)?;
            (mix_tag(hash, tag), fields)
        }
        None => (hash, part.parts(budget)?),
    };
    parts.iter().try_fold(mix(hash, parts.len() as u64), |hash, part| mix_in(hash, *part, budget))
}

#[inline(always)]
fn mix_tag(hash: u64, tag: u32) -> u64 {
    mix(hash, Value::nullary(tag).0)
}

/// Whether a stored key is this one, which has been checked.
#[inline(always)]
pub(super) fn is_same(known: Value, key: Value) -> Option<bool> {
    if known == key || known == REMOVED { Some(known == key) } else { query::equal(known, key) }
}

impl Runtime {
    /// Fails on what cannot be a key.
    #[inline]
    pub(super) fn hash(&mut self, key: Value) -> Result<u32, Fault> {
        let key = key.plain();
        quick_hash(key).map_or_else(|| self.hash_parts(key), Ok)
    }

    fn hash_parts(&mut self, key: Value) -> Result<u32, Fault> {
        let (whole, mut waiting) = ([key], Vec::new());
        let (mut parts, mut hash, mut words): (&[Value], _, _) = (&whole, SEED, 0);
        loop {
            let Some(part) = parts.split_off_first() else {
                let Some(rest) = waiting.pop() else { return Ok(finish(hash)) };
                parts = rest;
                continue;
            };
            let inner = match part.view() {
                View::Number(x) if x.is_nan() => return Err(Fault::NanKey),
                View::Number(x) => {
                    hash = mix(hash, normal(x).0);
                    continue;
                }
                View::String(text) => {
                    hash = mix(hash, hash_string(part.plain(), text).into());
                    continue;
                }
                View::List(list) => self.settle(list)?.elements(),
                View::Product(elements) => elements,
                View::Data(tag, fields) => {
                    hash = mix_tag(hash, tag);
                    fields
                }
                View::Dict(_)
                | View::Closure(_)
                | View::Primitive(_)
                | View::Native(_)
                | View::Type(_)
                | View::Nothing => return Err(Fault::KeyKind(part.kind())),
            };
            // Shared parts can make a small value a huge key.
            words += 1 + inner.len();
            self.interrupt.check().and(self.afford(8 * words))?;
            hash = mix(hash, inner.len() as u64);
            if !parts.is_empty() {
                reserve(&mut waiting, 1)?;
                waiting.push(parts);
            }
            parts = inner;
        }
    }

    /// What is stored for a checked key. It is a copy, so that the caller may go on changing the key in place.
    #[inline]
    pub(super) fn copy_key(&mut self, key: Value) -> Result<Value, Fault> {
        if let Some(x) = key.as_number() {
            return Ok(normal(x));
        }
        let is_final = |part: &Value| part.is_short_string() || part.as_number().map(normal) == Some(*part);
        match key.parts(&mut 1) {
            Some(parts) if parts.iter().all(is_final) => self.copy_node(key, parts),
            None if key.is_string() => self.compact(key).inspect(|copy| copy.share()),
            _ => self.copy_nested_key(key),
        }
    }

    fn copy_nested_key(&mut self, key: Value) -> Result<Value, Fault> {
        let (mut copies, mut open) = (Vec::new(), Vec::new());
        let mut next = key;
        loop {
            let parts = match next.view() {
                View::List(list) => self.settle(list)?.elements(),
                View::Product(parts) | View::Data(_, parts) => parts,
                _ => &[],
            };
            let mut copy = match parts {
                [first, ..] => {
                    reserve(&mut open, 1)?;
                    open.push((std::mem::replace(&mut next, *first), parts, copies.len()));
                    continue;
                }
                [] => self.copy_node(next, &[])?,
            };
            loop {
                let Some(&(original, parts, start)) = open.last() else { return Ok(copy) };
                self.pace().and_then(|()| reserve(&mut copies, 1))?;
                copies.push(copy);
                if let Some(&part) = parts.get(copies.len() - start) {
                    next = part;
                    break;
                }
                copy = self.copy_node(original, &copies[start..])?;
                copies.truncate(start);
                open.pop();
            }
        }
    }

    /// A value like `original`, and of its type, with these parts.
    fn copy_node(&mut self, original: Value, parts: &[Value]) -> Result<Value, Fault> {
        let plain = original.plain();
        let copy = if let Some(list) = plain.node(LIST) {
            let copy = self.list_of(TypeId::in_header(list), parts)?;
            copy.node(LIST).inspect(|copy| copy.raise(list.header() & flag::IRREGULAR));
            copy
        } else if let Some(node) = plain.node(DATA).or(plain.node(VARIANT)) {
            let copy = self.heap.allocate(FIELDS + parts.len(), node.header());
            copy.fill(FIELDS, parts);
            copy.tagged(plain.0 & !ADDRESS)
        } else {
            plain.as_number().map_or_else(|| self.compact(plain), |x| Ok(normal(x)))?
        };
        copy.share();
        Ok(original.boxed(Shape::Ascribed).map_or(copy, |ascribed| self.heap.ascribed(copy, ascribed.aux())))
    }
}

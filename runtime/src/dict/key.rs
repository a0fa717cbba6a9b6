//! What can be a key, and its hash. Depth costs no native stack.

use super::REMOVED;
use crate::node::layout::FIELDS;
use crate::node::{Shape, flag};
use crate::text::Text;
use crate::value::{DATA, LIST, STRING, Value};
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
    // Two reads that overlap cover the rest with no loop.
    let last = match (rest.first_chunk(), rest.last_chunk(), rest) {
        (Some(low), Some(high), _) => {
            u64::from(u32::from_le_bytes(*low)) << 32 | u64::from(u32::from_le_bytes(*high))
        }
        (_, _, []) => 0,
        _ => u32::from_le_bytes([rest[0], rest[rest.len() / 2], rest[rest.len() - 1], 0]).into(),
    };
    finish(mix(hash, last))
}

/// It is the same for equal strings in buffers of either width.
#[inline]
fn hash_string(string: Value, text: Text) -> u32 {
    let node = string.node(STRING);
    if let Some(known @ 1..) = node.map(|node| node.aux()) {
        return known;
    }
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
    node.inspect(|node| node.set_aux(hash));
    hash
}

/// Adding 0 turns `-0` into `0`.
#[inline(always)]
fn normal(x: f64) -> Value {
    Value::number(x + 0.0)
}

impl Runtime {
    #[inline]
    pub(super) fn check_key(&mut self, key: Value) -> Result<(), Fault> {
        if key.is_string() { Ok(()) } else { self.hash(key).map(drop) }
    }

    /// Fails on what cannot be a key.
    #[inline]
    pub(super) fn hash(&mut self, key: Value) -> Result<u32, Fault> {
        match (key.as_number(), key.text()) {
            (Some(x), _) if !x.is_nan() => Ok(finish(mix(SEED, normal(x).0))),
            (_, Some(text)) => Ok(hash_string(key, text)),
            _ => self.hash_parts(key),
        }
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
                View::Dict(_)
                | View::Closure(_)
                | View::Primitive(_)
                | View::Native(_)
                | View::Type(_)
                | View::Nothing => return Err(Fault::KeyKind(part.kind())),
            };
            // Shared parts can make a small value a huge key.
            words += 1 + inner.len();
            self.afford(8 * words)?;
            hash = mix(hash, inner.len() as u64);
            if !parts.is_empty() {
                waiting.push(parts);
            }
            parts = inner;
        }
    }

    /// Both are plain, and `key` has been checked.
    #[inline(always)]
    pub(super) fn is_same_key(&mut self, known: Value, key: Value) -> Result<bool, Fault> {
        if known == key || known == REMOVED {
            return Ok(known == key);
        }
        if let Some(text) = key.text() {
            return Ok(known.text().is_some_and(|known| known.equals(text)));
        }
        if let Some(x) = key.as_number() {
            return Ok(known == normal(x));
        }
        // A flat product has the same words as its stored copy.
        let is_copy = known.node(DATA).zip(key.node(DATA)).is_some_and(|(a, b)| a.fields() == b.fields());
        Ok(is_copy || self.equal(known, key)?)
    }

    /// What is stored for a checked key. It is a copy, so that the caller may go on changing the key in place.
    pub(super) fn copy_key(&mut self, key: Value) -> Result<Value, Fault> {
        let (mut copies, mut open) = (Vec::new(), Vec::new());
        let mut next = key;
        loop {
            let parts = match next.view() {
                View::List(list) => self.settle(list)?.elements(),
                View::Product(elements) => elements,
                _ => &[],
            };
            let mut copy = match parts {
                [first, ..] => {
                    open.push((std::mem::replace(&mut next, *first), parts, copies.len()));
                    continue;
                }
                [] => self.copy_node(next, &[])?,
            };
            loop {
                let Some(&(original, parts, start)) = open.last() else { return Ok(copy) };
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
        } else if let Some(product) = plain.node(DATA) {
            let copy = self.heap.allocate(FIELDS + parts.len(), product.header());
            copy.fill(FIELDS, parts);
            copy.tagged(DATA)
        } else {
            plain.as_number().map_or_else(|| self.compact(plain), |x| Ok(normal(x)))?
        };
        copy.share();
        Ok(original.boxed(Shape::Ascribed).map_or(copy, |ascribed| self.heap.ascribed(copy, ascribed.aux())))
    }
}

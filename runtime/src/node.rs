//! The nodes of the heap. Each starts with a header word:
//!
//! ```text
//!  63          32 31        8 7     5 4     0
//! | aux          | count     | flags | shape |     shapes are odd; an even header is a forwarding value
//!
//! shape        aux               count      the words that follow
//! Data         tag, or type      fields     the fields (a product has no tag, and caches its type in aux)
//! Closure      class             values     the arguments so far: a supercombinator, partly applied
//! Application  class             arguments  the arguments, at least one word: a suspended call
//! BlackHole    class                        one unused word, while the call is evaluated
//! Hole         class                        one unused word, until `letrec` fills it
//! Forward      class                        another thunk, which will have the same result
//! Indirection                               the result, never a thunk
//! BigInt                                    the integer
//! Ascribed     type              1          the value
//! Cell                           1          the value
//! List         element type                 buffer; version; start (low half) and length
//! Buffer       capacity          debt       version; low (low half) and high; the elements, set in low..high
//! Version      index             written    the next version, or 0 in the buffer's own; the element at the index
//! String       hash, or 0                   bytes; start (low half) and length, in characters
//! Bytes        words of room     width      low (low half) and high; the characters, set in low..high
//! Dict         keys                         the list of entries; the list that is its index, or 0
//! ```

use crate::value::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Shape {
    Data = 1,
    Closure = 3,
    Application = 5,
    BlackHole = 7,
    Indirection = 9,
    BigInt = 11,
    Ascribed = 13,
    Cell = 15,
    List = 17,
    Buffer = 19,
    Version = 21,
    Hole = 23,
    Forward = 25,
    String = 27,
    Bytes = 29,
    Dict = 31,
}

/// The bits of a header.
pub mod flag {
    /// More than one reference may own the node, so it never changes again. See [`crate::Value::share`].
    pub const SHARED: u64 = 1 << 7;
    /// Other lists may use this list's buffer.
    pub const ALIASED: u64 = 1 << 6;
    /// `:` has been at work, so the list's type does not tell what its elements are.
    pub const IRREGULAR: u64 = 1 << 5;
    pub const ALL: u64 = SHARED | ALIASED | IRREGULAR;
}

/// Where things are in a node, in words.
pub mod layout {
    /// The first field, argument or held value.
    pub const FIELDS: usize = 1;
    pub const LIST_BUFFER: usize = 1;
    pub const LIST_VERSION: usize = 2;
    pub const LIST_WINDOW: usize = 3;
    pub const LIST_WORDS: usize = 4;
    pub const BUFFER_VERSION: usize = 1;
    pub const BUFFER_USED: usize = 2;
    pub const ELEMENTS: usize = 3;
    pub const VERSION_NEXT: usize = 1;
    pub const VERSION_ELEMENT: usize = 2;
    pub const VERSION_WORDS: usize = 3;
    pub const STRING_BUFFER: usize = 1;
    pub const STRING_WINDOW: usize = 2;
    pub const STRING_WORDS: usize = 3;
    pub const BYTES_USED: usize = 1;
    pub const BYTES: usize = 2;
    pub const DICT_ENTRIES: usize = 1;
    pub const DICT_INDEX: usize = 2;
    pub const DICT_WORDS: usize = 3;
    /// Within a header, in bits.
    pub const COUNT_SHIFT: u32 = 8;
    pub const AUX_SHIFT: u32 = 32;
}

/// The most that a header's count can hold.
pub const MAX_COUNT: usize = (1 << 24) - 1;

#[inline]
pub const fn header(shape: Shape, count: usize, aux: u32) -> u64 {
    shape as u64 | (count as u64) << layout::COUNT_SHIFT | (aux as u64) << layout::AUX_SHIFT
}

/// The address of a live node. The layouts above keep every access inside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node(*mut u64);

impl Node {
    #[inline]
    pub(crate) fn at(address: u64) -> Node {
        Node(std::ptr::with_exposed_provenance_mut(address as usize))
    }

    #[inline]
    pub(crate) fn address(self) -> u64 {
        self.0 as u64
    }

    #[inline]
    pub(crate) fn tagged(self, tag: u64) -> Value {
        Value(self.address() | tag)
    }

    #[inline]
    pub(crate) fn slot(self, index: usize) -> *mut Value {
        self.0.wrapping_add(index).cast()
    }

    #[inline]
    pub(crate) fn word(self, index: usize) -> u64 {
        // SAFETY: the node is live, and callers index by its layout.
        unsafe { self.0.add(index).read() }
    }

    #[inline]
    pub(crate) fn set_word(self, index: usize, word: u64) {
        // SAFETY: as for `word`.
        unsafe { self.0.add(index).write(word) }
    }

    #[inline]
    pub(crate) fn halves(self, index: usize) -> (usize, usize) {
        // Native code stores halves, and a wider load soon after that would stall.
        // SAFETY: as for `word`.
        let half = |which: bool| unsafe { self.0.add(index).cast::<u32>().add(which.into()).read() } as usize;
        (half(cfg!(target_endian = "big")), half(cfg!(target_endian = "little")))
    }

    #[inline]
    pub(crate) fn set_halves(self, index: usize, low: usize, high: usize) {
        self.set_word(index, low as u64 | (high as u64) << 32);
    }

    #[inline]
    pub(crate) fn values<'a>(self, from: usize, count: usize) -> &'a [Value] {
        // SAFETY: callers name words that the layout says are set.
        unsafe { std::slice::from_raw_parts(self.slot(from), count) }
    }

    /// Sets words that hold nothing yet.
    #[inline]
    pub(crate) fn fill(self, from: usize, values: &[Value]) {
        // Most nodes have a few fields, for which a call of `memcpy` costs more than the copy.
        match *values {
            [] => {}
            [a] => self.set_word(from, a.0),
            [a, .., b] if values.len() <= 4 => {
                let last = values.len() - 1;
                self.set_word(from, a.0);
                self.set_word(from + 1, values[1].0);
                self.set_word(from + last - 1, values[last - 1].0);
                self.set_word(from + last, b.0);
            }
            // SAFETY: callers allocated these words, and words that hold nothing are in no slice.
            _ => unsafe { self.slot(from).copy_from_nonoverlapping(values.as_ptr(), values.len()) },
        }
    }

    #[inline]
    pub fn header(self) -> u64 {
        self.word(0)
    }

    #[inline]
    pub fn is(self, shape: Shape) -> bool {
        (self.header() & !flag::ALL) as u8 == shape as u8
    }

    #[inline]
    pub(crate) fn shape(self) -> Shape {
        // SAFETY: a live node's header was made by `header`.
        unsafe { std::mem::transmute::<u8, Shape>((self.header() & !flag::ALL) as u8) }
    }

    #[inline]
    pub fn has(self, flags: u64) -> bool {
        self.header() & flags != 0
    }

    #[inline]
    pub(crate) fn raise(self, flags: u64) {
        // Volatile, or only one byte would be stored, and the next load of the whole header would stall.
        // SAFETY: every node has a header.
        unsafe { self.0.write_volatile(self.header() | flags) }
    }

    #[inline]
    pub(crate) fn set_aux(self, aux: u32) {
        self.set_halves(0, self.halves(0).0, aux as usize);
    }

    /// The node that a word points to.
    #[inline]
    pub(crate) fn child(self, index: usize) -> Node {
        Node::at(self.word(index) & crate::value::ADDRESS)
    }

    #[inline]
    pub fn count(self) -> usize {
        (self.header() as u32 >> 8) as usize
    }

    #[inline]
    pub fn aux(self) -> u32 {
        (self.header() >> 32) as u32
    }

    #[inline]
    pub(crate) fn field(self, index: usize) -> Value {
        Value(self.word(1 + index))
    }

    /// The fields of data, or the arguments of a closure or an application.
    #[inline]
    pub fn fields<'a>(self) -> &'a [Value] {
        debug_assert!(matches!(self.shape(), Shape::Data | Shape::Closure | Shape::Application));
        self.values(1, self.count())
    }

    /// The result of a thunk that has been evaluated.
    #[inline]
    pub fn result(self) -> Option<Value> {
        self.is(Shape::Indirection).then(|| self.field(0))
    }

    /// Marks an application as under evaluation, and lets go of its arguments.
    #[inline]
    pub fn make_black_hole(self) {
        debug_assert!(self.is(Shape::Application));
        self.set_word(0, header(Shape::BlackHole, 0, self.aux()));
    }
}

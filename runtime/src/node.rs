//! The nodes of the heap. Each starts with a header word:
//!
//! ```text
//!  63          32 31        8 7     0
//! | aux          | count     | shape |     shapes are odd; an even header is a forwarding value
//!
//! shape        aux               count      the words that follow
//! Data         tag, or type      fields     the fields (an L-Lang product caches its type in aux)
//! Closure      class             values     the arguments so far: a supercombinator, partly applied
//! Application  class             arguments  the arguments, at least one word: a suspended call
//! BlackHole    class                        one unused word, while the call is evaluated
//! Hole         class                        one unused word, until `letrec` fills it
//! Indirection                               the result, never a thunk
//! BigInt                                    the integer
//! Ascribed     type              1          the value
//! Cell                           1          the value
//! List         element type      version    buffer; start (low half) and length
//! Buffer       capacity          version    log; low (low half) and high; the elements, set in low..high
//! Log          capacity          entries    pairs of index and overwritten element; none past count is a pointer
//! ```

use crate::value::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    Log = 21,
    Hole = 23,
}

/// The most that a header's count can hold.
pub const MAX_COUNT: usize = (1 << 24) - 1;
/// The word at which a buffer's elements start.
pub const ELEMENTS: usize = 3;

#[inline]
pub const fn header(shape: Shape, count: usize, aux: u32) -> u64 {
    shape as u64 | (count as u64) << 8 | (aux as u64) << 32
}

/// The address of a live node. The layouts above keep every access inside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
        let word = self.word(index);
        (word as u32 as usize, (word >> 32) as usize)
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
        self.header() as u8 == shape as u8
    }

    #[inline]
    pub(crate) fn shape(self) -> Shape {
        // SAFETY: a live node's header was made by `header`.
        unsafe { std::mem::transmute::<u8, Shape>(self.header() as u8) }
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

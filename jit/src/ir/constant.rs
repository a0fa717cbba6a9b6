//! A graph's constants. A graph may outlive its run on another thread, so it holds no [`Value`], which can be followed
//! into the run's heap. What the passes need to know of a node is copied when the constant is made.

use llc_runtime::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Constant {
    bits: u64,
    contents: Contents,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Contents {
    Other,
    Closure { class: u32 },
    String { length: u32, spelling: u64 },
}

impl From<Value> for Constant {
    fn from(value: Value) -> Constant {
        let contents = match (value.as_closure(), value.text()) {
            (Some((class, _)), _) => Contents::Closure { class },
            (_, Some(text)) => Contents::String { length: text.len() as u32, spelling: value.spelling() },
            _ => Contents::Other,
        };
        Constant { bits: value.bits(), contents }
    }
}

impl PartialEq<Value> for Constant {
    fn eq(&self, value: &Value) -> bool {
        self.bits == value.bits()
    }
}

impl Constant {
    pub fn bits(self) -> u64 {
        self.bits
    }

    /// The value, if it points to nothing.
    pub fn immediate(self) -> Option<Value> {
        // SAFETY: the bits were a value's, and one that points is dropped unread.
        Some(unsafe { Value::from_bits(self.bits) }).filter(|value| !value.is_pointer())
    }

    pub fn has_tag(self, tag: u64) -> bool {
        self.bits >> 48 == tag >> 48
    }

    /// Of a closure.
    pub fn class(self) -> Option<u32> {
        if let Contents::Closure { class } = self.contents { Some(class) } else { None }
    }

    pub fn string_length(self) -> Option<u32> {
        if let Contents::String { length, .. } = self.contents { Some(length) } else { None }
    }

    pub fn is_string(self) -> bool {
        self.string_length().is_some()
    }

    /// See [`Value::spelling`].
    pub fn spelling(self) -> u64 {
        if let Contents::String { spelling, .. } = self.contents { spelling } else { 0 }
    }
}

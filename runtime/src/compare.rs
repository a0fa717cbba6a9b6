//! L-Lang's comparisons.

use crate::value::{LIST, Value};
use crate::{Compare, Fault, Kind, Runtime};

impl Runtime {
    pub fn compare(&mut self, compare: Compare, a: Value, b: Value) -> Result<bool, Fault> {
        match (a.plain().as_number(), b.plain().as_number(), compare) {
            (Some(a), Some(b), _) => Ok(compare.holds(a, b)),
            (_, _, Compare::Eq) => self.equal(a, b),
            (_, _, Compare::Ne) => self.equal(a, b).map(|equal| !equal),
            _ => Err(Fault::Operands { operator: compare.symbol(), left: a.kind(), right: b.kind() }),
        }
    }

    /// Goes left to right and stops at the first difference. Depth costs no native stack.
    fn equal(&mut self, a: Value, b: Value) -> Result<bool, Fault> {
        let mut waiting: Vec<(&[Value], &[Value])> = Vec::new();
        let (a, b) = ([a], [b]);
        let (mut left, mut right): (&[Value], &[Value]) = (&a, &b);
        loop {
            let (Some(a), Some(b)) = (left.split_off_first(), right.split_off_first()) else {
                match waiting.pop() {
                    Some(rest) => (left, right) = rest,
                    None => return Ok(true),
                }
                continue;
            };
            let (a, b) = (a.plain(), b.plain());
            let (xs, ys) = if let (Some(x), Some(y)) = (a.as_number(), b.as_number()) {
                if x != y {
                    return Ok(false);
                }
                continue;
            } else if let (Some(x), Some(y)) = (a.node(LIST), b.node(LIST)) {
                if a.list_length() != b.list_length() {
                    return Ok(false);
                }
                (self.settle(x)?.elements(), self.settle(y)?.elements())
            } else if let (Some(xs), Some(ys)) = (a.as_product(), b.as_product()) {
                (xs, ys)
            } else if (a.kind(), b.kind()) == (Kind::Function, Kind::Function) {
                return Err(Fault::CompareFunctions);
            } else if a == b {
                continue;
            } else {
                return Ok(false);
            };
            if xs.len() != ys.len() {
                return Ok(false);
            }
            // Shared parts can make a small value take very long.
            self.interrupt.check()?;
            if !left.is_empty() {
                waiting.push((left, right));
            }
            (left, right) = (xs, ys);
        }
    }
}

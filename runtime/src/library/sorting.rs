//! `sort` and `sort_by`.

use super::Operands;
use crate::sharing::share_all;
use crate::{Fault, Runtime, Value};
use std::cmp::Ordering;

/// The standard library sorts so many numbers in a moment, and with little memory.
const QUICK_RUN: usize = 1 << 20;

/// The number that a rank is or starts with, or else a NaN, and its index. That mostly decides without a look at
/// the rank, which is elsewhere in memory.
type Ranked = (f64, usize);

struct Merger<'a> {
    ranks: &'a [Value],
    /// Whether all the ranks are numbers other than `nan`.
    are_plain: bool,
    spare: Vec<Ranked>,
}

impl Runtime {
    /// The first operand has the ranks, and the last the elements. For `sort` they are one.
    pub(super) fn sort(&mut self, operands: Operands) -> Result<Value, Fault> {
        let ranks = self.sequence(operands, 0)?;
        let others = (operands.values.len() > 1).then(|| self.sequence(operands, 1)).transpose()?;
        let elements = others.as_ref().unwrap_or(&ranks);
        if elements.len() != ranks.len() {
            return Err(Fault::Malformed("a sort lacks ranks"));
        }
        let are_plain = ranks.iter().all(|rank| !f64::from_bits(rank.0).is_nan());
        let have_leads =
            are_plain || ranks.iter().all(|rank| rank.is_pointer() && rank.0 >> 48 == ranks[0].0 >> 48);
        let first = |rank: &Value| rank.parts(&mut 1).map_or(*rank, |parts| *parts.first().unwrap_or(rank));
        let lead = |rank: &Value| if have_leads { f64::from_bits(first(rank).0) } else { f64::NAN };
        let mut ranked = self.gather(ranks.iter().enumerate().map(|(index, rank)| (lead(rank), index)))?;
        let spare = self.scratch(if are_plain && ranks.len() <= QUICK_RUN { 0 } else { ranks.len() / 2 })?;
        self.merge_sort(&mut Merger { ranks: &ranks, are_plain, spare }, &mut ranked)?;
        let sorted = self.gather(ranked.into_iter().map(|(_, index)| elements[index]))?;
        share_all(&sorted);
        self.list(&sorted)
    }

    /// The standard library's sort allows no comparison that fails, and cannot be stopped.
    fn merge_sort(&mut self, merger: &mut Merger, ranked: &mut [Ranked]) -> Result<(), Fault> {
        let middle = ranked.len() / 2;
        if middle == 0 {
            return Ok(());
        } else if merger.are_plain && ranked.len() <= QUICK_RUN {
            ranked.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(Ordering::Equal));
            return self.interrupt.check();
        }
        self.merge_sort(merger, &mut ranked[..middle])?;
        self.merge_sort(merger, &mut ranked[middle..])?;
        let Merger { ranks, are_plain, spare } = merger;
        spare.clear();
        spare.extend(&ranked[..middle]);
        let mut precedes = |a: Ranked, b: Ranked| {
            self.interrupt.check()?;
            match a.0.partial_cmp(&b.0) {
                Some(order) if order.is_ne() || *are_plain => Ok(order.is_lt()),
                _ => self.precedes(ranks[a.1], ranks[b.1]),
            }
        };
        let (mut to, mut right) = (0, middle);
        for &left in &*spare {
            while right < ranked.len() && precedes(ranked[right], left)? {
                ranked[to] = ranked[right];
                (to, right) = (to + 1, right + 1);
            }
            ranked[to] = left;
            to += 1;
        }
        Ok(())
    }
}

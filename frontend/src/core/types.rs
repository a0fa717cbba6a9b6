//! Gives the declared constructors their tags.

use super::checked::TRUE;
use super::syntax::Unit;
use crate::Span;
use crate::ir::Constructors;
use rustc_hash::FxHashMap;

/// Where the declared tags start, unless the program has a `Pack` or an alternative in the way.
const USUAL_FIRST_TAG: u64 = 1 << 31;
/// How many tags stay free at the top, for a table to grow into.
const HEADROOM: u64 = 1 << 28;

/// The types of a program, or of all the inputs of a REPL.
#[derive(Clone, Debug, Default)]
pub struct Types {
    pub table: Constructors,
    /// By the place of the constructor's name in its declaration.
    pub tags: FxHashMap<Span, u32>,
}

impl Types {
    /// Adds those of the units' declarations that it does not have.
    pub fn declare<'u>(&mut self, units: impl Iterator<Item = &'u Unit<'u>> + Clone) {
        let declarations = units.clone().flat_map(|unit| &unit.declarations);
        let count: usize = declarations.clone().map(|declaration| declaration.constructors.len()).sum();
        if self.tags.is_empty() && count > 0 {
            let written = units.flat_map(|unit| &unit.tags).map(|&tag| tag.into());
            self.table = Constructors::starting_at(first_tag(written.collect(), count as u64));
        }
        for declaration in declarations {
            let constructors = &declaration.constructors;
            if !self.tags.contains_key(&constructors[0].name.span) {
                self.tags.extend(constructors.iter().map(|it| it.name.span).zip(self.table.tags().end..));
                let rows =
                    constructors.iter().map(|it| (it.name.text.into(), vec![String::new(); it.fields.len()]));
                self.table.declare(declaration.name.text, rows);
            }
        }
    }
}

/// The start of `count` tags that are not `written`. If there is none, the resolver reports those in the way.
fn first_tag(mut written: Vec<u64>, count: u64) -> u32 {
    written.sort_unstable();
    let gap_from = |lowest: u64| {
        let first = written
            .iter()
            .fold(lowest, |first, &tag| if (first..first + count).contains(&tag) { tag + 1 } else { first });
        (first + count + HEADROOM <= u32::MAX.into()).then_some(first)
    };
    gap_from(USUAL_FIRST_TAG).or_else(|| gap_from(u64::from(TRUE) + 1)).unwrap_or(USUAL_FIRST_TAG) as u32
}

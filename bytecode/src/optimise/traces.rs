//! The table of inlined calls, which lets a call trace show functions that are no longer called.

use crate::Inlined;
use llc_frontend::Span;
use llc_frontend::ir::{FuncId, Lang, Site};
use rustc_hash::FxHashMap;

/// A site remembers no more calls than this.
pub const MAX_DEPTH: u32 = 16;

/// An entry's number is what [`Site::inlined`] holds: its index plus one. Equal entries are one.
pub struct Traces {
    /// In Core a call with no place ends its chain. In L-Lang it is one that the prelude makes.
    lang: Lang,
    /// Each with the length of its chain of calls.
    entries: Vec<(Inlined, u32)>,
    numbers: FxHashMap<(FuncId, Site), u32>,
}

impl Traces {
    pub fn new(lang: Lang) -> Traces {
        Traces { lang, entries: Vec::new(), numbers: FxHashMap::default() }
    }

    fn entry(&self, site: Site) -> Option<(Inlined, u32)> {
        site.inlined.checked_sub(1).map(|index| self.entries[index as usize])
    }

    pub fn depth(&self, site: Site) -> u32 {
        self.entry(site).map_or(0, |(_, depth)| depth)
    }

    /// The number of an inlined call of `function`.
    pub fn enter(&mut self, function: FuncId, call: Site) -> u32 {
        let call = if self.depth(call) < MAX_DEPTH { call } else { Span::NONE.into() };
        let depth = self.depth(call) + 1;
        *self.numbers.entry((function, call)).or_insert_with(|| {
            self.entries.push((Inlined { function, call }, depth));
            self.entries.len() as u32
        })
    }

    /// What a site becomes when its function is inlined by the call with this number.
    pub fn within(&mut self, site: Site, number: u32) -> Site {
        let inlined = match self.entry(site) {
            None => number,
            Some((Inlined { call, .. }, _))
                if number == 0 || call.span == Span::NONE && self.lang == Lang::Core =>
            {
                site.inlined
            }
            Some((Inlined { function, call }, _)) => {
                let call = self.within(call, number);
                self.enter(function, call)
            }
        };
        Site { inlined, ..site }
    }

    /// A site of `function` without the calls that led to it, so that it can stand in any code.
    pub fn detach(&mut self, site: Site, function: FuncId) -> Site {
        let owner = self.entry(site).map_or(function, |(inlined, _)| inlined.function);
        Site { inlined: self.enter(owner, Span::NONE.into()), ..site }
    }

    /// Brings a site over from another table.
    pub fn copy(&mut self, site: Site, from: &Traces) -> Site {
        let Some((Inlined { function, call }, _)) = from.entry(site) else { return site };
        let call = self.copy(call, from);
        Site { inlined: self.enter(function, call), ..site }
    }

    pub fn into_table(self) -> Vec<Inlined> {
        self.entries.into_iter().map(|(inlined, _)| inlined).collect()
    }
}

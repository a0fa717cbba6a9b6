//! A program in G-code.

use crate::Instr;
use llc_frontend::Span;
use llc_frontend::ir::{Constructors, Global, Lang, Site};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Program {
    pub lang: Lang,
    pub functions: Vec<Function>,
    pub globals: Vec<Global>,
    pub main: u32,
    /// The names that `bound` reports, and the texts of strings and fields.
    pub names: Vec<String>,
    pub constructors: Constructors,
    /// A site's `inlined` is an index into this, plus one.
    pub inlined: Vec<Inlined>,
}

/// A supercombinator. The fields that it shares with an IR function mean the same.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Function {
    pub name: String,
    pub span: Span,
    pub arity: u32,
    pub pattern: Vec<u32>,
    pub code: Vec<Instr>,
    /// One for each instruction.
    pub sites: Vec<Site>,
    pub cases: Vec<CaseTable>,
}

/// Where a `casejump` goes; see [`llc_frontend::ir::Expr::Case`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct CaseTable {
    /// Sorted by tag, and then by the number of fields.
    pub alternatives: Vec<Alternative>,
    pub otherwise: Option<u32>,
}

impl CaseTable {
    pub fn find(&self, tag: u32, fields: u32) -> Option<Alternative> {
        let index = self.alternatives.binary_search_by_key(&(tag, fields), |alt| (alt.tag, alt.fields));
        index.ok().map(|index| self.alternatives[index])
    }

    pub fn targets(&self) -> impl Iterator<Item = u32> {
        self.alternatives.iter().map(|alt| alt.to).chain(self.otherwise)
    }

    pub fn targets_mut(&mut self) -> impl Iterator<Item = &mut u32> {
        self.alternatives.iter_mut().map(|alt| &mut alt.to).chain(&mut self.otherwise)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Alternative {
    pub tag: u32,
    pub fields: u32,
    pub to: u32,
}

/// A call that the optimiser replaced by the function's body, kept for call traces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Inlined {
    pub function: u32,
    pub call: Site,
}

impl Function {
    /// The parameters that an L-Lang closure's argument supplies.
    pub fn leaves(&self) -> u32 {
        self.pattern.iter().filter(|size| **size == 0).count() as u32
    }

    /// Calls `visit` on each place that an instruction can jump to.
    pub fn targets(&self, instr: Instr, mut visit: impl FnMut(u32)) {
        match instr {
            Instr::Jump(to) | Instr::JumpUnless(to) => visit(to),
            Instr::CaseJump(table) => self.cases[table as usize].targets().for_each(visit),
            _ => {}
        }
    }
}

impl Program {
    /// The inlined call whose code a site is in.
    pub fn inlined_at(&self, site: Site) -> Option<Inlined> {
        site.inlined.checked_sub(1).map(|index| self.inlined[index as usize])
    }

    /// The calls that a site in `function` stands for, innermost first, as a function's name and a place.
    /// The prelude's code is left out.
    pub fn calls_at<'a>(
        &'a self,
        function: &'a Function,
        site: Site,
    ) -> impl Iterator<Item = (&'a str, Span)> {
        std::iter::successors(Some(site), |site| self.inlined_at(*site).map(|inlined| inlined.call))
            .filter(|site| site.span != Span::NONE)
            .map(move |site| {
                let owner = self
                    .inlined_at(site)
                    .map_or(function, |inlined| &self.functions[inlined.function as usize]);
                (owner.name.as_str(), site.span)
            })
    }

    /// Every span that the program can report.
    pub(crate) fn spans(&self) -> impl Iterator<Item = Span> {
        let in_code =
            self.functions.iter().flat_map(|f| f.sites.iter().map(|site| site.span).chain([f.span]));
        in_code.chain(self.inlined.iter().map(|inlined| inlined.call.span)).filter(|span| *span != Span::NONE)
    }
}

//! A machine's transitions by name, and what stops one.

use super::lifted::SiteId;
use llc_runtime::Fault;

#[derive(Debug, PartialEq, Eq)]
pub struct Rule {
    pub name: &'static str,
    /// What it does, in a few words.
    pub description: &'static str,
}

/// The two steps that belong to the printer, which sets a machine to work.
impl Rule {
    pub const START: Rule = Rule { name: "start", description: "the machine is ready to evaluate `main`" };
    pub const NEXT_FIELD: Rule =
        Rule { name: "next-field", description: "the printer asks for the next field of the result" };
}

/// Declares a constant for each rule, and `RULES`, the list of them.
macro_rules! rules {
    ($($constant:ident $name:literal $description:literal)+) => {
        $(const $constant: &Rule = &Rule { name: $name, description: $description };)+
        pub const RULES: &[&Rule] = &[$($constant),+];
    };
}
pub(crate) use rules;

/// What a rule gives: itself, or why the machine cannot go on.
pub type Fired = Result<&'static Rule, Stuck>;

#[derive(Debug)]
pub struct Stuck {
    pub fault: Fault,
    /// Without one, the error is wherever the machine has got to.
    pub site: Option<SiteId>,
}

impl From<Fault> for Stuck {
    fn from(fault: Fault) -> Stuck {
        Stuck { fault, site: None }
    }
}

pub fn stuck(fault: Fault, site: SiteId) -> Stuck {
    Stuck { fault, site: Some(site) }
}

//! The machine's steps as plain data, for traces.

use super::heap::{Addr, Node, Primitive};
use super::machine::Machine;
use llc_frontend::Span;
use std::fmt;
use std::ops::Range;

/// A transition. `Start` and `NextField` belong to the printer, which sets the machine to work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Start,
    NextField,
    Unwind,
    ArgumentIndirection,
    StackIndirection,
    EvaluateArgument,
    Restore,
    Supercombinator,
    Caf,
    Case,
    Unary,
    Binary,
    IfTrue,
    IfFalse,
    Seq,
    Construct,
    CasePair,
    CaseNil,
    CaseCons,
}

impl Rule {
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Rule::Start => ("start", "the stack holds `main`"),
            Rule::NextField => ("next-field", "the printer asks for the next field of the result"),
            Rule::Unwind => ("unwind", "push the function of the application on top"),
            Rule::ArgumentIndirection => ("argument-indirection", "point the argument past an indirection"),
            Rule::StackIndirection => ("stack-indirection", "replace the indirection on top by its target"),
            Rule::EvaluateArgument => ("evaluate-argument", "save the stack, and start on an argument"),
            Rule::Restore => ("restore", "the argument is evaluated: take the stack back from the dump"),
            Rule::Supercombinator => ("supercombinator", "overwrite the root with an instance of the body"),
            Rule::Caf => ("caf", "overwrite the definition with an instance of its body"),
            Rule::Case => ("case", "overwrite the root with an instance of the alternative for the tag"),
            Rule::Unary => ("unary", "overwrite the root with the negated number"),
            Rule::Binary => ("binary", "overwrite the root with the operator's result"),
            Rule::IfTrue => ("if-true", "point the root to the first branch"),
            Rule::IfFalse => ("if-false", "point the root to the second branch"),
            Rule::Seq => ("seq", "the first argument is evaluated: point the root to the second"),
            Rule::Construct => ("construct", "overwrite the root with data that holds the arguments"),
            Rule::CasePair => ("case-pair", "apply the function to the two halves of the pair"),
            Rule::CaseNil => ("case-nil", "point the root to the result for an empty list"),
            Rule::CaseCons => ("case-cons", "apply the function to the head and the tail"),
        }
    }

    pub fn name(self) -> &'static str {
        self.words().0
    }

    /// What the rule does, in a few words.
    pub fn description(self) -> &'static str {
        self.words().1
    }

    pub fn reduces_supercombinator(self) -> bool {
        matches!(self, Rule::Supercombinator | Rule::Caf)
    }

    pub fn reduces_primitive(self) -> bool {
        use Rule::*;
        matches!(
            self,
            Case | Unary | Binary | IfTrue | IfFalse | Seq | Construct | CasePair | CaseNil | CaseCons
        )
    }
}

/// The state after a rule has fired.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    /// 0 for [`Rule::Start`], whose `changed` is the whole heap.
    pub number: u64,
    pub rule: Rule,
    /// Top first.
    pub stack: Vec<Addr>,
    /// Latest first, each with its top first.
    pub dump: Vec<Vec<Addr>>,
    /// The nodes that were allocated or overwritten, by address.
    pub changed: Vec<NodeView>,
    /// The addresses that the collector freed. Later steps may use them again.
    pub freed: Vec<Addr>,
    /// The root of the redex, if the rule was a reduction.
    pub redex: Option<Addr>,
    /// The source that the node on top was built from.
    pub span: Option<Range<usize>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NodeView {
    pub address: Addr,
    /// `NAp`, `NSupercomb`, `NNum`, `NInd`, `NPrim` or `NData`.
    pub kind: &'static str,
    /// A name, a number or `Pack{t,n}`; `@` for an application and `#` for an indirection.
    pub label: String,
    /// Function and argument, target, or fields.
    pub children: Vec<Addr>,
}

/// As in `NAp #3 #4` or `NNum 7`.
impl fmt::Display for NodeView {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.kind)?;
        if !matches!(self.kind, "NAp" | "NInd") {
            write!(f, " {}", self.label)?;
        }
        self.children.iter().try_for_each(|child| write!(f, " #{child}"))
    }
}

impl Machine<'_> {
    /// The name of a supercombinator or a primitive, or else a short text for the node.
    pub fn label(&self, address: Addr) -> String {
        match &self.heap[address].node {
            Node::Ap(..) => "@".into(),
            Node::Ind(_) | Node::Alias(_) | Node::Free(_) => "#".into(),
            Node::Num(value) => value.to_string(),
            Node::Data(tag, fields) => format!("Pack{{{tag},{}}}", fields.len()),
            Node::Supercomb(global) => self.global(*global).name.clone(),
            Node::Prim(Primitive::Case(global)) => format!("{}.case", self.global(*global).name),
            Node::Prim(Primitive::Builtin(builtin)) => builtin.to_string(),
            Node::Prim(Primitive::Binary(operator)) => operator.symbol().into(),
        }
    }

    fn view(&self, address: Addr) -> Option<NodeView> {
        let (kind, children) = match &self.heap[address].node {
            Node::Ap(function, argument) => ("NAp", vec![*function, *argument]),
            Node::Supercomb(_) => ("NSupercomb", Vec::new()),
            Node::Num(_) => ("NNum", Vec::new()),
            Node::Ind(target) | Node::Alias(target) => ("NInd", vec![*target]),
            Node::Prim(_) => ("NPrim", Vec::new()),
            Node::Data(_, fields) => ("NData", fields.to_vec()),
            Node::Free(_) => return None,
        };
        Some(NodeView { address, kind, label: self.label(address), children })
    }

    /// Reports the state, and empties the heap's journal.
    pub fn snapshot(&mut self, number: u64, rule: Rule) -> Step {
        let mut journal = self.heap.journal.as_mut().map(std::mem::take).unwrap_or_default();
        journal.changed.sort_unstable();
        journal.changed.dedup();
        journal.freed.sort_unstable();
        let mut end = self.stacks.len();
        let mut stack_from = |base: usize| {
            self.stacks[base..std::mem::replace(&mut end, base)].iter().rev().copied().collect::<Vec<_>>()
        };
        let span = self.code.sites[self.heap[self.top()].site as usize].span;
        Step {
            number,
            rule,
            stack: stack_from(self.base),
            dump: self.dump.iter().rev().map(|saved| stack_from(saved.base)).collect(),
            changed: journal.changed.into_iter().filter_map(|address| self.view(address)).collect(),
            freed: journal.freed,
            redex: (rule.reduces_supercombinator() || rule.reduces_primitive()).then(|| self.top()),
            span: (span != Span::NONE).then(|| span.range()),
        }
    }
}

//! What a trace is made of. As JSON, these types are `--json`'s format and the page's data.

use serde::Serialize;
use std::fmt;

pub use llc_reference::lazy::{DUMP_SHOWN, STACK_SHOWN};

/// The first byte of a piece of source, and the byte after its last.
pub type Span = [usize; 2];

#[derive(Serialize, Default)]
pub struct Place {
    /// Only if it is an imported one. The line and the span count from that file's start.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    pub line: Option<usize>,
    pub span: Option<Span>,
}

#[derive(Serialize)]
pub struct Step {
    pub step: u64,
    #[serde(flatten)]
    pub place: Place,
    #[serde(flatten)]
    pub state: State,
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum State {
    Reduce(Reduction),
    Lazy(Transition),
    Vm(Instruction),
}

/// The string and the state just before `rule` fires.
#[derive(Serialize)]
pub struct Reduction {
    pub rule: &'static str,
    pub terms: Vec<Term>,
    /// The range of `terms` that reduces.
    pub redex: [usize; 2],
    pub hidden_left: usize,
    pub hidden_right: bool,
    pub calls: usize,
    pub function: Option<String>,
    pub captured: Scope,
    /// Outermost first.
    pub scopes: Vec<Scope>,
}

#[derive(Serialize)]
pub struct Term {
    pub kind: String,
    pub text: String,
    pub priority: String,
}

#[derive(Serialize)]
pub struct Scope {
    pub bindings: Vec<(String, String)>,
    pub hidden: usize,
}

/// One of the book's machines just after `rule` has fired.
#[derive(Serialize)]
pub struct Transition {
    pub rule: &'static str,
    #[serde(skip)]
    pub meaning: &'static str,
    /// The instruction that the rule is for, and the next few. The template machine has no code.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ran: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub code: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub function_index: Option<u32>,
    #[serde(flatten)]
    pub graph: Graph,
    #[serde(flatten)]
    pub registers: Option<Registers>,
    /// The fields of the result that wait to be printed, the next first.
    pub unprinted: Vec<Value>,
    pub hidden_unprinted: usize,
}

/// What TIM has besides its stack and its dump.
#[derive(Serialize)]
pub struct Registers {
    pub frame: Value,
    pub data_frame: Value,
    /// The value stack, top first.
    pub values: Vec<String>,
    pub hidden_values: usize,
}

/// The VM just before `instruction` runs.
#[derive(Serialize)]
pub struct Instruction {
    pub instruction: String,
    /// The index of the function in the G-code. The machine's own functions have none.
    pub function_index: Option<u32>,
    #[serde(flatten)]
    pub graph: Graph,
    pub globals: Vec<(String, Value)>,
}

#[derive(Serialize)]
pub struct Graph {
    #[serde(flatten)]
    pub current: Frame,
    /// Newest first.
    pub dump: Vec<Frame>,
    pub hidden_dump: usize,
    /// The nodes that are new or were overwritten since the step before.
    pub changed: Vec<Node>,
    pub freed: Vec<u64>,
}

#[derive(Serialize, Default)]
pub struct Frame {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub function: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub index: Option<u32>,
    /// Top first.
    pub stack: Vec<Value>,
    pub hidden_stack: usize,
    /// On the G-machine, how many entries at the bottom, hidden ones included, are the spine.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub spine: Option<usize>,
    /// The node that a reduction overwrites with its result. For TIM it is a frame, and `slot` tells where.
    pub redex: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slot: Option<u32>,
}

#[derive(Serialize, Clone, PartialEq)]
#[serde(untagged)]
pub enum Value {
    Address(u64),
    /// A value that needs no node, as it prints.
    Immediate(String),
    /// TIM's pair of code and frame pointer.
    Closure {
        code: String,
        frame: Box<Value>,
    },
}

#[derive(Serialize, Clone, PartialEq)]
pub struct Node {
    pub address: u64,
    pub kind: &'static str,
    pub label: String,
    pub children: Vec<Value>,
    pub hidden_children: usize,
}

#[derive(Serialize)]
#[serde(tag = "status", rename_all = "lowercase")]
pub enum Ending {
    Done {
        steps: u64,
    },
    Limit {
        steps: u64,
    },
    Error {
        steps: u64,
        message: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        hint: Option<String>,
        #[serde(flatten)]
        place: Place,
    },
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Address(address) => write!(f, "#{address}"),
            Value::Immediate(text) => f.write_str(text),
            Value::Closure { code, frame } => write!(f, "({code}, {frame})"),
        }
    }
}

/// As in `NAp #3 #4` or `NNum 7`.
impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.kind)?;
        if !self.label.is_empty() {
            write!(f, " {}", self.label)?;
        }
        self.children.iter().try_for_each(|child| write!(f, " {child}"))?;
        f.write_str(if self.hidden_children > 0 { " …" } else { "" })
    }
}

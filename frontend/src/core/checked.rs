//! Core with every name resolved: the input of both the lowering and the template machine.
//!
//! A prelude function that can fail is copied for each mention, with the mention's span throughout.
//! So every back end finds the same place for an error, without knowing about the prelude.

use crate::ir::{Arith, Compare, Constructors};
use crate::text::cut;
use crate::{Diagnostic, Span};
use llc_primitives::Operator;

/// The tag of `False` and `Nil`, and of `MkPair`.
pub const FALSE: u32 = 1;
/// The tag of `True` and `Cons`.
pub const TRUE: u32 = 2;

/// Later stages copy a function's name for each of its thunks and parameters, so it is cut to this many characters.
pub(super) const MAX_NAME: usize = 100;

/// A variable, numbered within its top-level definition. Each is bound in one place.
pub type Variable = u32;

#[derive(Clone, Debug, Default)]
pub struct Program {
    /// The program's own definitions in order, then those of its imports, then the prelude functions that it mentions.
    pub definitions: Vec<Definition>,
    /// The index of the definition to evaluate. It has no parameters.
    pub main: u32,
    /// If not, the one at that index only stands in for it, so that the others can be listed.
    pub has_main: bool,
    /// The index of the predefined `args`, if it is mentioned.
    pub args: Option<u32>,
    /// A declared constructor is a [`Builtin::Pack`] with its tag from here, which no other `Pack` has.
    pub constructors: Constructors,
    pub warnings: Vec<Diagnostic>,
}

impl Program {
    /// The definition of the source that this one is, or is a part of.
    pub fn owner(&self, index: usize) -> &Definition {
        &self.definitions[self.definitions[index].part_of.map_or(index, |owner| owner as usize)]
    }

    /// Writes the numbers into the definition of `args`, for a machine that runs this form.
    pub fn supply_args(&mut self, numbers: impl ExactSizeIterator<Item = i64>) {
        let Some(args) = self.args.map(|index| &mut self.definitions[index as usize]) else { return };
        let (count, span) = (numbers.len() as Variable, args.span);
        let pack = |tag, arity| Expr::Builtin(Builtin::Pack { tag, arity }, span);
        // One binding for each cell, since nothing may recurse on the length of a list.
        let cell = |(number, rest)| {
            (
                rest - 1,
                Expr::Apply(Box::new(pack(TRUE, 2)), vec![Expr::Number(number), Expr::Variable(rest)], span),
            )
        };
        let bindings = numbers.zip(1..).map(cell).chain([(count, pack(FALSE, 0))]).collect();
        args.body = Expr::Let { recursive: true, bindings, body: Box::new(Expr::Variable(0)) };
        args.variables = vec![Span::NONE; count as usize + 1];
    }
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub name: String,
    /// The name where it is defined.
    pub span: Span,
    /// The parameters are the variables below this.
    pub arity: u32,
    /// The name of each, where it is bound. One that a pass has added has [`Span::NONE`].
    pub variables: Vec<Span>,
    pub body: Expr,
    /// Its text, if it is from the prelude.
    pub prelude: Option<&'static str>,
    /// The definition that a lambda lifter has taken it out of.
    pub part_of: Option<u32>,
}

#[derive(Clone, Debug)]
pub enum Expr {
    Number(i64),
    Variable(Variable),
    /// An index into [`Program::definitions`].
    Global(u32),
    Builtin(Builtin, Span),
    /// The span is the whole application.
    Apply(Box<Expr>, Vec<Expr>, Span),
    /// Grouped to the left. Each span is the operator's.
    Chain(Box<Expr>, Vec<(Binary, Span, Expr)>),
    Let {
        recursive: bool,
        bindings: Vec<(Variable, Expr)>,
        body: Box<Expr>,
    },
    Case(Box<Expr>, Vec<Alternative>, Span),
    /// A `case` of patterns. The first is a number or a constructor, so the scrutinee is always evaluated.
    Match(Box<Expr>, Vec<Clause>, Span),
    Lambda(Box<Lambda>),
}

/// An alternative that has a pattern.
#[derive(Clone, Debug)]
pub struct Clause {
    pub pattern: Pattern,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Any,
    Variable(Variable),
    Number(i64),
    /// A tag, declared or the prelude's, a pattern for each field, and the place of its name.
    Constructor(u32, Vec<Pattern>, Span),
}

#[derive(Clone, Debug)]
pub struct Alternative {
    pub tag: u32,
    pub binders: Vec<Variable>,
    pub body: Expr,
}

/// A lambda or a local function.
#[derive(Clone, Debug)]
pub struct Lambda {
    /// `outer.name`, or `outer.lambda`.
    pub name: String,
    pub span: Span,
    pub parameters: Vec<Variable>,
    /// The variables from outside that the body mentions, in ascending order.
    pub free: Vec<Variable>,
    pub body: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Arith(Arith),
    Compare(Compare),
}

/// A constructor, or a prelude function that is not written in Core.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Pack { tag: u32, arity: u32 },
    If,
    Negate,
    Abort,
    Seq,
    CasePair,
    CaseList,
}

impl Binary {
    pub fn symbol(self) -> &'static str {
        let (operator, in_l_lang) = match self {
            Binary::Arith(arith) => (Operator::Arith(arith), arith.symbol()),
            Binary::Compare(compare) => (Operator::Compare(compare), compare.symbol()),
        };
        operator.core_spellings().first().unwrap_or(&in_l_lang)
    }
}

impl Builtin {
    pub fn arity(self) -> u32 {
        match self {
            Builtin::Pack { arity, .. } => arity,
            Builtin::Abort => 0,
            Builtin::Negate => 1,
            Builtin::Seq | Builtin::CasePair => 2,
            Builtin::If | Builtin::CaseList => 3,
        }
    }

    /// What errors and listings call it.
    pub fn name(self, constructors: &Constructors) -> String {
        let name = match self {
            Builtin::Pack { tag, arity } => match constructors.get(tag) {
                Some(declared) => return cut(&declared.name, MAX_NAME),
                None => return constructors.core_name(tag, arity as usize),
            },
            Builtin::If => "if",
            Builtin::Negate => "negate",
            Builtin::Abort => "abort",
            Builtin::Seq => "seq",
            Builtin::CasePair => "casePair",
            Builtin::CaseList => "caseList",
        };
        name.into()
    }
}

//! The IR that both languages are lowered to: supercombinators over expression trees.
//!
//! The IR is strict and runs left to right. Core's laziness is spelt out with [`Expr::Delay`] and [`Op::Eval`].
//! A tree is at most a small multiple of [`crate::MAX_NESTING`] deep: front ends cut long chains into statements.

use crate::Span;
pub use llc_primitives::{
    Arith, Compare, Constructor, Constructors, ERROR, Effect, MAX_FIELDS, Native, OK, Primitive, TypeName,
};
use serde::{Deserialize, Serialize};

/// An index into [`Program::functions`].
pub type FuncId = u32;
/// An index into [`Program::globals`].
pub type GlobalId = u32;
/// A variable of one function. Parameters come first, and each local is bound in one place only.
pub type Local = u32;
/// The name of a [`JoinPoint`]. Labels take their numbers from among the locals.
pub type Label = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Lang {
    L,
    Core,
}

impl Lang {
    /// The language that a file's extension names.
    pub fn of_path(path: &std::path::Path) -> Option<Lang> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "ll" => Some(Lang::L),
            "core" | "ifl" => Some(Lang::Core),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    pub lang: Lang,
    pub functions: Vec<Function>,
    pub globals: Vec<Global>,
    /// Takes no arguments, gives the program's value, and is never mentioned by code.
    pub main: FuncId,
    /// The names that [`Op::Bound`] reports, and the texts of [`Const::Str`] and [`Const::Field`].
    pub names: Vec<String>,
    pub constructors: Constructors,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Global {
    pub name: String,
    pub kind: GlobalKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum GlobalKind {
    /// Starts as [`Const::Unbound`]. Only `main` sets it.
    Variable,
    /// The same, but later inputs of a REPL share it, by its name, and may set it too.
    Shared,
    /// The list of the numbers on the command line.
    Args,
    /// Starts as a suspended call of this function, which has no parameters.
    Caf(FuncId),
    /// The list of the words on the command line.
    Argv,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Function {
    pub name: String,
    /// The name in its definition; [`Span::NONE`] for L-Lang's prelude, whose errors belong to its caller.
    pub span: Span,
    /// Captures, then the pattern's leaves in L-Lang; captures, then parameters in Core.
    pub arity: u32,
    /// How an L-Lang closure takes its argument apart, in preorder: 0 is a leaf and n a product of n.
    /// `(x)` and `()` are `[0]`; `(a, (b, c))` is `[2, 0, 2, 0, 0]`. Empty in Core and for `main`.
    pub pattern: Vec<u32>,
    /// One more than the highest local.
    pub locals: u32,
    pub body: Expr,
}

/// Where an error is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Site {
    pub span: Span,
    /// 0, or the optimiser's number for the call that was inlined to bring the code here.
    pub inlined: u32,
}

impl From<Span> for Site {
    fn from(span: Span) -> Site {
        Site { span, inlined: 0 }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Const(Const),
    Local(Local),
    Global(GlobalId),
    /// Evaluates the operands from the left, then operates.
    Op(Op, Vec<Expr>, Site),
    /// The statements' locals are visible to the end of the block.
    Block(Vec<Stmt>, Box<Expr>),
    /// Condition, then, else. The condition must be a number in L-Lang, and `False` or `True` in Core.
    If(Box<[Expr; 3]>, Site),
    /// Takes evaluated data apart: the subject, the alternatives, and the default.
    ///
    /// In Core tags are distinct. The default is for other tags; it is an error if the subject is no data, or has an
    /// alternative's tag and another number of fields. In L-Lang there is always a default, which is for any other
    /// value, so nothing fails. Tag 0 is a product's there, and may stand once for each size.
    Case(Box<Expr>, Vec<Alt>, Option<Box<Expr>>, Site),
    /// An expression that may end in a [`Expr::Jump`] to one of these points, whose value is then its own. A point
    /// may jump to those after it, so nothing loops.
    Join(Box<Expr>, Vec<JoinPoint>),
    /// It is in tail position of its `Join`, and so in no `Delay` inside that.
    Jump(Label, Vec<Expr>),
    /// Suspends an expression that gives an evaluated value. The site is reported if it needs itself.
    Delay(Box<Expr>, Site),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Stmt {
    Let(Local, Expr),
    /// Changes a local that a `Let` has bound. L-Lang only, for bindings made under a condition.
    Assign(Local, Expr),
    /// Bindings that see each other. Core only. No right side may evaluate anything.
    LetRec(Vec<(Local, Expr)>, Site),
    /// Evaluates, and drops the value.
    Do(Expr),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Alt {
    pub tag: u32,
    pub binders: Vec<Local>,
    pub body: Expr,
}

/// Code that several paths share, and that needs no closure and no call.
#[derive(Clone, Debug, PartialEq)]
pub struct JoinPoint {
    pub label: Label,
    pub parameters: Vec<Local>,
    pub body: Expr,
}

/// What has failed to match.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Mismatch {
    /// Every arm of a `switch`, or alternative of a `case`.
    Arms,
    /// The pattern of a `let` or a parameter.
    Pattern,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Const {
    /// An L-Lang number.
    Num(f64),
    /// A Core integer.
    Int(i64),
    Nothing,
    /// What a variable holds until it is bound. No program gets hold of it.
    Unbound,
    Primitive(Primitive),
    Type(TypeName),
    /// An index into [`Program::names`].
    Str(u32),
    /// The index that picks the field of data with this one of [`Program::names`]. No program gets hold of it.
    Field(u32),
    /// This one of [`Constructors::types`], as a value.
    Declared(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Op {
    // L-Lang. Operands are never nothing: the front end wraps those that might be in `Need`.
    Arith(Arith),
    Negate,
    /// Gives 1 or 0.
    Compare(Compare),
    /// `a @ b`
    Join,
    /// `l @ [x]`, from `(l, x)`. Made by the optimiser.
    Append,
    /// `[x] @ l`, from `(x, l)`. Made by the optimiser.
    Prepend,
    /// `l.i`
    Index,
    /// The index for `v.name` where the name may also be a variable, from `(v, variable, field)`: the field if `v` is
    /// data or the variable is `Unbound`, and otherwise the variable.
    Member,
    /// The length of a value of this kind, which is `List` or `Str`, and -1 for any other value.
    Size(TypeName),
    /// Gives `Unbound` where the operation would fail, or do arithmetic under `: T`. Made by the optimiser.
    Try(Read),
    /// `[]`, with room for as many elements as the operand says, if it is a count. Made by the optimiser.
    Room,
    /// `(l, i, .., v)` gives `l` with the element at that path replaced.
    Replace,
    /// `v : T`
    Ascribe,
    List,
    Product,
    /// Runs a primitive on one operand and gives its result; `Print` gives nothing.
    Primitive(Primitive),
    /// Runs a function of the library on as many operands as it takes.
    Native(Native),
    /// 1 if the operand is a primitive that has a result, else 0.
    HasResult,
    /// `(p, v)` gives the result of the primitive `p`, which is known only at run time.
    ResultOf,
    /// Gives its operand, and fails if that is nothing.
    Need,
    /// False, in the program's language, if the operand is `Unbound`, else true.
    IsBound,
    /// Gives its operand, and fails with this one of [`Program::names`] if that is `Unbound`.
    Bound(u32),
    /// A mutable box that holds its operand, for a binding that closures wait for.
    NewCell,
    GetCell,
    /// `(cell, v)`; gives nothing.
    SetCell,
    /// Gives nothing.
    SetGlobal(GlobalId),

    // Core. Operands of arithmetic are evaluated.
    IntArith(Arith),
    IntNegate,
    /// Gives `False` or `True`.
    IntCompare(Compare),
    /// The operand in weak head normal form.
    Eval,
    Abort,
    /// Arithmetic that evaluates nothing and cannot fail: it gives `Unbound` instead. Made by the optimiser.
    Attempt(Arith),
    /// A suspended call. The optimiser turns each `Delay` into one.
    Suspend(FuncId),

    // Both.
    /// Data with this tag, which in L-Lang is a declared constructor's; the operands are its fields.
    Pack(u32),
    /// Fails. In L-Lang the error shows the operand, and several stand for one product; in Core there are none.
    Unmatched(Mismatch),
    /// A function applied to too few arguments: in L-Lang, to exactly its captures.
    Closure(FuncId),
    /// A function applied to all of its arguments. In Core the result is evaluated.
    Call(FuncId),
    /// `(f, x, ..)` applies an evaluated `f`. In L-Lang several `x` stand for one product, `f` may be
    /// nothing, a type or a primitive, and a primitive's result is dropped. In Core the result is evaluated.
    Apply,
}

impl Op {
    /// Whether it cannot fail and has no effect, so that it need not run if nothing takes its value.
    pub fn is_pure(self) -> bool {
        use Op::*;
        match self {
            Closure(_) | Pack(_) | Product | NewCell | IsBound | Member | Size(_) => true,
            Primitive(primitive) => !primitive.can_fail() && primitive.effect() != Effect::Acts,
            // The optimiser has put these where they are of use.
            Try(_) | Room | Attempt(_) | Suspend(_) => false,
            Arith(_) | Negate | Compare(_) | Join | Append | Prepend | Index | Replace | Ascribe | List => {
                false
            }
            Native(_) | HasResult | ResultOf | Need | Bound(_) | GetCell | SetCell | SetGlobal(_) => false,
            IntArith(_) | IntNegate | IntCompare(_) | Eval | Abort | Unmatched(_) | Call(_) | Apply => false,
        }
    }

    /// Whether its result can be nothing.
    pub fn may_give_nothing(self) -> bool {
        use Op::*;
        match self {
            Call(_) | Apply | ResultOf | SetCell | SetGlobal(_) => true,
            Primitive(primitive) => primitive.effect() == Effect::Acts,
            Native(native) => native.effect() == Effect::Acts,
            Arith(_) | Negate | Compare(_) | Join | Append | Prepend | Index | Try(_) | Room | Replace => {
                false
            }
            Ascribe | List | Product | HasResult | Need | IsBound | Bound(_) | NewCell | GetCell => false,
            IntArith(_) | IntNegate | IntCompare(_) | Pack(_) | Eval | Abort | Attempt(_) | Suspend(_) => {
                false
            }
            Closure(_) | Member | Size(_) | Unmatched(_) => false,
        }
    }
}

/// What it takes to read a part of a list or product.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Read {
    Index,
    Len,
    Arith(Arith),
}

impl Read {
    pub fn operands(self) -> u32 {
        if self == Read::Len { 1 } else { 2 }
    }
}

impl Expr {
    pub fn op(op: Op, operands: impl Into<Vec<Expr>>, site: impl Into<Site>) -> Expr {
        Expr::Op(op, operands.into(), site.into())
    }

    pub fn branch(condition: Expr, then: Expr, otherwise: Expr, site: impl Into<Site>) -> Expr {
        Expr::If(Box::new([condition, then, otherwise]), site.into())
    }

    /// A block, or just `value` if there are no statements.
    pub fn block(statements: Vec<Stmt>, value: Expr) -> Expr {
        if statements.is_empty() { value } else { Expr::Block(statements, Box::new(value)) }
    }
}

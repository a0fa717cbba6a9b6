//! L-Lang's initial priorities and initial β-reducer, grouped as in section 3 of *Linear Reduction*.
//!
//! A kind that ends in `V` is a token that has taken in the value on its left: `OpV` is the paper's `opσ`.
//! Every type term σ is the one kind `Value`, because a value knows its own type.

use super::machine::Machine;
use llc_frontend::llang::lexer::TokenKind;
use llc_frontend::llang::operators::{Fixity, Grouping, Operator};
use llc_reducer::Rewrite::{One, Two};
use llc_reducer::priority::{INFINITY, MINUS_INFINITY, fst, infty, minfty, snd};
use llc_reducer::{Priority, Rules, Term};

#[rustfmt::skip]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
// A word wide, because terms with padding in them are slower to copy.
#[repr(u32)]
pub enum Kind {
    // Printable terms.
    Name, Op, Logic, LeftOp, RightOp, Minus, Bang, Period, Comma, Semi, Equal, Bar, Arrow, Eof,
    LParen, RParen, LBrack, RBrack, LBrace, RBrace, Let, Fun, Lambda, If, Else, Switch, End, Infix, Spelling, Type,
    // Those that the reader tells from their like: a name that is a `Constructor` in a pattern or before fields that are
    // given by name, or a `Field` after a `.`; the `let` of a pattern; and `When`, the `if` of a guard.
    Constructor, Field, LetPattern, When,
    // Values. `Braced` comes from a block, `if` or `switch`, and is `Lead` at the start of a statement.
    Value, Braced, Lead,
    // Operators that wait for an operand. A `LogicV` that needs its second becomes `Pass`, and `RightOpV` `Grouped`.
    OpV, LogicV, Pass, LeftOpV, RightOpV, Grouped, PeriodV, Sign,
    // Values, by the token that ended their expression.
    RParenV, CommaV, SemiV, RBrackV, RBraceV, ArrowV, BarV, EofV,
    // Statements under way, with the value of the last one.
    Top, Block, Branch, Body,
    // A call that only a `}` or a `)` follows.
    CallThenBrace, CallThenParen,
    // A `try` that waits for its call, that call before it is made, and the error that it has ended in.
    Try, Attempt, Caught,
    // Forms that are partly read.
    Tuple, Code, LetVar, LetPeriod, LetPath, LetEq, FunName, FunVars, LambdaVars, IfBool, IfThen, Guard, Arm,
    Row, RowEq, Fields, FieldName, FieldEq,
    // A `switch` with its subject, as it waits for a pattern, has tried one, waits for a guard, and has found its arm.
    Case, Pattern, Matched, Unmatched, CaseWhen, Chosen,
    Done,
}
use Kind::*;

/// Below every operator, so that a closing bracket finishes them all.
const CLOSE: Priority = -10;

/// `None` for a token that no rule takes.
pub fn initial(token: TokenKind) -> Option<(Kind, Priority)> {
    use TokenKind as T;
    Some(match token {
        T::Operator(Operator::MINUS) => (Minus, INFINITY),
        T::Operator(operator) => {
            let kind = match operator {
                Operator::Arith(_) | Operator::Compare(_) | Operator::Join | Operator::Ascribe => Op,
                Operator::Splice => Op,
                Operator::And | Operator::Or => Logic,
                Operator::Declared(Fixity { grouping: Grouping::Left, .. }) => LeftOp,
                Operator::Declared(Fixity { grouping: Grouping::Right, .. }) => RightOp,
            };
            (kind, operator.priority())
        }
        T::RParen => (RParen, CLOSE),
        T::RBrack => (RBrack, CLOSE),
        T::Comma => (Comma, CLOSE),
        T::Arrow => (Arrow, CLOSE),
        T::Bar => (Bar, CLOSE),
        T::Semicolon => (Semi, MINUS_INFINITY),
        T::Equal => (Equal, MINUS_INFINITY),
        T::RBrace => (RBrace, MINUS_INFINITY),
        T::Eof => (Eof, MINUS_INFINITY),
        T::Number(_) => (Value, INFINITY),
        T::Name => (Name, INFINITY),
        T::Period => (Period, INFINITY),
        T::LParen => (LParen, INFINITY),
        T::LBrack => (LBrack, INFINITY),
        T::LBrace => (LBrace, INFINITY),
        T::Let => (Let, INFINITY),
        T::Fun => (Fun, INFINITY),
        T::If => (If, INFINITY),
        T::Switch => (Switch, INFINITY),
        T::End => (End, INFINITY),
        T::Bang => (Bang, INFINITY),
        T::Lambda => (Lambda, INFINITY),
        T::Infix(_) => (Infix, INFINITY),
        T::Str => (Spelling, INFINITY),
        T::Type => (Type, INFINITY),
        T::Import | T::Invalid => return None,
    })
}

const OPERAND: &[Kind] = &[Value, Lead];
/// An operand, with the operator or closing token after it.
const FOLLOWED: &[Kind] =
    &[OpV, LogicV, LeftOpV, RightOpV, RParenV, CommaV, SemiV, RBrackV, RBraceV, ArrowV, BarV, EofV];
const ATOM_START: &[Kind] = &[Value, Name, Constructor, LParen, LBrack, LBrace, If, Switch, Lambda];
const PATTERN_START: &[Kind] = &[Value, Name, Constructor, Minus, LParen, LBrack];
const STATEMENTS: &[Kind] = &[Top, Block, Branch, Body];
const TAKES_CODE: &[Kind] = &[FunVars, LambdaVars, IfBool, IfThen, Arm];

#[rustfmt::skip]
pub fn rules<'m, 'o>() -> Rules<Machine<'m, 'o>> {
    type M<'m, 'o> = Machine<'m, 'o>;
    let mut rules = Rules::<M>::new();
    let left = |_: &mut M<'m, 'o>, u, _| Ok(u);
    let minus = |_, _| Operator::MINUS.priority();
    rules
    .single("look up",      &[Name],                                       M::look_up)

    // Arithmetic
    .pair("operator",       OPERAND,      &[Op],      OpV,       snd,      M::operator)
    .pair("operator",       OPERAND,      &[Minus],   OpV,       minus,    M::operator)
    .single("sign",         &[Minus, Bang],                                M::sign)
    .absorb("operate",      &[OpV],       FOLLOWED,                        M::operate)
    .absorb("negate",       &[Sign],      FOLLOWED,                        M::negate)

    // `&&` and `||` decide once they have finished the operators on their left.
    .pair("operator",       OPERAND,      &[Logic],   LogicV,    snd,      M::operator)
    .single("decide",       &[LogicV],                                     M::decide)
    .absorb("pass",         &[Pass],      FOLLOWED,                        M::pass)
    .rewrite("tail call",   &[Pass],      &[CallThenBrace, CallThenParen], |_, _, call| Ok(One(call)))

    // Declared operators. One that groups to the right waits just below its priority, so that its like does not
    // finish it.
    .pair("capture row",    &[Infix],     &[Spelling], Row,      infty,    M::capture_row)
    .pair("let equal",      &[Row],       &[Equal],   RowEq,     minfty,   left)
    .absorb("add row",      &[RowEq],     &[SemiV, EofV],                  M::bind)
    .pair("operator",       OPERAND,      &[LeftOp],  LeftOpV,   snd,      M::operator)
    .pair("operator",       OPERAND,      &[RightOp], RightOpV,  snd,      M::operator)
    .single("group right",  &[RightOpV],                                   |_, t| Ok(One(Term::new(Grouped, t.priority - 1, t.value))))
    .rewrite("call operator", &[LeftOpV, Grouped], FOLLOWED,               M::call_operator)

    // The tokens that end an expression
    .pair("close",          OPERAND,      &[RParen],  RParenV,   snd,      M::close)
    .pair("close",          OPERAND,      &[RBrack],  RBrackV,   snd,      M::close)
    .pair("close",          OPERAND,      &[RBrace],  RBraceV,   snd,      left)
    .pair("close",          OPERAND,      &[Comma],   CommaV,    snd,      left)
    .pair("close",          OPERAND,      &[Semi],    SemiV,     snd,      left)
    .pair("close",          OPERAND,      &[Arrow],   ArrowV,    snd,      left)
    .pair("close",          OPERAND,      &[Bar],     BarV,      snd,      left)
    .pair("close",          OPERAND,      &[Eof],     EofV,      snd,      left)

    // Parentheses and products
    .pair("parentheses",    &[LParen],    &[RParenV], Value,     fst,      M::parentheses)
    .pair("product",        &[LParen],    &[RParen],  Value,     fst,      M::product)
    .pair("component",      &[LParen, Tuple], &[CommaV], Tuple,  fst,      M::item)
    .pair("product",        &[Tuple],     &[RParenV], Value,     fst,      |m, open, v| m.item(open, v).and_then(|open| m.product(open, v)))

    // Lists
    .pair("element",        &[LBrack],    &[SemiV],   LBrack,    fst,      M::item)
    .pair("list",           &[LBrack],    &[RBrack],  Value,     infty,    M::list)
    .pair("list",           &[LBrack],    &[RBrackV], Value,     infty,    |m, open, v| m.item(open, v).and_then(|open| m.list(open, v)))
    .pair("period",         OPERAND,      &[Period],  PeriodV,   infty,    M::operator)
    .pair("index",          &[PeriodV],   &[Value],   Value,     infty,    M::index)

    // Variables
    .pair("let name",       &[Let],       &[Name],    LetVar,    snd,      |_, _, name| Ok(name))
    .pair("capture pattern", &[LetPattern], PATTERN_START, LetVar, snd,    |m, _, first| Ok(m.capture_pattern(first)))
    .pair("let period",     &[LetVar],    &[Period],  LetPeriod, fst,      M::let_container)
    .pair("let period",     &[LetPath],   &[Period],  LetPeriod, fst,      left)
    .pair("let index",      &[LetPeriod], &[Value],   LetPath,   fst,      M::let_index)
    .pair("let equal",      &[LetVar, LetPath], &[Equal], LetEq, minfty,   left)
    .absorb("bind",         &[LetEq],     &[SemiV, RBraceV, EofV],         M::bind)

    // Statements and scoping
    .rewrite("statement",   STATEMENTS,   &[SemiV],                        |_, s, v| Ok(One(Term { value: s.value.holding(v.value.value), ..s })))
    .rewrite("skip",        STATEMENTS,   &[Semi],                         |_, s, _| Ok(One(s)))
    .rewrite("lead",        STATEMENTS,   &[Braced],                       |_, s, v| Ok(Two(s, Term { kind: Lead, ..v })))
    .rewrite("next",        &[Lead],      ATOM_START,                      |_, v, next| Ok(Two(Term::new(SemiV, MINUS_INFINITY, v.value), next)))
    .single("atom",         &[Braced],                                     |_, v| Ok(One(Term { kind: Value, ..v })))
    .single("open scope",   &[LBrace],                                     M::open_scope)
    .rewrite("close scope", &[Block],     &[RBrace, RBraceV],              M::leave)
    .rewrite("finish",      &[Top],       &[Eof, EofV],                    M::finish)

    // Code capture, parameter capture and function definitions
    .rewrite("capture code", TAKES_CODE,  &[LBrace],                       |m, l, r| Ok(Two(l, Term::new(Code, INFINITY, m.capture(r.value)))))
    .pair("fun name",       &[Fun],       &[Name],    FunName,   infty,    |_, _, name| Ok(name))
    .pair("capture parameters", &[FunName], &[LParen], FunVars,  infty,    |m, name, open| Ok(name.through(m.capture(open))))
    .pair("closure",        &[FunVars],   &[Code],    SemiV,     minfty,   M::define)
    .pair("capture parameters", &[Lambda], &[LParen], LambdaVars, infty,   |m, fun, open| Ok(fun.through(m.capture(open))))
    .pair("lambda",         &[LambdaVars], &[Code],   Value,     infty,    M::closure)

    // Calls and primitives. A call first closes whatever would only pass its value on.
    .rewrite("apply",       &[Value],     &[Value],                        M::apply)
    .rewrite("tail call",   &[Block, Branch, Body], &[CallThenBrace],      M::leave_early)
    .rewrite("tail call",   &[LParen],    &[CallThenParen],                M::leave_early)
    .single("call",         &[CallThenBrace, CallThenParen],               |m, call| m.enter(call.value))
    .rewrite("return",      &[Body],      &[RBrace, RBraceV],              M::leave)
    .single("attempt",      &[Attempt],                                    M::attempt)
    .pair("succeed",        &[Try],       &[Value],   Value,     infty,    M::succeed)
    .pair("catch",          &[Try],       &[Caught],  Value,     infty,    |_, _, error| Ok(error))

    // If and switch
    .pair("condition",      &[If],        &[Value],   IfBool,    fst,      M::condition)
    .rewrite("then",        &[IfBool],    &[Code],                         M::then)
    .pair("else",           &[IfThen],    &[Else],    IfThen,    fst,      left)
    .rewrite("else if",     &[IfThen],    &[If],                           M::else_if)
    .pair("choose",         &[IfThen],    &[Code],    Branch,    fst,      M::choose)
    .pair("bar",            &[Switch],    &[Bar],     Guard,     fst,      left)
    .pair("guard",          &[Guard],     &[ArrowV],  Arm,       fst,      M::condition)
    .rewrite("segment",     &[Arm],       &[Code],                         M::segment)
    .pair("no guard",       &[Switch],    &[End],     Braced,    fst,      |_, switch, end| Ok(switch.through(end)))
    .rewrite("end branch",  &[Branch],    &[RBrace, RBraceV],              M::leave)

    // A switch with a subject
    .pair("subject",        &[Switch],    &[BarV],    Case,      fst,      M::subject)
    .rewrite("capture pattern", &[Case],  PATTERN_START,                   |m, l, r| Ok(Two(l, Term::new(Pattern, INFINITY, m.capture_pattern(r.value)))))
    .rewrite("match",       &[Case],      &[Pattern],                      M::try_pattern)
    .pair("next pattern",   &[Unmatched], &[Bar],     Case,      fst,      left)
    .pair("when",           &[Matched],   &[When],    CaseWhen,  fst,      left)
    .rewrite("arm guard",   &[CaseWhen],  &[ArrowV],                       M::arm_guard)
    .pair("arrow",          &[Matched],   &[Arrow],   Chosen,    fst,      left)
    .pair("arm",            &[Chosen],    &[LBrace],  Block,     fst,      M::enter_arm)
    .rewrite("no arm",      &[Unmatched], &[End],                          M::no_arm)

    // Declared types and their fields
    .single("type",         &[Type],                                       M::pass_type)
    .pair("field",          &[PeriodV],   &[Field],   Value,     infty,    M::field)
    .pair("let field",      &[LetPeriod], &[Field],   LetPath,   fst,      M::let_field)
    .pair("open fields",    &[Constructor], &[LParen], Fields,   fst,      M::open_fields)
    .pair("field name",     &[Fields],    &[Name],    FieldName, fst,      M::name_field)
    .pair("field equal",    &[FieldName], &[Equal],   FieldEq,   fst,      left)
    .pair("field value",    &[FieldEq],   &[CommaV],  Fields,    fst,      M::fill_field)
    .pair("construct",      &[FieldEq],   &[RParenV], Value,     fst,      M::construct);
    rules
}

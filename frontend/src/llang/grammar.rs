//! L-Lang's grammar: initial priorities and pair rules, grouped as in section 3 of *Linear Reduction*.
//!
//! A kind that ends in `V` is a token that has taken in the value on its left: `OpV` is the paper's `opσ`.

use super::lexer::{Operator, TokenKind};
use super::parser::{Parser, Part};
use super::syntax::{Form, Link};
use crate::ir::Arith;
use llc_reducer::Rewrite::{One, Two};
use llc_reducer::priority::{INFINITY, MINUS_INFINITY, fst, infty, minfty, snd};
use llc_reducer::{Priority, Rules, Term};

#[rustfmt::skip]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
// A word wide, because terms with padding in them are slower to copy.
#[repr(u32)]
pub enum Kind {
    // Tokens. `Break` is read before each `let` and `fun`, to end the statement in front of it.
    Name, Op, Minus, Colon, Period, Comma, Semi, Equal, Bar, Arrow, Break, Eof,
    LParen, RParen, LBrack, RBrack, LBrace, RBrace, Let, Fun, If, Switch, End,
    // Expressions. `Code` is braces, `Control` a whole `if` or `switch`, `Lead` either at a statement's start.
    Value, Code, Control, Lead,
    // Operators that wait for an operand.
    OpV, ColonV, PeriodV, Negate,
    // Finished expressions, by the token that finished them.
    RParenV, CommaV, SemiV, RBrackV, RBraceV, ArrowV, BreakV, EofV,
    // Forms that are partly read.
    Top, Block, Tuple, LetVar, LetPeriod, LetEq, IfBool, IfThen, Guard, Arm,
    FunName, Params, Param, ParamComma, PList, FunVars,
    Program,
}
use Kind::*;

/// Unary minus binds tighter than `*`, and looser than `:`.
const NEGATE: Priority = 3;

#[inline(always)]
pub fn initial(token: TokenKind) -> (Kind, Priority) {
    use TokenKind as T;
    match token {
        T::Operator(Operator::Compare(_)) => (Op, 0),
        T::Operator(Operator::Arith(Arith::Add) | Operator::Join) => (Op, 1),
        T::Operator(Operator::Arith(Arith::Mul | Arith::Div | Arith::Rem)) => (Op, 2),
        T::Operator(Operator::Ascribe) => (Colon, 4),
        T::Operator(Operator::Arith(Arith::Sub)) => (Minus, INFINITY),
        T::RParen => (RParen, 0),
        T::RBrack => (RBrack, 0),
        T::Comma => (Comma, 0),
        T::Arrow => (Arrow, 0),
        T::Semicolon => (Semi, MINUS_INFINITY),
        T::Equal => (Equal, MINUS_INFINITY),
        T::RBrace => (RBrace, MINUS_INFINITY),
        T::Eof => (Eof, MINUS_INFINITY),
        T::Number(_) => (Value, INFINITY),
        T::Name => (Name, INFINITY),
        T::Period => (Period, INFINITY),
        T::Bar => (Bar, INFINITY),
        T::LParen => (LParen, INFINITY),
        T::LBrack => (LBrack, INFINITY),
        T::LBrace => (LBrace, INFINITY),
        T::Let => (Let, INFINITY),
        T::Fun => (Fun, INFINITY),
        T::If => (If, INFINITY),
        T::Switch => (Switch, INFINITY),
        T::End => (End, INFINITY),
    }
}

const OPERAND: &[Kind] = &[Value, Lead];
/// An operand, with the operator or closing token after it.
const FOLLOWED: &[Kind] = &[OpV, ColonV, RParenV, CommaV, SemiV, RBrackV, RBraceV, ArrowV, BreakV, EofV];
const ATOM_START: &[Kind] = &[Value, Name, LParen, LBrack, LBrace, If, Switch];
const STATEMENTS: &[Kind] = &[Top, Block];

fn with_kind(kind: Kind, term: Term<Kind, Part<'_>>) -> Term<Kind, Part<'_>> {
    Term { kind, ..term }
}

#[rustfmt::skip]
pub fn rules<'a>() -> Rules<Parser<'a>> {
    let mut rules = Rules::<Parser<'a>>::new();
    let left = |_: &mut Parser<'a>, u, _| Ok(u);
    let one = |_, _| 1;
    rules
    // Atoms, application and indexing
    .single("atom",         &[Name, Code, Control],                      |_, t| Ok(One(with_kind(Value, t))))
    .pair("apply",          &[Value],    &[Value],   Value,     infty,   |p, f, x| p.link(Link::Apply, f, x))
    .pair("period",         OPERAND,     &[Period],  PeriodV,   infty,   left)
    .pair("index",          &[PeriodV],  &[Value],   Value,     infty,   |p, l, i| p.link(Link::Index, l, i))

    // Arithmetic
    .pair("operator",       OPERAND,     &[Op],      OpV,       snd,     Parser::operator)
    .pair("minus",          OPERAND,     &[Minus],   OpV,       one,     Parser::operator)
    .pair("colon",          OPERAND,     &[Colon],   ColonV,    snd,     Parser::operator)
    .single("sign",         &[Minus],                                    |p, t| p.nest(Term::new(Negate, NEGATE, t.value)))
    .absorb("operate",      &[OpV, ColonV], FOLLOWED,                    Parser::operate)
    .absorb("negate",       &[Negate],   FOLLOWED,                       Parser::negate)

    // The tokens that finish an expression
    .pair("close",          OPERAND,     &[RParen],  RParenV,   snd,     Parser::close)
    .pair("close",          OPERAND,     &[RBrack],  RBrackV,   snd,     Parser::close)
    .pair("close",          OPERAND,     &[RBrace],  RBraceV,   snd,     Parser::close)
    .pair("close",          OPERAND,     &[Comma],   CommaV,    snd,     left)
    .pair("close",          OPERAND,     &[Semi],    SemiV,     snd,     left)
    .pair("close",          OPERAND,     &[Arrow],   ArrowV,    snd,     left)
    .pair("close",          OPERAND,     &[Break],   BreakV,    snd,     left)
    .pair("close",          OPERAND,     &[Eof],     EofV,      snd,     Parser::close)

    // Parentheses and products
    .pair("parentheses",    &[LParen],   &[RParenV], Value,     fst,     Parser::parentheses)
    .pair("unit",           &[LParen],   &[RParen],  Value,     fst,     |p, open, end| p.gather(open, end, Form::Product))
    .pair("component",      &[LParen, Tuple], &[CommaV], Tuple, fst,     Parser::push)
    .pair("product",        &[Tuple],    &[RParenV], Value,     fst,     |p, open, v| p.gather_last(open, v, Form::Product))

    // Lists
    .pair("element",        &[LBrack],   &[SemiV],   LBrack,    fst,     Parser::push)
    .pair("list",           &[LBrack],   &[RBrack],  Value,     infty,   Parser::list)
    .pair("list",           &[LBrack],   &[RBrackV], Value,     infty,   |p, open, v| p.push(open, v).and_then(|_| p.list(open, v)))

    // Statements and code
    .single("open",         &[LBrace],                                   |_, t| Ok(One(with_kind(Block, t))))
    .rewrite("statement",   STATEMENTS,  &[SemiV, BreakV],               |p, s, v| p.push(s.value, v.value).map(|_| One(s)))
    .rewrite("empty",       STATEMENTS,  &[Semi, Break],                 |_, s, _| Ok(One(s)))
    .rewrite("lead",        STATEMENTS,  &[Code, Control],               |_, s, v| Ok(Two(s, with_kind(Lead, v))))
    .rewrite("next",        &[Lead],     ATOM_START,                     Parser::end_lead)
    .pair("code",           &[Block],    &[RBrace],  Code,      infty,   |p, open, end| p.gather(open, end, Form::Block))
    .pair("code",           &[Block],    &[RBraceV], Code,      infty,   |p, open, v| p.gather_last(open, v, Form::Block))
    .pair("program",        &[Top],      &[Eof],     Program,   infty,   |p, top, end| p.gather(top, end, Form::Block))
    .pair("program",        &[Top],      &[EofV],    Program,   infty,   |p, top, v| p.gather_last(top, v, Form::Block))

    // Variables
    .pair("let name",       &[Let],      &[Name],    LetVar,    snd,     Parser::push)
    .pair("let period",     &[LetVar],   &[Period],  LetPeriod, fst,     left)
    .pair("let index",      &[LetPeriod], &[Value],  LetVar,    fst,     Parser::push)
    .pair("let equal",      &[LetVar],   &[Equal],   LetEq,     minfty,  left)
    .absorb("let",          &[LetEq],    &[SemiV, RBraceV, EofV],        |p, open, v| p.unbracketed(open, v, Form::Let))

    // Function definitions and parameter capture
    .pair("fun name",       &[Fun],      &[Name],    FunName,   infty,   Parser::push)
    .rewrite("parameters",  &[FunName, Params, ParamComma], &[LParen],   |_, l, r| Ok(Two(l, with_kind(Params, r))))
    .pair("parameter",      &[Params, ParamComma], &[Name, PList], Param, fst, Parser::push)
    .pair("comma",          &[Param],    &[Comma],   ParamComma, fst,    left)
    .pair("pattern",        &[Params, Param], &[RParen], PList, fst,     Parser::pattern)
    .pair("fun pattern",    &[FunName],  &[PList],   FunVars,   infty,   Parser::push)
    .pair("fun",            &[FunVars],  &[Code],    SemiV,     minfty,  |p, open, body| p.unbracketed(open, body, Form::Fun))

    // If and switch
    .pair("condition",      &[If],       &[Value],   IfBool,    fst,     Parser::condition)
    .pair("then",           &[IfBool],   &[Code],    IfThen,    fst,     Parser::push)
    .pair("if",             &[IfThen],   &[Code],    Control,   fst,     |p, open, v| p.unbracketed(open, v, Form::If))
    .pair("bar",            &[Switch],   &[Bar],     Guard,     fst,     Parser::bar)
    .pair("guard",          &[Guard],    &[ArrowV],  Arm,       fst,     Parser::push)
    .pair("segment",        &[Arm],      &[Code],    Switch,    fst,     Parser::push)
    .pair("switch",         &[Switch],   &[End],     Control,   fst,     Parser::switch);
    rules
}

/// Whether `right`, which does not reduce with `left` now, can still grow into a term that does.
#[inline(always)]
pub fn can_wait(left: Kind, right: Kind) -> bool {
    const fn set(kinds: &[Kind]) -> u64 {
        match kinds {
            [] => 0,
            [kind, rest @ ..] => 1 << *kind as u64 | set(rest),
        }
    }
    const ATOM: u64 = set(&[LParen, Tuple, LBrack, Block, If, IfBool, IfThen, Switch, Guard, Arm]);
    const CHAIN: u64 = ATOM | set(&[Value, PeriodV]);
    const EXPRESSION: u64 = CHAIN | set(&[OpV, ColonV, Negate]);
    const STATEMENT: u64 = EXPRESSION | set(&[Lead, Let, LetVar, LetPeriod, LetEq, Fun, FunName, FunVars]);
    let awaited = match left {
        Top | Block => STATEMENT,
        OpV | Negate | LParen | Tuple | LBrack | LetEq | Guard => EXPRESSION,
        ColonV => CHAIN,
        Value | PeriodV | LetPeriod | If => ATOM,
        IfBool | IfThen | Arm | FunVars => const { set(&[Block]) },
        FunName | Params | ParamComma => const { set(&[Params, Param, ParamComma]) },
        _ => 0,
    };
    awaited >> right as u64 & 1 == 1
}

//! L-Lang's grammar: initial priorities and pair rules, grouped as in section 3 of *Linear Reduction*.
//!
//! A kind that ends in `V` is a token that has taken in the value on its left: `OpV` is the paper's `opσ`.

use super::lexer::TokenKind;
use super::operators::{Grouping, Operator};
use super::parser::{Parser as P, SyntaxTerm};
use super::table::{Futures, Rewritten, Table};
use llc_reducer::Rewrite::{One, Two};
use llc_reducer::priority::{INFINITY, MINUS_INFINITY, fst, infty, minfty, snd};
use llc_reducer::{Priority, Rules, Term};

macro_rules! kinds {
    ($($kind:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        // A word wide, because terms with padding in them are slower to copy.
        #[repr(u32)]
        pub enum Kind { $($kind,)* }
        const ANY: &[Kind] = &[$($kind,)*];
    };
}

kinds! {
    // Tokens. `Break` is read before `let` and the like, to end the statement in front of it.
    Name, Str, Op, RightOp, Minus, Bang, Colon, Period, Comma, Semi, Equal, Bar, Arrow, Break, Eof, Invalid,
    LParen, RParen, LBrack, RBrack, LBrace, RBrace, Let, Fun, Lambda, If, Else, Switch, End, Import, Infix, Type,
    // Tokens that are told from their like only where a rule asks for them: a name or a number in a pattern, its `@`,
    // and the `(` of fields that are given by name.
    Word, Number, At, Fields,
    // Expressions. `Code` is braces, `Control` a whole `if` or `switch`, `Lead` either at a statement's start,
    // and `Lone` an `if` that lacks its last branch.
    Value, Code, Control, Lead, Lone,
    // Operators that wait for an operand. `RightOpV` is `Grouped` once it has finished those on its left.
    OpV, RightOpV, Grouped, ColonV, PeriodV, Sign,
    // Finished expressions, by the token that finished them.
    RParenV, CommaV, SemiV, RBrackV, RBraceV, ArrowV, BarV, BreakV, EofV,
    // Patterns. A `Capital` may take an argument, which makes it `Applied`. `Closed` is one that the next token has ended.
    Atom, Capital, Applied, Closed, Joining, PatternSign, Params, Param, ParamComma, Elements, Element,
    FieldParams, FieldParam, FieldParamName, FieldParamEq,
    // Forms that are partly read.
    Top, Block, Tuple, LetVar, LetPeriod, LetPattern, LetEq, IfBool, IfThen, IfElse, Guard, Arm, Guards,
    Case, CasePattern, CaseArrow, When, WhenArrow, Cases, FieldName, FieldEq, Named,
    TypeName, TypeEq, TypeBar, Variant, VariantOpen, VariantField, VariantFields,
    FunName, FunVars, LambdaVars,
    ImportPath, InfixName, InfixSign, InfixPriority, InfixEq,
    // What is read after a syntax error, and the result.
    Error, Program,
}
use Kind::*;

/// Below every operator, so that a closing bracket finishes them all.
const CLOSE: Priority = -10;

#[inline(always)]
pub fn initial(token: TokenKind) -> (Kind, Priority) {
    use TokenKind as T;
    match token {
        T::Operator(Operator::MINUS) => (Minus, INFINITY),
        T::Operator(operator @ Operator::Ascribe) => (Colon, operator.priority()),
        T::Operator(operator) if operator.fixity().grouping == Grouping::Right => {
            (RightOp, operator.priority())
        }
        T::Operator(operator) => (Op, operator.priority()),
        T::RParen => (RParen, CLOSE),
        T::RBrack => (RBrack, CLOSE),
        T::Comma => (Comma, CLOSE),
        T::Arrow => (Arrow, CLOSE),
        T::Semicolon => (Semi, MINUS_INFINITY),
        T::Equal => (Equal, MINUS_INFINITY),
        T::RBrace => (RBrace, MINUS_INFINITY),
        T::Eof => (Eof, MINUS_INFINITY),
        T::Number(_) => (Value, INFINITY),
        T::Str => (Str, INFINITY),
        T::Name => (Name, INFINITY),
        T::Bang => (Bang, INFINITY),
        T::Period => (Period, INFINITY),
        T::Bar => (Bar, CLOSE),
        T::LParen => (LParen, INFINITY),
        T::LBrack => (LBrack, INFINITY),
        T::LBrace => (LBrace, INFINITY),
        T::Let => (Let, INFINITY),
        T::Fun => (Fun, INFINITY),
        T::Lambda => (Lambda, INFINITY),
        T::If => (If, INFINITY),
        T::Switch => (Switch, INFINITY),
        T::End => (End, INFINITY),
        T::Import => (Import, INFINITY),
        T::Infix(_) => (Infix, INFINITY),
        T::Type => (Type, INFINITY),
        T::Invalid => (Invalid, INFINITY),
    }
}

const OPERAND: &[Kind] = &[Value, Lead];
/// An operand, with the operator or closing token after it.
const FOLLOWED: &[Kind] =
    &[OpV, RightOpV, ColonV, RParenV, CommaV, SemiV, RBrackV, RBraceV, ArrowV, BarV, BreakV, EofV];
const ATOM_START: &[Kind] = &[Value, Name, Str, LParen, LBrack, LBrace, If, Switch, Lambda];
const STATEMENTS: &[Kind] = &[Top, Block];
const TAKES_PATTERN: &[Kind] = &[Let, Params, ParamComma, Elements, FieldParamEq, Joining, Capital, Case];
const PATTERN_START: &[Kind] = &[Word, Number, Str, Minus, LParen, LBrack];
const PATTERN: &[Kind] = &[Atom, Capital, Applied];
const AFTER_PATTERN: &[Kind] = &[Comma, RParen, Semi, RBrack, Equal, Bar, If, Arrow];

fn become_value(term: SyntaxTerm<'_>) -> Rewritten<'_> {
    Ok(One(Term { kind: Value, ..term }))
}

#[rustfmt::skip]
fn table<'a>() -> Table<'a> {
    let mut table = Table::<'a>::new();
    let left = |_: &mut P<'a>, u, _| Ok(u);
    let minus = |_, _| Operator::MINUS.priority();
    table
    // Atoms, application and indexing
    .single("atom",         &[Name, Str, Code, Control],            Value,                  |_, t| become_value(t))
    .pair("apply",          &[Value],       &[Value],               Value,      infty,      P::apply)
    .pair("period",         OPERAND,        &[Period],              PeriodV,    infty,      left)
    .pair("index",          &[PeriodV],     &[Value],               Value,      infty,      P::index)

    // Operators. One that groups to the right waits just below its priority, so that its like does not finish it.
    .pair("operator",       OPERAND,        &[Op],                  OpV,        snd,        P::operator)
    .pair("operator",       OPERAND,        &[RightOp],             RightOpV,   snd,        P::operator)
    .pair("minus",          OPERAND,        &[Minus],               OpV,        minus,      P::operator)
    .pair("colon",          OPERAND,        &[Colon],               ColonV,     snd,        P::operator)
    .single("group right",  &[RightOpV],                            Grouped,                |_, t| Ok(One(Term::new(Grouped, t.priority - 1, t.value))))
    .single("sign",         &[Minus, Bang],                         Sign,                   P::sign)
    .absorb("operate",      &[OpV, Grouped, ColonV], FOLLOWED,                              P::operate)
    .absorb("negate",       &[Sign],        FOLLOWED,                                       P::negate)

    // The tokens that finish an expression
    .pair("close",          OPERAND,        &[RParen],              RParenV,    snd,        left)
    .pair("close",          OPERAND,        &[RBrack],              RBrackV,    snd,        left)
    .pair("close",          OPERAND,        &[RBrace],              RBraceV,    snd,        left)
    .pair("close",          OPERAND,        &[Comma],               CommaV,     snd,        left)
    .pair("close",          OPERAND,        &[Semi],                SemiV,      snd,        left)
    .pair("close",          OPERAND,        &[Arrow],               ArrowV,     snd,        left)
    .pair("close",          OPERAND,        &[Bar],                 BarV,       snd,        left)
    .pair("close",          OPERAND,        &[Break],               BreakV,     snd,        left)
    .pair("close",          OPERAND,        &[Eof],                 EofV,       snd,        left)

    // Parentheses and products
    .pair("parentheses",    &[LParen],      &[RParenV],             Value,      fst,        P::parentheses)
    .pair("unit",           &[LParen],      &[RParen],              Value,      fst,        P::product)
    .pair("component",      &[LParen, Tuple], &[CommaV],            Tuple,      fst,        P::item)
    .pair("product",        &[Tuple],       &[RParenV],             Value,      fst,        |p, open, v| p.item(open, v).and_then(|_| p.product(open, v)))

    // Lists
    .pair("element",        &[LBrack],      &[SemiV],               LBrack,     fst,        P::item)
    .pair("list",           &[LBrack],      &[RBrack],              Value,      infty,      P::list)
    .pair("list",           &[LBrack],      &[RBrackV],             Value,      infty,      |p, open, v| p.item(open, v).and_then(|_| p.list(open, v)))

    // Statements and code. A finished statement is set aside for its block, and leaves the token that ended it.
    .single("open",         &[LBrace],                              Block,                  P::open_block)
    .rewrite("statement",   STATEMENTS,     &[SemiV, BreakV, Lone], &[],                    P::statement)
    .rewrite("empty",       STATEMENTS,     &[Semi, Break],         &[],                    P::separator)
    .rewrite("lead",        STATEMENTS,     &[Code, Control],       &[],                    |_, s, v| Ok(Two(s, Term { kind: Lead, ..v })))
    .rewrite("next",        &[Lead],        ATOM_START,             &[],                    P::end_lead)
    .pair("code",           &[Block],       &[RBrace],              Code,       infty,      P::close_block)
    .pair("code",           &[Block],       &[RBraceV],             Code,       infty,      P::close_block_with)
    .pair("program",        &[Top],         &[Eof],                 Program,    infty,      P::close_block)
    .pair("program",        &[Top],         &[EofV],                Program,    infty,      P::close_block_with)

    // Variables
    .pair("let name",       &[Let],         &[Name],                LetVar,     snd,        P::name)
    .pair("let pattern",    &[Let],         &[Closed],              LetPattern, snd,        left)
    .pair("let period",     &[LetVar],      &[Period],              LetPeriod,  fst,        left)
    .pair("let index",      &[LetPeriod],   &[Value],               LetVar,     fst,        P::item)
    .pair("let equal",      &[LetVar, LetPattern], &[Equal],        LetEq,      minfty,     left)
    .rewrite("let",         &[LetEq],       &[SemiV, RBraceV, EofV], &[Semi, RBrace, Eof],  P::let_statement)

    // Patterns
    .rewrite("pattern",     TAKES_PATTERN,  PATTERN_START,          &[],                    P::start_pattern)
    .rewrite("pattern",     &[Capital],     &[Fields],              &[],                    P::start_pattern)
    .rewrite("close",       PATTERN,        AFTER_PATTERN,          &[Closed],              P::close_pattern)
    .pair("negative",       &[PatternSign], &[Number],              Atom,       fst,        P::negative_pattern)
    .pair("constructor",    &[Capital],     &[Atom, Capital],       Applied,    fst,        P::constructor_pattern)
    .pair("at",             PATTERN,        &[At],                  Joining,    fst,        left)
    .pair("join",           &[Joining],     &[Closed],              Closed,     fst,        P::join_patterns)
    .pair("parameter",      &[Params, ParamComma], &[Closed],       Param,      fst,        left)
    .pair("comma",          &[Param],       &[Comma],               ParamComma, fst,        left)
    .pair("group",          &[Params, Param], &[RParen],            Atom,       fst,        P::group_pattern)
    .pair("element",        &[Elements],    &[Closed],              Element,    fst,        left)
    .pair("semicolon",      &[Element],     &[Semi],                Elements,   fst,        left)
    .pair("list",           &[Elements, Element], &[RBrack],        Atom,       fst,        P::list_pattern)
    .pair("field name",     &[FieldParams], &[Name],                FieldParamName, fst,    P::name)
    .pair("field equal",    &[FieldParamName], &[Equal],            FieldParamEq, fst,      left)
    .pair("field",          &[FieldParamEq], &[Closed],             FieldParam, fst,        left)
    .pair("comma",          &[FieldParam],  &[Comma],               FieldParams, fst,       left)
    .pair("fields",         &[FieldParam],  &[RParen],              Atom,       fst,        P::field_patterns)

    // Functions
    .rewrite("parameters",  &[FunName, Lambda], &[LParen],          &[],                    P::start_pattern)
    .pair("fun name",       &[Fun],         &[Name],                FunName,    infty,      P::name)
    .pair("fun pattern",    &[FunName],     &[Atom],                FunVars,    infty,      left)
    .pair("fun pattern",    &[Lambda],      &[Atom],                LambdaVars, infty,      left)
    .pair("fun",            &[FunVars],     &[Code],                Break,      minfty,     P::fun_statement)
    .pair("fun",            &[LambdaVars],  &[Code],                Value,      infty,      P::lambda)

    // If and switch. `Break` is also read after a first branch that no second one follows.
    .pair("condition",      &[If],          &[Value],               IfBool,     fst,        P::condition)
    .pair("then",           &[IfBool],      &[Code],                IfThen,     fst,        P::item)
    .pair("if",             &[IfThen],      &[Code],                Control,    fst,        |p, open, v| p.choice(open, Some(v), false))
    .pair("lone if",        &[IfThen],      &[Break],               Lone,       fst,        |p, open, _| p.choice(open, None, false))
    .pair("else",           &[IfThen],      &[Else],                IfElse,     fst,        P::nest)
    .pair("if",             &[IfElse],      &[Code, Control],       Control,    fst,        |p, open, v| p.choice(open, Some(v), true))
    .pair("lone if",        &[IfElse],      &[Lone],                Lone,       fst,        |p, open, v| p.choice(open, Some(v), true))
    .pair("bar",            &[Switch, Guards], &[Bar],              Guard,      fst,        P::nest)
    .pair("guard",          &[Guard],       &[ArrowV],              Arm,        fst,        P::item)
    .pair("segment",        &[Arm],         &[Code],                Guards,     fst,        P::item)
    .pair("switch",         &[Switch, Guards], &[End],              Control,    fst,        P::switch)

    // A switch with a subject
    .pair("subject",        &[Switch],      &[BarV],                Case,       fst,        P::subject)
    .pair("case",           &[Cases],       &[Bar],                 Case,       fst,        P::start_arm)
    .pair("case pattern",   &[Case],        &[Closed],              CasePattern, fst,       left)
    .pair("or",             &[CasePattern], &[Bar],                 Case,       fst,        left)
    .pair("case arrow",     &[CasePattern], &[Arrow],               CaseArrow,  fst,        P::alternatives)
    .pair("when",           &[CasePattern], &[If],                  When,       fst,        P::when)
    .pair("guard",          &[When],        &[ArrowV],              WhenArrow,  fst,        P::item)
    .pair("arm",            &[CaseArrow],   &[Code],                Cases,      fst,        |p, open, v| p.arm(open, v, false))
    .pair("arm",            &[WhenArrow],   &[Code],                Cases,      fst,        |p, open, v| p.arm(open, v, true))
    .pair("match",          &[Cases],       &[End],                 Control,    fst,        P::match_switch)

    // Types, and fields that are given by name
    .pair("type name",      &[Type],        &[Name],                TypeName,   fst,        P::type_name)
    .pair("type equal",     &[TypeName],    &[Equal],               TypeEq,     fst,        left)
    .pair("type bar",       &[TypeEq, Variant, VariantFields], &[Bar], TypeBar, fst,        left)
    .pair("variant",        &[TypeEq, TypeBar], &[Name],            Variant,    fst,        P::variant)
    .pair("variant open",   &[Variant],     &[LParen],              VariantOpen, fst,       left)
    .pair("variant field",  &[VariantOpen], &[Name],                VariantField, fst,      P::name)
    .pair("comma",          &[VariantField], &[Comma],              VariantOpen, fst,       left)
    .pair("variant fields", &[VariantField], &[RParen],             VariantFields, fst,     P::variant_fields)
    .rewrite("type",        &[Variant, VariantFields], &[Semi, RBrace, Eof], &[Semi, RBrace, Eof], P::type_statement)
    .pair("field name",     &[Fields],      &[Name],                FieldName,  fst,        P::name)
    .pair("field equal",    &[FieldName],   &[Equal],               FieldEq,    fst,        left)
    .pair("field",          &[FieldEq],     &[CommaV],              Fields,     fst,        P::item)
    .pair("fields",         &[FieldEq],     &[RParenV],             Named,      fst,        P::item)
    .pair("construct",      &[Value],       &[Named],               Value,      infty,      P::construct)

    // Imports and declared operators, which add rows to the initial priorities
    .pair("path",           &[Import],      &[Str],                 ImportPath, minfty,     P::item)
    .rewrite("import",      &[ImportPath],  &[Semi, Eof],           &[Semi, Eof],           P::import)
    .pair("spelling",       &[Infix],       &[Str],                 InfixName,  fst,        P::item)
    .pair("negative",       &[InfixName],   &[Minus],               InfixSign,  fst,        P::priority_sign)
    .pair("priority",       &[InfixName, InfixSign], &[Value],      InfixPriority, fst,     P::item)
    .pair("infix equal",    &[InfixPriority], &[Equal],             InfixEq,    minfty,     left)
    .rewrite("add row",     &[InfixEq],     &[SemiV, EofV],         &[Semi, Eof],           P::declare);
    table
}

pub fn rules<'a>() -> (Rules<P<'a>>, Futures) {
    let mut table = table();
    // A sign is looser than `:`, so it cannot start a type.
    let futures = table.futures().forbid(ColonV, Sign);
    // Recovery comes after that, because no pair may count on it.
    table.rules.rewrite("discard", ANY, &[Error], P::discard).rewrite(
        "recover",
        STATEMENTS,
        &[Error],
        P::recover,
    );
    (table.rules, futures)
}

//! The names that every program starts with. Only those that it mentions are compiled.

use super::checked::{Builtin, FALSE, TRUE};

#[derive(Clone, Copy)]
pub enum Meaning {
    Builtin(Builtin),
    /// A definition that cannot fail, so one copy serves every mention.
    Shared(&'static str),
    /// A definition that is copied for each mention, where its errors are reported.
    Copied(&'static str),
}

const fn pack(tag: u32, arity: u32) -> Meaning {
    Meaning::Builtin(Builtin::Pack { tag, arity })
}

/// It is empty until [`supply_args`](super::checked::Program::supply_args), or the G-machine, fills it.
pub const ARGS: &str = "args = nil";

pub const PRELUDE: &[(&str, Meaning)] = &[
    ("I", Meaning::Shared("I x = x")),
    ("K", Meaning::Shared("K x y = x")),
    ("K1", Meaning::Shared("K1 x y = y")),
    ("S", Meaning::Copied("S f g x = f x (g x)")),
    ("compose", Meaning::Copied("compose f g x = f (g x)")),
    ("twice", Meaning::Copied("twice f = compose f f")),
    ("par", Meaning::Copied("par f x = f x")),
    ("negate", Meaning::Builtin(Builtin::Negate)),
    ("abort", Meaning::Builtin(Builtin::Abort)),
    ("seq", Meaning::Builtin(Builtin::Seq)),
    ("False", pack(FALSE, 0)),
    ("false", pack(FALSE, 0)),
    ("True", pack(TRUE, 0)),
    ("true", pack(TRUE, 0)),
    ("if", Meaning::Builtin(Builtin::If)),
    ("not", Meaning::Copied("not a = if a False True")),
    ("and", Meaning::Copied("and a b = if a b False")),
    ("or", Meaning::Copied("or a b = if a True b")),
    ("xor", Meaning::Copied("xor a b = if a (if b False True) b")),
    ("MkPair", pack(1, 2)),
    ("casePair", Meaning::Builtin(Builtin::CasePair)),
    ("fst", Meaning::Copied("fst p = case p of <1> a b -> a")),
    ("snd", Meaning::Copied("snd p = case p of <1> a b -> b")),
    ("Nil", pack(1, 0)),
    ("nil", pack(1, 0)),
    ("Cons", pack(2, 2)),
    ("cons", pack(2, 2)),
    ("caseList", Meaning::Builtin(Builtin::CaseList)),
    ("head", Meaning::Copied("head l = case l of <2> x xs -> x")),
    ("hd", Meaning::Copied("hd l = case l of <2> x xs -> x")),
    ("tail", Meaning::Copied("tail l = case l of <2> x xs -> xs")),
    ("tl", Meaning::Copied("tl l = case l of <2> x xs -> xs")),
    ("args", Meaning::Shared(ARGS)),
];

/// The constructors that a pattern may name, by the types that the warnings take them to belong to.
pub const TYPES: &[(&str, &[&str])] =
    &[("list", &["Nil", "Cons"]), ("bool", &["False", "True"]), ("pair", &["MkPair"])];

/// The tag and the arity of a name for a `Pack`.
pub fn constructor(name: &str) -> Option<(u32, u32)> {
    match lookup(name)? {
        Meaning::Builtin(Builtin::Pack { tag, arity }) => Some((tag, arity)),
        _ => None,
    }
}

pub fn lookup(name: &str) -> Option<Meaning> {
    PRELUDE.iter().find(|(known, _)| *known == name).map(|&(_, meaning)| meaning)
}

/// For people to read. A built-in function is shown by what it does.
pub fn definition(name: &str) -> Option<String> {
    let rest = match lookup(name)? {
        Meaning::Shared(ARGS) => " -- the whole numbers on the command line, as a list",
        Meaning::Shared(text) | Meaning::Copied(text) => return Some(text.into()),
        Meaning::Builtin(Builtin::Pack { tag, arity }) => &format!(" = Pack{{{tag},{arity}}}"),
        Meaning::Builtin(Builtin::If) => " c a b = case c of <1> -> b ; <2> -> a",
        Meaning::Builtin(Builtin::Negate) => " n = 0 - n",
        Meaning::Builtin(Builtin::Abort) => " -- a run-time error",
        Meaning::Builtin(Builtin::Seq) => " a b -- evaluates a, and then is b",
        Meaning::Builtin(Builtin::CasePair) => " p f = case p of <1> a b -> f a b",
        Meaning::Builtin(Builtin::CaseList) => " l empty f = case l of <1> -> empty ; <2> x xs -> f x xs",
    };
    Some(format!("{name}{rest}"))
}

pub fn names<'a>() -> impl Iterator<Item = &'a str> {
    PRELUDE.iter().map(|&(name, _)| name)
}

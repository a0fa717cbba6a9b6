//! The names that a program has without binding them.

use crate::ir::{Const, Primitive, TypeName};

/// The predefined functions, in L-Lang.
pub const PRELUDE: &str = include_str!("prelude.ll");

/// Where a primitive leaves its result.
pub const REG_OUT: &str = "_reg_out";

/// The list of the numbers on the command line.
pub const ARGS: &str = "args";

pub const CONSTANTS: [(&str, Const); 14] = [
    ("_prim_print", Const::Primitive(Primitive::Print)),
    ("_prim_len", Const::Primitive(Primitive::Len)),
    ("_prim_tail", Const::Primitive(Primitive::Tail)),
    ("_prim_type", Const::Primitive(Primitive::Type)),
    ("_prim_floor", Const::Primitive(Primitive::Floor)),
    ("_prim_sqrt", Const::Primitive(Primitive::Sqrt)),
    ("Num", Const::Type(TypeName::Num)),
    ("List", Const::Type(TypeName::List)),
    ("Closure", Const::Type(TypeName::Closure)),
    ("Product", Const::Type(TypeName::Product)),
    ("Primitive", Const::Type(TypeName::Primitive)),
    ("Type", Const::Type(TypeName::Type)),
    ("inf", Const::Num(f64::INFINITY)),
    ("nan", Const::Num(f64::NAN)),
];

/// Whether a prelude function is only the prelude's own helper.
pub fn is_hidden(name: &str) -> bool {
    name.starts_with('_')
}

/// Each prelude function's name and text.
pub fn functions() -> &'static [(&'static str, &'static str)] {
    static FUNCTIONS: std::sync::LazyLock<Vec<(&str, &str)>> = std::sync::LazyLock::new(|| {
        let starts: Vec<usize> = PRELUDE.match_indices("\nfun ").map(|(at, _)| at + 1).collect();
        let ends = starts.iter().skip(1).copied().chain([PRELUDE.len()]);
        let texts = starts.iter().zip(ends).map(|(&start, end)| &PRELUDE[start..end]);
        texts.map(|text| (text.split(' ').nth(1).unwrap_or_default(), text)).collect()
    });
    &FUNCTIONS
}

/// Every name that a program can see.
pub fn names() -> impl Iterator<Item = &'static str> {
    let functions = functions().iter().map(|&(name, _)| name).filter(|name| !is_hidden(name));
    functions.chain(CONSTANTS.iter().map(|&(name, _)| name)).chain([ARGS, REG_OUT])
}

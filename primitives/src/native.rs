//! The library's functions that are written in Rust. A new one is a row here and an arm of `Runtime::native`.

use crate::Effect;
use serde::{Deserialize, Serialize};

macro_rules! natives {
    ($($variant:ident $name:literal ($first:tt $(, $rest:ident)*) $effect:ident $doc:literal)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum Native {
            $(#[doc = $doc] $variant,)+
        }

        impl Native {
            pub const ALL: &[Native] = &[$(Native::$variant),+];

            /// One that starts with `_` serves the prelude only.
            pub fn name(self) -> &'static str {
                match self { $(Native::$variant => $name,)+ }
            }

            /// The name by which the prelude reaches the Rust function.
            pub fn symbol(self) -> &'static str {
                match self { $(Native::$variant => concat!("_native_", $name),)+ }
            }

            pub fn arity(self) -> u32 {
                match self { $(Native::$variant => [stringify!($first) $(, stringify!($rest))*].len() as u32,)+ }
            }

            #[inline]
            pub fn effect(self) -> Effect {
                match self { $(Native::$variant => Effect::$effect,)+ }
            }
        }

        /// The L-Lang text that makes each [`Native`] a function of the prelude.
        #[macro_export]
        macro_rules! wrappers {
            () => {
                concat!($(
                    "\n// ", $doc, "\nfun ", $name, " (", stringify!($first), $(", ", stringify!($rest),)*
                    ") { _native_", $name, " (", stringify!($first), $(", ", stringify!($rest),)* ") }\n",
                )+)
            };
        }
    };
}

natives! {
    Repeat   "repeat"     (x, n)           Keeps   "A list that holds `x`, `n` times."
    Slice    "slice"      (l, from, below) Changes "The part of a list or a string from one index up to another."
    Find     "find"       (x, l)           Reads   "The first index of an element in a list, or of a string in a string, or -1."
    Sort     "sort"       (l)              Keeps   "The elements in rising order; equal ones keep theirs."
    SortBy   "_sort"      (ranks, l)       Keeps   "The elements in the rising order of their ranks."
    IsString "_is_string" (x)              Reads   "Whether `x` is a string."
    Mirror   "_mirror"    (s)              Reads   "A string backwards."

    Show     "show"       (x)              Reads   "The text that `print` writes for `x`."
    Fixed    "fixed"      (x, digits)      Reads   "A number as text, with so many digits after the point."
    Number   "number"     (s)              Reads   "The number that a string spells; fails if it spells none."
    IsNumber "is_number"  (s)              Reads   "Whether `number` would take this string."
    Split    "split"      (separator, s)   Reads   "The parts of a string between its separators."
    Join     "join"       (separator, l)   Reads   "A list of strings as one, with the separator between them."
    Replace  "replace"    (old, new, s)    Reads   "The string with every `old` replaced by `new`."
    Words    "words"      (s)              Reads   "The parts of a string between its spaces; none is empty."
    Lines    "lines"      (s)              Reads   "The lines of a string, without their ends."
    Trim     "trim"       (s)              Reads   "The string without the spaces at its ends."
    Lower    "lower"      (s)              Reads   "The string in small letters."
    Upper    "upper"      (s)              Reads   "The string in capital letters."
    Ord      "ord"        (s)              Reads   "The Unicode number of a string of one character."
    Chr      "chr"        (n)              Reads   "The character with this Unicode number."

    Dict     "dict"       (pairs)          Keeps   "A dictionary from a list of pairs of a key and a value."
    Has      "has"        (d, k)           Reads   "Whether the dictionary has this key."
    Get      "get"        (d, k, default)  Keeps   "`d.k`, or `default` if there is no such key."
    Remove   "remove"     (d, k)           Changes "The dictionary without this key."
    Keys     "keys"       (d)              Keeps   "A dictionary's keys, oldest first."
    Values   "values"     (d)              Keeps   "A dictionary's values, in the order of their keys."
    Pairs    "pairs"      (d)              Keeps   "A dictionary as a list of pairs of a key and a value."

    Ceil     "ceil"       (x)              Reads   "The least whole number that is not below `x`."
    Round    "round"      (x)              Reads   "The nearest whole number; a half goes away from 0."
    Pow      "pow"        (x, y)           Reads   "`x` to the power of `y`."
    Exp      "exp"        (x)              Reads   "e to the power of `x`."
    Log      "log"        (x)              Reads   "The natural logarithm."
    Sin      "sin"        (x)              Reads   "The sine of an angle in radians."
    Cos      "cos"        (x)              Reads   "The cosine of an angle in radians."
    Atan2    "atan2"      (y, x)           Reads   "The angle of the point `(x, y)`, from -pi to pi."

    Write    "write"      (x)              Acts    "Writes `x` as `print` does, but with no line end."
    Fail     "fail"       (message)        Acts    "Ends the program with this error."
    Read     "read"       (_)              Acts    "`read ()` is the rest of standard input."
    ReadLine "read_line"  (_)              Acts    "`read_line ()` is the next line of standard input with its end, or an empty string after the last."
    ReadFile "read_file"  (path)           Acts    "The text of a file."

    Host     "_host"      (number, x)      Acts    "What the embedder's function with this number gives for `x`."

    CheckRange "_check_range" (from, below) Reads "Fails if counting from one number would never reach the other."
    Precedes "_precedes"  (a, b)           Reads   "`a < b`, as sorting sees it."

    BitAnd     "bit_and"     (a, b)        Reads   "The bits that two whole numbers both have."
    BitOr      "bit_or"      (a, b)        Reads   "The bits that either of two whole numbers has."
    BitXor     "bit_xor"     (a, b)        Reads   "The bits that just one of two whole numbers has."
    ShiftLeft  "shift_left"  (a, b)        Reads   "The whole number `a`, doubled `b` times."
    ShiftRight "shift_right" (a, b)        Reads   "The whole number `a`, halved `b` times and rounded down."
    BitCount   "bit_count"   (a)           Reads   "How many bits of a whole number are 1."
    MulMod     "mul_mod"     (a, b, m)     Reads   "`a * b % m` for whole numbers, with no rounding."
    Tan        "tan"         (x)           Reads   "The tangent of an angle in radians."
    Asin       "asin"        (x)           Reads   "The angle whose sine is `x`."
    Acos       "acos"        (x)           Reads   "The angle whose cosine is `x`."
    Atan       "atan"        (x)           Reads   "The angle whose tangent is `x`."
    Log2       "log2"        (x)           Reads   "The logarithm to the base 2."
    Log10      "log10"       (x)           Reads   "The logarithm to the base 10."

    StartsWith "starts_with" (prefix, s)   Reads   "Whether the string `s` starts with the other."
    EndsWith   "ends_with"   (suffix, s)   Reads   "Whether the string `s` ends with the other."
    PadLeft    "pad_left"    (n, s)        Reads   "The string with spaces before it, up to `n` characters."
    PadRight   "pad_right"   (n, s)        Reads   "The string with spaces after it, up to `n` characters."

    Eprint      "eprint"       (x)             Acts "Writes `x` on a line of standard error."
    Debug       "_debug"       (place, x)      Acts "Writes both on a line of standard error."
    AssertEqual "assert_equal" (got, expected) Acts "Fails unless the two are equal, and says where they first differ."
    Exit        "exit"         (status)        Acts "Ends the program with this status, from 0 to 255."
    WriteFile   "write_file"   (path, text)    Acts "Replaces a file's text, whole or not at all."
    AppendFile  "append_file"  (path, text)    Acts "Adds text at the end of a file."
    Exists      "exists"       (path)          Acts "Whether there is a file or a folder at this path."
    Files       "files"        (folder)        Acts "The names in a folder, sorted."
    Env         "_env"         (name)          Acts "A list that holds the variable's value, if it has one."
    Encoding    "encoding"     (label)         Acts "From now on, input with no byte-order mark is in this encoding."
    Clock       "clock"        (_)             Acts "`clock ()` is the seconds since the program started."
    Random      "random"       (_)             Acts "`random ()` is a number from 0 up to but not including 1."
    RandomSeed  "random_seed"  (n)             Acts "Starts the sequence of random numbers that belongs to `n`."

    Try "try" (f, x) Acts    "`Ok (f x)`, or `Error sentence` if that call ends in a run-time error."
    Ok  "_ok" (x)    Changes "`Ok x`, or `Ok (())` for nothing."
}

impl Native {
    pub fn with_symbol(symbol: &str) -> Option<Native> {
        Native::ALL.iter().copied().find(|native| native.symbol() == symbol)
    }
}

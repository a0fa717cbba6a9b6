//! The one table of G-code instructions. The encoding, the verifier's stack effects, the disassembler and the
//! reference in the manual all come from it. Changing a row, or the rows' order, makes a new `.llbc` version.

use crate::ir_text::Word;
use llc_frontend::ir::{Arith, Compare, Const, Lang, Mismatch, Native, Primitive, Read, TypeName};
use serde::{Deserialize, Serialize};

/// The most arguments that `apply` and `unwind` take.
pub const MAX_APPLY: u32 = 8;

macro_rules! instructions {
    (@lang Both) => { None };
    (@lang $lang:ident) => { Some(Lang::$lang) };
    ($($variant:ident $(($($operand:ident: $type:ty),+))? $name:literal $lang:ident
        [$pops:expr => $pushes:expr] $doc:literal)+) => {
        /// Slots count from the frame's first argument. Jumps go forward only: a loop is a tail call.
        #[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
        pub enum Instr {
            $(#[doc = $doc] $variant $(($($type),+))?,)+
        }

        #[allow(unused_variables, reason = "each method needs only some operands")]
        impl Instr {
            /// How many values it pops, and how many it pushes.
            #[inline]
            pub fn effect(self) -> (u32, u32) {
                match self { $(Instr::$variant $(($($operand),+))? => ($pops, $pushes),)+ }
            }

            /// The language that may use it, unless both may.
            #[inline]
            pub fn lang(self) -> Option<Lang> {
                match self { $(Instr::$variant $(($($operand),+))? => instructions!(@lang $lang),)+ }
            }

            /// The name, then the operands.
            pub fn words(self) -> Vec<String> {
                match self {
                    $(Instr::$variant $(($($operand),+))? => vec![$name.into() $($(, $operand.word())+)?],)+
                }
            }

            /// The instruction set as a Markdown table.
            pub fn reference() -> String {
                let mut table = "| instruction | language | pops | pushes | meaning |\n|---|---|---|---|---|\n".to_owned();
                $(table += &format!(
                    "| `{}` | {} | {} | {} | {} |\n",
                    concat!($name $($(, " ", stringify!($operand))+)?),
                    stringify!($lang).replace("Both", "both").replace('L', "L-Lang"),
                    stringify!($pops).replace("read.operands()", "1 or 2").replace("f.arity()", "its arity").replace(".saturating_add(", " + ").replace(')', ""),
                    stringify!($pushes),
                    $doc,
                );)+
                table
            }
        }
    };
}

instructions! {
    PushConst(value: Const)   "pushconst"  Both [0 => 1] "a constant"
    Push(slot: u32)           "push"       Both [0 => 1] "a copy of a slot"
    PushGlobal(global: u32)   "pushglobal" Both [0 => 1] "a global variable or a CAF"
    Pop(n: u32)               "pop"        Both [n => 0] "drops values"
    Slide(n: u32)             "slide"      Both [n.saturating_add(1) => 1] "drops the values under the top one"
    Store(slot: u32)          "store"      Both [1 => 0] "overwrites a slot"
    SetGlobal(global: u32)    "setglobal"  L    [1 => 0] "binds a global; in the top-level code only"

    Jump(to: u32)             "jump"       Both [0 => 0] "goes on there"
    JumpUnless(to: u32)       "jumpunless" Both [1 => 0] "goes on there if the condition is false"
    CaseJump(table: u32)      "casejump"   Both [1 => 1] "goes to the alternative for the data's tag, or to the default"
    Call(f: u32, n: u32)      "call"       Both [n => 1] "calls a supercombinator with all of its arguments"
    TailCall(f: u32, n: u32)  "tailcall"   Both [n => 0] "the same, in place of this frame"
    Apply(n: u32)             "apply"      Both [n.saturating_add(1) => 1] "applies a value to arguments; in L-Lang, several are one product"
    Unwind(n: u32)            "unwind"     Both [n.saturating_add(1) => 0] "the same, in place of this frame"
    Return                    "return"     Both [1 => 0] "gives the result to the frame on top of the dump"
    Abort                     "abort"      Core [0 => 1] "fails"

    MkClosure(f: u32, n: u32) "mkclosure"  Both [n => 1] "a supercombinator applied to its captures, or to too few arguments"
    MkAp(f: u32, n: u32)      "mkap"       Core [n => 1] "an application node: a call that waits until it is needed"
    Eval                      "eval"       Core [1 => 1] "reduces an application, which is a black hole meanwhile, and updates it with the result"
    Alloc(f: u32)             "alloc"      Core [0 => 1] "a hole for `letrec`; `f` evaluates whatever it comes to stand for"
    Update(slot: u32)         "update"     Core [1 => 0] "fills the hole in a slot"
    Pack(tag: u32, n: u32)    "pack"       Both [n => 1] "data; in L-Lang, tag 0 makes a product"
    Split(n: u32)             "split"      Both [1 => n] "the fields of data, or of a product"

    IntArith(op: Arith)       "intarith"   Core [2 => 1] "checked arithmetic on evaluated integers"
    IntCompare(op: Compare)   "intcompare" Core [2 => 1] "`False` or `True`"
    Attempt(op: Arith)        "attempt"    Core [2 => 1] "arithmetic that gives *unbound* where it would evaluate or fail"

    Arith(op: Arith)          "arith"      L    [2 => 1] "arithmetic on doubles"
    Negate                    "negate"     L    [1 => 1] "`-x`"
    Compare(op: Compare)      "compare"    L    [2 => 1] "1 or 0"
    MkList(n: u32)            "mklist"     L    [n => 1] "a list"
    Join                      "join"       L    [2 => 1] "`a @ b`"
    Append                    "append"     L    [2 => 1] "`l @ [x]`"
    Prepend                   "prepend"    L    [2 => 1] "`[x] @ l`"
    Index                     "index"      L    [2 => 1] "`l.i`, or with a field as the index `v.name`"
    Replace(n: u32)           "replace"    L    [n.saturating_add(2) => 1] "a list or product with the element at a path of `n` indexes replaced"
    Ascribe                   "ascribe"    L    [2 => 1] "`v : T`"
    Primitive(p: Primitive)   "primitive"  L    [1 => 1] "a primitive's result, or nothing"
    HasResult                 "hasresult"  L    [1 => 1] "whether this is a primitive with a result"
    ResultOf                  "resultof"   L    [2 => 1] "the result of a primitive that is on the stack"

    Need                      "need"       L    [1 => 1] "fails on nothing"
    Bound(name: u32)          "bound"      L    [1 => 1] "fails on *unbound*"
    IsBound                   "isbound"    Both [1 => 1] "false for *unbound*, else true"
    NewCell                   "newcell"    L    [1 => 1] "a cell, for a binding that closures wait for"
    GetCell                   "getcell"    L    [1 => 1] "what a cell holds"
    SetCell                   "setcell"    L    [2 => 1] "changes a cell; gives nothing"
    Try(read: Read)           "try"        L    [read.operands() => 1] "`index`, `len`, or arithmetic on numbers with no `: T`; gives *unbound* where it would fail"
    Room                      "room"       L    [1 => 1] "an empty list with room for that many elements"
    Native(f: Native)         "native"     L    [f.arity() => 1] "calls a function of the library that is written in Rust"
    Member                    "member"     L    [3 => 1] "from `v`, a variable and a field of one name, the index for `v.name`"
    Size(kind: TypeName)      "size"       L    [1 => 1] "the length of a value of this kind, `List` or `Str`, and otherwise -1"
    Unmatched(what: Mismatch, n: u32) "unmatched" Both [n => 0] "fails, because the values match no pattern"
}

impl Instr {
    /// Whether control never goes on to the next instruction.
    pub fn ends_path(self) -> bool {
        matches!(
            self,
            Instr::Jump(_)
                | Instr::CaseJump(_)
                | Instr::TailCall(..)
                | Instr::Unwind(_)
                | Instr::Return
                | Instr::Unmatched(..)
        )
    }

    /// The function that it names.
    pub fn function(self) -> Option<u32> {
        match self {
            Instr::Call(f, _)
            | Instr::TailCall(f, _)
            | Instr::MkClosure(f, _)
            | Instr::MkAp(f, _)
            | Instr::Alloc(f) => Some(f),
            _ => None,
        }
    }
}

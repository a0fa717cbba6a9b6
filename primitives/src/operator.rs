//! The built-in binary operators. None has an effect, and each fails on an operand of the wrong kind.

use serde::{Deserialize, Serialize};

macro_rules! operators {
    (
        $($group:ident { $($member:ident $symbol:literal $core:tt $priority:literal)+ })+ ;
        $($single:ident $single_symbol:literal $single_core:tt $single_priority:literal)+
    ) => {
        $(
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
            pub enum $group { $($member,)+ }

            impl $group {
                pub const ALL: &[$group] = &[$($group::$member),+];

                /// As L-Lang, listings and errors write it.
                pub const fn symbol(self) -> &'static str {
                    match self { $($group::$member => $symbol,)+ }
                }
            }
        )+

        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Operator {
            $($group($group),)+
            $($single,)+
            /// `a @ show b`, which L-Lang's lexer puts between the parts of a string that has an interpolation.
            Splice,
            /// By an L-Lang program.
            Declared(Fixity),
        }

        impl Operator {
            pub const BUILT_IN: &[Operator] = &[$($(Operator::$group($group::$member),)+)+ $(Operator::$single,)+];

            /// In L-Lang. That of a declared operator is in the source.
            pub const fn spelling(self) -> Option<&'static str> {
                match self {
                    $(Operator::$group(member) => Some(member.symbol()),)+
                    $(Operator::$single => Some($single_symbol),)+
                    Operator::Splice => Some("\\"),
                    Operator::Declared(_) => None,
                }
            }

            /// The usual one comes first. There are none if Core lacks the operator.
            pub fn core_spellings(self) -> &'static [&'static str] {
                match self {
                    $($(Operator::$group($group::$member) => &$core,)+)+
                    $(Operator::$single => &$single_core,)+
                    Operator::Splice | Operator::Declared(_) => &[],
                }
            }

            #[inline(always)]
            pub const fn fixity(self) -> Fixity {
                let priority = match self {
                    $($(Operator::$group($group::$member) => $priority,)+)+
                    $(Operator::$single => $single_priority,)+
                    Operator::Splice => 1,
                    Operator::Declared(fixity) => return fixity,
                };
                Fixity { priority, grouping: Grouping::Left }
            }
        }
    };
}

operators! {
    //      L-Lang  Core                priority
    Arith {
        Add "+"     ["+"]               1
        Sub "-"     ["-"]               1
        Mul "*"     ["*"]               2
        Div "/"     ["/"]               2
        Rem "%"     ["%"]               2
    }
    Compare {
        Eq  "=="    ["=="]              0
        Ne  "!="    ["~=", "/=", "!="]  0
        Lt  "<"     ["<"]               0
        Le  "<="    ["<="]              0
        Gt  ">"     [">"]               0
        Ge  ">="    [">="]              0
    };
    Join    "@"     []                  1
    Ascribe ":"     []                  10
    And     "&&"    ["&", "&&"]         -1
    Or      "||"    ["|", "||"]         -2
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fixity {
    pub priority: i8,
    pub grouping: Grouping,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grouping {
    Left,
    Right,
}

impl Grouping {
    pub fn keyword(self) -> &'static str {
        match self {
            Grouping::Left => "infixl",
            Grouping::Right => "infixr",
        }
    }
}

/// The L-Lang operators that start with one byte: the one that is just that, and a longer one with its second byte.
type Starting = (Option<Operator>, Option<(u8, Operator)>);

const BY_FIRST_BYTE: [Starting; 128] = {
    let (mut table, mut rest) = ([(None, None); 128], Operator::BUILT_IN);
    while let [operator, others @ ..] = rest {
        let is_taken = match *operator.spelling().unwrap().as_bytes() {
            [first] => table[first as usize].0.replace(*operator).is_some(),
            [first, second] => table[first as usize].1.replace((second, *operator)).is_some(),
            _ => panic!("a spelling has one byte or two"),
        };
        assert!(!is_taken, "two spellings of one length start with the same byte");
        rest = others;
    }
    table
};

impl Operator {
    pub const MINUS: Operator = Operator::Arith(Arith::Sub);

    #[inline(always)]
    pub fn priority(self) -> i32 {
        self.fixity().priority.into()
    }

    /// The longest built-in operator of L-Lang at the start of a text that has these two bytes, and its length.
    #[inline(always)]
    pub fn starting(first: u8, second: u8) -> Option<(Operator, usize)> {
        match *BY_FIRST_BYTE.get(usize::from(first))? {
            (_, Some((wanted, long))) if wanted == second => Some((long, 2)),
            (short, _) => Some((short?, 1)),
        }
    }

    /// The longest operator of Core at the start of `text`, and its length.
    pub fn starting_in_core(text: &str) -> Option<(Operator, usize)> {
        let matches = Operator::BUILT_IN.iter().flat_map(|&operator| {
            let spellings = operator.core_spellings().iter().filter(|spelling| text.starts_with(**spelling));
            spellings.map(move |spelling| (operator, spelling.len()))
        });
        matches.max_by_key(|&(_, length)| length)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_is_read_as_its_operator() {
        for &operator in Operator::BUILT_IN {
            let spelling = operator.spelling().unwrap();
            let text = format!("{spelling} ").into_bytes();
            assert_eq!(Operator::starting(text[0], text[1]), Some((operator, spelling.len())));
            for spelling in operator.core_spellings() {
                assert_eq!(Operator::starting_in_core(spelling), Some((operator, spelling.len())));
            }
        }
        assert_eq!((Operator::starting(b'&', b' '), Operator::starting_in_core("@")), (None, None));
    }
}

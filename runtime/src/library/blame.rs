//! Errors in the prelude's code, said in terms of the function that the program called.

use crate::{Fault, Kind};

/// Each function that walks a list, and which argument that is if it has several.
const WALKERS: [(&str, Option<usize>); 9] = [
    ("reverse", None),
    ("sum", None),
    ("map", Some(1)),
    ("filter", Some(1)),
    ("each", Some(1)),
    ("any", Some(1)),
    ("all", Some(1)),
    ("sort_by", Some(1)),
    ("fold", Some(2)),
];

impl Fault {
    /// The fault, given that the code of this function of the prelude raised it.
    pub fn within(self, name: &str) -> Fault {
        let argument =
            |function, position, wanted, found| Fault::Argument { function, position, wanted, found };
        match (WALKERS.into_iter().find(|(known, _)| *known == name), name, &self) {
            (Some((function, position)), _, &Fault::Operand { operation: "len", found, .. }) => {
                argument(function, position, "a list", found)
            }
            (Some((function, position)), _, Fault::MissingKey(_)) => {
                argument(function, position, "a list", Kind::Dict)
            }
            (Some((function, _)), _, Fault::Condition(found)) => Fault::Refused {
                function,
                wanted: "a number from its function",
                found: found.to_string().into(),
            },
            (Some((function, _)), _, &Fault::NotAFunction(found)) => {
                argument(function, Some(0), "a function", found)
            }
            (Some((function, _)), _, Fault::Nothing) => Fault::CallbackNothing(function),
            (_, "zip", &Fault::Operand { operation: "len", found, .. }) => {
                argument("zip", None, "two lists", found)
            }
            (_, "zip", Fault::MissingKey(_)) => argument("zip", None, "two lists", Kind::Dict),
            (_, "sum", &Fault::Operands { right, .. }) => argument("sum", None, "a list of numbers", right),
            (_, "abs", &Fault::Unordered { left, .. }) => argument("abs", None, "a number", left),
            (_, "range", &Fault::Unordered { left, right, .. }) => {
                Fault::Operands { operator: "range", left, right }
            }
            (_, "range", &Fault::Operands { left, .. }) => argument("range", Some(0), "a number", left),
            (_, "min" | "max", &Fault::Unordered { left, right, .. }) => Fault::Unordered {
                operator: if name == "min" { "min" } else { "max" },
                left: right,
                right: left,
            },
            _ => self,
        }
    }
}

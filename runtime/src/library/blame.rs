//! Errors in the prelude's code, said in terms of the function that the program called.

use crate::{Fault, Kind};
use llc_primitives::{Contract, Want};

impl Fault {
    /// The fault, given that the code of a function with this contract raised it.
    pub fn within(self, contract: Option<Contract>) -> Fault {
        contract.and_then(|contract| self.breach_of(&contract)).unwrap_or(self)
    }

    fn breach_of(&self, Contract { function, wants }: &Contract) -> Option<Fault> {
        let argument = |at: usize, wanted, found| {
            Some(Fault::Argument { function, position: (wants.len() > 1).then_some(at), wanted, found })
        };
        let is_list = |want: &Want| matches!(want, Want::List | Want::Numbers);
        let not_a_list = |found| match wants[..] {
            [Want::List, Want::List] => {
                Some(Fault::Argument { function, position: None, wanted: "two lists", found })
            }
            _ => argument(wants.iter().position(is_list)?, "a list", found),
        };
        let callback = wants.iter().position(|&want| want == Want::Function);
        match (self, &wants[..]) {
            (&Fault::Operand { operation: "len", found, .. }, _) => not_a_list(found),
            (Fault::MissingKey(_), _) => not_a_list(Kind::Dict),
            (&Fault::NotAFunction(found), _) => argument(callback?, "a function", found),
            (Fault::Nothing, _) => callback.map(|_| Fault::CallbackNothing(function)),
            (&Fault::Condition(found), [Want::Number]) => argument(0, "a number", found),
            (Fault::Condition(found), _) => callback.map(|_| Fault::Refused {
                function,
                wanted: "a number from its function",
                found: found.to_string().into(),
            }),
            (Fault::Join(_, found), _) => callback.map(|_| Fault::Refused {
                function,
                wanted: "a list from its function",
                found: found.to_string().into(),
            }),
            // It compares each result of its function with an earlier one.
            (&Fault::Unordered { operator: "<=" | ">=", left, right }, _) => {
                callback.map(|_| Fault::Unordered { operator: function, left: right, right: left })
            }
            // It has passed its first argument on to a function in Rust.
            (&Fault::Argument { wanted, found, .. }, [Want::Any, ..]) => argument(0, wanted, found),
            (&Fault::Operands { left: Kind::Number, right, .. }, [Want::Number, Want::Number]) => {
                argument(1, "a number", right)
            }
            (&Fault::Operands { right, .. }, [Want::Numbers]) => argument(0, "a list of numbers", right),
            (&Fault::Unordered { left, .. }, [Want::Number])
            | (&Fault::Operands { left, .. }, [Want::Number, ..]) => argument(0, "a number", left),
            (&Fault::Unordered { left, right, .. }, [Want::Number, Want::Number]) => {
                Some(Fault::Operands { operator: function, left, right })
            }
            (&Fault::Unordered { left, right, .. }, [Want::Ordered, Want::Ordered]) => {
                Some(Fault::Unordered { operator: function, left: right, right: left })
            }
            _ => None,
        }
    }
}

//! What a function of the prelude asks of its arguments, so that a fault inside it can be laid to the caller.

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Contract {
    pub function: &'static str,
    /// One for each parameter.
    pub wants: Vec<Want>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Want {
    Any,
    Number,
    /// One of two values, of which the function compares the second with the first.
    Ordered,
    /// The function takes its length first.
    List,
    /// A list of numbers.
    Numbers,
    Function,
}

impl Contract {
    /// From a list such as `function, any, list`. `None` if a word is unknown.
    pub fn parse(function: &'static str, wants: &str) -> Option<Contract> {
        let want = |word| match word {
            "any" => Some(Want::Any),
            "number" => Some(Want::Number),
            "ordered" => Some(Want::Ordered),
            "list" => Some(Want::List),
            "numbers" => Some(Want::Numbers),
            "function" => Some(Want::Function),
            _ => None,
        };
        Some(Contract { function, wants: wants.split(", ").map(want).collect::<Option<_>>()? })
    }
}

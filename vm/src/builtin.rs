//! Small functions in G-code that every machine has. They have the lowest function numbers.

use llc_bytecode::{Function, Instr, MAX_APPLY, Native, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    /// `(x)`: evaluates it, for the printer.
    Force,
    /// `(site, f, x1, .., xn)`: applies `f` to the `first` few, and the result to the rest. With `first` equal
    /// to `n` it is how native code calls an unknown closure. `site` is the place of the application, since
    /// the frame that had it may be gone.
    Apply { first: u32, n: u32 },
    /// `(x)`: gives it.
    Identity,
    /// `(f, x)`: L-Lang's `try`. A fault under its frame becomes its result, so it is never inlined.
    Try,
}

impl Builtin {
    /// In the order of their function numbers.
    pub(crate) fn all() -> impl Iterator<Item = Builtin> {
        let applies = (1..=MAX_APPLY).flat_map(|n| (1..=n).map(move |first| Builtin::Apply { first, n }));
        [Builtin::Force].into_iter().chain(applies).chain([Builtin::Identity, Builtin::Try])
    }

    pub fn function(self) -> u32 {
        match self {
            Builtin::Force => 0,
            Builtin::Apply { first, n } => n * (n - 1) / 2 + first,
            Builtin::Identity => MAX_APPLY * (MAX_APPLY + 1) / 2 + 1,
            Builtin::Try => Builtin::Identity.function() + 1,
        }
    }

    /// Whether this function number is a builtin's, other than `Try`, which is counted and profiled like any function.
    pub fn numbers(function: u32) -> bool {
        function < Builtin::Try.function()
    }

    pub(crate) fn arity(self) -> u32 {
        match self {
            Builtin::Force | Builtin::Identity => 1,
            Builtin::Try => 2,
            Builtin::Apply { n, .. } => 2 + n,
        }
    }

    pub(crate) fn gcode(self) -> Function {
        let (name, code) = match self {
            Builtin::Force => ("(print)", vec![Instr::Eval, Instr::Return]),
            Builtin::Identity => ("(identity)", vec![Instr::Return]),
            Builtin::Try => ("try", vec![Instr::Apply(1), Instr::Native(Native::Ok), Instr::Return]),
            Builtin::Apply { first, n } => {
                let mut code: Vec<Instr> = (1..2 + first).map(Instr::Push).collect();
                if first < n {
                    code.push(Instr::Apply(first));
                    code.extend((2 + first..2 + n).map(Instr::Push));
                }
                code.push(Instr::Unwind(if first < n { n - first } else { n }));
                ("(apply)", code)
            }
        };
        let (span, arity, sites) = (Span::NONE, self.arity(), vec![Span::NONE.into(); code.len()]);
        Function { name: name.into(), span, arity, pattern: Vec::new(), code, sites, cases: Vec::new() }
    }
}

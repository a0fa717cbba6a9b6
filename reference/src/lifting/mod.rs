//! The lambda lifters of chapter 6 of *Implementing Functional Languages: a tutorial*: Core to Core with no lambdas.
//!
//! A variable is a number that its definition binds once, so the book's `rename` has nothing to do until the program is
//! printed. This shares nothing with the compiler's lambda lifter, so that each can check the other.

mod abstraction;
mod collect;
mod dependency;
mod float;
mod free;
mod levels;
mod names;
mod print;
mod tree;

use levels::Levels;
use llc_frontend::core::checked::Program;
use llc_frontend::{Code, Diagnostic, MAX_NESTING};
use print::Notes;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Lifter {
    /// Abstracts each lambda's free variables.
    #[default]
    Simple,
    /// Gives local functions extra parameters, and passes those at each mention.
    Johnsson,
    /// First floats out of each lambda what does not depend on its parameter.
    Full,
}

/// A program on its way through the passes.
struct Lifting<'s> {
    program: Program,
    /// The text that has the names of its variables.
    source: &'s str,
    /// By definition, from `addLevels` until `float`.
    levels: Vec<Levels>,
}

/// Why a pass gives up on a definition.
enum Excess {
    Nesting,
    Captures,
}

struct Pass {
    /// The book's.
    name: &'static str,
    description: &'static str,
    /// On the definition with this index.
    run: fn(&mut Lifting, usize) -> Result<(), Excess>,
    notes: Notes,
}

const DEPENDENCY: Pass = Pass {
    name: "dependency",
    description: "each letrec is split into its strongly connected parts",
    run: |it, index| dependency::split_letrecs(&mut it.program.definitions[index]),
    notes: Notes::None,
};
const SEPARATE_LAMS: Pass = Pass {
    name: "separateLams",
    description: "each lambda has one parameter",
    run: |it, index| levels::separate_lambdas(&mut it.program.definitions[index]),
    notes: Notes::None,
};
const ADD_LEVELS: Pass = Pass {
    name: "addLevels",
    description: "a lambda's level is its depth, and a local definition's is the highest that it mentions",
    run: |it, index| {
        it.levels[index] = levels::add_levels(&mut it.program.definitions[index]);
        Ok(())
    },
    notes: Notes::Levels,
};
const IDENTIFY_MFES: Pass = Pass {
    name: "identifyMFEs",
    description: "each maximal free expression has a name",
    run: |it, index| float::identify_mfes(&mut it.program.definitions[index], &mut it.levels[index]),
    notes: Notes::Levels,
};
const FLOAT: Pass = Pass {
    name: "float",
    description: "each local definition is outside the lambdas that it does not depend on",
    run: |it, index| {
        float::float(it, index);
        Ok(())
    },
    notes: Notes::None,
};
const FREE_VARS: Pass = Pass {
    name: "freeVars",
    description: "each lambda has its free variables",
    run: |it, index| free::free_variables(&mut it.program.definitions[index]),
    notes: Notes::Free,
};
const ABSTRACT: Pass = Pass {
    name: "abstract",
    description: "each lambda takes its free variables, and is applied to them",
    run: |it, index| abstraction::simple(&mut it.program.definitions[index]),
    notes: Notes::None,
};
const ABSTRACT_J: Pass = Pass {
    name: "abstractJ",
    description: "each local function takes its free variables, and each mention passes them",
    run: |it, index| abstraction::johnsson(&mut it.program.definitions[index]),
    notes: Notes::None,
};
const COLLECT_SCS: Pass = Pass {
    name: "collectSCs",
    description: "each lambda is a supercombinator",
    run: collect::collect_supercombinators,
    notes: Notes::None,
};

impl Lifter {
    pub const ALL: [Lifter; 3] = [Lifter::Simple, Lifter::Johnsson, Lifter::Full];

    pub fn name(self) -> &'static str {
        ["simple", "johnsson", "full"][self as usize]
    }

    /// The program's definitions keep their numbers, and the new ones follow. `source` is what it was checked from.
    pub fn lift(self, program: Program, source: &str) -> Result<Program, Diagnostic> {
        self.run(program, source, |_, _| Ok(()))
    }

    /// The lifted program as one file of Core. With `each_pass`, the program after each pass, under a comment.
    pub fn text(self, program: Program, source: &str, each_pass: bool) -> Result<String, Diagnostic> {
        let mut texts = Vec::new();
        let lifted = self.run(program, source, |Lifting { program, levels, .. }, pass| {
            if each_pass {
                let text = print::program(program, source, pass.notes, levels)?;
                texts.push(format!("-- After {}: {}.\n{text}", pass.name, pass.description));
            }
            Ok(())
        })?;
        if each_pass { Ok(texts.join("\n")) } else { print::readable_program(&lifted, source) }
    }

    fn passes(self) -> &'static [Pass] {
        match self {
            Lifter::Simple => &[FREE_VARS, ABSTRACT, COLLECT_SCS],
            Lifter::Johnsson => &[FREE_VARS, ABSTRACT_J, COLLECT_SCS],
            Lifter::Full => &[
                DEPENDENCY,
                SEPARATE_LAMS,
                ADD_LEVELS,
                IDENTIFY_MFES,
                FLOAT,
                FREE_VARS,
                ABSTRACT,
                COLLECT_SCS,
            ],
        }
    }

    fn run(
        self,
        program: Program,
        source: &str,
        mut after: impl FnMut(&Lifting, &Pass) -> Result<(), Diagnostic>,
    ) -> Result<Program, Diagnostic> {
        let levels = program.definitions.iter().map(|_| Levels::default()).collect();
        let mut lifting = Lifting { program, source, levels };
        for pass in self.passes() {
            // The prelude has no lambdas, and stays as it is so that its names keep their meanings.
            for index in 0..lifting.program.definitions.len() {
                if lifting.program.definitions[index].prelude.is_none() {
                    (pass.run)(&mut lifting, index).map_err(|it| it.at(&lifting.program, index))?;
                }
            }
            after(&lifting, pass)?;
        }
        Ok(lifting.program)
    }
}

impl Excess {
    fn at(self, program: &Program, index: usize) -> Diagnostic {
        let message = match self {
            Excess::Nesting => {
                format!("lifted, this would nest deeper than the limit of {MAX_NESTING} levels")
            }
            Excess::Captures => {
                format!("lifted, this would pass on more than {} variables", free::MAX_CAPTURES)
            }
        };
        Diagnostic::error(Code::Limit, message, program.owner(index).span)
            .with_hint("split up this definition")
    }

    /// For a pass that counts how many levels it has added to an expression, before it adds them.
    fn check_nesting(added: usize) -> Result<usize, Excess> {
        if added > MAX_NESTING { Err(Excess::Nesting) } else { Ok(added) }
    }
}

//! The passes over the IR, in their order.

mod allocate;
mod carry;
mod dead;
mod divide;
mod fold;
mod forward;
mod hoist;
mod number;
mod ranges;
mod representation;
mod safepoints;
mod selects;
mod split;

pub use fold::simplify;

use crate::ir::{Graph, verify};

pub struct Pass {
    pub name: &'static str,
    run: fn(&mut Graph),
}

pub const PASSES: [Pass; 18] = [
    Pass { name: "fold", run: fold::run },
    Pass { name: "number", run: number::run },
    Pass { name: "split", run: split::run },
    Pass { name: "remainders", run: divide::find_remainders },
    Pass { name: "representation", run: representation::run },
    Pass { name: "fold", run: fold::run },
    Pass { name: "forward", run: forward::run },
    Pass { name: "number", run: number::run },
    Pass { name: "hoist", run: hoist::run },
    Pass { name: "ranges", run: ranges::run },
    Pass { name: "fold", run: fold::run },
    Pass { name: "divide", run: divide::run },
    Pass { name: "dead-code", run: dead::run },
    Pass { name: "selects", run: selects::run },
    Pass { name: "allocate", run: allocate::run },
    Pass { name: "revisions", run: forward::finish },
    Pass { name: "dead-code", run: dead::run },
    Pass { name: "safepoints", run: safepoints::run },
];

pub fn optimise(graph: &mut Graph) {
    for pass in &PASSES {
        (pass.run)(graph);
        if cfg!(debug_assertions)
            && let Err(fault) = verify(graph)
        {
            let lines: Vec<String> =
                graph.lines(&|class| class.to_string()).into_iter().map(|line| line.0).collect();
            panic!("after `{}`, {fault}\n{}", pass.name, lines.join("\n"));
        }
    }
}

//! The passes over the IR, in their order.

mod allocate;
mod carry;
mod counted;
mod dead;
mod divide;
mod fold;
mod forward;
mod hoist;
mod layouts;
mod nest;
mod number;
mod ownership;
#[cfg(test)]
mod planted;
mod ranges;
mod representation;
mod safepoints;
mod selects;
mod split;

pub use fold::simplify;

use crate::ir::{Graph, verify};

#[derive(Clone, Copy)]
pub struct Pass {
    pub name: &'static str,
    run: fn(&mut Graph),
}

/// What these find can change how units call each other, so they run on the program's thread.
pub const EARLY_PASSES: [Pass; 9] = [
    Pass { name: "nest", run: nest::run },
    Pass { name: "fold", run: fold::run },
    Pass { name: "number", run: number::run },
    Pass { name: "split", run: split::run },
    Pass { name: "remainders", run: divide::find_remainders },
    Pass { name: "representation", run: representation::run },
    Pass { name: "fold", run: fold::run },
    Pass { name: "forward", run: forward::run },
    Pass { name: "number", run: number::run },
];

pub const LATE_PASSES: [Pass; 13] = [
    Pass { name: "hoist", run: hoist::run },
    Pass { name: "counted-loops", run: counted::run },
    Pass { name: "ranges", run: ranges::run },
    Pass { name: "fold", run: fold::after_ranges },
    Pass { name: "divide", run: divide::run },
    Pass { name: "dead-code", run: dead::run },
    Pass { name: "selects", run: selects::run },
    Pass { name: "allocate", run: allocate::run },
    Pass { name: "revisions", run: forward::finish },
    Pass { name: "dead-code", run: dead::run },
    Pass { name: "ownership", run: ownership::run },
    Pass { name: "layouts", run: layouts::run },
    Pass { name: "safepoints", run: safepoints::run },
];

pub fn optimise(graph: &mut Graph, passes: &[Pass]) {
    for pass in passes {
        graph.claimant = graph.claimant.and(Some(pass.name));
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

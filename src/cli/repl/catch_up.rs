//! How `reduce` gets the definitions that were made on the G-machine.
//!
//! It is far slower, so it repeats as little as it can. It skips what binds nothing or was replaced unread, runs
//! each `fun`, and gets data as a literal. Only a value that cannot be copied is computed again.

use super::probe::Held;
use llc_frontend::llang::predefined::REG_OUT;
use llc_frontend::llang::{Statement, StatementKind};
use llc_runtime::Readings;
use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

/// What has changed the G-machine's globals.
pub enum Change {
    /// With what it has read.
    Ran(Statement, Readings),
    Forgot(BTreeSet<String>),
}

pub enum Step {
    /// A part of the session's source, and what that has read.
    Repeat(Range<usize>, Readings),
    /// A `let` of a literal.
    Bind(String),
    Forget(BTreeSet<String>),
}

/// The changes that an input's statements have made. It is not known which statement has had which of the
/// `readings`, so if there are any, all up to the last change count as one.
pub fn changes(statements: Vec<Statement>, readings: Readings) -> Vec<Change> {
    let (types, statements): (Vec<_>, Vec<_>) = statements.into_iter().partition(is_type);
    let declare = |it| Change::Ran(Statement { kind: StatementKind::Fun, ..it }, Readings::new());
    let types = types.into_iter().map(declare);
    let start = statements.first().map_or(0, |first| first.text.start);
    let changing = statements.into_iter().filter_map(|mut statement| {
        let has_result = |name: &String| name.starts_with("_prim_") && name != "_prim_print";
        let is_fun = statement.kind == StatementKind::Fun;
        if !is_fun && statement.mentions.iter().any(has_result) {
            statement.binds.insert(REG_OUT.into());
        }
        (is_fun || !statement.binds.is_empty()).then_some(statement)
    });
    if readings.is_empty() {
        return types.chain(changing.map(|statement| Change::Ran(statement, Readings::new()))).collect();
    }
    let whole =
        |all: Statement| Statement { text: start..all.text.end, kind: StatementKind::Expression, ..all };
    types.chain(changing.reduce(join).map(|all| Change::Ran(whole(all), readings))).collect()
}

fn is_type(statement: &Statement) -> bool {
    statement.kind == StatementKind::Type
}

fn join(mut first: Statement, next: Statement) -> Statement {
    first.text.end = next.text.end;
    first.binds.extend(next.binds);
    first.mentions.extend(next.mentions);
    first
}

/// The statements that ran before a failure, given the offset of the last binding that was made.
/// The expressions after that become one statement, which fails again at the same point.
pub fn until_failure(
    mut statements: Vec<Statement>,
    progress: Option<usize>,
    interrupted: bool,
) -> Vec<Statement> {
    let finished = statements.partition_point(|statement| Some(statement.text.start) <= progress);
    let (types, rest): (Vec<_>, Vec<_>) = statements.split_off(finished).into_iter().partition(is_type);
    let doubtful = rest.into_iter().take_while(|it| it.kind == StatementKind::Expression && !interrupted);
    statements.extend(doubtful.reduce(join).into_iter().chain(types));
    statements
}

/// `held` tells what a name's value is now. This is a liveness analysis, from the last change to the first.
pub fn plan(changes: &[Change], mut held: impl FnMut(&str) -> Held) -> Vec<Step> {
    let bind = |name: &str, literal: String| Step::Bind(format!("let {name} = {literal};"));
    let mut steps = Vec::new();
    // Any application may have bound it.
    if let Held::Literal(literal) = held(REG_OUT) {
        steps.push(bind(REG_OUT, literal));
    }
    // The names that change later, and those among them that nothing reads before then.
    let (mut rebound, mut dead) = (HashSet::new(), HashSet::new());
    for change in changes.iter().rev() {
        let (Statement { text, kind, binds, mentions }, readings) = match change {
            Change::Ran(statement, readings) => (statement, readings),
            Change::Forgot(names) => {
                rebound.extend(names);
                dead.extend(names);
                steps.push(Step::Forget(names.clone()));
                continue;
            }
        };
        let live = binds.iter().filter(|name| !dead.contains(name));
        let mut copy = |name: &String| match (*kind != StatementKind::Fun && !rebound.contains(name))
            .then(|| held(name))?
        {
            Held::Literal(literal) => Some(Some(bind(name, literal))),
            Held::Unbound => Some(None),
            Held::Opaque => None,
        };
        // An import that gives no name still runs its file.
        if let Some(copies) = live.map(&mut copy).collect::<Option<Vec<_>>>().filter(|_| !binds.is_empty()) {
            steps.extend(copies.into_iter().flatten());
            dead.extend(binds);
        } else {
            steps.push(Step::Repeat(text.clone(), readings.clone()));
            if *kind == StatementKind::Fun && !binds.is_empty() {
                for name in mentions {
                    dead.remove(name);
                }
                dead.extend(binds);
            } else {
                // A function that it calls may read any name that it was waiting for.
                dead.clear();
            }
        }
        rebound.extend(binds);
    }
    steps.reverse();
    steps
}

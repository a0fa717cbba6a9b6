//! Warnings about code that is correct but idle. `llc check` and editors show them, and `llc run` does not.

use crate::index::{DefinitionKind, Index};
use llc_frontend::llang::operators::Operator;
use llc_frontend::llang::syntax::{Arm, Expr, ExprKind, Sign};
use llc_frontend::source::ROOT;
use llc_frontend::text::shorten;
use llc_frontend::{Diagnostic, FileId};
use rustc_hash::FxHashSet;

const MAX_LINTS: usize = 100;

pub(crate) const UNUSED_NAME: &str = "remove it, or start its name with `_`";
pub(crate) const UNUSED_IMPORT: &str = "remove the import";

/// Those of the program's own file, in order. With a syntax error there are none, since a use may be lost.
pub fn lints(index: &Index) -> Vec<Diagnostic> {
    if !index.is_whole {
        return Vec::new();
    }
    let dead_arms = index.dead_arms.iter().filter(|it| index.file_of(it.span) == ROOT).cloned();
    let mut all: Vec<Diagnostic> =
        unused_names(index).chain(unused_imports(index)).chain(dead_arms).collect();
    all.sort_by_key(|lint| lint.span.start);
    all.truncate(MAX_LINTS);
    all
}

/// Another file may read a top-level name, and a caller decides the parameters, so those are left alone.
fn unused_names(index: &Index) -> impl Iterator<Item = Diagnostic> {
    let idle = index.definitions.iter().filter(|it| {
        let is_local = !it.is_top_level && it.kind != DefinitionKind::Parameter;
        is_local && !it.is_used && index.file_of(it.name) == ROOT && !index.text(it.name).starts_with('_')
    });
    idle.take(MAX_LINTS).map(|definition| {
        let name = shorten(index.text(definition.name));
        let (message, hint) = match definition.kind {
            DefinitionKind::Update => (
                format!("this changed copy of `{name}` is never used"),
                "values never change, so other scopes keep the old one; give the new one as a result",
            ),
            _ => (format!("`{name}` is never used"), UNUSED_NAME),
        };
        Diagnostic::warning(message, definition.name).with_hint(hint)
    })
}

fn unused_imports(index: &Index) -> impl Iterator<Item = Diagnostic> {
    let own_uses = index.uses.iter().take_while(|mention| index.file_of(mention.name) == ROOT);
    let meant = own_uses.flat_map(|mention| index.meanings(mention));
    let used: FxHashSet<FileId> = meant.map(|&id| index.file_of(index.definitions[id].name)).collect();
    let is_active = |file: FileId| {
        !index.active_files.is_empty()
            && index.files.run_order(file).0.iter().any(|file| index.active_files.contains(file))
    };
    let idle = (index.files[ROOT].imports.iter()).filter(move |import| {
        import.file.as_ref().is_ok_and(|&file| !used.contains(&file) && !is_active(file))
    });
    idle.map(|import| {
        let message = format!("the import of {:?} is never used", shorten(&import.path));
        Diagnostic::warning(message, import.span).with_hint(UNUSED_IMPORT)
    })
}

pub(crate) fn dead_arms(arms: &[Arm], source: &str) -> Vec<Diagnostic> {
    let (mut dead, mut is_settled, mut earlier) = (Vec::new(), false, FxHashSet::default());
    for Arm { guard, .. } in arms {
        let is_plain = is_plain(guard);
        // Any other guard may bind a name again.
        if !is_plain {
            earlier.clear();
        }
        let reason = match truth(guard) {
            _ if is_settled => "an earlier guard is always true; move that arm to the end",
            Some(false) => "its guard is always false",
            _ if is_plain && !earlier.insert(&source[guard.bare().span.range()]) => {
                "an earlier arm has the same guard"
            }
            truth => {
                is_settled = truth.is_some();
                continue;
            }
        };
        dead.push(Diagnostic::warning("this arm is never reached", guard.span).with_hint(reason));
    }
    dead
}

fn truth(guard: &Expr) -> Option<bool> {
    match guard.bare().kind {
        ExprKind::Number(n) => Some(n != 0.0),
        ExprKind::Sign(sign, operand) => truth(operand).map(|truth| truth != (sign == Sign::Not)),
        _ => None,
    }
}

/// Whether it calls nothing and binds nothing, so that it gives the same value twice.
fn is_plain(mut expr: &Expr) -> bool {
    loop {
        expr = match expr.kind {
            ExprKind::Number(_) | ExprKind::Str(_) | ExprKind::Name(_) => return true,
            ExprKind::Parentheses(inner) | ExprKind::Sign(_, inner) => inner,
            ExprKind::Index([container, index]) if is_plain(index) => container,
            ExprKind::Binary(it) if !matches!(it.operator, Operator::Declared(_)) && is_plain(&it.right) => {
                &it.left
            }
            _ => return false,
        };
    }
}

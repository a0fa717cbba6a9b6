//! Warnings about code that is correct but idle. `llc check` and editors show them, and `llc run` does not.

use crate::index::{Definition, DefinitionId, DefinitionKind, Index, Use, UseKind};
use crate::tokens::Class;
use llc_frontend::ir::Lang;
use llc_frontend::llang::data;
use llc_frontend::llang::operators::Operator;
use llc_frontend::llang::syntax::{Arm, Expr, ExprKind, Sign};
use llc_frontend::source::ROOT;
use llc_frontend::text::shorten;
use llc_frontend::{Code, Diagnostic, FileId, Fix, Severity, Span};
use rustc_hash::FxHashSet;

const MAX_LINTS: usize = 100;

/// The compiler's diagnostics and the lints, for the program's own file.
/// An error in another is shown at the import that leads to it.
pub fn for_editor(index: &Index) -> Vec<Diagnostic> {
    let files = &index.files;
    let placed = |diagnostic: &Diagnostic| {
        let Some(line) = files.line_at(diagnostic.span.start as usize).filter(|line| line.id != ROOT) else {
            return Some(diagnostic.clone());
        };
        (diagnostic.severity == Severity::Error).then_some(())?;
        let leading_to = |is_it: &dyn Fn(usize) -> bool| {
            files[ROOT].imports.iter().find(|import| import.file.as_ref().is_ok_and(|&file| is_it(file)))
        };
        let import = leading_to(&|file| file == line.id)
            .or_else(|| leading_to(&|file| files.run_order(file).0.contains(&line.id)))?;
        let message = format!("in {}:{}: {}", line.file.name, line.number, diagnostic.message);
        Some(Diagnostic::error(diagnostic.code, message, import.span))
    };
    index.diagnostics.iter().filter_map(placed).chain(lints(index)).collect()
}

/// Those of the program's own file, in order. With a syntax error there are none, since a use may be lost.
pub fn lints(index: &Index) -> Vec<Diagnostic> {
    if !index.is_whole {
        return Vec::new();
    }
    let dead_arms = index.dead_arms.iter().filter(|it| index.file_of(it.span) == ROOT).cloned();
    let mut all: Vec<Diagnostic> =
        unused_names(index).chain(unused_imports(index)).chain(dead_arms).collect();
    // The compiler has its own warning for an idle `let` in an arm.
    all.retain(|lint| !index.diagnostics.iter().any(|it| it.code.is_idle() && it.span == lint.span));
    all.sort_by_key(|lint| lint.span.start);
    all.truncate(MAX_LINTS);
    all
}

/// Another file may read a top-level name, and a caller decides the parameters, so those are left alone.
/// So are the names in an arm's pattern, which tell what the parts are.
fn unused_names(index: &Index) -> impl Iterator<Item = Diagnostic> {
    let idle = index.definitions.iter().filter(|it| {
        let is_local =
            !it.is_top_level && !matches!(it.kind, DefinitionKind::Parameter | DefinitionKind::Matched);
        is_local && !it.is_used && index.file_of(it.name) == ROOT && !index.text(it.name).starts_with('_')
    });
    idle.take(MAX_LINTS).map(|definition| unused_name(index, definition))
}

fn unused_name(index: &Index, definition: &Definition) -> Diagnostic {
    let (at, text) = (definition.name, index.text(definition.name));
    let name = shorten(text);
    if definition.kind == DefinitionKind::Update {
        return Diagnostic::warning(
            Code::UnusedUpdate,
            format!("this changed copy of `{name}` is never used"),
            at,
        )
        .with_hint("values never change, so other scopes keep the old one; give the new one as a result");
    }
    if let Some(outer) = hidden_variable(index, definition) {
        return Diagnostic::warning(Code::UnusedUpdate, format!("this new `{name}` is never used"), at)
            .with_label(outer.name, format!("this `{name}` keeps its value"))
            .with_hint("a function or block cannot change an outer name; give the new value as a result, and use `fold` to carry it through a list");
    }
    let warning = Diagnostic::warning(Code::UnusedName, format!("`{name}` is never used"), at)
        .with_hint("remove it, or start its name with `_`");
    // A function that calls itself would need its other mentions changed too.
    let inside = &index.uses[index.uses.partition_point(|it| it.name.start < definition.whole.start)..];
    let mut inside = inside.iter().take_while(|it| it.name.start < definition.whole.end);
    match inside.any(|it| index.meanings(it).iter().any(|&id| index.definitions[id].name == at)) {
        true => warning,
        false => warning.with_fix(Fix::replace(at, &format!("_{text}"))),
    }
}

/// The variable of an outer scope that the author of this `let` likely meant to change.
fn hidden_variable<'a>(index: &'a Index, inner: &Definition) -> Option<&'a Definition> {
    if index.lang != Lang::L || inner.kind != DefinitionKind::Variable {
        return None;
    }
    let earlier = index.definitions.iter().take_while(|it| it.name.start < inner.name.start);
    let same = earlier
        .filter(|it| it.scope.contains(inner.name.start) && index.text(it.name) == index.text(inner.name));
    same.filter(|it| it.scope != inner.scope).last().filter(|it| it.kind != DefinitionKind::Function)
}

fn unused_imports(index: &Index) -> impl Iterator<Item = Diagnostic> {
    let own_uses = index.uses.iter().take_while(|mention| index.file_of(mention.name) == ROOT);
    let field_files = files_of_fields(index, own_uses.clone());
    let meant = own_uses.flat_map(|mention| index.meanings(mention));
    let used: FxHashSet<FileId> = meant.map(|&id| index.file_of(index.definitions[id].name)).collect();
    // These count for any import that leads to them.
    let needed: FxHashSet<FileId> = field_files.chain(index.active_files.iter().copied()).collect();
    let is_needed = move |file: FileId| {
        !needed.is_empty() && index.files.run_order(file).0.iter().any(|file| needed.contains(file))
    };
    let idle = (index.files[ROOT].imports.iter()).filter(move |import| {
        import.file.as_ref().is_ok_and(|&file| !used.contains(&file) && !is_needed(file))
    });
    let tokens = std::cell::LazyCell::new(|| index.tokens());
    idle.map(move |import| {
        let message = format!("the import of {:?} is never used", shorten(&import.path));
        Diagnostic::warning(Code::UnusedImport, message, import.span)
            .with_hint("remove the import")
            .with_fix(Fix::new("Remove the import", whole_import(index, &tokens, import.span), ""))
    })
}

/// The files that declare the fields that are read with a `.`, and that would not be known without an import.
fn files_of_fields<'a>(
    index: &'a Index,
    uses: impl Iterator<Item = &'a Use>,
) -> impl Iterator<Item = FileId> {
    let (file_of, mut seen) =
        (|&id: &DefinitionId| index.file_of(index.definitions[id].name), FxHashSet::default());
    uses.filter(move |it| it.kind == UseKind::FieldOrIndex && seen.insert(index.text(it.name)))
        .filter(|it| !data::predefined_fields().any(|name| name == index.text(it.name)))
        .map(|mention| index.fields(mention))
        .filter(move |fields| !fields.iter().any(|id| file_of(id) == ROOT))
        .flat_map(move |fields| fields.iter().map(file_of))
}

/// From the keyword before the `path` to the `;`, and the line's end too if the line holds nothing else.
fn whole_import(index: &Index, tokens: &[(Span, Class)], path: Span) -> Span {
    let (source, at) = (index.files.text_of(ROOT), tokens.partition_point(|(it, _)| it.start < path.start));
    let keyword = tokens[..at].iter().rfind(|(_, class)| *class != Class::Comment).map_or(path, |it| it.0);
    let semicolon = tokens.get(at + 1).map(|&(span, _)| span).filter(|&next| index.text(next) == ";");
    let mut whole = keyword.to(semicolon.unwrap_or(path));
    let starts_line = whole.start == 0 || source[..whole.start as usize].ends_with('\n');
    whole.end += u32::from(starts_line && source[whole.end as usize..].starts_with('\n'));
    whole
}

/// `binds_otherwise` is whether the program gives that name a value of its own anywhere.
pub(crate) fn dead_arms(arms: &[Arm], source: &str, binds_otherwise: bool) -> Vec<Diagnostic> {
    let (mut dead, mut is_settled, mut earlier) = (Vec::new(), false, FxHashSet::default());
    for Arm { guard, .. } in arms {
        let is_plain = is_plain(guard);
        // Any other guard may bind a name again.
        if !is_plain {
            earlier.clear();
        }
        let is_otherwise = !binds_otherwise && &source[guard.bare().span.range()] == "otherwise";
        let reason = match truth(guard).or(is_otherwise.then_some(true)) {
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
        dead.push(
            Diagnostic::warning(Code::UnreachableArm, "this arm is never reached", guard.span)
                .with_hint(reason),
        );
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

//! L-Lang's names, with the statements that the tree has for them.

mod data;

use super::{Definition, DefinitionId, DefinitionKind, Facts};
use crate::lints;
use llc_frontend::llang::names::{self, Names, ScopeId};
use llc_frontend::llang::syntax::{
    Block, Expr, ExprKind, Function, If, Otherwise, Pattern, StatementKind, Symbol, Target,
};
use llc_frontend::llang::{self, Analysis, Bump};
use llc_frontend::{SourceMap, Span};
use rustc_hash::{FxHashMap, FxHashSet};

/// Resolving a use takes time in the number of its variable's definitions. Past this many, a use is taken to mean
/// the last one before it and the first, and all count as used.
const CROWDED: usize = 100;

pub(super) fn facts(files: &SourceMap) -> Facts {
    let arena = Bump::new();
    let Analysis { trees, names, errors, warnings, operators, .. } = llang::analyse(&arena, files);
    let facts = Facts { diagnostics: [errors, warnings].concat(), operators, ..Facts::default() };
    let binds_otherwise =
        names.definitions.iter().any(|it| files.text().get(it.name.span.range()) == Some("otherwise"));
    let mut walk = Walk { facts, mentions: data::Mentions::default(), source: files.text(), binds_otherwise };
    for tree in &trees {
        walk.block(tree.body);
        if tree.body.statements.iter().any(|it| matches!(it.kind, StatementKind::Expr(_))) {
            walk.facts.active_files.push(tree.file);
        }
    }
    let Walk { mut facts, mentions, .. } = walk;
    facts.definitions.sort_by_key(|definition| definition.name.start);
    add_names(&mut facts, &names, files);
    data::add_uses(&mut facts, mentions, &names.data, files);
    facts
}

fn add_names(facts: &mut Facts, names: &Names, files: &SourceMap) {
    let ids: Vec<Option<DefinitionId>> =
        names.definitions.iter().map(|it| facts.find(it.name.span)).collect();
    let mut crowded: FxHashMap<(ScopeId, Symbol), Vec<DefinitionId>> = FxHashMap::default();
    for (scope, number) in names.scopes.iter().zip(0..) {
        let is_top_level = scope.parent.is_none();
        let span = if is_top_level { files[scope.file].span() } else { scope.span };
        for variable in names.variables(number) {
            let history = || {
                let all = names.history(number, variable.symbol);
                all.filter(|(_, it)| it.kind != names::DefinitionKind::OwnName)
                    .filter_map(|(id, _)| ids[id as usize])
            };
            let is_crowded = history().nth(CROWDED).is_some();
            for id in history() {
                let definition = &mut facts.definitions[id];
                (definition.scope, definition.is_top_level, definition.is_used) =
                    (span, is_top_level, is_crowded);
            }
            if is_crowded {
                crowded.insert((number, variable.symbol), history().collect());
            }
        }
    }
    let crowded_symbols: FxHashSet<Symbol> = crowded.keys().map(|&(_, symbol)| symbol).collect();
    for &mention @ names::Use { name, scope } in &names.uses {
        let binds = |&scope: &ScopeId| names.history(scope, name.symbol).next().is_some();
        let owner =
            crowded_symbols.contains(&name.symbol).then(|| names.enclosing(scope).find(binds)).flatten();
        if let Some(history) = owner.and_then(|owner| crowded.get(&(owner, name.symbol))) {
            let (first, before) = (
                history.len() - 1,
                history.partition_point(|&id| facts.definitions[id].whole.end > name.span.start),
            );
            facts.add_use(name.span, false, [history[before.min(first)], history[first]]);
        } else {
            let answer = names.resolve(mention);
            facts.add_use(
                name.span,
                answer.is_sure,
                answer.definitions.iter().filter_map(|&id| ids[id as usize]),
            );
        }
    }
}

struct Walk<'a> {
    facts: Facts,
    mentions: data::Mentions,
    source: &'a str,
    binds_otherwise: bool,
}

impl Walk<'_> {
    fn define(&mut self, name: Span, kind: DefinitionKind, whole: Span, header: Span) {
        self.facts.definitions.push(Definition::new(name, kind, whole, header));
    }

    fn block(&mut self, block: &Block) {
        for statement in block.statements {
            let whole = statement.span();
            match &statement.kind {
                StatementKind::Expr(expr) => self.expr(expr),
                StatementKind::Fun(function) => self.function(function),
                StatementKind::Let(binding) => {
                    match (binding.target, binding.value.kind) {
                        (Target::Name(name), ExprKind::Function(function)) => {
                            let header = whole.to(function.parameters.span());
                            self.define(name.span, DefinitionKind::Variable, whole, header);
                        }
                        (Target::Name(name), _) => {
                            self.define(name.span, DefinitionKind::Variable, whole, whole)
                        }
                        (Target::Pattern(pattern), _) => {
                            self.pattern(pattern, DefinitionKind::Variable, whole)
                        }
                        (Target::Element(name, path), _) => {
                            self.define(name.span, DefinitionKind::Update, whole, whole);
                            path.iter().for_each(|index| self.expr(index));
                        }
                    }
                    self.expr(&binding.value);
                }
                StatementKind::Infix(infix) => {
                    let Span { start, end } = infix.spelling.span;
                    self.define(
                        Span { start: start + 1, end: end - 1 },
                        DefinitionKind::Operator,
                        whole,
                        whole,
                    );
                    self.expr(&infix.value);
                }
                StatementKind::Type(declaration) => self.declaration(declaration),
                StatementKind::Import(_) => {}
                StatementKind::Broken(broken) => {
                    self.facts.is_broken = true;
                    let is_function = self.source[whole.start as usize..].starts_with("fun");
                    let kind = if is_function { DefinitionKind::Function } else { DefinitionKind::Variable };
                    if let Some(name) = broken.name {
                        self.define(
                            name.span,
                            kind,
                            whole.to(if name.span.end > whole.end { name.span } else { whole }),
                            whole,
                        );
                    }
                    broken.parts.iter().for_each(|part| self.expr(part));
                }
            }
        }
    }

    fn pattern(&mut self, pattern: Pattern, kind: DefinitionKind, whole: Span) {
        pattern.names(&mut |name| self.define(name.span, kind, whole, whole));
        self.constructors(pattern);
    }

    fn function(&mut self, function: &Function) {
        let header = function.span.to(function.parameters.span());
        if let Some(name) = function.name {
            self.define(name.span, DefinitionKind::Function, function.span, header);
        }
        self.pattern(function.parameters, DefinitionKind::Parameter, header);
        self.block(function.body);
    }

    fn choice(&mut self, choice: &If) {
        self.expr(&choice.condition);
        self.block(choice.then);
        match choice.otherwise {
            Otherwise::None => {}
            Otherwise::Block(block) => self.block(block),
            Otherwise::If(next, _) => self.choice(next),
        }
    }

    fn expr(&mut self, mut expr: &Expr) {
        while let Some((left, right)) = expr.sides() {
            self.expr(right);
            expr = left;
        }
        match expr.kind {
            ExprKind::Parentheses(inner) | ExprKind::Sign(_, inner) => self.expr(inner),
            ExprKind::Product(items) | ExprKind::List(items) => items.iter().for_each(|item| self.expr(item)),
            ExprKind::Block(block) => self.block(block),
            ExprKind::Function(function) => self.function(function),
            ExprKind::If(choice) => self.choice(choice),
            ExprKind::Switch(arms) => {
                self.facts.dead_arms.extend(lints::dead_arms(arms, self.source, self.binds_otherwise));
                for arm in *arms {
                    self.expr(&arm.guard);
                    self.block(arm.body);
                }
            }
            ExprKind::Match(matching) => {
                self.expr(&matching.subject);
                matching.arms.iter().for_each(|arm| self.arm(arm));
            }
            ExprKind::Construct(construct) => {
                self.labels(construct.constructor, construct.fields);
                construct.fields.iter().for_each(|(_, value)| self.expr(value));
            }
            _ => {}
        }
    }
}

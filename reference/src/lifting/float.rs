//! `identifyMFEs` and `float`

use super::levels::{Annotation, Level, Levels};
use super::{Excess, Lifting, collect, tree};
use llc_frontend::Span;
use llc_frontend::core::checked::{Definition, Expr, Lambda, Variable};

/// More groups than this in one place make one `letrec`, so that floating adds little nesting.
const MAX_NESTED_GROUPS: usize = 8;

/// A maximal free expression `e` becomes `let v = e in v`, which `float` then treats as any other `let`.
pub fn identify_mfes(definition: &mut Definition, levels: &mut Levels) -> Result<(), Excess> {
    let annotation = std::mem::take(&mut levels.body);
    let mut identifier = Identifier { variables: &mut definition.variables, levels: &mut levels.variables };
    identifier.expr(&mut definition.body, &annotation, 0, 0).map(drop)
}

struct Identifier<'d> {
    variables: &'d mut Vec<Span>,
    levels: &'d mut Vec<Level>,
}

impl Identifier<'_> {
    /// `context` is the level at which it will be built if it stays, and `depth` the number of lambdas round it.
    /// Gives how many levels of nesting the pieces of applications have added.
    fn expr(
        &mut self,
        expr: &mut Expr,
        annotation: &Annotation,
        context: Level,
        depth: Level,
    ) -> Result<usize, Excess> {
        let is_mfe = annotation.level < context && is_candidate(expr);
        let context = if is_mfe { annotation.level } else { context };
        let (mut contexts, mut depth) = (vec![context; annotation.parts.len()], depth);
        let mut cuts = Vec::new();
        match expr {
            Expr::Lambda(_) => (contexts[0], depth) = (depth + 1, depth + 1),
            Expr::Let { bindings, .. } => {
                let levels = bindings.iter().map(|(name, _)| self.levels[*name as usize].min(context));
                contexts.iter_mut().zip(levels).for_each(|(context, level)| *context = level);
            }
            Expr::Apply(..) | Expr::Chain(..) => cuts = free_starts(expr, &annotation.parts, &mut contexts),
            _ => {}
        }
        let mut added = 0;
        for ((part, annotation), context) in
            tree::parts(expr).into_iter().zip(&annotation.parts).zip(contexts)
        {
            added = added.max(self.expr(part, annotation, context, depth)?);
        }
        let added = Excess::check_nesting(added + cuts.len())?;
        self.name_starts(expr, &cuts);
        if is_mfe {
            self.name(expr, annotation.level);
        }
        Ok(added)
    }

    /// `f a b` is `(f a) b`, and `a + b + c` is `(a + b) + c`.
    fn name_starts(&mut self, mut expr: &mut Expr, cuts: &[(usize, Level)]) {
        for &(length, level) in cuts.iter().rev() {
            let start = match expr {
                Expr::Apply(head, arguments, span) => {
                    let rest = arguments.split_off(length - 1);
                    **head =
                        Expr::Apply(Box::new(tree::take(head)), std::mem::replace(arguments, rest), *span);
                    head
                }
                Expr::Chain(first, links) => {
                    let rest = links.split_off(length - 1);
                    **first = Expr::Chain(Box::new(tree::take(first)), std::mem::replace(links, rest));
                    first
                }
                _ => unreachable!("only these have starts"),
            };
            self.name(start, level);
            expr = tree::parts(start).swap_remove(0);
        }
    }

    fn name(&mut self, expr: &mut Expr, level: Level) {
        self.levels.push(level);
        *expr = tree::named(tree::fresh(self.variables), tree::take(expr));
    }
}

/// Whether sharing it can save a reduction. That of an atom, a lambda, or a primitive that lacks arguments cannot.
fn is_candidate(expr: &Expr) -> bool {
    match expr {
        Expr::Number(_) | Expr::Variable(_) | Expr::Global(_) | Expr::Builtin(..) | Expr::Lambda(_) => false,
        Expr::Apply(_, arguments, _) => arguments.len() >= fewest_arguments(expr),
        Expr::Chain(..) | Expr::Let { .. } | Expr::Case(..) | Expr::Match(..) => true,
    }
}

fn fewest_arguments(expr: &Expr) -> usize {
    match expr {
        Expr::Apply(head, ..) if let Expr::Builtin(builtin, _) = **head => builtin.arity().max(1) as usize,
        _ => 1,
    }
}

/// The starts of an application or a chain that are maximal free expressions: how many parts each has, and its level.
/// That is the context of those parts.
fn free_starts(expr: &Expr, parts: &[Annotation], contexts: &mut [Level]) -> Vec<(usize, Level)> {
    let (mut cuts, mut level, mut done) = (Vec::new(), 0, 0);
    for length in 1..parts.len() {
        level = level.max(parts[length - 1].level);
        if length > fewest_arguments(expr) && level < parts[length].level.min(contexts[length]) {
            contexts[std::mem::replace(&mut done, length)..length].fill(level);
            cuts.push((length, level));
        }
    }
    cuts
}

/// Moves each local definition to just outside the outermost lambda that it does not depend on. What leaves all of
/// a function's lambdas goes to the top level. Lambdas with nothing between them become one again.
pub fn float(lifting: &mut Lifting, index: usize) {
    let levels = std::mem::take(&mut lifting.levels[index]).variables;
    let definition = &mut lifting.program.definitions[index];
    let mut floater = Floater { levels: &levels, floating: Vec::new() };
    match &mut definition.body {
        Expr::Lambda(lambda) if index != lifting.program.main as usize => {
            let constants = floater.lambda(lambda).into_iter().flat_map(|group| group.bindings).collect();
            let parameters = std::mem::take(&mut lambda.parameters);
            definition.body = tree::take(&mut lambda.body);
            collect::promote(lifting, index, &parameters, constants);
        }
        body => floater.expr(body),
    }
}

/// The definitions of one `letrec`, or one of those of a `let`.
struct Group {
    recursive: bool,
    bindings: Vec<(Variable, Expr)>,
}

struct Floater<'l> {
    levels: &'l [Level],
    /// For each lambda round the expression in hand, what will stand just outside it.
    floating: Vec<Vec<Group>>,
}

impl Floater<'_> {
    fn expr(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Lambda(lambda) => {
                let groups = self.lambda(lambda);
                *expr = install(groups, tree::take(expr));
            }
            Expr::Let { recursive, bindings, body } => {
                bindings.iter_mut().for_each(|(_, right_side)| self.expr(right_side));
                self.lift_out(*recursive, bindings);
                self.expr(body);
                if bindings.is_empty() {
                    *expr = tree::take(body);
                }
            }
            _ => tree::parts(expr).into_iter().for_each(|part| self.expr(part)),
        }
    }

    /// Gives what has floated out of it, and no further.
    fn lambda(&mut self, lambda: &mut Lambda) -> Vec<Group> {
        self.floating.push(Vec::new());
        self.expr(&mut lambda.body);
        if let Expr::Lambda(inner) = &mut lambda.body {
            lambda.parameters.append(&mut inner.parameters);
            lambda.body = tree::take(&mut inner.body);
        }
        self.floating.pop().unwrap_or_default()
    }

    fn lift_out(&mut self, recursive: bool, bindings: &mut Vec<(Variable, Expr)>) {
        let (levels, depth) = (self.levels, self.floating.len());
        let level = |(name, _): &(Variable, Expr)| levels[*name as usize] as usize;
        let leaving: Vec<_> = bindings.extract_if(.., |binding| level(binding) < depth).collect();
        let groups = if recursive { vec![leaving] } else { leaving.into_iter().map(|it| vec![it]).collect() };
        for bindings in groups.into_iter().filter(|group| !group.is_empty()) {
            self.floating[level(&bindings[0])].push(Group { recursive, bindings });
        }
    }
}

/// Each group comes after those that it mentions.
fn install(mut groups: Vec<Group>, body: Expr) -> Expr {
    if groups.len() > MAX_NESTED_GROUPS {
        groups = vec![Group {
            recursive: true,
            bindings: groups.into_iter().flat_map(|it| it.bindings).collect(),
        }];
    }
    let nest = |body, Group { recursive, bindings }| Expr::Let { recursive, bindings, body: Box::new(body) };
    groups.into_iter().rev().fold(body, nest)
}

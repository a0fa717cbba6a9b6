//! Dependency analysis. A local definition floats only as far as its whole group can, so groups should be small.

use super::{Excess, tree};
use llc_frontend::core::checked::{Definition, Expr, Variable};

pub fn split_letrecs(definition: &mut Definition) -> Result<(), Excess> {
    Splitter { places: tree::table(definition), open: Vec::new() }.expr(&mut definition.body).map(drop)
}

struct Splitter {
    /// For a name of an open `letrec`: which of those it is in, and its place there.
    places: Vec<Option<(usize, u32)>>,
    /// Each `letrec` whose right sides are being read: for those so far, the places of the names that they mention.
    open: Vec<Vec<Vec<u32>>>,
}

impl Splitter {
    /// Gives how many levels of nesting it has added.
    fn expr(&mut self, expr: &mut Expr) -> Result<usize, Excess> {
        match expr {
            Expr::Variable(variable) => {
                if let Some((letrec, place)) = self.places[*variable as usize] {
                    self.open[letrec].last_mut().expect("a right side is being read").push(place);
                }
                Ok(0)
            }
            Expr::Let { recursive: true, bindings, body } => {
                let (mentions, added) = self.right_sides(bindings)?;
                let groups = strongly_connected(&mentions);
                let added = Excess::check_nesting(added.max(self.expr(body)?) + groups.len() - 1)?;
                *expr = nest(std::mem::take(bindings), &groups, &mentions, tree::take(body));
                Ok(added)
            }
            _ => tree::parts(expr).into_iter().try_fold(0, |most, part| Ok(most.max(self.expr(part)?))),
        }
    }

    fn right_sides(&mut self, bindings: &mut [(Variable, Expr)]) -> Result<(Vec<Vec<u32>>, usize), Excess> {
        let (letrec, mut added) = (self.open.len(), 0);
        bindings
            .iter()
            .zip(0..)
            .for_each(|((name, _), place)| self.places[*name as usize] = Some((letrec, place)));
        self.open.push(Vec::new());
        for (_, right_side) in bindings.iter_mut() {
            self.open[letrec].push(Vec::new());
            added = added.max(self.expr(right_side)?);
        }
        bindings.iter().for_each(|(name, _)| self.places[*name as usize] = None);
        Ok((self.open.pop().unwrap_or_default(), added))
    }
}

/// One `let` or `letrec` for each group. The groups come after those that they mention.
fn nest(mut bindings: Vec<(Variable, Expr)>, groups: &[Vec<u32>], mentions: &[Vec<u32>], body: Expr) -> Expr {
    groups.iter().rev().fold(body, |body, group| {
        let recursive = group.len() > 1 || mentions[group[0] as usize].contains(&group[0]);
        let mut places = group.clone();
        places.sort_unstable();
        let take = |place: u32| (bindings[place as usize].0, tree::take(&mut bindings[place as usize].1));
        Expr::Let { recursive, bindings: places.into_iter().map(take).collect(), body: Box::new(body) }
    })
}

/// The book's two searches: the second goes along the edges, in the order that the first finds against them. Each
/// component comes after those that it reaches.
fn strongly_connected(edges: &[Vec<u32>]) -> Vec<Vec<u32>> {
    let (nodes, mut reversed) = (0..edges.len() as u32, vec![Vec::new(); edges.len()]);
    for (targets, from) in edges.iter().zip(0..) {
        targets.iter().for_each(|&to| reversed[to as usize].push(from));
    }
    let mut is_seen = vec![false; edges.len()];
    let finished = Vec::from_iter(nodes.rev().flat_map(|node| depth_first(&reversed, node, &mut is_seen)));
    is_seen.fill(false);
    let components = finished.into_iter().rev().map(|node| depth_first(edges, node, &mut is_seen));
    components.filter(|component| !component.is_empty()).collect()
}

/// The nodes not yet seen that `start` reaches, in the order in which the search leaves them.
fn depth_first(edges: &[Vec<u32>], start: u32, is_seen: &mut [bool]) -> Vec<u32> {
    let (mut left, mut pending) = (Vec::new(), vec![(start, false)]);
    while let Some((node, is_leaving)) = pending.pop() {
        if is_leaving {
            left.push(node);
        } else if !std::mem::replace(&mut is_seen[node as usize], true) {
            pending.push((node, true));
            pending.extend(edges[node as usize].iter().map(|&next| (next, false)));
        }
    }
    left
}

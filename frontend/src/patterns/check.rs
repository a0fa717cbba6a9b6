//! What a match leaves out, and what it has too much of.

use super::decide::{Builder, Purpose};
use super::tree::{Node, NodeId, Place, SUBJECT, Test, Tree};
use super::{Arm, Literal, MAX_DEPTH, Pattern, Step, size};
use crate::ir::{Constructors, TypeName};
use rustc_hash::{FxHashMap, FxHashSet};

const MAX_EXAMPLES: usize = 100;
/// The work that the check may take: so much, and more for each part of a pattern.
const BUDGET: (usize, usize) = (200_000, 100);

#[derive(Clone, Debug, Default)]
pub struct Coverage {
    /// The arms that no value of any kind reaches.
    pub unreached: Vec<usize>,
    /// Values that no arm matches, if the patterns mention a declared constructor or a list. Each place is taken to
    /// hold one kind of value, and an arm with a guard covers nothing.
    pub missing: Vec<Example>,
    /// The search for those would have taken too long.
    pub gave_up: bool,
}

/// It stands for the values that it would match as a pattern.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Example {
    Any,
    Literal(Literal),
    Constructor(u32, Vec<Example>),
    List { elements: Vec<Example>, may_be_longer: bool },
}

pub fn check(arms: &[Arm], declared: &Constructors) -> Coverage {
    let has_shape =
        arms.iter().flat_map(|arm| &arm.patterns).any(|pattern| mentions_shape(pattern, declared));
    let mut builder = Builder::new(arms, Purpose::Warnings, None, Some(BUDGET.0 + BUDGET.1 * size(arms)));
    let root = builder.arms_from(0);
    let mut search = Search {
        tree: &builder.tree,
        declared,
        heights: Vec::new(),
        chosen: FxHashMap::default(),
        found: Vec::new(),
    };
    let mut is_reached = vec![false; arms.len()];
    for node in builder.tree.nodes.items() {
        search.heights.push(search.height(node));
        if let Node::Matched { arm, .. } = node {
            is_reached[*arm] = true;
        }
    }
    let Some(root) = root.ok().filter(|root| search.heights[*root as usize] <= Some(MAX_DEPTH)) else {
        return Coverage { gave_up: has_shape, ..Coverage::default() };
    };
    if has_shape {
        search.visit(root);
    }
    Coverage {
        unreached: (0..arms.len()).filter(|arm| !is_reached[*arm]).collect(),
        missing: search.found,
        gave_up: false,
    }
}

fn mentions_shape(pattern: &Pattern, declared: &Constructors) -> bool {
    match pattern {
        Pattern::Constructor(tag, _) if declared.get(*tag).is_some() => true,
        Pattern::Sequence(sequence) if sequence.kind == TypeName::List => true,
        _ => pattern.parts().any(|(_, part)| mentions_shape(part, declared)),
    }
}

/// Follows the paths that end in failure.
struct Search<'a> {
    tree: &'a Tree,
    declared: &'a Constructors,
    /// For each node, the length of its longest such path, if it has one.
    heights: Vec<Option<usize>>,
    /// What the path in hand has found at each place, and whether that is the last case of its switch.
    chosen: FxHashMap<Place, (Test, bool)>,
    found: Vec<Example>,
}

impl<'a> Search<'a> {
    fn height(&self, node: &Node) -> Option<usize> {
        let above = |child: NodeId| Some(self.heights[child as usize]? + 1);
        match node {
            Node::Fail => Some(0),
            Node::Matched { retry, .. } => above((*retry)?),
            Node::Switch { cases, otherwise, .. } => {
                let default = self.left_out(cases).next().and_then(|_| above(*otherwise));
                cases.iter().map(|(_, child)| above(*child)).fold(default, Option::max)
            }
        }
    }

    /// The values of the cases' own kinds that take the default. `None` stands for any other number or string.
    fn left_out(&self, cases: &[(Test, NodeId)]) -> impl Iterator<Item = Option<Test>> + use<'a> {
        let is_endless = matches!(cases[0].0, Test::Literal(_) | Test::Length(TypeName::Str, _));
        let tag =
            |(test, _): &(Test, _)| if let Test::Constructor(tag, _) = test { Some(*tag) } else { None };
        let (declared, tags): (_, FxHashSet<u32>) = (self.declared, cases.iter().filter_map(tag).collect());
        let mut types: Vec<u32> = tags.iter().filter_map(|tag| Some(declared.get(*tag)?.of_type)).collect();
        types.sort_unstable();
        types.dedup();
        let others = types.into_iter().flat_map(|index| declared.types()[index as usize].tags.clone());
        let test = |tag| declared.get(tag).map(|it| Test::Constructor(tag, it.fields.len() as u32));
        others.filter(move |tag| !tags.contains(tag)).map(test).chain(is_endless.then_some(None))
    }

    fn visit(&mut self, node: NodeId) {
        if self.heights[node as usize].is_none() || self.found.len() == MAX_EXAMPLES {
            return;
        }
        match self.tree.nodes.get(node) {
            Node::Fail => self.found.push(self.example(Some(SUBJECT))),
            Node::Matched { retry, .. } => retry.iter().for_each(|retry| self.visit(*retry)),
            Node::Switch { place, cases, otherwise } => {
                let outer = self.chosen.remove(place);
                let own = cases.iter().map(|(test, child)| (Some(test.clone()), *child));
                let others = self.left_out(cases).take(MAX_EXAMPLES).map(|test| (test, *otherwise));
                for ((test, child), number) in own.chain(others).zip(1..) {
                    self.chosen.remove(place);
                    self.chosen.extend(
                        test.map(|test| (test, number == cases.len()))
                            .or(outer.clone())
                            .map(|it| (*place, it)),
                    );
                    self.visit(child);
                }
                self.chosen.remove(place);
                self.chosen.extend(outer.map(|outer| (*place, outer)));
            }
        }
    }

    fn example(&self, place: Option<Place>) -> Example {
        let inner = |step: Step| {
            self.tree.places.find(&Some((place?, step))).filter(|it| self.chosen.contains_key(it))
        };
        match place.and_then(|place| self.chosen.get(&place)) {
            Some((Test::Literal(literal), _)) => Example::Literal(literal.clone()),
            Some(&(Test::Constructor(tag, fields), _)) => {
                let field = |index| self.example(inner(Step::Field { tag, fields, index }));
                Example::Constructor(tag, (0..fields).map(field).collect())
            }
            Some(&(Test::Length(TypeName::List, length), is_last)) => {
                let element =
                    |index| self.example(inner(Step::Front(index)).or(inner(Step::Back(length - 1 - index))));
                let may_be_longer = is_last && (0..length).all(|index| inner(Step::Back(index)).is_none());
                Example::List { elements: (0..length).map(element).collect(), may_be_longer }
            }
            _ => Example::Any,
        }
    }
}

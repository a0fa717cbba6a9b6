//! A decision tree as the graph that its code will be: each arm is one vertex, and what several paths share has a home.

use super::decide::{Builder, Purpose, Refusal};
use super::tree::{FAIL, Node, NodeId, Tree};
use super::{Arm, TooDeep, size};
use rustc_hash::FxHashMap;

/// The work that a tree may take, and so its size: so much, and more for each part of a pattern.
const BUDGET: (usize, usize) = (2_000, 40);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Vertex {
    Node(NodeId),
    Arm(usize),
}

pub(super) struct Graph {
    pub tree: Tree,
    /// For each arm with a guard, the one place where its failure goes on.
    pub retries: Vec<Option<NodeId>>,
    /// The vertices that several edges lead to, each after all that it leads to.
    pub shared: Vec<Vertex>,
    /// For a vertex, the shared ones of which it is the immediate dominator, each before all that it leads to.
    pub dominated: FxHashMap<Vertex, Vec<Vertex>>,
}

impl Graph {
    /// With `copies_failure`, each path that fails has its own code for that.
    pub fn new(
        arms: &[Arm],
        purpose: Purpose,
        parts: Option<usize>,
        copies_failure: bool,
    ) -> Result<Graph, TooDeep> {
        let build = |budget| decide(Builder::new(arms, purpose, parts, budget), arms.len());
        let (tree, retries) =
            build(Some(BUDGET.0 + BUDGET.1 * size(arms))).or_else(|_| build(None)).map_err(|_| TooDeep)?;
        let mut graph = Graph { tree, retries, shared: Vec::new(), dominated: FxHashMap::default() };
        graph.find_shared(copies_failure);
        Ok(graph)
    }

    pub fn successors(&self, vertex: Vertex) -> Vec<Vertex> {
        let node = match vertex {
            Vertex::Arm(arm) => return Vec::from_iter(self.retries[arm].map(Vertex::Node)),
            Vertex::Node(node) => self.tree.nodes.get(node),
        };
        match node {
            Node::Fail => Vec::new(),
            Node::Matched { arm, .. } => vec![Vertex::Arm(*arm)],
            Node::Switch { cases, otherwise, .. } => {
                cases.iter().map(|(_, child)| *child).chain([*otherwise]).map(Vertex::Node).collect()
            }
        }
    }

    /// Each vertex comes after all that it leads to.
    fn postorder(&self) -> Vec<Vertex> {
        let (mut order, mut is_done) = (Vec::new(), FxHashMap::default());
        let mut waiting = vec![Vertex::Node(self.tree.root)];
        while let Some(&vertex) = waiting.last() {
            match is_done.insert(vertex, is_done.contains_key(&vertex)) {
                None => waiting
                    .extend(self.successors(vertex).into_iter().filter(|next| !is_done.contains_key(next))),
                Some(was_done) => order.extend(waiting.pop().filter(|_| !was_done)),
            }
        }
        order
    }

    /// After Cooper, Harvey and Kennedy, *A simple, fast dominance algorithm*. With no loops, one pass is enough.
    fn find_shared(&mut self, copies_failure: bool) {
        let order = self.postorder();
        let numbers: FxHashMap<Vertex, usize> = order.iter().copied().zip(0..).collect();
        let (mut dominators, mut edges) = (vec![None; order.len()], vec![0; order.len()]);
        for (from, vertex) in order.iter().enumerate().rev() {
            for next in self
                .successors(*vertex)
                .into_iter()
                .filter(|next| !copies_failure || *next != Vertex::Node(FAIL))
            {
                let to = numbers[&next];
                let (mut a, mut b) = (from, dominators[to].unwrap_or(from));
                while a != b {
                    let lower = if a < b { &mut a } else { &mut b };
                    *lower = dominators[*lower].expect("only the root has none, and it is the highest");
                }
                (dominators[to], edges[to]) = (Some(a), edges[to] + 1);
            }
        }
        for (number, vertex) in order.iter().enumerate().rev().filter(|(number, _)| edges[*number] > 1) {
            self.dominated
                .entry(order[dominators[number].expect("edges lead to it")])
                .or_default()
                .push(*vertex);
            self.shared.push(*vertex);
        }
        self.shared.reverse();
    }
}

/// A guard's code is not copied. So if the paths to it would go on differently, they all start again at the next arm.
fn decide(mut builder: Builder, arms: usize) -> Result<(Tree, Vec<Option<NodeId>>), Refusal> {
    builder.tree.root = builder.arms_from(0)?;
    let (mut retries, mut differ, mut seen) = (vec![None; arms], vec![false; arms], 0);
    for arm in 0..arms {
        for node in &builder.tree.nodes.items()[seen..] {
            if let Node::Matched { arm: later, retry: Some(retry), .. } = *node {
                differ[later] |= *retries[later].get_or_insert(retry) != retry;
            }
        }
        seen = builder.tree.nodes.items().len();
        if differ[arm] {
            retries[arm] = Some(builder.arms_from(arm + 1)?);
        }
    }
    Ok((builder.tree, retries))
}

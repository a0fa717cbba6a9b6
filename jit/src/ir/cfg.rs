//! Predecessors, dominators and loops.

use super::{Block, Graph};
use cranelift_entity::SecondaryMap;
use fixedbitset::FixedBitSet;

#[derive(Clone, Default)]
struct Node {
    /// Its place in the graph's order.
    number: usize,
    predecessors: Vec<Block>,
    dominator: Option<Block>,
    depth: usize,
    /// The head of the innermost loop that it is in.
    head: Option<Block>,
}

pub struct Loop {
    pub head: Block,
    /// The one block outside that jumps to the head.
    pub preheader: Block,
    /// In order, with those of inner loops.
    pub blocks: Vec<Block>,
}

pub struct Cfg {
    nodes: SecondaryMap<Block, Node>,
    /// Inner loops come before those around them.
    pub loops: Vec<Loop>,
    /// Each block is followed by those that it dominates.
    pub preorder: Vec<Block>,
}

impl Cfg {
    pub fn of(graph: &Graph) -> Cfg {
        let mut cfg = Cfg { nodes: SecondaryMap::new(), loops: Vec::new(), preorder: Vec::new() };
        let mut children: SecondaryMap<Block, Vec<Block>> = SecondaryMap::new();
        for (number, &block) in graph.order.iter().enumerate() {
            // Only forward predecessors are known yet.
            let dominator = cfg.predecessors(block).iter().copied().reduce(|a, b| cfg.common_dominator(a, b));
            let depth = dominator.map_or(0, |dominator| cfg.depth(dominator) + 1);
            dominator.inspect(|dominator| children[*dominator].push(block));
            let node = &mut cfg.nodes[block];
            (node.number, node.dominator, node.depth) = (number, dominator, depth);
            graph.successors(block).for_each(|next| cfg.nodes[next].predecessors.push(block));
        }
        let mut waiting = vec![graph.order[0]];
        while let Some(block) = waiting.pop() {
            cfg.preorder.push(block);
            waiting.extend(children[block].iter().rev());
        }
        for &block in graph.order.iter().rev() {
            cfg.find_loop(graph, block);
        }
        cfg
    }

    fn find_loop(&mut self, graph: &Graph, head: Block) {
        let mut work: Vec<Block> =
            self.predecessors(head).iter().copied().filter(|from| self.goes_back(*from, head)).collect();
        if work.is_empty() {
            return;
        }
        let mut inside = FixedBitSet::with_capacity(graph.order.len());
        inside.insert(self.nodes[head].number);
        while let Some(block) = work.pop() {
            if !inside.put(self.nodes[block].number) {
                work.extend(self.predecessors(block));
            }
        }
        let blocks: Vec<Block> = inside.ones().map(|number| graph.order[number]).collect();
        for block in &blocks {
            self.nodes[*block].head.get_or_insert(head);
        }
        self.loops.push(Loop { head, preheader: self.predecessors(head)[0], blocks });
    }

    pub fn predecessors(&self, block: Block) -> &[Block] {
        &self.nodes[block].predecessors
    }

    /// Those that do not jump back to it.
    pub fn forward_predecessors(&self, block: Block) -> impl Iterator<Item = Block> {
        self.predecessors(block).iter().copied().filter(move |from| !self.goes_back(*from, block))
    }

    pub fn dominator(&self, block: Block) -> Option<Block> {
        self.nodes[block].dominator
    }

    /// In the tree of dominators.
    pub fn depth(&self, block: Block) -> usize {
        self.nodes[block].depth
    }

    pub fn goes_back(&self, from: Block, to: Block) -> bool {
        self.nodes[to].number <= self.nodes[from].number
    }

    /// The head of the innermost loop that the block is in.
    pub fn head(&self, block: Block) -> Option<Block> {
        self.nodes[block].head
    }

    pub fn is_in_loop(&self, block: Block, head: Block) -> bool {
        let outer = |head: &Block| self.head(self.dominator(*head)?);
        std::iter::successors(self.head(block), outer).any(|around| around == head)
    }

    /// The dominator of `block` that is at this depth, or else the block itself.
    pub fn ancestor(&self, mut block: Block, depth: usize) -> Block {
        while let Some(dominator) = self.dominator(block).filter(|_| self.depth(block) > depth) {
            block = dominator;
        }
        block
    }

    pub fn dominates(&self, a: Block, b: Block) -> bool {
        self.ancestor(b, self.depth(a)) == a
    }

    pub fn common_dominator(&self, mut a: Block, mut b: Block) -> Block {
        while a != b {
            let later = if self.nodes[a].number > self.nodes[b].number { &mut a } else { &mut b };
            *later = self.dominator(*later).expect("only the entry has no dominator");
        }
        a
    }

    /// The condition that holds, or does not, because the block is a side of a branch.
    pub fn condition(&self, graph: &Graph, block: Block) -> Option<(super::Val, bool)> {
        let &[from] = self.predecessors(block) else { return None };
        let branch = &graph[*graph.blocks[from].insts.last()?];
        let super::Op::Branch { then, .. } = branch.op else { return None };
        Some((graph.resolve(branch.args[0]), then == block))
    }
}

//! `forward`: lets reads see through updates that are sure to be in place.
//!
//! Such an update gives a new value with the same nodes, and changes one word. A read of any other word is made a
//! read of the older value, so `number` merges it with earlier ones, and `hoist` takes it out of loops. A node on the
//! way to the changed word is [`Op::Revised`]: it has the old address, but is another value.

use crate::ir::{Block, Cfg, Edit, Editor, Graph, Inst, Op, Rep, Val};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

/// The most values that are searched for what a parameter is a revision of.
const MAX_SEARCH: usize = 96;
/// How many updates a read looks back through.
const MAX_STEPS: usize = 12;

/// That a value has the nodes of an older one.
#[derive(Clone)]
struct Revision {
    old: Val,
    /// The update or the parameter that it is a part of, and how deep it lies in that.
    whole: Val,
    level: usize,
    /// The updates that may have changed it since.
    stores: SmallVec<[Val; 2]>,
    /// It is on the path of the one update.
    is_sure: bool,
}

/// The indexes of an update, and its value.
fn path(graph: &Graph, store: Val) -> (&[Val], Val) {
    let Op::Store { depth, .. } = graph[store].op else { unreachable!("it is an update") };
    (&graph[store].args[1..=depth as usize], graph[store].args[depth as usize + 1])
}

pub fn run(graph: &mut Graph) {
    if !graph.placed().any(|(_, val)| graph[val].op.is_in_place()) {
        return;
    }
    let mut revisions = Revisions(of_parameters(graph));
    graph.rewrite(|editor, val| {
        let inst = editor.graph[val].clone();
        if editor.graph[val].op.is_in_place() {
            let revision =
                Revision { old: inst.args[0], whole: val, level: 0, stores: smallvec![val], is_sure: true };
            revisions.0.insert(val, revision);
        }
        inst.args
            .first()
            .and_then(|from| revisions.read(editor, &inst, *from, MAX_STEPS))
            .map_or(Edit::Keep, Edit::Replace)
    });
}

/// Once reads are no longer merged or moved, and new nodes have their places, a revision is just the old value.
pub fn finish(graph: &mut Graph) {
    graph.rewrite(|editor, val| {
        if editor.graph[val].op == Op::Revised {
            return Edit::Replace(editor.graph[val].args[0]);
        }
        if editor.graph[val].op.is_in_place() {
            editor.graph.alias(val, editor.graph[val].args[0]);
            editor.graph[val].rep = Rep::None;
        }
        Edit::Keep
    });
    while super::fold::remove_redundant_params(graph) {}
}

fn of_parameters(graph: &Graph) -> FxHashMap<Val, Revision> {
    let cfg = Cfg::of(graph);
    let mut homes: SecondaryMap<Val, Option<(Block, usize)>> = SecondaryMap::new();
    for &block in &graph.order {
        let (params, insts) = (&graph.blocks[block].params, &graph.blocks[block].insts);
        params.iter().chain(insts).enumerate().for_each(|(index, val)| homes[*val] = Some((block, index)));
    }
    let revision = |whole: Val| {
        let (own, _) = homes[whole]?;
        let (mut seen, mut next, mut old, mut stores) = (vec![whole], 0, None, SmallVec::new());
        while let Some(&val) = seen.get(next) {
            next += 1;
            let (block, index) = homes[val].filter(|_| next <= MAX_SEARCH)?;
            let sources: Vec<Val> = match graph[val].op {
                _ if block != own && cfg.dominates(block, own) => {
                    old.replace(val).is_none().then(Vec::new)?
                }
                Op::Param => cfg.predecessors(block).iter().map(|from| graph.passed(*from, index)).collect(),
                Op::ToNode(_) => vec![graph[val].args[0]],
                _ if graph[val].op.is_in_place() => {
                    stores.push(val);
                    vec![graph[val].args[0]]
                }
                _ => return None,
            };
            for source in sources {
                if !seen.contains(&source) {
                    seen.push(source);
                }
            }
        }
        let (old, rep) = (old?, graph[whole].rep);
        (graph[old].rep.join(rep, graph.lang) == rep)
            .then_some((whole, Revision { old, whole, level: 0, stores, is_sure: false }))
    };
    let params = graph.order.iter().skip(1).flat_map(|block| &graph.blocks[*block].params);
    params.filter(|param| graph[**param].rep.may_point()).filter_map(|param| revision(*param)).collect()
}

struct Revisions(FxHashMap<Val, Revision>);

impl Revisions {
    /// What `inst` gives for `from`, if an older value can tell.
    fn read(&mut self, editor: &mut Editor, inst: &Inst, from: Val, steps: usize) -> Option<Val> {
        let mut revision = self.0.get(&from).filter(|_| steps > 0)?.clone();
        // An exit would build such a node again from its first fields.
        if editor.graph.as_new(editor.graph.resolve(revision.old)).is_some() {
            return None;
        }
        let index = match inst.op {
            Op::Length | Op::Count | Op::Class | Op::HasTag(_) | Op::Is(_) | Op::ToFloat | Op::ToNatural => {
                revision.stores.clear();
                None
            }
            Op::ToNode(_) | Op::Elements { .. } => None,
            Op::Field(field) => Some(editor.graph.int(field.into())),
            Op::FieldAt | Op::Element => Some(inst.args[1]),
            _ => return None,
        };
        if let Some(index) = index {
            let (graph, level) = (&*editor.graph, revision.level);
            let changed = |store: Val| graph.resolve(path(graph, store).0[level]);
            let positions = |other: Val| graph.as_int(index).zip(graph.as_position(other));
            let differs = |other: Val| positions(other).is_some_and(|(a, b)| a != b);
            let is_same = |other: Val| other == index || positions(other).is_some_and(|(a, b)| a == b);
            revision.stores.retain(|store| !differs(changed(*store)));
            revision.is_sure &= revision.stores.first().is_some_and(|store| is_same(changed(*store)));
            revision.level += 1;
            if let Some(&store) =
                revision.stores.iter().find(|store| path(graph, **store).0.len() == level + 1)
            {
                let (value, rep) = (path(graph, store).1, graph[path(graph, store).1].rep);
                let fits = rep.is_number(graph.lang) && rep.join(inst.rep, graph.lang) == inst.rep;
                return (revision.is_sure && fits).then_some(value);
            }
        }
        revision.old = editor.graph.resolve(revision.old);
        let old = self.read(editor, inst, revision.old, steps - 1).unwrap_or_else(|| {
            let args = [&[revision.old], &inst.args[1..]].concat();
            super::simplify(editor.graph, &inst.op, &args).unwrap_or_else(|| {
                let val = editor.checked(inst.op.clone(), &args, inst.rep);
                editor.graph[val].proof = inst.proof;
                val
            })
        });
        if revision.stores.is_empty() || editor.graph[old].rep.is_number(editor.graph.lang) {
            return Some(old);
        }
        let revised = editor.emit(Op::Revised, &[old, revision.whole], editor.graph[old].rep);
        self.0.insert(revised, Revision { old, ..revision });
        Some(revised)
    }
}

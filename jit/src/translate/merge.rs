//! Where paths meet. Each path's last block stays open until all are known; then each converts its values to a
//! form that suits them all.

use super::Translator;
use super::state::{Id, Known, MAX_ELEMENTS, Range, State, Val, Window};
use cranelift::codegen::ir::{Block, Value as Ssa};
use cranelift::prelude::InstBuilder;
use cranelift::prelude::types::{F64, I8, I64};
use llc_bytecode::Lang;
use llc_runtime::Value;
use rustc_hash::FxHashMap;

pub(super) struct Edge {
    block: Block,
    pub state: State,
    /// Values that are in no slot, such as a result.
    extra: Vec<Id>,
}

impl Edge {
    pub fn with(self, extra: &[Id]) -> Edge {
        Edge { extra: extra.to_vec(), ..self }
    }
}

struct Meeting {
    edges: Vec<Edge>,
    block: Block,
    arguments: Vec<Vec<Ssa>>,
    values: Vec<Val>,
    done: FxHashMap<Vec<Id>, Id>,
    /// The homes that merged values have kept.
    homes: Vec<u32>,
}

impl Translator<'_> {
    /// The current path, to be continued later.
    pub(super) fn edge(&mut self) -> Edge {
        Edge { block: self.current(), state: self.state.clone(), extra: Vec::new() }
    }

    /// Does the op at hand with `fast`, whose guards go to `slow` instead of exiting. The slow path also does
    /// its own collecting, so a loop that allocates only there has no poll.
    pub(super) fn with_fallback(
        &mut self,
        fast: impl FnOnce(&mut Self) -> Id,
        slow: impl FnOnce(&mut Self) -> Id,
    ) -> Id {
        let (before, at, cold) = (self.state.clone(), self.at(), self.cold_block());
        let target = before.top().body.ops[at.pc as usize].target as usize;
        self.fallback = Some(cold);
        let result = fast(self);
        self.state.top_mut().slots[target] = Some(result);
        let usual = self.edge();

        (self.state, self.fallback, self.exit) = (before, None, None);
        self.switch(cold);
        let result = slow(self);
        let top = self.state.top_mut();
        (top.slots[target], top.at.pc) = (Some(result), at.pc + 1);
        if !usual.state.allocated {
            self.poll(&[]);
        }
        let rare = self.edge();
        self.merge(vec![usual, rare], at.pc + 1);
        self.state.top().slots[target].unwrap_or_else(|| self.state.add(Val::Const(Value::ZERO)))
    }

    /// Joins the paths that lead to this op of the top frame.
    pub(super) fn merge(&mut self, mut edges: Vec<Edge>, pc: u32) {
        edges.iter_mut().for_each(|edge| edge.state.top_mut().keep_live(pc, u32::MAX));
        self.join(edges);
    }

    /// Joins paths whose frames hold the same slots, and gives their extra values. The first should be the usual one.
    pub(super) fn join(&mut self, mut edges: Vec<Edge>) -> Vec<Id> {
        self.exit = None;
        if edges.len() == 1 {
            let Edge { block, state, extra } = edges.remove(0);
            self.switch(block);
            self.state = state;
            return extra;
        }
        self.disown_copies(&mut edges);
        let cold = edges.iter().all(|edge| self.code.func.layout.is_cold(edge.block));
        let (block, mut frames) =
            (if cold { self.cold_block() } else { self.block() }, edges[0].state.frames.clone());
        let (arguments, extras) = (vec![Vec::new(); edges.len()], edges[0].extra.len());
        let mut meeting = Meeting {
            edges,
            block,
            arguments,
            values: Vec::new(),
            done: FxHashMap::default(),
            homes: Vec::new(),
        };
        for (depth, frame) in frames.iter_mut().enumerate() {
            for (slot, id) in frame.slots.iter_mut().enumerate().filter(|(_, id)| id.is_some()) {
                let ids: Option<Vec<Id>> =
                    meeting.edges.iter().map(|edge| edge.state.frames[depth].slots[slot]).collect();
                *id = ids.map(|ids| self.meet(&mut meeting, ids));
            }
        }
        let meet = |index: usize| {
            let ids = meeting.edges.iter().map(|edge| edge.extra[index]).collect();
            self.meet(&mut meeting, ids)
        };
        let extra = (0..extras).map(meet).collect();
        let elements = self.common_elements(&mut meeting);
        let blocks: Vec<Block> = meeting.edges.iter().map(|edge| edge.block).collect();
        if self.select(&blocks, &meeting.arguments, block).is_none() {
            for (from, arguments) in blocks.into_iter().zip(&meeting.arguments) {
                self.switch(from);
                self.jump(block, arguments);
            }
        }
        self.switch(block);
        let allocated = meeting.edges.iter().any(|edge| edge.state.allocated);
        let mut below = std::mem::take(&mut meeting.edges[0].state.below);
        for edge in &meeting.edges[1..] {
            below.truncate(below.iter().zip(&edge.state.below).take_while(|(a, b)| a == b).count());
        }
        self.state = State { values: meeting.values, frames, allocated, below, elements };
        extra
    }

    fn on_edge<T>(&mut self, edge: &mut Edge, work: impl FnOnce(&mut Self) -> T) -> T {
        self.switch(edge.block);
        std::mem::swap(&mut self.state, &mut edge.state);
        let result = work(self);
        std::mem::swap(&mut self.state, &mut edge.state);
        result
    }

    /// One list on one path can become two values after the meeting, and then neither owns the buffer.
    fn disown_copies(&mut self, edges: &mut [Edge]) {
        let held = |edge: &Edge| -> Vec<Option<Id>> {
            let slots = edge.state.frames.iter().flat_map(|frame| frame.slots.iter().copied());
            slots.chain(edge.extra.iter().copied().map(Some)).collect()
        };
        let rows: Vec<Vec<Option<Id>>> = edges.iter().map(held).collect();
        for (edge, row) in edges.iter_mut().zip(&rows) {
            let mut first: FxHashMap<Id, usize> = FxHashMap::default();
            for (place, id) in row.iter().enumerate() {
                if let Some(id) = id.filter(|id| matches!(edge.state.values[*id], Val::List(_))) {
                    let earlier = *first.entry(id).or_insert(place);
                    if rows.iter().any(|row| row[earlier] != row[place]) {
                        self.on_edge(edge, |this| this.disown(id));
                    }
                }
            }
        }
    }

    /// The elements that all paths have read, of lists that are still in use.
    fn common_elements(&mut self, meeting: &mut Meeting) -> Vec<[Id; 3]> {
        let (paths, first) = (meeting.edges.len(), &meeting.edges[0].state);
        let is_kept =
            |id: Id| meeting.done.contains_key(&vec![id; paths]) || matches!(first.values[id], Val::Const(_));
        let on_all = |read: &[Id; 3]| meeting.edges.iter().all(|edge| edge.state.elements.contains(read));
        let latest = first.elements.iter().rev().take(MAX_ELEMENTS).rev();
        let reads: Vec<[Id; 3]> =
            latest.filter(|read| is_kept(read[0]) && is_kept(read[1]) && on_all(read)).copied().collect();
        reads.into_iter().map(|read| read.map(|id| self.meet(meeting, vec![id; paths]))).collect()
    }

    fn common_window(&mut self, meeting: &mut Meeting, ids: &[Id]) -> Window {
        let unpack = |(edge, id): (&mut Edge, &Id)| self.on_edge(edge, |this| this.window(*id));
        let windows: Vec<Window> = meeting.edges.iter_mut().zip(ids).map(unpack).collect();
        let [header, buffer, start, length] = [0, 1, 2, 3]
            .map(|part| self.meet(meeting, windows.iter().map(|window| window.parts()[part]).collect()));
        let nodes: Option<Vec<Id>> = windows.iter().map(|window| window.node).collect();
        let node = nodes.map(|nodes| self.meet(meeting, nodes));
        let (fresh, may_own) = (windows.iter().all(|w| w.fresh), windows.iter().any(|w| w.may_own));
        Window { header, buffer, start, length, node, fresh, may_own }
    }

    fn meet(&mut self, meeting: &mut Meeting, ids: Vec<Id>) -> Id {
        if let Some(id) = meeting.done.get(&ids) {
            return *id;
        }
        let value = self.common(meeting, &ids);
        meeting.values.push(value);
        meeting.done.insert(ids, meeting.values.len() - 1);
        meeting.values.len() - 1
    }

    fn common(&mut self, meeting: &mut Meeting, ids: &[Id]) -> Val {
        let lang = self.lang;
        let each = || meeting.edges.iter().map(|edge| &edge.state).zip(ids.iter().copied());
        let values: Vec<Val> = each().map(|(state, id)| state.values[id].clone()).collect();
        let is_truth = |value: &Val| match (value, lang) {
            (Val::Const(value), Lang::L) => [Value::truth(false), Value::truth(true)].contains(value),
            (Val::Const(value), Lang::Core) => [Value::FALSE, Value::TRUE].contains(value),
            _ => matches!(value, Val::Bool(_)),
        };
        let range: Option<Vec<Range>> = each().map(|(state, id)| state.range(id, lang)).collect();
        let all_numbers = each().all(|(state, id)| state.is_number(id, lang));
        let known = each().map(|(state, id)| state.known(id)).reduce(Known::join).unwrap_or(Known::Any);
        match &values[0] {
            Val::Const(_) if values.iter().all(|value| *value == values[0]) => values[0].clone(),
            _ if values.iter().all(is_truth) => {
                Val::Bool(self.pass(meeting, ids, I8, |this, id| match this.state.values[id] {
                    Val::Bool(flag) => flag,
                    Val::Const(value) if value == Value::ZERO || value == Value::FALSE => {
                        this.ins().iconst(I8, 0)
                    }
                    _ => this.ins().iconst(I8, 1),
                }))
            }
            _ if let Some(range) = range.and_then(|all| all.into_iter().reduce(Range::join)) => {
                Val::Int(self.pass(meeting, ids, I64, |this, id| this.int(id).0), range)
            }
            _ if all_numbers => Val::Float(self.pass(meeting, ids, F64, Self::float)),
            Val::Node { shape, aux, fields } if let Some(rows) = same_nodes(&values) => {
                let meet = |index: usize| self.meet(meeting, rows.iter().map(|row| row[index]).collect());
                Val::Node { shape: *shape, aux: *aux, fields: (0..fields.len()).map(meet).collect() }
            }
            _ if known == Known::List && values.iter().any(|value| matches!(value, Val::List(_))) => {
                Val::List(self.common_window(meeting, ids))
            }
            first => {
                let home_of = |value: &Val| if let Val::Word { home, .. } = value { *home } else { None };
                let shared = |home: &u32| values.iter().all(|value| home_of(value) == Some(*home));
                let home = home_of(first).filter(|home| shared(home) && !meeting.homes.contains(home));
                meeting.homes.extend(home);
                let stays_home = home.is_some() && matches!(first, Val::Word { register: None, .. });
                Val::Word {
                    register: (!stays_home).then(|| self.pass(meeting, ids, I64, Self::word)),
                    home,
                    known,
                }
            }
        }
    }

    /// Converts the value on each path, and gives what stands for it after the meeting.
    fn pass(
        &mut self,
        meeting: &mut Meeting,
        ids: &[Id],
        of: cranelift::prelude::Type,
        convert: impl Fn(&mut Self, Id) -> Ssa,
    ) -> Ssa {
        let convert = |(edge, id): (&mut Edge, &Id)| self.on_edge(edge, |this| convert(this, *id));
        let converted: Vec<Ssa> = meeting.edges.iter_mut().zip(ids).map(convert).collect();
        if converted.iter().all(|value| *value == converted[0]) {
            return converted[0];
        }
        meeting.arguments.iter_mut().zip(converted).for_each(|(arguments, value)| arguments.push(value));
        self.parameter(meeting.block, of)
    }
}

/// The fields of each, if all are nodes of one kind and size that have not been built.
fn same_nodes(values: &[Val]) -> Option<Vec<&[Id]>> {
    let Val::Node { shape, aux, fields } = &values[0] else { return None };
    let kind = (shape, aux, fields.len());
    (values.iter())
        .map(|value| match value {
            Val::Node { shape, aux, fields } if (shape, aux, fields.len()) == kind => Some(fields.as_slice()),
            _ => None,
        })
        .collect()
}

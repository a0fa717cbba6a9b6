//! The state: a stack of point states, with a mark at each call that lookups do not pass.
//!
//! A closure holds, for each name in its code, the value that the name had when `fun` ran. If it had none, the
//! closure holds a chain instead, with one cell for each enclosing point state, which fills it on binding the name:
//!
//! ```text
//! chain = cell((awaited cell, next chain or unbound))      no value of a program is a cell
//! ```

use super::code::{Function, Symbol};
use llc_frontend::{FileId, Span};
use llc_runtime::{Heap, Tracer, Value};
use rustc_hash::{FxHashMap, FxHashSet};

const NO_BINDING: u32 = u32::MAX;

pub struct Binding {
    pub symbol: Symbol,
    /// The binding of this name in a lower point state.
    shadowed: u32,
    pub value: Value,
}

struct PointState {
    first_binding: u32,
    /// Few point states have any, and a deep recursion has millions of point states.
    awaited: Option<Box<Awaited>>,
}

/// The cells in which closures wait for a point state to bind a name.
#[derive(Default)]
struct Awaited(FxHashMap<Symbol, Value>);

/// A call under way.
#[derive(Clone, Copy)]
pub struct Mark {
    pub closure: Value,
    /// An index into [`State::functions`].
    pub class: u32,
    /// The place that the caller has reached.
    pub site: Span,
    first_point: u32,
    first_binding: u32,
}

#[derive(Default)]
pub struct State {
    bindings: Vec<Binding>,
    points: Vec<PointState>,
    pub marks: Vec<Mark>,
    /// By symbol, the highest binding, so that no lookup searches the stack.
    highest: Vec<u32>,
    /// By symbol, the initial state.
    predefined: Vec<Value>,
    /// Those that have their initial value from an import.
    imported: FxHashSet<Symbol>,
    /// What each imported file that has run gives.
    pub exports: FxHashMap<FileId, Vec<(Symbol, Value)>>,
    /// By the class of their closures.
    pub functions: Vec<Function>,
}

impl State {
    /// Makes room for the symbols that are new. Each starts as the predefined name that `base` gives for it.
    pub fn make_room(&mut self, symbols: usize, base: impl Fn(Symbol) -> Option<Symbol>) {
        self.highest.resize(symbols, NO_BINDING);
        for symbol in self.predefined.len()..symbols {
            let value = base(symbol as Symbol).and_then(|base| self.predefined.get(base as usize).copied());
            self.predefined.push(value.unwrap_or(Value::UNBOUND));
        }
    }

    pub fn predefine(&mut self, symbol: Symbol, value: Value) {
        self.predefined[symbol as usize] = value;
        self.imported.remove(&symbol);
    }

    pub fn import(&mut self, symbol: Symbol, value: Value) {
        self.predefined[symbol as usize] = value;
        self.imported.insert(symbol);
    }

    #[inline]
    pub fn push(&mut self) {
        self.points.push(PointState { first_binding: self.bindings.len() as u32, awaited: None });
    }

    #[inline]
    pub fn pop(&mut self) {
        let first = self.points.pop().map_or(0, |point| point.first_binding);
        for binding in self.bindings.drain(first as usize..) {
            self.highest[binding.symbol as usize] = binding.shadowed;
        }
    }

    #[inline]
    pub fn push_marked(&mut self, closure: Value, class: u32, site: Span) {
        let (first_point, first_binding) = (self.points.len() as u32, self.bindings.len() as u32);
        self.marks.push(Mark { closure, class, site, first_point, first_binding });
        self.push();
    }

    /// Gives the call's site.
    #[inline]
    pub fn pop_marked(&mut self) -> Span {
        self.pop();
        self.marks.pop().map_or(Span::NONE, |mark| mark.site)
    }

    /// Goes back to the start of the call that was the last of so many.
    pub fn unwind_to(&mut self, calls: usize) {
        self.marks.truncate(calls);
        while self.points.len() > self.first_visible() + 1 {
            self.pop();
        }
    }

    /// Drops all but the top level, as a failed run must.
    pub fn unwind(&mut self) {
        self.marks.clear();
        while self.points.len() > 1 {
            self.pop();
        }
    }

    #[inline]
    pub fn bind(&mut self, symbol: Symbol, value: Value, heap: &mut Heap) {
        let point = self.points.last().expect("the top level is never popped");
        if let Some(&cell) = point.awaited.as_ref().and_then(|awaited| awaited.0.get(&symbol)) {
            heap.set_cell(cell, value);
        }
        let highest = &mut self.highest[symbol as usize];
        if *highest != NO_BINDING && *highest >= point.first_binding {
            self.bindings[*highest as usize].value = value;
        } else {
            let shadowed = std::mem::replace(highest, self.bindings.len() as u32);
            self.bindings.push(Binding { symbol, shadowed, value });
        }
    }

    /// Makes it as if the top level had never bound the name.
    pub fn unbind(&mut self, symbol: Symbol, heap: &mut Heap) {
        if self.highest[symbol as usize] != NO_BINDING {
            self.bind(symbol, Value::UNBOUND, heap);
        }
    }

    #[inline]
    pub fn look_up(&self, symbol: Symbol) -> Option<Value> {
        let bound = |value| Some(value).filter(|&value| value != Value::UNBOUND);
        bound(follow(self.find(symbol))).or_else(|| bound(self.predefined[symbol as usize]))
    }

    /// Like [`State::look_up`], but blind to the predefined names.
    pub fn variable(&self, symbol: Symbol) -> Option<Value> {
        self.look_up(symbol)
            .filter(|_| self.imported.contains(&symbol) || follow(self.find(symbol)) != Value::UNBOUND)
    }

    /// A value, a chain, or unbound.
    #[inline]
    fn find(&self, symbol: Symbol) -> Value {
        let (highest, mark) = (self.highest[symbol as usize], self.marks.last());
        if highest != NO_BINDING && mark.is_none_or(|mark| highest >= mark.first_binding) {
            return self.bindings[highest as usize].value;
        }
        let Some(mark) = mark else { return Value::UNBOUND };
        let function = &self.functions[mark.class as usize];
        if function.name == symbol {
            return mark.closure;
        }
        match (function.mentions.binary_search(&symbol), mark.closure.as_closure()) {
            (Ok(index), Some((_, held))) => held[index],
            _ => Value::UNBOUND,
        }
    }

    /// A closure of the function `class` over the visible state.
    pub fn close(&mut self, class: u32, heap: &mut Heap) -> Value {
        let count = self.functions[class as usize].mentions.len();
        let mut held = Vec::with_capacity(count);
        for index in 0..count {
            held.push(self.capture(self.functions[class as usize].mentions[index], heap));
        }
        heap.closure(class, &held)
    }

    fn capture(&mut self, symbol: Symbol, heap: &mut Heap) -> Value {
        let mut chain = self.find(symbol);
        let value = follow(chain);
        if value != Value::UNBOUND {
            return value;
        }
        let first = self.first_visible();
        for point in &mut self.points[first..] {
            let awaited = &mut point.awaited.get_or_insert_default().0;
            let cell = *awaited.entry(symbol).or_insert_with(|| heap.cell(Value::UNBOUND));
            let link = heap.product(&[cell, chain]);
            chain = heap.cell(link);
        }
        chain
    }

    fn first_visible(&self) -> usize {
        self.marks.last().map_or(0, |mark| mark.first_point as usize)
    }

    /// The bindings of each point state above the last mark, highest first.
    pub fn visible(&self) -> impl Iterator<Item = &[Binding]> {
        let mut end = self.bindings.len();
        self.points[self.first_visible()..].iter().rev().map(move |point| {
            let start = point.first_binding as usize;
            &self.bindings[start..std::mem::replace(&mut end, start)]
        })
    }

    /// The names that the running closure brings, and their values, where they have any.
    pub fn captured(&self) -> impl Iterator<Item = (Symbol, Value)> {
        self.marks.last().into_iter().flat_map(|mark| {
            let held = mark.closure.as_closure().map_or(&[][..], |(_, held)| held);
            let names = self.functions[mark.class as usize].mentions.iter().copied();
            names.zip(held.iter().map(|&value| follow(value))).filter(|&(_, value)| value != Value::UNBOUND)
        })
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        size_of_val(&self.bindings[..]) + size_of_val(&self.points[..]) + size_of_val(&self.marks[..])
    }

    pub fn trace(&mut self, tracer: &mut Tracer) {
        let awaited = self.points.iter_mut().filter_map(|point| point.awaited.as_mut());
        (self.bindings.iter_mut().map(|binding| &mut binding.value))
            .chain(self.marks.iter_mut().map(|mark| &mut mark.closure))
            .chain(awaited.flat_map(|awaited| awaited.0.values_mut()))
            .chain(&mut self.predefined)
            .chain(self.exports.values_mut().flatten().map(|(_, value)| value))
            .for_each(|root| tracer.visit(root));
    }
}

/// What the nearest filled cell of a chain holds. Anything else stands for itself.
#[inline]
fn follow(mut held: Value) -> Value {
    while let Some(&[cell, rest]) = held.in_cell().and_then(Value::as_product) {
        held = cell.in_cell().filter(|&value| value != Value::UNBOUND).unwrap_or(rest);
    }
    held
}

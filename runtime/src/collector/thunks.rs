//! Shortens chains of thunks that only lead to another value: forwarded ones, and selectors whose data is there.
//!
//! An unevaluated `snd pair` would keep the first element too, and with it all of a stream that has been consumed.
//! See Wadler, *Fixing some space leaks with a garbage collector*.

use super::Tracer;
use crate::node::{Node, Shape, header};
use crate::value::{ADDRESS, DATA, THUNK, Value};

impl Tracer {
    /// Whether a thunk that has not been copied may be a link of such a chain.
    #[inline(always)]
    pub(super) fn leads_on(&self, thunk: Node) -> bool {
        thunk.is(Shape::Forward) || matches!(self.selectors.get(thunk.aux() as usize), Some(Some(_)))
    }

    /// Makes each link from `first` on point to the chain's end.
    #[inline(never)]
    pub(super) fn shorten(&mut self, first: Node) {
        let (mut chain, mut end) = (std::mem::take(&mut self.chain), first.tagged(THUNK));
        while let Some(link) = end.node(THUNK).filter(|link| self.moves(*link))
            && let Some(next) = self.next_link(link)
            && chain.try_reserve(1).is_ok()
        {
            // A cycle stops here, and stays a black hole: it needs itself.
            link.set_word(0, header(Shape::BlackHole, 0, link.aux()));
            chain.push(link);
            end = self.current(next);
        }
        for link in chain.drain(..).filter(|link| link.tagged(THUNK) != end) {
            let is_thunk = end.has_tag(THUNK);
            let (shape, class) =
                if is_thunk { (Shape::Forward, link.aux()) } else { (Shape::Indirection, 0) };
            link.fill(0, &[Value(header(shape, 0, class)), end]);
        }
        self.chain = chain;
    }

    fn next_link(&self, thunk: Node) -> Option<Value> {
        if thunk.is(Shape::Forward) {
            return Some(thunk.field(0));
        }
        let selector = self.selectors.get(thunk.aux() as usize)?.filter(|_| thunk.is(Shape::Application))?;
        let data = self.current(thunk.field(0)).node(DATA)?;
        let fits = data.header() == header(Shape::Data, selector.fields as usize, selector.tag);
        fits.then(|| data.field(selector.field as usize))
    }

    /// Looks through copies that have been made, and through indirections.
    pub(super) fn current(&self, mut value: Value) -> Value {
        while value.is_pointer() {
            let node = Node::at(value.0 & ADDRESS);
            value = match node.header() & 1 {
                0 => Value(node.header()),
                _ if node.is(Shape::Indirection) => node.field(0),
                _ => break,
            };
        }
        value
    }
}

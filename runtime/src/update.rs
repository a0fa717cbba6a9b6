//! `let container.path = value`: in place as far down the path as nothing is shared, and by copying below that.

use crate::data::expected_position;
use crate::list::Window;
use crate::node::layout::{ELEMENTS, FIELDS};
use crate::node::{Node, Shape, flag};
use crate::operators::position;
use crate::sharing::share_all;
use crate::value::{ADDRESS, DATA, LIST, VARIANT, Value};
use crate::{Fault, Runtime};

/// A list, product, dictionary or variant on a path.
#[derive(Clone, Copy)]
pub(crate) struct Level {
    node: Node,
    index: usize,
    /// Whether a list's type depends on its type.
    in_list: bool,
    is_variant: bool,
}

impl Runtime {
    /// What `let container.path = value` binds.
    pub fn replace(&mut self, container: Value, path: &[Value], value: Value) -> Result<Value, Fault> {
        container.share();
        self.replace_owned(container, path, value)
    }

    /// Like [`Runtime::replace_owned`], and quicker at one index of a list and at putting a number for a number. It
    /// is no way to try again: a try that has failed may have left a number there.
    #[inline]
    pub fn replace_quickly(
        &mut self,
        mut container: Value,
        path: &[Value],
        value: Value,
    ) -> Result<Value, Fault> {
        if let ([index], Some(list)) = (path, container.node(LIST))
            && let Some(index) = crate::number::as_index(f64::from_bits(index.0))
            && index < Window::of(list).length
            && (!value.is_scalar() || Runtime::is_worth_versions(list, 1))
        {
            return self.with_element(list, index, value);
        }
        if value.is_scalar()
            && let Some((node, word)) = self.own_path(&mut container, path)
            && Value(node.word(word)).is_scalar()
        {
            node.set_word(word, value.0);
            return Ok(container);
        }
        self.replace_owned(container, path, value)
    }

    /// Puts equal copies in place of the short shared containers on a path, and gives the word that it leads to.
    #[inline(always)]
    fn own_path(&mut self, container: &mut Value, path: &[Value]) -> Option<(Node, usize)> {
        let mut place: Option<(Node, usize)> = None;
        for index in path {
            let mut inner = place.map_or(*container, |(node, word)| Value(node.word(word)));
            let tag = inner.0 & !ADDRESS;
            let (mut node, index) = match inner.node(LIST).or(inner.node(DATA)) {
                Some(node) if node.has(flag::IRREGULAR) => return None,
                Some(node) => (node, crate::number::as_index(f64::from_bits(index.0))?),
                None => {
                    inner.node(VARIANT).and_then(|node| Some((node, expected_position(node, *index)?)))?
                }
            };
            if index >= if tag == LIST { Window::of(node).length } else { node.count() } {
                return None;
            }
            if node.has(flag::SHARED | flag::ALIASED) {
                node = if tag == LIST { self.short_copy(node)? } else { self.product_copy(node) };
                inner = node.tagged(tag);
                match place {
                    Some((outer, word)) => self.heap.overwrite(outer, word, inner),
                    None => *container = inner,
                }
            }
            place = Some(match tag {
                LIST => (Window::of(node).buffer, ELEMENTS + Window::of(node).start + index),
                _ => (node, FIELDS + index),
            });
        }
        place
    }

    #[inline(always)]
    fn product_copy(&mut self, product: Node) -> Node {
        let fields = product.fields();
        share_all(fields);
        let copy = self.heap.allocate(FIELDS + fields.len(), product.header() & !flag::SHARED);
        copy.fill(FIELDS, fields);
        copy
    }

    /// If it fails, doing it again fails in the same way.
    #[inline(never)]
    pub fn replace_owned(
        &mut self,
        container: Value,
        path: &[Value],
        mut value: Value,
    ) -> Result<Value, Fault> {
        let Some((last, leading)) = path.split_last() else { return Ok(value) };
        let (mut inner, mut in_list) = (container, false);
        self.spine.clear();
        for index in leading {
            if let Some(node) = inner.as_dict().filter(|_| index.as_field().is_none()) {
                let position;
                ((position, inner), in_list) = (self.look_up(node, *index)?, false);
                if node.has(flag::SHARED) {
                    inner.share();
                }
                self.spine.push(Level { node, index: position, in_list, is_variant: false });
                continue;
            }
            let level = self.level(inner, *index, in_list)?;
            let is_list = level.node.is(Shape::List);
            inner =
                if is_list { self.refresh(level.node)?.elements() } else { level.node.fields() }[level.index];
            if level.node.has(flag::SHARED | flag::ALIASED) {
                inner.share();
            } else if is_list && inner.node(LIST).is_some_and(|row| row.has(flag::SHARED)) {
                inner = self.own_repeated_row(level.node, level.index)?;
            }
            in_list = (in_list || is_list) && !level.is_variant;
            self.spine.push(level);
        }
        let mut next = match inner.as_dict().filter(|_| last.as_field().is_none()) {
            Some(dict) => {
                value = self.insert_owned(dict, *last, value)?;
                self.spine.pop()
            }
            None => Some(self.level(inner, *last, in_list)?),
        };
        while let Some(level) = next {
            value = if level.node.is(Shape::List) {
                self.with_element(level.node, level.index, value)?
            } else if level.node.is(Shape::Dict) {
                self.with_value(level.node, level.index, value)?
            } else {
                self.with_field(level, value)
            };
            next = self.spine.pop();
        }
        Ok(value)
    }

    #[inline(always)]
    fn level(&self, container: Value, index: Value, in_list: bool) -> Result<Level, Fault> {
        if index.as_field().is_some() {
            let (node, index) = self.find_field(container, index)?;
            return Ok(Level { node, index, in_list, is_variant: true });
        }
        let length = container.node(DATA).map(Node::count).or_else(|| container.list_length());
        let index = match crate::number::as_index(f64::from_bits(index.0)).zip(length) {
            Some((index, length)) if index < length => index,
            _ if container.plain().is_string() => return Err(Fault::ChangeString),
            _ => position(container, index)?,
        };
        Ok(Level { node: Node::at(container.plain().0 & ADDRESS), index, in_list, is_variant: false })
    }

    #[inline]
    fn with_field(&mut self, Level { mut node, index, in_list, is_variant }: Level, value: Value) -> Value {
        if node.has(flag::SHARED) {
            node = self.product_copy(node);
        }
        let keeps_type = is_variant || value.is_scalar() && node.field(index).is_scalar();
        self.heap.overwrite(node, FIELDS + index, value);
        if !keeps_type {
            self.retype_product(node, index, value, in_list);
        }
        node.tagged(if is_variant { VARIANT } else { DATA })
    }

    /// The common case of [`Runtime::replace_owned`], which no type can notice: a number for a number.
    #[inline(always)]
    pub fn try_replace<const N: usize>(container: Value, path: [Value; N], value: Value) -> Option<Value> {
        let (mut inner, mut place) = (container, None);
        for index in path {
            place = owned_word(inner, index);
            let Some((node, word)) = place else { break };
            inner = Value(node.word(word));
        }
        if let Some((node, word)) = place.filter(|_| inner.is_scalar() && value.is_scalar()) {
            node.set_word(word, value.0);
            return Some(container);
        }
        None
    }
}

/// The node and the word that hold an element, if the container has no flags.
#[inline(always)]
fn owned_word(container: Value, index: Value) -> Option<(Node, usize)> {
    let Some(index) = crate::number::as_index(f64::from_bits(index.0)) else {
        let variant = container.node(VARIANT).filter(|node| !node.has(flag::ALL))?;
        return Some((variant, FIELDS + expected_position(variant, index)?));
    };
    if let Some(list) = container.node(LIST) {
        let Window { buffer, start, length } = Window::of(list);
        return (!list.has(flag::ALL) && index < length).then_some((buffer, ELEMENTS + start + index));
    }
    let product = container.node(DATA)?;
    (!product.has(flag::ALL) && index < product.count()).then_some((product, FIELDS + index))
}

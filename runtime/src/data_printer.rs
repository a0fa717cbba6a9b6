//! Prints a Core result while a machine evaluates it, piece by piece.

use crate::{Constructors, Fault, Output};

/// An evaluated value, whose fields a machine knows by handles of type `H`.
pub enum Whnf<'a, H> {
    Int(i64),
    Data(u32, &'a [H]),
    Function,
}

/// The machine takes [`DataPrinter::next_handle`], evaluates it and passes it to [`DataPrinter::print`], until
/// no handle is left. If evaluation fails it calls [`Output::end_line`].
pub struct DataPrinter<H> {
    /// Each with the number of parentheses that close after it: a list of any length needs one entry.
    pending: Vec<(H, u64)>,
    closing: u64,
    started: bool,
}

impl<H: Copy> DataPrinter<H> {
    pub fn new(root: H) -> DataPrinter<H> {
        DataPrinter { pending: vec![(root, 0)], closing: 0, started: false }
    }

    pub fn next_handle(&mut self) -> Option<H> {
        let (handle, closing) = self.pending.pop()?;
        self.closing = closing;
        Some(handle)
    }

    /// Whether the value under evaluation is the whole result.
    pub fn at_root(&self) -> bool {
        !self.started
    }

    /// The handles still to print, which a collector must keep.
    pub fn roots(&mut self) -> impl Iterator<Item = &mut H> {
        self.pending.iter_mut().map(|(handle, _)| handle)
    }

    /// The handles still to print, the next first.
    pub fn unprinted(&self) -> impl ExactSizeIterator<Item = &H> {
        self.pending.iter().rev().map(|(handle, _)| handle)
    }

    /// What the pending handles take, which counts as stack: data that nests for ever on the left has no end.
    pub fn bytes(&self) -> usize {
        size_of_val(self.pending.as_slice())
    }

    pub fn print(&mut self, value: Whnf<H>, declared: &Constructors, out: &mut Output) -> Result<(), Fault> {
        let nested = std::mem::replace(&mut self.started, true);
        if nested {
            out.write(" ")?;
        }
        match value {
            Whnf::Int(n) => out.write(itoa::Buffer::new().format(n))?,
            Whnf::Function => out.write("<function>")?,
            Whnf::Data(tag, fields) => {
                let open = nested && !fields.is_empty();
                if open {
                    out.write("(")?;
                }
                match declared.get(tag) {
                    Some(constructor) => out.write(&constructor.name)?,
                    None => write_pack(tag, fields.len(), out)?,
                }
                if let Some((last, rest)) = fields.split_last() {
                    self.pending.push((*last, self.closing + u64::from(open)));
                    self.pending.extend(rest.iter().rev().map(|field| (*field, 0)));
                    return out.pause();
                }
            }
        }
        for _ in 0..self.closing {
            out.write(")")?;
        }
        if self.pending.is_empty() { out.end_line() } else { out.pause() }
    }
}

fn write_pack(tag: u32, fields: usize, out: &mut Output) -> Result<(), Fault> {
    let (mut first, mut second) = (itoa::Buffer::new(), itoa::Buffer::new());
    ["Pack{", first.format(tag), ",", second.format(fields), "}"]
        .into_iter()
        .try_for_each(|text| out.write(text))
}

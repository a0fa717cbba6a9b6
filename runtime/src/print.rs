//! L-Lang values as text, in both styles. Depth costs no native stack.

use crate::types::Term;
use crate::value::{LIST, Value};
use crate::{Fault, Output, PrintStyle, Runtime, TypeId, number};

/// What is still to be written, last first.
enum Piece<'a> {
    Text(&'static str),
    Value(Value),
    /// Each after a separator.
    Rest(&'a [Value], &'static str),
}

type Sink<'a> = &'a mut dyn FnMut(&str) -> Result<(), Fault>;

impl Runtime {
    /// Writes the value and ends the line.
    pub fn print(&mut self, value: Value, out: &mut Output) -> Result<(), Fault> {
        self.write(value, out.style, &mut |text| out.write(text))?;
        out.end_line()
    }

    /// The value in the plain style, cut off with `…` after about `width` bytes.
    pub fn show(&mut self, value: Value, width: usize) -> String {
        let mut text = String::new();
        let written = self.write(value, PrintStyle::Plain, &mut |piece| {
            text.push_str(piece);
            if text.len() > width { Err(Fault::OutputClosed) } else { Ok(()) }
        });
        if written.is_err() {
            text.push('…');
        }
        text
    }

    pub(crate) fn type_text(&mut self, id: TypeId) -> Box<str> {
        self.show(Value::of_type(id), 80).into()
    }

    fn write(&mut self, value: Value, style: PrintStyle, sink: Sink) -> Result<(), Fault> {
        let mut pieces = vec![Piece::Value(value)];
        while let Some(piece) = pieces.pop() {
            match piece {
                Piece::Text(text) => sink(text)?,
                Piece::Rest([], _) => {}
                Piece::Rest([first, rest @ ..], separator) => {
                    sink(separator)?;
                    pieces.extend([Piece::Rest(rest, separator), Piece::Value(*first)]);
                }
                Piece::Value(value) => self.start(value.plain(), style, &mut pieces, sink)?,
            }
        }
        Ok(())
    }

    /// Writes the beginning of a value, and leaves the rest in `pieces`.
    fn start(
        &mut self,
        value: Value,
        style: PrintStyle,
        pieces: &mut Vec<Piece>,
        sink: Sink,
    ) -> Result<(), Fault> {
        let (elements, brackets) = if let Some(list) = value.node(LIST) {
            (self.settle(list)?.elements(), ["[", "; ", "]"])
        } else if let Some(elements) = value.as_product() {
            (elements, ["(", ", ", ")"])
        } else if let Some(id) = value.as_type() {
            return sink(self.start_type(id, style, pieces)?);
        } else if let Some(x) = value.as_number() {
            return sink(&number::format(x, style));
        } else if let Some((class, _)) = value.as_closure() {
            // The keyword stands for the name of a function that has none.
            return match self.class_name(class) {
                "fun" => sink("<fun>"),
                name => sink(&format!("<fun {name}>")),
            };
        } else if let Some(primitive) = value.as_primitive() {
            return sink(&format!("<primitive {}>", primitive.name()));
        } else {
            return sink("nothing");
        };
        // Shared parts can make a small value take very long.
        self.interrupt.check()?;
        let [open, separator, close] = if style == PrintStyle::Ilang { ["[", ", ", "]"] } else { brackets };
        pieces.push(Piece::Text(close));
        if let [first, rest @ ..] = elements {
            pieces.extend([Piece::Rest(rest, separator), Piece::Value(*first)]);
        }
        sink(open)
    }

    fn start_type(
        &self,
        id: TypeId,
        style: PrintStyle,
        pieces: &mut Vec<Piece>,
    ) -> Result<&'static str, Fault> {
        self.interrupt.check()?;
        let term = |id: TypeId| Piece::Value(Value::of_type(id));
        let ilang = style == PrintStyle::Ilang;
        let (name, inner) = match self.types.term(id) {
            Term::Atom(name) => return Ok(name),
            Term::List(inner) => ("List", *inner),
            Term::Type(inner) => ("Type", *inner),
            Term::Product(parts) => {
                pieces.push(Piece::Text(if ilang { "}" } else { ")" }));
                for (index, part) in parts.iter().enumerate().rev() {
                    if ilang || index + 1 < parts.len() {
                        pieces.push(Piece::Text(if ilang { " " } else { ", " }));
                    }
                    pieces.push(term(*part));
                }
                return Ok(if ilang { "Product{" } else { "Product (" });
            }
        };
        if ilang {
            pieces.extend([Piece::Text("}"), term(inner), Piece::Text("{")]);
        } else if TypeId::NAMED.iter().any(|(_, named)| *named == inner) {
            pieces.extend([term(inner), Piece::Text(" ")]);
        } else if inner != TypeId::UNKNOWN {
            pieces.extend([Piece::Text(")"), term(inner), Piece::Text(" (")]);
        }
        Ok(name)
    }
}

//! L-Lang values as text, in both styles. Depth costs no native stack.

use crate::library::reserve;
use crate::text::Text;
use crate::types::Term;
use crate::value::Value;
use crate::{Fault, Interrupt, Output, PrintStyle, Runtime, TypeId, TypeName, View, number};

/// What is still to be written, last first.
enum Piece<'a> {
    Text(&'static str),
    Value(Value),
    /// Each after a separator.
    Rest(&'a [Value], &'static str),
    /// A record's fields, from this position on, each after its name. The first number is the constructor's tag.
    Named(u32, &'a [Value], usize),
    /// A dictionary's key and value, after a separator.
    Entry(&'a [Value; 2], &'static str),
}

/// The most bytes of a value that an error shows, and of a program's own message.
const QUOTED: usize = 80;
const MESSAGE: usize = 10_000;

type Sink<'a> = &'a mut dyn FnMut(&str) -> Result<(), Fault>;

impl Runtime {
    /// Writes the value and ends the line.
    pub fn print(&mut self, value: Value, out: &mut Output) -> Result<(), Fault> {
        self.put(value, out)?;
        out.write("\n")?;
        out.pause()
    }

    pub(crate) fn put(&mut self, value: Value, out: &mut Output) -> Result<(), Fault> {
        match value.plain().text() {
            Some(text) => text
                .pieces()
                .try_for_each(|piece| self.interrupt.check().and_then(|()| out.write(&piece.utf8()))),
            None => self.write(value, out.style, &mut |text| out.write(text)),
        }
    }

    /// What `print` writes, as a string.
    pub(crate) fn shown(&mut self, value: Value, style: PrintStyle) -> Result<Value, Fault> {
        match value.view() {
            View::String(_) => return Ok(value.plain()),
            View::Number(x) => return self.string(&number::format(x, style)),
            _ => {}
        }
        let (mut text, limit) = (String::new(), self.heap.max_bytes);
        self.write(value, style, &mut |piece| {
            text.try_reserve(piece.len()).map_err(|_| Fault::OutOfMemory)?;
            text.push_str(piece);
            if text.len() > limit { Err(Fault::HeapLimit(limit)) } else { Ok(()) }
        })?;
        self.string(&text)
    }

    /// The value as an error shows it.
    pub(crate) fn quote(&mut self, value: Value) -> Box<str> {
        self.show(value, QUOTED).into()
    }

    pub(crate) fn message(&mut self, value: Value) -> Box<str> {
        match value.plain().text() {
            Some(text) => text.chars().take(MESSAGE).collect(),
            None => self.show(value, MESSAGE).into(),
        }
    }

    /// The value in the plain style, and quoted if it is a string, cut off with `…` after about `width` bytes.
    /// Control characters are escaped.
    pub fn show(&mut self, value: Value, width: usize) -> String {
        let mut text = String::new();
        let written = self.write(value, PrintStyle::Plain, &mut |piece| {
            match piece.chars().next() {
                // A string's characters come one by one.
                Some(c) if c.is_control() => text.extend(c.escape_unicode()),
                _ => text.push_str(piece),
            }
            if text.len() > width { Err(Fault::OutputClosed) } else { Ok(()) }
        });
        if written.is_err() {
            text.push('…');
        }
        text
    }

    pub(crate) fn type_text(&mut self, id: TypeId) -> Box<str> {
        self.quote(Value::of_type(id))
    }

    pub(crate) fn write(&mut self, value: Value, style: PrintStyle, sink: Sink) -> Result<(), Fault> {
        /// What one piece usually becomes at most.
        const MOST_PIECES: usize = 4;
        let mut pieces = Vec::with_capacity(4 * MOST_PIECES);
        pieces.push(Piece::Value(value));
        while let Some(piece) = pieces.pop() {
            // Shared parts can make a small value take very long.
            self.interrupt.check()?;
            reserve(&mut pieces, MOST_PIECES)?;
            match piece {
                Piece::Text(text) => sink(text)?,
                Piece::Rest([], _) => {}
                Piece::Rest([first, rest @ ..], separator) => {
                    sink(separator)?;
                    pieces.extend([Piece::Rest(rest, separator), Piece::Value(*first)]);
                }
                Piece::Named(tag, fields, position) => {
                    let Some(field) = fields.get(position) else { continue };
                    let name = &self.constructor(tag).fields[position];
                    [if position > 0 { ", " } else { "" }, name, " = "]
                        .into_iter()
                        .try_for_each(&mut *sink)?;
                    pieces.extend([Piece::Named(tag, fields, position + 1), Piece::Value(*field)]);
                }
                Piece::Entry([key, value], separator) => {
                    let [open, close] = if style == PrintStyle::Ilang { ["[", "]"] } else { ["(", ")"] };
                    pieces.extend([
                        Piece::Text(close),
                        Piece::Value(*value),
                        Piece::Text(", "),
                        Piece::Value(*key),
                    ]);
                    [separator, open].into_iter().try_for_each(&mut *sink)?;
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
        let (elements, brackets) = match value.view() {
            View::List(list) => (self.settle(list)?.elements(), ["[", "; ", "]"]),
            View::Product(elements) => (elements, ["(", ", ", ")"]),
            View::Dict(dict) => {
                reserve(pieces, 1 + dict.aux() as usize)?;
                let separator = if style == PrintStyle::Ilang { ", " } else { "; " };
                pieces.push(Piece::Text("]"));
                pieces.extend(self.entries(dict)?.rev().map(|entry| Piece::Entry(entry, separator)));
                if let Some(Piece::Entry(_, first)) = pieces.last_mut() {
                    *first = "";
                }
                return sink("dict [");
            }
            View::Data(tag, fields) => return self.start_data(tag, fields, pieces, sink),
            View::String(text) => return write_quoted(text, &self.interrupt, sink),
            View::Type(id) => return sink(self.start_type(id, style, pieces)?),
            View::Number(x) => return sink(&number::format(x, style)),
            // The keyword stands for the name of a function that has none.
            View::Closure(class) if self.class_name(class) == "fun" => return sink("<fun>"),
            View::Closure(class) => return sink(&format!("<fun {}>", self.class_name(class))),
            View::Primitive(primitive) => return sink(&format!("<primitive {}>", primitive.name())),
            View::Native(native) => return sink(&format!("<primitive {}>", native.symbol())),
            // Only a trace shows these.
            View::Nothing if let Some(name) = self.field_name(value) => return sink(&format!(".{name}")),
            View::Nothing => return sink("nothing"),
        };
        let [open, separator, close] = if style == PrintStyle::Ilang { ["[", ", ", "]"] } else { brackets };
        pieces.push(Piece::Text(close));
        if let [first, rest @ ..] = elements {
            pieces.extend([Piece::Rest(rest, separator), Piece::Value(*first)]);
        }
        sink(open)
    }

    fn start_data<'a>(
        &self,
        tag: u32,
        fields: &'a [Value],
        pieces: &mut Vec<Piece<'a>>,
        sink: Sink,
    ) -> Result<(), Fault> {
        sink(&self.constructor(tag).name)?;
        let [first, rest @ ..] = fields else { return Ok(()) };
        pieces.push(Piece::Text(")"));
        if self.constructors().type_of(tag).is_some_and(|own| own.tags.len() == 1) {
            pieces.push(Piece::Named(tag, fields, 0));
        } else {
            pieces.extend([Piece::Rest(rest, ", "), Piece::Value(*first)]);
        }
        sink(" (")
    }

    fn start_type(&self, id: TypeId, style: PrintStyle, pieces: &mut Vec<Piece>) -> Result<&str, Fault> {
        let term = |id: TypeId| Piece::Value(Value::of_type(id));
        let ilang = style == PrintStyle::Ilang;
        let (name, inner) = match self.types.term(id) {
            Term::Atom(name) => return Ok(name),
            Term::Declared(index) => return Ok(&self.constructors().types()[*index as usize].name),
            Term::List(inner) => ("List", *inner),
            Term::Type(inner) => ("Type", *inner),
            Term::Product(parts) => {
                reserve(pieces, 1 + 2 * parts.len())?;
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
        } else if TypeName::ALL.iter().any(|&name| TypeId::named(name) == inner)
            || matches!(self.types.term(inner), Term::Declared(_))
        {
            pieces.extend([term(inner), Piece::Text(" ")]);
        } else if inner != TypeId::UNKNOWN {
            pieces.extend([Piece::Text(")"), term(inner), Piece::Text(" (")]);
        }
        Ok(name)
    }
}

fn write_quoted(text: Text, interrupt: &Interrupt, sink: Sink) -> Result<(), Fault> {
    sink("\"")?;
    for c in text.chars() {
        interrupt.check()?;
        let mut bytes = [0; 4];
        sink(match c {
            '\n' => "\\n",
            '\t' => "\\t",
            '\r' => "\\r",
            '\\' => "\\\\",
            '"' => "\\\"",
            _ => c.encode_utf8(&mut bytes),
        })?;
    }
    sink("\"")
}

//! The library's functions that are written in Rust, one for each row of [`Native`].

mod assertions;
mod blame;
mod host;
mod input;
mod numbers;
mod outside;
mod pace;
mod search;
mod sequences;
mod sorting;
mod strings;
mod transcript;

pub use host::{Grants, HostFunction};
pub use numbers::{on_doubles, on_whole_numbers};
pub(crate) use outside::Outside;
pub(crate) use pace::{STRIDE, reserve};
pub use transcript::{Readings, Transcript};

use crate::node::Node;
use crate::text::Text;
use crate::{Effect, Fault, Native, Output, PrintStyle, Runtime, TypeId, Value, number};

/// The operands of a call, which know their function and their places for errors.
#[derive(Clone, Copy)]
struct Operands<'a> {
    native: Native,
    values: &'a [Value],
}

impl Operands<'_> {
    #[cold]
    fn wrong(self, index: usize, wanted: &'static str) -> Fault {
        let (function, position) =
            (self.native.name().trim_start_matches('_'), (self.values.len() > 1).then_some(index));
        Fault::Argument { function, position, wanted, found: self.values[index].kind() }
    }

    #[inline]
    fn number(self, index: usize) -> Result<f64, Fault> {
        self.values[index].plain().as_number().ok_or_else(|| self.wrong(index, "a number"))
    }

    /// A bound or a count, without its fraction and not below 0.
    #[inline]
    fn count(self, index: usize) -> Result<usize, Fault> {
        match self.number(index)? {
            x if x.is_nan() => Err(self.refuse("a number", "`nan`".into())),
            x => Ok(x as usize),
        }
    }

    #[inline]
    fn text<'t>(self, index: usize) -> Result<Text<'t>, Fault> {
        self.values[index].plain().text().ok_or_else(|| self.wrong(index, "a string"))
    }

    #[inline]
    fn dict(self, index: usize) -> Result<Node, Fault> {
        self.values[index].as_dict().ok_or_else(|| self.wrong(index, "a dictionary"))
    }

    /// For an operand of the right kind.
    #[cold]
    fn refuse(self, wanted: &'static str, found: Box<str>) -> Fault {
        Fault::Refused { function: self.native.name().trim_start_matches('_'), wanted, found }
    }
}

impl Runtime {
    /// Runs a function on as many values as it takes, and treats them as its [`crate::Effect`] says.
    #[inline(always)]
    pub fn native(&mut self, native: Native, values: &[Value], out: &mut Output) -> Result<Value, Fault> {
        match native {
            Native::Show
                if let Some(n) = values[0]
                    .as_number()
                    .filter(|x| *x < 1e15)
                    .and_then(number::as_natural)
                    .filter(|_| out.style == PrintStyle::Plain) =>
            {
                self.string(itoa::Buffer::new().format(n))
            }
            Native::Show => self.shown(values[0], out.style),
            _ if native.effect() == Effect::Acts => self.act(Operands { native, values }, out),
            _ => self.calculate(native, values),
        }
    }

    /// What `try` gives for a fault that it has caught.
    pub fn error(&mut self, fault: &Fault) -> Result<Value, Fault> {
        let sentence = self.string(&fault.to_string())?;
        Ok(self.heap.variant(crate::ERROR, &[sentence]))
    }

    /// The same, for a function that needs no [`Output`].
    #[inline(always)]
    pub fn calculate(&mut self, native: Native, values: &[Value]) -> Result<Value, Fault> {
        let operands = Operands { native, values };
        match native {
            Native::Repeat => self.repeat(operands),
            Native::Slice => self.slice(operands),
            Native::Find => self.find(operands),
            Native::Sort | Native::SortBy => self.sort(operands),
            Native::IsString => Ok(Value::truth(values[0].plain().is_string())),
            Native::Mirror => self.mirror(operands.text(0)?),
            Native::Precedes => self.precedes(values[0], values[1]).map(Value::truth),
            Native::Ok => {
                let value = if values[0] == Value::NOTHING { self.heap.product(&[]) } else { values[0] };
                Ok(self.heap.variant(crate::OK, &[value]))
            }
            Native::CheckRange => self.check_range(operands),

            Native::Fixed => self.fixed(operands),
            Native::Number => match self.parse_number(operands.text(0)?)? {
                Some(x) => Ok(Value::number(x)),
                None => Err(operands.refuse("a string that spells a number", self.quote(values[0]))),
            },
            Native::IsNumber => Ok(Value::truth(self.parse_number(operands.text(0)?)?.is_some())),
            Native::Split => self.split(operands),
            Native::Join => self.join_all(operands),
            Native::Replace => self.replace_all(operands),
            Native::Words => self.words(operands),
            Native::Lines => self.lines(operands),
            Native::Trim => self.trim(operands),
            Native::Lower => self.recase(operands.text(0)?, str::to_lowercase),
            Native::Upper => self.recase(operands.text(0)?, str::to_uppercase),
            Native::StartsWith | Native::EndsWith => strings::has_end(operands),
            Native::PadLeft | Native::PadRight => self.pad(operands),
            Native::Ord => match operands.text(0)? {
                text if text.len() == 1 => Ok(Value::number(text.code(0).into())),
                _ => Err(operands.refuse("a string of one character", self.quote(values[0]))),
            },
            Native::Chr => match (operands.number(0)?, char::from_u32(operands.number(0)? as u32)) {
                (x, Some(c)) if f64::from(c as u32) == x => Ok(Value::character(c.into())),
                _ => Err(operands.refuse("a Unicode scalar value", self.quote(values[0]))),
            },

            Native::Dict => self.dict(operands),
            Native::Has => Ok(Value::truth(self.locate(operands.dict(0)?, values[1])?.is_some())),
            Native::Get => {
                let value = self.locate(operands.dict(0)?, values[1])?.map_or(values[2], |(_, value)| *value);
                value.share();
                Ok(value)
            }
            Native::Remove => self.remove_owned(operands.dict(0)?, values[1]),
            Native::Keys => self.list_entries(operands, |_, [key, _]| key),
            Native::Values => self.list_entries(operands, |_, [_, value]| value),
            Native::Pairs => self.list_entries(operands, |runtime, entry| runtime.heap.product(&entry)),

            Native::Ceil
            | Native::Round
            | Native::Exp
            | Native::Log
            | Native::Sin
            | Native::Cos
            | Native::Tan
            | Native::Asin
            | Native::Acos
            | Native::Atan
            | Native::Log2
            | Native::Log10 => Ok(Value::number(on_doubles(native, operands.number(0)?, 0.0))),
            Native::Pow | Native::Atan2 => {
                Ok(Value::number(on_doubles(native, operands.number(0)?, operands.number(1)?)))
            }

            Native::BitAnd
            | Native::BitOr
            | Native::BitXor
            | Native::ShiftLeft
            | Native::ShiftRight
            | Native::BitCount
            | Native::MulMod => self.whole_numbers(operands),

            _ => Err(Fault::Malformed("a library function lacks its output")),
        }
    }

    /// The same as an application, in which several operands are one product, and none is used up.
    pub(crate) fn apply_native(
        &mut self,
        native: Native,
        argument: Value,
        out: &mut Output,
    ) -> Result<Value, Fault> {
        let whole = [argument];
        let values = if native.arity() == 1 { Some(&whole[..]) } else { argument.as_product() };
        let values = values.filter(|values| values.len() == native.arity() as usize);
        let values = values.ok_or(Fault::Malformed("a library function lacks operands"))?;
        crate::sharing::share_all(values);
        self.native(native, values, out)
    }

    /// The words of the command line.
    pub fn argv(&mut self) -> Result<Value, Fault> {
        self.string_list(&self.grants.argv.clone()).inspect(|list| list.share())
    }

    fn string_list(&mut self, texts: &[String]) -> Result<Value, Fault> {
        let mut strings = self.scratch(texts.len())?;
        for text in texts {
            self.pace()?;
            strings.push(self.string(text)?);
        }
        self.strings(&strings)
    }

    fn strings(&mut self, strings: &[Value]) -> Result<Value, Fault> {
        self.list_of(if strings.is_empty() { TypeId::UNKNOWN } else { TypeId::STR }, strings)
    }
}

//! The IR as text.

use super::{Callee, Claim, Constant, Graph, Keeps, Op, Reason, Rep, Sharing, Val};
use llc_bytecode::Lang;
use llc_runtime::Value;
use llc_runtime::node::Shape as NodeShape;
use llc_runtime::value::{CLOSURE, DATA, LIST, VARIANT};
use llc_vm::Position;
use rustc_hash::FxHashMap;
use std::fmt::Write;

/// Numbers values and blocks as they come, so that the text does not show what passes have removed.
struct Printer<'a> {
    graph: &'a Graph,
    class_name: &'a dyn Fn(u32) -> String,
    numbers: FxHashMap<Val, usize>,
}

impl Graph {
    /// Each line with the op that it comes from.
    pub fn lines(&self, class_name: &dyn Fn(u32) -> String) -> Vec<(String, Option<Position>)> {
        let mut printer = Printer { graph: self, class_name, numbers: FxHashMap::default() };
        let mut lines = Vec::new();
        for &block in &self.order {
            let data = &self.blocks[block];
            let params: Vec<String> = data.params.iter().map(|param| printer.definition(*param)).collect();
            let rare = if data.is_rare { " rare" } else { "" };
            lines.push((format!("{}({}){rare}:", printer.block(block), params.join(", ")), None));
            let line =
                |val: &Val| (format!("    {}", printer.inst(*val)), Some(self.sites[self[*val].site].at));
            lines.extend(data.insts.iter().map(line));
        }
        lines
    }

    /// What a claim says, in a few words.
    pub fn fact(&self, claim: &Claim) -> String {
        let printer =
            Printer { graph: self, class_name: &|class| class.to_string(), numbers: FxHashMap::default() };
        let what = if claim.gives.is_some() { "knew the result of" } else { "needed no check for" };
        format!("{what} `{}`", printer.name(&claim.op))
    }
}

fn tag_name(tag: u64) -> &'static str {
    [(DATA, "data"), (LIST, "list"), (CLOSURE, "closure"), (VARIANT, "variant")]
        .into_iter()
        .find_map(|(known, name)| (known == tag).then_some(name))
        .unwrap_or("node")
}

/// `FloorDiv` as `floor_div`, without any payload.
fn word_for(debug: impl std::fmt::Debug) -> String {
    let mut word = String::new();
    for letter in format!("{debug:?}").chars().take_while(char::is_ascii_alphabetic) {
        if letter.is_ascii_uppercase() && !word.is_empty() {
            word.push('_');
        }
        word.push(letter.to_ascii_lowercase());
    }
    word
}

impl Printer<'_> {
    fn block(&self, block: super::Block) -> String {
        format!("b{}", self.graph.order.iter().position(|other| *other == block).unwrap_or_default())
    }

    fn constant(&self, constant: Constant) -> String {
        let value = match (constant.class(), self.graph.texts.get(&constant), constant.immediate()) {
            (Some(class), ..) => return format!("<{}>", (self.class_name)(class)),
            (_, Some(text), _) => return format!("{text:?}"),
            (.., Some(value)) => value,
            _ => return format!("{:#x}", constant.bits()),
        };
        match (value.as_nullary(), self.graph.lang) {
            (Some(0), Lang::L) => "()".into(),
            (Some(tag), Lang::L) => format!("<{tag}>"),
            _ if let Some((_, position)) = value.as_field() => format!(".{position}"),
            (Some(tag), Lang::Core) => format!("Pack{{{tag},0}}"),
            _ if value == Value::NOTHING => "nothing".into(),
            _ if value == Value::UNBOUND => "unbound".into(),
            (_, Lang::L) if let Some(x) = value.as_number() => x.to_string(),
            _ => value.as_int().map_or_else(|| format!("{:#x}", value.bits()), |n| n.to_string()),
        }
    }

    fn value(&mut self, val: Val) -> String {
        let next = self.numbers.len();
        match self.graph.as_constant(val) {
            Some(value) => self.constant(value),
            None => format!("v{}", self.numbers.entry(val).or_insert(next)),
        }
    }

    fn definition(&mut self, val: Val) -> String {
        let rep = if let Rep::Node(tag) = self.graph[val].rep {
            tag_name(tag).into()
        } else {
            word_for(self.graph[val].rep)
        };
        format!("{}: {rep}", self.value(val))
    }

    fn name(&self, op: &Op) -> String {
        let callee = |callee: &Callee| match callee {
            Callee::Unit(unit, ..) => format!("unit {unit}"),
            other => word_for(other),
        };
        let detail = match op {
            Op::Int(op) => return word_for(op),
            Op::Float(super::FloatOp::Arith(op)) => return format!("f{}", word_for(op)),
            Op::Float(super::FloatOp::Call(native)) => return native.name().into(),
            Op::Query(query) => return word_for(query),
            Op::HasShape(shape) => word_for(shape),
            Op::Float(op) => return format!("f{}", word_for(op)),
            Op::Guard(holds) => return if *holds { "guard" } else { "guard_not" }.into(),
            Op::Extend(how) => {
                let name = if how.front { "prepend" } else { "append" };
                return format!("{name}{}", if how.exits { " in_place" } else { "" });
            }
            Op::Claim(claim) => format!("({}) {}", claim.pass, self.name(&claim.op)),
            Op::Within(low, high) => format!("{low}..={high}"),
            Op::Arith(op, _) => op.symbol().into(),
            Op::Compare(op) => op.symbol().into(),
            Op::ToNode(tag) | Op::HasTag(tag) => tag_name(*tag).into(),
            Op::Is(value) => self.constant(*value),
            Op::HasHeader(header) => format!("{header:#x}"),
            Op::Field(n) | Op::Global(n) | Op::SetGlobal(n) | Op::Argument(n) => format!("#{n}"),
            Op::Store { sharing: Sharing::Copies, .. } => "copying".into(),
            Op::Store { sharing: Sharing::Exits, .. } => "in_place".into(),
            Op::Elements { numbers: true, .. }
            | Op::Store { keeps: Keeps::Number | Keeps::KnownNumber, .. } => "numbers".into(),
            Op::New(new) | Op::Alloc(new) if new.shape == NodeShape::Data => format!("tag {}", new.aux),
            Op::New(new) | Op::Alloc(new) => {
                format!("{} {}", word_for(new.shape), (self.class_name)(new.aux))
            }
            Op::Runtime { compute, .. } => word_for(compute),
            Op::Call(to) | Op::TailCall(to) => callee(to),
            Op::Eval { tail, .. } if tail.0 => "tail".into(),
            Op::Jump(to) => self.block(*to),
            Op::Branch { then, otherwise, .. } => format!("{} {}", self.block(*then), self.block(*otherwise)),
            _ => return word_for(op),
        };
        format!("{} {detail}", word_for(op))
    }

    fn inst(&mut self, val: Val) -> String {
        let inst = &self.graph[val];
        let mut text = if inst.rep == Rep::None { String::new() } else { self.definition(val) + " = " };
        text += &self.name(&inst.op);
        for (index, arg) in inst.args.iter().enumerate() {
            let is_claimed = matches!(&inst.op, Op::Claim(claim) if claim.gives.is_some());
            let before = match index {
                _ if is_claimed && index + 1 == inst.args.len() => " gives",
                0 => "",
                _ => ",",
            };
            let _ = write!(text, "{before} {}", self.value(*arg));
        }
        match inst.exit.map(|exit| exit.reason) {
            Some(Reason::Hoisted) => text + "  !hoisted",
            Some(Reason::Unreached) => text + "  !unreached",
            Some(Reason::Guard | Reason::Shared(_) | Reason::Passing) => text + "  !",
            None => text,
        }
    }
}

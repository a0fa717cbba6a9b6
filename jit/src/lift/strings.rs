//! Strings, and the library's functions. What reads a string is done inline, and the rest has a helper of its own.

use super::Lifter;
use crate::ir::{FloatOp, Op, Query, Rep, Val};
use crate::native::queries;
use crate::profile::Kinds;
use llc_runtime::value::{DATA, LIST};
use llc_runtime::{Native, Primitive};
use llc_vm::op::Compute;

const FIRST_SURROGATE: i64 = 0xD800;

impl Lifter<'_> {
    /// Whether the op's first operand has always been a string.
    pub(super) fn expects_string(&self) -> bool {
        self.sample().inputs[0].always(Kinds::STRING) && self.doubt() == 0
    }

    pub(super) fn string_length(&mut self, string: Val) -> Val {
        self.checked(Op::StringLength, &[string], Rep::Int)
    }

    pub(super) fn character(&mut self, string: Val, index: Val) -> Val {
        let index = self.position(index, self.sample().inputs[1]);
        self.checked(Op::Character, &[string, index], Rep::Word)
    }

    /// An operand that is known to be a list makes the result one.
    pub(super) fn join(&mut self, args: &[Val]) -> Val {
        if self.expects_string() && self.sample().inputs[1].always(Kinds::CHARACTER) {
            self.checked(Op::CodePoint, &args[1..], Rep::Int);
            return self.push(Op::AppendLetter, args, Rep::Word);
        }
        let is_list = self.sample().inputs[0].always(Kinds::LIST) && self.doubt() == 0;
        let left = if is_list { self.node(args[0], LIST) } else { args[0] };
        self.generic(Compute::Join, &[left, args[1]])
    }

    pub(super) fn native(&mut self, native: Native, args: &[Val]) -> Val {
        let (seen, is_trusted) = (self.sample().inputs, self.doubt() == 0);
        let always = |kinds: Kinds, from: usize| is_trusted && (seen[from] | seen[2]).always(kinds);
        match native {
            Native::Slice if seen[0].always(Kinds::LIST) && always(Kinds::INT, 1) => self.slice(args),
            Native::Find if seen[1].always(Kinds::LIST) && self.doubt() == 0 => {
                self.checked(Op::Query(Query::Find), args, Rep::Int)
            }
            Native::Chr if always(Kinds::SMALL, 0) => {
                let code = self.whole(args[0]);
                let limit = self.graph.int(FIRST_SURROGATE);
                let proof = self.guard(Op::Below, &[code, limit], true);
                self.load(Op::Letter, &[code], Rep::Word, proof)
            }
            _ if always(Kinds::NUMBER, 0) && (native == Native::Ceil || queries::math(native).is_some()) => {
                let op = if native == Native::Ceil { FloatOp::Ceil } else { FloatOp::Call(native) };
                let numbers: Vec<Val> = args.iter().map(|val| self.number(*val)).collect();
                self.emit(Op::Float(op), &numbers, Rep::Float)
            }
            Native::IsString if matches!(self.graph[args[0]].rep, Rep::Node(LIST | DATA)) => {
                self.graph.flag(false)
            }
            Native::IsString if self.sample().inputs[0].always(Kinds::LIST) && self.doubt() == 0 => {
                self.node(args[0], LIST);
                self.graph.flag(false)
            }
            Native::Ord if self.expects_string() => self.checked(Op::CodePoint, args, Rep::Int),
            _ => self.generic(Compute::Native(native), args),
        }
    }
}

/// Whether the runtime gives a list for this operation, given whether an operand is known to be one.
pub(super) fn gives_list(compute: Compute, has_list: bool) -> bool {
    match compute {
        Compute::Room | Compute::List | Compute::Append | Compute::Prepend => true,
        Compute::Join | Compute::Primitive(Primitive::Tail) => has_list,
        _ => false,
    }
}

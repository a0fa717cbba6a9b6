//! `layouts`: in the checking mode, claims what the finished code takes for granted about the heap, whichever pass or
//! the lifter has seen to it: each load is within its node, and each value is what its representation says.

use crate::ir::{Edit, Editor, Graph, Op, Rep, Val};
use llc_bytecode::Lang;
use llc_runtime::node::Shape;
use llc_runtime::value::{CLOSURE, DATA, LIST, VARIANT};

pub fn run(graph: &mut Graph) {
    if graph.claimant.is_some() {
        graph.claim_of_each(claim_representation);
        graph.rewrite(|editor, val| {
            claim_bounds(editor, val);
            Edit::Keep
        });
    }
}

fn claim_representation(editor: &mut Editor, val: Val) {
    let inst = &editor.graph[val];
    let shape = match (&inst.op, inst.rep) {
        (Op::Element, Rep::Float) => return editor.claim(Op::ToFloat, &[val]),
        (_, Rep::Word) if inst.evaluated && editor.graph.lang == Lang::Core => {
            return editor.claim(Op::ToEvaluated, &[val]);
        }
        (Op::Alloc(_), _) => return,
        (_, Rep::Node(DATA | VARIANT)) => Shape::Data,
        (_, Rep::Node(LIST)) => Shape::List,
        (_, Rep::Node(CLOSURE)) => Shape::Closure,
        _ => return,
    };
    editor.claim_test(Op::HasShape(shape), &[val]);
}

fn claim_bounds(editor: &mut Editor, val: Val) {
    let (op, args) = (editor.graph[val].op.clone(), editor.graph[val].args.clone());
    let (index, size, node) = match op {
        Op::Element => (args[1], Op::Length, editor.graph[args[0]].args[0]),
        Op::FieldAt => (args[1], Op::Count, args[0]),
        Op::Field(field) if matches!(editor.graph[args[0]].rep, Rep::Node(DATA | VARIANT | CLOSURE)) => {
            (editor.graph.int(field.into()), Op::Count, args[0])
        }
        _ => return,
    };
    let size = editor.emit(size, &[node], Rep::Int);
    editor.claim_test(Op::Below, &[index, size]);
}

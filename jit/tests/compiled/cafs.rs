//! G-code in which one node is all that can still lead to a CAF. Source cannot put a hole in that position.

use crate::{jit, run};
use llc_bytecode::Instr::{self, *};
use llc_bytecode::{Const, Function, Global, GlobalKind, Lang, Program, Span, verify};
use llc_runtime::Limits;
use llc_vm::{Driver, Interpreter};

const CAF: u32 = 1;
const READS_CAF: u32 = 2;
const OTHER: u32 = 3;
const ONE: Instr = PushConst(Const::Int(1));

fn function((arity, code): (u32, Vec<Instr>)) -> Function {
    let (name, sites) = ("f".into(), vec![Span::NONE.into(); code.len()]);
    Function { name, span: Span::NONE, arity, pattern: vec![], code, sites, cases: vec![] }
}

#[test]
fn a_caf_lives_while_a_node_can_lead_to_it() {
    // Enough collections for some to be major. Native code allocates a large integer even if nothing uses it.
    let garbage = [PushConst(Const::Int(i64::MAX)), Pop(1)].repeat(20);
    let fill = [MkAp(OTHER, 0), Update(0)];
    let ways: [(&[Instr], &[Instr]); 4] = [
        (&[Alloc(READS_CAF)], &[fill[0], fill[1], Eval]),
        (&[Alloc(READS_CAF), fill[0], fill[1]], &[Eval]),
        (&[ONE, MkAp(READS_CAF, 1)], &[Eval]),
        (&[MkClosure(READS_CAF, 0), Pack(1, 1)], &[Split(1), ONE, Apply(1)]),
    ];
    for (make, then) in ways {
        for before in [&[][..], &[PushGlobal(0), Eval, Pop(1)]] {
            let functions = [
                (0, [before, make, &garbage, then, &[Return]].concat()),
                (0, vec![PushConst(Const::Int(7)), Pack(2, 1), Return]),
                (1, vec![PushGlobal(0), Eval, Return]),
                (0, vec![ONE, Return]),
            ];
            let (functions, names, inlined) = (functions.map(function).into(), vec![], vec![]);
            let globals = vec![Global { name: "caf".into(), kind: GlobalKind::Caf(CAF) }];
            let program = verify(Program {
                lang: Lang::Core,
                functions,
                globals,
                main: 0,
                names,
                constructors: Default::default(),
                inlined,
            });
            let (program, limits) = (program.unwrap(), Limits { gc_stress: true, ..Limits::default() });
            let drivers: [&mut dyn Driver; 2] = [&mut Interpreter, &mut jit(0)];
            for driver in drivers {
                let ran = run(&program, &limits, driver);
                assert_eq!(ran.printed, "Pack{2,1} 7", "{make:?}");
                assert!(ran.stats.collections >= 16);
            }
        }
    }
}

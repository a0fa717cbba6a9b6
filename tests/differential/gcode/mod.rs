//! Random G-code that passes the verifier, but that no compiler would make.

mod writer;

use crate::dice::Dice;
use crate::llang::forms::files;
use crate::{lazy, llang};
use llc_bytecode::{
    Arith, Compare, Const, Constructors, Function, Global, GlobalKind, Instr, Lang, Native, Primitive,
    Program, Read, Span, TypeName, Verified, verify,
};
use llc_frontend::llang::data::Types;

/// Code from nothing has odd shapes but soon fails. Compiled code with a few changes runs long, and gets hot.
pub fn program(choices: &[u8]) -> Verified {
    let (own, rest) = choices.split_at(choices.len() / 8);
    let mut dice = Dice(own);
    let lang = dice.pick(&[Lang::L, Lang::Core]);
    let (mut program, changes) = if dice.one_in(2) {
        let compiled = match lang {
            Lang::L => {
                use llang::{collections, data, forms, library};
                let generator = dice.pick(&[
                    llang::program,
                    llang::program,
                    forms::program,
                    collections::program,
                    library::program,
                    data::program,
                    data::program,
                ]);
                llc_frontend::llang::compile_files(&files(lang, &generator(rest)))
            }
            Lang::Core => llc_frontend::core::compile_files(&files(lang, &lazy::program(rest)), false),
        };
        let program = compiled.expect("a generated program compiles").program;
        (llc_bytecode::compile(program, dice.one_in(2)).expect("it verifies"), 1 + dice.below(3))
    } else {
        (verify(from_nothing(lang, &mut Dice(rest))).expect("the generator keeps the verifier's rules"), 0)
    };
    for _ in 0..changes {
        let changed = (0..10).find_map(|_| verify(change((*program).clone(), &mut dice)).ok());
        program = changed.unwrap_or(program);
    }
    program
}

fn change(mut program: Program, dice: &mut Dice) -> Program {
    let id = dice.below(program.functions.len());
    let at = dice.below(program.functions[id].code.len());
    let (old, slots) = (program.functions[id].code[at], program.functions[id].arity + 4);
    let mut fitting = |effect: (u32, u32)| {
        let mut candidates = (0..30).map(|_| instruction(&program, slots, dice));
        candidates.find(|new| new.effect() == effect && !new.ends_path()).unwrap_or(Instr::Pop(0))
    };
    let new = match at % 4 {
        0 if old.effect() == (1, 1) => vec![Instr::Pop(0)],
        0 => vec![fitting((1, 1)), old],
        1 => vec![fitting((0, 1)), fitting((1, 0)), old],
        _ => vec![fitting(old.effect())],
    };
    let (function, added) = (&mut program.functions[id], new.len() as u32 - 1);
    function.sites.splice(at..=at, vec![function.sites[at]; new.len()]);
    function.code.splice(at..=at, new);
    let jumps = function.code.iter_mut().filter_map(|instr| match instr {
        Instr::Jump(to) | Instr::JumpUnless(to) => Some(to),
        _ => None,
    });
    let alternatives = function.cases.iter_mut().flat_map(|table| table.targets_mut());
    jumps.chain(alternatives).filter(|to| **to as usize > at).for_each(|to| *to += added);
    program
}

fn from_nothing(lang: Lang, dice: &mut Dice) -> Program {
    let mut functions = vec![function(0, Vec::new()), function(0, Vec::new()), function(1, Vec::new())];
    for _ in 0..1 + dice.below(4) {
        let patterns: [&[u32]; 4] = [&[0], &[2, 0, 0], &[2, 2, 0, 0, 0], &[3, 0, 0, 0]];
        let mut new = function(0, if lang == Lang::L { dice.pick(&patterns).to_vec() } else { Vec::new() });
        new.arity = new.leaves().max(1) + dice.pick(&[0, 0, 0, 1, 1, 2, 9, 130, 260]);
        functions.push(new);
    }
    let kinds = match lang {
        Lang::L => vec![GlobalKind::Variable, GlobalKind::Shared, GlobalKind::Args, GlobalKind::Argv],
        Lang::Core => vec![GlobalKind::Caf(1), GlobalKind::Caf(1)],
    };
    let globals = kinds.into_iter().map(|kind| Global { name: "g".into(), kind }).collect();
    let names = ["x", "", "a b,é", "12", "value"].map(String::from).into();
    let mut program = Program {
        lang,
        functions,
        globals,
        main: 0,
        names,
        constructors: constructors(lang),
        inlined: vec![],
    };
    for id in 0..program.functions.len() {
        program.functions[id] = writer::write(&program, id, dice);
    }
    program
}

fn constructors(lang: Lang) -> Constructors {
    let mut table = if lang == Lang::L { Types::default().table } else { Constructors::starting_at(1000) };
    let row =
        |(name, fields): (&str, &[&str])| (name.into(), fields.iter().copied().map(String::from).collect());
    table.declare("T", [("A", &[][..]), ("B", &["x"]), ("C", &["value", "x"])].map(row));
    table
}

/// The tag and the size of one of the program's constructors, or else of a product.
fn constructor(program: &Program, dice: &mut Dice) -> (u32, u32) {
    let declared = program.constructors.iter().map(|(tag, it)| (tag, it.fields.len() as u32));
    dice.pick(&Vec::from_iter([(0, 2), (0, 0)].into_iter().chain(declared)))
}

/// The index of one of the program's fields, or else a number.
fn field(program: &Program, dice: &mut Dice) -> Const {
    let is_field = |name: &String| program.constructors.iter().any(|(_, it)| it.position(name).is_some());
    let fields = (0..).zip(&program.names).filter(|(_, name)| is_field(name)).map(|(at, _)| Const::Field(at));
    dice.recent(&Vec::from_iter(fields)).unwrap_or(Const::Num(0.0))
}

fn function(arity: u32, pattern: Vec<u32>) -> Function {
    Function {
        name: "f".into(),
        span: Span::NONE,
        arity,
        pattern,
        code: vec![],
        sites: vec![],
        cases: vec![],
    }
}

/// Any instruction of the program's language but a jump. It may not suit the stack.
fn instruction(program: &Program, height: u32, dice: &mut Dice) -> Instr {
    let f = 1 + dice.below(program.functions.len() - 1) as u32;
    let callee = &program.functions[f as usize % program.functions.len()];
    let (arity, n) = (callee.arity, dice.below(4) as u32);
    let slot = if dice.one_in(2) { dice.below(height as usize) as u32 } else { height.saturating_sub(1 + n) };
    let global = dice.below(program.globals.len()) as u32;
    match (dice.below(if program.lang == Lang::L { 45 } else { 35 }), program.lang) {
        (32, Lang::Core) => Instr::Store(slot),
        (33 | 34, Lang::Core) | (38..=40, _) => {
            let (tag, size) = constructor(program, dice);
            Instr::Pack(tag, size)
        }
        (41 | 42, _) => Instr::PushConst(field(program, dice)),
        (43, _) => Instr::PushConst(Const::Declared(dice.below(program.constructors.types().len()) as u32)),
        (44, _) => dice.pick(&[
            Instr::Split(n),
            Instr::Member,
            Instr::Size(TypeName::List),
            Instr::Size(TypeName::Str),
        ]),
        (32 | 33, _) => Instr::PushConst(Const::Str(dice.below(program.names.len()) as u32)),
        (34 | 35, _) => Instr::Native(dice.pick(Native::ALL)),
        (36, _) => Instr::Native(Native::Dict),
        (37, _) => Instr::Native(dice.pick(&[Native::Get, Native::Remove, Native::Slice])),
        (0..=3, Lang::L) => {
            Instr::PushConst(Const::Num(dice.pick(&[1.0, 0.0, 2.0, -0.0, 0.5, 3e15, f64::NAN])))
        }
        (0..=3, Lang::Core) => {
            Instr::PushConst(Const::Int(dice.pick(&[1, 0, -1, 1 << 62, i64::MAX, i64::MIN])))
        }
        (4..=8, _) => Instr::Push(slot),
        (9, _) => Instr::PushGlobal(global),
        (10, _) => dice.pick(&[Instr::Pop(n), Instr::Slide(n), Instr::IsBound]),
        (11 | 12, _) => Instr::Call(f, arity),
        (13, _) => Instr::Apply(dice.pick(&[1, 1, 2, 3, 8])),
        (14 | 15, Lang::L) => Instr::MkClosure(f, arity - callee.leaves()),
        (16 | 17, Lang::L) => Instr::Pack(0, n),
        (18 | 19, Lang::L) => Instr::MkList(n),
        (20, Lang::L) => Instr::Arith(dice.pick(Arith::ALL)),
        (21, Lang::L) => Instr::Compare(dice.pick(Compare::ALL)),
        (22, Lang::L) => Instr::Primitive(dice.pick(Primitive::ALL)),
        (23 | 24, Lang::L) => Instr::Store(slot),
        (25, Lang::L) => Instr::SetGlobal(global),
        (26, Lang::L) => {
            let (primitive, name) = (dice.pick(Primitive::ALL), dice.pick(TypeName::ALL));
            let specials = [Const::Nothing, Const::Unbound, Const::Primitive(primitive), Const::Type(name)];
            Instr::PushConst(dice.pick(&specials))
        }
        (27 | 28, Lang::L) => {
            use Instr::*;
            dice.pick(&[NewCell, NewCell, GetCell, SetCell, Need, Bound(0), HasResult, ResultOf, Negate])
        }
        (_, Lang::L) => {
            let arith = dice.pick(llc_bytecode::Arith::ALL);
            use Instr::*;
            let read = dice.pick(&[Read::Index, Read::Index, Read::Len, Read::Arith(arith)]);
            dice.pick(&[Join, Append, Prepend, Index, Try(read), Room, Replace(1), Replace(2), Ascribe])
        }
        (14 | 15, _) => Instr::MkClosure(f, n.min(arity.saturating_sub(1))),
        (16..=18, _) => Instr::Pack(dice.pick(&[1, 2, 0, 0x7FF9_0000, u32::MAX]), n),
        (19..=21, _) => Instr::MkAp(f, arity),
        (22..=24, _) => Instr::Eval,
        (25, _) => Instr::Alloc(if arity == 1 { f } else { 2 }),
        (26, _) => Instr::Update(slot),
        (27, _) => Instr::IntArith(dice.pick(&Arith::ALL[..4])),
        (28, _) => Instr::IntCompare(dice.pick(Compare::ALL)),
        (29 | 30, _) => Instr::Attempt(dice.pick(&Arith::ALL[..4])),
        _ => dice.pick(&[Instr::Split(n), Instr::Split(n), Instr::Abort]),
    }
}

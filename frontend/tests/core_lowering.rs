//! The shape of the IR for Core, and the front end's behaviour on very large input.

use llc_frontend::ir::{Const, Expr, Op, Program, Stmt};
use llc_frontend::{MAX_NESTING, core};

fn show(program: &Program, expr: &Expr) -> String {
    let list = |exprs: &[Expr]| exprs.iter().map(|e| show(program, e)).collect::<Vec<_>>().join(", ");
    let binding = |local: &u32, value: &Expr| format!("v{local} = {}; ", show(program, value));
    match expr {
        Expr::Const(Const::Int(value)) => value.to_string(),
        Expr::Const(other) => panic!("{other:?} in Core"),
        Expr::Local(local) => format!("v{local}"),
        Expr::Global(global) => program.globals[*global as usize].name.clone(),
        Expr::Op(op, operands, _) => match *op {
            Op::Call(id) => format!("Call {}({})", program.functions[id as usize].name, list(operands)),
            Op::Closure(id) => format!("Closure {}({})", program.functions[id as usize].name, list(operands)),
            Op::IntArith(operator) => format!("{operator:?}({})", list(operands)),
            _ => format!("{op:?}({})", list(operands)),
        },
        Expr::If(parts, _) => format!("If({})", list(&**parts)),
        Expr::Delay(body, _) => format!("Delay({})", show(program, body)),
        Expr::Join(..) | Expr::Jump(..) => unreachable!("these programs have no patterns"),
        Expr::Case(scrutinee, alts, ..) => {
            let alts = alts
                .iter()
                .map(|alt| format!(", <{}> {:?} {}", alt.tag, alt.binders, show(program, &alt.body)));
            format!("Case({}{})", show(program, scrutinee), alts.collect::<String>())
        }
        Expr::Block(statements, value) => {
            let statements = statements.iter().map(|statement| match statement {
                Stmt::Let(local, value) => binding(local, value),
                Stmt::LetRec(group, _) => {
                    format!("rec [{}] ", group.iter().map(|(l, v)| binding(l, v)).collect::<String>())
                }
                other => panic!("{other:?} in Core"),
            });
            format!("{{ {}{} }}", statements.collect::<String>(), show(program, value))
        }
    }
}

fn listing(source: &str) -> String {
    let program = core::compile(source).unwrap().program;
    program
        .functions
        .iter()
        .map(|f| format!("{}/{} = {}\n", f.name, f.arity, show(&program, &f.body)))
        .collect()
}

#[test]
fn schemes() {
    insta::assert_snapshot!(listing(
        "two a b = a ; size = 3 ; link = Pack{2,2} ;
         calls x = two (two x) (two size (x + 1)) x ;
         data x = link x (cons (two 1) (head x)) ;
         logic a b = if (a & b) (negate size) abort ;
         bare = MkPair cons (if True) ;
         fold l = caseList l 0 (\\x xs. x) ;
         main = 1"
    ));
}

#[test]
fn local_functions_are_called_directly_with_only_their_own_captures() {
    insta::assert_snapshot!(listing(
        "f a b c = letrec p n = q (n + a) ; q n = p b ; r n = c ; xs = cons r ys ; ys = xs ; k = 1 in p xs ;
         main = (\\x. \\y. x) 1 2"
    ));
}

#[test]
fn each_mention_of_a_failing_prelude_function_has_its_own_copy() {
    let source = "main = K (head (K nil 0)) head";
    let program = core::compile(source).unwrap().program;
    let starts =
        |name| program.functions.iter().filter(|f| f.name == name).map(|f| f.span.start).collect::<Vec<_>>();
    assert_eq!(starts("head"), [10, 26]);
    assert_eq!(starts("K"), [7]);
    assert!(!format!("{program:?}").contains(&u32::MAX.to_string()), "a span is outside the source");
}

#[test]
fn stages_as_text() {
    let source = "f x = letrec y = \\z. z\n  in case x of <1> a -> a * 2 + 1 | y Pack{1,0}";
    insta::assert_snapshot!(
        core::tokens(&source.into()).unwrap() + "\n" + &core::ast(&source.into()).unwrap()
    );
}

fn depth(expr: &Expr) -> usize {
    let deepest = |exprs: &mut dyn Iterator<Item = &Expr>| exprs.map(depth).max().unwrap_or(0);
    1 + match expr {
        Expr::Op(_, operands, _) => deepest(&mut operands.iter()),
        Expr::Block(statements, value) => {
            depth(value).max(deepest(&mut statements.iter().map(|s| match s {
                Stmt::Let(_, value) => value,
                other => panic!("{other:?} in a sum"),
            })))
        }
        _ => 0,
    }
}

fn on_large_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 20).spawn(test).unwrap().join().unwrap();
}

#[test]
fn length_costs_no_depth() {
    let sum = core::compile(&format!("main = 1{}", " + 1".repeat(500_000))).unwrap().program;
    assert!(depth(&sum.functions[0].body) < 40);

    let definitions: String = (0..50_000).map(|i| format!("f{i} x = f{} (head x) ;\n", i + 1)).collect();
    let many = core::compile(&format!("{definitions} f50000 x = x ; main = f0 1")).unwrap().program;
    assert_eq!(many.functions.len(), 100_003);

    let call = core::compile(&format!("main = I{}", " I".repeat(200_000))).unwrap().program;
    assert_eq!(depth(&call.functions[0].body), 3);

    let wide = core::compile("main = K Pack{1,1000000} Pack{1,1000000}").unwrap().program;
    assert_eq!(wide.functions.iter().filter(|f| f.arity == 1_000_000).count(), 1);
}

#[test]
fn chains_within_chains_stay_shallow() {
    on_large_stack(|| {
        let source =
            format!("main = {}1{}", "(".repeat(1000), format!("{})", " + 1".repeat(30)).repeat(1000));
        assert!(depth(&core::compile(&source).unwrap().program.functions[0].body) < 3000);
    });
}

#[test]
fn nesting_works_up_to_the_limit_and_is_refused_past_it() {
    on_large_stack(|| {
        let forms = [
            ("(", ")"),
            ("I (", ")"),
            ("let x = 1 in ", ""),
            ("True & ", ""),
            ("\\x. ", ""),
            ("case nil of <1> -> ", ""),
        ];
        for (open, close) in forms {
            let nested =
                |levels| core::compile(&format!("main = {}1{}", open.repeat(levels), close.repeat(levels)));
            assert!(nested(MAX_NESTING).is_ok(), "{open}");
            for levels in [MAX_NESTING + 1, 10 * MAX_NESTING] {
                assert!(nested(levels).unwrap_err()[0].message.contains("limit of 10000"), "{open}");
            }
        }
    });
}

#[test]
fn captures_do_not_grow_quadratically() {
    let chain: String = (1..5000).map(|i| format!("a{i} = 1 ; f{i} x = f{} a{i} ; ", i - 1)).collect();
    let program = core::compile(&format!("main = letrec f0 x = x ; {chain} in f4999 0")).unwrap().program;
    assert!(program.functions.iter().all(|function| function.arity <= 3));

    on_large_stack(|| {
        let names: String = (0..5000).map(|i| format!(" a{i}")).collect();
        let source = format!("f{names} = {}I{names} ; main = 1", "case nil of <1> -> ".repeat(5000));
        assert!(core::compile(&source).unwrap_err()[0].message.contains("capture more than"));
    });
}

//! What a formatter and an editor can get from the front end: trees, comments, and the resolver's answers.

use bumpalo::Bump;
use llc_frontend::ir::Lang;
use llc_frontend::llang::syntax::{Expr, ExprKind, Otherwise, StatementKind};
use llc_frontend::{SourceMap, Span, core, llang};

fn texts(source: &str, spans: impl IntoIterator<Item = Span>) -> Vec<&str> {
    spans.into_iter().map(|span| &source[span.range()]).collect()
}

/// The expression with its grouping in square brackets.
fn grouped(source: &str, expr: &Expr) -> String {
    match expr.kind {
        ExprKind::Binary(binary) => {
            let operator = &source[binary.operator_span.range()];
            format!("[{} {operator} {}]", grouped(source, &binary.left), grouped(source, &binary.right))
        }
        ExprKind::Sign(_, operand) => {
            format!("[{}{}]", &source[expr.span.range()][..1], grouped(source, operand))
        }
        _ => source[expr.span.range()].to_owned(),
    }
}

#[test]
fn operators_group_by_their_rows() {
    let rows =
        r#"infixr "^" 3 = 0; infixl "^^" 5 = 0; infixl "|>" -3 = 0; infixr "$" -9 = 0; infixl "<-" 1 = 0;"#;
    for (text, expected) in [
        ("a ^ b ^ c * d", "[[a ^ [b ^ c]] * d]"),
        ("a * b ^ c % d", "[[a * [b ^ c]] % d]"),
        ("-a ^ b * c", "[[-[a ^ b]] * c]"),
        ("a ^ -b ^ c", "[a ^ [[-b] ^ c]]"),
        ("a ^ -b ^^ c", "[a ^ [-[b ^^ c]]]"),
        ("a ^^ - !b ^ c", "[[a ^^ [-[!b]]] ^ c]"),
        ("a - -b ^ c", "[a - [-[b ^ c]]]"),
        ("a || !b == c && d |> f", "[[a || [[[!b] == c] && d]] |> f]"),
        ("f $ g $ a |> h", "[f $ [g $ [a |> h]]]"),
        ("a^^b^c:T", "[[a ^^ b] ^ [c : T]]"),
        ("a<-b< -c<=d", "[[[a <- b] < [-c]] <= d]"),
    ] {
        let (arena, files) = (Bump::new(), SourceMap::new("", format!("{rows} ({text})")));
        let syntax = llang::parse(&arena, &files);
        assert_eq!(syntax.errors, []);
        let StatementKind::Expr(expr) = syntax.tree.body.statements[5].kind else { panic!("{text}") };
        assert_eq!(grouped(files.text(), expr.bare()), expected);
    }
}

#[test]
fn the_tree_keeps_what_was_written() {
    let source = "#!/bin/llc\n((1.50 + 2)); // one\nif a { } else if b { } { }\nfun // two\n(x) { } // three";
    let (arena, files) = (Bump::new(), SourceMap::from(source));
    let tree = llang::parse(&arena, &files).tree;
    assert_eq!(texts(source, tree.comments), ["#!/bin/llc", "// one", "// two", "// three"]);
    let statements = tree.body.statements;
    let spans = statements.iter().map(|statement| statement.span());
    assert_eq!(texts(source, spans), ["((1.50 + 2))", "if a { } else if b { } { }", "fun // two\n(x) { }"]);
    assert_eq!(Vec::from_iter(statements.iter().map(|it| it.semicolon)), [true, false, false]);
    let [StatementKind::Expr(sum), StatementKind::Expr(choice)] = [0, 1].map(|at| statements[at].kind) else {
        panic!()
    };
    assert!(matches!(sum.kind, ExprKind::Parentheses(Expr { kind: ExprKind::Parentheses(_), .. })));
    assert_eq!(grouped(source, sum.bare()), "[1.50 + 2]");
    let ExprKind::If(first) = choice.kind else { panic!() };
    assert!(first.has_else && matches!(first.otherwise, Otherwise::If(second, _) if !second.has_else));
}

/// For each use of `x`, the lines of the definitions that it may mean, and `?` if there may be none.
fn meanings(texts: &[&str]) -> String {
    let (arena, files) = (Bump::new(), SourceMap::of_texts(Lang::L, texts));
    let llang::Analysis { names, symbols, .. } = llang::analyse(&arena, &files);
    let uses = names.uses_in(0).iter().filter(|it| symbols.text(it.name.symbol) == "x");
    let answers = uses.map(|it| {
        let answer = names.resolve(names.use_at(0, it.name.span.end).unwrap());
        let lines = answer.definitions.iter().map(|&id| {
            let line = files.line_at(names.definitions[id as usize].name.span.start as usize).unwrap();
            format!("{}:{}", line.file.name, line.number).replace("0:", "")
        });
        Vec::from_iter(lines.chain((!answer.is_sure).then(|| "?".into()))).join(",")
    });
    Vec::from_iter(answers).join(" ")
}

#[test]
fn a_use_may_have_several_definitions() {
    for (source, expected) in [
        ("let x = 1;\nlet x = x;\nx", "1 2"),
        ("let x = 1;\nif 1 { let x = 2; x }\n{ x };\nx", "2 1 2,1"),
        ("let x = 1;\nif 1 { let x = 2; }\nelse if 2 { let x = 3;\nlet x = 4; }\n{ let x = 5; } x", "5,4,2"),
        ("switch | 1 -> { let x = 1; }\n| x -> { let x = 2; } end x", "? 2,1,?"),
        ("1 && if 1 { let x = 1; 1 }\n{ let x = 2; 1 }; x", "2,1,?"),
        ("let x = 1;\n{ x; let x = 2; x }\nx", "1 2 1"),
        ("fun f () { x }\nlet x = 1;\nlet x = 2;", "2,3,?"),
        ("let x = 1;\n{ fun f () { x }\nlet x = 2; }", "1"),
        ("fun x (y) { x }\nfun (x) { x }", "1 2"),
        ("let (_,\nx) = 1; let x.0 = 2;", "2"),
    ] {
        assert_eq!(meanings(&[source]), expected, "{source}");
    }
    assert_eq!(meanings(&["import \"1\"; x;\nlet x = 1; x", "let x = 1;\nlet x = 2;"]), "1:2 2");
}

#[test]
fn broken_text_still_has_names() {
    assert_eq!(
        meanings(&["let x = (1 + ;\nfun f (y) { x * ; x }\nfun g (x) { switch | x -> { x"]),
        "1 1 3 3"
    );
}

#[test]
fn every_prefix_of_the_examples_has_a_tree() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples")).unwrap() {
        let path = entry.unwrap().path();
        let Ok(source) = std::fs::read_to_string(&path) else { continue };
        for (end, _) in source.char_indices() {
            let files = SourceMap::from(&source[..end]);
            let errors = if path.extension().unwrap() == "ll" {
                let arena = Bump::new();
                let llang::Analysis { names, errors, .. } = llang::analyse(&arena, &files);
                assert!(names.uses.is_sorted_by_key(|it| it.name.span.start));
                names.uses.iter().for_each(|&it| drop(names.resolve(it)));
                errors
            } else {
                core::analyse(&files).errors
            };
            assert!(errors.iter().all(|error| error.span.end as usize <= end), "{path:?} {errors:?}");
        }
    }
}

#[test]
fn core_keeps_comments_and_resolves_across_files_and_errors() {
    let own = "import \"1\"; -- one\nbad x = * ;\nmain = (\\y. (f y) bad K) 1 # two";
    let files = SourceMap::of_texts(Lang::Core, &[own, "|| three\nf = 1"]);
    let core::Analysis { units, names, errors, .. } = core::analyse(&files);
    assert_eq!(texts(files.text(), errors.iter().map(|error| error.span)), ["*"]);
    assert_eq!(
        texts(files.text(), units.iter().flat_map(|unit| unit.comments.clone())),
        ["|| three", "-- one", "# two"]
    );
    let place = |span: Span| files.line_at(span.start as usize).map(|line| (&*line.file.name, line.number));
    let answers = names.uses.iter().map(|it| (&files.text()[it.name.range()], it.definition.and_then(place)));
    assert_eq!(
        Vec::from_iter(answers),
        [("f", Some(("1", 2))), ("y", Some(("0", 3))), ("bad", Some(("0", 2))), ("K", None)]
    );
}

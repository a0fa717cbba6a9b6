//! The errors of a program that has several files.

use llc_frontend::ir::Lang;
use llc_frontend::{SourceMap, core, llang};

fn errors(lang: Lang, texts: &[&str]) -> String {
    let files = SourceMap::of_texts(lang, texts);
    let compiled =
        if lang == Lang::L { llang::compile_files(&files) } else { core::compile_files(&files, false) };
    let lines = compiled.err().into_iter().flatten().map(|error| {
        let (file, marked) =
            (&files.line_at(error.span.start as usize).unwrap().file.name, &files.text()[error.span.range()]);
        format!(
            "  in {file}, at {marked}: {}{}\n",
            error.message,
            error.hint.map_or(String::new(), |hint| format!(" ({hint})"))
        )
    });
    format!("{texts:?}\n{}", String::from_iter(lines)).replace("\\\"", "'")
}

#[test]
fn l_lang() {
    let programs: &[&[&str]] = &[
        &[r#"import "0";"#],
        &[r#"import "1";"#, r#"import "2";"#, r#"import "1";"#],
        &[r#"import "9"; 1 <+> 2"#],
        &[r#"import "1" import "1";"#, ""],
        &[r#"import "1"; 1; import "1";"#, ""],
        &[r#"import "1"; import "./x/../1"; a ? _b"#, r#"let a = 1; let _b = 2; infixl "?" 1 = max;"#],
        &[r#"import "1"; a"#, r#"import "2";"#, "let a = 1;"],
        &[r#"import "1"; 1 ? 2"#, r#"import "2";"#, r#"infixl "?" 1 = max;"#],
        &[r#"import "1"; let a = 1;"#, "a"],
        &[
            r#"import "1"; import "2"; fun f (a) { a } b; let b = 1; a"#,
            "let a = 1; let b = 1;",
            "let (a, b) = 2;",
        ],
        &[r#"import "1"; import "2";"#, r#"infixl "?" 1 = max;"#, r#"infixl "?" 1 = min;"#],
        &[r#"import "1"; infixl "?" 1 = max;"#, r#"infixl "?" 1 = min;"#],
        &[r#"import "1"; )"#, "(\n1;"],
    ];
    insta::assert_snapshot!(String::from_iter(programs.iter().map(|texts| errors(Lang::L, texts))));
}

#[test]
fn core() {
    let programs: &[&[&str]] = &[
        &[r#"import "1"; main = 1"#, r#"import "0""#],
        &[r#"import "9"; main = f"#],
        &[r#"import "1" main = 1"#, ""],
        &[r#"import "1"#],
        &[r#"main = 1; import "1""#, ""],
        &[r#"import "1"; f = 1"#, "main = 1"],
        &[r#"import "1"; main = _a + b"#, r#"import "2"; _a = b"#, "b = 1"],
        &[r#"import "1"; import "2"; b = 1; main = a + b"#, "a = 1; b = 1", "a = 2; b = 2"],
        &["import x = x; main = import 1"],
    ];
    insta::assert_snapshot!(String::from_iter(programs.iter().map(|texts| errors(Lang::Core, texts))));
}

/// This runs on the small stack of a test thread.
#[test]
fn a_chain_of_imports_needs_no_stack() {
    for (lang, link, last) in
        [(Lang::L, "let a = a + 1;", "let a = 0;"), (Lang::Core, "main = a; a = 1", "a = 0")]
    {
        let chain: Vec<String> = (1..=10_000).map(|next| format!("import \"{next}\"; {link}")).collect();
        let texts = Vec::from_iter(chain.iter().map(String::as_str).chain([last]));
        assert!(errors(lang, &texts).ends_with("]\n"));
    }
}

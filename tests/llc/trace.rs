//! `llc trace`. `tests/browser` tests what the page does.

mod ladder;

use super::Folder;
use serde_json::{Value, json};

const DOUBLE: &str = "double x = x + x ;\nmain = double (3 * 7)";
const SPIN: &str = "fun spin (n) { spin (n + 1) }\nprint 7;\nspin 0";

fn events(folder: &Folder, words: &str) -> Vec<Value> {
    let stdout = folder.llc(&format!("trace --json {words}")).stdout;
    stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn field<'a>(events: &'a [Value], name: &str) -> Vec<&'a str> {
    events.iter().filter_map(|event| event[name].as_str()).collect()
}

#[test]
fn reduce_shows_each_string_and_marks_the_pair() {
    Folder::new().with("a.ll", "2 * 3").llc("trace --backend reduce a.ll").prints(
        "\
a.ll on reduce, for at most 5000 steps
    1  operator           ⟨top⟩_∞ 2_∞ *_2 3_∞ $_-∞
                                  ^^^^^^^
    2  close              ⟨top⟩_∞ ⟨2 *⟩_2 3_∞ $_-∞
                                          ^^^^^^^^
    3  operate            ⟨top⟩_∞ ⟨2 *⟩_2 ⟨3 $⟩_-∞
                                  ^^^^^^^^^^^^^^^^
    4  finish             ⟨top⟩_∞ ⟨6 $⟩_-∞
                          ^^^^^^^^^^^^^^^^
       done               ⟨done 6⟩_-∞
finished after 4 steps
",
    );
}

#[test]
fn template_shows_the_stack_the_dump_and_the_changes() {
    let text = Folder::new().with("a.core", DOUBLE).llc("trace --backend template a.core").stdout;
    let update = "binary\n       stack   [#6 (NNum 21)]\n       dump    [#1]\n       heap    #6 = NNum 21\n";
    assert_eq!(text.matches(update).count(), 1, "{text}");
    assert!(text.contains("\noutput: 42\nfinished after"), "{text}");
}

#[test]
fn the_compiled_machines_show_their_code() {
    let folder = Folder::new().with("a.core", DOUBLE);
    let text = folder.llc("trace --backend gmachine a.core").stdout;
    let step = "  Unwind (unwind-global)\n       code    Push 0; Eval; Push 1; Eval; Add; Update 1; …  at double+0\n";
    assert!(text.contains(step) && text.contains("  Print\n"), "{text}");
    let plain = events(&folder, "--backend gmachine --no-opt a.core");
    assert!(field(&plain, "ran").contains(&"Pushglobal +") && !text.contains("Pushglobal +"));

    let tim = events(&folder, "--backend tim a.core");
    let product = tim.iter().find(|event| event["ran"] == "Op Mult").unwrap();
    assert_eq!((&product["values"], &product["frame"]), (&json!(["21"]), &json!(1)));
    let marker =
        json!({"stack": [{"code": "double+4", "frame": 2}], "hidden_stack": 0, "redex": 1, "slot": 1});
    assert_eq!(product["dump"][0], marker);
}

#[test]
fn listings_of_the_books_machines() {
    let folder = Folder::new().with("a.core", "main = K (hd nil) (hd nil)").with("a.ll", "1");
    let plain = folder.llc("build --emit gmachine --no-opt a.core").stdout;
    assert!(
        plain.contains("\nK, arity 2:\n    0  Push 0\n    1  Update 2\n    2  Pop 2\n    3  Unwind\n"),
        "{plain}"
    );
    assert_eq!(plain.matches("\nhd.case, arity 1:").count(), 1);
    assert!(!folder.llc("build --emit gmachine a.core").stdout.contains("hd.case"));
    let tim = folder.llc("build --emit tim a.core").stdout;
    assert!(tim.contains("\n    4: Switch [2 -> 5]\n    5:   Move 2 (Data 1)\n"), "{tim}");
    folder.llc("build --emit tim a.ll").fails(2, "does not run L-Lang");
}

#[test]
fn a_page_lists_the_code_of_this_runs_args() {
    let folder = Folder::new().with("a.core", "import \"b.core\"; main = head (f args)");
    folder.write("b.core", "f l = tail l ; main = 0");
    for (backend, instruction) in [("gmachine", "Pushint 57"), ("tim", "Push (IntConst 57)")] {
        folder.llc(&format!("trace --backend {backend} a.core 3 57 --html a.html")).prints("");
        let page = String::from_utf8(folder.read("a.html")).unwrap();
        assert!(page.contains(&format!("{instruction}\",false]")) && !page.contains("args = nil"));
        folder.llc(&format!("build --emit {backend} a.core -o a.txt")).prints("");
        assert!(String::from_utf8(folder.read("a.txt")).unwrap().contains("\nmain~2, arity 0:"));
    }
}

#[test]
fn each_name_in_gcode_means_one_thing() {
    let folder = Folder::new().with("a.core", "main = K (hd (I nil)) (hd nil)");
    let listing = folder.llc("build --emit gcode --no-opt a.core").stdout;
    let heads: Vec<_> = listing.lines().filter_map(|line| Some(line.split_once(", arity")?.0)).collect();
    for head in ["main", "<entry>", "main.thunk1", "main.thunk2", "hd", "hd~2"] {
        assert_eq!(heads.iter().filter(|it| **it == head).count(), 1, "{head} in {listing}");
    }
    assert!(listing.starts_with("global $main, computed once by main\n") && !listing.contains('#'));
    let ir = folder.llc("build --emit ir --no-opt a.core").stdout;
    assert!(ir.contains("\n<entry>() {\n  eval($main)\n}") && ir.contains("\nhd~2(v0) {"), "{ir}");
    let steps = events(&folder, "--no-opt a.core");
    assert_eq!(
        (&steps[1]["instruction"], &steps[1]["function"]),
        (&json!("pushglobal $main"), &json!("<entry>"))
    );
    assert!(field(&steps, "function").iter().all(|function| heads.contains(function)));
}

#[test]
fn the_page_has_a_caption_for_each_instruction() {
    let captions = include_str!("../../src/cli/trace/page/captions.js");
    for row in llc_bytecode::Instr::reference().lines().filter_map(|row| row.strip_prefix("| `")) {
        let name = row.split([' ', '`']).next().unwrap();
        assert!(captions.contains(&format!("\n  {name}: ")), "{name}");
    }
}

#[test]
fn a_folded_program_points_to_no_opt() {
    let folder = Folder::new().with("a.core", "main = S K K 3").with("b.core", "main = 3");
    folder.write("c.core", "f n = if (n < 2) 1 (f (n - 1) + f (n - 2)) ; main = f 6");
    folder.llc("trace a.core").fails(0, "--no-opt");
    for words in ["a.core --no-opt", "a.core --backend gmachine", "b.core", "c.core"] {
        assert_eq!(folder.llc(&format!("trace {words}")).stderr, "", "{words}");
    }
}

#[test]
fn a_trace_has_the_counts_of_a_run() {
    let folder = Folder::new().with("a.core", DOUBLE);
    for backend in ["vm", "template", "gmachine", "tim"] {
        let words = format!("--no-opt --backend {backend} a.core");
        let traced = folder.llc(&format!("trace --stats {words}"));
        let steps = traced.stdout.rsplit(' ').nth(1).unwrap();
        assert_eq!(traced.stderr.split_whitespace().take(2).collect::<Vec<_>>(), ["steps:", steps]);
        let reductions =
            |text: &str| text.lines().filter(|line| line.contains("reductions")).collect::<String>();
        assert_eq!(
            reductions(&traced.stderr),
            reductions(&folder.llc(&format!("run --stats {words}")).stderr)
        );
        folder.llc(&format!("trace --time {words} --html a.html")).fails(0, "total:");
    }
}

#[test]
fn the_vm_follows_the_optimiser_option() {
    let folder = Folder::new().with("a.core", DOUBLE);
    let plain = events(&folder, "--no-opt a.core");
    let products: Vec<_> = plain.iter().filter(|event| event["instruction"] == "intarith *").collect();
    assert_eq!(products.len(), 1);
    assert_eq!((&products[0]["stack"], &products[0]["line"]), (&json!(["7", "3"]), &json!(2)));
    assert_eq!(products[0]["dump"][0]["function"], "double");
    assert!(events(&folder, "a.core").len() < plain.len());

    folder.llc("build --no-opt a.core").prints("");
    assert_eq!(field(&events(&folder, "a.llbc"), "instruction"), field(&plain, "instruction"));
}

#[test]
fn output_and_errors_keep_their_place() {
    let folder = Folder::new().with("a.ll", "print 1;\nprint 2;\n[1].(args.0);");
    for backend in ["vm", "reduce"] {
        let words = format!("--backend {backend} a.ll 4");
        let ran = folder.llc(&format!("trace {words}"));
        assert_eq!((ran.status, ran.stderr), (Some(1), folder.llc(&format!("run {words}")).stderr));

        let events = events(&folder, &words);
        let mut kinds = field(&events, "event");
        kinds.dedup();
        assert_eq!(kinds, ["start", "step", "output", "step", "output", "step", "end"]);
        assert_eq!(field(&events, "text"), ["1\n", "2\n"]);
        let end = events.last().unwrap();
        assert_eq!((&end["status"], &end["line"]), (&json!("error"), &json!(3)));
    }
}

#[test]
fn json_tells_what_waits_to_be_printed() {
    let folder = Folder::new().with("a.core", "main = MkPair (MkPair 1 2) 3");
    for backend in ["gmachine", "tim"] {
        let events = events(&folder, &format!("--backend {backend} a.core"));
        let prints = events.iter().filter(|event| event["ran"] == "Print");
        let waiting: Vec<_> = prints.map(|event| event["unprinted"].as_array().unwrap().len()).collect();
        assert_eq!(waiting, [2, 3, 2, 1, 0], "{backend}");
    }
}

#[test]
fn only_a_page_has_long_values() {
    let half = "x".repeat(50);
    let folder = Folder::new().with("a.ll", format!("let s = \"{half}\" @ \"{half}\"; len s"));
    for words in ["--no-opt a.ll", "--backend reduce a.ll"] {
        folder.llc(&format!("trace {words} --html a.html")).prints("");
        assert!(String::from_utf8(folder.read("a.html")).unwrap().contains(&half.repeat(2)));
        assert!(!folder.llc(&format!("trace {words}")).stdout.contains(&half.repeat(2)));
    }
}

#[test]
fn the_limit_is_exact_and_announced() {
    let folder = Folder::new().with("a.ll", SPIN).with("a.core", "f n = f (n + 1) ; main = f 0");
    for words in [
        "a.ll",
        "a.ll --backend reduce",
        "a.core --backend template",
        "a.core --backend gmachine",
        "a.core --backend tim",
    ] {
        let ran = folder.llc(&format!("trace {words}"));
        assert!(ran.fails(0, "--max-steps").stdout.ends_with("stopped at the limit of 5000 steps\n"));
        let events = events(&folder, &format!("{words} --max-steps 3"));
        assert_eq!(events[events.len() - 2]["step"], 3);
        assert_eq!(events[events.len() - 1], json!({"event": "end", "status": "limit", "steps": 3}));
    }
    let whole = folder.with("b.ll", "2 * 3").llc("trace --backend reduce --max-steps 4 b.ll");
    assert!(whole.stdout.ends_with("finished after 4 steps\n") && whole.stderr.is_empty());
}

#[test]
fn a_trace_survives_collections() {
    let source = "from n = cons n (from (n + 1)) ;\nmain = head (tail (tail (from 5)))";
    let folder = Folder::new().with("a.core", source);
    for backend in ["vm", "template", "gmachine", "tim"] {
        let events = events(&folder, &format!("--gc-stress --no-opt --backend {backend} a.core"));
        assert_eq!(field(&events, "text").concat(), "7\n");
        assert!(events.iter().any(|event| event["freed"].get(0).is_some()));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_endless_trace_streams_and_ends_with_its_reader() {
    let folder = Folder::new().with("a.ll", SPIN);
    for format in ["", "--json"] {
        let script =
            format!("{{ $0 trace {format} --max-steps 0 a.ll; echo $? > status; }} | head -9 | wc -l");
        folder.shell(&script).prints("9\n");
        assert_eq!(folder.read("status"), b"0\n");
        folder.shell(&format!("$0 trace {format} a.ll > /dev/full")).fails(2, "No space");
    }
}

#[test]
fn a_page_is_whole_and_never_replaces_the_source() {
    let source = "// </script><!--\nprint 1";
    let folder = Folder::new().with("a.ll", source).with("bad.ll", "1 +");
    folder.llc("trace a.ll --html a.html").prints("");
    let page = String::from_utf8(folder.read("a.html")).unwrap();
    assert_eq!((page.matches("</script>").count(), page.matches("<!--").count()), (2, 0));
    assert!(page.contains("\\u003c/script>") && !page.contains("\nimport "));

    folder.llc("trace a.ll --html ./a.ll").fails(2, "is the input");
    folder.llc("trace bad.ll --html a.html").fails(3, "bad.ll:1");
    assert_eq!((folder.read("a.ll"), folder.read("a.html")), (source.into(), page.into()));
}

#[test]
fn wrong_usage_is_explained() {
    let folder = Folder::new().with("a.ll", "1");
    folder.llc("trace --jit a.ll").fails(2, "no steps");
    folder.llc("trace --backend template a.ll").fails(2, "does not run L-Lang");
    folder.llc("trace a.ll --html a.html --json").fails(2, "cannot be used with");
    folder.llc("trace a.ll --html a.html --max-steps 0").fails(2, "from 1 to");
    folder.llc("trace a.ll --html no/a.html").fails(2, "cannot write");
    assert_eq!(folder.names(), ["a.ll"]);
}

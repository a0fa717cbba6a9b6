//! Users' text stays text: nothing in a name or a comment reaches a terminal as a command.

use crate::{Folder, LLC, Ran};
use llc_bytecode::llbc;

const NASTY: &str = "\x1b[2J\u{9b}\x07\r\u{202e}\u{ffff}";

#[track_caller]
fn assert_plain(text: &str, words: &str) {
    let is_raw = |c: char| c.is_control() && !"\n\t".contains(c) || "\u{202e}\u{ffff}".contains(c);
    assert!(!text.contains(is_raw), "llc {words}: {text:?}");
}

#[test]
fn names_and_comments_are_shown_as_text() {
    let (name, comment) = (format!("a{NASTY}.ll"), NASTY.replace('\r', ""));
    let source = format!("fun f (l) {{ l.(args.0) }} // {comment}\nprint (f [1] + 1) // {comment}");
    let folder = Folder::new().with(&name, source);
    let llc = |words: &str| {
        let words = words.split(' ').map(|word| word.replace("NAME", &name));
        Ran::of(folder.command(LLC).args(words).write_stdin(format!(":load {name}\n:{NASTY}\n:lang {NASTY}")))
    };
    llc("build NAME -o b.llbc").prints("");
    let stages =
        ["tokens", "ast", "ir", "gcode", "clif", "asm"].map(|stage| format!("build b.llbc --emit {stage}"));
    let commands = [
        "run NAME 5",
        "run b.llbc 5",
        "run NAME.gone",
        "run NAME NAME",
        "run --NAME",
        "NAME -O2",
        "check --lang core NAME",
        "build NAME -o NAME",
        "build NAME -o no/NAME",
        "repl",
        "trace NAME 5",
        "trace NAME 5 --backend reduce",
        "bench NAME 0 --runs 1 --plot a.svg",
        "bench b.llbc --sweep 0..0 --runs 1 --plot b.svg",
    ];
    for words in commands.into_iter().chain(stages.iter().map(String::as_str)) {
        let ran = llc(words);
        assert!(ran.stdout.len() + ran.stderr.len() > 0);
        assert_plain(&(ran.stdout + &ran.stderr), words);
    }
    llc("run b.llbc 5").fails(1, "a␛[2J");
    for plot in ["a.svg", "b.svg"] {
        assert_plain(&String::from_utf8(folder.read(plot)).unwrap(), plot);
    }
}

#[test]
fn a_function_name_in_a_stored_program_is_text() {
    let folder = Folder::new().with("a.ll", "fun abcd (x) { x } print abcd");
    folder.llc("build a.ll").prints("");
    let mut bytes = folder.read("a.llbc");
    let in_code = bytes.windows(4).rposition(|window| window == b"abcd").unwrap();
    bytes[in_code] = 0x1b;
    llbc::seal(&mut bytes);
    folder.write("a.llbc", bytes);
    folder.llc("run a.llbc").prints("<fun abcd>\n");
}

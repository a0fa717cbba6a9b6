//! Ctrl-C, a full disk, a closed pipe, a small address space and no executable memory.

use crate::{Folder, LLC, PATIENCE, Ran};
use rustix::process::{Pid, Signal, kill_process};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

const COUNT: &str = "fun count (n) { print n; count (n + 1) } count 0";
const STREAM: &str = "from n = Cons n (from (n + 1)) ; main = from 1";

/// A child that does not outlive a failed test.
struct Running(Child);

impl Running {
    fn start(arguments: &[&str]) -> Running {
        let mut command = Command::new(LLC);
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        Running(command.spawn().unwrap())
    }

    fn send(&mut self, text: &str) {
        self.0.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
    }

    fn read_line(&mut self) -> String {
        let mut line = String::new();
        BufReader::with_capacity(1, self.0.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        line
    }

    /// The fields of the kernel's account of the process, from its state on.
    fn stat(&self, field: usize) -> String {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.0.id())).unwrap();
        stat.rsplit_once(") ").unwrap().1.split(' ').nth(field).unwrap().to_owned()
    }

    fn wait_until(&mut self, mut ready: impl FnMut(&mut Running) -> bool) {
        let start = Instant::now();
        while !ready(self) {
            assert!(start.elapsed() < PATIENCE, "llc hangs");
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    /// Waits until it has computed for far longer than starting takes, and so is in its endless loop.
    fn wait_until_busy(&mut self) {
        let ticks = |child: &Running| child.stat(11).parse::<u64>().unwrap();
        let before = ticks(self);
        self.wait_until(|child| ticks(child) > before + 20);
    }

    fn wait_until_blocked(&mut self) {
        self.wait_until(|child| child.stat(0) == "S");
    }

    fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.0), signal).unwrap();
    }

    /// Nothing is read until it has ended.
    fn end(mut self) -> Ran {
        self.wait_until(|child| child.0.try_wait().unwrap().is_some());
        fn rest(pipe: Option<impl Read>) -> String {
            pipe.map_or(String::new(), |pipe| std::io::read_to_string(pipe).unwrap())
        }
        let status = self.0.wait().unwrap().code();
        Ran { status, stdout: rest(self.0.stdout.take()), stderr: rest(self.0.stderr.take()) }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
fn a_signal_stops_every_back_end_and_keeps_the_output() {
    let l_lang = ("l", "print 7; fun spin (n) { spin (n + 1) } spin 0", "7");
    let core = ("core", "spin n = if (n < 0) 0 (spin (n + 1)) ; main = Cons 7 (spin 0)", "Pack{2,2} 7");
    let runs = [
        ("vm", l_lang),
        ("jit", l_lang),
        ("reduce", l_lang),
        ("vm", core),
        ("jit", core),
        ("template", core),
    ];
    for (backend, (lang, code, printed)) in runs {
        let mut llc = Running::start(&["eval", "--backend", backend, "--lang", lang, code]);
        llc.wait_until_busy();
        // Some tools signal both the process and its group.
        [Signal::INT, Signal::INT, Signal::TERM].into_iter().for_each(|signal| llc.signal(signal));
        let ran = llc.end();
        assert_eq!((ran.status, ran.stdout.trim_end()), (Some(1), printed), "{backend} {lang}");
        ran.says("error: interrupted");
    }
}

/// Each would take from minutes to days.
#[test]
fn a_signal_stops_a_long_call_of_the_library() {
    let text = |last: &str| format!("(fixed (0, 3e6) @ \"{last}\")");
    let (a, b) = (text("a"), text("b"));
    let calls = [
        "find (repeat (0, 1e6) @ [1], repeat (repeat (0, 1e6) @ [2], 1e6))".to_owned(),
        "find (a, repeat (b, 3e6))".into(),
        "sort (map (fun (i) { if (i % 2) { a } { b } }, range (0, 5e5)))".into(),
        "repeat (a, 3e6) == repeat (slice (b, 0, len b - 1) @ \"a\", 3e6)".into(),
        "dict (repeat ((repeat (0, 1e6), 1), 1e6))".into(),
        "find (join (\"\", repeat (\"\\u{100}\", 1e6)), \"λ\" @ join (\"\", repeat (\"\\u{1}\", 9e6)))"
            .into(),
    ];
    for call in calls {
        for machine in ["vm", "jit --jit-threshold 0", "reduce"] {
            let code = format!("let (a, b) = ({a}, {b}); print 7; {call}");
            let mut llc =
                Running::start(&[vec!["eval", &code, "--backend"], machine.split(' ').collect()].concat());
            assert_eq!(llc.read_line(), "7\n");
            llc.wait_until_busy();
            llc.signal(Signal::TERM);
            llc.end().fails(1, "error: interrupted");
        }
    }
}

#[test]
fn ctrl_c_ends_a_wait_for_the_other_end_of_a_named_pipe() {
    let folder = Folder::new();
    folder.shell("mkfifo pipe").prints("");
    let code = format!("print 7; read_file {:?}", folder.path("pipe"));
    let mut llc = Running::start(&["eval", &code]);
    assert_eq!(llc.read_line(), "7\n");
    llc.wait_until_blocked();
    llc.signal(Signal::INT);
    llc.end().fails(1, "error: interrupted");

    let mut llc = Running::start(&["eval", &code]);
    assert_eq!(llc.read_line(), "7\n");
    llc.wait_until_blocked();
    folder.write("pipe", "late");
    llc.end().prints("late\n");

    let mut llc =
        Running::start(&["eval", &format!("print 7; write_file ({:?}, \"a\")", folder.path("pipe"))]);
    assert_eq!(llc.read_line(), "7\n");
    llc.wait_until_blocked();
    llc.signal(Signal::INT);
    llc.end().fails(1, "error: interrupted");
}

#[test]
fn a_second_signal_ends_the_process_without_a_word() {
    // After the first, it would wait a second for its reader, and then report the interruption.
    let mut llc = Running::start(&["eval", "fun flood (s) { write s; flood s } flood (fixed (0, 1e6))"]);
    llc.0.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    llc.wait_until_blocked();
    llc.wait_until(|child| {
        child.signal(Signal::INT);
        child.0.try_wait().unwrap().is_some()
    });
    let ran = llc.end();
    assert_eq!((ran.status, &*ran.stderr), (Some(1), ""));
}

#[test]
fn ctrl_c_ends_a_wait_for_input_or_for_a_reader() {
    for arguments in [&["run", "-"][..], &["repl"], &["eval", COUNT]] {
        let mut llc = Running::start(arguments);
        llc.wait_until_blocked();
        llc.signal(Signal::INT);
        assert_eq!(llc.end().status, Some(1), "{arguments:?}");
    }
}

#[test]
fn ctrl_c_keeps_the_repl_and_its_definitions() {
    for backend in ["vm", "jit", "reduce"] {
        let mut llc = Running::start(&["repl", "--backend", backend]);
        llc.send("let kept = 42; fun spin (n) { spin n } 1\n");
        assert_eq!(llc.read_line(), "1\n");
        llc.send("spin 0\n");
        llc.wait_until_busy();
        llc.signal(Signal::INT);
        llc.send("kept\n:quit\n");
        assert_eq!(llc.end().fails(0, "interrupted").stdout, "42\n");
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let runs = [
        ("vm", "l"),
        ("jit", "l"),
        ("reduce", "l"),
        ("vm", "core"),
        ("jit", "core"),
        ("template", "core"),
        ("gmachine", "core"),
        ("tim", "core"),
    ];
    for (backend, lang) in runs {
        let code = if lang == "l" { COUNT } else { STREAM };
        let mut llc = Running::start(&["eval", "--backend", backend, "--lang", lang, code]);
        llc.0.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
        llc.end().prints("");
    }
    let mut llc = Running::start(&["repl"]);
    drop(llc.0.stdout.take());
    llc.send(&format!("{COUNT}\n"));
    llc.end().prints("");
}

#[test]
fn a_full_disk_is_reported() {
    let folder = Folder::new().with("a.ll", "print 1").with("count.ll", COUNT);
    let commands = [
        "run a.ll",
        "run --jit count.ll",
        "build --emit ir a.ll",
        "completions zsh",
        "--help",
        "repl < a.ll",
    ];
    for words in commands.into_iter().chain(["build a.ll -o /dev/full"]) {
        folder.shell(&format!("\"$0\" {words} > /dev/full")).fails(2, "No space left");
    }
}

#[test]
fn a_standard_error_that_cannot_be_written_changes_nothing_else() {
    let folder = Folder::new().with("a.ll", "print 1; [].0").with("b.ll", "nope");
    for (words, status, printed) in [("run --stats a.ll", 1, "1\n"), ("run b.ll", 3, ""), ("nope", 2, "")] {
        let ran = folder.shell(&format!("\"$0\" {words} 2> /dev/full"));
        assert_eq!((ran.status, &*ran.stdout), (Some(status), printed));
    }
}

#[test]
fn a_build_that_runs_out_of_room_leaves_the_old_output_and_no_litter() {
    let folder = Folder::new().with("a.ll", "print 1;".repeat(1000)).with("a.llbc", "old");
    folder.shell("ulimit -f 1; \"$0\" build a.ll").fails(2, "cannot write a.llbc");
    assert_eq!(folder.read("a.llbc"), b"old");
    assert_eq!(folder.names(), ["a.ll", "a.llbc"]);
}

#[test]
fn a_small_address_space_is_enough_or_is_reported() {
    let folder = Folder::new().with("a.ll", format!("print {}1{}", "(".repeat(9000), ")".repeat(9000)));
    for machine in ["vm", "jit --jit-threshold 0", "reduce"] {
        folder.shell(&format!("ulimit -v 2000000; \"$0\" run a.ll --backend {machine}")).prints("1\n");
    }
    folder.shell("ulimit -v 120000; \"$0\" run a.ll").fails(2, "no memory");
    folder.write("big.ll", "print [1];".repeat(4_000_000));
    folder.shell("ulimit -v 600000; \"$0\" check big.ll").fails(2, "memory");
    folder.shell("ulimit -v 120000; \"$0\" eval 1").fails(1, "no more memory");
}

#[test]
fn output_arrives_while_the_program_computes_for_ever() {
    let l_lang = "fun spin (n) { spin (n + 1) } fun count (n) { if (n > 0) { print n; count (n - 1) } { spin 0 } } count 3000";
    let core = "spin n = if (n < 0) 0 (spin (n + 1)) ; count n = Cons n (if (n > 1) (count (n - 1)) (spin 0)) ; \
                main = count 3000";
    let runs = ["vm", "jit", "reduce"].map(|it| (it, "l", l_lang, "\n2\n1\n")).into_iter();
    for (backend, lang, code, end) in runs
        .chain(["vm", "jit", "template", "gmachine", "tim"].map(|it| (it, "core", core, "2 (Pack{2,2} 1")))
    {
        for command in [&["eval", code][..], &["repl"]] {
            let mut llc = Running::start(&[command, &["--backend", backend, "--lang", lang]].concat());
            llc.send(&format!("{code}\n"));
            let (mut stdout, mut text) = (llc.0.stdout.take().unwrap(), Vec::new());
            let reader = std::thread::spawn(move || {
                let mut byte = [0];
                while !text.ends_with(end.as_bytes()) || text.len() < 13_893 {
                    stdout.read_exact(&mut byte).unwrap();
                    text.extend(byte);
                }
            });
            llc.wait_until(|_| reader.is_finished());
            reader.join().unwrap();
        }
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let mut command = Command::new("sh");
    command
        .args(["-c", "trap '' INT TERM; exec \"$0\" repl", LLC])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut llc = Running(command.spawn().unwrap());
    llc.send("1\n");
    assert_eq!(llc.read_line(), "1\n");
    [Signal::INT, Signal::TERM].into_iter().for_each(|signal| llc.signal(signal));
    llc.send("2\n:quit\n");
    llc.end().prints("2\n");
}

#[test]
fn what_ran_before_ctrl_c_can_be_traced() {
    let mut llc = Running::start(&["repl"]);
    llc.send("let a = 42; fun spin (n) { if n { 1 + spin (n - 1) } { spin 0 } } print 1; spin 99; fun b () { 1 }\n");
    assert_eq!(llc.read_line(), "1\n");
    llc.signal(Signal::INT);
    llc.send(":backend reduce\n(a, spin)\nb\n:quit\n");
    assert_eq!(llc.end().fails(0, "`b`").stdout, "(42, <fun spin>)\n");
}

#[test]
fn the_core_repl_takes_bounded_memory() {
    let mut llc = Running::start(&["repl", "--lang", "core", "--no-opt"]);
    let chain: String = (1..1000).map(|i| format!("f{i} x = f{} (x + 1) ; ", i - 1)).collect();
    llc.send(&format!("kept = I 1 ; f0 x = x ; {chain}\n"));
    let mut peak_after = |input: &str, times| {
        for _ in 0..times {
            llc.send(input);
            assert_eq!(llc.read_line(), "1000\n");
        }
        let status = std::fs::read_to_string(format!("/proc/{}/status", llc.0.id())).unwrap();
        status.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap().parse::<u64>().unwrap()
    };
    let start = peak_after("f999 1\n", 2);
    let small = peak_after("999 + 1\n", 1000);
    assert!(small < start + 2000, "from {start} kB to {small} kB");
    let (first, later) = (peak_after("f999 kept\n", 50), peak_after("f999 kept\n", 100));
    assert!(later < first + 20_000, "from {first} kB to {later} kB");
}

#[test]
fn without_executable_memory_programs_run_on_the_vm() {
    // `prctl (PR_SET_MDWE, PR_MDWE_REFUSE_EXEC_GAIN)`, as systemd's MemoryDenyWriteExecute does it.
    let refusing = "python3 -c 'import ctypes, os, sys
ctypes.CDLL(None).prctl(65, *map(ctypes.c_ulong, [1, 0, 0, 0])) and sys.exit(1)
os.execvp(sys.argv[1], sys.argv[1:])'";
    let folder = Folder::new().with("a.ll", "fun f (n) { if (n) { 1 + f (n - 1) } { 0 } } print (f 50000)");
    if folder.shell(&format!("{refusing} true")).status != Some(0) {
        return eprintln!("skipped: this needs Python and Linux 6.3");
    }
    folder.llc("build --emit exe a.ll").prints("");
    for command in
        ["\"$0\" run a.ll --jit", "\"$0\" run a.ll --jit --jit-threshold 0 --show-native asm", "./a"]
    {
        let ran = folder.shell(&format!("{refusing} {command}"));
        assert_eq!((ran.status, &*ran.stdout), (Some(0), "50000\n"), "{ran:?}");
        if command != "./a" {
            ran.says("refuses executable memory");
        }
    }
}

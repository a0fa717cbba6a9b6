//! What an embedder's program has of the outside: only what it is granted.

use llc::{Backend, Error, ErrorKind, Language, Options, Program};
use std::io::{self, Write};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

const BACKENDS: [Backend; 3] = [Backend::Vm, Backend::Jit, Backend::Reduce];

/// One record for the sink and for every grant.
#[derive(Clone, Default)]
struct Log(Arc<Mutex<String>>);

impl Log {
    fn add(&self, text: &str) -> io::Result<()> {
        self.0.lock().unwrap().push_str(text);
        Ok(())
    }
}

impl Write for Log {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.add(std::str::from_utf8(bytes).unwrap()).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn run(source: &str, options: Options, log: &Log) -> Result<(), Error> {
    Program::compile(Language::LLang, "a.ll", source)?.run(&options, &mut log.clone())
}

#[test]
fn nothing_is_granted_by_default() {
    for call in [
        "eprint 1",
        "debug 1",
        "write_file (\"a\", \"\")",
        "append_file (\"a\", \"\")",
        "exists \".\"",
        "files \".\"",
        "env (\"PATH\", 0)",
        "clock ()",
        "random ()",
        "random_seed 1",
    ] {
        for backend in BACKENDS {
            let error = run(call, Options::new().backend(backend), &Log::default()).unwrap_err();
            assert!(
                error.kind() == ErrorKind::Run && error.to_string().contains("not been granted"),
                "{error}"
            );
        }
    }
}

#[test]
fn grants_are_used_once_each_and_in_order_with_the_output() {
    let source = r#"print 1; eprint 2; print 3; debug "4"; write_file ("w", "5"); append_file ("a", "6");
        print (exists "yes", exists "no", files "f", env ("A", 0), env ("B", 0), clock (), clock ());
        let first = random (); random_seed 9; print (first == random ()); exit 7; print "never""#;
    for backend in BACKENDS {
        let log = Log::default();
        let [errors, writes, appends] = [(); 3].map(|()| log.clone());
        // The third reading goes back.
        let (times, asked) = ([10, 12, 11], AtomicU64::new(0));
        let options = (Options::new().backend(backend).random_seed(9))
            .error_output(move |text| errors.add(text))
            .write_files(move |path, text| writes.add(&format!("{} = {text}\n", path.display())))
            .append_files(move |path, text| appends.add(&format!("{} + {text}\n", path.display())))
            .exists(|path| path == "yes")
            .folders(|_| Ok(vec!["b".into(), "a".into()]))
            .env(|name| (name == "A").then(|| "set".into()))
            .clock(move || Duration::from_secs(times[asked.fetch_add(1, Ordering::Relaxed) as usize]));
        assert_eq!(run(source, options, &log).unwrap_err().kind(), ErrorKind::Exit(7));
        let expected =
            "1\n2\n3\na.ll:1:29: \"4\"\nw = 5\na + 6\n(1, 0, [\"a\"; \"b\"], \"set\", 0, 2, 2)\n1\n";
        assert_eq!(*log.0.lock().unwrap(), expected);
    }
}

#[test]
fn a_grant_that_fails_or_panics_is_a_run_time_error() {
    let options = Options::new().error_output(|_| Err(io::ErrorKind::BrokenPipe.into())).exists(|_| panic!());
    for (call, sentence) in [
        ("eprint 1", "cannot write standard error: it is closed"),
        ("exists \"a\"", "cannot look for \"a\": the host panicked"),
    ] {
        let error = run(call, options.clone(), &Log::default()).unwrap_err();
        assert_eq!((error.kind(), error.diagnostics()[0].message()), (ErrorKind::Run, sentence));
    }
}

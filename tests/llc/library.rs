//! The `llc` library.

use llc::{Backend, Error, ErrorKind, Interrupt, Language, Options, Program};
use std::io::{self, Write};

const BACKENDS: [Backend; 3] = [Backend::Vm, Backend::Jit, Backend::Reduce];

fn l_lang(source: &str) -> Program {
    Program::compile(Language::LLang, "test.ll", source).unwrap()
}

fn run(program: &Program, options: &Options) -> (String, Result<(), Error>) {
    let mut output = Vec::new();
    let result = program.run(options, &mut output);
    (String::from_utf8(output).unwrap(), result)
}

#[test]
fn the_types_can_cross_threads() {
    fn shareable<T: Clone + Send + Sync + 'static>() {}
    shareable::<(Options, Error, Interrupt, llc::Value)>();
    let program = l_lang("fun sum (n) { if n { [n].0 + sum (n - 1) } { 0 } } sum (args.0)");
    std::thread::scope(|scope| {
        for (backend, n) in BACKENDS.into_iter().cycle().zip(20_000..20_009u32) {
            let (program, options) =
                (&program, Options::new().backend(backend).args([n.into()]).print_value(true));
            scope.spawn(move || {
                (0..5).for_each(|_| assert_eq!(run(program, &options).0, format!("{}\n", n * (n + 1) / 2)));
            });
        }
    });
}

#[test]
fn a_thread_with_a_small_stack_can_compile_and_recurse() {
    let work = || {
        let deep = format!("{}n{}", "(1 + ".repeat(5000), ")".repeat(5000));
        let program =
            l_lang(&format!("fun f (n) {{ if n {{ 1 + f (n - 1) }} {{ {deep} }} }} print (f 200000)"));
        BACKENDS.map(|backend| run(&program, &Options::new().backend(backend)).0)
    };
    let outputs = std::thread::Builder::new().stack_size(512 << 10).spawn(work).unwrap().join().unwrap();
    assert_eq!(outputs, ["205000\n"; 3]);
}

#[test]
fn errors_are_values_and_the_output_is_kept() {
    let program = l_lang("print 1;\r\nfun f (n) { 1 + f n }\r\nif (args.0) { f 0 } { [1].5 }");
    for backend in BACKENDS {
        let options = Options::new().backend(backend).max_stack(1 << 20);
        let (output, result) = run(&program, &options.clone().args([0.0]));
        let error = result.unwrap_err();
        let first = &error.diagnostics()[0];
        assert_eq!(
            (&*output, error.kind(), first.line(), first.column()),
            ("1\n", ErrorKind::Run, Some(3), Some(23))
        );
        assert!(error.to_string().contains("test.ll:3:23"));
        assert_eq!(run(&program, &options.args([1.0])).1.unwrap_err().kind(), ErrorKind::Limit);
    }
    let error = run(&program, &Options::new().backend(Backend::Template)).1.unwrap_err();
    assert_eq!((error.kind(), error.diagnostics()[0].line()), (ErrorKind::Unsupported, None));
}

#[test]
fn warnings_come_with_the_program() {
    let program = Program::compile(Language::Core, "w.core", "main = 6 * 3 / 2").unwrap();
    assert!(matches!(program.warnings(), [warning] if warning.to_string().starts_with("warning: ")));
}

/// Calls a function instead of writing.
struct Sink<F>(F);

impl<F: FnMut() -> io::Result<()>> Write for Sink<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        (self.0)().map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn an_endless_run_ends_when_its_output_fails_or_it_is_interrupted() {
    let program = l_lang("fun count (n) { print n; count (n + 1) } count 0");
    for backend in BACKENDS {
        let interrupt = Interrupt::new();
        let options = Options::new().backend(backend).interrupt(&interrupt);
        let error = program.run(&options, &mut Sink(|| Err(io::Error::other("no room")))).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Output);
        assert!(error.to_string().contains("no room"));
        let mut raising = Sink(|| {
            interrupt.raise();
            Ok(())
        });
        assert_eq!(program.run(&options, &mut raising).unwrap_err().kind(), ErrorKind::Interrupted);
    }
}

#[test]
fn output_arrives_while_the_program_computes_for_ever() {
    /// Acts on the last line, and cannot leave its thread.
    struct Reader<'a>(std::rc::Rc<()>, &'a dyn Fn() -> io::Result<()>);
    impl Write for Reader<'_> {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            assert_eq!(std::rc::Rc::strong_count(&self.0), 1);
            if bytes.ends_with(b"-1\n") { (self.1)() } else { Ok(()) }.map(|()| bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let program = l_lang(
        "fun spin (n) { spin n } fun go (n) { print n; if (n < 0) { spin 0 } { go (n - 1) } } go 30000",
    );
    for backend in BACKENDS {
        let interrupt = Interrupt::new();
        let options = Options::new().backend(backend).interrupt(&interrupt);
        let ending = |act: &dyn Fn() -> io::Result<()>| {
            program.run(&options, &mut Reader(Default::default(), act)).unwrap_err().kind()
        };
        assert_eq!(ending(&|| Err(io::ErrorKind::BrokenPipe.into())), ErrorKind::Output);
        let raise = || {
            interrupt.raise();
            Ok(())
        };
        assert_eq!(ending(&raise), ErrorKind::Interrupted);
    }
}

#[test]
fn any_limit_gives_the_result_or_an_error() {
    let program = l_lang(
        "fun nest (n, p) { if (n) { nest (n - 1, (n, p)) } { p } }
         fun sum (n, p, t) { if (n) { sum (n - 1, p.1, t + p.0) } { t } }
         print (sum (args.0, nest (args.0, 0), 0))",
    );
    // The VM's heap must go through major collections.
    for (backend, n) in BACKENDS.into_iter().zip([1_000_000u64, 1_000_000, 2000]) {
        let (options, sum) = (Options::new().backend(backend).args([n as f64]), n * (n + 1) / 2);
        for bytes in [0, 1, usize::MAX / 2, usize::MAX / 2 + 1, usize::MAX - 1, usize::MAX] {
            let (heap, stack) = (options.clone().max_heap(bytes), options.clone().max_stack(bytes));
            for (options, must_run) in [(heap, bytes > 1), (stack, false)] {
                match run(&program, &options) {
                    (output, Ok(())) => assert_eq!(output, format!("{sum}\n")),
                    (_, Err(error)) => {
                        assert!(error.kind() == ErrorKind::Limit && !must_run, "{options:?}: {error}");
                    }
                }
            }
        }
    }
}

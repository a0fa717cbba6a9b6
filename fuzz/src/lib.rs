//! What the fuzz targets share. `docs/testing.md` says how to run them.

use llc_bytecode::{Lang, Verified, llbc};
use llc_frontend::{Diagnostic, SourceMap, core, llang, text};
use llc_jit::Jit;
use llc_runtime::{Grants, Interrupt, Limits, Output, PrintStyle};
use llc_vm::{Driver, Interpreter, Machine};
use std::path::Path;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

/// Raised again and again, so that a program which never ends is stopped soon after it starts.
static TICK: LazyLock<Interrupt> = LazyLock::new(|| {
    let interrupt = Interrupt::default();
    let shared = interrupt.clone();
    std::thread::spawn(move || {
        loop {
            std::thread::sleep(Duration::from_millis(50));
            shared.raise();
        }
    });
    interrupt
});

/// Any bytes give diagnostics with true places, or code that verifies and survives a `.llbc` file.
/// A form feed starts another file, which the others can import by its position, as in `import "1";`.
pub fn compile(lang: Lang, bytes: &[u8]) {
    let Ok(source) = text::decode(bytes) else { return };
    let files = SourceMap::of_texts(lang, &Vec::from_iter(source.split('\x0C')));
    let compiled = match lang {
        Lang::L => {
            let _ = (llang::tokens(&files), llang::ast(&files), llang::Session::new().is_incomplete(&source));
            let arena = llang::Bump::new();
            let names = llang::analyse(&arena, &files).names;
            names.uses.iter().for_each(|&mention| drop(names.resolve(mention)));
            llang::compile_files(&files)
        }
        Lang::Core => {
            let _ = (core::tokens(&files), core::ast(&files), core::is_incomplete(&source), core::analyse(&files));
            core::compile_files(&files, true)
        }
    };
    let in_source = |diagnostic: &Diagnostic| {
        let file_of = |offset: u32| files.file_at(offset as usize);
        files.text().get(diagnostic.span.range()).is_some() && file_of(diagnostic.span.start) == file_of(diagnostic.span.end)
    };
    match compiled {
        Err(errors) => assert!(!errors.is_empty() && errors.iter().all(in_source), "{errors:?}"),
        Ok(compiled) => {
            assert!(compiled.warnings.iter().all(in_source));
            for optimised in [false, true] {
                let code = llc_bytecode::compile(compiled.program.clone(), optimised).expect("it verifies");
                llbc::decode(&llbc::encode(&files, &code)).expect("it loads");
            }
        }
    }
}

/// Verified code may end in any way but a crash.
pub fn run(code: &Verified) {
    let jit = |threshold| Jit::new(threshold, false).ok().map(|jit| Box::new(jit) as Box<dyn Driver>);
    // Native code is slow to make, so each program gets one threshold.
    let choice = code.functions.iter().map(|function| function.code.len()).sum::<usize>();
    let drivers = [Some(Box::new(Interpreter) as Box<dyn Driver>), jit([0, 1, 3][choice % 3])];
    let text = || Ok(Box::new(&b"1 line\r\n\xC3\xA9,b\n\xFF"[..]) as _);
    let (input, files) = (Arc::new(move |_: &()| text()), Arc::new(move |_: &Path| text()));
    let grants = Grants { argv: vec!["word".into()], input: Some(input), files: Some(files), ..Grants::default() };
    for mut driver in drivers.into_iter().flatten() {
        TICK.clear();
        let limits = Limits {
            max_heap: 1 << 20,
            max_stack: 64 << 10,
            gc_stress: choice % 2 == 0,
            interrupt: TICK.clone(),
            grants: grants.clone(),
        };
        let mut sink = std::io::sink();
        let out = &mut Output::new(&mut sink, PrintStyle::Plain, false);
        Machine::new(code.lang, &limits).expect("there is memory").run(code, &[3.0], &mut *driver, out, true);
    }
}

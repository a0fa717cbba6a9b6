//! This test measures its whole process, so it has a binary to itself.
#![cfg(target_os = "linux")]

use llc::{Backend, Language, Options, Program};

/// In kilobytes: the address space, which shows heaps and native code that were not unmapped, and the resident part.
fn memory() -> [u64; 2] {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    ["VmSize:", "RssAnon:"].map(|name| {
        let line = status.lines().find_map(|line| line.strip_prefix(name)).unwrap();
        line.trim().trim_end_matches(" kB").parse().unwrap()
    })
}

fn compile_and_run_everywhere() {
    let l_lang = "fun go (n, l) { if (n == 0) { l.(args.0) } { go (n - 1, l @ [(n, n)]) } } go (3000, [])";
    let core = "go n = if (n == 0) Nil (Cons n (go (n - 1))) ; main = go 3000";
    let programs = [(Language::LLang, l_lang, Backend::Reduce), (Language::Core, core, Backend::Template)];
    for (language, source, reference) in programs {
        let program = Program::compile(language, "leak", source).unwrap();
        for (backend, index) in
            [(Backend::Vm, 0.0), (Backend::Jit, 0.0), (Backend::Jit, 1e9), (reference, 0.0)]
        {
            let result = program.run(&Options::new().backend(backend).args([index]), &mut std::io::sink());
            assert_eq!(result.is_err(), language == Language::LLang && index > 0.0);
        }
    }
}

#[test]
fn repeated_use_holds_no_more_memory() {
    (0..20).for_each(|_| compile_and_run_everywhere());
    let before = memory();
    (0..200).for_each(|_| compile_and_run_everywhere());
    let after = memory();
    // One page lost by each run with the JIT would be 3,200 kB.
    assert!(after[0] < before[0] + 1500 && after[1] < before[1] + 1500, "from {before:?} to {after:?}");
}

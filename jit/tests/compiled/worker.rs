//! The thread that compiles while the program goes on.

use crate::{compile, run};
use llc_bytecode::Verified;
use llc_jit::Jit;
use llc_runtime::Limits;

/// A loop whose late passes fold constant strings.
fn program(turns: u64) -> Verified {
    let term =
        |k| format!(r#" + len (if (i % {} < 900) {{ "a constant string {k}" }} {{ "other" }})"#, k + 7);
    let sum: String = (0..30).map(term).collect();
    compile(&format!("fun go (i, t) {{ if (i < {turns}) {{ go (i + 1, t{sum}) }} {{ t }} }} go (0, 0)"), true)
}

fn is_compiled(program: &Verified) -> bool {
    run(program, &Limits::default(), &mut Jit::new(None, false).unwrap()).stats.functions_compiled > Some(0)
}

/// Runs longer and longer loops until one gets its code.
fn code_arrives() -> bool {
    (12..27).any(|power| is_compiled(&program(1 << power)))
}

#[test]
fn runs_may_end_while_their_code_is_compiled() {
    for turns in (400..2000).step_by(200) {
        let program = program(turns);
        (0..10).for_each(|_| _ = is_compiled(&program));
    }
    assert!(code_arrives());
}

#[test]
#[cfg(unix)]
fn a_child_of_fork_compiles_too() {
    assert!(code_arrives());
    let mut status = -1;
    // SAFETY: the child only runs programs of its own, and leaves without returning to the test harness.
    unsafe {
        match libc::fork() {
            0 => libc::_exit(i32::from(!std::panic::catch_unwind(code_arrives).unwrap_or(false))),
            child => assert_eq!(libc::waitpid(child, &mut status, 0), child),
        }
    }
    assert_eq!(status, 0);
}

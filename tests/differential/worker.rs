//! Programs run in a child process, so that a crash or a hang is a finding like any other and can be shrunk.

use crate::machines::{Verdict, compare_aliasing, compare_gcode, compare_source};
use crate::{Kind, gcode};
use llc_bytecode::Lang;
use llc_runtime::Limits;
use std::io::{BufRead, BufReader, Read, Write, stdin};
use std::process::{Child, ChildStdout, Stdio};
use std::sync::mpsc::channel;
use std::time::Duration;

/// Set in the child's environment.
pub const MARK: &str = "LLC_DIFFERENTIAL_WORKER";
/// Only so that a hang ends.
const PATIENCE: Duration = Duration::from_secs(60);

/// The choices among the ways to run a program.
pub type Ways = [u8; 16];

#[derive(Default)]
pub struct Worker(Option<(Child, BufReader<ChildStdout>)>);

impl Worker {
    /// The program is source text, or the choices that make G-code.
    pub fn judge(&mut self, kind: Kind, ways: &Ways, program: &[u8]) -> Verdict {
        let (child, replies) = self.0.get_or_insert_with(|| {
            let mut command = crate::emulator::command(std::env::current_exe().unwrap());
            command.env(MARK, "1").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
            let mut child = command.spawn().unwrap();
            let replies = BufReader::new(child.stdout.take().unwrap());
            (child, replies)
        });
        let request = [&[kind as u8][..], ways, &(program.len() as u32).to_le_bytes(), program].concat();
        let mut reply = String::new();
        let sent = child.stdin.as_mut().unwrap().write_all(&request);
        let _ = sent.and_then(|()| replies.read_line(&mut reply));
        match reply.trim_end() {
            "Ran" => Verdict::Ran,
            "Failed" => Verdict::Failed,
            "Skipped" => Verdict::Skipped,
            "Invalid" => Verdict::Invalid,
            "" => Verdict::Wrong(format!("crashed: {}", self.stop())),
            wrong => {
                self.stop();
                Verdict::Wrong(wrong.to_owned())
            }
        }
    }

    /// Gives how the child ended.
    fn stop(&mut self) -> String {
        self.0.take().map_or(String::new(), |(mut child, _)| child.wait().unwrap().to_string())
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.stop();
    }
}

/// The child's side. It ends when its input does.
pub fn serve() {
    std::panic::set_hook(Box::new(|panic| {
        println!("{}", panic.to_string().replace('\n', " ").chars().take(600).collect::<String>());
        std::process::exit(1);
    }));
    let (requests, inbox) = channel::<(u8, Ways, Vec<u8>, Limits)>();
    let (verdicts, outbox) = channel();
    let judge = move || {
        for (kind, ways, program, limits) in inbox {
            let source = |lang| compare_source(lang, &String::from_utf8_lossy(&program), &ways, &limits);
            let verdict = match Kind::ALL[usize::from(kind)] {
                Kind::LLang | Kind::Forms | Kind::Collections | Kind::Library | Kind::Drift => {
                    source(Lang::L)
                }
                Kind::Data => source(Lang::L),
                Kind::Core | Kind::CoreDrift => source(Lang::Core),
                Kind::Gcode => compare_gcode(&gcode::program(&program), &ways, &limits),
                Kind::Aliasing | Kind::Calls => {
                    compare_aliasing(&String::from_utf8_lossy(&program), &ways, &limits)
                }
            };
            verdicts.send(verdict).unwrap();
        }
    };
    std::thread::Builder::new().stack_size(64 << 20).spawn(judge).unwrap();
    let (mut kind, mut ways, mut length) = ([0], Ways::default(), [0; 4]);
    while [&mut kind[..], &mut ways, &mut length].into_iter().all(|part| stdin().read_exact(part).is_ok()) {
        let mut program = vec![0; u32::from_le_bytes(length) as usize];
        stdin().read_exact(&mut program).unwrap();
        let limits = Limits {
            max_heap: 64 << 20,
            max_stack: 8 << 20,
            grants: crate::llang::library::grants(),
            ..Limits::default()
        };
        let interrupt = limits.interrupt.clone();
        requests.send((kind[0], ways, program, limits)).unwrap();
        let verdict = outbox.recv_timeout(PATIENCE).or_else(|_| {
            interrupt.raise();
            outbox.recv_timeout(PATIENCE)
        });
        match verdict.expect("the run ends when it is interrupted") {
            Verdict::Wrong(how) => println!("{how}"),
            verdict => println!("{verdict:?}"),
        }
    }
}

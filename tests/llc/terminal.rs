//! `llc repl`, on a terminal.

use crate::{Folder, LLC, PATIENCE};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{OpenptFlags, grantpt, ioctl_tiocgptpeer, openpt, unlockpt};
use rustix::termios::{LocalModes, tcgetattr};
use std::fs::File;
use std::io::{Read, Write};
use std::process::{Child, Command};

struct Terminal {
    llc: Child,
    screen: File,
    /// What has been shown and not yet expected.
    shown: String,
    _home: Folder,
}

impl Terminal {
    /// Waits for the first prompt.
    fn open(lang: &str) -> Terminal {
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
        let screen = openpt(flags).unwrap();
        grantpt(&screen).and_then(|()| unlockpt(&screen)).unwrap();
        let (line, home) = (|| ioctl_tiocgptpeer(&screen, flags).unwrap(), Folder::new());
        let mut command = Command::new(LLC);
        command
            .args(["repl", "--lang", lang])
            .env("TERM", "xterm")
            .env_remove("NO_COLOR")
            .env("XDG_STATE_HOME", home.0.path());
        let llc = command.stdin(line()).stdout(line()).stderr(line()).spawn().unwrap();
        let mut terminal = Terminal { llc, screen: screen.into(), shown: String::new(), _home: home };
        terminal.expect("> ");
        terminal
    }

    fn send(&mut self, keys: &str) {
        self.screen.write_all(keys.as_bytes()).unwrap();
    }

    fn expect(&mut self, text: &str) {
        while !self.shown.contains(text) {
            let mut bytes = [0; 4096];
            let patience = Timespec::try_from(PATIENCE).unwrap();
            let ready = poll(&mut [PollFd::new(&self.screen, PollFlags::IN)], Some(&patience)).unwrap();
            let count = if ready > 0 { self.screen.read(&mut bytes).unwrap_or(0) } else { 0 };
            assert!(count > 0, "no {text:?} in {:?}", self.shown);
            self.shown += &String::from_utf8_lossy(&bytes[..count]);
        }
        self.shown = self.shown.split_once(text).unwrap().1.to_owned();
    }

    fn is_raw(&self) -> bool {
        !tcgetattr(&self.screen).unwrap().local_modes.contains(LocalModes::ICANON | LocalModes::ECHO)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.llc.kill().and_then(|()| self.llc.wait());
    }
}

#[test]
fn a_paste_does_what_the_text_does_on_a_pipe() {
    let l_lang = "let a = 1110\ra + 1\rfun f (x) {\r\tlet\ty = x;\r\ty * 2\r}\r:backend jit\rf a";
    let core = "inc x = x + 1\rinc 1110\rf x =\r\tx * 2\r\rf 1110";
    for (lang, text) in [("l", l_lang), ("core", core)] {
        for keys in [
            format!("{text}\r"),
            format!("\x1b[200~{text}\x1b[201~\r"),
            format!("\x1b[200~{text}\r\x1b[201~\r"),
        ] {
            let mut terminal = Terminal::open(lang);
            terminal.send(&keys);
            terminal.expect("1111\r\n");
            terminal.expect("2220\r\n");
        }
    }
}

#[test]
fn lines_typed_during_an_evaluation_are_kept() {
    let mut terminal = Terminal::open("l");
    terminal.send("fun spin (n) { spin n } print (6 * 7); spin 0\r");
    terminal.expect("42\r\n");
    terminal.send("let a = 1110\ra + 1\ra + 2\r");
    kill_process(Pid::from_child(&terminal.llc), Signal::INT).unwrap();
    terminal.expect("1111\r\n");
    terminal.expect("1112\r\n");
}

#[test]
fn a_signal_at_the_prompt_gives_the_terminal_back() {
    for (signal, status) in [(Signal::TERM, Some(1)), (Signal::HUP, None)] {
        let mut terminal = Terminal::open("l");
        assert!(terminal.is_raw());
        kill_process(Pid::from_child(&terminal.llc), signal).unwrap();
        terminal.expect("\x1b[?2004l");
        assert_eq!(terminal.llc.wait().unwrap().code(), status);
        assert!(!terminal.is_raw());
    }
}

#[test]
fn a_line_is_highlighted_before_it_is_entered() {
    let mut terminal = Terminal::open("l");
    terminal.send("let a = 12 // c");
    terminal.expect("\x1b[35mlet\x1b[0m a = \x1b[36m12\x1b[0m \x1b[90m// c\x1b[0m");
    let mut terminal = Terminal::open("l");
    terminal.send("type T = A");
    terminal.expect("\x1b[35mtype\x1b[0m \x1b[34mT\x1b[0m = \x1b[34mA\x1b[0m");
}

#[test]
fn a_program_that_waits_for_input_can_be_fed_ended_and_stopped() {
    let mut terminal = Terminal::open("l");
    terminal.send("\x1b[200~upper (read_line ())\rpasted\r\x1b[201~\r");
    terminal.expect("PASTED\r\n");
    for word in ["first", "again"] {
        terminal.send("print (6 * 7); upper (read ())\r");
        terminal.expect("42\r\n");
        terminal.send(&format!("{word}\r\x04"));
        terminal.expect(&word.to_uppercase());
        terminal.expect("> ");
    }
    terminal.send("print (6 * 7); read_line ()\r");
    terminal.expect("42\r\n");
    kill_process(Pid::from_child(&terminal.llc), Signal::INT).unwrap();
    terminal.expect("interrupted");
}

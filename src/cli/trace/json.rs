//! A trace as JSON Lines: one object on a line for each event.

use super::recorder::Sink;
use super::step::{Ending, Step};
use serde::Serialize;
use std::io::{self, Write};

#[derive(Serialize)]
#[serde(tag = "event", rename_all = "lowercase")]
enum Event<'a> {
    Start { machine: &'a str, file: &'a str, max_steps: Option<u64> },
    Step(&'a Step),
    Output { text: &'a str },
    End(&'a Ending),
}

pub struct Lines<'a>(pub &'a mut dyn Write);

impl Lines<'_> {
    fn write(&mut self, event: Event) -> io::Result<()> {
        serde_json::to_writer(&mut self.0, &event)?;
        self.0.write_all(b"\n")
    }
}

impl Sink for Lines<'_> {
    fn start(&mut self, machine: &str, file: &str, max_steps: Option<u64>) -> io::Result<()> {
        self.write(Event::Start { machine, file, max_steps })
    }

    fn step(&mut self, step: &Step) -> io::Result<()> {
        self.write(Event::Step(step))
    }

    fn output(&mut self, text: &str) -> io::Result<()> {
        self.write(Event::Output { text })
    }

    fn end(&mut self, ending: &Ending) -> io::Result<()> {
        self.write(Event::End(ending))
    }
}

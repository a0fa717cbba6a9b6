//! `llc lsp`: carries the language server's messages.

use super::console::{self, Done, Status};
use super::files::{self, Disk};
use crate::engine::{self, Report};
use llc_ide::server::{Server, read_message};
use lsp_server::Message;
use std::io::{self, ErrorKind};
use std::sync::mpsc::{self, Receiver};

/// The answer to a message that cannot be read, and so has no id.
const PARSE_ERROR: &str =
    r#"{"jsonrpc":"2.0","id":null,"error":{"code":-32700,"message":"the message cannot be read"}}"#;

#[derive(clap::Args)]
#[command(after_help = "An editor starts this command. docs/editors.md says how to set one up.")]
pub struct Args {
    /// Speak on standard input and output, which is the only way; some editors pass this
    #[arg(long)]
    stdio: bool,
}

pub fn main(_: Args) -> Done {
    let (sender, incoming) = mpsc::channel();
    let read = move || {
        let mut stdin = io::stdin().lock();
        while let Some(message) = read_message(&mut stdin).transpose() {
            let is_lost = message.as_ref().is_err_and(|error| error.kind() != ErrorKind::InvalidData);
            if sender.send(message).is_err() || is_lost {
                return;
            }
        }
    };
    std::thread::Builder::new().spawn(read).map_err(|error| console::usage(files::reason(&error)))?;
    engine::with_stack_for(usize::MAX, || serve(&incoming)).map_err(console::usage)?
}

/// As the protocol asks, the status is 0 only if the client has shut the server down.
fn serve(incoming: &Receiver<io::Result<Message>>) -> Done {
    let mut server = Server::new(Disk);
    loop {
        let waiting = incoming.try_recv().ok();
        // While changes are queued, their diagnostics would be out of date at once.
        if !matches!(&waiting, Some(Ok(Message::Notification(it))) if it.method == "textDocument/didChange") {
            server.diagnostics().iter().try_for_each(send)?;
        }
        match waiting.or_else(|| incoming.recv().ok()) {
            None => break,
            Some(Ok(Message::Notification(it))) if it.method == "exit" => break,
            Some(Ok(message)) => server.receive(message).iter().try_for_each(send)?,
            Some(Err(error)) => {
                let reason = llc_frontend::text::shorten(&files::reason(&error));
                console::show(&Report::error(format!("cannot read a message: {reason}")));
                console::print(format!("Content-Length: {}\r\n\r\n{PARSE_ERROR}", PARSE_ERROR.len()))?;
            }
        }
    }
    if server.is_shut_down() { Ok(()) } else { Err(Status::RunError) }
}

fn send(message: &Message) -> Done {
    message.write(&mut console::Stdout).map_err(|error| console::output_failed(&error))
}

//! Colours the line that is being typed.

use anstream::{AutoStream, ColorChoice};
use llc_bytecode::Lang;
use llc_frontend::llang::data::is_capitalised;
use llc_frontend::llang::operators::Operators;
use llc_ide::tokens::{self, Class};
use std::borrow::Cow;

/// The whole line is drawn again after each key, so a longer one stays plain.
const MAX_PAINTED: usize = 1000;

pub struct Colours {
    lang: Lang,
    operators: Operators,
    /// The end of the unfinished input, which tells whether `else` and `||` are what they seem.
    before: String,
    is_wanted: bool,
}

impl Colours {
    pub fn new(lang: Lang, operators: Operators, pending: &str) -> Colours {
        let before = pending.split_inclusive('\n').next_back().filter(|line| line.len() <= MAX_PAINTED);
        let is_wanted = AutoStream::choice(&std::io::stdout()) != ColorChoice::Never;
        Colours { lang, operators, before: before.unwrap_or_default().into(), is_wanted }
    }

    pub fn paints(&self, line: &str) -> bool {
        self.is_wanted && line.len() <= MAX_PAINTED
    }

    pub fn paint<'l>(&self, line: &'l str) -> Cow<'l, str> {
        let code = match super::command(line) {
            _ if !self.paints(line) => return line.into(),
            Some((":time" | ":trace" | ":doc", code)) => code,
            Some(_) => "",
            None => line,
        };
        let (mut painted, text) = (line[..line.len() - code.len()].to_owned(), [&self.before, code].concat());
        let mut from = self.before.len();
        for (span, class) in tokens::classify(&text, self.lang, &self.operators) {
            let colour = match class {
                _ if (span.start as usize) < from => continue,
                Class::Keyword => "\x1b[35m",
                Class::Number => "\x1b[36m",
                Class::Str => "\x1b[32m",
                Class::Operator => "\x1b[33m",
                Class::Comment => "\x1b[90m",
                Class::Invalid => "\x1b[31m",
                Class::Name if is_capitalised(&text[span.range()]) => "\x1b[34m",
                Class::Name | Class::Punctuation => continue,
            };
            painted.extend([&text[from..span.start as usize], colour, &text[span.range()], "\x1b[0m"]);
            from = span.end as usize;
        }
        (painted + &text[from..]).into()
    }
}

//! `:doc` and `:defs`.

use crate::cli::console::{self, Done};
use crate::engine::{self, printable};
use llc_bytecode::Lang;
use llc_frontend::SourceMap;
use llc_ide::describe::{self, Description};

pub struct Definitions<'a> {
    /// Every input so far.
    pub sources: &'a SourceMap,
    pub lang: Lang,
    /// Those that the inputs have defined or imported.
    pub names: Vec<&'a str>,
}

impl Definitions<'_> {
    fn find(&self, names: &[&str]) -> Done<Vec<(String, Description)>> {
        let find = || describe::in_session(self.sources, self.lang, names);
        engine::with_stack_for(self.sources.text().len(), find).map_err(console::usage)
    }

    pub fn document(&self, name: &str) -> Done {
        let own = if self.names.contains(&name) { self.find(&[name])?.pop() } else { None };
        match own.map(|(_, description)| description).or_else(|| describe::predefined(name, self.lang)) {
            Some(Description { signature, comment }) => {
                let lines = comment.lines().map(|line| format!("  {}\n", printable(line)));
                console::print(format!("{}\n{}", printable(&signature), String::from_iter(lines)))
            }
            None => {
                super::complain(format!("`{name}` is not defined; `:defs` lists what is"));
                Ok(())
            }
        }
    }

    pub fn list(&self) -> Done {
        let mut all = self.find(&self.names)?;
        if all.is_empty() {
            console::note("nothing is defined yet");
        }
        all.sort_by(|a, b| a.0.cmp(&b.0));
        // The names of one pattern share a line.
        let mut seen = rustc_hash::FxHashSet::default();
        let lines = all.iter().map(|(_, it)| &it.signature).filter(|&line| seen.insert(line));
        console::print(String::from_iter(lines.map(|line| printable(line) + "\n")))
    }
}

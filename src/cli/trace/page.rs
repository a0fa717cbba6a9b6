//! A trace as one self-contained web page. `page/types.d.ts` describes the data that it is given.

use super::recorder::Sink;
use super::reduce;
use super::step::{Ending, Instruction, State, Step};
use crate::engine::Source;
use llc_bytecode::{Instr, Program};
use rustc_hash::FxHashMap;
use serde::Serialize;
use serde_json::Value as Json;
use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};

/// More would make a page too large for a browser.
pub const MAX_STEPS: u64 = 100_000;
const MAX_OUTPUT: usize = 256 << 10;
/// How many instructions are listed on each side of one that runs.
const CONTEXT: usize = 16;
/// The lists in a step whose items mostly recur in the next.
const POOLED: [&str; 4] = ["terms", "scopes", "dump", "globals"];

const HTML: &str = include_str!("page/page.html");
const STYLES: [&str; 4] = [
    include_str!("page/page.css"),
    include_str!("page/lists.css"),
    include_str!("page/string.css"),
    include_str!("page/heap.css"),
];
/// Each comes after those that it imports.
const MODULES: [&str; 8] = [
    include_str!("page/dom.js"),
    include_str!("page/source.js"),
    include_str!("page/string.js"),
    include_str!("page/heap.js"),
    include_str!("page/layout.js"),
    include_str!("page/drawing.js"),
    include_str!("page/machine.js"),
    include_str!("page/main.js"),
];

pub struct Page<'a> {
    data: Data<'a>,
    code: &'a Program,
    pooled: FxHashMap<String, usize>,
    printed: usize,
}

#[derive(Serialize, Default)]
struct Data<'a> {
    machine: String,
    file: String,
    source: &'a str,
    /// Each step as JSON text, which is far smaller than as a tree.
    steps: Vec<Box<serde_json::value::RawValue>>,
    pool: Vec<Json>,
    /// What was printed, with the number of steps recorded before it.
    output: Vec<(usize, String)>,
    /// What each rule or instruction does.
    meanings: BTreeMap<String, String>,
    /// G-code, by function and index.
    listings: BTreeMap<u32, BTreeMap<usize, String>>,
    ending: Json,
}

impl<'a> Page<'a> {
    pub fn new(source: &'a Source, code: &'a Program) -> Page<'a> {
        let data = Data { source: &source.text, ..Data::default() };
        Page { data, code, pooled: FxHashMap::default(), printed: 0 }
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        // With no `<` in it, the program's text can close no element and open no comment.
        let data = serde_json::to_string(&self.data)?.replace('<', "\\u003c");
        let mut out = BufWriter::new(out);
        for line in HTML.lines() {
            match line.trim() {
                "/* style */" => out.write_all(STYLES.concat().as_bytes())?,
                "\"data\"" => writeln!(out, "{data}")?,
                // The modules become one, so they need no imports.
                "// script" => (MODULES.iter().flat_map(|module| module.lines()))
                    .filter(|line| !line.starts_with("import "))
                    .try_for_each(|line| writeln!(out, "{line}"))?,
                _ => writeln!(out, "{line}")?,
            }
        }
        out.flush()
    }

    fn explain(&mut self, name: &str, meaning: &str) {
        self.data.meanings.entry(name.into()).or_insert_with(|| meaning.into());
    }

    fn list_code(&mut self, step: &Instruction) {
        let Some((number, index)) = step.function_index.zip(step.graph.current.index) else { return };
        let function = &self.code.functions[number as usize];
        let listing = self.data.listings.entry(number).or_default();
        let near = function.code.iter().enumerate().take(index as usize + CONTEXT + 1);
        for (index, instr) in near.skip((index as usize).saturating_sub(CONTEXT)) {
            listing.entry(index).or_insert_with(|| self.code.instr_text(function, *instr));
        }
    }

    /// Replaces an item by its index in the pool.
    fn pool(&mut self, item: &mut Json) {
        let pool = &mut self.data.pool;
        let index = *self.pooled.entry(item.to_string()).or_insert_with(|| {
            pool.push(item.take());
            pool.len() - 1
        });
        *item = index.into();
    }
}

impl Sink for Page<'_> {
    fn start(&mut self, machine: &str, file: &str, _limit: Option<u64>) -> io::Result<()> {
        (self.data.machine, self.data.file) = (machine.into(), file.into());
        if machine == "vm" {
            self.data.meanings = instruction_meanings();
        }
        Ok(())
    }

    fn step(&mut self, step: &Step) -> io::Result<()> {
        match &step.state {
            State::Reduce(step) => self.explain(step.rule, reduce::meaning(step.rule).unwrap_or_default()),
            State::Template(step) => self.explain(step.rule, step.meaning),
            State::Vm(step) => self.list_code(step),
        }
        let mut step = serde_json::to_value(step)?;
        for key in POOLED {
            let items = step.get_mut(key).and_then(Json::as_array_mut);
            items.into_iter().flatten().for_each(|item| self.pool(item));
        }
        self.data.steps.push(serde_json::value::to_raw_value(&step)?);
        Ok(())
    }

    fn output(&mut self, text: &str) -> io::Result<()> {
        if self.printed <= MAX_OUTPUT {
            self.printed += text.len();
            let cut =
                if self.printed > MAX_OUTPUT { "\n… the page has no room for more output" } else { "" };
            self.data.output.push((self.data.steps.len(), format!("{text}{cut}")));
        }
        Ok(())
    }

    fn end(&mut self, ending: &Ending) -> io::Result<()> {
        self.data.ending = serde_json::to_value(ending)?;
        Ok(())
    }
}

/// Reads the manual's table of instructions, so that each is described in one place.
fn instruction_meanings() -> BTreeMap<String, String> {
    let (table, mut above) = (Instr::reference(), String::new());
    let row = |row: &str| {
        let cells: Vec<&str> = row.strip_prefix("| `")?.strip_suffix(" |")?.splitn(5, " | ").collect();
        let [form, _, pops, pushes, meaning] = cells[..] else { return None };
        above = meaning.replacen("the same", &above, 1);
        let name = form.split([' ', '`']).next()?;
        Some((name.to_owned(), format!("`{form} pops {pops} and pushes {pushes}: {above}")))
    };
    let update = ("eval:".into(), "the value is back: overwrite the application with it".into());
    table.lines().filter_map(row).chain([update]).collect()
}

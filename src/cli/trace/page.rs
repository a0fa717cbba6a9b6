//! A trace as one self-contained web page. `page/types.d.ts` describes the data that it is given.

use super::recorder::Sink;
use super::step::{Ending, Instruction, State, Step, Transition};
use super::{folding, reduce};
use crate::engine::{self, Settings, Source};
use llc_bytecode::{Labels, Lang, Program};
use llc_frontend::core::checked;
use llc_frontend::source::ROOT;
use llc_reference::lazy::ListedRoutine;
use llc_runtime::{Outcome, Stats};
use rustc_hash::FxHashMap;
use serde::Serialize;
use serde_json::Value as Json;
use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};

/// More would make a page too large for a browser.
pub const MAX_STEPS: u64 = 100_000;
/// Once the steps take this many bytes, values are cut short.
const ROOM_FOR_LONG_VALUES: usize = 64 << 20;
const MAX_OUTPUT: usize = 256 << 10;
/// How many instructions are listed on each side of one that runs.
const CONTEXT: usize = 32;
/// The lists in a step whose items mostly recur in the next.
const POOLED: [&str; 4] = ["terms", "scopes", "dump", "globals"];

const HTML: &str = include_str!("page/page.html");
const STYLES: [&str; 6] = [
    include_str!("page/page.css"),
    include_str!("page/lists.css"),
    include_str!("page/string.css"),
    include_str!("page/heap.css"),
    include_str!("page/frames.css"),
    include_str!("page/narrow.css"),
];
/// Each comes after those that it imports.
const MODULES: [&str; 17] = [
    include_str!("page/dom.js"),
    include_str!("page/values.js"),
    include_str!("page/label.js"),
    include_str!("page/changes.js"),
    include_str!("page/source.js"),
    include_str!("page/string.js"),
    include_str!("page/heap.js"),
    include_str!("page/layout.js"),
    include_str!("page/drawing.js"),
    include_str!("page/graph.js"),
    include_str!("page/frames.js"),
    include_str!("page/stacks.js"),
    include_str!("page/captions.js"),
    include_str!("page/machine.js"),
    include_str!("page/banner.js"),
    include_str!("page/controls.js"),
    include_str!("page/main.js"),
];

/// Instructions by index, each with whether another names it.
type Listing = BTreeMap<usize, (String, bool)>;

pub struct Page<'a> {
    data: Data<'a>,
    code: &'a Program,
    labels: Labels,
    /// The code of `gmachine` or `tim`.
    routines: Vec<ListedRoutine>,
    pooled: FxHashMap<String, usize>,
    /// The bytes of the steps and the pool.
    recorded: usize,
    printed: usize,
}

#[derive(Serialize, Default)]
struct Data<'a> {
    machine: String,
    file: String,
    source: &'a str,
    /// The text of each imported file, by its name.
    imports: BTreeMap<&'a str, &'a str>,
    /// Each step as JSON text, which is far smaller than as a tree.
    steps: Vec<Box<serde_json::value::RawValue>>,
    pool: Vec<Json>,
    /// What was printed, with the number of steps recorded before it.
    output: Vec<(usize, String)>,
    /// What each rule does.
    meanings: BTreeMap<String, String>,
    /// The code near what has run, by function.
    listings: BTreeMap<u32, Listing>,
    /// The prelude's definitions that a Core program uses, each with the indexes of its copies.
    prelude: BTreeMap<&'static str, Vec<u32>>,
    note: Option<String>,
    ending: Json,
}

impl<'a> Page<'a> {
    pub fn new(source: &'a Source, code: &'a Program, settings: &Settings, folded: bool) -> Page<'a> {
        let note = folded.then(|| format!("{}; {}", folding::MESSAGE, folding::HINT));
        let files = &source.files;
        let imports =
            (ROOT + 1..files.files().len()).map(|file| (&*files[file].name, files.text_of(file))).collect();
        let data = Data { source: files.text_of(ROOT), imports, note, ..Data::default() };
        let mut page = Page {
            data,
            code,
            labels: Labels::of(code),
            routines: Vec::new(),
            pooled: FxHashMap::default(),
            recorded: 0,
            printed: 0,
        };
        if source.lang == Lang::Core {
            // If this fails, so does the run, which reports it.
            engine::with_checked(source, &settings.args, |program| {
                page.study(program, settings);
                Outcome { result: Ok(()), stats: Stats::default() }
            });
        }
        page
    }

    fn study(&mut self, program: &checked::Program, settings: &Settings) {
        self.routines = settings.core_machine().listing(program);
        for (definition, index) in program.definitions.iter().zip(0..) {
            // The text of `args` lacks this run's numbers.
            if let Some(text) = definition.prelude.filter(|_| program.args != Some(index)) {
                self.data.prelude.entry(text).or_default().push(index);
            }
        }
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

    /// Lists the instructions around a place in a function of this `length`, as `line` gives them.
    fn list(listing: &mut Listing, index: u32, length: usize, line: impl Fn(usize) -> (String, bool)) {
        for index in (index as usize).saturating_sub(CONTEXT)..length.min(index as usize + CONTEXT + 1) {
            listing.entry(index).or_insert_with(|| line(index));
        }
    }

    fn list_gcode(&mut self, step: &Instruction) {
        let Some((number, index)) = step.function_index.zip(step.graph.current.index) else { return };
        let function = &self.code.functions[number as usize];
        Page::list(self.data.listings.entry(number).or_default(), index, function.code.len(), |index| {
            (self.code.instr_text(&self.labels, function, function.code[index]), false)
        });
    }

    fn list_routine(&mut self, step: &Transition) {
        let Some((number, index)) = step.function_index.zip(step.graph.current.index) else { return };
        let lines = &self.routines[number as usize].lines;
        Page::list(self.data.listings.entry(number).or_default(), index, lines.len(), |index| {
            (lines[index].text.clone(), lines[index].is_target)
        });
    }

    /// Replaces an item by its index in the pool.
    fn pool(&mut self, item: &mut Json) {
        let pool = &mut self.data.pool;
        let index = *self.pooled.entry(item.to_string()).or_insert_with_key(|text| {
            self.recorded += text.len();
            pool.push(item.take());
            pool.len() - 1
        });
        *item = index.into();
    }
}

impl Sink for Page<'_> {
    fn start(&mut self, machine: &str, file: &str, _limit: Option<u64>) -> io::Result<()> {
        (self.data.machine, self.data.file) = (machine.into(), file.into());
        Ok(())
    }

    fn step(&mut self, step: &Step) -> io::Result<()> {
        match &step.state {
            State::Reduce(step) => self.explain(step.rule, reduce::meaning(step.rule).unwrap_or_default()),
            State::Lazy(step) => {
                self.explain(step.rule, step.meaning);
                self.list_routine(step);
            }
            State::Vm(step) => self.list_gcode(step),
        }
        let mut step = serde_json::to_value(step)?;
        // The listings say more than `code` does.
        step.as_object_mut().map(|fields| fields.remove("code"));
        for key in POOLED {
            let items = step.get_mut(key).and_then(Json::as_array_mut);
            items.into_iter().flatten().for_each(|item| self.pool(item));
        }
        let text = serde_json::value::to_raw_value(&step)?;
        self.recorded += text.get().len();
        self.data.steps.push(text);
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

    fn takes_long_values(&self) -> bool {
        self.recorded < ROOM_FOR_LONG_VALUES
    }
}

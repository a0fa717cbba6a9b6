//! Hot loops that change nested lists, products and records, which are shared through every route or through none.
//! A change that shows through a second reference alters a tally, or the values that are printed at the end.

mod shapes;
mod statements;
mod tables;
mod templates;
mod values;

use crate::dice::Dice;
use shapes::{Place, Shape};
use templates::History;

/// `VALUES` names what the loop carries, `UNPACK` binds those names from `state`, and `NEXT` goes on with them.
/// Each defines `run`, which goes from round `i` to round `stop`.
const LOOPS: &[&str] = &[
    "fun run (i, stop, VALUES) { if (i < stop) {\nBODY run (i + 1, stop, NEXT) } { (VALUES) } }",
    "fun run (i, stop, VALUES) { if (i < stop) {\nBODY run (i + 1, stop, NEXT) } { (VALUES) } }",
    "fun step ((VALUES), i) {\nBODY (NEXT) }\n\
     fun go (state, i, stop) { if (i < stop) { go (step (state, i), i + 1, stop) } { state } }\n\
     fun run (i, stop, VALUES) { go ((VALUES), i, stop) }",
    "fun step ((VALUES), i) {\nBODY (NEXT) }\n\
     fun run (i, stop, VALUES) { fold (step, (VALUES), range (i, stop)) }",
    "fun step (VALUES, i) {\nBODY (NEXT) }\n\
     fun run (i, stop, VALUES) { if (i < stop) {\n\
     let state = step (VALUES, i); UNPACK run (i + 1, stop, VALUES) } { (VALUES) } }",
    "fun go (state, i, stop) { if (i < stop) { UNPACK\nBODY go ((NEXT), i + 1, stop) } { state } }\n\
     fun run (i, stop, VALUES) { go ((VALUES), i, stop) }",
];
/// Every round's values outlive the later rounds, and are looked at on the way back.
const BACKTRACKING: &str = "fun run (i, stop, VALUES) { if (i < stop) {\n\
     BODY let state = run (i + 1, stop, NEXT);\nAFTER let state.0 = (state.0 + h) % 1000003; state } { (VALUES) } }";

#[derive(Clone, Copy, PartialEq)]
enum Sharing {
    Never,
    /// Only in a few rounds, so that long stretches change values in place.
    Seldom,
    Often,
}

/// In every scope of a program, `i` is about the number of the round and `h` is the tally.
struct Generator<'a> {
    dice: Dice<'a>,
    scope: Vec<Place>,
    /// What a top-level function can see.
    globals: Vec<Place>,
    /// Top-level functions that see no globals, and those that may.
    library: Vec<String>,
    helpers: Vec<String>,
    /// The name of each top-level function, by its template and shape, so that it gets several callers.
    defined: Vec<(&'static str, Shape, String)>,
    /// Indexes used so far in containers of each shape. Using them again makes reads meet writes.
    indexes: Vec<(Shape, String)>,
    history: Option<(&'static History, Shape)>,
    names: usize,
    rounds: usize,
    sharing: Sharing,
    fractions: bool,
    /// Whether values may change kind, and whether an error is still to be planted.
    morphs: bool,
    slip: bool,
    /// How deep functions are nested in the loop's body here.
    level: usize,
    /// Statements and compound values left before only the simplest are made.
    size: usize,
}

pub fn program(choices: &[u8]) -> String {
    use Sharing::{Never, Often, Seldom};
    let mut dice = Dice(choices);
    if dice.one_in(3) {
        return tables::program(dice);
    }
    Generator {
        rounds: dice.pick(&[16, 28, 28, 44]),
        sharing: dice.pick(&[Never, Seldom, Seldom, Often, Often]),
        fractions: dice.one_in(3),
        morphs: dice.one_in(4),
        slip: dice.one_in(8),
        dice,
        scope: Vec::new(),
        globals: Vec::new(),
        library: Vec::new(),
        helpers: Vec::new(),
        defined: Vec::new(),
        indexes: Vec::new(),
        history: None,
        names: 0,
        level: 0,
        size: 0,
    }
    .program()
}

impl Generator<'_> {
    fn program(&mut self) -> String {
        let root = Shape::random(&mut self.dice);
        let early = self.global("early", &root);
        let late = self.global("late", &root);
        self.globals = self.scope.clone();

        let mut carried = vec![Place::variable("a", &root)];
        for name in &["b", "c"][..self.dice.pick(&[0, 1, 1, 2])] {
            carried.insert(0, Place::variable(name, &root.related(&mut self.dice)));
        }
        let mut starts = vec!["h".to_owned()];
        for variable in &carried {
            self.size = 1;
            starts.push(self.value(&variable.shape));
        }
        let mut names = vec!["h"];
        names.extend(carried.iter().map(|variable| variable.text.as_str()));
        let mut shown = names.join(", ");
        if self.sharing != Sharing::Never && self.dice.one_in(3) {
            let history = &templates::HISTORIES[self.dice.below(templates::HISTORIES.len())];
            self.history = Some((history, root.related(&mut self.dice)));
            names.push("past");
            starts.push(history.empty.into());
            shown = format!("{shown}, {}", history.shown);
        }
        self.scope.extend(carried.iter().cloned());

        let values = names.join(", ");
        let unpack: String =
            names.iter().enumerate().map(|(at, name)| format!("let {name} = state.{at}; ")).collect();
        let main_loop = self.main_loop(&names).replace("VALUES", &values).replace("UNPACK", &unpack);
        let (rounds, starts) = (self.rounds, starts.join(", "));
        let mut ending = format!("let state = run (0, {rounds}, {starts});\n{unpack}\n");
        if self.dice.one_in(3) {
            // The code is hot by now, and the top level holds on to what it is given.
            self.size = 2;
            let between = self.block(2);
            ending += &format!("{between}let again = run ({}, {rounds}, {values});\n", rounds - 7);
            ending += self.dice.pick(&["print again;\n", "print (again.1);\n"]);
        }
        let globals: String = self.globals.iter().map(|global| format!(", {}", global.text)).collect();
        ending += &format!("print ({shown}{globals}, type ({values}));\n");

        let (library, helpers) = (self.library.concat(), self.helpers.concat());
        let text = format!("let i = 3; let h = 7;\n{library}{early}{helpers}{main_loop}\n{late}{ending}");
        let used = templates::UTILITIES.iter().filter(|(name, _)| text.contains(name));
        used.map(|(name, rest)| format!("fun {name} {rest}\n")).collect::<String>()
            + &shapes::record_types(&text)
            + &text
    }

    /// Perhaps binds a global.
    fn global(&mut self, name: &str, root: &Shape) -> String {
        if self.sharing == Sharing::Never || !self.dice.one_in(4) {
            return String::new();
        }
        let shape = root.related(&mut self.dice);
        let value = self.value(&shape);
        self.scope.push(Place::variable(name, &shape));
        format!("let {name} = {value};\n")
    }

    fn main_loop(&mut self, names: &[&str]) -> String {
        let outer = self.scope.clone();
        self.size = self.dice.pick(&[2, 4, 4, 6, 9]);
        let mut body = String::new();
        while self.size > 0 {
            body += &self.statement_anywhere();
            body.push('\n');
        }
        if self.history.is_some() {
            body += &self.use_history(true);
        }
        let mut next = Vec::new();
        for name in names {
            let variable = outer.iter().find(|variable| variable.text == *name);
            next.push(match variable {
                Some(variable) if self.sharing == Sharing::Often && self.dice.one_in(5) => {
                    self.peer(variable).text
                }
                _ => (*name).to_owned(),
            });
        }
        let text = if self.sharing == Sharing::Often && self.dice.one_in(6) {
            let variable = self.variable();
            let after = [self.write(&variable), self.look(&variable)];
            BACKTRACKING.replace("AFTER", &after[self.dice.below(2)..].concat())
        } else {
            self.dice.pick(LOOPS).to_owned()
        };
        self.scope = outer;
        text.replace("NEXT", &next.join(", ")).replace("BODY", &body)
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    /// Uses up some of the size, if any is left.
    fn spend(&mut self) -> bool {
        let left = self.size > 0;
        self.size -= usize::from(left);
        left
    }

    /// Forgets afterwards what `inner` binds.
    fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let length = self.scope.len();
        let result = inner(self);
        self.scope.truncate(length);
        result
    }
}

//! Functions of one signature that call each other in every way: directly, as closures and through other functions, in
//! tail position or not. Most arguments are passed on as they are, so loops have invariants that only some ways keep.

use crate::dice::Dice;

const HELPERS: &str = "fun through (f, x) { f x }
fun twice (f, x) { f (f x) }
fun times (k, f, x) { if (k > 0) { times (k - 1, f, f x) } { x } }
fun either (k, f, h, x) { if (k > 0) { either (k - 1, h, f, x) } { f x } }
fun pop (l) { (l.0, tail l) }
fun split (x, y) { ((x, y), x + y) }
fun or_else (f, x, default) { switch try (f, x) | Ok y -> { y } | Error m -> { print m; default } end }
";

/// `N` is any number, and `AT` an index of `l`.
const NUMBERS: &[&str] = &[
    "(N + N) % 97",
    "N + 1",
    "N - 1",
    "N - N",
    "N * 3 % 1009",
    "min (N, N)",
    "floor (N / 3)",
    "l.AT",
    "find (N, l)",
    "1 / ((N + N) * (N + 1) / 2 + 0.5)",
    "if (TEST) { N } { N }",
    "N < N",
];
const ATOMS: &[&str] = &["a", "a", "b", "b", "n", "p.0", "p.1", "l.0", "len l", "2", "7"];
const ODDITIES: &[&str] = &["N / 4", "-(N)", "N + 4294967290", "N * 65536 * 65536 * 65536 * 64", "N - 1000"];
const INDEXES: &[&str] = &["0", "2", "(n % 3)", "((n + 1) % len l)"];
const TESTS: &[&str] =
    &["n % 2", "n % 3", "n % 7", "n % 7", "n % 13", "n % 5 == 0", "n > 20", "a < b", "n == 9", "l.AT > 3"];
const LISTS: &[&str] =
    &["tail l @ [N]", "[N] @ slice (l, 0, 2)", "[N; 1; 2]", "map (fun (b) { N }, l)", "{ let l.AT = N; l }"];
const PAIRS: &[&str] = &["(N, N)", "(p.1, p.0)", "{ let p.1 = N; p }", "(split (N, N)).0"];

/// `CALL` is the number that a short call gives.
const STATEMENTS: &[&str] = &[
    "let a = N;",
    "let l.AT = N;",
    "let l.AT = N; let l.AT = N;",
    "let b = CALL % 97;",
    "let a = fold (fun (a, b) { N }, N, l);",
    "let (a, l) = fold (fun ((a, l), b) { let l.AT = N; (N, l) }, (a, l), [1; 2]);",
    "let b = sum (map (fun (a, b) { N }, zip (l, [a; b])));",
    "let a = a + any (fun (b) { TEST }, l);",
    "let b = twice (fun (a) { N }, N);",
    "let l = times (n % 3, fun (l) { let l.AT = N; l }, l);",
    "let a = either (n % 3, fun (b) { N }, fun (a) { N }, N);",
    "let b = twice (fun (a) { twice (fun (b) { N }, N) }, N);",
    "let (b, l) = pop (l @ [N]);",
    "let ((a, _), b) = split (N, N);",
    "fun walk (k, a) { if (k < len l) { walk (k + 1, (a + l.k + k * (N)) % 97) } { a } } let b = walk (n % 2, N);",
    "fun back (k, l) { if (k >= 0) { let l.k = N; back (k - 1, l) } { l } } let l = back (len l - 1, l);",
    // Loops that make a call in only some turns.
    "fun seek (k, l, old, b) { switch | k > 9 -> { (b, l) } \
     | k % 5 -> { seek (k + 1, l, old, (b + old.(n % 3) + l.AT + N) % 97) } \
     | 1 -> { let l.AT = N; seek (k + 1, l, old, len (show l)) } end } let (b, l) = seek (1, l, l, b);",
    "fun scan (k, long, a) { switch | k > 9 -> { a } \
     | k % 4 -> { scan (k + 1, long, (a + long.k + long.2 + N) % 97) } \
     | 1 -> { let new = long; let new.(k + 1) = N; let new.2 = k; scan (k + 1, long, len (show (a, new.2))) } end } \
     let a = scan (1, repeat (b, 300), a);",
    "let old = l; let l.AT = N; let b = old.AT;",
    "if (TEST) { let l.AT = N; }",
    // Calls that fail now and then: between two updates, deep down, and inside another `try`.
    "let (a, l) = or_else (fun (l, b) { let l.AT = N; if (TEST) { fail (l, b) } let l.AT = N; (N, l) }, (l, b), (a, l));",
    "fun dive (k, l) { let l.AT = k; if (k > 0) { 1 + dive (k - 1, l) } { l.(n % 5) } } let b = or_else (dive, (n % 9, l), N);",
    "let b = or_else (fun (a) { let l.AT = CALL % 97; l.(N) }, a, N);",
    "let l = or_else (fun (l) { let l.AT = or_else (fun (k) { let l.k = N; l.0 }, n % 4, 1); if (n > 19) { tail 1 } l }, l, l);",
];

struct Generator<'a> {
    dice: Dice<'a>,
    functions: usize,
    own: usize,
    /// Whether a function gives its list with its number.
    gives_pair: bool,
}

pub fn program(choices: &[u8]) -> String {
    let mut dice = Dice(choices);
    let (functions, gives_pair) = (1 + dice.below(4), dice.one_in(2));
    let mut generator = Generator { dice, functions, own: 0, gives_pair };
    let definitions: String = (0..functions).map(|own| generator.function(own)).collect();
    let all: Vec<String> = (0..functions).map(|own| format!("f{own}")).collect();
    let start = generator.function_name();
    format!(
        "{HELPERS}{definitions}let table = [{}];\n\
         each (fun (k) {{ print (f0 (25 + k, k, 2, [1; k; 3], (4, k), {start})) }}, range (0, 3));\n",
        all.join("; ")
    )
}

impl Generator<'_> {
    fn function(&mut self, own: usize) -> String {
        self.own = own;
        let (pair, rebuilt) = if self.dice.one_in(3) { ("(x, y)", "let p = (x, y); ") } else { ("p", "") };
        let tally = "a + 3 * b + 5 * p.0 + p.1 + l.1";
        let result = if self.gives_pair { format!("({tally}, l)") } else { tally.into() };
        let arms: String = (0..self.dice.below(4))
            .map(|_| format!("| {} -> {}\n", self.fill("TEST", 1), self.arm()))
            .collect();
        format!(
            "fun f{own} (n, a, b, l, {pair}, g) {{ {rebuilt}switch\n| n <= 0 -> {{ {result} }}\n{arms}| 1 -> {}\nend }}\n",
            self.arm()
        )
    }

    fn arm(&mut self) -> String {
        let statement = |this: &mut Self| {
            let template = this.dice.pick(STATEMENTS);
            this.fill(template, 1) + " "
        };
        let statements: String = (0..self.dice.pick(&[0, 0, 1, 1, 2])).map(|_| statement(self)).collect();
        let call = self.call("n - 1");
        match (self.dice.one_in(8), self.gives_pair) {
            (true, true) => format!("{{ {statements}let (a, m) = {call}; (a + l.0, m) }}"),
            (true, false) => format!("{{ {statements}{call} + l.0 }}"),
            _ => format!("{{ {statements}{call} }}"),
        }
    }

    fn function_name(&mut self) -> String {
        format!("f{}", if self.dice.one_in(2) { self.own } else { self.dice.below(self.functions) })
    }

    fn call(&mut self, fuel: &str) -> String {
        let argument = |this: &mut Self, own: &str, others: &[&str]| {
            let template = if this.dice.one_in(4) { this.dice.pick(others) } else { own };
            this.fill(template, 1)
        };
        let (a, b) = (argument(self, "a", &["b", "N"]), argument(self, "b", &["a", "N"]));
        let (l, p, other) = (argument(self, "l", LISTS), argument(self, "p", PAIRS), self.function_name());
        let capturing = format!("fun (n, a, _, l, p, g) {{ {other} (n, a, b, l, p, g) }}");
        let g = if self.dice.one_in(5) { self.dice.pick(&[other, capturing]) } else { "g".into() };
        let (arguments, callee) = (format!("({fuel}, {a}, {b}, {l}, {p}, {g})"), self.function_name());
        match self.dice.below(9) {
            0..=4 => format!("{callee} {arguments}"),
            5 | 6 => format!("g {arguments}"),
            7 => format!("table.(n % len table) {arguments}"),
            _ => format!("through ({callee}, {arguments})"),
        }
    }

    /// Fills a template's holes, with numbers that nest at most this deep.
    fn fill(&mut self, template: &str, depth: usize) -> String {
        let is_hole = |c: char| c.is_ascii_uppercase();
        let Some(start) = template.find(is_hole) else { return template.into() };
        let end = template[start..].find(|c| !is_hole(c)).map_or(template.len(), |length| start + length);
        let choices = match &template[start..end] {
            "AT" => INDEXES,
            "TEST" => TESTS,
            "CALL" => &[],
            _ if depth == 0 || self.dice.one_in(2) => ATOMS,
            _ if self.dice.one_in(12) => ODDITIES,
            _ => NUMBERS,
        };
        let filling = if choices.is_empty() {
            format!("({}{})", self.call("min (n - 1, 2)"), if self.gives_pair { ".0" } else { "" })
        } else {
            let choice = self.dice.pick(choices);
            let filled = self.fill(choice, depth.saturating_sub(1));
            if &template[start..end] == "N" { format!("({filled})") } else { filled }
        };
        format!("{}{filling}{}", &template[..start], self.fill(&template[end..], depth))
    }
}

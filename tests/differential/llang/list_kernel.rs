//! A loop that makes three lists from each other again and again, so that they share buffers in every way.

use super::{Generator, Role, Ty, Var};

/// `#` stands for a number.
const ELEMENTS: &[&str] =
    &["#", "#", "#", "(#, 0.5)", "[#; 1]", "range (#, # + 13)", "(#, [#])", "(#, 1) : Num"];

/// `TO`, `FROM` and `THIRD` are lists, perhaps the same. `NEW` is an element and `AT` an index into `TO`.
const CHANGES: &[&str] = &[
    "let TO = FROM @ [NEW];",
    "let TO = FROM @ [NEW];",
    "let TO = [NEW] @ FROM;",
    "let TO = [NEW] @ FROM;",
    "let TO = FROM;",
    "let TO = [NEW; NEW; NEW];",
    "let TO = tail (FROM @ [NEW]);",
    "let TO = FROM @ [NEW]; let FROM = FROM @ [NEW];",
    "let TO = if TEST { FROM } { THIRD };",
    "if (len FROM) { let TO = tail FROM; } { };",
    "if (len FROM) { let TO = [NEW] @ tail FROM; } { };",
    "if (len TO + len FROM < 40) { let TO = TO @ FROM; } { };",
    "if (len TO) { print (TO.AT) } { };",
    "if (len TO) { let FROM = FROM @ [TO.AT]; } { };",
    "if (len TO) { let TO.AT = NEW; } { };",
    "if (len TO) { let TO.AT = NEW; } { };",
    "if (len TO) { let TO.AT = NEW; } { };",
    "if (len TO) { let old = TO.AT; let TO.AT = TO.0; let TO.0 = old; } { };",
    "if (len TO) { let FROM = TO; let TO.AT = NEW; print (FROM.AT, TO.AT) } { };",
    "if (len TO) { let pair = (TO, FROM); let TO.AT = NEW; let THIRD = pair.0; } { };",
    "if (len TO) { fun kept () { TO } let TO.AT = NEW; let FROM = kept (); } { };",
    "let pair = if TEST { (TO, 1) } { (FROM, 2) }; if (len TO) { let TO.0 = NEW; } { }; let THIRD = pair.0;",
    "let pair = if TEST { (TO, 1) } { held }; if (len TO) { let TO.0 = NEW; } { }; let THIRD = pair.0;",
    "let held = (TO, i);",
    "if (len TO) { let TO.AT = NEW; } { }; print (held.0 == TO); let held = (TO, i);",
    "let TO = held.0;",
    "fun both (l, m) { if (len l) { let l.0 = NEW; } { }; (l, m) } let pair = both (FROM, THIRD); \
     let TO = pair.0; let THIRD = pair.1;",
    "fun fill (l, n) { if (n < len l) { let l.n = NEW; fill (l, n + 3) } { l } } let TO = fill (FROM, i % 3);",
    "fun deep (l, n) { if (n) { let r = deep (l @ [NEW], n - 1); tail r } { l } } let TO = deep (FROM, 2);",
];
const NESTED_CHANGES: &[&str] = &[
    "if (len TO) { let TO.AT.(i % 2) = -i; } { };",
    "if (len TO) { let TO.AT.0 = TO.AT.1 + 1; print (TO.AT.0) } { };",
    "if (len TO) { let row = TO.AT; let TO.AT.1 = i; let TO.0 = row; } { };",
    "if (len TO) { let row = TO.AT; let row.0 = i; let FROM = [row] @ FROM; } { };",
];

impl Generator<'_> {
    /// Gives the first arguments, and the loop's body. `held` is a product with a list in it.
    pub(super) fn list_kernel(&mut self) -> (String, String) {
        let (element, length) = (self.dice.pick(ELEMENTS), self.dice.pick(&[0, 2, 13, 13, 16]));
        // The collector leaves big buffers where they are.
        let doubling = "let l = l @ l; ".repeat(if self.dice.one_in(20) { 7 } else { 0 });
        let make = format!("fun e (n) {{ {} }}", element.replace('#', "n"));
        let start = format!("{{ {make} let l = map (e, range (0, {length})); {doubling}l }}");
        self.scope.push(Var { name: "i".into(), ty: Ty::Num, role: Role::Counter });
        let mut step = String::new();
        if self.dice.one_in(4) {
            let odd = self.dice.pick(&["[]", "a : List", "a : List", "a : Num", "a : (List Type)"]);
            // The VM runs a branch the first time that it is taken, so this must happen more than once.
            step = format!("if (i % 4 == 1) {{ let a = {odd}; }} {{ }};\n");
        }
        for _ in 0..1 + self.dice.below(4) {
            let change = self.change(element);
            step += &match self.dice.below(4) {
                3 => format!("if {} {{ {change} }} {{ }};\n", self.condition(0)),
                _ => change + "\n",
            };
        }
        // Looking at a list makes native code give it up, and gives an old version a buffer of its own.
        let looks = ["0", "0", "i == 13", "i % 4 == 0", "1"];
        let look = self.dice.pick(if doubling.is_empty() { &looks } else { &looks[..3] });
        let next = self.dice.pick(&["a, b, c", "a, b, c", "a, b, c", "b, a, c", "a, a, b", "b, c, a"]);
        step +=
            &format!("if ({look}) {{ print (a, b, c, type (a, b, c)) }} {{ }};\ngo (i + 1, {next}, held)");
        (format!("{start}, {start}, [], ([], 0)"), step)
    }

    fn change(&mut self, element: &str) -> String {
        let nested = element.starts_with(['[', 'r']) && self.dice.one_in(2);
        let [to, from, third] = [(); 3].map(|()| self.dice.pick(&["a", "a", "b", "c"]));
        let mut text = self.dice.pick(if nested { NESTED_CHANGES } else { CHANGES }).to_owned();
        while text.contains("NEW") {
            text = text.replacen("NEW", &element.replace('#', &format!("(i + {})", self.dice.below(50))), 1);
        }
        let (at, test) = (self.position(to), self.condition(0));
        let parts = [("TO", to), ("FROM", from), ("THIRD", third), ("AT", &at), ("TEST", &test)];
        parts.iter().fold(text, |text, (name, part)| text.replace(name, part))
    }
}

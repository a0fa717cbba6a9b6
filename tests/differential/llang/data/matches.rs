//! Statements that take samples apart: `switch`, `let`, parameters and paths.

use super::Generator;
use super::patterns::{Aim, HOLE};
use super::samples::Sample;

/// Uses of a `switch` on `SUBJECT` that has `ARMS`, each with a top-level function if it needs one.
const SWITCHES: &[(&str, &str)] = &[
    ("", "print (switch SUBJECT ARMS end);"),
    ("", "let kept = switch SUBJECT ARMS end; print kept;"),
    ("", "let $U = SUBJECT; print (switch $U ARMS end, $U);"),
    ("", "switch SUBJECT ARMS end;"),
    ("", "fun $F () { switch SUBJECT ARMS end } print ($F ());"),
    ("fun NAME (v, i) { switch v ARMS end }", "print (NAME (SUBJECT, i));"),
    ("fun NAME (v, i) { switch v ARMS end }", "print (NAME (SUBJECT, i), NAME (kept, i));"),
    ("fun NAME (i) { SUBJECT }", "print (switch NAME i ARMS end);"),
    (
        "fun NAME (v, i) { switch v ARMS end }",
        "print (map (fun (i) { show (NAME (SUBJECT, i)) }, [i; i + 1]));",
    ),
];

impl Generator<'_> {
    pub(super) fn switch(&mut self) -> String {
        let columns: Vec<_> = (0..self.dice.pick(&[1, 1, 1, 2, 3])).map(|_| self.relatives()).collect();
        let subject = Vec::from_iter(columns.iter().map(|samples| self.one_by_round(samples))).join(", ");
        let row = |this: &mut Self| {
            let mut parts: Vec<Sample> = columns.iter().map(|samples| this.dice.pick(samples)).collect();
            let sample = if parts.len() == 1 { parts.remove(0) } else { Sample::Product(parts) };
            this.pattern(&sample, Aim::Near)
        };
        let arms = self.arms(1, row);
        let (helper, usage) = self.dice.pick(SWITCHES);
        let name = self.name("chooser");
        let [helper, usage] = [helper, usage].map(|text| {
            self.fill(text)
                .replace("NAME", &name)
                .replace("SUBJECT", &format!("({subject})"))
                .replace("ARMS", &arms)
        });
        self.helpers.extend((!helper.is_empty()).then(|| helper + "\n"));
        usage
    }

    /// Each row tests a few of many columns. A decision tree for that is exponential, so the compiler backtracks.
    pub(super) fn matrix(&mut self) -> String {
        let column = |this: &mut Self| {
            let first = this.sample(1);
            [this.relative(&first, 1), this.relative(&first, 1), first]
        };
        let columns: Vec<[Sample; 3]> = (0..self.dice.pick(&[12, 16, 20])).map(|_| column(self)).collect();
        let subject = Vec::from_iter(columns.iter().map(|samples| self.one_by_round(samples))).join(", ");
        let row = |this: &mut Self| {
            let mut parts = vec![HOLE.to_owned(); columns.len()];
            for _ in 0..4 {
                let at = this.dice.below(columns.len());
                let sample = this.dice.pick(&columns[at]);
                parts[at] = this.pattern(&sample, Aim::Near);
            }
            format!("({})", parts.join(", "))
        };
        let arms = self.arms(24, row);
        let subject =
            if self.dice.one_in(2) { format!("({subject})") } else { format!("distant (1, ({subject}))") };
        self.helpers += &format!("fun matrix (i) {{ switch {subject} {arms} end }}\n");
        "print (matrix i);\n".into()
    }

    /// At least so many, and nearly always a last one that matches anything.
    fn arms(&mut self, least: usize, row: impl Fn(&mut Self) -> String) -> String {
        let mut text = String::new();
        for number in 0..least + self.dice.below(6) {
            let mut patterns: Vec<String> =
                (0..self.dice.pick(&[1, 1, 1, 2, 3])).map(|_| row(self)).collect();
            let names = self.with_names(&mut patterns);
            let seen = format!("({})", [&[number.to_string()], &names[..]].concat().join(", "));
            let guard = match self.dice.below(8) {
                0 => format!(" if {}", self.test()),
                1 => format!(" if {{ print {seen}; {} }}", self.test()),
                2 if !names.is_empty() => format!(" if len (show {}) % 2 || i == 4", names[0]),
                _ => String::new(),
            };
            let value = match self.dice.below(10) {
                0 => format!("({seen}, type {seen})"),
                1 => format!("distant (i % 2, {seen})"),
                2 => format!("let i = i + 1; (fun () {{ (i, {seen}) }}) ()"),
                3 => number.to_string(),
                4 if !names.is_empty() => {
                    let inner = self.sample(1);
                    let inner = self.pattern(&inner, Aim::Near).replace(HOLE, "_");
                    format!("switch {} | {inner} -> {{ -1 }} | _ -> {{ {seen} }} end", names[0])
                }
                _ => seen,
            };
            text += &format!("\n| {}{guard} -> {{ {value} }}", patterns.join(" | "));
        }
        if self.slips() {
            text
        } else {
            text + self.dice.pick(&["\n| _ -> { 99 }", "\n| other -> { Some other }"])
        }
    }

    /// A pattern in `let`, or as a parameter.
    pub(super) fn binding(&mut self) -> String {
        let sample = self.sample(3);
        let mut pattern = [self.pattern(&sample, Aim::Exact)];
        let mut value = self.atom(&sample);
        if self.slips() {
            let other = self.relative(&sample, 2);
            value = format!("(if {} {{ {} }} else {{ {value} }})", self.late(), self.atom(&other));
        }
        let (names, [mut pattern]) = (self.with_names(&mut pattern).join(", "), pattern);
        // Here `_` is a name like any other, which a parameter list has only once.
        while let Some(at) = pattern
            .match_indices('_')
            .map(|(at, _)| at)
            .find(|at| !pattern[..*at].ends_with(char::is_numeric))
        {
            pattern.replace_range(at..=at, &self.name("q"));
        }
        let template = self.dice.pick(&[
            "let PATTERN = VALUE; print (i, (NAMES));",
            "let (PATTERN, $U) = distant (i % 2, (VALUE, i)); print ($U, (NAMES));",
            "fun $F (PATTERN) { (NAMES) } print ($F VALUE);",
            "fun $F ($U, (PATTERN, Ok $W)) { ($U + $W, (NAMES)) } print ($F (i, (VALUE, Ok 1)));",
            "print (map (fun (PATTERN) { show (NAMES) }, [VALUE]));",
        ]);
        self.fill(template).replace("PATTERN", &pattern).replace("NAMES", &names).replace("VALUE", &value)
    }

    /// Reads and replaces what a path leads to, in a value that may have another holder.
    pub(super) fn update(&mut self) -> String {
        let of_type = self.dice.below(self.types.len());
        let sample = self.data(of_type, 3);
        let (mut part, mut path, mut in_list) = (&sample, String::new(), false);
        while let Sample::Data(_, _, parts) | Sample::Product(parts) | Sample::List(parts) = part.untyped()
            && !parts.is_empty()
            && (path.is_empty() || !self.dice.one_in(4))
        {
            let at = self.dice.below(parts.len());
            path += &match part.untyped() {
                Sample::Data(_, constructor, _) => format!(".{}", constructor.fields[at]),
                _ if at == 1 => ".y".into(),
                _ => format!(".{at}"),
            };
            // What data holds has no bearing on its type.
            in_list = matches!((part.untyped(), in_list), (Sample::List(_), _) | (Sample::Product(_), true));
            part = &parts[at];
        }
        let new = match part {
            Sample::Number(_) | Sample::Counter => "$UPATH + i",
            _ if in_list => "$UPATH",
            _ => self.dice.pick(&["$V", "i", "$U"]),
        };
        let template = self.dice.pick(&[
            "let $U = VALUE; let $UPATH = NEW; print $U;",
            "let $U = VALUE; let $W = $U; let $UPATH = NEW; print ($U, $WPATH);",
            "let $U = VALUE; let $W = $UPATH; if $T { let kept = $U; } let $UPATH = NEW; print ($W, $U, kept);",
            "fun $F ($U) { let $UPATH = NEW; $U } let $W = VALUE; print ($F $W, $WPATH);",
        ]);
        let text = self.fill(&template.replace("NEW", new));
        text.replace("PATH", &path).replace("VALUE", &self.atom(&sample))
    }
}

//! Declared types, and `case` with patterns.

use super::expressions::FAILURES;
use super::{Generator, Ty};

const NUMBERS: &[&str] = &["0", "1", "2", "3", "5", "10", "4611686018427387904", "9223372036854775807"];

/// The constructors of the types in the library. The first of each has no field of its own type.
pub fn constructors(ty: &Ty) -> Vec<(&'static str, Vec<Ty>)> {
    match ty {
        Ty::Bool => vec![("False", vec![]), ("True", vec![])],
        Ty::List(element) => vec![("Nil", vec![]), ("Cons", vec![(**element).clone(), ty.clone()])],
        Ty::Stream => vec![("Cons", vec![Ty::Int, Ty::Stream])],
        Ty::Pair(a, b) => vec![("MkPair", vec![(**a).clone(), (**b).clone()])],
        Ty::Maybe(inner) => vec![("Nothing", vec![]), ("Just", vec![(**inner).clone()])],
        Ty::Term => vec![
            ("Lit", vec![Ty::Int]),
            ("Hole", vec![]),
            ("Neg", vec![Ty::Term]),
            ("Plus", vec![Ty::Term, Ty::Term]),
            ("Pick", vec![Ty::Bool, Ty::Term, Ty::Term]),
        ],
        Ty::Int | Ty::Tree | Ty::Fun(..) => Vec::new(),
    }
}

impl Generator<'_> {
    pub(super) fn declared(&mut self, ty: &Ty, depth: usize) -> String {
        let mut all = constructors(ty);
        all.truncate(if depth == 0 || self.size == 0 { 2 } else { all.len() });
        let (name, fields) = self.dice.pick(&all);
        self.apply(name, &fields, depth)
    }

    /// Most end in an alternative that matches anything.
    pub(super) fn matching(&mut self, ty: &Ty, depth: usize) -> String {
        let of = match self.dice.below(4) {
            0 => Ty::Pair(self.useful_ty().into(), self.useful_ty().into()),
            1 => Ty::Term,
            _ => self.useful_ty(),
        };
        let value = self.expr(&of, depth);
        let count = 1 + self.dice.below(4);
        let alternative = |index: usize| {
            self.scoped(|g| {
                let levels = if index == count && !g.dice.one_in(16) { 0 } else { 3 };
                format!("{} -> {}", g.pattern(&of, levels, true), g.expr(ty, depth))
            })
        };
        format!("(case {value} of {})", (0..=count).map(alternative).collect::<Vec<_>>().join(" ;\n  "))
    }

    /// Its variables come into scope.
    fn pattern(&mut self, ty: &Ty, levels: usize, is_whole: bool) -> String {
        if levels > 0 && self.slips > 0 && self.dice.one_in(8) {
            self.slips -= 1;
            let other = self.ty(1);
            return self.pattern(&other, levels, is_whole);
        }
        let (all, tests) = (constructors(ty), levels > 0 && !self.dice.one_in(if is_whole { 16 } else { 3 }));
        if tests && *ty == Ty::Int {
            return self.dice.pick(NUMBERS).to_owned();
        }
        if !tests || all.is_empty() {
            return if self.dice.one_in(3) { "_".into() } else { self.bind(ty) };
        }
        let (name, fields) = self.dice.pick(&all);
        let parts: String =
            fields.iter().map(|ty| format!(" {}", self.pattern(ty, levels - 1, false))).collect();
        if is_whole || fields.is_empty() { format!("{name}{parts}") } else { format!("({name}{parts})") }
    }

    /// One wide `case`, on many small values. Some have parts that fail, which shows what is evaluated, and when.
    pub(super) fn matching_kernel(&mut self) -> String {
        let parts = [Ty::Term, Ty::Int, Ty::Bool, Ty::list(Ty::Int), Ty::Maybe(Ty::Term.into())];
        let of = Ty::Pair(self.dice.pick(&parts).into(), self.dice.pick(&parts).into());
        let mut alternatives = Vec::new();
        for index in 0..2 + self.dice.below(8) {
            alternatives.push(self.scoped(|g| {
                let pattern = g.pattern(&of, 4, true);
                let shown = g.find(|_| true).filter(|_| g.dice.one_in(2));
                format!("{pattern} -> MkPair {index} {}", shown.map_or("0".into(), |var| var.text))
            }));
        }
        alternatives.extend((!self.dice.one_in(8)).then(|| "_ -> nil".into()));
        let failures = self.dice.pick(&[usize::MAX, 40, 12]);
        let values = (0..12)
            .fold("nil".to_owned(), |rest, _| format!("(cons {} {rest})", self.sample(&of, 3, failures)));
        format!("f v = case v of\n  {} ;\nmain = map f {values}", alternatives.join(" ;\n  "))
    }

    /// A value that is written out. One part in so many fails.
    fn sample(&mut self, ty: &Ty, levels: usize, failures: usize) -> String {
        if failures < usize::MAX && self.dice.one_in(failures) {
            return self.dice.pick(FAILURES).to_owned();
        }
        let mut all = constructors(ty);
        if all.is_empty() {
            return self.dice.pick(NUMBERS).to_owned();
        }
        all.truncate(if levels == 0 { 1 } else { all.len() });
        let (name, fields) = self.dice.pick(&all);
        let field = |ty| format!(" {}", self.sample(ty, levels.saturating_sub(1), failures));
        format!("({name}{})", fields.iter().map(field).collect::<String>())
    }
}

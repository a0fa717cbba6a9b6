//! The forms that give any type. Each is an atom, so that it can stand anywhere.

use super::{Generator, Ty};

/// Each fails if it is evaluated.
pub const FAILURES: &[&str] = &[
    "abort",
    "(1 / 0)",
    "(9223372036854775807 + 1)",
    "(head nil)",
    "(fst nil)",
    "(1 + nil)",
    "(I < 1)",
    "(3 4)",
    "(K 1 2 3)",
    "(cons 1 nil 2)",
    "(if 1 2 3)",
    "(case 1 of <1> -> 1)",
    "(case K of <1> -> 1)",
    "(1 % 0)",
    "(case Hole of <1> -> 1)",
    "(case Lit 1 of Hole -> 1 ; Lit 2 -> 2)",
    "(case Just K of Just 0 -> 1 ; _ -> 2)",
    "(case Just 1 of Just Hole -> 1 ; _ -> 2)",
    "(case MkPair 1 2 of Nil -> 1 ; _ -> 2)",
    "(letrec t = Neg (case t of Neg Hole -> t ; _ -> t) in value t)",
    "(letrec x = x + 1 in x)",
    "(letrec a = b ; b = a in a)",
    "(letrec p = MkPair (snd p) (fst p) in fst p)",
];

impl Generator<'_> {
    pub(super) fn expr(&mut self, ty: &Ty, depth: usize) -> String {
        if self.slips > 0 && self.dice.one_in(16) {
            self.slips -= 1;
            return self.wrong(ty, depth);
        }
        if depth == 0 || self.size == 0 {
            return self.leaf(ty);
        }
        self.size -= 1;
        let depth = depth - 1;
        match self.dice.below(27) {
            0 | 1 => self.leaf(ty),
            2..=6 => match self.find(|var| var.ty.arguments_for(ty).is_some_and(|all| !all.is_empty())) {
                Some(var) => self.apply(&var.text, &var.ty.arguments_for(ty).unwrap_or_default(), depth),
                None => self.construct(ty, depth),
            },
            7 | 8 => self.apply("if", &[Ty::Bool, ty.clone(), ty.clone()], depth),
            9..=11 => self.case(ty, depth),
            12 | 13 => self.scoped(|g| {
                let types: Vec<Ty> = (0..1 + g.dice.below(2)).map(|_| g.useful_ty()).collect();
                let values: Vec<String> = types.iter().map(|ty| g.expr(ty, depth)).collect();
                let bind = |(ty, value): (&Ty, String)| format!("{} = {value}", g.bind(ty));
                let bindings: Vec<String> = types.iter().zip(values).map(bind).collect();
                format!("(let {} in\n  {})", bindings.join(" ; "), g.expr(ty, depth + 1))
            }),
            14 => self.scoped(|g| {
                format!("(letrec {} in\n  {})", g.definitions(depth + 1).join(" ; "), g.expr(ty, depth + 1))
            }),
            15 | 16 => self.combinator(ty, depth),
            // The VM treats a frame's first 128 and first 256 slots specially, so this goes past them.
            17 if self.dice.one_in(16) => {
                let count = self.dice.pick(&[120, 126, 248, 254]);
                let (fields, binders) = (" 0".repeat(count), " _".repeat(count));
                format!("(case Pack{{1,{count}}}{fields} of <1>{binders} -> {})", self.expr(ty, depth + 1))
            }
            18..=20 => self.matching(ty, depth),
            _ => self.construct(ty, depth),
        }
    }

    pub(super) fn apply(&mut self, head: &str, arguments: &[Ty], depth: usize) -> String {
        let arguments: String = arguments.iter().map(|ty| format!(" {}", self.expr(ty, depth))).collect();
        format!("({head}{arguments})")
    }

    fn leaf(&mut self, ty: &Ty) -> String {
        let var = self.find(|var| var.ty == *ty).filter(|_| !self.dice.one_in(5));
        var.map_or_else(|| self.simple(ty), |var| var.text)
    }

    /// Goes wrong, and if possible only once the code is hot. Two at once show which error comes first.
    fn wrong(&mut self, ty: &Ty, depth: usize) -> String {
        let other = self.ty(1);
        let wrong = match self.dice.below(4) {
            0 => self.dice.pick(FAILURES).to_owned(),
            1 => {
                let (a, b) = (self.dice.pick(FAILURES), self.dice.pick(FAILURES));
                let body = self.dice.pick(&["b + a", "a * b", "if (b < 0) a (a + 1)", "K b a - a", "1 + a"]);
                format!("((\\a b. {body}) {a} {b})")
            }
            _ => self.expr(&other, 1),
        };
        let test = self.counter().map_or_else(|| self.expr(&Ty::Bool, 1), |i| format!("({i} == 7)"));
        format!("(if {test} {wrong} {})", self.expr(ty, depth))
    }

    fn case(&mut self, ty: &Ty, depth: usize) -> String {
        let is_data = |ty: &Ty| !matches!(ty, Ty::Int | Ty::Fun(..) | Ty::Maybe(_) | Ty::Term);
        let of = self.find(|var| is_data(&var.ty)).map(|var| var.ty);
        let of = of.or_else(|| Some(self.ty(2)).filter(is_data)).unwrap_or(Ty::Tree);
        let mut alternatives = match &of {
            Ty::List(element) => vec![(1, vec![]), (2, vec![(**element).clone(), of.clone()])],
            Ty::Stream => vec![(2, vec![Ty::Int, Ty::Stream])],
            Ty::Pair(a, b) => vec![(1, vec![(**a).clone(), (**b).clone()])],
            Ty::Tree => {
                vec![(1, vec![]), (3, vec![Ty::Int]), (4, vec![]), (7, vec![Ty::Tree, Ty::Int, Ty::Tree])]
            }
            _ => vec![(1, vec![]), (2, vec![])],
        };
        let turn = self.dice.below(alternatives.len());
        alternatives.rotate_left(turn);
        let value = self.expr(&of, depth);
        let alternative = |(tag, fields): &(u32, Vec<Ty>)| {
            self.scoped(|g| format!("<{tag}> {} -> {}", g.bind_all(fields), g.expr(ty, depth)))
        };
        format!("(case {value} of {})", alternatives.iter().map(alternative).collect::<Vec<_>>().join(" ; "))
    }

    /// A use of the prelude, or of the library's folds.
    fn combinator(&mut self, ty: &Ty, depth: usize) -> String {
        let (a, t) = (self.useful_ty(), ty.clone());
        let (list, to) = (Ty::list(a.clone()), |from: &[Ty]| Ty::fun(from, ty));
        let pair = |a: &Ty, b: &Ty| Ty::Pair(a.clone().into(), b.clone().into());
        let (same, other) = (Ty::fun(std::slice::from_ref(&a), &a), Ty::fun(std::slice::from_ref(&a), ty));
        let (head, arguments) = match self.dice.below(17) {
            0 => ("I", vec![t]),
            1 => return format!("(K {} {})", self.expr(ty, depth), self.dice.pick(FAILURES)),
            2 => return format!("(K1 {} {})", self.dice.pick(FAILURES), self.expr(ty, depth)),
            3 => ("S", vec![to(&[a.clone(), a.clone()]), same, a]),
            4 => ("compose", vec![other, same, a]),
            5 => ("twice", vec![to(std::slice::from_ref(ty)), t]),
            6 => (self.dice.pick(&["par", "I", "I I"]), vec![other, a]),
            7 => ("fst", vec![pair(ty, &a)]),
            8 => ("snd", vec![pair(&a, ty)]),
            9 => ("casePair", vec![pair(&a, &Ty::Int), to(&[a, Ty::Int])]),
            10 => ("caseList", vec![list.clone(), t, to(&[a, list])]),
            11 => ("foldl", vec![to(&[t.clone(), a]), t, list]),
            12 => ("foldr", vec![to(&[a, t.clone()]), t, list]),
            13 | 14 => ("seq", vec![a, t]),
            15 => ("foldk", vec![to(&[a, t.clone()]), t, list]),
            _ => return format!("({} {})", self.expr(&other, depth + 1), self.expr(&a, depth)),
        };
        self.apply(head, &arguments, depth)
    }
}

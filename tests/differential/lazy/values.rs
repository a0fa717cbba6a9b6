//! The forms that belong to one type.

use super::{Generator, Ty};

const SMALL: &[&str] = &["1", "0", "2", "3", "5", "10", "(negate 1)", "(negate 7)", "100"];
/// Around where the JIT's integers, unboxed integers and all integers end.
const EDGES: &[&str] = &[
    "2147483648",
    "3037000499",
    "4294967296",
    "2305843009213693952",
    "4611686018427387895",
    "4611686018427387903",
    "4611686018427387904",
    "(negate 4611686018427387895)",
    "(negate 4611686018427387904)",
    "9221401712017801210",
    "9221401712017801216",
    "9221683186994511880",
    "9223090561878065160",
    "9223372036854775790",
    "9223372036854775807",
    "(negate 9223372036854775790)",
    "(negate 9223372036854775807 - 1)",
];
pub const COMPARISONS: &[&str] = &["<", "<=", ">", ">=", "==", "~=", "/=", "!="];

impl Generator<'_> {
    /// Has no compound parts.
    pub(super) fn simple(&mut self, ty: &Ty) -> String {
        match ty {
            Ty::Int if self.edgy && self.dice.one_in(4) => self.dice.pick(EDGES).to_owned(),
            Ty::Int => self.dice.pick(SMALL).to_owned(),
            Ty::Bool => match self.counter() {
                Some(i) => {
                    format!("({i} {} {})", self.dice.pick(COMPARISONS), self.dice.pick(&[1, 3, 7, 25]))
                }
                None => self.dice.pick(&["True", "False", "true", "Pack{1,0}"]).to_owned(),
            },
            Ty::List(element) if **element == Ty::Int && self.dice.one_in(6) => "args".into(),
            Ty::List(element) if **element == Ty::Int => format!("(upto 1 {})", self.dice.below(7)),
            Ty::List(element) => format!("(cons {} nil)", self.expr(element, 0)),
            Ty::Stream => self.apply("from", &[Ty::Int], 0),
            Ty::Tree if self.dice.one_in(2) => self.apply("Pack{3,1}", &[Ty::Int], 0),
            Ty::Tree => self.dice.pick(&["Pack{1,0}", "Pack{4,0}"]).to_owned(),
            Ty::Pair(..) | Ty::Fun(..) | Ty::Maybe(_) | Ty::Term => self.construct(ty, 0),
        }
    }

    pub(super) fn construct(&mut self, ty: &Ty, depth: usize) -> String {
        let step = Ty::fun(&[Ty::Int], &Ty::Int);
        let (head, arguments) = match (ty, self.dice.below(8)) {
            (Ty::Int, _) => return self.integer(depth),
            (Ty::Bool, 0..=3) => return self.infix(COMPARISONS, &Ty::Int, depth),
            (Ty::Bool, 4 | 5) => return self.infix(&["&", "|", "&&", "||"], ty, depth),
            (Ty::Bool, 6) => ("not", vec![Ty::Bool]),
            (Ty::Bool, _) => (self.dice.pick(&["and", "or", "xor"]), vec![Ty::Bool; 2]),
            (Ty::List(_), 0) => ("nil", vec![]),
            (Ty::List(element), 1) => {
                let from = self.ty(1);
                ("map", vec![Ty::fun(std::slice::from_ref(&from), element), Ty::list(from)])
            }
            (Ty::List(element), 2) => {
                ("filter", vec![Ty::fun(&[(**element).clone()], &Ty::Bool), ty.clone()])
            }
            (Ty::List(_), 3) => {
                return format!("(take 9 {})", self.apply("append", &[ty.clone(), ty.clone()], depth));
            }
            (Ty::List(element), 4 | 5) if **element == Ty::Int => ("take 5", vec![Ty::Stream]),
            (Ty::List(element), _) => ("Cons", vec![(**element).clone(), ty.clone()]),
            (Ty::Stream, 0 | 1) => ("iterate", vec![step, Ty::Int]),
            (Ty::Stream, 2) => ("map", vec![step, Ty::Stream]),
            (Ty::Stream, 3) => ("zipWith", vec![Ty::fun(&[Ty::Int], &step), Ty::Stream, Ty::Stream]),
            (Ty::Stream, 4 | 5) => ("tl", vec![Ty::Stream]),
            (Ty::Stream, _) => ("Pack{2,2}", vec![Ty::Int, Ty::Stream]),
            (Ty::Pair(a, b), _) => ("MkPair", vec![(**a).clone(), (**b).clone()]),
            (Ty::Term, 0) if depth > 0 => ("simplify", vec![Ty::Term]),
            (Ty::Maybe(_) | Ty::Term, _) => return self.declared(ty, depth),
            (Ty::Fun(a, b), 4) if **b == Ty::Maybe(a.clone()) => ("Just", vec![]),
            (Ty::Fun(a, b), 4) if **a == Ty::Term && a == b => ("Plus", vec![Ty::Term]),
            (Ty::Tree, 0 | 1) => ("Pack{3,1}", vec![Ty::Int]),
            (Ty::Tree, _) => ("Pack{7,3}", vec![Ty::Tree, Ty::Int, Ty::Tree]),
            (Ty::Fun(..), 0) if *ty == step => ("negate", vec![]),
            (Ty::Fun(a, b), 1) if a == b => ("if", vec![Ty::Bool, (**a).clone()]),
            (Ty::Fun(_, result), 2) => ("K", vec![(**result).clone()]),
            (Ty::Fun(a, b), 3) if matches!(&**b, Ty::Pair(_, second) if second == a) => {
                let Ty::Pair(first, _) = &**b else { unreachable!() };
                ("Pack{1,2}", vec![(**first).clone()])
            }
            (Ty::Fun(..), _) => return self.lambda(ty, depth),
        };
        self.apply(head, &arguments, depth)
    }

    fn lambda(&mut self, mut ty: &Ty, depth: usize) -> String {
        self.scoped(|g| {
            let mut parameters = Vec::new();
            while let Ty::Fun(argument, result) = ty
                && (parameters.is_empty() || !g.dice.one_in(4))
            {
                parameters.push(g.bind(argument));
                ty = result;
            }
            format!("(\\{} -> {})", parameters.join(" "), g.expr(ty, depth + 1))
        })
    }

    fn infix(&mut self, operators: &[&str], of: &Ty, depth: usize) -> String {
        format!("({} {} {})", self.expr(of, depth), self.dice.pick(operators), self.expr(of, depth))
    }

    fn integer(&mut self, depth: usize) -> String {
        let divisor = self.dice.pick(&["2", "3", "7", "(negate 1)", "(negate 4)", "1000003"]);
        match (self.dice.below(16), self.counter()) {
            (0..=5, _) => self.infix(&["+", "-", "+", "-", "*"], &Ty::Int, depth),
            (6, _) if self.edgy => self.infix(&["/", "%"], &Ty::Int, depth),
            (6 | 7, _) => format!("({} / {divisor})", self.expr(&Ty::Int, depth)),
            (8, _) if self.dice.one_in(2) => format!("({} % {divisor})", self.expr(&Ty::Int, depth)),
            (8, _) => format!("(mod {} {divisor})", self.expr(&Ty::Int, depth)),
            (9, _) => self.apply("negate", &[Ty::Int], depth),
            (10, _) => {
                let (head, of) = self.dice.pick(&[
                    ("length", Ty::list(Ty::Int)),
                    ("total", Ty::Tree),
                    ("hd", Ty::Stream),
                    ("value", Ty::Term),
                ]);
                self.apply(head, &[of], depth)
            }
            (11, Some(i)) => self.apply(&format!("nth {i}"), &[Ty::Stream], depth),
            // These change sign, or cross the edge near a literal, when the code is already hot.
            (12, Some(i)) => {
                format!("({} {} (2 * {i} - 15))", self.expr(&Ty::Int, depth), self.dice.pick(&["/", "%"]))
            }
            (13, Some(i)) => format!("({} - {i})", self.dice.pick(&[2, 7, 25])),
            (_, Some(i)) => format!("({} {} {i})", self.simple(&Ty::Int), self.dice.pick(&["+", "-", "*"])),
            _ => self.infix(&["+"], &Ty::Int, depth),
        }
    }
}

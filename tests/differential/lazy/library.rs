//! Definitions that generated programs may use.

use crate::llang::forms::NEXT_FILE;

/// Each uses only later ones.
const LIBRARY: &[&str] = &[
    "upto a b = if (a > b) nil (cons a (upto (a + 1) b))",
    "from n = cons n (from (n + 1))",
    "iterate f x = cons x (iterate f (f x))",
    "map f l = case l of <1> -> nil ; <2> x xs -> cons (f x) (map f xs)",
    "filter p l = caseList l nil (\\x xs. let rest = filter p xs in if (p x) (cons x rest) rest)",
    "zipWith f a b = cons (f (hd a) (hd b)) (zipWith f (tl a) (tl b))",
    "take n l = if (n <= 0) nil (case l of <1> -> nil ; <2> x xs -> cons x (take (n - 1) xs))",
    "nth n l = if (n == 0) (head l) (nth (n - 1) (tail l))",
    "flatMap f l = case l of <1> -> nil ; <2> x xs -> append (f x) (flatMap f xs)",
    "append a b = foldr cons b a",
    "length l = foldl (\\n x. n + 1) 0 l",
    "foldk f z l = letrec go l k = caseList l (k z) (\\x xs. go xs (\\r. k (f x r))) in go l I",
    "groups p l = caseList l nil (\\x xs. let r = span p xs in cons (cons x (fst r)) (groups p (snd r)))",
    "span p l = caseList l (MkPair l l) (\\x xs. let r = span p xs in if (p x) (MkPair (cons x (fst r)) (snd r)) (MkPair nil l))",
    "foldl f z l = case l of <1> -> z ; <2> x xs -> foldl f (f z x) xs",
    "foldr f z l = case l of <1> -> z ; <2> x xs -> f x (foldr f z xs)",
    "total t = case t of <1> -> 0 ; <3> n -> n ; <4> -> 1 ; <7> a n b -> total a + n + total b",
    "mod a b = a - (a / b) * b",
    "simplify t = case t of Neg (Neg a) -> simplify a ; Plus (Lit 0) b -> simplify b ; Plus a (Lit 0) -> simplify a ; \
     Plus a b -> Plus (simplify a) (simplify b) ; Pick True a _ -> a ; other -> other",
    "value t = case t of Lit n -> n ; Hole -> 7 ; Neg a -> negate (value a) ; Plus a b -> value a + value b ; \
     Pick False _ b -> value b ; Pick _ a _ -> value a",
    "term ::= Lit num | Hole | Neg term | Plus term term | Pick (bool) term term",
    "maybe * ::= Nothing | Just *",
];

/// Adds those that the program mentions, to its own file or to one that it imports.
pub fn complete(program: String, imports: bool) -> String {
    let mut needed: Vec<&str> = Vec::new();
    for definition in LIBRARY {
        let defined = definition.split_once("::=").map_or(*definition, |(_, constructors)| constructors);
        let names: Vec<&str> = defined.split('|').filter_map(|part| part.split_whitespace().next()).collect();
        let mentions =
            |text: &str| text.split(|c: char| !c.is_alphanumeric()).any(|word| names.contains(&word));
        if mentions(&program) || needed.iter().copied().any(mentions) {
            needed.push(definition);
        }
    }
    match needed.join(" ;\n") {
        none if none.is_empty() => program + "\n",
        library if imports => format!("import \"1\" ;\n{program}\n{NEXT_FILE}{library}\n"),
        library => format!("{program} ;\n{library}\n"),
    }
}

//! Small programs that do just one kind of thing. They reach a particular guard far more often than a large one.

use super::values::COMPARISONS;
use super::{Generator, Ty};

impl Generator<'_> {
    pub(super) fn kernel(&mut self) -> String {
        match self.dice.below(14) {
            0 => self.caf_kernel(),
            1..=3 => self.arithmetic_kernel(),
            4 | 5 => self.accumulator_kernel(),
            6 | 7 => self.pipeline_kernel(),
            8..=10 => self.matching_kernel(),
            _ => self.monad_kernel(),
        }
    }

    /// Producers, transformers and consumers of lists, which may stop early or fail part of the way.
    fn pipeline_kernel(&mut self) -> String {
        self.edgy = self.dice.one_in(4);
        let (f, list) = (self.formula(2), self.pipeline(4));
        let consumer = self.dice.pick(&[
            "foldl f 0 #",
            "foldr f 1 #",
            "length #",
            "#",
            "take 2 #",
            "nth 1 (append # (from 0))",
            "foldr (\\x r. x < n | r) False #",
            "total (foldr (\\x t. Pack{7,3} (Pack{3,1} n) x t) Pack{4,0} #)",
            "case span (\\x. x < n) # of <1> a b -> length a + length b",
            "value (simplify (foldr (\\x t. Plus (Neg (Lit x)) t) Hole #))",
            "case # of Cons 1 (Cons x _) -> x ; Cons x Nil -> x ; l -> length l",
            "let l = # in MkPair (length l) (take 1 l)",
        ]);
        format!("f x y = {f} ;\nmain = map (\\n. {}) (upto 0 6)", consumer.replace('#', &list))
    }

    /// A finite list in terms of `n`.
    fn pipeline(&mut self, depth: usize) -> String {
        if self.slips > 0 && self.dice.one_in(6) {
            self.slips -= 1;
            return format!(
                "(if (n == 3) {} nil)",
                self.dice.pick(&["7", "abort", "(cons 1 2)", "(cons abort nil)", "K"])
            );
        }
        let sources = [
            "upto 1 n",
            "upto n 3",
            "cons n nil",
            "if (n < 3) (cons n nil) nil",
            "take n (iterate (f 2) 1)",
            "cons 1 (cons 2 (cons 3 nil))",
        ];
        let stages = [
            "map (f n) #",
            "map (\\x. x + 1) #",
            "filter (\\x. f x n < 5) #",
            "filter (\\x. x ~= 2) #",
            "take 3 #",
            "append # #",
            "cons n #",
            "if (n == 2) # #",
            "flatMap (\\n. #) (take 3 #)",
            "flatMap (\\n. #) (upto 1 n)",
            "foldr (\\n r. append # r) nil (upto 0 2)",
            "take 4 (zipWith f (append # (from n)) (from 1))",
            "map length (groups (\\x. x < 3) #)",
            "seq # #",
        ];
        let stage = if depth == 0 || self.dice.one_in(5) {
            self.dice.pick(&sources)
        } else {
            self.dice.pick(&stages)
        };
        let mut parts = stage.split('#');
        let first = parts.next().unwrap_or_default().to_owned();
        format!("({})", parts.fold(first, |text, part| text + &self.pipeline(depth - 1) + part))
    }

    /// A loop with two accumulators, each of which may or may not be needed, and may fail.
    fn accumulator_kernel(&mut self) -> String {
        self.edgy = self.dice.one_in(3);
        let (f, g, x) = (self.formula(2), self.formula(2), self.sweep());
        let end = self.dice.pick(&["x", "y", "(x + y)", "(MkPair x y)", "(seq y x)", "(if (x < 0) y 0)"]);
        let consumer = self.dice.pick(&[
            "go x y l = caseList l (end x y) (\\z zs. go (f x z) (g y z) zs)",
            "go x y l = caseList l (end x y) (\\z zs. if (z == 5) abort (go (g z y) x zs))",
            "go x y l = casePair (foldl (\\p z. MkPair (f (fst p) z) (g (snd p) z)) (MkPair x y) l) end",
            "go x y l = casePair (foldl (\\p z. casePair p (\\a b. MkPair (f b z) (g a z))) (MkPair x y) l) end",
            "go x y l = case MkPair x l of MkPair _ Nil -> end x y ; MkPair 3 (Cons z zs) -> go y z zs ; MkPair _ (Cons z zs) -> go (f x z) (g y z) zs",
            "go x y l = foldr (\\z k a b. k (f a z) (g b z)) end l x y",
            "go x y l = letrec on p l = casePair p (\\a b. caseList l (end a b) (\\z. on (MkPair (f a z) b))) in on (MkPair x y) l",
            "go x y l = let r = span (\\z. z < 3) l in end (foldl f x (fst r)) (foldr g y (snd r))",
            "go x y l = map (\\run. end (foldl f x run) (length run)) (groups (\\z. g z y < 9) l)",
        ]);
        let main = format!("main = map (\\n. go n 1 (map (\\i. {x}) (upto 0 n))) (upto 0 13)");
        format!("f x y = {f} ;\ng x y = {g} ;\nend x y = {end} ;\n{consumer} ;\n{main}")
    }

    /// A strict loop passes integers unboxed, and a list's element is left to a thunk or tried early.
    fn arithmetic_kernel(&mut self) -> String {
        self.edgy = !self.dice.one_in(4);
        let (body, x, y) = (self.formula(3), self.sweep(), self.sweep());
        let step = self.dice.pick(&[
            "cons r (go (i + 1))",
            "if (r == 77) nil (cons r (go (i + 1)))",
            "if (i < 20 | r < 0) (go (i + 1)) (cons r (go (i + 1)))",
        ]);
        format!("f x y = {body} ;\ngo i = if (i > 30) nil (let r = f ({x}) ({y}) in {step}) ;\nmain = go 0")
    }

    /// In `x` and `y`.
    fn formula(&mut self, depth: usize) -> String {
        let part = |g: &mut Self| g.formula(depth - 1);
        match if depth == 0 { self.dice.below(5) } else { self.dice.below(16) } {
            0 | 1 => "x".into(),
            2 | 3 => "y".into(),
            4 => self.simple(&Ty::Int),
            5..=11 => {
                format!(
                    "({} {} {})",
                    part(self),
                    self.dice.pick(&["+", "-", "+", "-", "*", "/", "%"]),
                    part(self)
                )
            }
            12 if self.dice.one_in(2) => "(x * x)".into(),
            12 => format!("(negate {})", part(self)),
            13 => format!("(snd (MkPair {} {}))", part(self), part(self)),
            _ => {
                let test = format!("{} {} {}", self.formula(0), self.dice.pick(COMPARISONS), self.formula(0));
                format!("(if ({test}) {} {})", part(self), part(self))
            }
        }
    }

    /// A number that changes sign or crosses an edge as `i` grows, or that suddenly is something else.
    fn sweep(&mut self) -> String {
        let turn = self.dice.pick(&[3, 8, 12, 27]);
        match self.dice.below(8) {
            0 => format!("{turn} * 2 + 1 - 2 * i"),
            1 => format!("2 * i - {turn} * 2 - 1"),
            2 | 3 => format!("{} {} i", self.simple(&Ty::Int), self.dice.pick(&["+", "-"])),
            4 => format!(
                "{} * (i + 1)",
                self.dice.pick(&["148764065110560900", "(negate 148764065110560900)"])
            ),
            5 => format!(
                "if (i < {turn}) (i + 1) {}",
                self.dice.pick(&["4611686018427387903", "nil", "abort"])
            ),
            // Its square wraps round to 0 in 64 bits.
            6 => format!("if (i < {turn}) (i + 1) 4294967296"),
            _ => format!("if (i < {turn}) (i + 1) {}", self.simple(&Ty::Int)),
        }
    }

    /// The collector frees a CAF that no code still to run mentions. Here each is mentioned in one place only.
    fn caf_kernel(&mut self) -> String {
        let mut text = String::from("h0 n = length (upto 0 n) ;\n");
        let levels = 1 + self.dice.below(3);
        for level in 1..=levels {
            let body = self.dice.pick(&[
                "@ n + length #",
                "length # + @ n",
                "if (@ n > 3) (hd #) 0",
                "if (n > 0) (@ n) (hd #)",
                "let k = \\x. x + n + hd # in if (@ n > 0) (k 1) (k 2)",
                "case MkPair (@ n) (hd #) of <1> a b -> a + b",
                "foldl (\\a x. a + @ x + hd #) 0 (upto 0 (n / 2))",
            ]);
            let body = body.replace('@', &format!("h{}", level - 1)).replace('#', &format!("c{level}"));
            text += &format!("c{level} = upto {level} 5 ;\nh{level} n = {body} ;\n");
        }
        // Only in the last call is nothing else left to mention them.
        let calls: Vec<String> =
            (0..self.dice.pick(&[2, 4, 8])).map(|n| format!("h{levels} {}", n + 3)).collect();
        format!("{text}main = {}", calls.join(" + "))
    }
}

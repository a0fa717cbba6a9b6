//! Programs in a monad, which is defined at the top level or passed as a dictionary. Their actions are functions
//! that are shared, stored, forced with `seq` and only sometimes run, and that the optimiser works hardest on.

use super::expressions::FAILURES;
use super::{Generator, Ty};

/// `unit`, `bind`, the action `step`, `or` for two actions, and `run`, which takes an action and a number.
const MONADS: &[[&str; 5]] = &[
    [
        "\\x s. MkPair x s",
        "\\m f. \\s. case m s of <1> x t -> f x t",
        "\\s. MkPair s (s + 1)",
        "\\a b s. if (s < 9) (a s) (b s)",
        "\\m n. m n",
    ],
    [
        "\\x. \\s. MkPair x s",
        "\\m f s. let r = m s in f (fst r) (snd r)",
        "\\s. if (s < 0) abort (MkPair s (s + 2))",
        "K1",
        "\\m n. snd (m n)",
    ],
    [
        "\\x. \\l. cons x l",
        "\\m f. \\l. case m l of <1> -> nil ; <2> x rest -> f x rest",
        "\\l. l",
        "\\a b. \\l. case a l of <1> -> b l ; <2> x rest -> cons x rest",
        "\\m n. m (upto 0 n)",
    ],
    [
        "\\x k. k x",
        "\\m f k. m (\\x. f x k)",
        "\\k. 1 + k 3",
        "\\a b k. if (a (K 0) < 2) (a k) (b k)",
        "\\m n. m (\\x. x + n)",
    ],
    ["K", "\\m f. \\r. f (m r) r", "I", "\\a b. compose a b", "par"],
    [
        "\\x. MkPair x 0",
        "\\m f. let r = f (fst m) in MkPair (fst r) (snd m + snd r)",
        "MkPair 2 1",
        "K",
        "\\m n. MkPair n m",
    ],
    [
        "\\x. Pack{1,1} (\\s. MkPair x s)",
        "\\m f. Pack{1,1} (\\s. case m of <1> g -> case g s of <1> x t -> case f x of <1> h -> h t)",
        "Pack{1,1} (\\s. MkPair s (s + 1))",
        "\\a b. seq a b",
        "\\m n. case m of <1> g -> g n",
    ],
];
const METHODS: [&str; 5] = ["unit", "bind", "step", "or", "run"];

/// In these and in generated actions, `@` stands for the dictionary, if there is one.
const COMBINATORS: &str = "then @ a b = bind @ a (\\x. b) ;
times @ n a = if (n <= 0) (unit @ n) (then @ a (times @ (n - 1) a)) ;
each @ f l = case l of <1> -> unit @ 0 ; <2> x xs -> bind @ (f x) (\\y. bind @ (each @ f xs) (\\z. unit @ (y + z))) ;
all @ l = foldr (then @) (step @) l";

impl Generator<'_> {
    pub(super) fn monad_kernel(&mut self) -> String {
        let (monad, has_dictionary) = (self.dice.pick(MONADS), self.dice.one_in(3));
        let mut definitions = vec![COMBINATORS.to_owned()];
        if has_dictionary {
            definitions.push(format!("d = Pack{{1,5}} ({})", monad.join(") (")));
            let fields = METHODS.join(" ");
            definitions.extend(METHODS.map(|name| format!("{name} d = (case d of <1> {fields} -> {name})")));
        } else {
            definitions.extend(METHODS.iter().zip(monad).map(|(name, text)| format!("{name} = ({text})")));
        }
        let mut actions = vec!["(step @)".to_owned()];
        for _ in 0..1 + self.dice.below(4) {
            self.size = 6;
            definitions.push(self.action_definition(&mut actions));
        }
        let i = self.bind_counter();
        let (last, other) = (&actions[actions.len() - 1], self.action(&actions, 2));
        let unrun = self.dice.pick(&["0", "0", "#", "(seq # 1)"]).replace('#', last);
        definitions.push(format!(
            "main = map (\\{i}. Pack{{5,3}} {unrun} (run @ {last} {i}) (run @ {other} 4)) (upto 0 9)"
        ));
        definitions.join(" ;\n").replace('@', if has_dictionary { "d" } else { "" })
    }

    /// A constant action, or a function that counts down and may take another action.
    fn action_definition(&mut self, actions: &mut Vec<String>) -> String {
        let name = self.name("a");
        if self.dice.one_in(3) {
            let text = format!("{name} = {}", self.action(actions, 3));
            actions.push(name);
            return text;
        }
        let (given, argument) = (self.name("m"), self.action(actions, 1));
        let mut inside = [&actions[..], std::slice::from_ref(&given)].concat();
        let text = self.scoped(|g| {
            let (n, base) = (g.bind_counter(), g.action(&inside, 1));
            let next = format!("({name} @ {} ({n} - 1))", g.action(&inside, 1));
            inside.push(next);
            format!("{name} @ {given} {n} = if ({n} <= 0) {base} {}", g.action(&inside, 3))
        });
        actions.push(format!("({name} @ {argument} {})", self.dice.pick(&[0, 1, 2, 3])));
        text
    }

    fn action(&mut self, known: &[String], depth: usize) -> String {
        if self.slips > 0 && self.dice.one_in(12) {
            self.slips -= 1;
            return if self.dice.one_in(2) { "3".into() } else { self.dice.pick(FAILURES).into() };
        }
        let part = |g: &mut Self| g.action(known, depth - 1);
        let lambda = |g: &mut Self| g.scoped(|g| format!("(\\{}. {})", g.bind(&Ty::Int), part(g)));
        match if depth == 0 { self.dice.below(3) } else { self.dice.below(16) } {
            0 | 1 => self.dice.recent(known).unwrap_or_default(),
            2 => format!("(unit @ {})", self.expr(&Ty::Int, 1)),
            3..=6 => format!("(bind @ {} {})", part(self), lambda(self)),
            7 => format!("({} {} {})", self.dice.pick(&["then @", "or @", "seq"]), part(self), part(self)),
            8 | 9 => format!("(if {} {} {})", self.expr(&Ty::Bool, 1), part(self), part(self)),
            10 => format!("(times @ {} {})", self.dice.below(4), part(self)),
            11 => format!("(each @ {} (upto 1 {}))", lambda(self), self.dice.below(4)),
            12 => format!("(all @ (cons {} (cons {} nil)))", part(self), part(self)),
            13 => self.scoped(|g| {
                let value = g.expr(&Ty::Int, 2);
                format!("(let {} = {value} in {})", g.bind(&Ty::Int), part(g))
            }),
            _ => {
                let (name, shared) = (self.name("m"), part(self));
                let known = [known, std::slice::from_ref(&name)].concat();
                format!("(let {name} = {shared} in {})", self.action(&known, depth - 1))
            }
        }
    }
}

// Parser combinators. A parser takes a string, and gives an `Outcome`.
type Outcome = Parsed (value, rest) | Stuck;

fun succeed (value) { fun (s) { Parsed (value, s) } }
fun refuse (_) { Stuck }

// Runs `p`, and then the parser that `next` makes of its value.
infixl ">>=" -4 = fun (p, next) {
    fun (s) {
        switch p s
        | Parsed (value, rest) -> { next value rest }
        | Stuck                -> { Stuck }
        end
    }
};
// The first of two that succeeds.
infixl "<|>" -5 = fun (p, q) {
    fun (s) {
        switch p s
        | Stuck -> { q s }
        | found -> { found }
        end
    }
};
// Changes a parser's value.
infixl "<$>" -3 = fun (f, p) { p >>= fun (x) { succeed (f x) } };
// Both in turn, with the value of the one that is pointed at.
infixl "*>" -3 = fun (p, q) { p >>= fun (_) { q } };
infixl "<*" -3 = fun (p, q) { p >>= fun (x) { q *> succeed x } };

// One or more characters that pass the test, after any spaces.
fun token (test) {
    fun length (s, n) { if (n < len s && test (s.n)) { length (s, n + 1) } else { n } }
    fun (s) {
        let s = trim s;
        let n = length (s, 0);
        if (n) { Parsed (slice (s, 0, n), slice (s, n, inf)) } else { Stuck }
    }
}

fun symbol (c) {
    fun (s) { let s = trim s; if (len s && s.0 == c) { Parsed (c, tail s) } else { Stuck } }
}

// Operands with operators between them, grouped to the left. An operator's value is its function.
fun chain (operand, operator) {
    fun more (x) { operator >>= fun (f) { operand >>= fun (y) { more (f (x, y)) } } <|> succeed x }
    operand >>= more
}

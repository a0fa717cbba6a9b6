print (1<-2);
fun pow (x, n) { if (n < 0) { 1 / pow (x, -n) } else if (n) { x * pow (x, n - 1) } else { 1 } }
infixr "^" 3 = pow;
infixl "|>" -3 = fun (x, f) { f x };
2 ^ 3 ^ 2 |> print;
print (-2 ^ 2, 2 ^ -1, 2 * 3 ^ 2);
fun minus ((a, b), (c, d)) { (a - c, b - d) }
infixl "<-" 1 = minus;
print ((9, 9) <- (1, 2) <- (3, 3) == (5, 4));
infixr "∘" 9 = fun (f, g) { fun (x) { f (g x) } };
print ((floor ∘ sqrt ∘ abs) (-10));

// out: 0
// out: 512
// out: (-4, 0.5, 18)
// out: 1
// out: 3

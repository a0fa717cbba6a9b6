// A formula made of closures is run n times, and a list made of closures is summed: closures as data.
let n = args.0;

fun constant (k) { fun run (x) { k } run }
fun variable (x) { x }
fun sum (f, g) { fun run (x) { f x + g x } run }
fun product (f, g) { fun run (x) { f x * g x % 1009 } run }

fun formula (depth, seed) {
    switch
    | depth == 0 -> { if (seed % 2) { variable } { constant (seed % 17) } }
    | seed % 3 == 0 -> {
        product (formula (depth - 1, seed * 2 + 1), formula (depth - 1, seed + 4))
    }
    | 1          -> { sum (formula (depth - 1, seed * 3 + 2), formula (depth - 1, seed + 1)) }
    end
}

fun pair (first, rest) { fun open (visit) { visit (first, rest) } open }
fun first (a, b) { a }
fun rest (a, b) { b }
fun chain (k, tail) { if (k == 0) { tail } { chain (k - 1, pair (k, tail)) } }
fun walk (k, cells, acc) { if (k == 0) { acc } { walk (k - 1, cells rest, acc + cells first) } }

let f = formula (7, 1);
fun rounds (i, acc) {
    if (i == n) { acc } { rounds (i + 1, walk (100, chain (100, 0), acc + f i) % 1000003) }
}

print (rounds (0, 0));

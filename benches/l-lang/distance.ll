// The edit distance of two texts of n letters: dynamic programming that builds each row from the one before.
let n = args.0;

fun text (k) {
    fun letter (i) { (i * i * k + i) % 1009 % 4 }
    map (letter, range (0, n))
}
let a = text 3;
let b = text 7;

fun row (above, letter, j, acc) {
    if (j == n) { acc } {
        let cost = min (min (above.(j + 1), acc.j) + 1, above.j + (letter != b.j));
        row (above, letter, j + 1, acc @ [cost])
    }
}

fun rows (above, i) { if (i == n) { above.n } { rows (row (above, a.i, 0, [i + 1]), i + 1) } }

print (rows (range (0, n + 1), 0));

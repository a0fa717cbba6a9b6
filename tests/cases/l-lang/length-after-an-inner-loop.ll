// The inner loop keeps the list's length, which the outer one needs after it.
fun fill (l, i) { if (i < len l) { let l.i = l.i + 1; fill (l, i + 1) } { l } }
fun rounds (l, k, sum) {
    if (k == 600) { sum } {
        let l = fill (l, 0);
        rounds (l, k + 1, sum + l.1)
    }
}
print (rounds ([0; 0], 0, 0));

// out: 180300

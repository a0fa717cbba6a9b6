// One side has only seen small factors, so its product has no check for overflow. The other side must not use that.
fun go (a, b, small, i, total) {
    if (i >= 5) { total } else {
        go (a, b, small, i + 1, if (small) { (a * b) % 7 + 1 } else { (a * b) % 11 })
    }
}
fun warm (n, total) {
    if (n == 0) { total } else { warm (n - 1, total + go (n, 3, 1, 0, 0) + go (n + 100000000, 3, 0, 0, 0)) }
}
print (warm (30, 0));
print (go (4294967296, 4294967296, 0, 0, 0));
// out: 277
// out: 5

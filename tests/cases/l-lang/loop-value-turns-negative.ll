// The remainder is needless, and without it `c` needs no check. But `p` must still be allowed to be negative.
fun go (i, p, negatives) {
    if (i >= 2000) { negatives } else {
        let c = floor ((2000 - i) / 10) % 1000000000000 - 50;
        go (i + 1, c * 1000000, if (p + 1 < 0) { negatives + 1 } else { negatives })
    }
}
print (go (0, 0, 0));
// out: 498

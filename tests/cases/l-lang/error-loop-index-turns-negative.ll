// A hot loop whose index turns negative late must still check it.
fun go (l, i, p, total) {
    if (i >= 2000) { total } else {
        let c = floor ((2000 - i) / 10) % 1000000000000 - 100;
        go (l, i + 1, c * 2000000, if (p < len l) { total + l.p } else { total + p % 2 }) // runtime error
    }
}
fun run (l) { go (l, 0, 0, 0) }
print (run (range (0, 10)));

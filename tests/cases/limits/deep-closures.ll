// Each closure holds the one before, and calling the last goes through them all.
fun wrap (n, f) {
    fun next (x) { 1 + f x }
    if (n) { wrap (n - 1, next) } { f }
}
print (wrap (50000, abs) (-7));
// out: 50007

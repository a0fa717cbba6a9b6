fun show (value) { _prim_print value }
fun one_at_a_time (both) {
    fun first (a) {
        fun second (b) { both (a, b) }
        second
    }
    first
}
fun minus (a, b) { a - b }
let take = one_at_a_time minus;
let from_fifty = take 50;
show (minus (50, 8));
show (from_fifty 8);
show ((take 9) 2, from_fifty 1);

// out: 42
// out: 42
// out: (7, 49)

// One sum, made directly and then through a curried function. The run is nearly all start-up.
fun add (a, b) { a + b }

fun staged (f) {
    fun first (a) {
        fun second (b) { f (a, b) }
        second
    }
    first
}

let addSeven = staged add 7;
print (add (7, 35));
print (addSeven 35);

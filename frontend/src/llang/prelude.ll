// The predefined functions. Each starts a line with `fun`, so that it can be read without the others.
// A name that starts with `_` is hidden from programs.

fun print (x) { _prim_print x }
fun len (x) { _prim_len x _reg_out }
fun tail (x) { _prim_tail x _reg_out }
fun type (x) { _prim_type x _reg_out }
fun floor (x) { _prim_floor x _reg_out }
fun sqrt (x) { _prim_sqrt x _reg_out }

// `0 - x`, because `-x` would turn 0 into -0.
fun abs (x) { if (x > 0) { x } { 0 - x } }
fun min (a, b) { if (b < a) { b } { a } }
fun max (a, b) { if (b > a) { b } { a } }

fun range (from, below) { _range (from, below, []) }
fun _range (from, below, acc) {
    if (from < below) { _range (from + 1, below, acc @ [from]) } { acc }
}

fun reverse (l) { _reverse (l, len l, []) }
fun _reverse (l, n, acc) {
    if (n > 0) { _reverse (l, n - 1, acc @ [l.(n - 1)]) } { acc }
}

fun map (f, l) { _map (f, l, 0, len l, []) }
fun _map (f, l, i, n, acc) {
    if (i < n) { _map (f, l, i + 1, n, acc @ [f (l.i)]) } { acc }
}

fun filter (f, l) { _filter (f, l, 0, len l, []) }
fun _filter (f, l, i, n, acc) {
    if (i < n) {
        let x = l.i;
        if (f x) { _filter (f, l, i + 1, n, acc @ [x]) } { _filter (f, l, i + 1, n, acc) }
    } { acc }
}

fun fold (f, start, l) { _fold (f, l, 0, len l, start) }
fun _fold (f, l, i, n, acc) {
    if (i < n) { _fold (f, l, i + 1, n, f (acc, l.i)) } { acc }
}

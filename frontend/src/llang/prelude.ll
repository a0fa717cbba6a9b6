// The predefined functions. Each starts a line with `fun`, so that it can be read without the others, and the
// comment straight above it is for users. A name that starts with `_` is hidden from programs.
// Errors name a function without its `_`. So `__map` is a `len` whose failure is known to be that of `map`.
// A comment `wants ...` at the end of a first line is the function's `Contract`, by which its errors are worded.

// Writes `x` on a line.
fun print (x) { _prim_print x }
// The size of a list, a product, a string or a dictionary.
fun len (x) { _prim_len x _reg_out }
// A list or a string without its first element.
fun tail (x) { _prim_tail x _reg_out }
// The type of `x`.
fun type (x) { _prim_type x _reg_out }
// The greatest whole number that is not above `x`.
fun floor (x) { _prim_floor x _reg_out }
// The square root.
fun sqrt (x) { _prim_sqrt x _reg_out }

// A number without its sign.
fun abs (x) { // wants number
    // `-x` would turn 0 into -0.
    if (x > 0) { x } { 0 - x }
}
// The lesser of two values, by `<`.
fun min (a, b) { if (b < a) { b } { a } } // wants ordered, ordered
// The greater of two values, by `<`.
fun max (a, b) { if (b > a) { b } { a } } // wants ordered, ordered

// `[from; from + 1; ...]`, stopping short of `below`.
fun range (from, below) { _native__check_range (from, below); _range (from, below, []) } // wants number, number
fun _range (from, below, acc) {
    if (from < below) { _range (from + 1, below, acc @ [from]) } { acc }
}

// A list or a string backwards.
fun reverse (l) { // wants list
    if (_native__is_string l) { _native__mirror l } { _prim_len l; _reverse (l, _reg_out, []) }
}
fun _reverse (l, n, acc) {
    if (n > 0) { _reverse (l, n - 1, acc @ [l.(n - 1)]) } { acc }
}

// The list of what `f` gives for each element.
fun map (f, l) { _map (f, l, 0, __map l, []) } // wants function, list
fun __map (l) { _prim_len l _reg_out }
fun _map (f, l, i, n, acc) {
    if (i < n) { _map (f, l, i + 1, n, acc @ [f (l.i)]) } { acc }
}

// The list of the elements for which `f` is true.
fun filter (f, l) { _filter (f, l, 0, __filter l, []) } // wants function, list
fun __filter (l) { _prim_len l _reg_out }
fun _filter (f, l, i, n, acc) {
    if (i < n) {
        let x = l.i;
        if (f x) { _filter (f, l, i + 1, n, acc @ [x]) } { _filter (f, l, i + 1, n, acc) }
    } { acc }
}

// `f (f (start, l.0), l.1)` and so on.
fun fold (f, start, l) { _fold (f, l, 0, __fold l, start) } // wants function, any, list
fun __fold (l) { _prim_len l _reg_out }
fun _fold (f, l, i, n, acc) {
    if (i < n) { _fold (f, l, i + 1, n, f (acc, l.i)) } { acc }
}

// Calls `f` on each element, in order, and gives nothing.
fun each (f, l) { _each (f, l, 0, __each l) } // wants function, list
fun __each (l) { _prim_len l _reg_out }
fun _each (f, l, i, n) {
    if (i < n) { f (l.i); _each (f, l, i + 1, n) } { }
}

// The elements added up, from the left.
fun sum (l) { _sum (l, 0, __sum l, 0) } // wants numbers
fun __sum (l) { _prim_len l _reg_out }
fun _sum (l, i, n, acc) {
    if (i < n) { _sum (l, i + 1, n, acc + l.i) } { acc }
}

// Whether `f` is true for some element. It stops at the first.
fun any (f, l) { _any (f, l, 0, __any l) } // wants function, list
fun __any (l) { _prim_len l _reg_out }
fun _any (f, l, i, n) {
    if (i < n) { if (f (l.i)) { 1 } { _any (f, l, i + 1, n) } } { 0 }
}

// Whether `f` is true for every element. It stops at the first for which it is not.
fun all (f, l) { _all (f, l, 0, __all l) } // wants function, list
fun __all (l) { _prim_len l _reg_out }
fun _all (f, l, i, n) {
    if (i < n) { if (f (l.i)) { _all (f, l, i + 1, n) } { 0 } } { 1 }
}

// The pairs of the elements that have the same index, as far as both lists go.
fun zip (a, b) { // wants list, list
    _prim_len a;
    let n = _reg_out;
    _prim_len b;
    let shorter = min (n, _reg_out);
    _zip (a, b, 0, shorter, [])
}
fun _zip (a, b, i, n, acc) {
    if (i < n) { _zip (a, b, i + 1, n, acc @ [(a.i, b.i)]) } { acc }
}

// The elements in the rising order of what `key` gives for each; equal ones keep their order.
fun sort_by (key, l) { _sort_by (key, l, 0, __sort_by l, []) } // wants function, list
fun __sort_by (l) { _prim_len l _reg_out }
fun _sort_by (key, l, i, n, ranks) {
    if (i < n) { _sort_by (key, l, i + 1, n, ranks @ [key (l.i)]) } { _native__sort (ranks, l) }
}

// `floor (a / b)`.
fun div (a, b) { _prim_floor (a / b) _reg_out } // wants number, number

// The pairs of an index and its element.
fun enumerate (l) { _enumerate (l, 0, __enumerate l, []) } // wants list
fun __enumerate (l) { _prim_len l _reg_out }
fun _enumerate (l, i, n, acc) {
    if (i < n) { _enumerate (l, i + 1, n, acc @ [(i, l.i)]) } { acc }
}

// The lists that `f` gives for the elements, joined.
fun flat_map (f, l) { _flat_map (f, l, 0, __flat_map l, []) } // wants function, list
fun __flat_map (l) { _prim_len l _reg_out }
fun _flat_map (f, l, i, n, acc) {
    if (i < n) { _flat_map (f, l, i + 1, n, acc @ f (l.i)) } { acc }
}

// The first element for which `key` gives the least.
fun min_by (key, l) { // wants function, list
    _prim_len l;
    let n = _reg_out;
    if (n) { _min_by (key, l, 1, n, l.0, key (l.0)) } { _native_fail "`min_by` needs an element, but got none" }
}
fun _min_by (key, l, i, n, best, least) {
    if (i < n) {
        let x = l.i;
        let rank = key x;
        // Neither comparison holds if a `nan` decides.
        if (!(rank >= least) && (rank < least || _native__precedes (rank, least))) {
            _min_by (key, l, i + 1, n, x, rank)
        } { _min_by (key, l, i + 1, n, best, least) }
    } { best }
}

// The first element for which `key` gives the most.
fun max_by (key, l) { // wants function, list
    _prim_len l;
    let n = _reg_out;
    if (n) { _max_by (key, l, 1, n, l.0, key (l.0)) } { _native_fail "`max_by` needs an element, but got none" }
}
fun _max_by (key, l, i, n, best, most) {
    if (i < n) {
        let x = l.i;
        let rank = key x;
        if (!(rank <= most) && (rank > most || _native__precedes (most, rank))) {
            _max_by (key, l, i + 1, n, x, rank)
        } { _max_by (key, l, i + 1, n, best, most) }
    } { best }
}

// A dictionary from each result of `key` to the list of the elements that have it.
fun group_by (key, l) { _group_by (key, l, 0, __group_by l, _native_dict []) } // wants function, list
fun __group_by (l) { _prim_len l _reg_out }
fun _group_by (key, l, i, n, groups) {
    if (i < n) {
        let x = l.i;
        let k = key x;
        if (_native_has (groups, k)) { let groups.k = groups.k @ [x]; } { let groups.k = [x]; };
        _group_by (key, l, i + 1, n, groups)
    } { groups }
}

// `f (state, x)` gives the next state and a `y`. The result is the last state, and the list of the `y`s.
fun map_fold (f, state, l) { _map_fold (f, l, 0, __map_fold l, state, []) } // wants function, any, list
fun __map_fold (l) { _prim_len l _reg_out }
fun ___map_fold (state, y) { (state, y) }
fun _map_fold (f, l, i, n, state, acc) {
    if (i < n) {
        let (next, y) = ___map_fold (f (state, l.i));
        _map_fold (f, l, i + 1, n, next, acc @ [y])
    } { (state, acc) }
}

// The dictionary with `f` applied to its value at `k`, or to `default` if it has no such key.
fun update (d, k, default, f) { // wants any, any, any, function
    if (_native_has (d, k)) { let d.k = f (d.k); d } { let d.k = f default; d }
}

// An environment variable's value, or `default` if it is not set.
fun env (name, default) { // wants any, any
    let found = _native__env name;
    _prim_len found;
    if (_reg_out) { found.0 } { default }
}

// Writes its place in the source and `x` to standard error, and gives `x`.
fun debug (x) { _native__debug (_place, x); x }

// Fails if `condition` is 0.
fun assert (condition) { // wants number
    if (condition) { } { _native_fail "this assertion does not hold" }
}

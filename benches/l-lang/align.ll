// Aligns three strands of 60 bases with each other, n times, in a table of three dimensions.
let n = args.0;
let size = 60;
let GAP = -2;

fun next (seed) { seed * 16807 % 2147483647 }

// The strands of one round are copies of one ancestor, with a base in five changed.
fun strand (round, seed) {
    fun grow (bases, seed) {
        let i = len bases;
        let base = if (seed % 5 == 0) {
            floor (seed / 5) % 4
        } {
            (i * i + round * i + floor (i / 3)) % 4
        };
        if (i == size) { bases } { grow (bases @ [base], next seed) }
    }
    grow ([], next seed)
}

fun filled (count, value) { fun constant (i) { value } map (constant, range (0, count)) }

fun pair (x, y) { if (x == y) { 3 } { -1 } }

// A column takes a base from one, two or all three strands. Its score adds up those of its three pairs.
fun best (table, a, b, c, i, j, k) {
    if (i * j * k == 0) { 2 * GAP * (i + j + k) } {
        let ab = pair (a.(i - 1), b.(j - 1));
        let ac = pair (a.(i - 1), c.(k - 1));
        let bc = pair (b.(j - 1), c.(k - 1));
        let one = max (table.(i - 1).j.k, max (table.i.(j - 1).k, table.i.j.(k - 1)));
        let two = max (
            table.(i - 1).(j - 1).k + ab,
            max (table.(i - 1).j.(k - 1) + ac, table.i.(j - 1).(k - 1) + bc)
        );
        max (max (one, two) + 2 * GAP, table.(i - 1).(j - 1).(k - 1) + ab + ac + bc)
    }
}

fun scores (a, b, c) {
    fun fill (table, i, j, k) {
        switch
        | i > size -> { table }
        | j > size -> { fill (table, i + 1, 0, 0) }
        | k > size -> { fill (table, i, j + 1, 0) }
        | 1 -> {
            let table.i.j.k = best (table, a, b, c, i, j, k);
            fill (table, i, j, k + 1)
        }
        end
    }
    fill (filled (size + 1, filled (size + 1, filled (size + 1, 0))), 0, 0, 0)
}

// Counts the steps along the diagonal at which the score rises.
fun rises (table) {
    fun rose (i) { table.i.i.i > table.(i - 1).(i - 1).(i - 1) }
    len (filter (rose, range (1, size + 1)))
}

fun compare ((total, risen), round) {
    let table = scores (
        strand (round, 3 * round + 1), strand (round, 3 * round + 2), strand (round, 3 * round + 3)
    );
    (total + table.size.size.size, risen + rises table)
}

let result = fold (compare, (0, 0), range (0, n));
print (result.0);
print (result.1);

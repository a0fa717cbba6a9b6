// All shortest paths between n places, by Floyd and Warshall's method: updates of a list of lists.
let n = args.0;

fun roads (i) {
    fun road (j) { if (i == j) { 0 } { 1 + (i * 7919 + j * j * 31) % 997 } }
    map (road, range (0, n))
}

fun relax (d, k, i, j) {
    switch
    | k == n -> { d }
    | i == n -> { relax (d, k + 1, 0, 0) }
    | j == n -> { relax (d, k, i + 1, 0) }
    | 1 -> {
        let d.i.j = min (d.i.j, d.i.k + d.k.j);
        relax (d, k, i, j + 1)
    }
    end
}

fun plus (a, b) { a + b }
fun total (sum, row) { fold (plus, sum, row) }

print (fold (total, 0, relax (map (roads, range (0, n)), 0, 0, 0)));

// A breadth-first search of a knight's moves on a board of n by n, with a dictionary keyed by squares.
let n = args.0;
let moves = [(1, 2); (2, 1); (-1, 2); (-2, 1); (1, -2); (2, -1); (-1, -2); (-2, -1)];

fun visit (distances, queue, (x, y), distance, i) {
    if (i == 8) { search (distances, queue) } else {
        let (u, v) = (x + moves.i.0, y + moves.i.1);
        if (u >= 0 && v >= 0 && u < n && v < n && !has (distances, (u, v))) {
            let distances.(u, v) = distance;
            let queue = queue @ [(u, v)];
        }
        visit (distances, queue, (x, y), distance, i + 1)
    }
}
fun search (distances, queue) {
    if (len queue) {
        visit (distances, tail queue, queue.0, distances.(queue.0) + 1, 0)
    } else {
        distances
    }
}

let distances = search (dict [((0, 0), 0)], [(0, 0)]);
print (len distances);
print (sum (values distances));

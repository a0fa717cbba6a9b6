// Shortest paths from n places in a road map of 150 by 150 crossings, by Dijkstra's method with a binary heap.
let n = args.0;
let side = 150;
let count = side * side;
let FAR = 1000000000;

// Each crossing has a list of (to, length): its neighbours, and now and then a highway.
fun roads (place) {
    let x = place % side;
    let y = floor (place / side);
    fun road (to) { (to, 1 + (place * 31 + to * 17 + x * y) % 23) }
    let near = (if (x > 0) { [place - 1] } { [] }) @ (if (x < side - 1) { [place + 1] } { [] })
        @ (if (y > 0) { [place - side] } { [] }) @ (if (y < side - 1) { [place + side] } { [] });
    map (road, near) @ if (place % 37 == 0) { [((place * 101 + 7) % count, 150)] } { [] }
}

// A heap is (entries, size), and an entry is (distance, place). Entries past the size are spare.
fun swap (entries, i, j) {
    let kept = entries.i;
    let entries.i = entries.j;
    let entries.j = kept;
    entries
}

fun sift_up (entries, i) {
    let parent = floor ((i - 1) / 2);
    switch
    | i == 0 -> { entries }
    | entries.parent.0 <= entries.i.0 -> { entries }
    | 1 -> { sift_up (swap (entries, i, parent), parent) }
    end
}

fun sift_down (entries, size, i) {
    let left = 2 * i + 1;
    if (left >= size) { entries } {
        let child = if (left + 1 < size) {
            left + (entries.(left + 1).0 < entries.left.0)
        } {
            left
        };
        if (entries.child.0 < entries.i.0) {
            sift_down (swap (entries, i, child), size, child)
        } {
            entries
        }
    }
}

fun insert ((entries, size), entry) {
    if (size == len entries) { let entries = entries @ [entry]; } { let entries.size = entry; }
    (sift_up (entries, size), size + 1)
}

// Gives the least entry, and the heap without it.
fun remove_least (entries, size) {
    let least = entries.0;
    let entries.0 = entries.(size - 1);
    (least, (sift_down (entries, size - 1, 0), size - 1))
}

fun search (graph, distances, heap) {
    if (heap.1 == 0) { distances } {
        let removed = remove_least heap;
        let distance = removed.0.0;
        let place = removed.0.1;
        fun relax ((distances, heap), (to, length)) {
            if (distance + length < distances.to) {
                let distances.to = distance + length;
                (distances, insert (heap, (distance + length, to)))
            } { (distances, heap) }
        }
        if (distance > distances.place) { search (graph, distances, removed.1) } {
            let relaxed = fold (relax, (distances, removed.1), graph.place);
            search (graph, relaxed.0, relaxed.1)
        }
    }
}

fun distances_from (graph, source) {
    fun first_guess (place) { if (place == source) { 0 } { FAR } }
    search (graph, map (first_guess, range (0, count)), insert (([], 0), (0, source)))
}

let graph = map (roads, range (0, count));

fun plus (a, b) { a + b }

fun survey ((total, farthest), k) {
    let distances = distances_from (graph, k * 7919 % count);
    (fold (plus, total, distances), fold (max, farthest, distances))
}

let result = fold (survey, (0, 0), range (0, n));
print (result.0);
print (result.1);

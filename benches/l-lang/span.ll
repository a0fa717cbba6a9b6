// Finds the cheapest spanning trees of n random graphs by Kruskal's method, and then the longest path in each.
let n = args.0;
let size = 5000;

fun next (seed) { seed * 16807 % 2147483647 }

// An edge is (weight, from, to).
fun edges (seed, acc) {
    if (len acc == 6 * size) { acc } {
        let edge = (seed % 100000, len acc % size, floor (seed / 7) % size);
        edges (next seed, acc @ [edge])
    }
}

// Gives the parents too, since it halves the path as it goes.
fun root (parents, at) {
    if (parents.at == at) { (parents, at) } {
        let parents.at = parents.(parents.at);
        root (parents, parents.at)
    }
}

// A forest is (parents, links, weight).
fun consider ((parents, links, total), (weight, from, to)) {
    let a = root (parents, from);
    let b = root (a.0, to);
    let parents = b.0;
    if (a.1 == b.1) { (parents, links, total) } {
        let parents.(a.1) = b.1;
        let links.from = links.from @ [(to, weight)];
        let links.to = links.to @ [(from, weight)];
        (parents, links, total + weight)
    }
}

// The distance of the farthest vertex, and that vertex.
fun farthest (links, at, from) {
    fun follow (best, (to, weight)) {
        if (to == from) { best } {
            let found = farthest (links, to, at);
            if (found.0 + weight > best.0) { (found.0 + weight, found.1) } { best }
        }
    }
    fold (follow, (0, at), links.at)
}

fun round (h, k) {
    let sorted = sort_by (fun (edge) { edge.0 }, edges (1 + k * 7919, []));
    let forest = fold (consider, (range (0, size), repeat ([], size), 0), sorted);
    let far = (farthest (forest.1, 0, -1)).1;
    (h * 31 + forest.2 + (farthest (forest.1, far, -1)).0) % 1000000007
}

print (fold (round, 0, range (0, n)));

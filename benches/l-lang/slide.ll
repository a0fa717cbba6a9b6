// Solves n shuffled fifteen puzzles by iterative deepening, with the tiles' distances from home as the estimate.
let n = args.0;
let FOUND = -1;

fun neighbours (at) {
    let ways = [(at >= 4, at - 4); (at % 4 > 0, at - 1); (at % 4 < 3, at + 1); (at < 12, at + 4)];
    map (fun (way) { way.1 }, filter (fun (way) { way.0 }, ways))
}

let moves = map (neighbours, range (0, 16));

fun distance (tile, at) { abs (tile % 4 - at % 4) + abs (floor (tile / 4) - floor (at / 4)) }

// A position is (tiles, gap, estimate). Tile 0 is the gap.
fun slide ((tiles, gap, estimate), from) {
    let tile = tiles.from;
    let tiles.gap = tile;
    let tiles.from = 0;
    (tiles, from, estimate + distance (tile, gap) - distance (tile, from))
}

// FOUND, or the least cost past the bound.
fun search (position, last, depth, bound) {
    let cost = depth + position.2;
    fun attempt (least, from) {
        if ((least == FOUND) + (from == last)) { least } {
            min (least, search (slide (position, from), position.1, depth + 1, bound))
        }
    }
    switch
    | cost > bound    -> { cost }
    | position.2 == 0 -> { FOUND }
    | 1               -> { fold (attempt, 1000, moves.(position.1)) }
    end
}

fun solve (position, bound) {
    let next = search (position, -1, 0, bound);
    if (next == FOUND) { bound } { solve (position, next) }
}

fun shuffle (position, seed, left) {
    if (left == 0) { position } {
        let ways = moves.(position.1);
        shuffle (slide (position, ways.(seed % len ways)), seed * 16807 % 2147483647, left - 1)
    }
}

fun length (k) { solve (shuffle ((range (0, 16), 0, 0), 1 + k * 7919, 100), 0) }

print (sum (map (length, range (0, n))));

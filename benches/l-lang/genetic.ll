// Breeds tours of 60 towns for n generations: tournaments, ordered crossover and reversals.
let n = args.0;
let towns = 60;
let crowd = 100;

// Gives a number below the limit, and the next seed.
fun random (seed, limit) {
    let seed = seed * 16807 % 2147483647;
    (seed % limit, seed)
}

fun town (k) { (k * k * 37 % 211, k * 89 % 199) }

fun distances_from (from) {
    fun distance (to) {
        let dx = (town from).0 - (town to).0;
        let dy = (town from).1 - (town to).1;
        sqrt (dx * dx + dy * dy)
    }
    map (distance, range (0, towns))
}

let distances = map (distances_from, range (0, towns));

// An individual is (length, tour).
fun rated (tour) {
    fun walk ((length, from), to) { (length + distances.from.to, to) }
    ((fold (walk, (0, tour.(towns - 1)), tour)).0, tour)
}

fun exchange (tour, i, j) {
    let kept = tour.i;
    let tour.i = tour.j;
    let tour.j = kept;
    tour
}

fun shuffle (tour, i, seed) {
    if (i == 0) { (tour, seed) } {
        let drawn = random (seed, i + 1);
        shuffle (exchange (tour, i, drawn.0), i - 1, drawn.1)
    }
}

fun turn (tour, from, to) {
    if (from < to) { turn (exchange (tour, from, to), from + 1, to - 1) } { tour }
}

fun shorter (a, b) { if (b.0 < a.0) { b } { a } }

fun tournament (people, seed) {
    let first = random (seed, crowd);
    let second = random (first.1, crowd);
    ((shorter (people.(first.0), people.(second.0))).1, second.1)
}

// Gives (from, to, seed), in order.
fun stretch (seed) {
    let a = random (seed, towns);
    let b = random (a.1, towns);
    (min (a.0, b.0), max (a.0, b.0), b.1)
}

// A stretch of the mother's tour, then the other towns in the father's order.
fun cross (mother, father, from, to) {
    fun inherit (i) { mother.i }
    fun unseen (town) { 0 }
    fun mark (seen, town) { let seen.town = 1; seen }
    let start = map (inherit, range (from, to + 1));
    let seen = fold (mark, map (unseen, father), start);
    fun is_missing (town) { seen.town == 0 }
    start @ filter (is_missing, father)
}

fun breed (people, children, seed) {
    if (len children == crowd) { (children, seed) } {
        let mother = tournament (people, seed);
        let father = tournament (people, mother.1);
        let cut = stretch (father.1);
        let child = cross (mother.0, father.0, cut.0, cut.1);
        let flip = stretch (cut.2);
        let child = if (flip.2 % 4 == 0) { turn (child, flip.0, flip.1) } { child };
        breed (people, children @ [rated child], flip.2)
    }
}

fun fittest (people) { fold (shorter, people.0, people) }

fun generation ((people, seed), k) { breed (people, [fittest people], seed) }

fun settle ((people, seed), k) {
    let shuffled = shuffle (range (0, towns), towns - 1, seed);
    (people @ [rated (shuffled.0)], shuffled.1)
}

let people = (fold (generation, fold (settle, ([], 42), range (0, crowd)), range (0, n))).0;
fun add_length (total, (length, tour)) { total + length }
print (floor (1000 * (fittest people).0));
print (floor (fold (add_length, 0, people)));

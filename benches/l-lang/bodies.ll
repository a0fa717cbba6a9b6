// Five bodies under gravity for n steps: floating point over products, kept in a list.
let n = args.0;

fun add ((a, b, c), (x, y, z)) { (a + x, b + y, c + z) }
fun scale (k, (x, y, z)) { (k * x, k * y, k * z) }
fun dot ((a, b, c), (x, y, z)) { a * x + b * y + c * z }

fun pull (bodies, at, j, sum) {
    if (j == len bodies) { sum } {
        let d = add (bodies.j.0, scale (-1, at));
        let r = dot (d, d) + 0.01;
        pull (bodies, at, j + 1, add (sum, scale (bodies.j.2 / (r * sqrt r), d)))
    }
}

fun step (bodies) {
    fun move (at, speed, mass) {
        let speed = add (speed, scale (0.001, pull (bodies, at, 0, (0, 0, 0))));
        (add (at, scale (0.001, speed)), speed, mass)
    }
    map (move, bodies)
}

fun run (bodies, k) { if (k == 0) { bodies } { run (step bodies, k - 1) } }
fun body (i) { ((i, i * i / 4, 1 - i / 3), (i / 10, 0.3, 0 - i / 7), 1 + i) }

let first = (run (map (body, range (0, 5)), n)).0.0;
print (floor (1000 * dot (first, first)));

// A star and four planets for n steps of the leapfrog method. Prints the energy before and after, and a position.
let n = args.0;
let dt = 0.01;

// A body is (x, y, z, vx, vy, vz, mass).
let VX = 3;
let VY = 4;
let VZ = 5;
let MASS = 6;

fun planet (k) {
    let radius = 1 + k * k / 2;
    let speed = sqrt (1 / radius);
    let side = if (k % 2) { 1 } { -1 };
    (side * radius, 0, k / 50, 0, side * speed, speed / (10 * k), 0.001 / k)
}

// The star moves so that the whole system has no momentum.
fun with_star (planets) {
    fun recoil ((x, y, z, vx, vy, vz, mass), p) {
        (x, y, z, vx - p.VX * p.MASS, vy - p.VY * p.MASS, vz - p.VZ * p.MASS, mass)
    }
    [fold (recoil, (0, 0, 0, 0, 0, 0, 1), planets)] @ planets
}

fun offset (a, b) { (a.0 - b.0, a.1 - b.1, a.2 - b.2) }

fun square (x, y, z) { x * x + y * y + z * z }

fun kick ((x, y, z, vx, vy, vz, mass), (dx, dy, dz), amount) {
    (x, y, z, vx + dx * amount, vy + dy * amount, vz + dz * amount, mass)
}

fun attract (bodies, i, j) {
    switch
    | i == len bodies -> { bodies }
    | j == len bodies -> { attract (bodies, i + 1, i + 2) }
    | 1 -> {
        let a = bodies.i;
        let b = bodies.j;
        let d = offset (a, b);
        let distance2 = square d;
        let strength = dt / (distance2 * sqrt distance2);
        let bodies.i = kick (a, d, -b.MASS * strength);
        let bodies.j = kick (b, d, a.MASS * strength);
        attract (bodies, i, j + 1)
    }
    end
}

fun drift (x, y, z, vx, vy, vz, mass) { (x + dt * vx, y + dt * vy, z + dt * vz, vx, vy, vz, mass) }

fun simulate (bodies, steps) {
    if (steps == 0) { bodies } { simulate (map (drift, attract (bodies, 0, 1)), steps - 1) }
}

fun energy (bodies) {
    fun add_body (total, i) {
        let a = bodies.i;
        fun add_pair (total, j) {
            total - a.MASS * bodies.j.MASS / sqrt (square (offset (a, bodies.j)))
        }
        fold (add_pair, total + a.MASS * square (a.VX, a.VY, a.VZ) / 2, range (i + 1, len bodies))
    }
    fold (add_body, 0, range (0, len bodies))
}

let start = with_star (map (planet, range (1, 5)));
let finish = simulate (start, n);
print (floor (energy start * 1e12));
print (floor (energy finish * 1e12));
print (floor (finish.1.0 * 1e6));

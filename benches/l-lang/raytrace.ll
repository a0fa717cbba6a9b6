// Traces an n by n picture of spheres over a chequered floor, with shadows and reflections, and sums its colours.
let n = args.0;
let FAR = 1e9;

fun add ((a, b, c), (x, y, z)) { (a + x, b + y, c + z) }
fun sub ((a, b, c), (x, y, z)) { (a - x, b - y, c - z) }
fun scale ((x, y, z), k) { (x * k, y * k, z * k) }
fun dot ((a, b, c), (x, y, z)) { a * x + b * y + c * z }
fun unit (v) { scale (v, 1 / sqrt (dot (v, v))) }

// A sphere is (centre, radius, colour, shine).
fun ball (k) {
    let radius = 0.4 + k % 3 * 0.2;
    (
        (k % 4 * 1.8 - 2.7, radius, 5 + floor (k / 4) * 2),
        radius,
        (k % 2, k % 3 / 2, k % 5 / 4),
        k % 4 * 0.2
    )
}

let spheres = map (ball, range (0, 12));
let lights = [((-6, 8, 0), 0.6); ((5, 6, 2), 0.4)];

fun distance_to ((centre, radius, colour, shine), origin, direction) {
    let towards = sub (centre, origin);
    let along = dot (towards, direction);
    let inside = radius * radius - dot (towards, towards) + along * along;
    if (inside < 0) { FAR } {
        let t = along - sqrt inside;
        if (t > 1e-6) { t } { FAR }
    }
}

// Gives (distance, index of the sphere), with -1 for the floor or the sky.
fun nearest (origin, direction) {
    fun scan (i, best, which) {
        if (i == len spheres) { (best, which) } {
            let t = distance_to (spheres.i, origin, direction);
            if (t < best) { scan (i + 1, t, i) } { scan (i + 1, best, which) }
        }
    }
    scan (0, if (direction.1 < -1e-6) { -origin.1 / direction.1 } { FAR }, -1)
}

fun brightness (point, normal) {
    fun add_light (total, (position, power)) {
        let direction = unit (sub (position, point));
        let facing = dot (direction, normal);
        switch
        | facing <= 0 -> { total }
        | (nearest (point, direction)).0 < FAR -> { total }
        | 1 -> { total + facing * power }
        end
    }
    fold (add_light, 0.1, lights)
}

// Gives (normal, colour, shine).
fun surface (point, which) {
    if (which < 0) {
        (
            (0, 1, 0),
            if ((floor (point.0) + floor (point.2)) % 2) { (0.9, 0.9, 0.9) } { (0.2, 0.2, 0.3) },
            0.25
        )
    } {
        let sphere = spheres.which;
        (unit (sub (point, sphere.0)), sphere.2, sphere.3)
    }
}

fun trace (origin, direction, bounces) {
    let hit = nearest (origin, direction);
    if (hit.0 >= FAR) { (0.3, 0.5, 0.6 + direction.1 * 0.4) } {
        let point = add (origin, scale (direction, hit.0));
        let look = surface (point, hit.1);
        let matt = scale (look.1, brightness (point, look.0) * (1 - look.2));
        if ((bounces == 0) + (look.2 == 0)) { matt } {
            let mirrored = sub (direction, scale (look.0, 2 * dot (direction, look.0)));
            add (matt, scale (trace (point, mirrored, bounces - 1), look.2))
        }
    }
}

fun level (x) { floor (255 * min (x, 1)) }

fun row (y) {
    fun pixel (x) {
        let colour = trace ((0, 2, 0), unit ((x + 0.5) / n - 0.5, 0.3 - (y + 0.5) / n, 1), 3);
        (level (colour.0), level (colour.1), level (colour.2))
    }
    map (pixel, range (0, n))
}

fun add_row (total, y) { fold (add, total, row y) }

let total = fold (add_row, (0, 0, 0), range (0, n));
print (total.0);
print (total.1);
print (total.2);

// Spreads heat through a cube of 40 cells a side, in n sweeps: a table of three dimensions, changed cell by cell.
let n = args.0;
let side = 40;

fun start (x, y, z) { if (x == 0) { (y * 7 + z * 3) % 100 } { 0 } }

fun cube (f) {
    let axis = range (0, side);
    map (fun (x) { map (fun (y) { map (fun (z) { f (x, y, z) }, axis) }, axis) }, axis)
}

fun around (t, x, y, z) {
    let along = t.(x - 1).y.z + t.(x + 1).y.z;
    let across = t.x.(y - 1).z + t.x.(y + 1).z;
    along + across + t.x.y.(z - 1) + t.x.y.(z + 1)
}

fun sweep (t, x, y, z) {
    switch
    | x == side - 1 -> { t }
    | y == side - 1 -> { sweep (t, x + 1, 1, 1) }
    | z == side - 1 -> { sweep (t, x, y + 1, 1) }
    | 1 -> {
        let t.x.y.z = t.x.y.z * 0.25 + around (t, x, y, z) * 0.125;
        sweep (t, x, y, z + 1)
    }
    end
}

let t = fold (fun (t, k) { sweep (t, 1, 1, 1) }, cube start, range (0, n));
print (floor (sum (map (fun (plane) { sum (map (sum, plane)) }, t))));

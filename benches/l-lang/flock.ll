// Moves a flock of 1,000 birds for n steps. Each turns towards its neighbours, which it finds in a grid of buckets.
let n = args.0;
let cells = 20;
let world = 200;

// A bird is (x, y, vx, vy).
fun hatch (k) { (k * 37 % 199 + 0.5, k * k % 197 + 0.5, k % 7 / 4 - 0.75, k % 5 / 4 - 0.5) }

fun cell (position) { floor (position / 10) % cells }

fun file (grid, bird) {
    let i = cell (bird.0);
    let j = cell (bird.1);
    let grid.i.j = grid.i.j @ [bird];
    grid
}

fun wrap (position) {
    switch
    | position < 0      -> { position + world }
    | position >= world -> { position - world }
    | 1                 -> { position }
    end
}

let offsets = [(-1, -1); (-1, 0); (-1, 1); (0, -1); (0, 0); (0, 1); (1, -1); (1, 0); (1, 1)];

fun step (birds, k) {
    let grid = fold (file, repeat (repeat ([], cells), cells), birds);
    fun fly (x, y, vx, vy) {
        fun notice ((count, sx, sy), other) {
            let dx = other.0 - x;
            let dy = other.1 - y;
            if (dx * dx + dy * dy < 100) {
                (count + 1, sx + other.2 - dx / 16, sy + other.3 - dy / 16)
            } { (count, sx, sy) }
        }
        fun look (seen, (di, dj)) {
            fold (
                notice, seen, grid.((cell x + di + cells) % cells).((cell y + dj + cells) % cells)
            )
        }
        let seen = fold (look, (0, 0, 0), offsets);
        let vx = vx + seen.1 / seen.0;
        let vy = vy + seen.2 / seen.0;
        let speed = sqrt (vx * vx + vy * vy) + 0.25;
        (wrap (x + vx / speed), wrap (y + vy / speed), vx / speed, vy / speed)
    }
    map (fly, birds)
}

let birds = fold (step, map (hatch, range (0, 1000)), range (0, n));
print (sum (map (fun (bird) { floor (bird.0) + floor (bird.1) }, birds)));

// Conway's Life on a board that wraps around. In four generations, a glider moves one cell down and right.
let size = 5;
let indexes = range (0, size);

fun generation (board) {
    fun at (y, x) { board.(y % size).(x % size) }
    fun three (y, x) { at (y, x - 1) + at (y, x) + at (y, x + 1) }
    fun row (y) {
        fun cell (x) {
            let around = three (y - 1, x) + three (y, x) + three (y + 1, x) - at (y, x);
            switch around
            | 3 -> { 1 }
            | 2 -> { at (y, x) }
            | _ -> { 0 }
            end
        }
        map (cell, indexes)
    }
    map (row, indexes)
}

fun times (n, f, x) { if (n == 0) { x } { times (n - 1, f, f x) } }

let glider = [[0; 1; 0; 0; 0]; [0; 0; 1; 0; 0]; [1; 1; 1; 0; 0]; [0; 0; 0; 0; 0]; [0; 0; 0; 0; 0]];
each (print, times (4, generation, glider));
// out: [0; 0; 0; 0; 0]
// out: [0; 0; 1; 0; 0]
// out: [0; 0; 0; 1; 0]
// out: [0; 1; 1; 1; 0]
// out: [0; 0; 0; 0; 0]

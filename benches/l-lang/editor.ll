// An editor with undo and redo takes n pseudo-random commands, on a text of 1,000 lines.
let n = args.0;
let height = 1000;
let width = 60;

// An editor is (lines, row, column, undos, redos). To undo, it keeps (lines, row, column) from before each edit.
let LINES = 0;
let ROW = 1;
let COLUMN = 2;
let UNDOS = 3;
let REDOS = 4;

fun first_line (row) {
    fun letter (column) { 97 + (row * 7 + column * column) % 26 }
    map (letter, range (0, 10 + row % 30))
}

fun part (line, from, below) {
    fun at (i) { line.i }
    map (at, range (from, below))
}

fun current (e) { e.LINES.(e.ROW) }

fun move (e, row, column) {
    let e.ROW = max (0, min (row, height - 1));
    let e.COLUMN = max (0, min (column, len (current e)));
    e
}

fun remember (lines, row, column, undos, redos) {
    (lines, row, column, [(lines, row, column)] @ undos, [])
}

fun insert (e, letter) {
    let line = current e;
    let column = e.COLUMN;
    if (len line == width) { e } {
        let e = remember e;
        let e.LINES.(e.ROW) = part (line, 0, column) @ [letter] @ part (line, column, len line);
        move (e, e.ROW, column + 1)
    }
}

fun backspace (e) {
    let line = current e;
    let column = e.COLUMN;
    if (column == 0) { e } {
        let e = remember e;
        let e.LINES.(e.ROW) = part (line, 0, column - 1) @ part (line, column, len line);
        move (e, e.ROW, column - 1)
    }
}

fun overwrite (e, letter) {
    if (e.COLUMN == len (current e)) { e } {
        let e = remember e;
        let e.LINES.(e.ROW).(e.COLUMN) = letter;
        move (e, e.ROW, e.COLUMN + 1)
    }
}

fun move_line_down (e) {
    let row = e.ROW;
    if (row == height - 1) { e } {
        let e = remember e;
        let line = current e;
        let e.LINES.row = e.LINES.(row + 1);
        let e.LINES.(row + 1) = line;
        move (e, row + 1, e.COLUMN)
    }
}

// Undo and redo each take a version from one stack, and put the present one on the other.
fun travel (e, from, to) {
    if (len (e.from) == 0) { e } {
        let version = e.from.0;
        let e.from = tail (e.from);
        let e.to = [(e.LINES, version.ROW, version.COLUMN)] @ e.to;
        let e.LINES = version.LINES;
        move (e, version.ROW, version.COLUMN)
    }
}

fun save (lines, row, column, undos, redos) { (lines, row, column, [], []) }

fun obey (e, command, detail) {
    switch
    | command < 20 -> { insert (e, 97 + detail % 26) }
    | command < 40 -> { backspace e }
    | command < 58 -> { overwrite (e, 65 + detail % 26) }
    | command < 62 -> { move_line_down e }
    | command < 78 -> { move (e, e.ROW + detail % 3 - 1, e.COLUMN + detail % 7 - 3) }
    | command < 81 -> { move (e, detail % height, detail % 41) }
    | command < 94 -> { travel (e, UNDOS, REDOS) }
    | 1            -> { travel (e, REDOS, UNDOS) }
    end
}

fun session (e, i, seed, looked) {
    if (i == n) { (e, looked) } {
        let seed = seed * 16807 % 2147483647;
        let e = obey (if (i % 500 == 0) { save e } { e }, seed % 100, floor (seed / 100));
        session (e, i + 1, seed, looked + e.COLUMN + len (current e))
    }
}

fun mix (h, letter) { (h * 31 + letter) % 1000000007 }

fun mix_line (h, line) { fold (mix, mix (h, 10), line) }

let result = session ((map (first_line, range (0, height)), 0, 0, [], []), 0, 42, 0);
print (fold (mix_line, 0, result.0.LINES));
print (result.1);

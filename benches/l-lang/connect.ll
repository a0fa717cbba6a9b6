// Plays n games of four in a row against itself, with an alpha-beta search six moves deep.
let n = args.0;
let columns = 7;
let rows = 6;
let WIN = 100000;
let order = [3; 2; 4; 1; 5; 0; 6];

// A board is (cells, heights), with a list of cells for each column. The players are 1 and -1.
fun filled (count, value) { fun constant (i) { value } map (constant, range (0, count)) }

fun play ((cells, heights), column, player) {
    let cells.column.(heights.column) = player;
    let heights.column = heights.column + 1;
    (cells, heights)
}

fun run_length (cells, player, x, y, dx, dy) {
    switch
    | (x < 0) + (x >= columns) + (y < 0) + (y >= rows) -> { 0 }
    | cells.x.y == player -> { 1 + run_length (cells, player, x + dx, y + dy, dx, dy) }
    | 1 -> { 0 }
    end
}

// What the top piece of a column is worth to its player, by the lines that it is in.
fun worth ((cells, heights), x, player) {
    let y = heights.x - 1;
    fun line (dx, dy) {
        let length = 1 + run_length (cells, player, x + dx, y + dy, dx, dy)
            + run_length (cells, player, x - dx, y - dy, -dx, -dy);
        if (length >= 4) { WIN } { length * length }
    }
    line (1, 0) + line (0, 1) + line (1, 1) + line (1, -1) + 3 - abs (x - 3)
}

// Gives (score, column, positions seen). `lead` is how far ahead the player to move is.
fun search (board, player, depth, lead, alpha, beta) {
    fun try (moves, alpha, choice, seen) {
        switch
        | (len moves == 0) + (alpha >= beta) -> { (if (choice < 0) { 0 } { alpha }, choice, seen) }
        | board.1.(moves.0) == rows          -> { try (tail moves, alpha, choice, seen) }
        | 1 -> {
            let column = moves.0;
            let after = play (board, column, player);
            let gain = worth (after, column, player);
            switch
            | gain >= WIN -> { let score = WIN + depth; let below = 0; }
            | depth == 1  -> { let score = lead + gain; let below = 0; }
            | 1 -> {
                let reply = search (after, -player, depth - 1, -(lead + gain), -beta, -alpha);
                let score = -reply.0;
                let below = reply.2;
            }
            end
            let choice = if ((score > alpha) + (choice < 0)) { column } { choice };
            try (tail moves, max (alpha, score), choice, seen + below + 1)
        }
        end
    }
    try (order, alpha, -1, 0)
}

// Gives the digest of all moves so far, and the positions seen.
fun finish (board, player, digest, seen) {
    let found = search (board, player, 6, 0, -2 * WIN, 2 * WIN);
    let column = found.1;
    if (column < 0) { (digest, seen) } {
        let board = play (board, column, player);
        let digest = (digest * 31 + column) % 1000000007;
        if (worth (board, column, player) >= WIN) { (digest, seen + found.2) } {
            finish (board, -player, digest, seen + found.2)
        }
    }
}

// Each game has its own first two moves.
fun game ((digest, seen), k) {
    let empty = (filled (columns, filled (rows, 0)), filled (columns, 0));
    finish (play (play (empty, k % columns, 1), floor (k / columns) % columns, -1), 1, digest, seen)
}

let result = fold (game, (0, 0), range (0, n));
print (result.0);
print (result.1);

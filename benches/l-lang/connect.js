// Plays n games of four in a row against itself, with an alpha-beta search six moves deep.
const n = Number(process.argv[2]);
const columns = 7, rows = 6, WIN = 100000;
const order = [3, 2, 4, 1, 5, 0, 6];

// The players are 1 and -1.
class Board {
  cells = Array.from({ length: columns }, () => new Array(rows).fill(0));
  heights = new Array(columns).fill(0);

  play(column, player) { this.cells[column][this.heights[column]++] = player; }

  takeBack(column) { this.cells[column][--this.heights[column]] = 0; }

  runLength(player, x, y, dx, dy) {
    let length = 0;
    for (; x >= 0 && x < columns && y >= 0 && y < rows && this.cells[x][y] === player; x += dx, y += dy) length++;
    return length;
  }

  line(player, x, y, dx, dy) {
    const length = 1 + this.runLength(player, x + dx, y + dy, dx, dy)
      + this.runLength(player, x - dx, y - dy, 0 - dx, 0 - dy);
    return length >= 4 ? WIN : length * length;
  }

  // What the top piece of a column is worth to its player, by the lines that it is in.
  worth(x, player) {
    const y = this.heights[x] - 1;
    return this.line(player, x, y, 1, 0) + this.line(player, x, y, 0, 1) + this.line(player, x, y, 1, 1)
      + this.line(player, x, y, 1, -1) + 3 - Math.abs(x - 3);
  }
}

let seen = 0, chosen = -1;

// Gives the score, and leaves the best column in `chosen`. `lead` is how far ahead the player to move is.
function search(board, player, depth, lead, alpha, beta) {
  let choice = -1;
  for (let i = 0; i < columns && alpha < beta; i++) {
    const column = order[i];
    if (board.heights[column] === rows) continue;
    board.play(column, player);
    const gain = board.worth(column, player);
    let score = lead + gain;
    if (gain >= WIN) score = WIN + depth;
    else if (depth > 1) score = 0 - search(board, -player, depth - 1, 0 - score, 0 - beta, 0 - alpha);
    board.takeBack(column);
    seen++;
    if (score > alpha || choice < 0) choice = column;
    alpha = Math.max(alpha, score);
  }
  chosen = choice;
  return choice < 0 ? 0 : alpha;
}

// Each game has its own first two moves.
let digest = 0;
for (let k = 0; k < n; k++) {
  const board = new Board();
  board.play(k % columns, 1);
  board.play(Math.floor(k / columns) % columns, -1);
  for (let player = 1; ; player = -player) {
    search(board, player, 6, 0, -2 * WIN, 2 * WIN);
    if (chosen < 0) break;
    board.play(chosen, player);
    digest = (digest * 31 + chosen) % 1000000007;
    if (board.worth(chosen, player) >= WIN) break;
  }
}
console.log(String(digest));
console.log(String(seen));

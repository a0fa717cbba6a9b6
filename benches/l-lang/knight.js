// A breadth-first search of a knight's moves on a board of n by n, with a dictionary keyed by squares.
const n = Number(process.argv[2]);
const moves = [[1, 2], [2, 1], [-1, 2], [-2, 1], [1, -2], [2, -1], [-1, -2], [-2, -1]];

// A Map compares arrays by identity, so a square's key is its text.
const key = (x, y) => x + "," + y;
const distances = new Map([[key(0, 0), 0]]), queue = [[0, 0]];
let total = 0;
for (const [x, y] of queue) {
  const distance = distances.get(key(x, y)) + 1;
  for (const [dx, dy] of moves) {
    const u = x + dx, v = y + dy;
    if (u >= 0 && v >= 0 && u < n && v < n && !distances.has(key(u, v))) {
      distances.set(key(u, v), distance);
      queue.push([u, v]);
    }
  }
}
for (const distance of distances.values()) total += distance;
console.log(String(distances.size));
console.log(String(total));

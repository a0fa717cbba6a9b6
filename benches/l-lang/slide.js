// Solves n shuffled fifteen puzzles by iterative deepening, with the tiles' distances from home as the estimate.
const n = Number(process.argv[2]);
const FOUND = -1;

const home = () => Array.from({ length: 16 }, (_, i) => i);
const moves = home().map((at) => {
  const ways = [[at >= 4, at - 4], [at % 4 > 0, at - 1], [at % 4 < 3, at + 1], [at < 12, at + 4]];
  return ways.filter((way) => way[0]).map((way) => way[1]);
});

const distance = (tile, at) =>
  Math.abs((tile % 4) - (at % 4)) + Math.abs(Math.floor(tile / 4) - Math.floor(at / 4));

function slide(position, from) {
  const { tiles, gap } = position;
  const tile = tiles[from];
  tiles[gap] = tile;
  tiles[from] = 0;
  position.gap = from;
  position.estimate += distance(tile, gap) - distance(tile, from);
}

// FOUND, or the least cost past the bound.
function search(position, last, depth, bound) {
  const { gap, estimate } = position;
  if (depth + estimate > bound) return depth + estimate;
  if (estimate === 0) return FOUND;
  let least = 1000;
  for (const from of moves[gap]) {
    if (from === last) continue;
    slide(position, from);
    least = Math.min(least, search(position, gap, depth + 1, bound));
    if (least === FOUND) break;
    slide(position, gap);
  }
  return least;
}

let total = 0;
for (let k = 0; k < n; k++) {
  const position = { tiles: home(), gap: 0, estimate: 0 };
  for (let left = 100, seed = 1 + k * 7919; left > 0; left--, seed = (seed * 16807) % 2147483647) {
    const ways = moves[position.gap];
    slide(position, ways[seed % ways.length]);
  }
  let bound = 0;
  for (let next = 0; next !== FOUND; next = search(position, -1, 0, bound)) bound = next;
  total += bound;
}
console.log(total);

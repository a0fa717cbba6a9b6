// Aligns three strands of 60 bases with each other, n times, in a table of three dimensions.
const n = Number(process.argv[2]);
const size = 60, GAP = -2;

// The strands of one round are copies of one ancestor, with a base in five changed.
function strand(round, seed) {
  const bases = [];
  for (let i = 0; i < size; i++) {
    seed = seed * 16807 % 2147483647;
    bases.push(seed % 5 === 0 ? Math.floor(seed / 5) % 4 : (i * i + round * i + Math.floor(i / 3)) % 4);
  }
  return bases;
}

const pair = (x, y) => (x === y ? 3 : -1);

// A column takes a base from one, two or all three strands. Its score adds up those of its three pairs.
function best(table, a, b, c, i, j, k) {
  if (i === 0 || j === 0 || k === 0) return 2 * GAP * (i + j + k) | 0;
  const ab = pair(a[i - 1], b[j - 1]), ac = pair(a[i - 1], c[k - 1]), bc = pair(b[j - 1], c[k - 1]);
  const one = Math.max(table[i - 1][j][k], table[i][j - 1][k], table[i][j][k - 1]);
  const two = Math.max(table[i - 1][j - 1][k] + ab, table[i - 1][j][k - 1] + ac, table[i][j - 1][k - 1] + bc);
  return Math.max(Math.max(one, two) + 2 * GAP, table[i - 1][j - 1][k - 1] + ab + ac + bc);
}

function scores(a, b, c) {
  const length = size + 1;
  const table = Array.from({ length }, () => Array.from({ length }, () => new Array(length).fill(0)));
  for (let i = 0; i <= size; i++) {
    for (let j = 0; j <= size; j++) {
      for (let k = 0; k <= size; k++) table[i][j][k] = best(table, a, b, c, i, j, k);
    }
  }
  return table;
}

let total = 0, risen = 0;
for (let round = 0; round < n; round++) {
  const table = scores(strand(round, 3 * round + 1), strand(round, 3 * round + 2), strand(round, 3 * round + 3));
  total += table[size][size][size];
  // Counts the steps along the diagonal at which the score rises.
  for (let i = 1; i <= size; i++) if (table[i][i][i] > table[i - 1][i - 1][i - 1]) risen++;
}
console.log(String(total));
console.log(String(risen));

// Makes n edits to a spreadsheet that keeps a total for each row. Every edit can be undone, up to the last save.
const n = Number(process.argv[2]);
const rows = 200;
const columns = 20;

const cells = Array.from({ length: rows }, () => new Array(columns).fill(0));
const totals = new Array(rows).fill(0);
// For each edit, the changes that undo it.
let history = [];

function put(r, c, value) {
  const old = cells[r][c];
  totals[r] += value - old;
  cells[r][c] = value;
  return { r, c, old };
}

function edit(seed) {
  const r = Math.floor(seed / 100) % rows;
  const c = Math.floor(seed / 100000) % columns;
  const kind = seed % 100;
  if (kind < 50) history.push([put(r, c, seed % 1000)]);
  else if (kind < 65) history.push([put(r, c, cells[(r + 1) % rows].reduce((a, b) => a + b, 0) % 1000)]);
  else if (kind < 75) history.push([1, 2, 3, 4].map((k) => put((r + k) % rows, c, cells[r][c])));
  else if (kind < 99) for (const change of history.pop() ?? []) put(change.r, change.c, change.old);
  else history = [];
}

for (let left = n, seed = 42; left > 0; left--, seed = (seed * 16807) % 2147483647) edit(seed);
console.log(totals.reduce((h, x) => (h * 31 + x) % 1000000007, 0));

// Spreads heat through a cube of 40 cells a side, in n sweeps: a table of three dimensions, changed cell by cell.
const n = Number(process.argv[2]);
const side = 40;

const line = (f) => Array.from({ length: side }, (_, i) => f(i));
const sum = (l) => l.reduce((a, b) => a + b, 0);

function sweep(t) {
  for (let x = 1; x < side - 1; x++)
    for (let y = 1; y < side - 1; y++)
      for (let z = 1; z < side - 1; z++) {
        const along = t[x - 1][y][z] + t[x + 1][y][z];
        const across = t[x][y - 1][z] + t[x][y + 1][z];
        t[x][y][z] = t[x][y][z] * 0.25 + (along + across + t[x][y][z - 1] + t[x][y][z + 1]) * 0.125;
      }
}

const t = line((x) => line((y) => line((z) => (x === 0 ? (y * 7 + z * 3) % 100 : 0))));
for (let k = 0; k < n; k++) sweep(t);
console.log(Math.floor(sum(t.map((plane) => sum(plane.map(sum))))));

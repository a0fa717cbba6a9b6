// All shortest paths between n places, by Floyd and Warshall's method: updates of an array of arrays.
const n = Number(process.argv[2]);

function relax(d, k) {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) d[i][j] = Math.min(d[i][j], d[i][k] + d[k][j]);
  }
}

const roads = i => Array.from({ length: n }, (_, j) => (i === j ? 0 : 1 + (i * 7919 + j * j * 31) % 997));
const d = Array.from({ length: n }, (_, i) => roads(i));
for (let k = 0; k < n; k++) relax(d, k);
console.log(String(d.flat().reduce((a, b) => a + b, 0)));

// The edit distance of two texts of n letters: dynamic programming that builds each row from the one before.
const n = Number(process.argv[2]);

const text = k => Array.from({ length: n }, (_, i) => (i * i * k + i) % 1009 % 4);
const a = text(3), b = text(7);

function next(above, letter, first) {
  const row = [first];
  for (let j = 0; j < n; j++) row.push(Math.min(Math.min(above[j + 1], row[j]) + 1, above[j] + (letter !== b[j] ? 1 : 0)));
  return row;
}

let above = Array.from({ length: n + 1 }, (_, j) => j);
for (let i = 0; i < n; i++) above = next(above, a[i], i + 1);
console.log(String(above[n]));

// Counts the words of a text of n pseudo-random words, ten to a line, in a dictionary.
const n = Number(process.argv[2]);

const parts = [];
for (let i = 0, seed = 42; i < n; i++) {
  seed = seed * 16807 % 2147483647;
  parts.push("w" + seed % (1 + seed % 20011) + (i % 10 === 9 ? "\n" : " "));
}

const counts = new Map();
for (const line of parts.join("").split("\n")) {
  for (const word of line.match(/\S+/g) ?? []) counts.set(word, (counts.get(word) ?? 0) + 1);
}
console.log(String(counts.size));
console.log(String([...counts.values()].reduce((a, b) => Math.max(a, b), 0)));

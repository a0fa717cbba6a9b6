// Counts the words of a file in a dictionary.
const text = require("fs").readFileSync(process.argv[2], "utf8");

const counts = new Map();
for (const line of text.split("\n")) {
  for (const word of line.match(/\S+/g) ?? []) counts.set(word, (counts.get(word) ?? 0) + 1);
}
console.log(String(counts.size));
console.log(String([...counts.values()].reduce((a, b) => Math.max(a, b), 0)));

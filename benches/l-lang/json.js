// Parses a JSON text of 200 records n times, and adds up its numbers and the lengths of its strings.
const n = Number(process.argv[2]);

const record = (_, i) => `{"id":${i},"name":"item${i * i}","at":[${i % 7},{"z":12}]}`;
const text = "[" + Array.from({ length: 200 }, record).join(",") + "]";
let at = 0;

function string() {
  const from = ++at;
  while (text[at] !== '"') at++;
  return text.slice(from, at++);
}

function value() {
  const c = text[at];
  if (c === '"') return string();
  if (c === "{") {
    const fields = new Map();
    do {
      at++;
      const key = string();
      at++;
      fields.set(key, value());
    } while (text[at] === ",");
    at++;
    return fields;
  }
  if (c === "[") {
    const items = [];
    do {
      at++;
      items.push(value());
    } while (text[at] === ",");
    at++;
    return items;
  }
  let x = 0;
  while (text[at] >= "0" && text[at] <= "9") x = x * 10 + text.charCodeAt(at++) - 48;
  return x;
}

let total = 0;
for (let round = 0; round < n; round++) {
  at = 0;
  for (const r of value()) total += r.get("id") + r.get("name").length + r.get("at")[0] + r.get("at")[1].get("z");
}
console.log(String(total));

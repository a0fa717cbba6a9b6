// Finds the cheapest spanning trees of n random graphs by Kruskal's method, and then the longest path in each.
const n = Number(process.argv[2]);
const size = 5000;

function edges(seed) {
  const all = [];
  for (; all.length < 6 * size; seed = (seed * 16807) % 2147483647)
    all.push({ weight: seed % 100000, from: all.length % size, to: Math.floor(seed / 7) % size });
  return all;
}

function root(parents, at) {
  while (parents[at] !== at) at = parents[at] = parents[parents[at]];
  return at;
}

function farthest(links, at, from) {
  let best = { distance: 0, vertex: at };
  for (const { to, weight } of links[at]) {
    if (to === from) continue;
    const { distance, vertex } = farthest(links, to, at);
    if (distance + weight > best.distance) best = { distance: distance + weight, vertex };
  }
  return best;
}

let h = 0;
for (let k = 0; k < n; k++) {
  const parents = Array.from({ length: size }, (_, i) => i);
  const links = parents.map(() => []);
  let total = 0;
  for (const { weight, from, to } of edges(1 + k * 7919).sort((a, b) => a.weight - b.weight)) {
    const a = root(parents, from), b = root(parents, to);
    if (a === b) continue;
    parents[a] = b;
    links[from].push({ to, weight });
    links[to].push({ to: from, weight });
    total += weight;
  }
  h = (h * 31 + total + farthest(links, farthest(links, 0, -1).vertex, -1).distance) % 1000000007;
}
console.log(h);

// The best load of n items in a sack of 20,000: dynamic programming on one array, updated from the end.
const n = Number(process.argv[2]);

function offer(best, weight, worth) {
  for (let room = 20000; room >= weight; room--) best[room] = Math.max(best[room], best[room - weight] + worth);
}

const best = new Array(20001).fill(0);
for (let i = 0; i < n; i++) offer(best, 1 + i * 37 % 211, 1 + i * 91 % 503);
console.log(String(best[20000]));

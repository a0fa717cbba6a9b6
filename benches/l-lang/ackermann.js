// Ackermann's function of 3 and 9, n times: recursion thousands of calls deep.
const n = Number(process.argv[2]);

function ack(m, k) {
  if (m === 0) return k + 1;
  return k === 0 ? ack(m - 1, 1) : ack(m - 1, ack(m, k - 1));
}

let sum = 0;
for (let r = 0; r < n; r++) sum += ack(3, 9 - r % 2);
console.log(String(sum));

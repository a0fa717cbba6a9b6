// A formula made of closures is run n times, and a list made of closures is summed: closures as data.
const n = Number(process.argv[2]);

const constant = k => () => k;
const variable = x => x;
const sum = (f, g) => x => f(x) + g(x);
const product = (f, g) => x => f(x) * g(x) % 1009;

function formula(depth, seed) {
  if (depth === 0) return seed % 2 ? variable : constant(seed % 17);
  if (seed % 3 === 0) return product(formula(depth - 1, seed * 2 + 1), formula(depth - 1, seed + 4));
  return sum(formula(depth - 1, seed * 3 + 2), formula(depth - 1, seed + 1));
}

const pair = (a, b) => visit => visit(a, b);
const first = a => a;
const rest = (_, b) => b;

function round(acc) {
  let cells = 0;
  for (let k = 100; k > 0; k--) cells = pair(k, cells);
  for (let k = 0; k < 100; k++, cells = cells(rest)) acc += cells(first);
  return acc;
}

const f = formula(7, 1);
let acc = 0;
for (let i = 0; i < n; i++) acc = round(acc + f(i)) % 1000003;
console.log(String(acc));

// Five bodies under gravity for n steps: floating point over small arrays.
const n = Number(process.argv[2]);

const add = (a, b) => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
const scale = (k, v) => [k * v[0], k * v[1], k * v[2]];
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

function pull(bodies, at) {
  let sum = [0, 0, 0];
  for (const body of bodies) {
    const d = add(body.at, scale(-1, at));
    const r = dot(d, d) + 0.01;
    sum = add(sum, scale(body.mass / (r * Math.sqrt(r)), d));
  }
  return sum;
}

function step(bodies) {
  return bodies.map(body => {
    const speed = add(body.speed, scale(0.001, pull(bodies, body.at)));
    return { at: add(body.at, scale(0.001, speed)), speed, mass: body.mass };
  });
}

let bodies = [0, 1, 2, 3, 4].map(i => ({ at: [i, i * i / 4, 1 - i / 3], speed: [i / 10, 0.3, 0 - i / 7], mass: 1 + i }));
for (let k = 0; k < n; k++) bodies = step(bodies);
console.log(String(Math.floor(1000 * dot(bodies[0].at, bodies[0].at))));

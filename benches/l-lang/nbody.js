// A star and four planets for n steps of the leapfrog method. Prints the energy before and after, and a position.
const n = Number(process.argv[2]);
const dt = 0.01;

class Body {
  constructor(x, y, z, vx, vy, vz, mass) {
    this.x = x;
    this.y = y;
    this.z = z;
    this.vx = vx;
    this.vy = vy;
    this.vz = vz;
    this.mass = mass;
  }

  kick(dx, dy, dz, amount) {
    this.vx += dx * amount;
    this.vy += dy * amount;
    this.vz += dz * amount;
  }
}

function planet(k) {
  const radius = 1 + k * k / 2, speed = Math.sqrt(1 / radius), side = k % 2 ? 1 : -1;
  return new Body(side * radius, 0, k / 50, 0, side * speed, speed / (10 * k), 0.001 / k);
}

// The star moves so that the whole system has no momentum.
function withStar(planets) {
  const star = new Body(0, 0, 0, 0, 0, 0, 1);
  for (const p of planets) star.kick(p.vx, p.vy, p.vz, -p.mass);
  return [star, ...planets];
}

const square = (x, y, z) => x * x + y * y + z * z;

function advance(bodies) {
  for (let i = 0; i < bodies.length; i++) {
    const a = bodies[i];
    for (let j = i + 1; j < bodies.length; j++) {
      const b = bodies[j], dx = a.x - b.x, dy = a.y - b.y, dz = a.z - b.z;
      const distance2 = square(dx, dy, dz), strength = dt / (distance2 * Math.sqrt(distance2));
      a.kick(dx, dy, dz, -b.mass * strength);
      b.kick(dx, dy, dz, a.mass * strength);
    }
  }
  for (const body of bodies) {
    body.x += dt * body.vx;
    body.y += dt * body.vy;
    body.z += dt * body.vz;
  }
}

function energy(bodies) {
  let total = 0;
  bodies.forEach((a, i) => {
    total += a.mass * square(a.vx, a.vy, a.vz) / 2;
    for (const b of bodies.slice(i + 1)) total -= a.mass * b.mass / Math.sqrt(square(a.x - b.x, a.y - b.y, a.z - b.z));
  });
  return total;
}

const bodies = withStar([1, 2, 3, 4].map(planet));
console.log(String(Math.floor(energy(bodies) * 1e12)));
for (let step = 0; step < n; step++) advance(bodies);
console.log(String(Math.floor(energy(bodies) * 1e12)));
console.log(String(Math.floor(bodies[1].x * 1e6)));

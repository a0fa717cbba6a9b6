// Traces an n by n picture of spheres over a chequered floor, with shadows and reflections, and sums its colours.
const n = Number(process.argv[2]);
const FAR = 1e9;

class Vector {
  constructor(x, y, z) { this.x = x; this.y = y; this.z = z; }
  add(v) { return new Vector(this.x + v.x, this.y + v.y, this.z + v.z); }
  sub(v) { return new Vector(this.x - v.x, this.y - v.y, this.z - v.z); }
  scale(k) { return new Vector(this.x * k, this.y * k, this.z * k); }
  dot(v) { return this.x * v.x + this.y * v.y + this.z * v.z; }
  unit() { return this.scale(1 / Math.sqrt(this.dot(this))); }
}

const spheres = Array.from({ length: 12 }, (_, k) => {
  const radius = 0.4 + k % 3 * 0.2, centre = new Vector(k % 4 * 1.8 - 2.7, radius, 5 + Math.floor(k / 4) * 2);
  return { centre, radius, colour: new Vector(k % 2, k % 3 / 2, k % 5 / 4), shine: k % 4 * 0.2 };
});
const lights = [{ position: new Vector(-6, 8, 0), power: 0.6 }, { position: new Vector(5, 6, 2), power: 0.4 }];
const UP = new Vector(0, 1, 0), LIGHT = new Vector(0.9, 0.9, 0.9), DARK = new Vector(0.2, 0.2, 0.3);

function distanceTo(sphere, origin, direction) {
  const towards = sphere.centre.sub(origin), along = towards.dot(direction);
  const inside = sphere.radius * sphere.radius - towards.dot(towards) + along * along;
  if (inside < 0) return FAR;
  const t = along - Math.sqrt(inside);
  return t > 1e-6 ? t : FAR;
}

// The sphere is null for the floor or the sky.
function nearest(origin, direction) {
  let distance = direction.y < -1e-6 ? -origin.y / direction.y : FAR, sphere = null;
  for (const candidate of spheres) {
    const t = distanceTo(candidate, origin, direction);
    if (t < distance) { distance = t; sphere = candidate; }
  }
  return { distance, sphere };
}

function brightness(point, normal) {
  let total = 0.1;
  for (const { position, power } of lights) {
    const direction = position.sub(point).unit(), facing = direction.dot(normal);
    if (facing > 0 && nearest(point, direction).distance >= FAR) total += facing * power;
  }
  return total;
}

function trace(origin, direction, bounces) {
  const { distance, sphere } = nearest(origin, direction);
  if (distance >= FAR) return new Vector(0.3, 0.5, 0.6 + direction.y * 0.4);
  const point = origin.add(direction.scale(distance));
  const normal = sphere ? point.sub(sphere.centre).unit() : UP, shine = sphere ? sphere.shine : 0.25;
  const colour = sphere ? sphere.colour : (Math.floor(point.x) + Math.floor(point.z)) & 1 ? LIGHT : DARK;
  const matt = colour.scale(brightness(point, normal) * (1 - shine));
  if (bounces === 0 || shine === 0) return matt;
  const mirrored = direction.sub(normal.scale(2 * direction.dot(normal)));
  return matt.add(trace(point, mirrored, bounces - 1).scale(shine));
}

const level = (x) => Math.floor(255 * Math.min(x, 1));
const eye = new Vector(0, 2, 0), total = [0, 0, 0];
for (let y = 0; y < n; y++) {
  for (let x = 0; x < n; x++) {
    const colour = trace(eye, new Vector((x + 0.5) / n - 0.5, 0.3 - (y + 0.5) / n, 1).unit(), 3);
    total[0] += level(colour.x);
    total[1] += level(colour.y);
    total[2] += level(colour.z);
  }
}
console.log(total.join("\n"));

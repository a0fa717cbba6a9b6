// Breeds tours of 60 towns for n generations: tournaments, ordered crossover and reversals.
const n = Number(process.argv[2]);
const towns = 60, crowd = 100;

let seed = 42;
function random(limit) {
  seed = seed * 16807 % 2147483647;
  return seed % limit | 0;
}

const places = Array.from({ length: towns }, (_, k) => ({ x: k * k * 37 % 211, y: k * 89 % 199 }));
const distances = places.map((a) => places.map((b) => Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2)));

function rated(tour) {
  let length = 0, from = tour[towns - 1];
  for (const to of tour) {
    length += distances[from][to];
    from = to;
  }
  return { length, tour };
}

function exchange(tour, i, j) {
  const kept = tour[i];
  tour[i] = tour[j];
  tour[j] = kept;
}

const shorter = (a, b) => (b.length < a.length ? b : a);
const tournament = (people) => shorter(people[random(crowd)], people[random(crowd)]).tour;

function stretch() {
  const a = random(towns), b = random(towns);
  return { from: Math.min(a, b), to: Math.max(a, b) };
}

// A stretch of the mother's tour, then the other towns in the father's order.
function cross(mother, father, { from, to }) {
  const child = mother.slice(from, to + 1), seen = new Array(towns).fill(0);
  for (const town of child) seen[town] = 1;
  for (const town of father) if (seen[town] === 0) child.push(town);
  return child;
}

function breed(people) {
  const children = [people.reduce(shorter)];
  while (children.length < crowd) {
    const child = cross(tournament(people), tournament(people), stretch());
    let { from, to } = stretch();
    if (seed % 4 === 0) while (from < to) exchange(child, from++, to--);
    children.push(rated(child));
  }
  return children;
}

let people = Array.from({ length: crowd }, () => {
  const tour = places.map((_, k) => k);
  for (let i = towns - 1; i > 0; i--) exchange(tour, i, random(i + 1));
  return rated(tour);
});
for (let k = 0; k < n; k++) people = breed(people);
console.log(String(Math.floor(1000 * people.reduce(shorter).length)));
console.log(String(Math.floor(people.reduce((total, person) => total + person.length, 0))));

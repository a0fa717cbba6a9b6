// Moves a flock of 1,000 birds for n steps. Each turns towards its neighbours, which it finds in a grid of buckets.
const n = Number(process.argv[2]);
const cells = 20;
const world = 200;

const cell = (position) => Math.floor(position / 10) % cells;
const wrap = (position) => (position < 0 ? position + world : position >= world ? position - world : position);

function step(birds) {
  const grid = Array.from({ length: cells }, () => Array.from({ length: cells }, () => []));
  for (const bird of birds) grid[cell(bird.x)][cell(bird.y)].push(bird);
  return birds.map(({ x, y, vx, vy }) => {
    let count = 0, sx = 0, sy = 0;
    for (let di = -1; di <= 1; di++)
      for (let dj = -1; dj <= 1; dj++)
        for (const other of grid[(cell(x) + di + cells) % cells][(cell(y) + dj + cells) % cells]) {
          const dx = other.x - x, dy = other.y - y;
          if (dx * dx + dy * dy < 100) {
            count++;
            sx = sx + other.vx - dx / 16;
            sy = sy + other.vy - dy / 16;
          }
        }
    vx += sx / count;
    vy += sy / count;
    const speed = Math.sqrt(vx * vx + vy * vy) + 0.25;
    return { x: wrap(x + vx / speed), y: wrap(y + vy / speed), vx: vx / speed, vy: vy / speed };
  });
}

let birds = Array.from({ length: 1000 }, (_, k) => ({
  x: ((k * 37) % 199) + 0.5,
  y: ((k * k) % 197) + 0.5,
  vx: (k % 7) / 4 - 0.75,
  vy: (k % 5) / 4 - 0.5,
}));
for (let k = 0; k < n; k++) birds = step(birds);
console.log(birds.reduce((total, bird) => total + Math.floor(bird.x) + Math.floor(bird.y), 0));

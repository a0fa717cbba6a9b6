// The greatest flow through n layered networks of 600 junctions, by Dinic's method.
const n = Number(process.argv[2]);
const layers = 20, width = 30, source = layers * width, sink = source + 1;

const next = (seed) => seed * 16807 % 2147483647;

// Each junction has a list of pipes. `back` is the index of the opposite pipe at the other end.
function connect(network, from, to, room) {
  network[from].push({ to, room, back: network[to].length });
  network[to].push({ to: from, room: 0, back: network[from].length - 1 });
}

function build(seed) {
  const network = Array.from({ length: sink + 1 }, () => []);
  for (let k = 0; k < 4 * (layers - 1) * width; k++, seed = next(seed)) {
    const from = k >> 2, to = (Math.floor(from / width) + 1) * width + seed % width | 0;
    connect(network, from, to, 1 + Math.floor(seed / 100) % 50);
  }
  for (let i = 0; i < width; i++) {
    connect(network, source, i, 1000);
    connect(network, source - 1 - i, sink, 1000);
  }
  return network;
}

// How many pipes with room lie between the source and each junction, or -1.
function levelsOf(network) {
  const levels = new Array(network.length).fill(-1), queue = [source];
  levels[source] = 0;
  for (let head = 0; head < queue.length; head++) {
    const at = queue[head];
    for (const { to, room } of network[at]) {
      if (room > 0 && levels[to] < 0) {
        levels[to] = levels[at] + 1;
        queue.push(to);
      }
    }
  }
  return levels;
}

// Sends what it can along one path. `tried` counts the pipes of each junction that lead nowhere.
function send(network, tried, levels, at, most) {
  if (at === sink) return most;
  for (const pipes = network[at]; tried[at] < pipes.length; tried[at]++) {
    const pipe = pipes[tried[at]];
    if (pipe.room === 0 || levels[pipe.to] !== levels[at] + 1) continue;
    const sent = send(network, tried, levels, pipe.to, Math.min(most, pipe.room));
    if (sent > 0) {
      pipe.room -= sent;
      network[pipe.to][pipe.back].room += sent;
      return sent;
    }
  }
  return 0;
}

function greatestFlow(network) {
  let flow = 0;
  for (let levels = levelsOf(network); levels[sink] >= 0; levels = levelsOf(network)) {
    const tried = new Array(network.length).fill(0);
    for (let sent = 1; sent > 0; flow += sent) sent = send(network, tried, levels, source, 1000000);
  }
  return flow;
}

let total = 0;
for (let k = 0; k < n; k++) total += greatestFlow(build(next(k + 1)));
console.log(String(total));

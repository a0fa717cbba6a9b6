// Shortest paths from n places in a road map of 150 by 150 crossings, by Dijkstra's method with a binary heap.
const n = Number(process.argv[2]);
const side = 150, count = side * side, FAR = 1000000000;

// Each crossing has roads to its neighbours, and now and then a highway.
function roads(place) {
  const x = place % side, y = Math.floor(place / side), near = [];
  if (x > 0) near.push(place - 1);
  if (x < side - 1) near.push(place + 1);
  if (y > 0) near.push(place - side);
  if (y < side - 1) near.push(place + side);
  const all = near.map((to) => ({ to, length: 1 + (place * 31 + to * 17 + x * y) % 23 }));
  if (place % 37 === 0) all.push({ to: (place * 101 + 7) % count, length: 150 });
  return all;
}

function swap(entries, i, j) {
  const kept = entries[i];
  entries[i] = entries[j];
  entries[j] = kept;
}

function insert(heap, entry) {
  let i = heap.push(entry) - 1;
  while (i > 0) {
    const parent = (i - 1) >> 1;
    if (heap[parent].distance <= heap[i].distance) break;
    swap(heap, i, parent);
    i = parent;
  }
}

function removeLeast(heap) {
  const least = heap[0], last = heap.pop(), size = heap.length;
  if (size > 0) heap[0] = last;
  for (let i = 0, child = 1; child < size; i = child, child = 2 * i + 1) {
    if (child + 1 < size && heap[child + 1].distance < heap[child].distance) child++;
    if (heap[child].distance >= heap[i].distance) break;
    swap(heap, i, child);
  }
  return least;
}

function distancesFrom(graph, source) {
  const distances = new Array(count).fill(FAR), heap = [{ distance: 0, place: source }];
  distances[source] = 0;
  while (heap.length > 0) {
    const { distance, place } = removeLeast(heap);
    if (distance > distances[place]) continue;
    for (const { to, length } of graph[place]) {
      if (distance + length < distances[to]) {
        distances[to] = distance + length;
        insert(heap, { distance: distance + length, place: to });
      }
    }
  }
  return distances;
}

const graph = Array.from({ length: count }, (_, place) => roads(place));
let total = 0, farthest = 0;
for (let k = 0; k < n; k++) {
  for (const distance of distancesFrom(graph, k * 7919 % count)) {
    total += distance;
    farthest = Math.max(farthest, distance);
  }
}
console.log(String(total));
console.log(String(farthest));

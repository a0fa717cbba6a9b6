// n updates, lookups and removals of pseudo-random keys in a hash table with linear probing, which grows as it fills.
const n = Number(process.argv[2]);
const EMPTY = -1;

const home = (key, capacity) => key * 7919 % 1000003 % capacity;

class Table {
  constructor(capacity) {
    this.clear(capacity);
  }

  clear(capacity) {
    this.keys = new Array(capacity).fill(EMPTY);
    this.values = new Array(capacity).fill(0);
    this.count = 0;
  }

  // The slot that holds the key, or the empty one where it would go.
  slotOf(key) {
    const keys = this.keys;
    let i = home(key, keys.length);
    while (keys[i] !== key && keys[i] !== EMPTY) i = (i + 1) % keys.length;
    return i;
  }

  lookup(key, otherwise) {
    const slot = this.slotOf(key);
    return this.keys[slot] === EMPTY ? otherwise : this.values[slot];
  }

  store(key, value) {
    const slot = this.slotOf(key);
    if (this.keys[slot] === EMPTY) this.count++;
    this.keys[slot] = key;
    this.values[slot] = value;
    if (2 * this.count > this.keys.length) this.grow();
  }

  grow() {
    const { keys, values } = this;
    this.clear(2 * keys.length);
    for (let slot = 0; slot < keys.length; slot++) if (keys[slot] !== EMPTY) this.store(keys[slot], values[slot]);
  }

  // Moves later keys back into the gap, unless that would put one before its home.
  delete(key) {
    const { keys, values } = this, capacity = keys.length;
    let gap = this.slotOf(key);
    if (keys[gap] === EMPTY) return;
    for (let i = (gap + 1) % capacity; keys[i] !== EMPTY; i = (i + 1) % capacity) {
      if ((i - home(keys[i], capacity) + capacity) % capacity >= (i - gap + capacity) % capacity) {
        keys[gap] = keys[i];
        values[gap] = values[i];
        gap = i;
      }
    }
    keys[gap] = EMPTY;
    this.count--;
  }
}

function work(table) {
  let seed = 42, found = 0;
  for (let i = 0; i < n; i++) {
    seed = seed * 16807 % 2147483647;
    const key = seed % 100000 | 0;
    if (i % 8 < 4) table.store(key, table.lookup(key, 0) + 1);
    else if (i % 8 === 4) table.delete(key);
    else found += table.lookup(key, 0);
  }
  return found;
}

const table = new Table(8), found = work(table);
const mix = (h, key, slot) => (key === EMPTY ? h : (h * 31 + key + table.values[slot]) % 1000000007);
console.log(String(table.keys.reduce(mix, table.count)));
console.log(String(found));

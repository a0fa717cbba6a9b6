// n updates, lookups and removals of pseudo-random keys in a hash table with linear probing, which grows as it fills.
let n = args.0;
let EMPTY = -1;

// A table is (keys, values, count).
fun filled (count, value) { fun constant (i) { value } map (constant, range (0, count)) }

fun new_table (capacity) { (filled (capacity, EMPTY), filled (capacity, 0), 0) }

fun home (key, capacity) { key * 7919 % 1000003 % capacity }

// The slot that holds the key, or the empty one where it would go.
fun slot_of (keys, key) {
    fun probe (i) { if ((keys.i == key) + (keys.i == EMPTY)) { i } { probe ((i + 1) % len keys) } }
    probe (home (key, len keys))
}

fun lookup ((keys, values, count), key, default) {
    let slot = slot_of (keys, key);
    if (keys.slot == EMPTY) { default } { values.slot }
}

fun store ((keys, values, count), key, value) {
    let slot = slot_of (keys, key);
    let is_new = keys.slot == EMPTY;
    let keys.slot = key;
    let values.slot = value;
    if (2 * (count + is_new) > len keys) { grow (keys, values) } { (keys, values, count + is_new) }
}

fun grow (keys, values) {
    fun carry (table, slot) {
        if (keys.slot == EMPTY) { table } { store (table, keys.slot, values.slot) }
    }
    fold (carry, new_table (2 * len keys), range (0, len keys))
}

// Moves later keys back into the gap, unless that would put one before its home.
fun close_gap (keys, values, gap, i) {
    let capacity = len keys;
    let following = (i + 1) % capacity;
    switch
    | keys.i == EMPTY -> { let keys.gap = EMPTY; (keys, values) }
    | (i - home (keys.i, capacity)) % capacity < (i - gap) % capacity -> {
        close_gap (keys, values, gap, following)
    }
    | 1 -> {
        let keys.gap = keys.i;
        let values.gap = values.i;
        close_gap (keys, values, i, following)
    }
    end
}

fun delete ((keys, values, count), key) {
    let slot = slot_of (keys, key);
    if (keys.slot == EMPTY) { (keys, values, count) } {
        let closed = close_gap (keys, values, slot, (slot + 1) % len keys);
        (closed.0, closed.1, count - 1)
    }
}

fun work (table, i, seed, found) {
    let seed = seed * 16807 % 2147483647;
    let key = seed % 100000;
    switch
    | i == n     -> { (table, found) }
    | i % 8 < 4  -> { work (store (table, key, lookup (table, key, 0) + 1), i + 1, seed, found) }
    | i % 8 == 4 -> { work (delete (table, key), i + 1, seed, found) }
    | 1          -> { work (table, i + 1, seed, found + lookup (table, key, 0)) }
    end
}

fun digest (keys, values, count) {
    fun mix (h, slot) {
        if (keys.slot == EMPTY) { h } { (h * 31 + keys.slot + values.slot) % 1000000007 }
    }
    fold (mix, count, range (0, len keys))
}

let result = work (new_table 8, 0, 42, 0);
print (digest (result.0));
print (result.1);

// The best load of n items in a sack of 20,000: dynamic programming on one list, updated from the end.
let n = args.0;

fun zeros (size, acc) { if (len acc < size) { zeros (size, acc @ [0]) } { acc } }

fun offer (best, room, weight, worth) {
    if (room < weight) { best } {
        let best.room = max (best.room, best.(room - weight) + worth);
        offer (best, room - 1, weight, worth)
    }
}

fun items (best, i) {
    if (i == n) { best } { items (offer (best, 20000, 1 + i * 37 % 211, 1 + i * 91 % 503), i + 1) }
}

print ((items (zeros (20001, []), 0)).20000);

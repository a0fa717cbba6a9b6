// Reads of the old version that follow an update see the old values, whether or not they are made early.
fun set (l, i, x) { let l.i = x; l }
fun swap (l, i, j) { set (set (l, i, l.j), j, l.i) }
fun rotate (l, k) { if (k == 0) { l } { rotate (swap (l, k % 5, (k + 2) % 5), k - 1) } }
print (rotate (range (0, 5), 1001));

// The read is not reached where it would fail.
fun bump (m, i) {
  let next = m;
  let next.1.0 = m.1.0 + 1;
  let row = m.1;
  let next.0 = if (i < len row) { next.0 + row.i } { next.0 - len row };
  next
}
fun run (m, k) { if (k == 1000) { m } { run (bump (m, k % 4), k + 1) } }
print (run ((0, [1; 2; 3]), 0));

// out: [4; 3; 2; 0; 1]
// out: (125250, [1001; 2; 3])

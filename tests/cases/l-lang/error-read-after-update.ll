// What comes between an update and a failing read of the old version still happens first.
fun step (l, i) {
  let next = l;
  let next.0 = i;
  if (i > 598) { print i; } { }
  let next.1 = l.(floor (i / 200)); // runtime error
  next
}
fun run (l, i) { run (step (l, i), i + 1) }
run ([0; 0; 0], 0);

// out: 599
// out: 600

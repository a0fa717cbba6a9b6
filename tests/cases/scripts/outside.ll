// The environment, the clock and random numbers, as far as they are the same everywhere.
print (env ("LLC_CASE_NEVER_SET", "default"), exists ".", exists "/no/such/folder");
fun steady (n, last) { let now = clock (); now >= last && (n == 0 || steady (n - 1, now)) }
print (steady (2000, 0));
fun draw (n, l) { if (n) { draw (n - 1, l @ [random ()]) } else { l } }
fun skip (n) { if (n) { random (); skip (n - 1) } }
random_seed 7;
let first = draw (1000, []);
random_seed 7;
skip 990;
print (draw (10, []) == slice (first, 990, 1000), all (fun (r) { r >= 0 && r < 1 }, first), random () != random ());
random_seed 8;
print (random () == first.0);

// out: ("default", 1, 0)
// out: 1
// out: (1, 1, 1)
// out: 0

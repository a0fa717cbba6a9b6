// Logarithms of exact powers are exact, and a seed gives the same numbers on every host.
print (all (fun (n) { log10 (number ("1e" @ show n)) == n }, range (-300, 309)));
print (all (fun (n) { log2 (pow (2, n)) == n }, range (-1074, 1024)), log (exp 1), exp 0, acos (-1) == pi);
random_seed 7;
print (random (), random ());

// out: 1
// out: (1, 1, 1, 1)
// out: (0.024145070830332793, 0.08412439312235509)

fun add (a, b) { a + b }
fun same (x) { x }
fun odd (x) { x % 2 }
fun walk (from, below) {
  (map (same, range (from, below)), filter (odd, range (from, below)), fold (add, 0, range (from, below)))
}
print (walk (0, 4));
print (walk (-1.5, 1));
print (walk (3, 3));
print (walk (5, -5));
print (walk (0, 0 / 0));
print (walk (1e15, 1e15 + 2));
print (map (same, range (0, 0)) @ [(1, 2)]);
print (map (same, range (0, 2)) @ [2] @ range (3, 5));

// out: ([0; 1; 2; 3], [1; 3], 6)
// out: ([-1.5; -0.5; 0.5], [-1.5; -0.5; 0.5], -1.5)
// out: ([], [], 0)
// out: ([], [], 0)
// out: ([], [], 0)
// out: ([1000000000000000; 1000000000000001], [1000000000000001], 2000000000000001)
// out: [(1, 2)]
// out: [0; 1; 2; 3; 4]

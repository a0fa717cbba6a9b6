fun never (x) { 1 / [] }
print (abs (-0), abs 0, abs (-inf), min (3, -1), max (3, -1));
print (range (0.5, 3), range (2, 1), reverse [], map (never, []), filter (never, []), fold (never, 7, []));
fun minus (a, b) { a - b }
print (fold (minus, 10, [1; 2; 3]), map (len, [[1]; []]));

// out: (0, 0, inf, -1, 3)
// out: ([0.5; 1.5; 2.5], [], [], [], [], 7)
// out: (4, [1; 0])

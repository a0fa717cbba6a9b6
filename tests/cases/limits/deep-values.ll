// Comparing, typing and collecting use no native stack for a value's depth.
fun lists (n, v) { if (n) { lists (n - 1, [v]) } { v } }
fun pairs (n, v) { if (n) { pairs (n - 1, (v, n)) } { v } }
let depth = 30000;
print (lists (depth, 1) == lists (depth, 1), pairs (depth, 1) == pairs (depth, 2));
print (type (pairs (depth, 1)) == type (pairs (depth, 2)), type (lists (depth, [])) == type (lists (depth, [1])));
print (len [pairs (depth, []); pairs (depth, [1])]);
[lists (depth, 1); lists (depth, ())] // runtime error
// out: (1, 0)
// out: (1, 0)
// out: 2

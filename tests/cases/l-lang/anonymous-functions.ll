let k = 3;
let times = fun (x) { x * k };
let k = 100;
print (map (times, [1; 2]), fold (fun (a, (x, y)) { a + x * y }, 0, [(1, 2); (3, 4)]));
fun curry (f) { fun (x) { fun (y) { f (x, y) } } }
print (curry max 1 2, times, type times);
let (a, (_, b), _) = (1, (2, 3), 4);
let (a, b) = (b, a);
print (a, b);
map (fun (x) { if (x % 2) { print x } x }, range (0, 4));

// out: ([3; 6], 14)
// out: (2, <fun>, Closure)
// out: (3, 1)
// out: 1
// out: 3

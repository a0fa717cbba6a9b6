let (_, (_, (x)), ()) = (1, (2, 3), 4);
print (_, x);
fun last (_, _, _) { _ }
print (last (1, 2, 3));
if (x) { let (y, z) = (x, [x]) : Num; }
print (y, z);
let (p, q) = // runtime error
    (1, 2, 3);
// out: (2, 3)
// out: 3
// out: (3, [3])

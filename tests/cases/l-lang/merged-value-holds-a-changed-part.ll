// A value that is one of two, and is only read, still has the old version of a part that was changed.
fun inner (c, s, t) { let r = if (c) { s } { t }; let a = s.0; let a.0 = 9; print (r.0.0 + 0); a }
print (inner (1, ([1; 2], 0), ([3], 0)));
fun set (l, d) { if (d) { set (l, d - 1) } { let l.0 = 9; l } }
fun passed (c) { let s = [[c; 2]; [4]]; let r = if (c) { s } { [[3]] }; let a = set (s.0, 2); print r; a }
print (passed 1);
fun deeper (c, d) {
    let s = [[[c; 2]]];
    let a = s.0.0;
    let r = if (c) { s.0 } { [[3]] };
    let q = if (d) { r } { [[4]] };
    let a = a @ [5];
    print q;
    a
}
print (deeper (1, 1));
// out: 1
// out: [9; 2]
// out: [[1; 2]; [4]]
// out: [9; 2]
// out: [[1; 2]]
// out: [1; 2; 5]

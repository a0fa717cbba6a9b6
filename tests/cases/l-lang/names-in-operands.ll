// A branch inside an operand binds for what follows, and not for what is already evaluated.
let x = 1;
print (x + if (1) { let x = 10; x } { 0 } + x);
fun f (x) { (x, if (x) { let x = x + 1; 0 } { 0 }, x) }
print (f 0, f 5);
fun g (l) { let l.(if (1) { let l = [7; 8]; 0 } { 0 }) = l.1; l }
print (g [1; 2]);
fun own (own) { own }
fun shadow (n) { let before = shadow; let shadow = n; (before, shadow) }
print (own 3, shadow 4);

// out: 21
// out: ((0, 0, 0), (5, 0, 6))
// out: [8; 2]
// out: (3, (<fun shadow>, 4))

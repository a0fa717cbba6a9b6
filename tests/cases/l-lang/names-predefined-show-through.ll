fun size (l) { len l }
print (size [7; 8]);
{ if (0) { let len = 5; } { } print (len [1]); }
fun len (l) { 99 }
print (size [7; 8]);
// The prelude does not see the program's names.
print (reverse [1; 2]);
fun big () { inf }
print (big ());
let inf = 1000;
print (big ());

// out: 2
// out: 1
// out: 99
// out: [2; 1]
// out: inf
// out: 1000

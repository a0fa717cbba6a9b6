fun last () { _reg_out }
fun use (p, x) { let _reg_out = -1; p x; _reg_out }
print (use (_prim_len, (1, 2, 3)), use (_prim_sqrt, 4), use (len, [1]));
fun waiting (p) { fun get () { _reg_out } p 9; get }
print (waiting _prim_sqrt ());
_prim_floor 2.5;
fun then () { _reg_out }
{ _prim_floor 7.5; print _reg_out; }
print (last (), _reg_out + _prim_len [1] _reg_out, last (), then ());
// A tail call stays one where `_reg_out` is watched.
fun spin (f, n) { fun get () { _reg_out } if (n) { f (f, n - 1) } { 0 } }
print (spin (spin, 1000));

// out: (3, 2, -1)
// out: 3
// out: 7
// out: (2, 3, 1, 2)
// out: 0

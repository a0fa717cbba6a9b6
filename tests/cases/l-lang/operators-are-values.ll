// The right side runs once, and keeps the values that names have then.
let k = 10;
infixl "+++" 1 = { print k; fun (a, b) { a + b + k } };
let k = 0;
fun three () { 1 +++ 1 +++ 1 }
print (three ());
infixl "?" 0 = _prim_len;
1 ? 2;
print _reg_out;
infixl "$" 0 = 5;
print (1
    $ 2); // runtime error
// out: 10
// out: 23
// out: 2

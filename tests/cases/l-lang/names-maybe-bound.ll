// A name that a branch bound is captured; if the branch did not run, the later binding counts.
fun test (c) {
    if (c) { let x = 1; } { }
    fun get () { x }
    let x = 2;
    get ()
}
print (test 1, test 0);
if (1) { let a = 1; } { }
if (0) { let b = 1; } { }
fun both () { (a, b) }
let a = 2;
let b = 2;
print (both ());
fun pick (c) {
    if (c) { fun f () { 1 } } { fun f () { 2 } }
    f ()
}
print (pick 1, pick 0);

// out: (1, 2)
// out: (1, 2)
// out: (1, 2)

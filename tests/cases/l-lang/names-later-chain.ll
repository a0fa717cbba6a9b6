// The nearest enclosing scope that has bound the name by now wins.
fun outer (c) {
    fun get () { x }
    if (c) { let x = 1; } { }
    get
}
let inner = outer 1;
let passing = outer 0;
let x = 2;
print (inner (), passing ());
// Now `x` is bound when `fun get` runs, so it is captured.
let captured = outer 1;
let x = 3;
print (inner (), passing (), captured ());
let from_block = { fun get () { y } let y = 4; let y = 5; get };
let y = 6;
print (from_block ());

// out: (1, 2)
// out: (1, 3, 2)
// out: 5

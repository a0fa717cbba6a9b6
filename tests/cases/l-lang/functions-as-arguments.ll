// The optimiser copies a function for the closures that it is given. They keep what they captured.
fun both (f, g, x) { if (x < 0) { both (g, f, -x) } { (f x, g x) } }
fun compose (f, g) { fun (x) { f (g x) } }
fun run (table, k) {
    let rows = map (fun (i) { table }, [0; 1]);
    let changed = map (fun (i, v) { let table.i = v + k; table }, [(0, 7); (1, 8)]);
    let table.0 = 5;
    print (rows, changed, table);
    print (both (fun (x) { x + k }, fun (x) { table.x }, -1));
    print (map (compose (fun (x) { x * k }, abs), [-1; 2]));
    print (fold (fun ((low, high), x) { (min (low, x * k), max (high, x)) }, (9, 0), table));
    each (fun (a, b) { print (a + b + k) }, [(1, 2); (1, 2, 3)]) // runtime error
}
run ([1; 2], 2);
// out: ([[1; 2]; [1; 2]], [[9; 2]; [1; 10]], [5; 2])
// out: (2, 3)
// out: [2; 4]
// out: (4, 5)
// out: 5

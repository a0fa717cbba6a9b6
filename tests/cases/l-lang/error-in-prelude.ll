fun vary (x) { if (x) { [x] } { x } }
fun all (l) { map (vary, l) } // runtime error
print (all [1; 2]);
print (all [1; 0]);

// out: [[1]; [2]]

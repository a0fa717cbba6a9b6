// On what is not data, a field's name is the program's variable, if that has a value. A predefined name is not one.
type Run = Run (len, next);
fun second (v) { v.next }
print (second (Run (1, 2)));
// out: 2
let next = 1;
print (second "ab", second (Run (3, 4)));
// out: ("b", 4)
let rows = [Run (0, [5; 6])];
let rows.0.next.next = 7;
print rows;
// out: [Run (len = 0, next = [5; 7])]
if (0) { let len = 0; }
[8].len // runtime error

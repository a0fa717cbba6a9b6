fun sign (x) { if (x < 0) { -1 } else if (x > 0) { 1 } }
print (sign (-4), sign 4);
// What follows is a new statement, unless it is a `{`.
print { if (1) { 5 } -2 };
print { if (0) { 5 } { 6 } };
let else = 7;
print { if (1) { 5 } else };
sign 0 + 1 // runtime error
// out: (-1, 1)
// out: -2
// out: 6
// out: 7

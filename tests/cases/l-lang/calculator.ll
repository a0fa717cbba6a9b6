print (3 + 4 * 5 + 6);
print (3 * ((2 + 5) * 4) + 2);
let width = 4 + 3; let height = 5;
print (width * height);

// out: 29
// out: 86
// out: 35

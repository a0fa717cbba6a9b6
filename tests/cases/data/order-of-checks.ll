// The products at the top of a pattern are checked before its other parts, wherever they stand.
let (Some a, (b, c)) = (Some 1, (2, 3));
print (a, b, c);
// out: (1, 2, 3)
let (
    Some a,
    [b]
) = (Some 4, [5]);
print (a, b);
// out: (4, 5)
let ( // runtime error
    Some a,
    (b, c)
) = (None, (1, 2, 3));

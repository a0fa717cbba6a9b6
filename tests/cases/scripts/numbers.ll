// Whole division, bits, exact products and the new functions of one number.
print (div (7, 2), div (-7, 2), div (7.5, -2), div (1, 0));
print (bit_and (12, 10), bit_or (12, 10), bit_xor (12, 10), bit_and (-1, 255), bit_or (-8, 3), bit_xor (-1, 5));
print (shift_left (1, 52), shift_left (-3, 2), shift_right (-5, 1), shift_right (5, 64), shift_right (-5, 64), shift_left (0, 100));
let most = 9007199254740991;
print (bit_count most, bit_count 0, bit_xor (most, 1), mul_mod (most, most - 1, 1000000007), mul_mod (-3, 5, 7), mul_mod (3, 5, -7));
print (tan 0, asin 1 == pi / 2, acos 1, atan 1 == pi / 4, log2 1024, log2 0.125, log10 1000, log10 1e15, exp 1, asin 2, log2 0);

// out: (3, -4, -4, inf)
// out: (8, 14, 6, 255, -5, -6)
// out: (4503599627370496, -12, -3, 0, -1, 0)
// out: (53, 0, 9007199254740990, 912690018, 6, -6)
// out: (0, 1, 0, 1, 10, -3, 3, 15, 2.718281828459045, nan, -inf)

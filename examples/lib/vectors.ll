// Vectors in the plane, as pairs.

fun _square (x) { x * x }
fun length (x, y) { sqrt (_square x + _square y) }

infixl "<+>" 1 = fun ((a, b), (c, d)) { (a + c, b + d) };
infixl "<->" 1 = fun ((a, b), (c, d)) { (a - c, b - d) };
infixl "<*>" 2 = fun ((x, y), k) { (x * k, y * k) };
infixl "×" 2 = fun ((a, b), (c, d)) { a * d - b * c };

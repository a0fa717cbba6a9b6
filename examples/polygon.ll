// The perimeter, the area and the centre of a polygon, with a library that brings its own operators.
import "lib/vectors.ll";

infixl "|>" -3 = fun (x, f) { f x };

// Adds up `measure (p, q)` over the edges.
fun around (corners, measure) {
    let _ @ [last] = corners;
    let (total, _) = fold (fun ((total, p), q) { (total + measure (p, q), q) }, (0, last), corners);
    total
}

let house = [(0, 0); (6, 0); (6, 4); (3, 8); (0, 4)];
around (house, fun (p, q) { length (q <-> p) }) |> print;
around (house, fun (p, q) { p × q / 2 }) |> abs |> print;
fold (fun (sum, p) { sum <+> p }, (0, 0), house) <*> (1 / len house) |> print;

// out: 24
// out: 36
// out: (3, 3.2)

// A guard runs once, for the first of its arm's patterns that matches, and what it binds ends with the arm.
let x = "outer";
fun pick (v) {
    switch v
    | (x, _) | (_, x) if { print x; x > 1 } -> { x }
    | (_, 2) if if (1) { let x = 0; x } else { 1 } -> { x }
    | _ if switch x | "out" @ _ -> { 1 } | _ -> { 0 } end && 1 -> { x }
    end
}
print (pick (1, 2));
// out: 1
// out: outer

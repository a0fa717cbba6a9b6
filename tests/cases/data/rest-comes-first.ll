// A pattern that starts with a name or with parentheses may still be a join.
let most @ [last] = [1; 2; 3];
let (stem) @ (".ll") = "λ.ll";
fun ends (([a]) @ _ @ [z], front @ "!") { (a, z, front) }
print (most, last, stem, ends ([1; 2], "!"));
// out: ([1; 2], 3, "λ", (1, 2, ""))
let Some () = Some 5;
print (switch Some 5 | Some () -> { "unit" } | Some -5 -> { "minus" } | Some (_) -> { "other" } | _ -> { "none" } end);
// out: other
print (switch "aba" | "ab" @ x @ "ba" -> { x } | "a" @ x @ "a" -> { x } end);
// out: b

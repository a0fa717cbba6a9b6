// Strings of one character, or none, have ends too.
fun cut (s) { switch s | "a" @ rest -> { (1, rest) } | rest @ "λ" -> { (2, rest) } | "" @ all -> { (3, all) } | _ -> { 0 } end }
print (cut "a", cut "λ", cut "b", cut "", cut 1, cut ("a" : Num));
// out: ((1, ""), (2, ""), (3, "b"), (3, ""), 0, (1, ""))

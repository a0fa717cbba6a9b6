//! Statements on the types that every program has. The loop carries `body`, a `Body` of two numbers and a list of
//! shapes; `tree`, a search tree of numbers; `table`, a dictionary of numbers; and `kept`, which holds anything.
//!
//! | hole | stands for |
//! |---|---|
//! | `$F`, `$G`, `$U`, `$W` | new names |
//! | `$T`, `$L` | a condition, one that holds only late |
//! | `$S` | a `Shape` that has an `x` |
//! | `$V` | any value |

/// Defined in the programs that mention them.
pub const UTILITIES: &[(&str, &str)] = &[
    ("distant", "(n, v) { if (n > 0) { [distant (n - 1, v)].0 } else { v } }"),
    (
        "insert",
        "(t, n) { switch t | Leaf -> { Fork (Leaf, n, Leaf) } | Fork (l, v, r) if n < v -> { Fork (insert (l, n), v, r) }\n\
         | Fork (l, v, r) if n > v -> { Fork (l, v, insert (r, n)) } | same -> { same } end }",
    ),
    (
        "graft",
        "(t, n) { switch | t == Leaf -> { Fork (value = n, left = t, right = t) }\n\
         | n < t.value -> { let t.left = graft (t.left, n); t } | otherwise -> { let t.right = graft (t.right, n); t } end }",
    ),
    (
        "turned",
        "(t) { switch t | Fork (Fork (a, x, b), y, c) | Fork (a, x, Fork (b, y, c)) if x % 2 -> { Fork (a, x, Fork (b, y, c)) }\n\
         | Fork (a, x, Fork (b, y, c)) -> { Fork (Fork (a, x, b), y, c) } | _ -> { t } end }",
    ),
    ("weight", "(t) { switch t | Leaf -> { 0 } | Fork (l, v, r) -> { weight l + v + weight r } end }"),
    ("lowest", "(t, v) { switch t | Fork (left = l, value = v) -> { lowest (l, Some v) } | _ -> { v } end }"),
    (
        "extent",
        "(s) { switch s | Dot -> { 0 } | Circle x | Wide (x = x) -> { x } | Rect (0, _) -> { -1 } | Rect (a, b) -> { a * b } end }",
    ),
    (
        "tally",
        "(l, n) { switch l | [] -> { n } | [Dot] @ l -> { tally (l, n) } | [s] @ l -> { tally (l, n + s.x) } end }",
    ),
    ("peeled", "(l) { switch l | [a] @ inner @ [z] -> { [z] @ peeled inner @ [a] } | _ -> { l } end }"),
    ("halved", "(n) { if (n % 2) { Error (\"odd \" @ show n) } else { Ok (n / 2) } }"),
];

pub const STATEMENTS: &[&str] = &[
    // Fields that are updated, with or without another holder.
    "let body.x = body.x + i;",
    "let body.y = body.x * 0.5; let body.x = body.y % 7;",
    "let body.trail = body.trail @ [$S]; if $T { let kept = body; }",
    "let body.trail.0 = $S; let $U = body; let body.trail.0.x = i; print ($U.trail.0, body.trail.0);",
    "let $U = body.trail; let body.trail.0 = $S; print ($U.0);",
    "let Body (trail = $U) = body; let $U.0 = $S; print (body.trail.0, $U.0);",
    "switch body | Body ($U, _, [_] @ $W) -> { let $W = [$S] @ $W; let $W.0.x = $U; print ($W.0, body.trail.0) } end;",
    "let body = switch body | Body (x, y, $U) -> { let $U.0 = $S; Body (y, x + 1, $U) } end;",
    "let $U = [body; body]; let $U.y.x = i; let body = $U.(i % 2); print ($U.0.x);",
    "let $U = $S; let $W = Some $U; let $U.x = -1; let $W.value.x = $W.value.x + 1; print ($U, $W);",
    "let $U = fun () { body.x }; let body.x = i; print ($U ());",
    "let body = if $L { body : Shape } else { body }; let body.y = i; print (type body);",
    "print (switch body | $U if { let $U.x = -5; $T } -> { $U.x } | $U -> { $U.x } end, body.x);",
    "let $U = $S; let $U.x = if $L { \"late\" } else { $U.x + 1 }; let kept = $U;",
    // A field and a variable of one name.
    "let $U = if $T { $S } else { [5; 6] }; print ({ let x = i % 2; $U.x });",
    "fun $F (v, x) { let v.x = v.x + 1; v } print ($F (if $T { $S } else { (7, 8) }, i % 2));",
    "fun $F (v, x) { let v.y.x = i; v } print ($F (if $T { Rect ($S, 0) } else { ([0], if $T { [1] } else { $S }) }, 0));",
    "let $U = [[0; 1]; [2; 3]]; { let x = i % 2; let $U.y.x = body.x; print ($U, $U.x.y, body.y, $U.(y)) };",
    "if $T { let next = 0; } print ((Wide (0, 1, 2, 3, 4, i)).next);",
    "{ fun $F (v) { v.left } print ($F (Fork (i, 0, 0))); let left = i % 2; print ($F \"ab\", $F (Fork (1, 2, 3))) };",
    "let $U = Wide (1, 2, 3, 4, 5, 6); let $U.i = i; let $U.len = len (range (0, 30)); print ($U, (range (1, 40)).i);",
    "let table.y = i; let table.i = body.y; print (table.y);",
    "print (switch (i % 2, $S) | (x, $U) -> { ([3; 4].x, $U.x) } end);",
    // Keys, order and equality.
    "let $U = $S; let table.$U = get (table, $U, 0) + 1; let $U.x = 9; print (has (table, $U));",
    "let table.(Some (i % 3, None)) = i; let table.(Ok (i % 3, None)) = 0; let table.Dot = len table;",
    "let table = remove (table, $S); let table.tree = i;",
    "print ($S < $S, $S >= Dot, $S == $S, Dot == None, Ok 1 == Some 1, Leaf != ());",
    "print (sort [$S; Dot; $S; $S], find ($S, body.trail), None < Some i);",
    "let $U = $S; print (kept == $U, tree <= insert (tree, i), type $U == Shape, type (Some $U));",
    // Errors that are caught in the middle of a match.
    "print (try (fun (Some $U) { $U.x }, if $T { Some $S } else { if $T { Some Dot } else { None } }), try (Rect, $V));",
    "print (try (fun (v) { switch v | Circle x if Rect (x = x, y = v.y) == Dot -> { 0 } | Rect _ -> { v } end }, $S));",
    "fun $F (b) { let b.x = -1; let b.trail.0.y = 2; b } print (try ($F, body), body.x);",
    "print (switch \"\\($S)\" | \"Rect \" @ $U | \"Circle (\" @ $U @ \")\" -> { \"\\($U), \\(body.x)\" } | _ -> { 0 } end);",
    // Recursion.
    "let tree = insert (tree, i * 7 % 11);",
    "let $U = tree; let tree = graft (tree, i * 5 % 13); print (weight $U);",
    "let tree = turned (graft (tree, i * 3 % 17)); if $T { let kept = tree; }",
    "print (lowest (tree, None), weight (turned tree));",
    "print (extent $S + extent Dot, fold (fun (n, s) { n + extent s }, 0, body.trail));",
    "print (tally (body.trail, 0), peeled [$S; Dot; $S]);",
    "print (switch halved i | Ok n -> { switch halved n | Ok 0 -> { 0 } | Ok m -> { m } | e -> { e } end } | Error (\"odd \" @ s) -> { s } end);",
    // Constructors as functions, and the order of what is evaluated.
    "print (map (if $T { Ok } else { Error }, [i; 1]), map (Rect, [(i, 2)]), Fork);",
    "let $F = if $T { Rect } else { fun (a, b) { Circle (a + b) } }; let $U = (i, 1); print ($F $U, Some $U, $F (2, i));",
    "print (Body (trail = { print 1; [] }, y = { print 2; $V }, x = { print 3; i }));",
    "print (switch ({ print 1; $V }, { print 2; i % 2 }) | (_, 0) -> { 0 } | $U -> { $U } end);",
    "let kept = Some $V; print (kept.value);",
    "{ let Some = fun (n) { n }; print (switch Some (Ok i) | Some n -> { n } | Ok n -> { -n } | _ -> { 0 } end) };",
    "let $U = i; switch $S | Circle $U if $U > 1 -> { print $U } | Rect (_, $W) -> { let $U = $W; print $U } | _ -> { } end; print $U;",
];

/// Each fails in a late round.
pub const SLIPS: &[&str] = &[
    "print ((if $L { Dot } else { $S }).x);",
    "print ((if $L { [1] } else { $S }).x);",
    "print ((if $L { $S } else { [1] }).0);",
    "print ((if $L { [1; 2] } else { Wide (1, 2, 3, 4, 5, 6) }).len);",
    "let $U = (if $L { None } else { $S }, 0); let $U.0.x = { print i; 1 };",
    "let $U = [[1; 2]]; let $U.(if $L { 3 } else { 0 }).y = { print i; 1 };",
    "let body.trail.0 = if $L { None } else { Dot };",
    "print ((if $L { None } else { Dot }) < $S);",
    "print (len (if $L { $S } else { [1] }));",
    "let table.(Some (if $L { Some } else { 1 })) = 0;",
    "print (Rect (if $L { (1, 2, 3) } else { (1, 2) }));",
    "print (map (Rect, if $L { [1] } else { [(1, 2)] }));",
    "print (Rect (x = 1, y = if $L { } else { 2 }));",
    "print (switch (if $L { } else { $S }) | _ -> { 1 } end);",
    "print (switch $S | _ if (if $L { Dot } else { 1 }) -> { 1 } | _ -> { 0 } end);",
    "print (switch $S | _ if $L -> { } | _ -> { 0 } end + 1);",
    "print (switch (i, $S) | (_, _) if !$L -> { 1 } end);",
    "let (Some $U, ($W, [$F])) = if $L { (None, (1, 2, 3)) } else { (Some 1, (2, [3])) };",
    "fun $F (Some $U, (1, [$W])) { $U } fun $G (v) { $F (Some i, v) } print ($G (if $L { (2, []) } else { (1, [3]) }));",
];

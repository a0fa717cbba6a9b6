//! The ways in which a value is passed on, shared and changed. A word in capitals is a hole:
//!
//! | hole | stands for |
//! |---|---|
//! | `P`, `Q` | the place at hand, and another of its shape, which may be the same |
//! | `T`, `U`; `E` | new names for values of that shape; for an element of it |
//! | `F`, `G`, `R` | new names for anything else |
//! | `PARTS` | a nested pattern for that shape |
//! | `NEW`, `ITEM` | a value of that shape, an element for it |
//! | `N`, `AT` | the least length of the list, an index below it |
//! | `CHANGE_X`, `LOOK_X` | statements that change `X`, or make the output depend on it |
//! | `TEST`, `RARE` | a condition, one that seldom holds |
//! | `PAD` | code that never runs, and makes a function too large to inline |

/// A function's definition, and statements that use it.
pub type Call = (&'static str, &'static str);

/// Defined in the programs that mention them.
pub const UTILITIES: &[(&str, &str)] = &[
    ("same", "(x) { x }"),
    ("always", "(x) { 1 }"),
    ("former", "(x, y) { x }"),
    ("latter", "(x, y) { y }"),
    ("twice", "(x) { (x, x) }"),
    ("pushed", "(l, x) { l @ [x] }"),
    ("force", "(f) { f () }"),
    ("either", "(n, x, y) { if (n > 0) { either (n - 1, y, x) } { x } }"),
    ("buried", "(n, x) { if (n > 0) { (buried (n - 1, (n, x))).1 } { x } }"),
    ("holder", "(x) { fun held () { x } held }"),
    // The JIT inlines padded functions, but not the whole of a deep recursion.
    ("distant", "(n, x) { if (n > 0) { [distant (n - 1, x)].0 } { x } }"),
    ("keeper", "(n, x) { if (n > 0) { [keeper (n - 1, x)].0 } { fun held () { x } held } }"),
];

/// Expressions that give the value of `P` or `Q`.
pub const ROUTES: &[&str] = &[
    "if TEST { P } { Q }",
    "if TEST { NEW } { P }",
    "switch | RARE -> { Q } | 1 -> { P } end",
    "(P, Q).0",
    "(P, Q).(i % 2)",
    "(i, (Q, P)).1.1",
    "(if TEST { (P, 1) } { (Q, 2) }).0",
    "[P; Q].(i % 2)",
    "([P] @ [Q]).(i % 2)",
    "(tail [Q; P]).0",
    "(reverse [P; Q]).1",
    "(map (same, [P; P])).1",
    "(filter (always, [P])).0",
    "fold (latter, Q, [P])",
    "fold (former, P, [1; 2])",
    "same (P)",
    "(if TEST { same } { { fun F (T) { Q } F } }) (P)",
    "latter (Q, P)",
    "(twice (P)).(i % 2)",
    "either (i % 3, P, Q)",
    "buried (2, P)",
    "holder (P) ()",
    "{ fun F () { P } F () }",
    "{ fun F () { T } let T = P; F () }",
    "{ let T = P; CHANGE_T T }",
    "{ CHANGE_P P }",
    "P : type (P)",
    "(P : Closure) : type (P)",
    "((P, 1) : Num).0",
    "{ } (P)",
    "(Some (P)).value",
    "switch (if TEST { Ok (P) } { Error (Q) }) | Ok T | Error T -> { T } end",
    "switch (if TEST { Some (P) } { None }) | Some T -> { CHANGE_T T } | None -> { Q } end",
    "switch (P, i % 2, Q) | (T, 0, _) | (_, _, T) -> { T } end",
    "switch P | T if { CHANGE_T TEST } -> { T } | T -> { T } end",
];

/// Expressions that give a list with the elements or the buffer of `P`.
pub const LIST_ROUTES: &[&str] = &[
    "P @ []",
    "[] @ P",
    "P : List",
    "tail ([ITEM] @ P)",
    "tail (P @ [ITEM])",
    "tail (P) @ [P.0]",
    "[ITEM] @ tail (P)",
    "if (len (P) > N) { tail (P) } { P @ [ITEM] }",
    "if (len (P) > N) { tail (P) } { [ITEM] @ P }",
    "if (len (P) > N) { P } { P @ P }",
    "if (len (P) + len (Q) > 2 * N + 1) { Q } { P @ Q }",
    "reverse (P)",
    "map (same, P)",
    "filter (always, P)",
    "fold (pushed, [], P)",
    "switch P | [E] @ R -> { R @ [E] } end",
    "switch P | R @ [E] -> { CHANGE_E [E] @ R } end",
    "switch [ITEM] @ P @ [ITEM] | [_] @ T @ [_] -> { T } end",
];

pub fn walks_list(route: &str) -> bool {
    ["reverse", "map", "filter", "fold"].iter().any(|name| route.starts_with(name))
}

/// Statements after which each value has one holder again.
pub const MOVES: &[&str] = &[
    "let T = P; CHANGE_T let P = T;",
    "let T = P; let P = Q; let Q = T;",
    "let T = P; let U = Q; let P = U; let Q = T;",
    "let T = P; let P = NEW; CHANGE_T LOOK_T",
    "let T = P; let P = NEW; CHANGE_T let Q = T;",
    "LOOK_P CHANGE_P LOOK_P",
    "let R = (P, i); let T = R.0; CHANGE_T let P = T;",
    "let R = type (P); CHANGE_P print (R == type (P));",
    "let R = Some (P); let P = NEW; let Some T = R; CHANGE_T let P = T;",
    "let P = switch Ok (P, i) | Ok (T, R) if R % 2 -> { CHANGE_T T } | Ok (T, _) -> { T } end;",
    // One of two values is only read, after it or a part of it has been changed under another name.
    "let R = (NEW, i); let G = if TEST { R } { (NEW, 0) }; let T = R.0; CHANGE_T print (G.0 == T);",
    "let R = [(NEW, i)]; let T = R.0.0; let G = if TEST { R.0 } { (NEW, 0) }; CHANGE_T print (G.0 == T);",
    "let T = NEW; let U = if TEST { T } { NEW }; CHANGE_T print (U == T);",
    // A part is read out before the whole is captured, moved or given a second window.
    "let R = (NEW, i); let T = R.0; fun F () { R } CHANGE_T print ((F ()).0 == T);",
    "let R = (NEW, i); let T = R.0; let G = [R]; let U = G.0.0; CHANGE_U print (T == U);",
    "let T = NEW; let G = keeper (6, T); CHANGE_T print (G () == T);",
    "let R = [NEW; NEW]; let G = tail R; let T = G.0; CHANGE_T print (R.1 == T);",
];

pub const LIST_CHANGES: &[&str] = &[
    "let P = tail (P) @ [ITEM];",
    "let P = [ITEM] @ tail (P);",
    "let E = P.0; let P = tail (P); let P = P @ [E];",
    "let E = P.0; CHANGE_E let P = tail (P @ [E]);",
    "let [E] @ R = P; CHANGE_E let P = [E] @ R;",
    "let R @ [E] = P; CHANGE_E let P = R @ [E];",
    "if (len (P) < N + 9) { let P = P @ [ITEM]; } { };",
    "if (len (P) < N + 9) { let P = [ITEM] @ P; } { };",
    "if (len (P) < N + 6) { let P = P @ [ITEM; ITEM]; } { let P = tail (tail (tail (P))); };",
    "if (len (P) > N + i % 4) { let E = P.0; let P = tail (P); LOOK_E } { let P = [ITEM] @ P; };",
    "if (len (P) > N + i % 4) { let E = P.0; let P = tail (P); LOOK_E } { let P = P @ [ITEM]; };",
    "let R = AT; let G = AT; let E = P.R; let P.R = P.G; let P.G = E;",
    "let R = AT; let G = AT; let T = P; let P.R = T.G; let P.G = T.R;",
];

/// Calls that give up their argument, and get it back changed.
pub const OWNING_CALLS: &[Call] = &[
    ("fun F (T, i) { CHANGE_T T }", "let P = F (P, i);"),
    ("fun F (T, i) { CHANGE_T T }", "let P = F (F (P, i), i + 1);"),
    ("fun F (T, i) { PAD CHANGE_T CHANGE_T T }", "let P = F (P, i);"),
    ("fun F (T, i) { if TEST { T } { CHANGE_T T } }", "let P = F (P, i);"),
    ("fun F (PARTS, i) { CHANGE_PARTS PARTS }", "let P = F (P, i);"),
    ("fun F (PARTS, i) { PAD CHANGE_PARTS PARTS }", "let P = F (P, i);"),
    ("fun F (T, i) { CHANGE_T (T, i + 1) }", "let R = F (P, i); let P = R.0; print (R.1);"),
    ("fun F (T, i) { PAD CHANGE_T (i, (T, 1)) }", "let P = (F (P, i)).1.0;"),
    ("fun G (T, i) { CHANGE_T (T, i) } fun F (T, i) { CHANGE_T G (T, i) }", "let P = former (F (P, i));"),
    ("fun F (T, i) { CHANGE_T T }", "let P = fold (F, P, [i; i + 1; i + 2]);"),
    ("fun F ((T, R), i) { CHANGE_T (T, R + 1) }", "let P = (fold (F, (P, 0), range (i, i + 2))).0;"),
    ("fun F (T, i, R) { if (i < R) { CHANGE_T F (T, i + 1, R) } { T } }", "let P = F (P, i, i + 3);"),
    (
        "fun F (T, i, R) { if (i < R) { CHANGE_T F (T, i + 1, R) } { (T, i) } }",
        "let P = (F (P, i, i + i % 3)).0;",
    ),
    ("fun F (T, i, R) { if (R) { let T = F (T, i + 1, R - 1); CHANGE_T T } { T } }", "let P = F (P, i, 2);"),
    (
        "fun F (T, i, R) { if (R) { CHANGE_T G (T, i + 1, R - 1) } { T } } fun G (T, i, R) { F (T, i, R) }",
        "let P = F (P, i, 2);",
    ),
    // These loops also come round in ways that change what their direct calls keep.
    (
        "fun F (T, i, R, G) { switch | R == 0 -> { T } | R % 3 -> { F (T, i, R - 1, G) } | 1 -> { CHANGE_T G (T, i + 1, R - 1, G) } end }",
        "let P = F (P, i, 7, F);",
    ),
    (
        "fun F (T, i, R) { switch | R == 0 -> { T } | R % 3 -> { F (T, i, R - 1) } | 1 -> { CHANGE_T G (T, i, R) } end } fun G (T, i, R) { F (T, i + 1, R - 1) }",
        "let P = F (P, i, 7);",
    ),
    (
        "fun F (T, i) { PAD CHANGE_T if TEST { Ok T } { Error T } }",
        "let P = switch F (P, i) | Ok T | Error T -> { T } end;",
    ),
    ("fun F (Some T, i) { PAD CHANGE_T Some T }", "let P = (F (F (Some (P), i), i + 1)).value;"),
    ("fun F (i) { fun G (T) { CHANGE_T T } G }", "let P = F i (P);"),
    ("fun F (T, i) { LOOK_T i }", "F (P, i); CHANGE_P"),
    // These share only a value that is new, so that nothing else has shared it before.
    (
        "fun F (R, i) { PAD holder (R) }",
        "let R = (NEW, i); let T = R.0; let G = F (R, i); CHANGE_T print ((G ()).0 == T);",
    ),
    ("fun F (T, i) { PAD holder (T) }", "let T = NEW; let G = F (T, i); CHANGE_T print (G () == T);"),
    (
        "fun F (T, i) { PAD CHANGE_T T }",
        "let R = distant (6, (NEW, i)); let G = holder (R); print (F (R) == (G ()).0);",
    ),
    ("fun F ((T, R), i) { CHANGE_T T }", "let R = buried (1, (NEW, i)); print (F (R, i) == R.0);"),
];

/// Calls for each element of a list.
pub const LIST_CALLS: &[Call] = &[
    ("fun F (E) { CHANGE_E E }", "let P = map (F, P);"),
    ("fun F (E) { CHANGE_E E }", "let Q = map (F, P); LOOK_P"),
    ("fun F (E) { CHANGE_E LOOK_E 1 }", "let P = filter (F, P);"),
    ("fun F (R, E) { CHANGE_E [E] @ R }", "let P = fold (F, [], P);"),
    ("fun F (T, E) { let T.(i % N) = E; CHANGE_T T }", "let P = fold (F, P, P);"),
    ("fun F (T) { if (len T) { let E = T.0; CHANGE_E [E] @ F (tail T) } { T } }", "let Q = F (P);"),
    (
        "fun F (T, R) { if (R < len T) { let E = T.R; CHANGE_E let T.R = E; F (T, R + 1) } { T } }",
        "let P = F (P, 0);",
    ),
    (
        "fun F (T, R) { if (R < len T) { let T.R = T.(R - 1); F (T, R + 2) } { T } }",
        "let P = F (P, 1); CHANGE_P",
    ),
    ("fun F (T) { reverse T }", "let P = F (P); CHANGE_P"),
];

/// Statements in which two holders of one value are both used.
pub const SHARES: &[&str] = &[
    "let T = P; let U = T; CHANGE_T CHANGE_U LOOK_T let P = U;",
    "let T = P; CHANGE_P let U = P; CHANGE_P LOOK_T LOOK_U LOOK_P",
    "let T = P; CHANGE_P let U = P; CHANGE_P LOOK_U CHANGE_T LOOK_P LOOK_T let P = if TEST { U } { T };",
    "let T = P; CHANGE_P LOOK_P if TEST { let P = T; } { };",
    "let T = P; CHANGE_T LOOK_T LOOK_P",
    "let T = P; CHANGE_P print (T == P);",
    "let T = P; CHANGE_P if RARE { LOOK_T } { };",
    "let T = P; if RARE { CHANGE_P } { }; LOOK_T",
    "let T = Q; let P = T; let Q = T; CHANGE_P LOOK_Q",
    "let R = (P, { CHANGE_P P }, P); let T = R.0; let U = R.2; let P = R.1; LOOK_T LOOK_U",
    "let R = (P, P); let T = R.0; CHANGE_T let U = R.1; LOOK_U let P = T;",
    "let R = (P, i); let T = R.0; CHANGE_T let U = R.0; LOOK_U let P = T;",
    "let R = [P; P]; let T = R.(i % 2); CHANGE_T let R.0 = T; let U = R.1; LOOK_U let P = R.0;",
    "let R = if TEST { (P, 1) } { (Q, 2) }; CHANGE_P let T = R.0; LOOK_T",
    "if TEST { let T = P; } { let T = Q; }; CHANGE_T LOOK_P let Q = T;",
    "if TEST { let T = P; } { let T = NEW; }; CHANGE_P LOOK_T",
    "let T = P; { if TEST { let T = Q; } { }; CHANGE_T let U = T; print (U == P) }; LOOK_T",
    "let T = P : Closure; CHANGE_P LOOK_T",
    "let R = P : Closure; let T = R : type (P); CHANGE_T LOOK_P let U = R; LOOK_U",
    "print (P == { CHANGE_P P });",
    "let R = Some (P); let Some T = R; CHANGE_T let U = R.value; LOOK_U let P = T;",
    "let R = if TEST { Ok (P) } { Some (Q) }; let G = R; let T = R.value; CHANGE_T let R.value = T; print (R == G);",
    "switch (P, Q) | (T, U) if { CHANGE_T T == U } -> { LOOK_U } | (T, U) -> { CHANGE_U LOOK_T LOOK_U } end; LOOK_P",
    "let R = Ok (P); switch R | Ok T -> { CHANGE_T print (R == Ok T) } | Error _ -> { } end;",
    // A value stored into itself.
    "let R = Some (P); let R.value = (R, NEW); let T = R.value.0.value; CHANGE_T LOOK_T LOOK_P",
    "let R = (P, 0); let R.1 = R; let T = R.0; CHANGE_T let R.0 = T; let U = R.1.0; LOOK_U let P = R.0;",
    "let R = (0, P); let R.0 = R; let R.0.0 = R; let R.0.1 = NEW; let T = R.0.0.0.1; LOOK_T let P = R.0.1;",
    "let R = [P : Num; Q : Num]; let R.0 = R : Num; let T = R.0.0; CHANGE_T LOOK_T LOOK_P",
    // A closure keeps what it captured, and sees a later binding as it stands.
    "let R = holder (P); CHANGE_P let T = R (); CHANGE_T let U = R (); LOOK_U LOOK_T",
    "fun F () { T } let T = P; let U = F (); CHANGE_T LOOK_U let P = F (); CHANGE_P LOOK_T",
    "fun F () { T } let T = P; CHANGE_T let U = F (); CHANGE_U LOOK_T let Q = U;",
    "fun F () { CHANGE_T T } let T = P; let U = F (); LOOK_T CHANGE_T let P = F (); LOOK_U",
    "fun F () { T } if TEST { let T = P; } { let T = Q; }; CHANGE_P let U = F (); LOOK_U",
];

pub const LIST_SHARES: &[&str] = &[
    "let T = P @ [ITEM]; let U = P @ [ITEM]; print (T.(len T - 1), U.(len U - 1)); let Q = tail T;",
    "let T = [ITEM] @ P; let U = [ITEM] @ P; print (T.0, U.0); CHANGE_U LOOK_T",
    "let T = [ITEM] @ P; CHANGE_T let U = tail T; LOOK_P LOOK_U",
    "let T = P @ [ITEM]; CHANGE_P LOOK_T let Q = tail T;",
    "let R = tail (P); CHANGE_P let T = [ITEM] @ R; LOOK_T LOOK_P",
    "let R = tail (P); let T = [ITEM] @ R; CHANGE_T LOOK_P let Q = T;",
    "let T = P @ P; CHANGE_T print (T.(len (P) + i % N)); LOOK_P",
    "let T = P @ Q; CHANGE_Q CHANGE_P LOOK_T print (T.(len T - 1 - i % N));",
    "let T = P; let P = tail (P) @ [ITEM]; CHANGE_P LOOK_T",
    "let P = tail (P @ [P.AT]); CHANGE_P LOOK_P",
    "let E = P.AT; let P.AT = E; let P.AT = E; CHANGE_P LOOK_E LOOK_P",
    "let E = P.AT; let P.AT = ITEM; CHANGE_E LOOK_P LOOK_E",
    "let E = P.AT; CHANGE_P let P.AT = E; CHANGE_E LOOK_P",
    "let E = ITEM; let P = [E] @ tail (P); CHANGE_P LOOK_E",
    "let E = ITEM; let P = tail (P) @ [E]; CHANGE_E LOOK_P",
    "let [E] @ R = P; CHANGE_E let T = [E] @ R; CHANGE_T LOOK_P LOOK_T",
    "let R @ [E] = P; let T = R @ [ITEM]; CHANGE_P LOOK_E LOOK_T LOOK_P",
];

/// Calls whose argument, result or captures have another holder. A definition that names `P` captures it.
pub const SHARING_CALLS: &[Call] = &[
    ("fun F (T, i) { CHANGE_T T }", "let U = F (P, i); LOOK_P LOOK_U"),
    ("fun F (T, i) { PAD CHANGE_T T }", "let Q = F (P, i); LOOK_P"),
    ("fun F (T, i) { PAD CHANGE_T T }", "let P = F (P, i); let U = F (P, i + 1); LOOK_P LOOK_U"),
    ("fun F (T, i) { PAD if TEST { CHANGE_T } { }; T }", "let U = F (P, i); CHANGE_U LOOK_P LOOK_U"),
    ("fun F (PARTS, i) { CHANGE_PARTS PARTS }", "let U = F (P, i); CHANGE_U LOOK_P LOOK_U"),
    ("fun F (PARTS) { PAD PARTS }", "let U = F (P); CHANGE_P LOOK_U"),
    ("fun F (T, U, i) { CHANGE_T LOOK_U T }", "let P = F (P, P, i);"),
    ("fun F (T, U, i) { PAD CHANGE_T CHANGE_U (T, U) }", "let R = F (P, Q, i); let P = R.0; let Q = R.1;"),
    ("fun F (T, U, i) { PAD CHANGE_U LOOK_T U }", "let P = F (P, if TEST { P } { NEW }, i);"),
    ("fun F (T, i) { let U = T; CHANGE_T (T, U) }", "let R = F (P, i); let P = R.0; let U = R.1; LOOK_U"),
    (
        "fun F (R, i) { switch R | Some T if TEST -> { CHANGE_T Some T } | _ -> { R } end }",
        "let U = (F (Some (P), i)).value; CHANGE_U LOOK_P LOOK_U",
    ),
    ("fun F (T) { PAD (T, T) }", "let R = F (P); let P = R.0; CHANGE_P let U = R.1; LOOK_U"),
    ("fun F ((T, U), i) { CHANGE_T LOOK_U (U, T) }", "let P = former (F (twice (P), i));"),
    ("fun F ((T, U), i) { CHANGE_T (T, U) }", "let R = (P, Q); let P = (F (R, i)).0; let U = R.0; LOOK_U"),
    ("fun F (R) { let T = R.0; CHANGE_T (T, R) }", "let R = F (P, i); let U = R.1.0; let P = R.0; LOOK_U"),
    ("fun F ((T, U), i) { let U = T; CHANGE_T (T, U) }", "let Q = (fold (F, (P, P), [i; i + 1])).(i % 2);"),
    ("fun F (T, i) { CHANGE_T T }", "let U = fold (F, P, range (i, i + i % 3)); CHANGE_U LOOK_P LOOK_U"),
    (
        "fun F (T, U, i, R) { if (R) { CHANGE_T F (U, T, i + 1, R - 1) } { LOOK_U T } }",
        "let P = F (P, P, i, 3);",
    ),
    (
        "fun F (T, i, R) { if (R) { let U = T; CHANGE_U F (U, i + 1, R - 1); LOOK_T F (T, i + 2, R - 1) } { T } }",
        "let P = F (P, i, 2);",
    ),
    ("fun F (T) { fun G (i) { CHANGE_T T } G }", "let R = F (P); let U = R i; let P = R (i + 1); LOOK_U"),
    ("fun F (i) { CHANGE_P P }", "let T = F i; let U = F (i + 1); LOOK_T LOOK_U LOOK_P"),
    ("fun F (i) { CHANGE_P LOOK_P P }", "let P = (map (F, [i; i + 1; i + 2])).(i % 3);"),
    ("fun F (i) { LOOK_P i }", "CHANGE_P F i; CHANGE_P F i;"),
    ("fun F (T, i) { CHANGE_T LOOK_P T }", "let P = fold (F, P, [i; i + 1]);"),
    // The optimiser passes these captures as arguments, so no closure shares them.
    ("fun F (R, i) { PAD R i }", "let T = NEW; let U = F (fun (i) { T }, i); CHANGE_T LOOK_U LOOK_T"),
    (
        "fun F (R, i) { PAD (R i, R (i + 1)) }",
        "let T = NEW; print (former (F (fun (i) { CHANGE_T T }, i)) == T);",
    ),
    ("fun F (R, U) { PAD CHANGE_U R (U, 1) }", "let T = NEW; print (F (fun (U, i) { U == T }, T));"),
    (
        "fun F (i) { (i, i) }",
        "let T = NEW; let R = map (fun (i, G) { T }, [F i; F 1]); let U = R.0; CHANGE_U LOOK_T print (R.1 == U);",
    ),
    (
        "fun F (i) { (i, 0) }",
        "let T = NEW; let U = former (fold (fun ((U, G), i) { CHANGE_U LOOK_T (U, G) }, (T, F i), [i; 1])); LOOK_U",
    ),
    ("fun F (i) { [i; 1] }", "each (fun (i) { LOOK_P }, F i); CHANGE_P LOOK_P"),
    ("fun F (T, i) { LOOK_T P }", "let P = F (F (NEW, i), i); CHANGE_P let U = F (P, i); LOOK_U"),
];

/// A way to keep old versions in the variable `past`. Here `Q` is one of `versions`.
pub struct History {
    pub empty: &'static str,
    pub saves: &'static [&'static str],
    pub versions: &'static [&'static str],
    /// For when it is not empty.
    pub uses: &'static [&'static str],
    pub shown: &'static str,
}

pub const HISTORIES: &[History] = &[
    History {
        empty: "[]",
        saves: &["let past = [P] @ past;", "let past = past @ [P];"],
        versions: &["past.0", "past.(len past - 1)", "past.(i * 7 % len past)", "past.(h % len past)"],
        uses: &[
            "let P = past.0; let past = tail past;",
            "let P = Q;",
            "LOOK_Q",
            "CHANGE_Q LOOK_P",
            "let T = Q; CHANGE_T LOOK_T",
            "let T = Q; let Q = P; let P = T;",
        ],
        shown: "reverse past",
    },
    History {
        empty: "()",
        saves: &["let past = (P, past);"],
        versions: &["past.0"],
        uses: &[
            "let P = Q; let past = past.1;",
            "LOOK_Q",
            "CHANGE_Q LOOK_P",
            "let T = Q; CHANGE_T let P = T;",
        ],
        shown: "past",
    },
    History {
        empty: "[]",
        saves: &["let past = [holder (P)] @ past;", "fun F () { P } let past = past @ [F];"],
        versions: &["(past.0 ())", "(past.(i * 7 % len past) ())"],
        uses: &["let P = Q; let past = tail past;", "let P = Q;", "LOOK_Q", "let T = Q; CHANGE_T LOOK_T"],
        shown: "map (force, past)",
    },
];

//! Random programs that share and change dictionaries and strings, and print every version that they kept.

use crate::dice::Dice;

/// Each `d` is a dictionary of lists of numbers, `s` a string and `k` a key. `n` is a dictionary of such as `d`.
const STATE: &str = "(d0, d1, d2, s0, s1, k0, k1, n)";
const START: &str =
    r#"(dict [], dict [("a", [1])], big, "ab", "λx", ([0], "a"), ([1], "b"), dict [(0, big); (1, dict [])])"#;
const HELPERS: &str = r#"
fun put (d, k, v) { let d.k = v; d }
fun fill (d, from, below) { if (from < below) { fill (put (d, from, [from]), from + 1, below) } else { d } }
fun drain (d, from, below) { if (from < below) { drain (remove (d, from), from + 1, below) } else { d } }
let big = fill (dict [], 0, 40);
"#;

/// `D`, `S` and `K` each stand for any variable of that kind, and `?` for any key. `d`, `s` and `k` with a `$` stand for
/// the statement's own variable, and `#` for its own key.
const STATEMENTS: [&str; 43] = [
    "let d$.# = [i];",
    "let d$ = D;",
    "let d$ = put (D, ?, get (D, ?, [i]));",
    "let d$.# = get (d$, #, []) @ [i];",
    "if (has (d$, #)) { let d$.#.0 = d$.#.0 + 1; }",
    "if (has (d$, #)) { let d$.# = d$.# @ [i]; }",
    "if (has (d$, #)) { let old = d$.#; let d$.#.0 = i; print old; }",
    "if (has (d$, #)) { let l = d$.#; let l.0 = -i; print (l, get (D, #, 0)); }",
    "let d$ = remove (D, ?);",
    "let d$ = fill (D, i, i + 30);",
    "let d$ = drain (D, i % 3, 60);",
    "let d$ = dict (pairs D);",
    "let l = values D; if (len l) { let l.0.0 = 77; print (l.0); }",
    "let n.(i % 2) = D;",
    "let n.(i % 2).# = [i];",
    "let d$ = n.(i % 2); let d$.? = [2];",
    "let n.0 = remove (n.(i % 2), ?);",
    "let k$.0.0 = i % 4;",
    "let k$ = (K.0, S);",
    "let s$ = slice (S @ S, i % 2, 20);",
    "let s$ = s$ @ chr (97 + i % 3 * 400);",
    "let s$ = tail (S @ \"yz\");",
    "let s$ = join (\" \", words (reverse S));",
    "if (len s$) { print (s$.0 == \"a\", s$.(len s$ - 1) < (S @ \"b\").0, ord (s$.0)); }",
    "print (D == D, S < S, K <= K, len D, find (S, S));",
    "print (sort [K; K], slice (keys (dict [(S, 0); (S, 1)]), 0, i));",
    "let r = (D, [D]); let r.0.# = [i]; let r.1.0.? = [5]; let d$ = r.(1).(0); print (r.0 == d$);",
    "let r = [D; D]; if (has (r.0, #)) { let r.0.#.0 = 9; } let d$ = r.(i % 2);",
    "let r = repeat (D, 2); let r.0.# = [3]; print (get (r.1, #, 0));",
    "let look = fun (k) { get (d$, k, []) }; let d$.# = [i; i]; print (look #);",
    "let (a, b) = (d$, d$); let a.# = [i]; let b = remove (b, #); print (len a - len b); let d$ = a;",
    "let d$ = fold (fun (d, (k, v)) { let d.k = v @ [0]; d }, D, slice (pairs D, 0, 3));",
    "let d$ = fold (fun (d, (k, _)) { let d.k.0 = i; d }, d$, slice (pairs d$, 0, 3));",
    "each (fun (k, v) { let v.0 = -1; write (len v) }, slice (pairs D, 0, 3));",
    "let l = get (d$, #, k0.0); let l.0 = 8; let d$.? = l;",
    "let key = K; let d$.key = key.0; let key.0.0 = 6; print (has (d$, key));",
    "let ks = keys (dict [(K, 0)]); let ks.0.0.0 = 5; print ks;",
    "let old = n; let n.1.# = get (n.0, ?, [4]); if (i % 5 == 0) { let n = old; }",
    "let e = D : type D; let e.# = [i]; let d$ = e;",
    "let d$ = if (i % 3) { d$ } else { put (remove (d$, #), #, [i]) };",
    "let t = s$; let s$ = s$ @ \"p\"; let t = t @ \"q\"; print (t, s$); let s$ = slice (s$, len s$ - 9, inf);",
    "let t = \"<\" @ s$ @ \"a string that is long enough to get room\"; print (\"p\" @ t @ \"q\", S @ t, t @ \"r\");",
    "if (i == 11) { print (D.?); }",
];

pub fn program(choices: &[u8]) -> String {
    let mut dice = Dice(choices);
    let body: Vec<String> = (0..=dice.below(16)).map(|_| statement(&mut dice)).collect();
    let (body, rounds) = (body.join("\n        "), dice.pick(&[1, 4, 12, 30]));
    format!(
        "{HELPERS}fun run (i, {STATE}) {{\n    if (i < {rounds}) {{\n        {body}\n        run (i + 1, {STATE})\n    \
         }} else {{ {STATE} }}\n}}\nprint (run (0, {START}));\nprint big;\n"
    )
}

fn key(dice: &mut Dice) -> &'static str {
    dice.pick(&["i", "\"a\"", "0", "(-0)", "(i % 5)", "s0", "s1", "k0", "k1", "\"long\"", "(i % 2, s0)"])
}

fn statement(dice: &mut Dice) -> String {
    let (template, own, own_key) = (dice.pick(&STATEMENTS), dice.below(2), key(dice));
    let expand = |c: char| match c {
        '$' => own.to_string(),
        '#' => own_key.into(),
        '?' => key(dice).into(),
        'D' => format!("d{}", dice.below(3)),
        'S' | 'K' => format!("{}{}", c.to_ascii_lowercase(), dice.below(2)),
        _ => c.into(),
    };
    template.chars().map(expand).collect()
}

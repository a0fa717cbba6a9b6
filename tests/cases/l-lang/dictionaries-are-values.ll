// Old versions of a dictionary, and of what is in it, never change.
fun fill (d, i, n) { if (i < n) { let d.(i, show i) = [i]; fill (d, i + 1, n) } else { d } }
fun drain (d, i, n) { if (i < n) { drain (remove (d, (i, show i)), i + 1, n) } else { d } }
fun bump (d, k) { let d.k.0 = d.k.0 + 100; d }
fun versions (n) {
    let full = fill (dict [], 0, n);
    let bumped = fold (bump, full, keys full);
    let few = drain (bumped, 1, n - 1);
    let back = fill (few, 0, 2);
    (sum (map (fun (l) { l.0 }, values full)), len bumped, few, keys back, fill (few, 0, n) == full)
}
print (versions 150);

fun key_changes (k) {
    let d = dict [];
    let d.k = 1;
    let k.0.0 = 9;
    let d.k = 2;
    let got = get (dict [(0, k)], 0, k);
    let got.1 = 7;
    (d, k, got)
}
print (key_changes ([-0], 5));

fun grow (d, i) { let d."all" = d."all" @ [i]; let d."old" = d."all"; let d."all".0 = i; d }
print (fold (grow, dict [("all", [])], [1; 2; 3]));

// out: (11175, 150, dict [((0, "0"), [100]); ((149, "149"), [249])], [(0, "0"); (149, "149"); (1, "1")], 1)
// out: (dict [(([0], 5), 1); (([9], 5), 2)], ([9], 5), ([9], 7))
// out: dict [("all", [3; 2; 3]); ("old", [2; 2; 3])]

// The new functions on lists, dictionaries and strings.
let names = ["pear"; "fig"; "plum"; "yam"];
print (enumerate ["a"; "b"], enumerate "x", enumerate [], flat_map (fun (n) { repeat (n, n) }, [2; 0; 1]));
print (min_by (len, names), max_by (len, names));
print (group_by (len, names), group_by (len, []));
print (map_fold (fun (at, name) { (at + len name, (name.0, at)) }, 0, names), map_fold (max, 5, []));
let before = dict [("a", [1]); ("b", [])];
fun push (l) { l @ [2] }
print (update (before, "a", [0], push), update (before, "c", [0], push), before);
print (starts_with ("pe", "pear"), starts_with ("pear", "pe"), ends_with ("ar", "pear"), ends_with ("", ""));
print (pad_left (4, "\u{E9}"), pad_right (4, "ab"), pad_left (2, "long"), pad_right (0, ""));

// out: ([(0, "a"); (1, "b")], [(0, "x")], [], [2; 2; 1])
// out: ("fig", "pear")
// out: (dict [(4, ["pear"; "plum"]); (3, ["fig"; "yam"])], dict [])
// out: ((14, [("p", 0); ("f", 4); ("p", 7); ("y", 11)]), (5, []))
// out: (dict [("a", [1; 2]); ("b", [])], dict [("a", [1]); ("b", []); ("c", [0; 2])], dict [("a", [1]); ("b", [])])
// out: (1, 0, 1, 1)
// out: ("   é", "ab  ", "long", "")

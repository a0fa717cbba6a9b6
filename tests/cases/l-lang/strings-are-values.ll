// Strings that share a buffer, in both of its widths.
let start = "ab" @ "c";
let (one, other, wide) = (start @ "d", start @ "e", start @ "λ");
print (start, one, other, wide, slice (wide, 0, 3) == start, dict [(start, 1)].(slice (wide, 0, 3)));
fun count (s, i, n) { if (i < len s) { count (s, i + 1, n + (s.i == "λ") + (s.i < "b") * ord (s.i)) } else { n } }
print (map (fun (s) { count (s, 0, 0) }, [""; "a"; "λ"; "abab"; wide; join ("", repeat (wide, 500))]));
print (find ("\u{300}", "\u{30000}λ"), find ("", ""), split ("λ", "λ"), replace ("", "-", "ab"), words "a\u{A0}λ b");
print (map (is_number, ["1."; ".5"; "-inf"; "Inf"; "infinity"; "1e"; "- 1"; ""]), fixed (2.5, 0), fixed (-inf, 2));
print "";
print ([1; nan] < [1; 2], (Num, 1) < (Num, 2), [[1]] < [[1; 0]], max ("a", "B"));

// out: ("abc", "abcd", "abce", "abcλ", 1, 1)
// out: [0; 97; 1; 194; 98; 49000]
// out: (-1, 0, [""; ""], "-a-b-", ["a"; "λ"; "b"])
// out: ([1; 1; 1; 0; 0; 0; 0; 0], "2", "-inf")
// out: 
// out: (0, 1, 1, "a")

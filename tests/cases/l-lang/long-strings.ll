// The library works on a long string in pieces, and their ends do not show.
fun many (s, n) { join ("", repeat (s, n)) }
let greek = many ("ΟΔΟΣ ΣΑΣ'Σ ", 700);
print (lower greek == many (lower "ΟΔΟΣ ΣΑΣ'Σ ", 700), lower (many ("Σ", 3000)) == many ("σ", 2999) @ "ς");
print (upper (many ("aßé", 900)) == many ("ASSÉ", 900), reverse (many ("aλ𝑥", 900)) == many ("𝑥λa", 900));
print (len (words (many ("abc  d", 1500))), len (split ("λ", many ("aλ", 2500))), len (lines (many ("ab\n", 2048))));
print (replace ("ab", "λ", many ("abc", 900)) == many ("λc", 900), replace ("", "-", "aλ"), replace ("", "-", ""));
print (trim (many (" ", 2000) @ "x" @ many ("\t", 2000)), number (many (" ", 2000) @ "1.5"), len (fixed (1, 3000)));
print (range (9007199254740990, 9007199254740992), range (9007199254740994, 9007199254740996), range (1e16, 1e16));

// out: (1, 1)
// out: (1, 1)
// out: (1501, 2501, 2048)
// out: (1, "-a-λ-", "-")
// out: ("x", 1.5, 3002)
// out: ([9007199254740990; 9007199254740991], [9007199254740994], [])

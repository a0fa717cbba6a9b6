// Counts the words of a text of n pseudo-random words, ten to a line, in a dictionary.
let n = args.0;

fun write_text (i, seed, text) {
    if (i < n) {
        let seed = seed * 16807 % 2147483647;
        write_text (
            i + 1,
            seed,
            text @ "w" @ show (seed % (1 + seed % 20011)) @ if (i % 10 == 9) { "\n" } else { " " }
        )
    } else { text }
}

fun count (counts, word) { let counts.word = get (counts, word, 0) + 1; counts }
let counts = fold (
    fun (counts, line) { fold (count, counts, words line) }, dict [], lines (write_text (0, 42, ""))
);
print (len counts);
print (fold (max, 0, values counts));

// Counts the words of a file in a dictionary.
fun count (counts, word) { let counts.word = get (counts, word, 0) + 1; counts }
fun count_line (counts, line) { fold (count, counts, words line) }

let counts = fold (count_line, dict [], lines (read_file (argv.0)));
print (len counts);
print (fold (max, 0, values counts));

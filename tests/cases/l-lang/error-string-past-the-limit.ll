// options: --max-heap 1M
let line = join ("", repeat ("ab", 1000));
print "kept";
join ("", repeat (line, 1000)); // runtime error

// out: kept

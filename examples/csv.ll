// Summarises each column of a CSV file that has a header: llc run csv.ll < csv.in

type Scan = Scan (done, cell, is_quoted, last);

// A comma inside quotes belongs to its field, and so does a doubled quote.
fun fields (line) {
    fun step (scan, c) {
        let Scan (done, cell, is_quoted, last) = scan;
        switch c
        | "\""              -> { Scan (done, if (!is_quoted && last == c) { cell @ c } else { cell }, !is_quoted, c) }
        | "," if !is_quoted -> { Scan (done @ [cell], "", 0, c) }
        | _                 -> { Scan (done, cell @ c, is_quoted, c) }
        end
    }
    let scan = fold (step, Scan (done = [], cell = "", is_quoted = 0, last = ""), line);
    scan.done @ [scan.cell]
}

fun summary (cells) {
    if (!len cells) { "empty" } else if (all (is_number, cells)) {
        let numbers = sort (map (number, cells));
        let mean = sum numbers / len numbers;
        "from " @ show (numbers.0) @ " to " @ show (numbers.(len numbers - 1)) @ ", mean "
            @ fixed (mean, 2)
    } else {
        let counts = fold (fun (d, cell) { let d.cell = get (d, cell, 0) + 1; d }, dict [], cells);
        let [(commonest, times)] @ _ = sort_by (fun (_, n) { -n }, pairs counts);
        show (len counts) @ " different, most often " @ commonest @ " (" @ show times @ ")"
    }
}

let rows = map (fields, lines (read ()));
if (!len rows) { fail "the input has no header" }
fun column (i) {
    filter (len, map (fun (row) { if (i < len row) { trim (row.i) } else { "" } }, tail rows))
}
each (
    fun (name, i) { print (trim name @ ": " @ summary (column i)) },
    zip (rows.0, range (0, len (rows.0)))
);

// out: fruit: 2 different, most often apple, red (2)
// out: price: from 0.5 to 2, mean 1.25

// Makes n edits to a spreadsheet that keeps a total for each row. Every edit can be undone, up to the last save.
let n = args.0;
let rows = 200;
let columns = 20;

// A sheet is (cells, totals), and an editor is (sheet, earlier sheets).
fun put ((cells, totals), r, c, value) {
    let totals.r = totals.r - cells.r.c + value;
    let cells.r.c = value;
    (cells, totals)
}

fun fill_down (sheet, r, c, count) {
    fold (fun (sheet, k) { put (sheet, (r + k) % rows, c, sheet.0.r.c) }, sheet, range (1, count))
}

fun edit ((sheet, history), seed) {
    let r = floor (seed / 100) % rows;
    let c = floor (seed / 100000) % columns;
    let kind = seed % 100;
    switch
    | kind < 50 -> { (put (sheet, r, c, seed % 1000), [sheet] @ history) }
    | kind < 65 -> { (put (sheet, r, c, sum (sheet.0.((r + 1) % rows)) % 1000), [sheet] @ history) }
    | kind < 75 -> { (fill_down (sheet, r, c, 5), [sheet] @ history) }
    | kind < 99 -> { if (len history) { (history.0, tail history) } { (sheet, history) } }
    | 1         -> { (sheet, []) }
    end
}

fun work (editor, seed, left) {
    if (left == 0) { editor.0 } { work (edit (editor, seed), seed * 16807 % 2147483647, left - 1) }
}

fun mix (h, x) { (h * 31 + x) % 1000000007 }

let blank = (repeat (repeat (0, columns), rows), repeat (0, rows));
print (fold (mix, 0, (work ((blank, []), 42, n)).1));

// Summarises each column of a CSV file that has a header: llc run csv.ll < csv.in
import "std:csv";

// Spreadsheets on Windows may not save UTF-8. A read that fails has consumed nothing.
let text = switch try (read, ())
    | Ok text -> { text }
    | Error _ -> { encoding "windows-1252"; read () }
    end;

fun filled (row) { len (filter (len, row)) }
fun commonest (l) { max_by (fun (_, all) { len all }, pairs (group_by (fun (x) { x }, l))) }
// Control characters would drive the terminal.
fun visible (c) { if (c < " " || c >= "\u{7F}" && c < "\u{A0}") { " " } else { c } }
fun tidy (row) { map (fun (cell) { join (" ", words (join ("", map (visible, cell)))) }, row) }

let rows = filter (filled, map (tidy, parse_csv text));
if (!len rows) { fail "the input has no header" }

// Titles come before the header, and have a single cell.
let has_columns = any (fun (row) { filled row > 1 }, rows);
let titles = find (1, map (fun (row) { filled row > 1 || !has_columns }, rows));
let [header] @ records = slice (rows, titles, inf);
if (titles) { eprint "the header is taken to be row \(titles + 1): \(join (", ", header))" }

fun with_point (cell) { replace (",", ".", cell) }
if (all (fun (cell) { is_number (with_point cell) }, filter (len, header))) {
    fail "the header \(header) has only numbers: is it missing, or do decimal commas lack quotes?"
}
if (!has_columns && find (";", header.0) >= 0) {
    fail "the rows cannot be split at `;`: is a quote never closed?"
}
each (fun (row) {
    if (filled (slice (row, len header, inf))) {
        fail "the row \(row) has more cells than the header \(header): does a cell lack quotes?"
    }
}, records);

if (len records && find (lower (records.(len records - 1).0), ["total"; "sum"]) >= 0) {
    eprint "the last row looks like a total, but counts as data"
}

fun is_numeric (cell) { is_number (with_point cell) }
fun has_digit (cell) { any (fun (c) { is_number c || c >= "０" && c <= "９" }, cell) }

fun summary (name, cells) {
    let commas = filter (fun (cell) { find (",", cell) >= 0 }, cells);
    fun may_be_thousands (cell) { find (",", cell) == len cell - 4 && !starts_with ("0,", cell) }
    switch
    | !len cells -> { "empty" }
    | !all (is_numeric, cells) -> {
        if (2 * len (filter (has_digit, cells)) > len cells) {
            let [odd] @ _ = filter (fun (cell) { !is_numeric cell }, cells);
            eprint "\(name) counts as text, since `\(odd)` is no plain number"
        }
        let (cell, same) = commonest cells;
        "\(len (group_by (show, cells))) different, most often \(cell) (\(len same))"
    }
    | len commas && all (may_be_thousands, commas) -> {
        "no summary, since the comma in \(commas.0) may mark decimals or thousands"
    }
    | otherwise -> {
        let numbers = sort (map (number, map (with_point, cells)));
        let mean = fixed (sum numbers / len numbers, 2);
        "from \(numbers.0) to \(numbers.(len numbers - 1)), mean \(mean)"
    }
    end
}

fun column (i) { filter (len, flat_map (fun (row) { slice (row, i, i + 1) }, records)) }
fun report (i, name) {
    if (name == "" && len (column i)) {
        eprint "column \(i + 1) has no name: has the header two rows?"
    }
    if (name != "" || len (column i)) { print "\(name): \(summary (name, column i))" }
}
each (report, enumerate header);

// out: fruit: 2 different, most often apple, red (2)
// out: price: from 0.5 to 2, mean 1.25

// Separated values, by RFC 4180.
import "std:_place";

// The parser's text always ends in a line end, so only a quoted cell can run past its end.
// It gives `Ok rows`, or `Error (index, problem)`.
fun _cells (text, separator, at, row, rows) {
    fun bare_end (i) {
        let c = text.i;
        if (c == separator || c == "\n" || c == "\r") { i } else { bare_end (i + 1) }
    }
    // The index of the closing quote or -1, and whether any quote was doubled.
    fun quoted_end (i, doubled) {
        switch
        | i == len text        -> { (-1, 0) }
        | text.i != "\""       -> { quoted_end (i + 1, doubled) }
        | text.(i + 1) == "\"" -> { quoted_end (i + 2, 1) }
        | otherwise            -> { (i, doubled) }
        end
    }
    switch
    | at == len text -> { Ok rows }
    | text.at == "\"" -> {
        let (close, doubled) = quoted_end (at + 1, 0);
        let cell = slice (text, at + 1, close);
        let cell = if (doubled) { replace ("\"\"", "\"", cell) } else { cell };
        switch text.(close + 1)
        | _ if close < 0      -> { Error (at, "this quote is never closed") }
        | "\n" | "\r"         -> { _cells (text, separator, close + 2, [], rows @ [row @ [cell]]) }
        | c if c == separator -> { _cells (text, separator, close + 2, row @ [cell], rows) }
        | _ -> { Error (close + 1, "a quoted cell must end at its closing quote") }
        end
    }
    | otherwise -> {
        let stop = bare_end at;
        switch
        | text.stop == separator -> {
            _cells (text, separator, stop + 1, row @ [slice (text, at, stop)], rows)
        }
        | stop == at && len row == 0 -> { _cells (text, separator, stop + 1, row, rows) }
        | otherwise -> {
            _cells (text, separator, stop + 1, [], rows @ [row @ [slice (text, at, stop)]])
        }
        end
    }
    end
}

// The most rows that have one width above 1.
fun _agreement (parsed) {
    fun tally (counts, row) {
        let width = len row;
        if (width > 1) { let counts.(width) = get (counts, width, 0) + 1; }
        counts
    }
    switch parsed
    | Ok rows -> { fold (max, 0, values (fold (tally, dict [], rows))) }
    | Error _ -> { 0 }
    end
}

// The separator that fits best, and what it gives.
fun _parse (text) {
    let text = if (ends_with ("\n", text)) { text } else { text @ "\n" };
    fun better (best, separator) {
        if (find (separator, text) < 0) { best } else {
            let parsed = _cells (text, separator, 0, [], []);
            if (_agreement parsed > _agreement (best.1)) { (separator, parsed) } else { best }
        }
    }
    switch slice (text, 0, 6)
    | "sep=" @ named if len named == 2
            && find (named.0, "\"\r\n") < 0
            && find (named.1, "\r\n") >= 0 -> {
        (named.0, _cells (text, named.0, 6, [], []))
    }
    | _ -> { fold (better, (",", _cells (text, ",", 0, [], [])), [";"; "\t"]) }
    end
}

// The rows of a text, as lists of strings. The separator is a comma, a semicolon or a tab, whichever fits best.
fun parse_csv (text) {
    if (type text != Str) { fail "`parse_csv` needs a string, but got \(type text)" }
    switch (_parse text).1
    | Ok rows             -> { rows }
    | Error (at, problem) -> { fail_at ("CSV", text, at, problem) }
    end
}

// Rows as text with commas, which `parse_csv` reads back.
fun to_csv (rows) {
    fun quoted (cell) { "\"" @ replace ("\"", "\"\"", show cell) @ "\"" }
    fun is_special (c) { c == "," || c == "\"" || c == "\n" || c == "\r" || c == ";" || c == "\t" }
    fun plain (cell) {
        let text = show cell;
        if (any (is_special, text) || starts_with ("sep=", text)) { quoted text } else { text }
    }
    fun written (spell) {
        fun line (row) {
            let text = join (",", map (spell, row));
            if (text == "" && len row) { "\"\"\n" } else { text @ "\n" }
        }
        join ("", map (line, rows))
    }
    // Rows of several widths can make another separator fit better, unless every cell is quoted.
    let text = written plain;
    let may_mislead = find (";", text) >= 0 || find ("\t", text) >= 0;
    if (may_mislead && (_parse text).0 != ",") { written quoted } else { text }
}

// A cell that a spreadsheet shows as text, and does not run as a formula.
fun csv_text (cell) { if (len cell && find (cell.0, "=+-@\t\r") >= 0) { "'" @ cell } else { cell } }

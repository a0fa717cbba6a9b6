// Counts the lines of logs, which look like `2024-03-01T09:30:00 ERROR the disk is full`.
// `llc test` runs the tests at its end.

type Entry = Entry (time, level, text);

let LEVELS = ["DEBUG"; "INFO"; "WARN"; "ERROR"];

fun parse_log (log) {
    fun entry (index, line) {
        switch words line
        | [] -> { [] }
        | [time; level] @ rest if find (level, LEVELS) >= 0 -> {
            [Entry (time, level, join (" ", rest))]
        }
        | _  -> { fail "line \(index + 1) has no time and level" }
        end
    }
    flat_map (entry, enumerate (lines log))
}

// How many entries each level has, and the `top` commonest errors.
fun report (entries, top) {
    fun row (count, label) { "\(pad_left (6, show count)) \(label)\n" }
    let by_level = group_by (fun (entry) { entry.level }, entries);
    let errors = pairs (group_by (fun (entry) { entry.text }, get (by_level, "ERROR", [])));
    let worst = slice (sort_by (fun (_, same) { -len same }, errors), 0, top);
    let levels = map (fun (level) { row (len (get (by_level, level, [])), level) }, LEVELS);
    join ("", levels @ map (fun (text, same) { row (len same, "  " @ text) }, worst))
}

fun test_blank_lines_are_skipped () {
    assert_equal (parse_log "\n09:30 INFO all  is well\n", [Entry ("09:30", "INFO", "all is well")])
}

fun test_a_bad_line_is_named () {
    assert_equal (try (parse_log, "1 INFO a\nb"), Error "line 2 has no time and level")
}

fun test_the_commonest_error_comes_first () {
    let entries = parse_log "1 ERROR a\n2 ERROR b\n3 ERROR b";
    assert (ends_with ("3 ERROR\n     2   b\n", report (entries, 1)))
}

// Errors in a text that is being parsed. It serves the other modules only.

// Fails with `problem`, at the line and column of the character with index `at`.
fun fail_at (format, text, at, problem) {
    let before = split ("\n", replace ("\r", "\n", replace ("\r\n", "\n", slice (text, 0, at))));
    let (line, column) = (len before, len (before.(len before - 1)) + 1);
    fail "line \(line), column \(column) is not \(format): \(problem)"
}

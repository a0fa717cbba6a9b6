// JSON, by RFC 8259.
import "std:_place";

type Json = Null | Bool (truth) | Number (value) | String (text) | Array (items) | Object (members);

// The parser's source ends in a NUL, which no rule accepts. Each rule gives its value and the index after it.
// Deeper nesting could fill the stack, which `try` does not catch.
let _MAX_DEPTH = 10000;

fun _refuse (s, i, problem) { fail_at ("JSON", s, i, problem) }

fun _expected (s, i, wanted) {
    let found = if (i == len s - 1) {
        "the text ends"
    } else {
        "here is " @ slice (show [s.i], 1, len (show [s.i]) - 1)
    };
    _refuse (s, i, "expected \(wanted), but \(found)")
}

fun _skip (s, i) {
    switch s.i | " " | "\n" | "\r" | "\t" -> { _skip (s, i + 1) } | _ -> { i } end
}

// Goes on with the whole number `n`.
fun _digits (s, i, n) {
    let digit = ord (s.i) - 48;
    if (digit >= 0 && digit <= 9) { _digits (s, i + 1, n * 10 + digit) } else { (n, i) }
}

fun _some_digits (s, i, n) {
    let (n, after) = _digits (s, i, n);
    if (after == i) { _expected (s, i, "a digit") }
    (n, after)
}

fun _magnitude (s, start) {
    let (whole, point) = if (s.start == "0") { (0, start + 1) } else { _some_digits (s, start, 0) };
    let (digits, i) = if (s.point == ".") {
        _some_digits (s, point + 1, whole)
    } else {
        (whole, point)
    };
    fun spelt (after) {
        let x = number (slice (s, start, after));
        if (x == inf) { _refuse (s, start, "this number is too large") }
        (x, after)
    }
    fun scale (places) { if (places > 0) { 10 * scale (places - 1) } else { 1 } }
    switch s.i
    | "e" | "E" -> { spelt (_some_digits (s, i + 1 + (s.(i + 1) == "+" || s.(i + 1) == "-"), 0).1) }
    // Up to 15 digits are exact, and so is their scale, so one division rounds rightly.
    | _ if i - start <= 15 -> { (digits / scale (i - point - 1), i) }
    | _                    -> { spelt i }
    end
}

fun _hex (s, i) {
    fun digit (n, j) {
        let at = find (s.j, "0123456789abcdef0123456789ABCDEF");
        if (at < 0) { _expected (s, j, "a hexadecimal digit") }
        n * 16 + at % 16
    }
    digit (digit (digit (digit (0, i), i + 1), i + 2), i + 3)
}

// The backslash is at `i`.
fun _escape (s, i) {
    let short = find (s.(i + 1), "\"\\/bfnrt");
    switch
    | short >= 0 -> { ("\"\\/\u{8}\u{C}\n\r\t".short, i + 2) }
    | s.(i + 1) == "u" -> {
        let unit = _hex (s, i + 2);
        let is_paired = unit >= 55296 && unit < 56320 && slice (s, i + 6, i + 8) == "\\u";
        let low = if (is_paired) { _hex (s, i + 8) - 56320 } else { -1 };
        switch
        | low >= 0 && low < 1024 -> { (chr (65536 + (unit - 55296) * 1024 + low), i + 12) }
        | unit >= 55296 && unit < 57344 -> { _refuse (s, i, "this is half of a surrogate pair") }
        | otherwise -> { (chr unit, i + 6) }
        end
    }
    | otherwise  -> { _expected (s, i + 1, "an escape") }
    end
}

fun _plain_end (s, i) {
    let c = ord (s.i);
    if (c >= 32 && c != 34 && c != 92) { _plain_end (s, i + 1) } else { i }
}

// `start` is inside the quotes, and `before` is the text so far.
fun _string (s, start, before) {
    let i = _plain_end (s, start);
    let text = if (len before) { before @ slice (s, start, i) } else { slice (s, start, i) };
    switch s.i
    | "\"" -> { (text, i + 1) }
    | "\\" -> {
        let (c, after) = _escape (s, i);
        _string (s, after, text @ c)
    }
    | _    -> { _expected (s, i, "a closing quote") }
    end
}

fun _word (s, i, word, meaning) {
    if (slice (s, i, i + len word) != word) { _expected (s, i, "a value") }
    (meaning, i + len word)
}

fun _value (s, i, depth) {
    switch s.i
    | "\"" -> {
        let (text, after) = _string (s, i + 1, "");
        (String text, after)
    }
    | "[" | "{" if depth == _MAX_DEPTH -> {
        _refuse (s, i, "it nests more than \(_MAX_DEPTH) deep")
    }
    | "{" -> {
        let first = _skip (s, i + 1);
        if (s.first == "}") {
            (Object (dict []), first + 1)
        } else {
            _members (s, first, depth + 1, dict [])
        }
    }
    | "[" -> {
        let first = _skip (s, i + 1);
        if (s.first == "]") { (Array [], first + 1) } else { _items (s, first, depth + 1, []) }
    }
    | "t" -> { _word (s, i, "true", Bool 1) }
    | "f" -> { _word (s, i, "false", Bool 0) }
    | "n" -> { _word (s, i, "null", Null) }
    | "-" -> {
        let (x, after) = _magnitude (s, i + 1);
        (Number (-x), after)
    }
    | c if ord c >= 48 && ord c <= 57 -> {
        let (x, after) = _magnitude (s, i);
        (Number x, after)
    }
    | _   -> { _expected (s, i, "a value") }
    end
}

fun _items (s, start, depth, items) {
    let (item, after) = _value (s, start, depth);
    let i = _skip (s, after);
    switch s.i
    | "," -> { _items (s, _skip (s, i + 1), depth, items @ [item]) }
    | "]" -> { (Array (items @ [item]), i + 1) }
    | _   -> { _expected (s, i, "`,` or `]`") }
    end
}

fun _members (s, start, depth, members) {
    if (s.start != "\"") { _expected (s, start, "a key in quotes") }
    let (key, after) = _string (s, start + 1, "");
    let colon = _skip (s, after);
    if (s.colon != ":") { _expected (s, colon, "`:`") }
    let (member, after) = _value (s, _skip (s, colon + 1), depth);
    let members.key = member;
    let i = _skip (s, after);
    switch s.i
    | "," -> { _members (s, _skip (s, i + 1), depth, members) }
    | "}" -> { (Object members, i + 1) }
    | _   -> { _expected (s, i, "`,` or `}`") }
    end
}

// The `Json` that a text spells.
fun parse_json (text) {
    if (type text != Str) { fail "`parse_json` needs a string, but got \(type text)" }
    let s = text @ "\u{0}";
    let (json, after) = _value (s, _skip (s, 0), 0);
    let i = _skip (s, after);
    if (i < len text) { _expected (s, i, "the end of the text") }
    json
}

fun _quoted (text) {
    fun escaped (c) {
        let (code, short) = (ord c, find (c, "\"\\\u{8}\u{C}\n\r\t"));
        switch
        | short >= 0 -> { "\\" @ "\"\\bfnrt".short }
        | code < 32  -> { "\\u00\(div (code, 16))" @ "0123456789abcdef".(code % 16) }
        | otherwise  -> { c }
        end
    }
    if (type text != Str) {
        fail "`to_json` needs a string for a key or a `String`, but got \(text)"
    }
    let is_plain = all (fun (c) { ord c >= 32 && c != "\"" && c != "\\" }, text);
    "\"" @ (if (is_plain) { text } else { join ("", map (escaped, text)) }) @ "\""
}

// Adds to `out`, so that deep nesting copies nothing.
fun _write (out, json) {
    fun item ((out, comma), json) { (_write (out @ comma, json), ",") }
    fun member ((out, comma), (key, json)) { (_write (out @ comma @ _quoted key @ ":", json), ",") }
    switch json
    | Null -> { out @ "null" }
    | Bool truth -> { out @ (if (truth) { "true" } else { "false" }) }
    | Number x if type x == type 0 && abs x < inf -> { out @ show x }
    | String text -> { out @ _quoted text }
    | Array items -> { fold (item, (out @ "[", ""), items).0 @ "]" }
    | Object members -> { fold (member, (out @ "{", ""), pairs members).0 @ "}" }
    | _ -> { fail "`to_json` cannot write \(json)" }
    end
}

// A `Json` as text, with no spaces.
fun to_json (json) { _write ("", json) }

// Parses a JSON text of 200 records n times, and adds up its numbers and the lengths of its strings.
let n = args.0;

fun record (i) {
    "{\"id\":" @ show i @ ",\"name\":\"item" @ show (i * i) @ "\",\"at\":[" @ show (i % 7)
        @ ",{\"z\":12}]}"
}
let text = "[" @ join (",", map (record, range (0, 200))) @ "]";

// Each gives a value and the index after it. An array is a list of (value, 0), so that its values may differ in type.
fun digits (s, i, x) {
    let c = s.i;
    if (c >= "0" && c <= "9") { digits (s, i + 1, x * 10 + ord c - 48) } else { (x, i) }
}
fun string (s, from, i) {
    if (s.i == "\"") { (slice (s, from, i), i + 1) } else { string (s, from, i + 1) }
}
fun array (s, i, items) {
    let (item, i) = value (s, i);
    let items = items @ [(item, 0)];
    if (s.i == ",") { array (s, i + 1, items) } else { (items, i + 1) }
}
fun object (s, i, fields) {
    let (key, i) = string (s, i + 1, i + 1);
    let (item, i) = value (s, i + 1);
    let fields.key = item;
    if (s.i == ",") { object (s, i + 1, fields) } else { (fields, i + 1) }
}
fun value (s, i) {
    let c = s.i;
    if (c == "{") {
        object (s, i + 1, dict [])
    } else if (c == "[") {
        array (s, i + 1, [])
    } else if (c == "\"") {
        string (s, i + 1, i + 1)
    } else {
        digits (s, i, 0)
    }
}

fun weigh (total, (r, _)) { total + r."id" + len (r."name") + r."at".0.0 + r."at".1.0."z" }
print (fold (fun (total, _) { fold (weigh, total, value (text, 0).0) }, 0, range (0, n)));

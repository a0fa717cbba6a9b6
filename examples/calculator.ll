// Works out each line of its input: echo '2 * (3 + 4)' | llc run calculator.ll
import "lib/parsers.ll";

fun operator (c, f) { symbol c *> succeed f }
let adding = operator ("+", fun (a, b) { a + b }) <|> operator ("-", fun (a, b) { a - b });
let multiplying = operator ("*", fun (a, b) { a * b }) <|> operator ("/", fun (a, b) { a / b });

let numeral = token (fun (c) { c >= "0" && c <= "9" || c == "." })
    >>= fun (digits) { if (is_number digits) { succeed (number digits) } else { refuse } };
fun factor (s) {
    (
        numeral
            <|> symbol "(" *> expression <* symbol ")"
            <|> fun (x) { -x } <$> (symbol "-" *> factor)
    ) s
}
fun expression (s) { chain (chain (factor, multiplying), adding) s }

fun answer (line) {
    switch expression line
    | Parsed (result, rest) if trim rest == "" -> { show result }
    | _ -> { "cannot read " @ line }
    end
}
each (fun (line) { print (answer line) }, lines (read ()));

// out: 14
// out: -1.5
// out: cannot read 1 +

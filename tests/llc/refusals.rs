//! What the library's functions say of arguments that they cannot take, on every back end.

use crate::eval;

fn assert_all(rows: &[(&str, &str)]) {
    for (code, sentence) in rows {
        for machine in ["vm", "jit --jit-threshold 0", "reduce"] {
            eval(&format!("--backend {machine}"), code)
                .fails(1, &format!("error: {sentence}\n"))
                .says("<eval>:1:");
        }
    }
}

#[test]
fn functions_of_whole_numbers_take_and_give_only_those() {
    assert_all(&[
        ("bit_and (0.5, 1)", "`bit_and` needs whole numbers less than 2^53 in size, but got 0.5"),
        (
            "bit_or (0, pow (2, 53))",
            "`bit_or` needs whole numbers less than 2^53 in size, but got 9007199254740992",
        ),
        ("bit_xor (nan, 0)", "`bit_xor` needs whole numbers less than 2^53 in size, but got nan"),
        ("bit_xor (1, \"1\")", "`bit_xor` needs a number as its second argument, but got a string"),
        (
            "bit_and (1 - pow (2, 53), -2)",
            "`bit_and` needs numbers whose result is less than 2^53 in size, but got -9007199254740991 and -2",
        ),
        (
            "shift_left (1, 53)",
            "`shift_left` needs numbers whose result is less than 2^53 in size, but got 1 and 53",
        ),
        (
            "shift_left (-1, 640)",
            "`shift_left` needs numbers whose result is less than 2^53 in size, but got -1 and 640",
        ),
        ("shift_right (1, -1)", "`shift_right` needs a shift of 0 or more, but got -1"),
        ("bit_count (-1)", "`bit_count` needs a number of 0 or more, but got -1"),
        ("mul_mod (1, 1, 0)", "`mul_mod` needs a modulus other than 0, but got 0"),
    ]);
}

#[test]
fn an_error_names_the_function_that_the_program_called() {
    assert_all(&[
        ("div (1, \"2\")", "`div` needs a number as its second argument, but got a string"),
        ("enumerate 1", "`enumerate` needs a list, but got a number"),
        ("flat_map (abs, [1])", "`flat_map` needs a list from its function, but got a number"),
        ("min_by (len, [])", "`min_by` needs an element, but got none"),
        ("max_by (3, [1])", "`max_by` needs a function as its first argument, but got a number"),
        ("max_by (fun (x) { x }, (1, \"a\"))", "`max_by` cannot order a number and a string"),
        ("group_by (len, 3)", "`group_by` needs a list as its second argument, but got a number"),
        ("map_fold (max, 0, [1])", "`map_fold` needs a product of 2 here, but got a number"),
        ("update ([1], 0, 0, abs)", "`update` needs a dictionary as its first argument, but got a list"),
        ("update (dict [], 0, 0, 1)", "`update` needs a function as its fourth argument, but got a number"),
        ("pad_left (\"a\", 3)", "`pad_left` needs a number as its first argument, but got a string"),
        ("env (1, 2)", "`env` needs a string as its first argument, but got a number"),
        ("assert \"yes\"", "`assert` needs a number, but got a string"),
        ("exit 256", "`exit` needs a whole number from 0 to 255, but got 256"),
        ("exit (-1)", "`exit` needs a whole number from 0 to 255, but got -1"),
        ("exit 0.5", "`exit` needs a whole number from 0 to 255, but got 0.5"),
        ("encoding \"ebcdic\"", "`encoding` needs a label such as \"windows-1252\", but got \"ebcdic\""),
        ("random_seed nan", "`random_seed` needs a number, but got `nan`"),
    ]);
}

#[test]
fn assert_equal_shows_both_values_and_where_they_first_differ() {
    let rows = [
        ("1, 2", "got 1, but expected 2"),
        ("[1; 222], [1; 333]", "got [1; 222], but expected [1; 333]; at `.1`, got 222, but expected 333"),
        ("[1], [1; 2]", "got [1], but expected [1; 2]; element 1 is missing, and should be 2"),
        (
            "(0, [[1; 2]]), (0, [[1]])",
            "got (0, [[1; 2]]), but expected (0, [[1]]); at `.1.0`, element 1 is 2, and is not expected",
        ),
        (
            r#""abc", "abd!""#,
            r#"got "abc", but expected "abd!"; from character 2 on, got "c", but expected "d!""#,
        ),
        (
            r#"dict [("a", 1)], dict [("a", 2)]"#,
            r#"got dict [("a", 1)], but expected dict [("a", 2)]; at `.("a")`, got 1, but expected 2"#,
        ),
        ("dict [], dict [(1, 2)]", "got dict [], but expected dict [(1, 2)]; the key 1 is missing"),
    ];
    for (pair, sentence) in rows {
        assert_all(&[(&format!("assert_equal ({pair})"), &format!("`assert_equal` {sentence}"))]);
    }
    eval("", "assert_equal (range (0, 1e4), range (0, 9999) @ [0])")
        .fails(1, "…; at `.9999`, got 9999, but expected 0");
}

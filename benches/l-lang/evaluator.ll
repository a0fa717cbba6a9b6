// Walks the syntax tree of a small language with local names and functions. Its program counts coprime pairs up to n.
let n = args.0;

// A tree is a product that starts with its kind.
let NUMBER = 0;
let NAME = 1;
let BINARY = 2;
let IF = 3;
let LET = 4;
let CALL = 5;
let SUM = 6;
let PLUS = 0;
let MINUS = 1;
let TIMES = 2;
let REST = 3;
let LESS = 4;
let EQUAL = 5;

fun number (value) { (NUMBER, value) }
fun name (id) { (NAME, id) }
fun binary (op, left, right) { (BINARY, op, left, right) }
fun choose (test, yes, no) { (IF, test, yes, no) }
fun bind (id, value, body) { (LET, id, value, body) }
fun call (function, first, second) { (CALL, function, first, second) }
fun sum (id, last, body) { (SUM, id, last, body) }

let A = 0;
let B = 1;
let I = 2;
let J = 3;
let COUNT = 4;
let LIMIT = 5;
let MODULUS = 6;
let GCD = 0;
let POWER = 1;

// Every function has the parameters A and B, and sees the global names too.
let functions = (
    choose (
        binary (EQUAL, name B, number 0), name A, call (GCD, name B, binary (REST, name A, name B))
    ),
    choose (
        binary (LESS, name B, number 1),
        number 1,
        bind (
            J,
            call (POWER, name A, binary (MINUS, name B, number 1)),
            binary (REST, binary (TIMES, name J, name A), name MODULUS)
        )
    )
);

let program = sum (
    I,
    name LIMIT,
    bind (
        COUNT,
        sum (J, name I, binary (EQUAL, call (GCD, name I, name J), number 1)),
        binary (PLUS, name COUNT, call (POWER, name COUNT, number 20))
    )
);

// An environment is a list of (name, value), the innermost first.
let globals = [(LIMIT, n); (MODULUS, 1009)];

fun lookup (env, id) { if (env.0.0 == id) { env.0.1 } { lookup (tail env, id) } }

fun operate (op, a, b) {
    switch
    | op == PLUS  -> { a + b }
    | op == MINUS -> { a - b }
    | op == TIMES -> { a * b }
    | op == REST  -> { a % b }
    | op == LESS  -> { a < b }
    | op == EQUAL -> { a == b }
    end
}

fun evaluate (tree, env) {
    let kind = tree.0;
    switch
    | kind == NUMBER -> { tree.1 }
    | kind == NAME   -> { lookup (env, tree.1) }
    | kind == BINARY -> { operate (tree.1, evaluate (tree.2, env), evaluate (tree.3, env)) }
    | kind == IF     -> { evaluate (if (evaluate (tree.1, env)) { tree.2 } { tree.3 }, env) }
    | kind == LET    -> { evaluate (tree.3, [(tree.1, evaluate (tree.2, env))] @ env) }
    | kind == CALL -> {
        let arguments = [(A, evaluate (tree.2, env)); (B, evaluate (tree.3, env))];
        evaluate (functions.(tree.1), arguments @ globals)
    }
    | kind == SUM -> {
        fun add_term (total, i) { total + evaluate (tree.3, [(tree.1, i)] @ env) }
        fold (add_term, 0, range (1, evaluate (tree.2, env) + 1))
    }
    end
}

print (evaluate (program, globals));

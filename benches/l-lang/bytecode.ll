// A stack machine whose state is one record. Its program tallies the lengths of the Collatz sequences up to n.
let n = args.0;

let PUSH = 0;
let LOAD = 1;
let STORE = 2;
let FETCH = 3;
let PUT = 4;
let DUP = 5;
let ADD = 6;
let MUL = 7;
let DIV = 8;
let MOD = 9;
let LESS = 10;
let JUMP = 11;
let UNLESS = 12;
let CALL = 13;
let RETURN = 14;
let HALT = 15;
let LABEL = 16;

// Memory holds the start at 0, the current number at 1, the length at 2, and the tallies from 8 on.
let source = [
    (PUSH, 0); (STORE, 0);
    (LABEL, 0); (LOAD, 0); (PUSH, n); (LESS, 0); (UNLESS, 1);
    (LOAD, 0); (PUSH, 1); (ADD, 0); (DUP, 0); (STORE, 0); (CALL, 2);
    (PUSH, 56); (MOD, 0); (PUSH, 8); (ADD, 0); (DUP, 0); (FETCH, 0); (PUSH, 1); (ADD, 0); (PUT, 0);
    (JUMP, 0);
    (LABEL, 1); (HALT, 0);
    (LABEL, 2); (STORE, 1); (PUSH, 0); (STORE, 2);
    (LABEL, 3); (PUSH, 1); (LOAD, 1); (LESS, 0); (UNLESS, 4);
    (LOAD, 1); (CALL, 5); (STORE, 1); (LOAD, 2); (PUSH, 1); (ADD, 0); (STORE, 2); (JUMP, 3);
    (LABEL, 4); (LOAD, 2); (RETURN, 0);
    (LABEL, 5); (DUP, 0); (PUSH, 2); (MOD, 0); (UNLESS, 6); (PUSH, 3); (MUL, 0); (PUSH, 1);
    (ADD, 0); (RETURN, 0);
    (LABEL, 6); (PUSH, 2); (DIV, 0); (RETURN, 0)
];

fun zeros (count) { fun zero (i) { 0 } map (zero, range (0, count)) }

fun assemble (source) {
    fun place ((labels, code), (op, operand)) {
        if (op == LABEL) {
            let labels.operand = len code;
            (labels, code)
        } {
            (labels, code @ [(op, operand)])
        }
    }
    let placed = fold (place, (zeros 8, []), source);
    fun link (op, operand) {
        if ((op >= JUMP) * (op <= CALL)) { (op, placed.0.operand) } { (op, operand) }
    }
    map (link, placed.1)
}

// The machine is (pc, height of the stack, stack, return addresses, memory, steps).
let PC = 0;
let HEIGHT = 1;
let STACK = 2;
let RETURNS = 3;
let MEMORY = 4;
let STEPS = 5;

fun push (m, value) {
    let m.STACK.(m.HEIGHT) = value;
    let m.HEIGHT = m.HEIGHT + 1;
    m
}

fun peek (m, depth) { m.STACK.(m.HEIGHT - 1 - depth) }

fun drop (m, count) { let m.HEIGHT = m.HEIGHT - count; m }

fun jump (m, to) { let m.PC = to; m }

fun compute (op, a, b) {
    switch
    | op == ADD  -> { a + b }
    | op == MUL  -> { a * b }
    | op == DIV  -> { floor (a / b) }
    | op == MOD  -> { a % b }
    | op == LESS -> { a < b }
    end
}

fun execute (m, (op, operand)) {
    switch
    | op == PUSH   -> { push (m, operand) }
    | op == LOAD   -> { push (m, m.MEMORY.operand) }
    | op == STORE  -> { let m.MEMORY.operand = peek (m, 0); drop (m, 1) }
    | op == FETCH  -> { push (drop (m, 1), m.MEMORY.(peek (m, 0))) }
    | op == PUT    -> { let m.MEMORY.(peek (m, 1)) = peek (m, 0); drop (m, 2) }
    | op == DUP    -> { push (m, peek (m, 0)) }
    | op <= LESS   -> { push (drop (m, 2), compute (op, peek (m, 1), peek (m, 0))) }
    | op == JUMP   -> { jump (m, operand) }
    | op == UNLESS -> { if (peek (m, 0)) { drop (m, 1) } { jump (drop (m, 1), operand) } }
    | op == CALL   -> { let m.RETURNS = [m.PC] @ m.RETURNS; jump (m, operand) }
    | op == RETURN -> {
        let to = m.RETURNS.0;
        let m.RETURNS = tail (m.RETURNS);
        jump (m, to)
    }
    end
}

fun run (code, m) {
    let instruction = code.(m.PC);
    if (instruction.0 == HALT) { m } {
        let m.PC = m.PC + 1;
        let m.STEPS = m.STEPS + 1;
        run (code, execute (m, instruction))
    }
}

fun mix (h, x) { (h * 31 + x) % 1000000007 }

let machine = run (assemble source, (0, 0, zeros 32, [], zeros 64, 0));
print (fold (mix, 0, machine.MEMORY));
print (machine.STEPS);

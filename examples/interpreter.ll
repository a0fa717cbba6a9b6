// A small language with `let` and closures, whose syntax and values are declared types.
// Add a constructor to `Term`, and `llc check` shows each `switch` that has to learn of it.
type Term =
    | Number (n)
    | Name (name)
    | Add (left, right)
    | Multiply (left, right)
    | Lambda (parameter, body)
    | Apply (callee, argument);
type Meaning = Whole (n) | Function (parameter, body, scope);

fun bind (name, definition, body) { Apply (Lambda (name, body), definition) }

// Gives `Ok` of a meaning, or else the first `Error`.
fun evaluate (term, scope) {
    switch term
    | Number n                       -> { Ok (Whole n) }
    | Name name if has (scope, name) -> { Ok (scope.(name)) }
    | Name name                      -> { Error ("unknown name " @ name) }
    | Add (a, b)                     -> { arithmetic (fun (x, y) { x + y }, a, b, scope) }
    | Multiply (a, b)                -> { arithmetic (fun (x, y) { x * y }, a, b, scope) }
    | Lambda (parameter, body)       -> { Ok (Function (parameter, body, scope)) }
    | Apply (f, x)                   -> { call (evaluate (f, scope), evaluate (x, scope)) }
    end
}

fun arithmetic (operation, a, b, scope) {
    switch (evaluate (a, scope), evaluate (b, scope))
    | (Ok (Whole x), Ok (Whole y))    -> { Ok (Whole (operation (x, y))) }
    | (Error why, _) | (_, Error why) -> { Error why }
    | _                               -> { Error "arithmetic needs numbers" }
    end
}

fun call (callee, argument) {
    switch (callee, argument)
    | (Ok (Function (parameter, body, scope)), Ok x) -> {
        let scope.(parameter) = x;
        evaluate (body, scope)
    }
    | (Error why, _) | (_, Error why) -> { Error why }
    | (Ok (Whole n), _)               -> { Error (show n @ " is no function") }
    end
}

let twice = Lambda ("x", Multiply (Number 2, Name "x"));
let programs = [
    Add (Number 1, Multiply (Number 2, Number 3));
    bind ("twice", twice, Apply (Name "twice", Apply (Name "twice", Number 5)));
    Apply (Number 1, Name "y")
];
each (fun (program) { print (evaluate (program, dict [])) }, programs);

// out: Ok (Whole (7))
// out: Ok (Whole (20))
// out: Error ("unknown name y")

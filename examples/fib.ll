// The slow way to a Fibonacci number. Try `llc run --jit --time examples/fib.ll 38`.
fun fib (n) {
    if (n < 2) { n } { fib (n - 1) + fib (n - 2) }
}

let n = if (len args > 0) { args.0 } { 15 };
print (fib n);
// out: 610

// None of these loops takes stack.
// options: --max-stack 64K
infixl "|>" -3 = fun (x, f) { f x };
fun piped (n) { if (n) { n - 1 |> piped } else { 1 } }
fun either (n) { n == 0 || n > 0 && (either (n - 1)) }
fun lone (n) { if (n == 1) { print 2 } else if (n) { lone (n - 1) } }
let nameless = fun (n) { !n || nameless (n - 1) };
lone 5000;
print (piped 5000, either 5000, nameless 5000);
// out: 2
// out: (1, 1, 1)

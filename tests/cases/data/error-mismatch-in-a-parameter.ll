// The first part that does not match is reported, in the function and not at its call.
fun f (
    [a] @ _,
    Some b, // runtime error
    "c"
) {
    a + b
}
fun g (v) { f ([1], v, "d") }
g None

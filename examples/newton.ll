// Functions as values: Newton's method, built from a derivative and a fixed point.
fun derivative (f) {
    let h = 1e-6;
    fun slope (x) { (f (x + h) - f (x - h)) / (2 * h) }
    slope
}

fun fixed_point (improve, guess) {
    let better = improve guess;
    if (abs (better - guess) < 1e-12) { better } { fixed_point (improve, better) }
}

fun zero_of (f) {
    fun improve (x) { x - f x / derivative f x }
    fixed_point (improve, 1)
}

fun round (x) { floor (x * 1e6 + 0.5) / 1e6 }

fun golden (x) { x * x - x - 1 }
print (round (zero_of golden));
// out: 1.618034

fun cube_root (a) {
    fun miss (x) { x * x * x - a }
    round (zero_of miss)
}
print (map (cube_root, [2; 27; 1000]));
// out: [1.259921; 3; 10]

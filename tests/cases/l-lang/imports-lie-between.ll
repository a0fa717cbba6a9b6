import "lib/unsure.ll";
import "lib/../lib/unsure.ll";
// Like a predefined name, an imported one serves until the file binds its own.
fun early () { taken }
print (early (), reads_later (), abs (-1), min (0, 0));
let taken = 5;
let later = 6;
print (early (), reads_later ());
never // runtime error
// out: (3, 2, 1, 4)
// out: (5, 2)

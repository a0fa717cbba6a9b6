import "lib/paths.ll";
import "lib/vectors.ll";
let origin = (10, 10);
print (walk [(1, 2); (2, 2)], norm ((1, 1) <+> (2, 3)), max 0, origin);

// out: 111
// out: ((3, 4), 5, 222, (10, 10))

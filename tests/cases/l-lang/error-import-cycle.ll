import "lib/../case.ll"; // compile error

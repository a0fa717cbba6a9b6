print [read_line ()];
read (); // runtime error

// out: ["good\n"]

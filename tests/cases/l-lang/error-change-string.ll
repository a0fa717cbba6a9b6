let s = "ab"; let s.0 = "c"; // runtime error

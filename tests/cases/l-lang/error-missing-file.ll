read_file "missing.txt"; // runtime error

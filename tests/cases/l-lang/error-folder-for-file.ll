read_file "lib"; // runtime error

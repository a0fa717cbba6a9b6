read_file "."; // runtime error

map ([1], abs); // runtime error

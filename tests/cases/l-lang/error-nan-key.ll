has (dict [], (1, nan)); // runtime error

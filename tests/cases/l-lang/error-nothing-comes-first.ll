print 1 // runtime error
    + print 2;

// out: 1

// An assertion fails at its place.
assert 1;
assert_equal ([(1, "a")], [(1, "a")]);
assert (1 > 2); // runtime error

// Exit ends the program once all is written. Standard error is apart.
eprint "not on standard output";
print (debug (1 + 2) * 2);
write "unfinished line";
exit 0;
print "never";

// out: 6
// out: unfinished line

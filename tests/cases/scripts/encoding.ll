// The encoding holds for what has not been read yet.
write (read_line ());
encoding "windows-1252";
print (lines (read ()));

// out: plain
// out: ["café"; "€5 “net”"]

fun reads_later () { later }
let later = 1;
let later = 2;
if (0) { let abs = 0; let never = 0; } else { let taken = 3; }
fun min (a, b) { 4 }
fun fails (l) { l.5 }

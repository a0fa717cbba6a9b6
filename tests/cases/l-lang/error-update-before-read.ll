// Both the update and the later read are out of range.
fun step (l) {
  let next = l;
  let next.7 = 1; // runtime error
  (next, l.8)
}
print (step [0; 0; 0]);

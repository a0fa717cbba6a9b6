// The range fails before any element is seen.
fun show (x) { print x; x }
fun walk (from) {
  map (show,
    range (from, 3)) // runtime error
}
walk (1 : List);

// A number takes the place of a product, in a list that nothing else can see.
fun flatten (i) {
    let l = [((i, i), 2)];
    let l.0.0 = 1; // runtime error
    l
}
print (flatten 1);

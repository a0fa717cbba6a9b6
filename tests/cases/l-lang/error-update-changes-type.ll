// A number takes the place of a product, in a list that nothing else can see. Only an outer product allows that.
fun flatten (i) {
    let l = [((i, i), 2)];
    let l.0.0 = 1;
    print (l, type l);
    let l = [[(i, i)]];
    let l.0.0 = 1; // runtime error
    l
}
print (flatten 1);

// out: ([(1, 2)], List Product)

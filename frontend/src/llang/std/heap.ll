// Priority queues, by `<`. They are leftist heaps, after Crane, so an old heap is as quick to use as the newest.
// A heap is its size and a tree. A tree is 0, or its least element, two trees, and the length of its right spine.

fun _spine (tree) { switch tree | (_, _, _, spine) -> { spine } | _ -> { 0 } end }

fun _fork (least, a, b) {
    let (m, n) = (_spine a, _spine b);
    if (m < n) { (least, b, a, m + 1) } else { (least, a, b, n + 1) }
}

fun _merge (a, b) {
    switch (a, b)
    | ((x, _, _, _), (y, left, right, _)) if y < x -> { _fork (y, left, _merge (a, right)) }
    | ((x, left, right, _), (_, _, _, _)) -> { _fork (x, left, _merge (right, b)) }
    | (0, _) -> { b }
    | _ -> { a }
    end
}

// The heap with `x` in it too.
fun heap_push ((size, tree), x) { (size + 1, _merge (tree, (x, 0, 0, 1))) }

// A heap of the elements of a list.
fun heap (l) { fold (heap_push, (0, 0), l) }

// The least element, and the heap without it.
fun heap_pop (size, tree) {
    switch tree
    | (least, left, right, _) -> { (least, (size - 1, _merge (left, right))) }
    | _                       -> { fail "`heap_pop` needs an element, but the heap is empty" }
    end
}

// How many elements a heap has.
fun heap_size (size, _) { size }

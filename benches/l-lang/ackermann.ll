// Ackermann's function of 3 and 9, n times: recursion thousands of calls deep.
let n = args.0;

fun ack (m, k) {
    switch
    | m == 0 -> { k + 1 }
    | k == 0 -> { ack (m - 1, 1) }
    | 1      -> { ack (m - 1, ack (m, k - 1)) }
    end
}

fun rounds (r, sum) { if (r == n) { sum } { rounds (r + 1, sum + ack (3, 9 - r % 2)) } }

print (rounds (0, 0));

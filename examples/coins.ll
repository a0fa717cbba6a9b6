// Dynamic programming: in how many ways can coins make up an amount?
// Values never change, yet `let ways.i = ...` takes constant time, because the old list is not used again.
fun ways_to_pay (amount, coins) {
    fun add_coin (ways, coin) {
        fun from (ways, i) {
            if (i > amount) { ways } {
                let ways.i = ways.i + ways.(i - coin);
                from (ways, i + 1)
            }
        }
        from (ways, coin)
    }
    fun without_coins (i) { i == 0 }
    let ways = fold (add_coin, map (without_coins, range (0, amount + 1)), coins);
    ways.amount
}

print (ways_to_pay (100, [1; 5; 10; 25; 50]));
// out: 292

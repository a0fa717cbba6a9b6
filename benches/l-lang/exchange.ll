// A market matches n orders by price and then by time, and settles each trade between the accounts of 200 traders.
let n = args.0;
let prices = 128;
let traders = 200;
let BUY = 0;
let SELL = 1;

// A market is (book, best, accounts, volume). The book has, for each side and price, a queue of (trader, amount).
let BOOK = 0;
let BEST = 1;
let ACCOUNTS = 2;
let VOLUME = 3;

// An account is (cash, shares, trades).
fun filled (count, value) { fun constant (i) { value } map (constant, range (0, count)) }

fun credit ((cash, shares, trades), price, amount) {
    (cash - price * amount, shares + amount, trades + 1)
}

fun settle (accounts, buyer, seller, price, amount) {
    let accounts.buyer = credit (accounts.buyer, price, amount);
    let accounts.seller = credit (accounts.seller, price, -amount);
    accounts
}

// The nearest price at which someone waits, or one just outside the book.
fun seek (queues, price, step) {
    switch
    | (price < 0) + (price == prices) -> { price }
    | len (queues.price) -> { price }
    | 1 -> { seek (queues, price + step, step) }
    end
}

fun remove_first (m, side, price) {
    let m.BOOK.side.price = tail (m.BOOK.side.price);
    let m.BEST.side = seek (m.BOOK.side, m.BEST.side, if (side == BUY) { -1 } { 1 });
    m
}

// A queue holds at most 50 orders. Beyond that, the oldest lapses.
fun wait (m, side, trader, limit, amount) {
    let m.BOOK.side.limit = m.BOOK.side.limit @ [(trader, amount)];
    let m.BEST.side = if (side == BUY) { max (m.BEST.side, limit) } { min (m.BEST.side, limit) };
    if (len (m.BOOK.side.limit) > 50) { remove_first (m, side, limit) } { m }
}

fun submit (m, side, trader, limit, amount) {
    let other = 1 - side;
    let price = m.BEST.other;
    switch
    | amount == 0 -> { m }
    | if (side == BUY) { price > limit } { price < limit } -> {
        wait (m, side, trader, limit, amount)
    }
    | 1 -> {
        let first = m.BOOK.other.price.0;
        let traded = min (amount, first.1);
        let parties = if (side == BUY) { (trader, first.0) } { (first.0, trader) };
        let m.ACCOUNTS = settle (m.ACCOUNTS, parties.0, parties.1, price, traded);
        let m.VOLUME = m.VOLUME + traded;
        if (traded == first.1) { let m = remove_first (m, other, price); } {
            let m.BOOK.other.price.0.1 = first.1 - traded;
        }
        submit (m, side, trader, limit, amount - traded)
    }
    end
}

// Prices swing slowly up and down. A trader who is short of shares, or has too many, leans against that.
fun trade (m, i, seed) {
    if (i == n) { m } {
        let seed = seed * 16807 % 2147483647;
        let trader = seed % traders;
        let shares = m.ACCOUNTS.trader.1;
        let side = switch
            | shares > 500  -> { SELL }
            | shares < -500 -> { BUY }
            | 1             -> { floor (seed / 256) % 2 }
            end;
        let fair = 32 + abs (floor (i / 1000) % 128 - 64);
        let limit = fair + floor (seed / 1024) % 15 - 9 + 4 * side;
        trade (submit (m, side, trader, limit, 1 + floor (seed / 65536) % 100), i + 1, seed)
    }
}

fun mix (h, (cash, shares, trades)) { (h * 31 + abs cash + abs shares + trades) % 1000000007 }

let empty = filled (prices, []);
let market = trade (([empty; empty], [-1; prices], filled (traders, (0, 0, 0)), 0), 0, 42);
print (fold (mix, 0, market.ACCOUNTS));
print (market.VOLUME);

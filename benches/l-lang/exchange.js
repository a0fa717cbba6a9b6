// A market matches n orders by price and then by time, and settles each trade between the accounts of 200 traders.
const n = Number(process.argv[2]);
const prices = 128, traders = 200, BUY = 0, SELL = 1;

function credit(account, price, amount) {
  account.cash -= price * amount;
  account.shares += amount;
  account.trades++;
}

// The book has, for each side and price, a queue of orders in a chain.
class Market {
  book = [BUY, SELL].map(() => Array.from({ length: prices }, () => ({ first: null, last: null, length: 0 })));
  best = [-1, prices];
  accounts = Array.from({ length: traders }, () => ({ cash: 0, shares: 0, trades: 0 }));
  volume = 0;

  removeFirst(side, price) {
    const queues = this.book[side], queue = queues[price], step = side === BUY ? -1 : 1;
    queue.first = queue.first.next;
    queue.length--;
    let best = this.best[side];
    while (best >= 0 && best < prices && queues[best].length === 0) best += step;
    this.best[side] = best;
  }

  // A queue holds at most 50 orders. Beyond that, the oldest lapses.
  wait(side, trader, limit, amount) {
    const queue = this.book[side][limit], order = { trader, amount, next: null };
    if (queue.length++ === 0) queue.first = order;
    else queue.last.next = order;
    queue.last = order;
    this.best[side] = side === BUY ? Math.max(this.best[side], limit) : Math.min(this.best[side], limit);
    if (queue.length > 50) this.removeFirst(side, limit);
  }

  submit(side, trader, limit, amount) {
    const other = 1 - side;
    while (amount > 0) {
      const price = this.best[other];
      if (side === BUY ? price > limit : price < limit) return this.wait(side, trader, limit, amount);
      const first = this.book[other][price].first, traded = Math.min(amount, first.amount);
      credit(this.accounts[side === BUY ? trader : first.trader], price, traded);
      credit(this.accounts[side === BUY ? first.trader : trader], price, -traded);
      this.volume += traded;
      if (traded === first.amount) this.removeFirst(other, price);
      else first.amount -= traded;
      amount -= traded;
    }
  }
}

// Prices swing slowly up and down. A trader who is short of shares, or has too many, leans against that.
function trade(market) {
  for (let i = 0, seed = 42; i < n; i++) {
    seed = seed * 16807 % 2147483647 | 0;
    const trader = seed % traders, { shares } = market.accounts[trader];
    const side = shares > 500 ? SELL : shares < -500 ? BUY : seed >> 8 & 1;
    const fair = 32 + Math.abs(Math.floor(i / 1000) % 128 - 64);
    market.submit(side, trader, fair + (seed >> 10) % 15 - 9 + 4 * side, 1 + (seed >> 16) % 100);
  }
}

const market = new Market();
trade(market);
const mix = (h, { cash, shares, trades }) => (h * 31 + Math.abs(cash) + Math.abs(shares) + trades) % 1000000007;
console.log(String(market.accounts.reduce(mix, 0)));
console.log(String(market.volume));

-- A market matches n orders by price and then by time, and settles each trade between the accounts of 200 traders.
local n = tonumber(arg[1])
local prices, traders, BUY, SELL = 128, 200, 0, 1
local floor, abs, min, max = math.floor, math.abs, math.min, math.max

local function credit(account, price, amount)
  account.cash, account.shares = account.cash - price * amount, account.shares + amount
  account.trades = account.trades + 1
end

-- The book has, for each side and price, a queue of orders in a chain.
local function remove_first(m, side, price)
  local queues, best, step = m.book[side], m.best[side], side == BUY and -1 or 1
  local queue = queues[price]
  queue.first, queue.length = queue.first.next, queue.length - 1
  while best >= 0 and best < prices and queues[best].length == 0 do best = best + step end
  m.best[side] = best
end

-- A queue holds at most 50 orders. Beyond that, the oldest lapses.
local function wait(m, side, trader, limit, amount)
  local queue, order = m.book[side][limit], { trader = trader, amount = amount, next = false }
  if queue.length == 0 then queue.first = order else queue.last.next = order end
  queue.last, queue.length = order, queue.length + 1
  m.best[side] = side == BUY and max(m.best[side], limit) or min(m.best[side], limit)
  if queue.length > 50 then remove_first(m, side, limit) end
end

local function submit(m, side, trader, limit, amount)
  local other = 1 - side
  while amount > 0 do
    local price = m.best[other]
    if side == BUY and price > limit or side == SELL and price < limit then
      return wait(m, side, trader, limit, amount)
    end
    local first = m.book[other][price].first
    local traded = min(amount, first.amount)
    credit(m.accounts[side == BUY and trader or first.trader], price, traded)
    credit(m.accounts[side == BUY and first.trader or trader], price, -traded)
    m.volume, amount = m.volume + traded, amount - traded
    if traded == first.amount then remove_first(m, other, price) else first.amount = first.amount - traded end
  end
end

local m = { book = { [BUY] = {}, [SELL] = {} }, best = { [BUY] = -1, [SELL] = prices }, accounts = {}, volume = 0 }
for side = BUY, SELL do
  for price = 0, prices - 1 do m.book[side][price] = { first = false, last = false, length = 0 } end
end
for trader = 0, traders - 1 do m.accounts[trader] = { cash = 0, shares = 0, trades = 0 } end

-- Prices swing slowly up and down. A trader who is short of shares, or has too many, leans against that.
local seed = 42
for i = 0, n - 1 do
  seed = seed * 16807 % 2147483647
  local trader = seed % traders
  local shares = m.accounts[trader].shares
  local side = shares > 500 and SELL or shares < -500 and BUY or floor(seed / 256) % 2
  local fair = 32 + abs(floor(i / 1000) % 128 - 64)
  submit(m, side, trader, fair + floor(seed / 1024) % 15 - 9 + 4 * side, 1 + floor(seed / 65536) % 100)
end

local h = 0
for trader = 0, traders - 1 do
  local account = m.accounts[trader]
  h = (h * 31 + abs(account.cash) + abs(account.shares) + account.trades) % 1000000007
end
print(string.format("%.0f", h))
print(string.format("%.0f", m.volume))

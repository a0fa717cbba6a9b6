-- The best load of n items in a sack of 20,000: dynamic programming on one array, updated from the end.
local n = tonumber(arg[1])
local max = math.max

local best = {}
for room = 0, 20000 do best[room] = 0 end
for i = 0, n - 1 do
  local weight, worth = 1 + i * 37 % 211, 1 + i * 91 % 503
  for room = 20000, weight, -1 do best[room] = max(best[room], best[room - weight] + worth) end
end
print(string.format("%.0f", best[20000]))

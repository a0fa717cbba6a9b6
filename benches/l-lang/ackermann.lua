-- Ackermann's function of 3 and 9, n times: recursion thousands of calls deep.
local n = tonumber(arg[1])

local function ack(m, k)
  if m == 0 then return k + 1 end
  if k == 0 then return ack(m - 1, 1) end
  return ack(m - 1, ack(m, k - 1))
end

local sum = 0
for r = 0, n - 1 do sum = sum + ack(3, 9 - r % 2) end
print(string.format("%.0f", sum))

-- Spreads heat through a cube of 40 cells a side, in n sweeps: a table of three dimensions, changed cell by cell.
local n = tonumber(arg[1])
local side = 40

local t = {}
for x = 1, side do
  t[x] = {}
  for y = 1, side do
    t[x][y] = {}
    for z = 1, side do t[x][y][z] = x == 1 and ((y - 1) * 7 + (z - 1) * 3) % 100 or 0 end
  end
end

for _ = 1, n do
  for x = 2, side - 1 do
    for y = 2, side - 1 do
      for z = 2, side - 1 do
        local along = t[x - 1][y][z] + t[x + 1][y][z]
        local across = t[x][y - 1][z] + t[x][y + 1][z]
        t[x][y][z] = t[x][y][z] * 0.25 + (along + across + t[x][y][z - 1] + t[x][y][z + 1]) * 0.125
      end
    end
  end
end

local function sum(l)
  if type(l) == "number" then return l end
  local total = 0
  for _, part in ipairs(l) do total = total + sum(part) end
  return total
end

print(string.format("%.0f", math.floor(sum(t))))

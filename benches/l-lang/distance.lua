-- The edit distance of two texts of n letters: dynamic programming that builds each row from the one before.
local n = tonumber(arg[1])
local min = math.min

local function text(k)
  local out = {}
  for i = 0, n - 1 do out[i + 1] = (i * i * k + i) % 1009 % 4 end
  return out
end

local a, b, above = text(3), text(7), {}
for j = 0, n do above[j + 1] = j end
for i = 1, n do
  local row, letter = { i }, a[i]
  for j = 1, n do row[j + 1] = min(min(above[j + 1], row[j]) + 1, above[j] + (letter ~= b[j] and 1 or 0)) end
  above = row
end
print(string.format("%.0f", above[n + 1]))

-- Aligns three strands of 60 bases with each other, n times, in a table of three dimensions.
local n = tonumber(arg[1])
local size, GAP = 60, -2
local floor, max = math.floor, math.max

-- The strands of one round are copies of one ancestor, with a base in five changed.
local function strand(round, seed)
  local bases = {}
  for i = 0, size - 1 do
    seed = seed * 16807 % 2147483647
    bases[i + 1] = seed % 5 == 0 and floor(seed / 5) % 4 or (i * i + round * i + floor(i / 3)) % 4
  end
  return bases
end

local function pair(x, y) return x == y and 3 or -1 end

-- A column takes a base from one, two or all three strands. Its score adds up those of its three pairs.
local function best(t, a, b, c, i, j, k)
  if i == 0 or j == 0 or k == 0 then return 2 * GAP * (i + j + k) end
  local ab, ac, bc = pair(a[i], b[j]), pair(a[i], c[k]), pair(b[j], c[k])
  local one = max(t[i - 1][j][k], t[i][j - 1][k], t[i][j][k - 1])
  local two = max(t[i - 1][j - 1][k] + ab, t[i - 1][j][k - 1] + ac, t[i][j - 1][k - 1] + bc)
  return max(max(one, two) + 2 * GAP, t[i - 1][j - 1][k - 1] + ab + ac + bc)
end

local function scores(a, b, c)
  local t = {}
  for i = 0, size do
    t[i] = {}
    for j = 0, size do
      local row = {}
      t[i][j] = row
      for k = 0, size do row[k] = best(t, a, b, c, i, j, k) end
    end
  end
  return t
end

local total, risen = 0, 0
for round = 0, n - 1 do
  local t = scores(strand(round, 3 * round + 1), strand(round, 3 * round + 2), strand(round, 3 * round + 3))
  total = total + t[size][size][size]
  -- Counts the steps along the diagonal at which the score rises.
  for i = 1, size do
    if t[i][i][i] > t[i - 1][i - 1][i - 1] then risen = risen + 1 end
  end
end
print(string.format("%.0f", total))
print(string.format("%.0f", risen))

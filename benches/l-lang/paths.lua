-- All shortest paths between n places, by Floyd and Warshall's method: updates of an array of arrays.
local n = tonumber(arg[1])
local min = math.min

local d = {}
for i = 0, n - 1 do
  d[i + 1] = {}
  for j = 0, n - 1 do d[i + 1][j + 1] = i == j and 0 or 1 + (i * 7919 + j * j * 31) % 997 end
end
for k = 1, n do
  for i = 1, n do
    for j = 1, n do d[i][j] = min(d[i][j], d[i][k] + d[k][j]) end
  end
end
local sum = 0
for i = 1, n do
  for j = 1, n do sum = sum + d[i][j] end
end
print(string.format("%.0f", sum))

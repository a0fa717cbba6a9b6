-- Counts the words of a text of n pseudo-random words, ten to a line, in a dictionary.
local n = tonumber(arg[1])

local parts, seed = {}, 42
for i = 0, n - 1 do
  seed = seed * 16807 % 2147483647
  parts[i + 1] = "w" .. seed % (1 + seed % 20011) .. (i % 10 == 9 and "\n" or " ")
end

local counts = {}
for line in table.concat(parts):gmatch("[^\n]+") do
  for word in line:gmatch("%S+") do counts[word] = (counts[word] or 0) + 1 end
end
local size, most = 0, 0
for _, count in pairs(counts) do size, most = size + 1, math.max(most, count) end
print(size)
print(most)

-- Counts the words of a file in a dictionary.
local counts = {}
for line in io.lines(arg[1]) do
  for word in line:gmatch("%S+") do counts[word] = (counts[word] or 0) + 1 end
end
local size, most = 0, 0
for _, count in pairs(counts) do size, most = size + 1, math.max(most, count) end
print(size)
print(most)

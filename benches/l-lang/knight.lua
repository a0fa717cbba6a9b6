-- A breadth-first search of a knight's moves on a board of n by n, with a dictionary keyed by squares.
local n = tonumber(arg[1])
local moves = { { 1, 2 }, { 2, 1 }, { -1, 2 }, { -2, 1 }, { 1, -2 }, { 2, -1 }, { -1, -2 }, { -2, -1 } }

-- A table compares tables by identity, so a square's key is its text.
local function key(x, y) return x .. "," .. y end
local distances, queue = { [key(0, 0)] = 0 }, { { 0, 0 } }
for _, square in ipairs(queue) do
  local x, y = square[1], square[2]
  local distance = distances[key(x, y)] + 1
  for _, move in ipairs(moves) do
    local u, v = x + move[1], y + move[2]
    if u >= 0 and v >= 0 and u < n and v < n and not distances[key(u, v)] then
      distances[key(u, v)] = distance
      queue[#queue + 1] = { u, v }
    end
  end
end
local total = 0
for _, distance in pairs(distances) do total = total + distance end
print(#queue)
print(string.format("%.0f", total))

-- Solves n shuffled fifteen puzzles by iterative deepening, with the tiles' distances from home as the estimate.
local n = tonumber(arg[1])
local abs, floor, min = math.abs, math.floor, math.min
local FOUND = -1

local moves = {}
for at = 0, 15 do
  local ways = {}
  if at >= 4 then ways[#ways + 1] = at - 4 end
  if at % 4 > 0 then ways[#ways + 1] = at - 1 end
  if at % 4 < 3 then ways[#ways + 1] = at + 1 end
  if at < 12 then ways[#ways + 1] = at + 4 end
  moves[at] = ways
end

local function distance(tile, at) return abs(tile % 4 - at % 4) + abs(floor(tile / 4) - floor(at / 4)) end

local function slide(position, from)
  local tiles, gap = position.tiles, position.gap
  local tile = tiles[from]
  tiles[gap], tiles[from] = tile, 0
  position.gap = from
  position.estimate = position.estimate + distance(tile, gap) - distance(tile, from)
end

-- FOUND, or the least cost past the bound.
local function search(position, last, depth, bound)
  local gap, estimate = position.gap, position.estimate
  if depth + estimate > bound then return depth + estimate end
  if estimate == 0 then return FOUND end
  local least, ways = 1000, moves[gap]
  for i = 1, #ways do
    if ways[i] ~= last then
      slide(position, ways[i])
      least = min(least, search(position, gap, depth + 1, bound))
      if least == FOUND then break end
      slide(position, gap)
    end
  end
  return least
end

local total = 0
for k = 0, n - 1 do
  local position, seed = { tiles = {}, gap = 0, estimate = 0 }, 1 + k * 7919
  for at = 0, 15 do position.tiles[at] = at end
  for _ = 1, 100 do
    local ways = moves[position.gap]
    slide(position, ways[seed % #ways + 1])
    seed = seed * 16807 % 2147483647
  end
  local bound, next = 0, 0
  while next ~= FOUND do
    bound = next
    next = search(position, -1, 0, bound)
  end
  total = total + bound
end
print(string.format("%.0f", total))

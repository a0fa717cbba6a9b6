-- Finds the cheapest spanning trees of n random graphs by Kruskal's method, and then the longest path in each.
local n = tonumber(arg[1])
local size = 5000

-- Lua's sort is not stable, so the order of birth breaks ties.
local function sorted_edges(seed)
  local all = {}
  for k = 0, 6 * size - 1 do
    all[k + 1] = { weight = seed % 100000, from = k % size, to = math.floor(seed / 7) % size, birth = k }
    seed = seed * 16807 % 2147483647
  end
  table.sort(all, function(a, b) return a.weight < b.weight or a.weight == b.weight and a.birth < b.birth end)
  return all
end

local function root(parents, at)
  while parents[at] ~= at do
    parents[at] = parents[parents[at]]
    at = parents[at]
  end
  return at
end

local function farthest(links, at, from)
  local best, vertex = 0, at
  for _, link in ipairs(links[at]) do
    if link.to ~= from then
      local distance, found = farthest(links, link.to, at)
      if distance + link.weight > best then best, vertex = distance + link.weight, found end
    end
  end
  return best, vertex
end

local h = 0
for k = 0, n - 1 do
  local parents, links, total = {}, {}, 0
  for at = 0, size - 1 do parents[at], links[at] = at, {} end
  for _, edge in ipairs(sorted_edges(1 + k * 7919)) do
    local a, b = root(parents, edge.from), root(parents, edge.to)
    if a ~= b then
      parents[a] = b
      table.insert(links[edge.from], { to = edge.to, weight = edge.weight })
      table.insert(links[edge.to], { to = edge.from, weight = edge.weight })
      total = total + edge.weight
    end
  end
  local _, far = farthest(links, 0, -1)
  h = (h * 31 + total + farthest(links, far, -1)) % 1000000007
end
print(string.format("%.0f", h))

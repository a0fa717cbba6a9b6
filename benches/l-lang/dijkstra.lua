-- Shortest paths from n places in a road map of 150 by 150 crossings, by Dijkstra's method with a binary heap.
local n = tonumber(arg[1])
local side = 150
local count, FAR = side * side, 1000000000
local floor, max = math.floor, math.max

-- Each crossing has roads to its neighbours, and now and then a highway.
local function roads(place)
  local x, y, all = place % side, floor(place / side), {}
  local function road(to) all[#all + 1] = { to = to, length = 1 + (place * 31 + to * 17 + x * y) % 23 } end
  if x > 0 then road(place - 1) end
  if x < side - 1 then road(place + 1) end
  if y > 0 then road(place - side) end
  if y < side - 1 then road(place + side) end
  if place % 37 == 0 then all[#all + 1] = { to = (place * 101 + 7) % count, length = 150 } end
  return all
end

local function insert(heap, entry)
  local i = heap.size + 1
  heap[i], heap.size = entry, i
  while i > 1 do
    local parent = floor(i / 2)
    if heap[parent].distance <= heap[i].distance then break end
    heap[i], heap[parent] = heap[parent], heap[i]
    i = parent
  end
end

local function remove_least(heap)
  local least, size, i = heap[1], heap.size - 1, 1
  heap[1], heap.size = heap[size + 1], size
  while 2 * i <= size do
    local child = 2 * i
    if child < size and heap[child + 1].distance < heap[child].distance then child = child + 1 end
    if heap[child].distance >= heap[i].distance then break end
    heap[i], heap[child] = heap[child], heap[i]
    i = child
  end
  return least
end

local function distances_from(graph, source)
  local distances, heap = {}, { size = 0 }
  for place = 0, count - 1 do distances[place] = FAR end
  distances[source] = 0
  insert(heap, { distance = 0, place = source })
  while heap.size > 0 do
    local least = remove_least(heap)
    if least.distance <= distances[least.place] then
      local out = graph[least.place]
      for i = 1, #out do
        local to, distance = out[i].to, least.distance + out[i].length
        if distance < distances[to] then
          distances[to] = distance
          insert(heap, { distance = distance, place = to })
        end
      end
    end
  end
  return distances
end

local graph = {}
for place = 0, count - 1 do graph[place] = roads(place) end
local total, farthest = 0, 0
for k = 0, n - 1 do
  local distances = distances_from(graph, k * 7919 % count)
  for place = 0, count - 1 do
    total, farthest = total + distances[place], max(farthest, distances[place])
  end
end
print(string.format("%.0f", total))
print(string.format("%.0f", farthest))
